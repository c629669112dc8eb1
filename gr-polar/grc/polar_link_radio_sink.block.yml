id: polar_link_radio_sink
label: Link Radio Sink
category: '[Polar]/Link'
flags: [python, throttle]

parameters:
-   id: device
    label: Device
    dtype: string
-   id: frequency
    label: Frequency (Hz)
    dtype: real
    default: '0'
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: 2e6
-   id: gain
    label: Gain (dB)
    dtype: raw
    default: None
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
- ${ frequency >= 0 }
- ${ sample_rate > 0 }

templates:
    imports: from gnuradio.polar import air
    make: air.TransmitFrontEnd(air.RadioSink(${device}, ${frequency}, ${sample_rate}, ${gain}, transmit=${transmit}), ${sample_rate})

documentation: |-
    Transmits through gr-soapy. It needs a SoapySDR device string, such as driver=hackrf, and a frequency on which you may transmit.

    Transmit: unless this is set, the flowgraph refuses to start and the radio is not opened.

    Gain: None for the radio's lowest.

    It resamples if the radio takes another rate.

file_format: 1
