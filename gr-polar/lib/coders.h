// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_CODERS_H
#define INCLUDED_POLAR_CODERS_H

#include <boost/asio/thread_pool.hpp>
#include <gnuradio/io_signature.h>
#include <gnuradio/polar/stream.h>
#include <gnuradio/polar/symbols.h>

#include "results.h"

// The library's coders in one shape, which streams, PDUs and the FEC API each carry in their way.
namespace gr::polar {

/// A frame on one input or output.
struct frame_shape {
    std::size_t item_bytes;
    std::size_t length;

    std::size_t bytes() const { return item_bytes * length; }
};

/// Turns a frame of each input into a frame of each output.
struct coder {
    std::vector<frame_shape> inputs;
    std::vector<frame_shape> outputs;
    /// Takes as many frames as there are reports, and writes them all, failed or not.
    std::function<void(const gr_vector_const_void_star&, const gr_vector_void_star&, reports&)> run;
    /// Whether the reports have confidence and evidence.
    bool is_sure = false;
};

/// The ports for these frames, of which the last may be optional.
io_signature::sptr signature(const std::vector<frame_shape>& frames, int optional = 0);

coder bit_encoding(const code& code);
coder symbol_encoding(const code& code, const symbol_format& format);
coder compression(const code& code);
coder decompression(const code& code, const decoder_options& options);

bool wants_certainty(const decoder_options& options);
std::size_t bytes_of(soft_item item);

/// Decodes runs of frames, of any type of soft value.
class frame_decoder {
public:
    /// With 0 `threads`, it takes one for each core.
    frame_decoder(const code& code, const decoder_options& options, std::size_t threads = 1);

    std::size_t threads() const { return d_decoders.size(); }

    /// As coder::run. `soft_output` needs `confidence`.
    void decode(const void* soft, soft_item item, void* messages, reports& each,
                void* soft_output = nullptr);

private:
    const std::size_t d_n;
    const std::size_t d_k;
    /// The frames that a thread takes at a time.
    const std::size_t d_part_frames;
    std::vector<polarfec::Decoder> d_decoders;
    /// All threads but the caller's. Between runs they sleep, where OpenMP's would spin.
    boost::asio::thread_pool d_helpers;
};

/// Refuses a code that carries nothing, since a block divides by the length of a frame.
const code& with_payload(const code& code);

/// The result points into `format`.
polarfec::SymbolOptions library_options(const symbol_format& format);
frame_shape symbol_shape(const code& code, const symbol_format& format);

/// One of the library's encoders or decoders, with the code's RNTI.
template <class Coder, class... Options>
Coder with_rnti(const code& code, const Options&... options) {
    Coder coder(with_payload(code), options...);
    if (code.rnti() != 0) {
        coder.set_rnti(code.rnti());
    }
    return coder;
}

} // namespace gr::polar

#endif
