// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_stream.h"

#include <cmath>
#include <optional>

namespace gr::polar {
namespace {

const pmt::pmt_t snr_key = key("polar_snr"), lock_port = key("lock");

/// The most tags that wait for a frame which the search may yet find. The oldest go first.
constexpr std::size_t max_waiting_tags = 1 << 16;

std::vector<frame_shape> symbols_and_gains(const code& code, const symbol_format& format) {
    return {symbol_shape(code, format), {sizeof(float), symbols_per_frame(code, format)}};
}

/// The input side of a decoder of symbols: it finds the frames, decodes them and keeps score.
template <class Interface>
class symbol_input : public Interface, public frame_stream {
public:
    bool locked() const override { return d_locked; }
    std::uint64_t locks() const override { return d_locks; }
    double snr() const override { return d_snr; }

protected:
    symbol_input(const code& code, const symbol_format& format, const decoder_options& options,
                 const symbol_framing& framing, const std::vector<frame_shape>& outputs)
        : frame_stream({symbols_and_gains(code, format), outputs, {}}, {framing.frame_tag}),
          d_length(d_inputs[0].length), d_message(code.k()) {
        if (framing.search && framing.frame_tag.empty()) {
            d_receiver =
                with_rnti<polarfec::SymbolReceiver>(code, library_options(format), options);
        } else {
            d_decoder = with_rnti<polarfec::SymbolDecoder>(code, library_options(format), options);
        }
        this->message_port_register_out(lock_port);
    }

    /// Gets a frame whose bits are in `d_message`, and whose `start` counts the items of the input.
    virtual void take(const polarfec::SymbolFrame& frame) = 0;

    const std::size_t d_length;
    std::vector<std::uint8_t> d_message;

private:
    void begin() override {
        d_receiver ? d_receiver->reset() : d_decoder->reset();
        for (inlet& in : d_inlets) {
            in.need = d_receiver ? 1 : d_length;
        }
    }

    /// A part of the symbols or of their gains, which are empty if that port is not connected.
    polarfec::Span<const float> floats(const gr_vector_const_void_star& inputs, unsigned port,
                                       std::size_t first, std::size_t count) const {
        const std::size_t width = d_inputs[port].item_bytes / sizeof(float);
        return port < inputs.size()
                   ? polarfec::Span(static_cast<const float*>(inputs[port]) + first * width,
                                    count * width)
                   : polarfec::Span<const float>();
    }

    void convert(const gr_vector_const_void_star& inputs, std::size_t, std::size_t items) override {
        for (std::size_t at = 0; at < items; at += d_length) {
            polarfec::SymbolFrame frame = d_decoder->decode(
                floats(inputs, 0, at, d_length), d_message, floats(inputs, 1, at, d_length));
            frame.start = d_inlets[0].position + at;
            give(frame);
        }
    }

    bool step() override {
        if (!d_receiver) {
            return frame_stream::step();
        }
        // A frame at a time, or a short loss of the lock could pass unseen.
        const std::size_t count = std::min(common_size(), d_length);
        const gr_vector_const_void_star& inputs = view(count);
        std::size_t taken = 0;
        const polarfec::SymbolFrame frame = d_receiver->receive(
            floats(inputs, 0, 0, count), taken, d_message, floats(inputs, 1, 0, count));
        for (inlet& in : d_inlets) {
            in.drop(taken);
            in.tags.erase(in.tags.begin(),
                          in.tags.end() - std::min(in.tags.size(), max_waiting_tags));
        }
        const std::uint64_t fed = d_inlets[0].position;
        const std::uint64_t patience = std::max<std::uint64_t>(1 << 20, 100 * d_length);
        if (d_locks == 0 && fed >= patience && fed - taken < patience) {
            this->d_logger->info(
                "no frame yet in {:d} symbols. If there is a signal, check the code, "
                "the modulation, the carrier loop, and that a symbol is one item",
                fed);
        }
        return give(frame) || taken > 0;
    }

    void end() override {
        while (d_receiver && give(d_receiver->flush(d_message))) {
        }
    }

    /// Returns whether there was a frame.
    bool give(const polarfec::SymbolFrame& frame) {
        if (const bool is_locked = d_receiver && d_receiver->is_locked();
            d_locked.exchange(is_locked) != is_locked) {
            this->message_port_pub(lock_port, pmt::cons(key("locked"), pmt::from_bool(is_locked)));
        }
        if (frame.found) {
            this->count({1, !frame.passed, frame.corrected_bits});
            d_locks += frame.is_first;
            d_snr = std::isnan(d_snr) ? frame.snr_db : d_snr + (frame.snr_db - d_snr) / 8;
            take(frame);
        }
        return frame.found;
    }

    /// One of the two.
    std::optional<polarfec::SymbolReceiver> d_receiver;
    std::optional<polarfec::SymbolDecoder> d_decoder;
    std::atomic<bool> d_locked{false};
    std::atomic<std::uint64_t> d_locks{0};
    std::atomic<double> d_snr{NAN};
};

class symbol_decoder_impl final : public symbol_input<symbol_decoder> {
public:
    symbol_decoder_impl(const code& code, const symbol_format& format,
                        const decoder_options& options, const symbol_framing& framing)
        : gr::block("polar_symbol_decoder", signature(symbols_and_gains(code, format), 1),
                    signature({{1, code.k()}})),
          symbol_input(code, format, options, framing, {{1, code.k()}}),
          d_drop_failed(framing.drop_failed) {}

private:
    void take(const polarfec::SymbolFrame& frame) override {
        if (frame.is_first) {
            d_lock = pmt::dict_add(pmt::make_dict(), key("start"), pmt::from_uint64(frame.start));
            d_lock = pmt::dict_add(d_lock, key("turn"), pmt::from_double(frame.turn));
            d_lock = pmt::dict_add(d_lock, key("swapped"), pmt::from_bool(frame.swapped));
        }
        if (d_drop_failed && !frame.passed) {
            return;
        }
        tag(ok_key, frame.passed ? yes : no);
        tag(snr_key, pmt::from_double(frame.snr_db));
        if (!std::isnan(frame.confidence)) {
            tag_certainty(frame.confidence, frame.evidence);
        }
        if (d_lock) {
            tag(key("polar_lock"), std::exchange(d_lock, nullptr));
        }
        move_tags(frame.start - d_inlets[0].position, d_length);
        d_outlets[0].push(d_message.data(), d_message.size());
    }

    const bool d_drop_failed;
    /// A new lock, until a frame carries it out.
    pmt::pmt_t d_lock;
};

class symbol_packet_decoder_impl final : public symbol_input<symbol_packet_decoder> {
public:
    symbol_packet_decoder_impl(const code& code, const symbol_format& format,
                               const decoder_options& options)
        : gr::block("polar_symbol_packet_decoder", signature(symbols_and_gains(code, format), 1),
                    signature({})),
          symbol_input(code, format, options, {}, {}), d_code(code), d_assembler(code) {
        message_port_register_out(d_out);
    }

    std::uint64_t packets() const override { return d_packets; }

private:
    void take(const polarfec::SymbolFrame& frame) override {
        if (polarfec::Span<const std::uint8_t> payload; d_assembler.add(d_message, payload)) {
            const std::size_t frames = polarfec::packet::frames(d_code, payload.size());
            const std::uint64_t start =
                frame.start - std::min<std::uint64_t>(frame.start, (frames - 1) * d_length);
            pmt::pmt_t metadata = pmt::dict_add(pmt::make_dict(), ok_key, yes);
            metadata =
                pmt::dict_add(metadata, frames_key, pmt::from_long(static_cast<long>(frames)));
            metadata = pmt::dict_add(metadata, snr_key, pmt::from_double(frame.snr_db));
            metadata = pmt::dict_add(metadata, key("polar_start"), pmt::from_uint64(start));
            ++d_packets;
            message_port_pub(
                d_out, pmt::cons(metadata, pmt::init_u8vector(payload.size(), payload.data())));
        }
    }

    const pmt::pmt_t d_out = key("out");
    const code d_code;
    polarfec::packet::Assembler d_assembler;
    std::atomic<std::uint64_t> d_packets{0};
};

} // namespace

symbol_decoder::sptr symbol_decoder::make(const code& code, const symbol_format& format,
                                          const decoder_options& options,
                                          const symbol_framing& framing) {
    return gnuradio::make_block_sptr<symbol_decoder_impl>(code, format, options, framing);
}

symbol_packet_decoder::sptr symbol_packet_decoder::make(const code& code,
                                                        const symbol_format& format,
                                                        const decoder_options& options) {
    return gnuradio::make_block_sptr<symbol_packet_decoder_impl>(code, format, options);
}

} // namespace gr::polar
