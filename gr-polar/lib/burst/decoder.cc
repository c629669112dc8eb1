// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>
#include <gnuradio/polar/burst.h>
#include <polarfec.hpp>

#include "stream_end.h"

#include <deque>
#include <mutex>
#include <numeric>

namespace gr::polar {
namespace {

class burst_decoder_impl final : public burst_decoder {
public:
    explicit burst_decoder_impl(const polarfec_burst_receiver_options& options)
        : gr::block("polar_burst_decoder", io_signature::make(1, 1, sizeof(gr_complex)),
                    options.codeword_bits ? io_signature::make(1, 1, sizeof(float))
                                          : io_signature::make(0, 1, sizeof(gr_complex))),
          d_receiver(options), d_bare(options.codeword_bits != 0) {
        set_tag_propagation_policy(TPP_DONT);
        set_output_multiple(d_bare ? static_cast<int>(options.codeword_bits) : 1);
        message_port_register_out(d_out);
        deliver({});
    }

    burst_status status() const override {
        const std::lock_guard lock(d_mutex);
        return d_status;
    }

    /// A radio that fails never ends its stream, and what has arrived still counts.
    bool stop() override {
        deliver(d_receiver.flush());
        return true;
    }

    /// One sample stays in the input until all is out: see stream_end.h.
    void forecast(int, gr_vector_int& required) override {
        required[0] = source_is_done(*this) || !d_soft.empty() ? 1 : 2;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override {
        const auto* samples = static_cast<const gr_complex*>(inputs[0]);
        const bool last = available[0] == 1 && are_last_items(*this, 1);
        if (last && !d_flushed) {
            deliver(d_receiver.receive({samples, 1}));
            deliver(d_receiver.flush());
            d_flushed = true;
        }
        const int made = outputs.empty() ? 0 : give(outputs[0], room);
        if (made == 0 && last) {
            d_flushed = false;
            consume_each(1);
        } else if (made == 0) {
            const int count = std::min(available[0] - 1, most_samples);
            deliver(d_receiver.receive({samples, static_cast<std::size_t>(count)}));
            consume_each(count);
        }
        return made;
    }

private:
    static constexpr int most_samples = 1 << 16; // in a call, so that it stops when it is asked to
    static constexpr std::size_t recent_packets = 100;

    int give(void* output, int room) {
        if (!d_bare) {
            const auto size = static_cast<std::size_t>(room);
            return static_cast<int>(d_receiver.symbols({static_cast<gr_complex*>(output), size}));
        }
        if (d_soft.empty()) {
            return 0;
        }
        const std::vector<float>& soft = d_soft.front();
        std::transform(soft.begin(), soft.end(), static_cast<float*>(output), std::negate<>());
        d_soft.pop_front();
        return output_multiple();
    }

    void deliver(std::vector<polarfec::BurstPacket> packets) {
        const std::lock_guard lock(d_mutex);
        static_cast<polarfec_burst_counts&>(d_status) = d_receiver.counts();
        for (polarfec::BurstPacket& packet : packets) {
            note(packet);
            if (d_bare) {
                d_soft.push_back(std::move(packet.soft));
            } else {
                const auto bytes = pmt::init_u8vector(packet.payload.size(), packet.payload);
                message_port_pub(d_out, pmt::cons(metadata(packet), bytes));
            }
        }
    }

    void note(const polarfec::BurstPacket& packet) {
        d_status.code_bits += packet.code_bits;
        d_status.corrected_bits += packet.corrected_bits;
        d_status.swapped = packet.swapped;
        d_error_rates.push_back(double(packet.corrected_bits) / double(packet.code_bits));
        if (d_error_rates.size() > recent_packets) {
            d_error_rates.pop_front();
        }
        d_status.bit_error_rate =
            std::reduce(d_error_rates.begin(), d_error_rates.end()) / double(d_error_rates.size());
    }

    static pmt::pmt_t metadata(const polarfec::BurstPacket& packet) {
        pmt::pmt_t entries = pmt::make_dict();
        const auto add = [&](const char* key, const pmt::pmt_t& value) {
            entries = pmt::dict_add(entries, pmt::intern(key), value);
        };
        add("polar_start", pmt::from_uint64(packet.start));
        add("polar_snr", pmt::from_double(packet.snr_db));
        add("polar_frequency_offset", pmt::from_double(packet.frequency_offset));
        add("polar_modulation", pmt::intern(packet.modulation));
        add("polar_rate", pmt::from_double(packet.rate));
        add("polar_repeats", pmt::from_long(packet.repeats));
        add("polar_corrected_bits", pmt::from_uint64(packet.corrected_bits));
        add("polar_swapped", pmt::from_bool(packet.swapped));
        return entries;
    }

    polarfec::BurstReceiver d_receiver;
    const bool d_bare;
    const pmt::pmt_t d_out = pmt::intern("out");
    bool d_flushed = false;
    /// The bare bursts that the output has yet to carry.
    std::deque<std::vector<float>> d_soft;
    std::deque<double> d_error_rates;
    mutable std::mutex d_mutex;
    burst_status d_status{};
};

} // namespace

burst_decoder::sptr burst_decoder::make(double samples_per_symbol, double max_offset) {
    polarfec_burst_receiver_options options{};
    options.samples_per_symbol = samples_per_symbol;
    options.max_offset = max_offset;
    options.keep_symbols = true;
    return gnuradio::make_block_sptr<burst_decoder_impl>(options);
}

burst_decoder::sptr burst_decoder::make_bare(std::size_t codeword_bits, double samples_per_symbol) {
    polarfec_burst_receiver_options options{};
    options.samples_per_symbol = samples_per_symbol;
    options.codeword_bits = codeword_bits;
    return gnuradio::make_block_sptr<burst_decoder_impl>(options);
}

} // namespace gr::polar
