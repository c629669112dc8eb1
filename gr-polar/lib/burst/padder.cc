// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>
#include <gnuradio/polar/padder.h>

#include "stream_end.h"

#include <atomic>
#include <chrono>
#include <optional>
#include <thread>

namespace gr::polar {
namespace {

class padder_impl final : public padder {
public:
    padder_impl(std::uint64_t before, std::uint64_t after, double sample_rate)
        : gr::block("polar_padder", io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_before(before), d_after(after), d_rate(sample_rate),
          d_period(sample_rate > 0 ? slowest_crystal / sample_rate : 0) {
        declare_sample_delay(static_cast<unsigned>(before));
    }

    bool sent_all() const override { return d_sent_all; }

    bool start() override {
        d_end.reset();
        d_sent_all = false;
        return true;
    }

    void forecast(int, gr_vector_int& required) override { required[0] = !source_is_done(*this); }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override {
        auto* output = static_cast<gr_complex*>(outputs[0]);
        if (available[0] == 0) {
            return are_last_items(*this, 0) ? lead_out(output, room) : 0;
        }
        int count = std::min(room, available[0]);
        if (nitems_written(0) < d_before) {
            count = zeros(output, room, d_before - nitems_written(0));
        } else {
            std::copy_n(static_cast<const gr_complex*>(inputs[0]), count, output);
            consume_each(count);
        }
        // A radio's queue has no way to be asked, but it empties by the clock.
        d_due = std::max(d_due, now()) + count * d_period;
        return count;
    }

private:
    static constexpr double slowest_crystal = 1.0001;

    /// When the input ended, and how many samples had gone out by then.
    struct end {
        double time;
        std::uint64_t samples;
    };

    static double now() {
        using namespace std::chrono;
        return duration<double>(steady_clock::now().time_since_epoch()).count();
    }

    static int zeros(gr_complex* output, int room, std::uint64_t wanted) {
        const auto count = static_cast<int>(std::min<std::uint64_t>(room, wanted));
        std::fill_n(output, count, gr_complex());
        return count;
    }

    /// Zeros keep flowing while it waits, which shows that the radio still takes them.
    int lead_out(gr_complex* output, int room) {
        d_end = d_end.value_or(end{now(), nitems_written(0)});
        const std::uint64_t sent = nitems_written(0) - d_end->samples;
        if (sent < d_after) {
            return zeros(output, room, d_after - sent);
        }
        if (now() >= d_due + d_after * d_period) {
            d_sent_all = true;
            return WORK_DONE;
        }
        const auto wanted = static_cast<std::uint64_t>((now() - d_end->time) * d_rate);
        if (wanted < sent + room) {
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
        return zeros(output, room, std::max(wanted, sent) - sent);
    }

    const std::uint64_t d_before, d_after;
    const double d_rate, d_period;
    /// When the last sample of the input will have left the antenna.
    double d_due = 0;
    std::optional<end> d_end;
    std::atomic<bool> d_sent_all{false};
};

} // namespace

padder::sptr padder::make(std::uint64_t before, std::uint64_t after, double sample_rate) {
    return gnuradio::make_block_sptr<padder_impl>(before, after, sample_rate);
}

} // namespace gr::polar
