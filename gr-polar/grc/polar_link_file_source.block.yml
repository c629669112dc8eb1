id: polar_link_file_source
label: Link File Source
category: '[Polar]/Link/Own Code'
flags: [python]

parameters:
@code_parameter@
-   id: path
    label: File
    dtype: file_open
-   id: passes
    label: Passes
    dtype: int
    default: '1'
-   id: extra
    label: Extra Packets
    dtype: int
    default: '1'
    hide: part

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ code.k >= 136 }
- ${ passes >= 0 }
- ${ extra >= 0 }

templates:
    imports: from gnuradio.polar import link
    make: link.FileSource(${path}, ${code}.k, ${passes}, ${extra})

documentation: |-
    Cuts a file of up to 1 GiB into numbered packets for a Polar Encoder: one packet a frame, one bit a byte.

    Passes: how often to send the file, or 0 for ever. A receiver fills its gaps from later passes.

    Extra Packets: sent again at the end, to push the last one out of the buffers.

file_format: 1
