id: polar_burst_decoder
label: Polar Burst Decoder
category: '[Polar]/Bursts'
flags: [python]

parameters:
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: real
    default: '4'
-   id: max_offset
    label: Carrier Range
    dtype: real
    default: '1'

inputs:
-   domain: stream
    dtype: complex

outputs:
-   label: symbols
    domain: stream
    dtype: complex
    optional: true
-   id: out
    domain: message
    optional: true

asserts:
- ${ samples_per_symbol >= 2 }
- ${ 0 < max_offset <= 256 }

templates:
    @imports@
    make: gr_polar.burst_decoder(${samples_per_symbol}, max_offset=${max_offset})

documentation: |-
    Finds the bursts of a Polar Burst Encoder in a radio's samples, and gives each good packet as a PDU on "out". It needs no filter, gain control or loop before it.

    Carrier Range: how far from the centre it looks, in symbol rates. At 868 MHz, 10 ppm is 8.7 kHz.

    "symbols" has the equalised symbols, for a constellation plot. status() gives the counts, the SNR and the carrier offset.

file_format: 1
