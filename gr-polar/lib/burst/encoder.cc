// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>
#include <gnuradio/polar/burst.h>
#include <polarfec.hpp>

#include "fault_log.h"
#include "stream_end.h"

#include <atomic>
#include <deque>

namespace gr::polar {
namespace {

class burst_encoder_impl final : public burst_encoder {
public:
    burst_encoder_impl(const polarfec_burst_encoder_options& options, bool idle,
                       const std::string& length_tag)
        : gr::block("polar_burst_encoder", io_signature::make(0, 1, 1),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_encoder(options), d_codeword_bits(options.codeword_bits), d_idle(idle),
          d_length_tag(pmt::intern(length_tag)) {
        set_tag_propagation_policy(TPP_DONT);
        // GNU Radio sizes the input's buffer by this, and a whole packet must fit in.
        set_relative_rate(1, std::max(d_codeword_bits, most_bytes));
        message_port_register_in(pmt::intern("in"));
        set_msg_handler(pmt::intern("in"), [this](const pmt::pmt_t& pdu) { queue(pdu); });
    }

    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t failed_packets() const override { return d_failed_packets; }

    void forecast(int, gr_vector_int& required) override {
        const bool busy = d_sent < d_burst.size() || !d_waiting.empty();
        for (int& count : required) {
            count = busy || (d_idle && !source_is_done(*this)) ? 0 : d_needed;
        }
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override {
        if (d_sent == d_burst.size()) {
            if (d_waiting.empty() && !inputs.empty()) {
                take(static_cast<const std::uint8_t*>(inputs[0]), available[0]);
            }
            begin_burst();
        }
        auto* output = static_cast<gr_complex*>(outputs[0]);
        const auto count = std::min<std::size_t>(room, d_burst.size() - d_sent);
        if (count == 0) {
            const int zeros = d_idle && !finished() ? room : 0;
            std::fill_n(output, zeros, gr_complex());
            return zeros;
        }
        std::copy_n(d_burst.begin() + d_sent, count, output);
        if ((d_sent += count) == d_burst.size()) {
            add_item_tag(0, nitems_written(0) + count - 1, pmt::intern("tx_eob"), pmt::PMT_T);
        }
        return static_cast<int>(count);
    }

private:
    static constexpr std::size_t most_bytes = 65535;
    static constexpr std::size_t most_waiting = 8192; // as in GNU Radio's own queues

    /// Messages are handled on the thread of general_work(), so the queue needs no lock.
    void queue(const pmt::pmt_t& pdu) {
        ++d_packets;
        if (!pmt::is_pdu(pdu) || !pmt::is_u8vector(pmt::cdr(pdu))) {
            drop("it is not a PDU of bytes");
        } else if (d_waiting.size() == most_waiting) {
            drop("packets come faster than they are sent");
        } else {
            d_waiting.push_back(pdu);
        }
    }

    /// Takes a whole packet or nothing, and so stays aligned when a restart discards the buffers.
    void take(const std::uint8_t* input, int available) {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, available, d_length_tag);
        const auto first = std::min_element(tags.begin(), tags.end(), tag_t::offset_compare);
        const auto gap =
            static_cast<int>(tags.empty() ? available : first->offset - nitems_read(0));
        auto length = static_cast<long>(d_codeword_bits);
        if (!length && !gap && available && pmt::is_integer(first->value)) {
            length = pmt::to_long(first->value);
        }
        d_needed = 1;
        if (!d_codeword_bits && (length < 1 || length > long{most_bytes})) {
            if (available) {
                ++d_packets;
                drop("no tag " + pmt::symbol_to_string(d_length_tag) + " of 1 to 65535 begins it");
                consume_each(std::max(gap, 1));
            }
        } else if (available < length) {
            d_needed = static_cast<int>(length);
        } else {
            queue(pmt::cons(pmt::make_dict(), pmt::init_u8vector(length, input)));
            consume_each(static_cast<int>(length));
        }
    }

    void begin_burst() {
        for (; d_sent == d_burst.size() && !d_waiting.empty(); d_waiting.pop_front()) {
            try {
                d_burst = d_encoder.encode(pmt::u8vector_elements(pmt::cdr(d_waiting.front())));
                d_sent = 0;
                tag_start(pmt::car(d_waiting.front()));
            } catch (const std::exception& error) {
                drop(error.what());
            }
        }
    }

    void tag_start(pmt::pmt_t metadata) {
        metadata = pmt::dict_add(metadata, pmt::intern("tx_sob"), pmt::PMT_T);
        metadata = pmt::dict_add(metadata, d_length_tag, pmt::from_long(long(d_burst.size())));
        for (; !pmt::is_null(metadata); metadata = pmt::cdr(metadata)) {
            add_item_tag(0, nitems_written(0), pmt::caar(metadata), pmt::cdar(metadata));
        }
    }

    void drop(const std::string& cause) {
        ++d_failed_packets;
        d_faults.report(*d_logger, "dropped a packet: " + cause);
    }

    polarfec::BurstEncoder d_encoder;
    const std::size_t d_codeword_bits;
    const bool d_idle;
    const pmt::pmt_t d_length_tag;
    std::deque<pmt::pmt_t> d_waiting;
    std::vector<gr_complex> d_burst;
    std::size_t d_sent = 0;
    /// The input that the next packet takes, as far as is known.
    int d_needed = 1;
    std::atomic<std::uint64_t> d_packets{0}, d_failed_packets{0};
    fault_log d_faults;
};

} // namespace

burst_encoder::sptr burst_encoder::make(const std::string& modulation, double rate,
                                        double samples_per_symbol, bool idle,
                                        const std::string& length_tag) {
    polarfec_burst_encoder_options options{};
    options.modulation = modulation.c_str();
    options.rate = rate;
    options.samples_per_symbol = samples_per_symbol;
    return gnuradio::make_block_sptr<burst_encoder_impl>(options, idle, length_tag);
}

burst_encoder::sptr burst_encoder::make_bare(std::size_t codeword_bits) {
    polarfec_burst_encoder_options options{};
    options.codeword_bits = codeword_bits;
    return gnuradio::make_block_sptr<burst_encoder_impl>(options, false, "packet_len");
}

} // namespace gr::polar
