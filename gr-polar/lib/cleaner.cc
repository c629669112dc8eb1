// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>
#include <gnuradio/polar/cleaner.h>

#include "stream_end.h"

#include <polarfec/cleaner.hpp>

#include <atomic>

namespace gr::polar {
namespace {

/// The last item that came in stays unconsumed, so that the block runs until it has given all.
class cleaner_impl final : public cleaner {
    static constexpr int piece = 1 << 15;

public:
    explicit cleaner_impl(bool remove_tones)
        : gr::block("polar_cleaner", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_cleaner(remove_tones), d_cleaned(piece + 2 * polarfec::Cleaner::max_held) {}

    std::uint64_t samples() const override { return d_samples; }

    void forecast(int, gr_vector_int& required) override {
        required[0] = d_given < d_ready || source_is_done(*this) ? 1 : 2;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override {
        if (d_given == d_ready) {
            const std::size_t offered = std::min(available[0], piece);
            d_flushed = are_last_items(*this, offered);
            const auto* values = static_cast<const gr_complex*>(inputs[0]);
            d_given = 0;
            d_ready = d_cleaner.clean({values, offered - !d_flushed}, d_cleaned);
            if (d_flushed) {
                d_ready += d_cleaner.flush({&d_cleaned[d_ready], d_cleaned.size() - d_ready});
            }
            consume_each(offered - 1);
        }
        const int count = std::min<std::size_t>(room, d_ready - d_given);
        std::copy_n(&d_cleaned[d_given], count, static_cast<gr_complex*>(outputs[0]));
        d_given += count;
        d_samples += count;
        consume_each(d_flushed && d_given == d_ready);
        return count;
    }

private:
    polarfec::Cleaner d_cleaner;
    std::vector<gr_complex> d_cleaned;
    std::size_t d_ready = 0, d_given = 0;
    bool d_flushed = false;
    std::atomic<std::uint64_t> d_samples{0};
};

} // namespace

cleaner::sptr cleaner::make(bool remove_tones) {
    return gnuradio::make_block_sptr<cleaner_impl>(remove_tones);
}

} // namespace gr::polar
