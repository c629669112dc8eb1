id: polar_link_file_sink
label: Link File Sink
category: '[Polar]/Link/Own Code'
flags: [python]

parameters:
@code_parameter@
-   id: path
    label: File
    dtype: file_save
-   id: stop_when_complete
    label: Stop When Complete
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   domain: stream
    dtype: byte

asserts:
- ${ code.k >= 136 }

templates:
    imports: from gnuradio.polar import link
    make: link.FileSink(${path}, ${code}.k, ${stop_when_complete})

documentation: |-
    Takes the bits of a Polar Decoder and writes each packet that passes its CRC-32 at its place in the file. The file is created, or replaced, when the first arrives.

    report() names the missing packets, and packet_error_rate() covers the last 100.

file_format: 1
