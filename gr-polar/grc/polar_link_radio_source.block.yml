id: polar_link_radio_source
label: Link Radio Source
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

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ frequency >= 0 }
- ${ sample_rate > 0 }

templates:
    imports: from gnuradio.polar import air
    make: air.FrontEnd(air.RadioSource(${device}, ${frequency}, ${sample_rate}, ${gain}), ${sample_rate}, remove_tones=False)

documentation: |-
    Receives through gr-soapy. It needs a SoapySDR device string, such as driver=rtlsdr, and a frequency.

    Gain: None for the radio's automatic gain, or else the middle of its range.

    It resamples if the radio takes another rate.

file_format: 1
