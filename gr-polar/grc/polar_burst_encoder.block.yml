id: polar_burst_encoder
label: Polar Burst Encoder
category: '[Polar]/Bursts'
flags: [python]

parameters:
-   id: modulation
    label: Modulation
    dtype: enum
    default: qpsk
    options: [bpsk, qpsk, 8psk, qam16, qam64]
    option_labels: [BPSK, QPSK, 8PSK, 16QAM, 64QAM]
-   id: rate
    label: Code Rate
    dtype: enum
    default: 1/2
    options: [1/8, 1/4, 1/2, 2/3, 3/4, 7/8]
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: real
    default: '4'
-   id: idle
    label: Between Bursts
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [Zeros, Nothing]
-   id: length_tag
    label: Length Tag
    dtype: string
    default: packet_len
    hide: part

inputs:
-   label: bytes
    domain: stream
    dtype: byte
    optional: true
-   id: in
    domain: message
    optional: true

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ samples_per_symbol >= 2 }

templates:
    @imports@
    make: gr_polar.burst_encoder('${modulation}', ${rate}, ${samples_per_symbol}, idle=${idle}, length_tag=${length_tag})

documentation: |-
    Turns each packet of 1 to 65535 bytes into one burst of samples within ±1, ready for a radio. Packets come as PDUs on "in", or as a tagged stream on "bytes".

    Modulation and Code Rate: the receiver learns them from each burst.
    Between Bursts: zeros keep the stream moving, so that no burst waits in a filter, a radio's buffer or the receiver. They need a radio or a Throttle downstream.
    Length Tag: of the input. Each burst gets it too, with tx_sob, tx_eob and its PDU's metadata.

file_format: 1
