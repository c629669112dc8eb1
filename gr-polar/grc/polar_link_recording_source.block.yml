id: polar_link_recording_source
label: Link Recording Source
category: '[Polar]/Link'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_open

outputs:
-   domain: stream
    dtype: complex

templates:
    imports: from gnuradio.polar import link
    make: link.RecordingSource(${path})

documentation: |-
    Plays a recording once, as it is: SigMF, WAV, .sdriq, .npy, or raw cu8, cs8 or cs16 by its name, and else raw cf32. The Front End also resamples and tunes.

file_format: 1
