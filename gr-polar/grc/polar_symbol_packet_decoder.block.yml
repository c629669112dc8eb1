id: polar_symbol_packet_decoder
label: Polar Symbol Packet Decoder
category: '[Polar]'
flags: [python]

parameters:
@code_parameter@
@symbol_format_parameters@
@symbol_decoder_parameters@

@symbol_decoder_inputs@

outputs:
-   domain: message
    id: out
    optional: true
-   domain: message
    id: lock
    optional: true

asserts:
@symbol_format_asserts@
@symbol_decoder_asserts@
- ${ @symbol_search_assert@ }

templates:
    @imports@
    make: gr_polar.symbol_packet_decoder(@symbol_format_arguments@, @symbol_decoder_arguments@)

documentation: |-
    Goes after Symbol Sync and a carrier loop, and gives a PDU for each packet of a Polar Symbol Packet Encoder that arrives whole. The metadata has polar_ok, polar_frames, polar_snr and polar_start.

    @symbol_format_documentation@

    @symbol_decoder_documentation@

    A Function Probe can read packets(), locked(), locks(), snr(), frames(), failed_frames() and corrected_bits().

file_format: 1
