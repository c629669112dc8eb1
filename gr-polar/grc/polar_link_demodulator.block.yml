id: polar_link_demodulator
label: Link Demodulator
category: '[Polar]/Link/Own Code'
flags: [python]

parameters:
@code_parameter@

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: float

asserts:
- ${ code.n % 2 == 0 }

templates:
    imports: from gnuradio.polar import link
    make: link.Demodulator(${code}.n)

documentation: |-
    Finds the packets of a Link Modulator, recovers the gain, timing and carrier of each, and gives their soft bits to a Polar Decoder. Positive means 1.

    It takes 4 samples a symbol, with a clock offset of up to 500 ppm and a carrier offset of up to 10% of the symbol rate. It removes DC, tones and impulses, and I and Q may be swapped.

    bit_error_rate() is the rate before decoding, over the last 100 preambles.

file_format: 1
