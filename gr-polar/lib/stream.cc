// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/polar/syndrome.h>

#include "frame_stream.h"

namespace gr::polar {
namespace {

/// What a block does with a frame's result.
struct verdicts {
    /// Unless it is empty, the key of a tag on each frame that tells whether it passed.
    std::string tag;
    /// Drops a failed frame, or in a tagged stream its whole packet.
    bool drops;
};

/// A coder on streams.
template <class Interface>
class coder_stream final : public Interface, public frame_stream {
public:
    coder_stream(const char* name, const coder& coder, const framing& framing,
                 const verdicts& verdicts, std::size_t batch = 1)
        : gr::block(name, signature(coder.inputs), signature(coder.outputs)),
          frame_stream(coder, framing, batch), d_run(coder.run), d_verdict_key(key(verdicts.tag)),
          d_drops(verdicts.drops), d_is_sure(coder.is_sure), d_written(coder.outputs.size()) {}

private:
    void convert(const gr_vector_const_void_star& inputs, std::size_t frames,
                 std::size_t items) override {
        for (unsigned port = 0; port < d_outlets.size(); ++port) {
            d_written[port] = d_outlets[port].room(frames * d_outputs[port].length);
        }
        d_reports.resize(frames);
        d_run(inputs, d_written, d_reports);
        if (score(*this->d_logger, d_reports).failed_frames != 0 && d_drops && d_length_key) {
            return;
        }
        for (unsigned port = 0; d_length_key && port < d_outlets.size(); ++port) {
            tag(port, d_length_key,
                pmt::from_long(static_cast<long>(frames * d_outputs[port].length)));
        }
        const std::size_t length = d_inputs[0].length;
        for (std::size_t frame = 0; frame < frames; ++frame) {
            const polarfec_report& report = d_reports[frame];
            if (d_drops && report.status != POLARFEC_OK) {
                continue;
            }
            if (d_verdict_key) {
                tag(d_verdict_key, report.status == POLARFEC_OK ? yes : no);
            }
            if (d_is_sure) {
                tag_certainty(report.confidence, report.evidence);
            }
            move_tags(frame * length, std::min(length, items - frame * length));
            for (unsigned port = 0; port < d_outlets.size(); ++port) {
                const auto* written = static_cast<const std::uint8_t*>(d_written[port]);
                d_outlets[port].push(written + frame * d_outputs[port].bytes(),
                                     d_outputs[port].length);
            }
        }
    }

    const decltype(coder::run) d_run;
    const pmt::pmt_t d_verdict_key;
    const bool d_drops;
    const bool d_is_sure;
    gr_vector_void_star d_written;
    reports d_reports;
};

template <class Interface>
std::shared_ptr<Interface> make_encoder(const char* name, const coder& coder,
                                        const std::string& frame_tag,
                                        const std::string& length_tag) {
    if (!length_tag.empty() && frame_tag == length_tag) {
        throw std::invalid_argument("frame_tag and length_tag are both '" + length_tag +
                                    "', but must differ");
    }
    return gnuradio::make_block_sptr<coder_stream<Interface>>(
        name, coder, framing{"", length_tag, true}, verdicts{frame_tag, true});
}

/// For each thread the decoder asks for room for this many soft values. GNU Radio's default buffer
/// is too small for a full batch to be waiting, or to be worth waking a thread for.
constexpr std::size_t batch_items = 1 << 17;

} // namespace

encoder::sptr encoder::make(const code& code, const std::string& frame_tag,
                            const std::string& length_tag) {
    return make_encoder<encoder>("polar_encoder", bit_encoding(code), frame_tag, length_tag);
}

symbol_encoder::sptr symbol_encoder::make(const code& code, const symbol_format& format,
                                          const std::string& frame_tag,
                                          const std::string& length_tag) {
    return make_encoder<symbol_encoder>("polar_symbol_encoder", symbol_encoding(code, format),
                                        frame_tag, length_tag);
}

decoder::sptr decoder::make(const code& code, const decoder_options& options,
                            const stream_options& stream) {
    const bool is_soft = stream.soft_output || options.extrinsic;
    decoder_options sure = options;
    sure.confidence = sure.confidence || is_soft;
    const auto frames = std::make_shared<frame_decoder>(code, sure, stream.threads);
    coder coder{{{bytes_of(stream.item), code.n()}},
                {{1, code.k()}, {sizeof(float), code.n()}},
                [=](const auto& in, const auto& out, reports& each) {
                    frames->decode(in[0], stream.item, out[0], each, is_soft ? out[1] : nullptr);
                },
                wants_certainty(sure)};
    coder.outputs.resize(1 + is_soft);
    return gnuradio::make_block_sptr<coder_stream<decoder>>(
        "polar_decoder", coder, framing{stream.frame_tag, stream.length_tag},
        verdicts{"polar_ok", stream.drop_failed},
        frames->threads() * std::max<std::size_t>(batch_items / code.n(), 1));
}

syndrome_encoder::sptr syndrome_encoder::make(const code& code) {
    return gnuradio::make_block_sptr<coder_stream<syndrome_encoder>>(
        "polar_syndrome_encoder", compression(code), framing{}, verdicts{"", false});
}

syndrome_decoder::sptr syndrome_decoder::make(const code& code, const decoder_options& options,
                                              bool drop_failed) {
    return gnuradio::make_block_sptr<coder_stream<syndrome_decoder>>(
        "polar_syndrome_decoder", decompression(code, options), framing{},
        verdicts{"polar_ok", drop_failed});
}

} // namespace gr::polar
