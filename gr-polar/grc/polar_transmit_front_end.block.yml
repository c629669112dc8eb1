id: polar_transmit_front_end
label: Transmit Front End
category: '[Polar]/Air'
flags: [python, throttle]

parameters:
-   id: recording
    label: Recording
    dtype: file_save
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
-   id: real
    label: Record Audio
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: overwrite
    label: Overwrite
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: transmit
    label: Transmit
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   domain: stream
    dtype: complex

asserts:
- ${ frequency >= 0 and device_rate >= 0 }
- ${ sample_rate > 0 }

templates:
    imports: from gnuradio.polar import air
    make: |-
        air.TransmitFrontEnd(
            air.open_sink(
                ${recording}, device=${device}, frequency=${frequency},
                sample_rate=${device_rate} or ${sample_rate}, gain=${gain},
                transmit=${transmit}, real=${real}, overwrite=${overwrite}),
            ${sample_rate}, ${offset})

documentation: |-
    Resamples and tunes a signal for a recording, a radio or a sound card. Set either Recording or Device.

    Recording: SigMF, WAV, or raw cu8, cs8, cs16 or cf32, by its name.
    Device: a SoapySDR string, such as driver=hackrf, or audio. A radio needs Transmit, and a Frequency on which you may. A Gain of None is its lowest.
    Sample Rate: of the input.
    Device Rate: of the recording, or to ask of the device; 0 for the Sample Rate.
    Offset: where the signal goes from the centre. For audio it is the carrier, such as 1500.

    The flowgraph ends only when everything is on the air.

file_format: 1
