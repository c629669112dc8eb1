id: polar_link_channel
label: Link Channel
category: '[Polar]/Link'
flags: [python]

parameters:
-   id: snr
    label: Es/N0 (dB)
    dtype: real
    default: '6.0'
-   id: carrier_offset
    label: Carrier Offset
    dtype: real
    default: '0.001'
-   id: clock_ppm
    label: Clock Offset (ppm)
    dtype: real
    default: '50'
-   id: phase
    label: Phase (degrees)
    dtype: real
    default: '0'
    hide: part
-   id: gain
    label: Gain
    dtype: real
    default: '1'
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ -100 <= snr <= 200 }
- ${ abs(carrier_offset) <= 2 }
- ${ abs(clock_ppm) <= 1e5 }
- ${ abs(phase) <= 360 }
- ${ 0 <= gain <= 1e9 }
- ${ seed > 0 }

templates:
    imports: from gnuradio.polar import link
    make: link.Channel(${snr}, ${carrier_offset}, ${clock_ppm}, ${phase}, ${gain}, ${seed})
    callbacks:
    - set_snr(${snr})

documentation: |-
    GNU Radio's Channel Model, set in the units of bursts at 4 samples a symbol.

    Carrier Offset: a share of the symbol rate. Gain: scales signal and noise alike.

file_format: 1
