id: polar_link_file_sender
label: Link File Sender
category: '[Polar]/Link'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_open
-   id: packet_bytes
    label: Packet Bytes
    dtype: int
    default: '512'
-   id: passes
    label: Passes
    dtype: int
    default: '1'

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ 12 < packet_bytes <= 65535 }
- ${ passes >= 0 }

templates:
    imports: from gnuradio.polar import link
    make: link.FileSender(${path}, ${packet_bytes}, ${passes})

documentation: |-
    Cuts a file of up to 1 GiB into numbered packets, for the input "bytes" of a Polar Burst Encoder.

    Passes: how often to send the file, or 0 for ever. A receiver fills its gaps from later passes.

file_format: 1
