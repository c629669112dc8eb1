id: polar_syndrome_encoder
label: Polar Syndrome Encoder
category: '[Polar]'
flags: [python]

parameters:
@code_parameter@

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: byte

asserts:
@syndrome_asserts@

templates:
    @imports@
    make: gr_polar.syndrome_encoder(${code})

documentation: |-
    Compresses each N source bits to a syndrome of N - K bits, for a receiver that already has a noisy copy of the source. Both streams hold one bit a byte. A frame with a byte other than 0 or 1 is logged and sent as zeros.

    Code: the ID of a Polar Code that is neither a 5G nor a PAC code. Design it for the channel between the source and its copy, or choose Rateless.

file_format: 1
