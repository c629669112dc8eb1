id: polar_link_file_receiver
label: Link File Receiver
category: '[Polar]/Link'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_save
-   id: overwrite
    label: Overwrite
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   id: in
    domain: message

templates:
    imports: from gnuradio.polar import link
    make: link.FileReceiver(${path}, ${overwrite})

documentation: |-
    Takes the PDUs of a Polar Burst Decoder and writes each at its place in the file. A file that an earlier run left incomplete is completed.

    Overwrite: start afresh, whatever file has that name.

    report() names the missing packets. The event "finished" is set when the file is complete, or when "error" is.

file_format: 1
