id: polar_packet_decoder
label: Polar Packet Decoder
category: '[Polar]'
flags: [python]

parameters:
@code_parameter@
@decoder_parameters@

@packet_ports@

asserts:
- ${ isinstance(code, gr_polar.code) and code.k > 0 }
@decoder_asserts@

templates:
    @imports@
    make: gr_polar.packet_decoder(@decoder_arguments@)

documentation: |-
    Turns a PDU with exactly one packet's soft values (floats, shorts, signed bytes, or unsigned bytes around 128) into a PDU of its payload. Good packets leave by "out". Every other PDU leaves by "fail" as it came, with the reason in polar_error: check, length or type.

    The metadata is kept, and gains polar_ok, polar_frames, polar_failed_frames and polar_corrected_bits.

    Code: the ID of a Polar Code.

    @decoder_documentation@

    A Function Probe can read packets(), failed_packets(), frames(), failed_frames() and corrected_bits().

file_format: 1
