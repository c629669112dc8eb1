// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_SYMBOLS_H
#define INCLUDED_POLAR_SYMBOLS_H

#include <gnuradio/polar/packet.h>

#include <variant>

namespace gr::polar {

/// What both ends must agree on besides the code, and the type of the symbols.
struct symbol_format {
    /// bpsk, qpsk, 8psk, qam16, qam64, qam256, or a table whose point i carries the bits of i.
    std::variant<std::string, std::vector<gr_complex>> modulation = "qpsk";
    bool whitening = true;
    bool interleaver = true;
    /// Symbols are floats, not complex. The points must be real.
    bool real = false;
};

/// The number of symbols that carry a frame.
POLAR_API std::size_t symbols_per_frame(const code& code, const symbol_format& format = {});

/// Turns each k message bits, one bit a byte, into symbols of unit mean power.
///
/// A frame that holds a byte other than 0 or 1 is logged, counted and left out.
class POLAR_API symbol_encoder : virtual public gr::block, virtual public counters {
public:
    using sptr = std::shared_ptr<symbol_encoder>;

    /// The tags are those of `encoder`.
    static sptr make(const code& code, const symbol_format& format = {},
                     const std::string& frame_tag = "", const std::string& length_tag = "");
};

/// What the two decoders of symbols share. An optional second input has a gain for each symbol: the
/// magnitude of the channel that an equaliser has divided it by.
///
/// The message port `lock` gives the pair (locked, true or false) at each change.
class POLAR_API symbol_block : virtual public gr::block, virtual public counters {
public:
    /// Whether a frame was found, and no more than eight are missing since the last.
    virtual bool locked() const = 0;
    /// How often the search has found the frames: at first, and after each slip or gap.
    virtual std::uint64_t locks() const = 0;
    /// Es/N0 in dB, averaged over about eight frames. NaN before the first.
    virtual double snr() const = 0;
};

/// Where a `symbol_decoder` takes its frames from.
struct symbol_framing {
    /// Otherwise frames are taken from the first symbol on, as they are.
    bool search = true;
    /// Unless it is empty, frames start at the tags with this key, and there is no search.
    std::string frame_tag;
    bool drop_failed = false;
};

/// Turns symbols, at any gain, into k message bits for each frame.
///
/// The first bit of a frame has the tags `polar_ok`, `polar_snr`, and with the option
/// `confidence` also `polar_confidence` and `polar_evidence`. The first frame after a search has
/// `polar_lock`, a dictionary of `start`, `turn` and `swapped`.
class POLAR_API symbol_decoder : public symbol_block {
public:
    using sptr = std::shared_ptr<symbol_decoder>;

    static sptr make(const code& code, const symbol_format& format = {},
                     const decoder_options& options = {}, const symbol_framing& framing = {});
};

/// What a `symbol_packet_encoder` puts around its packets.
struct symbol_spacing {
    /// This many symbols go before and after each packet, for a receiver's loops and filters.
    std::size_t padding = 0;
    /// The stream never pauses: frames that are no packet fill it, and keep the receiver locked.
    bool idle = false;
    /// Unless it is empty, the key of a tag in the stream with each packet's number of symbols.
    std::string length_tag;
};

/// Turns a PDU of bytes into symbols, over as many frames as it needs. They leave as a PDU, and by
/// the optional output as a stream.
class POLAR_API symbol_packet_encoder : public packet_block {
public:
    using sptr = std::shared_ptr<symbol_packet_encoder>;

    static sptr make(const code& code, const symbol_format& format = {},
                     const symbol_spacing& spacing = {});
};

/// Finds the packets of a `symbol_packet_encoder` in a stream of symbols, and gives their payloads
/// on the port `out`, with `polar_ok`, `polar_frames`, `polar_snr` and `polar_start` as metadata.
class POLAR_API symbol_packet_decoder : public symbol_block {
public:
    using sptr = std::shared_ptr<symbol_packet_decoder>;

    static sptr make(const code& code, const symbol_format& format = {},
                     const decoder_options& options = {});

    /// The packets that were given out.
    virtual std::uint64_t packets() const = 0;
};

} // namespace gr::polar

#endif
