id: polar_symbol_decoder
label: Polar Symbol Decoder
category: '[Polar]'
flags: [python]

parameters:
@code_parameter@
@symbol_format_parameters@
-   id: search
    label: Frames Start
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [Search, At the first symbol or a tag]
-   id: frame_tag
    label: Frame Tag
    dtype: string
    default: ''
    hide: ${ 'all' if search else 'none' }
@drop_failed_parameter@
@symbol_decoder_parameters@

@symbol_decoder_inputs@

outputs:
-   domain: stream
    dtype: byte
-   domain: message
    id: lock
    optional: true

asserts:
@symbol_format_asserts@
@symbol_decoder_asserts@
- ${ not search or @symbol_search_assert@ }

templates:
    @imports@
    make: gr_polar.symbol_decoder(@symbol_format_arguments@, @symbol_decoder_arguments@, search=${search}, frame_tag='' if ${search} else ${frame_tag}, drop_failed=${drop_failed})

documentation: |-
    Goes after Symbol Sync and a carrier loop, and gives K message bits for each frame. It needs no gain, noise level or sync word. It finds where the frames start, how the constellation is turned and whether I and Q are swapped, and gives nothing until then.

    The first bit of a frame has the tags polar_ok, polar_snr, polar_confidence and polar_evidence, and after a search polar_lock.

    @symbol_format_documentation@

    Frames Start: a search for BPSK or QPSK needs a code with a CRC. Without the search, symbols are taken as they are, from the first or from each Frame Tag on.

    Failed Frames: a kept frame holds the best guess. With the search, it comes out only between two frames that were found.

    @symbol_decoder_documentation@

    A Function Probe can read locked(), locks(), snr(), frames(), failed_frames() and corrected_bits().

file_format: 1
