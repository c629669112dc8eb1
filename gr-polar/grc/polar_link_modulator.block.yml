id: polar_link_modulator
label: Link Modulator
category: '[Polar]/Link/Own Code'
flags: [python]

parameters:
@code_parameter@

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ code.n % 2 == 0 }

templates:
    imports: from gnuradio.polar import link
    make: link.Modulator(${code}.n)

documentation: |-
    Whitens each codeword of a Polar Encoder, puts a preamble of 128 symbols before it, and sends it as QPSK: 4 samples a symbol, root-raised-cosine pulses with roll-off 0.35, RMS amplitude 0.5.

file_format: 1
