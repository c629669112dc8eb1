id: polar_link_recording_sink
label: Link Recording Sink
category: '[Polar]/Link'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_save
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: 2e6

inputs:
-   domain: stream
    dtype: complex

asserts:
- ${ sample_rate > 0 }

templates:
    imports: from gnuradio.polar import link
    make: link.RecordingSink(${path}, ${sample_rate})

documentation: |-
    Writes SigMF, stereo WAV, or raw cu8, cs8 or cs16 by its name, and else raw cf32. It replaces a file of that name.

file_format: 1
