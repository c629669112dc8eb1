// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_STREAM_H
#define INCLUDED_POLAR_STREAM_H

#include <gnuradio/block.h>
#include <gnuradio/polar/api.h>
#include <gnuradio/polar/code.h>
#include <gnuradio/polar/counters.h>

namespace gr::polar {

/// Turns each k message bits into n code bits, one bit a byte.
///
/// A frame that holds a byte other than 0 or 1 is logged, counted and left out.
class POLAR_API encoder : virtual public gr::block, virtual public counters {
public:
    using sptr = std::shared_ptr<encoder>;

    /// Unless `frame_tag` is empty, a tag with that key marks the first bit of every codeword.
    ///
    /// Unless `length_tag` is empty, both streams are tagged streams with that key. A packet is
    /// padded with zeros to whole frames, and left out whole if one of them is.
    static sptr make(const code& code, const std::string& frame_tag = "",
                     const std::string& length_tag = "");
};

/// The item type of a decoder's input. An unsigned byte stands for its value less 128.
enum class soft_item {
    float32 = POLARFEC_SOFT_FLOAT,
    int16 = POLARFEC_SOFT_INT16,
    int8 = POLARFEC_SOFT_INT8,
    uint8 = POLARFEC_SOFT_UINT8
};

inline constexpr std::size_t max_threads = 256;

/// How a decoder reads and writes its streams.
struct stream_options {
    soft_item item = soft_item::float32;
    /// Drops a failed frame, or with `length_tag` its whole packet.
    bool drop_failed = false;
    /// Unless empty, decoding starts at the first tag with this key, and every later one starts a
    /// frame too.
    std::string frame_tag = "";
    /// Unless empty, the streams are tagged streams with this key, and `frame_tag` is not needed.
    std::string length_tag = "";
    /// Threads that share the waiting frames. 0 is one for each core.
    std::size_t threads = 1;
    /// Adds an output with n LLRs for each frame, and implies `confidence`. The decoder's
    /// option `extrinsic` implies this one.
    bool soft_output = false;
};

/// Turns each n soft values into k message bits, one bit a byte.
///
/// The first bit of every frame carries the tag `polar_ok`, true if the frame passed its check,
/// and with `confidence` the tags `polar_confidence` and `polar_evidence`.
class POLAR_API decoder : virtual public gr::block, virtual public counters {
public:
    using sptr = std::shared_ptr<decoder>;

    static sptr make(const code& code, const decoder_options& options,
                     const stream_options& stream);

    /// The same, with the first of the stream's options one by one.
    static sptr make(const code& code, const decoder_options& options = {},
                     soft_item item = soft_item::float32, bool drop_failed = false,
                     const std::string& frame_tag = "") {
        return make(code, options, stream_options{item, drop_failed, frame_tag});
    }
};

} // namespace gr::polar

#endif
