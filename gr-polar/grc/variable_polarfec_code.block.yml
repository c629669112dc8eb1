id: variable_polarfec_code
label: Polar Code
category: '[Polar]'
flags: [show_id, python]

parameters:
-   id: kind
    label: Kind
    dtype: enum
    default: custom
    options: [custom, nr]
    option_labels: [Custom, 5G NR]
    hide: ${ 'part' if kind == 'custom' else 'none' }
-   id: 'n'
    label: Code Bits (N)
    dtype: int
    default: '1024'
    hide: ${ 'none' if kind == 'custom' else 'all' }
-   id: k
    label: Payload Bits (K)
    dtype: int
    default: '496'
    hide: ${ 'none' if kind == 'custom' else 'all' }
-   id: crc
    label: CRC
    dtype: string
    default: crc16
    options: ['', crc6, crc8, crc11, crc16, crc24a, crc24b, crc24c, crc32]
    option_labels: [None, crc6, crc8, crc11, crc16, crc24a, crc24b, crc24c, crc32]
    hide: ${ 'none' if kind == 'custom' else 'all' }
-   id: design
    label: Design
    dtype: enum
    default: default
    options: [default, nr, gaussian, bhattacharyya, tal_vardy, reed_muller, rateless, given, ordered]
    option_labels: [Default, 5G order, Gaussian approximation, Bhattacharyya, Tal-Vardy,
        Reed-Muller, Rateless, Given positions, Given order]
    hide: ${ 'all' if kind != 'custom' else 'part' if design == 'default' else 'none' }
-   id: design_channel
    label: Design Channel
    dtype: enum
    default: awgn
    options: [awgn, bsc, bec]
    option_labels: [AWGN, Binary symmetric, Binary erasure]
    hide: ${ 'none' if kind == 'custom' and design in ('bhattacharyya', 'tal_vardy', 'rateless') else 'all' }
-   id: eb_n0
    label: Design Eb/N0 (dB)
    dtype: real
    default: '2.0'
    hide: ${ 'none' if kind == 'custom' and (design == 'gaussian' or design in ('bhattacharyya', 'tal_vardy') and design_channel == 'awgn') else 'all' }
-   id: probability
    label: Design Probability
    dtype: real
    default: '0.05'
    hide: ${ 'none' if kind == 'custom' and design in ('bhattacharyya', 'tal_vardy') and design_channel != 'awgn' else 'all' }
-   id: frozen
    label: Frozen Positions
    dtype: int_vector
    default: '[]'
    hide: ${ 'none' if kind == 'custom' and design == 'given' else 'all' }
-   id: frozen_values
    label: Frozen Values
    dtype: int_vector
    default: '[]'
    hide: ${ 'part' if kind == 'custom' and design == 'given' else 'all' }
-   id: order
    label: Order
    dtype: int_vector
    default: '[]'
    hide: ${ 'none' if kind == 'custom' and design == 'ordered' else 'all' }
-   id: rate_matching
    label: Rate Matching
    dtype: enum
    default: auto
    options: [auto, shorten, puncture]
    option_labels: [Automatic, Shorten, Puncture]
    hide: ${ 'all' if kind != 'custom' else 'part' if rate_matching == 'auto' else 'none' }
-   id: systematic
    label: Systematic
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'all' if kind != 'custom' else 'none' if systematic else 'part' }
-   id: bit_reversed
    label: Bit Order
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Natural, Bit-reversed]
    hide: ${ 'all' if kind != 'custom' else 'none' if bit_reversed else 'part' }
-   id: convolution
    label: Convolution
    dtype: int
    default: '0'
    options: ['0', '0o133']
    option_labels: [None, PAC (0o133)]
    hide: ${ 'all' if kind != 'custom' else 'none' if convolution else 'part' }
-   id: nr_channel
    label: Channel
    dtype: enum
    default: dci
    options: [bch, dci, uci]
    option_labels: [Broadcast (BCH), Downlink control (DCI), Uplink control (UCI)]
    hide: ${ 'none' if kind == 'nr' else 'all' }
-   id: a
    label: Payload Bits (A)
    dtype: int
    default: '40'
    hide: ${ 'none' if kind == 'nr' and nr_channel != 'bch' else 'all' }
-   id: e
    label: Bits Sent (E)
    dtype: int
    default: '216'
    hide: ${ 'none' if kind == 'nr' and nr_channel != 'bch' else 'all' }
-   id: rnti
    label: RNTI
    dtype: int
    default: '0'
    hide: ${ 'none' if kind == 'nr' and nr_channel == 'dci' else 'all' }

# The editor evaluates this to flag a bad parameter. It must build the same code as var_make.
value: >-
    ${ gr_polar.code.nr(nr_channel, *{'bch': (32, 864), 'dci': (a, e, rnti), 'uci': (a, e)}[nr_channel])
    if kind == 'nr' else
    gr_polar.code(n, k, crc, systematic=systematic, bit_reversed=bit_reversed, rate_matching=rate_matching, convolution=convolution, **(
    dict(frozen=frozen, frozen_values=list(frozen_values) or None) if design == 'given' else
    dict(order=order) if design == 'ordered' else
    dict(design=design, design_channel=design_channel) if design == 'rateless' else
    dict(design=design, design_point=eb_n0) if design == 'gaussian' else
    dict(design=design, design_channel=design_channel, design_point=eb_n0 if design_channel == 'awgn' else probability)
    if design in ('bhattacharyya', 'tal_vardy') else
    dict(design=design))) }

templates:
    @imports@
    var_make: |-
        self.${id} = ${id} = \
        % if kind == 'nr' and nr_channel == 'bch':
        gr_polar.code.nr('bch', 32, 864)
        % elif kind == 'nr':
        gr_polar.code.nr('${nr_channel}', ${a}, ${e}, ${rnti if nr_channel == 'dci' else 0})
        % else:
        gr_polar.code(${n}, ${k}, ${crc}, \
        % if design == 'given':
        frozen=(${frozen}), frozen_values=list((${frozen_values})) or None, \
        % elif design == 'ordered':
        order=(${order}), \
        % elif design == 'rateless':
        design='rateless', design_channel='${design_channel}', \
        % elif design == 'gaussian':
        design='gaussian', design_point=${eb_n0}, \
        % elif design in ('bhattacharyya', 'tal_vardy'):
        design='${design}', design_channel='${design_channel}', design_point=${eb_n0 if design_channel == 'awgn' else probability}, \
        % else:
        design='${design}', \
        % endif
        systematic=${systematic}, bit_reversed=${bit_reversed}, rate_matching='${rate_matching}', convolution=${convolution})
        % endif

documentation: |-
    Defines a polar code. Give its ID to the encoder, the decoder and any other polar block. Both ends of a link need the same settings. In an expression, ID.n is the number of bits sent in a frame and ID.k the number of payload bits.

    Code Bits: any number from 2 to 2^24. Rate Matching says how the next power of two is cut down to it. Payload Bits: together with the CRC, at most N.

    CRC: a name, or a polynomial with its top term, such as 0x11021. Without a CRC a decoder cannot tell a wrong frame from a right one.

    Design: how the frozen positions are chosen. The default is the 5G order up to N = 1024, and above that the Gaussian approximation near the code's threshold. Eb/N0 counts payload bits. The probability is that of a flip or of an erasure. Rateless suits every noise level of its channel.

    Frozen Positions: N - K - (CRC width) of them, in any order. Frozen Values: one bit for each, or none for zeros. Order: all N positions, least reliable first.

    Systematic: the payload shows in the codeword. Bit Order: GNU Radio's own polar coders are bit-reversed, and 5G is natural.

    Convolution: makes a PAC code, which is best with the Reed-Muller design and a long adaptive list. Write octal as in Python: 0o133.

    5G NR: the chain of TS 38.212, with its CRC, interleaving and rate matching. BCH always sends 32 bits as 864.

file_format: 1
