id: polar_front_end
label: Front End
category: '[Polar]/Air'
flags: [python, throttle]

parameters:
-   id: recording
    label: Recording
    dtype: file_open
-   id: format
    label: Format
    dtype: enum
    options: [None, "'cu8'", "'cs8'", "'cs16'", "'cf32'", "'cf64'", "'wav'"]
    option_labels: [By its name, cu8, cs8, cs16, cf32, cf64, WAV]
    hide: part
-   id: recording_rate
    label: Recording Rate
    dtype: real
    default: '0'
    hide: part
-   id: device
    label: Device
    dtype: string
-   id: frequency
    label: Frequency (Hz)
    dtype: real
    default: '0'
-   id: gain
    label: Gain (dB)
    dtype: raw
    default: None
    hide: part
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: 2e6
-   id: device_rate
    label: Device Rate
    dtype: real
    default: '0'
    hide: part
-   id: offset
    label: Offset (Hz)
    dtype: real
    default: '0'
-   id: remove_tones
    label: Remove Tones
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ frequency >= 0 and recording_rate >= 0 and device_rate >= 0 }
- ${ sample_rate > 0 }

templates:
    imports: from gnuradio.polar import air
    make: |-
        air.FrontEnd(
            air.open_source(
                ${recording}, ${format}, ${recording_rate},
                device=${device}, frequency=${frequency}, sample_rate=${device_rate} or ${sample_rate}, gain=${gain}),
            ${sample_rate}, ${offset}, ${remove_tones})

documentation: |-
    Samples from a recording or a radio, without DC, tones and impulses, tuned and resampled. Set either Recording or Device.

    Recording: SigMF, WAV, .sdriq, .npy or raw samples. It is played once, as fast as it is taken.
    Recording Rate: 0 for the rate in its metadata, or else the Sample Rate.
    Device: a SoapySDR string, such as driver=rtlsdr, which needs a Frequency; or audio. A Gain of None is automatic.
    Sample Rate: of the output.
    Device Rate: to ask of the device; 0 for the Sample Rate.
    Offset: where the signal lies from the centre. It comes out at 0.
    Remove Tones: a signal narrower than 2% of the Sample Rate may pass for one. The Burst Decoder removes them itself.

file_format: 1
