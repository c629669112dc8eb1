// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/block_detail.h>

#include "queues.h"

#include <optional>
#include <random>

namespace gr::polar {
namespace {

const pmt::pmt_t error_key = key("polar_error"), failed_frames_key = key("polar_failed_frames"),
                 corrected_bits_key = key("polar_corrected_bits");
const pmt::pmt_t result_keys[] = {
    ok_key,         error_key,   frames_key, failed_frames_key, corrected_bits_key,
    confidence_key, evidence_key};

/// For a key that the metadata lacks. dict_add would spend most of its time looking for it.
pmt::pmt_t with_new(const pmt::pmt_t& metadata, const pmt::pmt_t& key, const pmt::pmt_t& value) {
    return pmt::dcons(pmt::cons(key, value), metadata);
}

/// The ports and the bookkeeping of a block that takes PDUs.
template <class Interface>
class packet_ports : public Interface, public scorekeeper {
public:
    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t failed_packets() const override { return d_failed_packets; }

protected:
    packet_ports() {
        this->message_port_register_in(pmt::intern("in"));
        this->message_port_register_out(d_out);
        this->message_port_register_out(d_fail);
        this->set_msg_handler(pmt::intern("in"),
                              [this](const pmt::pmt_t& message) { receive(message); });
    }

    /// Ends in deliver(), fail() or refuse(), or throws the library's refusal of a length.
    virtual void handle(pmt::pmt_t& metadata, const pmt::pmt_t& data) = 0;

    void deliver(const pmt::pmt_t& metadata, const pmt::pmt_t& data) {
        this->message_port_pub(d_out, pmt::cons(metadata, data));
    }

    void fail(pmt::pmt_t metadata, const pmt::pmt_t& data, const char* error) {
        ++d_failed_packets;
        metadata = pmt::dict_add(pmt::dict_add(metadata, ok_key, no), error_key, key(error));
        this->message_port_pub(d_fail, pmt::cons(metadata, data));
    }

    /// Fails a PDU through a fault of the flowgraph's, not the channel's, and so logs it too.
    void refuse(const pmt::pmt_t& metadata, const pmt::pmt_t& data, const char* error,
                const std::string& cause) {
        d_faults.report(*this->d_logger, "refused a message: " + cause);
        fail(metadata, data, error);
    }

private:
    void receive(const pmt::pmt_t& message) {
        ++d_packets;
        if (!pmt::is_pdu(message)) {
            return refuse(pmt::make_dict(), message, "type", "it is not a PDU");
        }
        pmt::pmt_t metadata = pmt::car(message);
        try {
            handle(metadata, pmt::cdr(message));
        } catch (const polarfec::Error& error) {
            refuse(metadata, pmt::cdr(message), "length", error.what());
        }
    }

    const pmt::pmt_t d_out = key("out");
    const pmt::pmt_t d_fail = key("fail");
    std::atomic<std::uint64_t> d_packets{0};
    std::atomic<std::uint64_t> d_failed_packets{0};
};

/// Sends each payload as the bits or the symbols of a coder: in a PDU, and on the stream if there
/// is one.
template <class Interface>
class packet_sender final : public packet_ports<Interface> {
public:
    packet_sender(const char* name, const code& code, const coder& coder, int streams = 0,
                  const symbol_spacing& spacing = {})
        : gr::block(name, signature({}),
                    io_signature::make(0, streams, coder.outputs[0].item_bytes)),
          d_code(code), d_run(coder.run), d_frame(coder.outputs[0]), d_idles(spacing.idle),
          d_length_key(key(spacing.length_tag)), d_waiting(d_frame.item_bytes) {
        // Symbols drawn from frames, so that they look like the signal and yet are no frame.
        std::vector<std::uint8_t> frame(d_frame.bytes());
        for (std::size_t at = 0; at < spacing.padding; ++at) {
            if (at % d_frame.length == 0) {
                encode_idle_frame(frame.data());
            }
            const std::uint8_t* symbol = &frame[d_random() % d_frame.length * d_frame.item_bytes];
            d_padding.insert(d_padding.end(), symbol, symbol + d_frame.item_bytes);
        }
    }

    /// Messages are handled on the same thread, so the queue needs no lock.
    int general_work(int room, gr_vector_int&, gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override {
        while (d_idles && d_waiting.size() < static_cast<std::size_t>(room)) {
            d_waiting.push(encode_idle_frame(d_waiting.room(d_frame.length)), d_frame.length);
        }
        return static_cast<int>(d_waiting.pop(room, outputs[0]));
    }

private:
    void handle(pmt::pmt_t& metadata, const pmt::pmt_t& data) override {
        if (!pmt::is_u8vector(data)) {
            return this->refuse(metadata, data, "type", "the payload must be a u8vector");
        }
        std::size_t bytes = 0;
        const std::uint8_t* payload = pmt::u8vector_elements(data, bytes);
        const std::vector<std::uint8_t> messages = polarfec::packet::wrap(d_code, {payload, bytes});
        d_reports.resize(messages.size() / d_code.k());
        const std::size_t length =
            d_reports.size() * d_frame.length + 2 * d_padding.size() / d_frame.item_bytes;
        const pmt::pmt_t coded = d_frame.item_bytes == 1 ? pmt::make_u8vector(length, 0)
                                 : d_frame.item_bytes == sizeof(float)
                                     ? pmt::make_f32vector(length, 0)
                                     : pmt::make_c32vector(length, 0);
        auto* items =
            static_cast<std::uint8_t*>(pmt::uniform_vector_writable_elements(coded, bytes));
        std::copy_backward(d_padding.begin(), d_padding.end(), items + bytes);
        d_run({messages.data()}, {std::copy(d_padding.begin(), d_padding.end(), items)}, d_reports);
        this->score(*this->d_logger, d_reports);
        if (this->detail()->noutputs() > 0) {
            if (d_length_key) {
                this->add_item_tag(0, this->nitems_written(0) + d_waiting.size(), d_length_key,
                                   pmt::from_long(static_cast<long>(length)));
            }
            d_waiting.push(items, length);
        }
        this->deliver(metadata, coded);
    }

    void* encode_idle_frame(void* symbols) {
        std::vector<std::uint8_t> message(d_code.k());
        std::generate(message.begin(), message.end(), [&] { return d_random() >> 16 & 1; });
        polarfec::packet::mark_idle(message);
        d_reports.resize(1);
        d_run({message.data()}, {symbols}, d_reports);
        return symbols;
    }

    const code d_code;
    const decltype(coder::run) d_run;
    const frame_shape d_frame;
    const bool d_idles;
    const pmt::pmt_t d_length_key;
    std::vector<std::uint8_t> d_padding;
    item_queue d_waiting;
    reports d_reports;
    std::minstd_rand d_random;
};

std::optional<soft_item> item_in(const pmt::pmt_t& data) {
    return pmt::is_f32vector(data)   ? soft_item::float32
           : pmt::is_s16vector(data) ? soft_item::int16
           : pmt::is_s8vector(data)  ? soft_item::int8
           : pmt::is_u8vector(data)  ? soft_item::uint8
                                     : std::optional<soft_item>();
}

class packet_decoder_impl final : public packet_ports<packet_decoder> {
public:
    packet_decoder_impl(const code& code, const decoder_options& options)
        : gr::block("polar_packet_decoder", signature({}), signature({})), d_code(code),
          d_decoder(code, options), d_is_sure(wants_certainty(options)),
          d_most_frames(std::min(8 * (max_packet_bytes + 6) + code.k() - 1,
                                 max_packet_length / code.n() * code.k()) /
                        code.k()) {}

private:
    void handle(pmt::pmt_t& metadata, const pmt::pmt_t& data) override {
        // The PDU may come from the `fail` port of a decoder with a shorter list.
        for (const pmt::pmt_t& stale : result_keys) {
            if (!pmt::is_null(metadata) && pmt::dict_has_key(metadata, stale)) {
                metadata = pmt::dict_delete(metadata, stale);
            }
        }
        const std::optional<soft_item> item = item_in(data);
        const std::size_t length = pmt::length(data), frames = length / d_code.n();
        if (!item) {
            return refuse(with_tally(metadata, {}), data, "type",
                          "soft values must be an f32vector, s16vector, s8vector or u8vector");
        }
        if (length % d_code.n() != 0 || frames == 0 || frames > d_most_frames) {
            return refuse(with_tally(metadata, {}), data, "length",
                          std::to_string(length) + " soft values are not 1 to " +
                              std::to_string(d_most_frames) + " whole frames of " +
                              std::to_string(d_code.n()));
        }

        std::size_t bytes = 0;
        d_messages.resize(frames * d_code.k());
        d_reports.resize(frames);
        d_decoder.decode(pmt::uniform_vector_elements(data, bytes), *item, d_messages.data(),
                         d_reports);
        const tally result = score(*d_logger, d_reports);
        metadata = with_tally(d_is_sure ? with_certainty(metadata) : metadata, result);
        if (d_reports[0].failure == POLARFEC_FAILURE_HARD_BITS) {
            return fail(metadata, data, "type");
        }
        if (!polarfec::packet::unwrap(d_code, d_messages, d_payload) || result.failed_frames != 0) {
            return fail(metadata, data, "check");
        }
        deliver(with_new(metadata, ok_key, yes), pmt::init_u8vector(d_payload.size(), d_payload));
    }

    /// Of all frames together, before the packet's own CRC.
    pmt::pmt_t with_certainty(pmt::pmt_t metadata) const {
        double confidence = 1, evidence = 0;
        for (const polarfec_report& frame : d_reports) {
            confidence *= frame.confidence;
            evidence += frame.evidence;
        }
        metadata = with_new(metadata, confidence_key, pmt::from_double(confidence));
        return with_new(metadata, evidence_key, pmt::from_double(evidence));
    }

    static pmt::pmt_t with_tally(pmt::pmt_t metadata, const tally& result) {
        for (const auto& [name, value] : {std::pair(frames_key, result.frames),
                                          std::pair(failed_frames_key, result.failed_frames),
                                          std::pair(corrected_bits_key, result.corrected_bits)}) {
            metadata = with_new(metadata, name, pmt::from_long(static_cast<long>(value)));
        }
        return metadata;
    }

    const code d_code;
    frame_decoder d_decoder;
    const bool d_is_sure;
    /// Of the longest packet. A longer PDU is refused before it is decoded.
    const std::size_t d_most_frames;
    std::vector<std::uint8_t> d_messages;
    std::vector<std::uint8_t> d_payload;
    reports d_reports;
};

/// The most symbols of padding on each side of a packet.
constexpr std::size_t max_padding = 1 << 20;

} // namespace

std::size_t packet_length(const code& code, std::size_t payload_bytes) {
    return polarfec::packet::frames(code, payload_bytes) * code.n();
}

packet_encoder::sptr packet_encoder::make(const code& code) {
    return gnuradio::make_block_sptr<packet_sender<packet_encoder>>("polar_packet_encoder", code,
                                                                    bit_encoding(code));
}

symbol_packet_encoder::sptr symbol_packet_encoder::make(const code& code,
                                                        const symbol_format& format,
                                                        const symbol_spacing& spacing) {
    if (spacing.padding > max_padding) {
        throw std::invalid_argument("padding is " + std::to_string(spacing.padding) +
                                    ", but must be at most " + std::to_string(max_padding));
    }
    if (spacing.idle && (spacing.padding > 0 || !spacing.length_tag.empty())) {
        throw std::invalid_argument("idle is set, but padding and length_tag are for bursts");
    }
    return gnuradio::make_block_sptr<packet_sender<symbol_packet_encoder>>(
        "polar_symbol_packet_encoder", code, symbol_encoding(code, format), 1, spacing);
}

packet_decoder::sptr packet_decoder::make(const code& code, const decoder_options& options) {
    return gnuradio::make_block_sptr<packet_decoder_impl>(code, options);
}

} // namespace gr::polar
