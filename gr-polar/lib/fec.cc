// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/blocks/pack_k_bits.h>
#include <gnuradio/blocks/unpack_k_bits.h>
#include <gnuradio/polar/fec.h>

#include "coders.h"

#include <numeric>

// generic_work() gets no length. The stream wrappers pass one frame. The tagged and async wrappers
// pass one packet, whose size they first give to set_frame_size(), and so the coders remember it.
namespace gr::polar {
namespace {

/// generic_work() takes `void*` up to GNU Radio 3.10.10, and `const void*` after.
template <class Coder, class Input>
Input input_of(void (Coder::*)(Input, void*));
using encoder_input = decltype(input_of(&fec::generic_encoder::generic_work));
using decoder_input = decltype(input_of(&fec::generic_decoder::generic_work));

constexpr std::size_t default_mtu_bits = 1500 * 8;

/// The wrappers multiply a length by the rate and cut off the fraction, so a rate that was rounded
/// down would cost a packet its last bit.
double rate_rounded_up(std::size_t output, std::size_t input) {
    const double rate = static_cast<double>(output) / input;
    const bool too_small = std::fma(rate, input, -static_cast<double>(output)) < 0;
    return too_small ? std::nextafter(rate, INFINITY) : rate;
}

class fec_encoder_impl final : public fec_encoder, scorekeeper {
public:
    fec_encoder_impl(const code& code, bool is_packed)
        : d_n(code.n()), d_k(with_payload(code).k()), d_item_bits(is_packed ? 8 : 1),
          d_unit_frames(d_item_bits / std::gcd(d_item_bits, std::gcd(d_n, d_k))),
          d_unit_items(d_unit_frames * d_k / d_item_bits), d_input_items(d_unit_items),
          d_encoder(bit_encoding(code)) {}

    double rate() override { return rate_rounded_up(d_n, d_k); }
    int get_input_size() override { return static_cast<int>(d_input_items); }
    int get_output_size() override { return static_cast<int>(frame_count() * d_n / d_item_bits); }
    const char* get_input_conversion() override { return is_packed() ? "pack" : "none"; }
    const char* get_output_conversion() override { return is_packed() ? "packed_bits" : "none"; }

    bool set_frame_size(unsigned items) override {
        d_input_items = items;
        return true;
    }

    void generic_work(encoder_input in_buffer, void* out_buffer) override {
        const auto* input = static_cast<const std::uint8_t*>(in_buffer);
        auto* output = static_cast<std::uint8_t*>(out_buffer);
        const std::size_t frames = frame_count();
        if (frames == 0) {
            d_faults.report(*d_logger, "refused a packet of " + std::to_string(d_input_items) +
                                           " items, which are not whole frames of " +
                                           std::to_string(d_unit_items));
            count({1, 1, 0});
        } else if (is_packed()) {
            d_messages.assign(frames * d_k, 0);
            d_codewords.resize(frames * d_n);
            d_unpack.unpack(d_messages.data(), input, get_input_size());
            encode(d_messages.data(), d_codewords.data(), frames);
            d_pack.pack(output, d_codewords.data(), get_output_size());
        } else if (d_input_items < d_k) {
            d_messages.assign(input, input + d_input_items);
            d_messages.resize(d_k);
            encode(d_messages.data(), output, frames);
        } else {
            encode(input, output, frames);
        }
    }

private:
    bool is_packed() const { return d_item_bits == 8; }

    /// The frames that the input makes; 0 to refuse it. The async wrapper's buffer has room for its
    /// MTU times the rate and no more. Padding the last of several frames could overrun it, and so
    /// could padding a lone frame that is longer than the MTU, of which only the default is known.
    std::size_t frame_count() const {
        if (d_input_items > 0 && d_input_items < d_unit_items && d_k <= default_mtu_bits) {
            return d_unit_frames;
        }
        const bool whole = d_input_items % d_unit_items == 0;
        return whole ? d_input_items / d_unit_items * d_unit_frames : 0;
    }

    void encode(const std::uint8_t* messages, std::uint8_t* codewords, std::size_t frames) {
        d_reports.resize(frames);
        d_encoder.run({messages}, {codewords}, d_reports);
        score(*d_logger, d_reports);
    }

    const std::size_t d_n;
    const std::size_t d_k;
    const std::size_t d_item_bits;
    /// The fewest frames that fill whole items on both sides, and the input items that they take.
    const std::size_t d_unit_frames;
    const std::size_t d_unit_items;
    std::size_t d_input_items;
    const coder d_encoder;
    const blocks::kernel::unpack_k_bits d_unpack{8};
    const blocks::kernel::pack_k_bits d_pack{8};
    std::vector<std::uint8_t> d_messages;
    std::vector<std::uint8_t> d_codewords;
    reports d_reports;
};

class fec_decoder_impl final : public fec_decoder, scorekeeper {
public:
    fec_decoder_impl(const code& code, const decoder_options& options)
        : d_n(code.n()), d_k(code.k()), d_output_bits(d_k), d_decoder(code, options) {}

    double rate() override { return rate_rounded_up(d_k, d_n); }
    int get_output_size() override { return static_cast<int>(d_output_bits); }

    /// To the nearest. The wrappers multiply this by the rate, and take any difference from the
    /// output size for a tail, which they cut from the next packet.
    int get_input_size() override {
        return static_cast<int>((d_output_bits * d_n + d_k / 2) / d_k);
    }

    /// Accepts any size: on a refusal the async wrapper throws at a partial frame, which ends its
    /// thread, and no longer checks a PDU against its MTU.
    bool set_frame_size(unsigned output_bits) override {
        d_output_bits = output_bits;
        return true;
    }

    void generic_work(decoder_input in_buffer, void* out_buffer) override {
        auto* messages = static_cast<std::uint8_t*>(out_buffer);
        const std::size_t frames = d_output_bits / d_k, rest = d_output_bits % d_k;
        if (frames != 0) {
            d_reports.resize(frames);
            d_decoder.decode(in_buffer, soft_item::float32, messages, d_reports);
            score(*d_logger, d_reports);
        }
        if (rest != 0 || frames == 0) {
            d_faults.report(*d_logger, "gave zeros for the end of a packet that is not whole "
                                       "frames of " +
                                           std::to_string(d_n) + " soft values");
            std::fill_n(messages + frames * d_k, rest, 0);
            count({1, 1, 0});
        }
    }

private:
    const std::size_t d_n;
    const std::size_t d_k;
    std::size_t d_output_bits;
    frame_decoder d_decoder;
    reports d_reports;
};

} // namespace

fec_encoder::sptr fec_encoder::make(const code& code, bool is_packed) {
    return std::make_shared<fec_encoder_impl>(code, is_packed);
}

fec_decoder::sptr fec_decoder::make(const code& code, const decoder_options& options) {
    return std::make_shared<fec_decoder_impl>(code, options);
}

} // namespace gr::polar
