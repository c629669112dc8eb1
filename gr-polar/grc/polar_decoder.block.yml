id: polar_decoder
label: Polar Decoder
category: '[Polar]'
flags: [python]

parameters:
@code_parameter@
-   id: item
    label: Input Type
    dtype: enum
    default: float
    options: [float, int16, int8, uint8]
    option_labels: [Float, Short, Signed byte, Unsigned byte]
    option_attributes:
        port: [float, short, byte, byte]
    hide: part
@decoder_parameters@
@drop_failed_parameter@
-   id: frame_tag
    label: Frame Tag
    dtype: string
    default: ''
    hide: ${ 'none' if frame_tag else 'part' }
@length_tag_parameter@
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: ${ 'part' if threads == 1 else 'none' }
-   id: soft_output
    label: Soft Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: extrinsic
    label: Soft Output Is
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [All that is known, Extrinsic]
    hide: ${ 'part' if soft_output else 'all' }

inputs:
-   domain: stream
    dtype: ${ item.port }

outputs:
-   domain: stream
    dtype: byte
-   label: soft
    domain: stream
    dtype: float
    hide: ${ not soft_output }

asserts:
- ${ isinstance(code, gr_polar.code) and code.k > 0 }
@decoder_asserts@
- ${ 0 <= threads <= 256 }
- ${ arithmetic == 'theta' or not soft_output }

templates:
    @imports@
    make: gr_polar.decoder(@decoder_arguments@, item='${item}', drop_failed=${drop_failed}, frame_tag=${frame_tag}, length_tag=${length_tag}, threads=${threads}, soft_output=${soft_output}, extrinsic=${soft_output} and ${extrinsic})

documentation: |-
    Turns each N soft values into K message bits, one bit a byte. The first bit of every frame has the tag polar_ok, which is true if the frame passed its CRC and held neither a NaN nor hard bits.

    Code: the ID of a Polar Code.

    Input Type: an unsigned byte runs from 0 to 255, with 128 for unknown.

    @decoder_documentation@

    Failed Frames: a kept frame holds the best guess.

    Frame Tag: if set, decoding starts at the first tag with this key, and every later one starts a frame too. That realigns the decoder after lost samples.

    Length Tag: if set, the streams are tagged streams with this key, such as packet_len, and a packet's tag gives its decoded length. Dropping a failed frame then drops its whole packet.

    Threads: how many cores share the waiting frames, or 0 for all. The output is the same.

    Soft Output: adds a port with an LLR for each of the N code bits, with the sign of the input. An extrinsic one leaves out what the bit's own input said, as an iterative receiver needs.

    A Function Probe can read frames(), failed_frames(), corrected_bits() and skipped_items().

file_format: 1
