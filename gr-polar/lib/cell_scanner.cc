// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>
#include <gnuradio/polar/cell_scanner.h>

#include "backlog.h"
#include "stream_end.h"

#include <polarfec/cells.hpp>

#include <atomic>
#include <thread>

namespace gr::polar {
namespace {

pmt::pmt_t describe(const polarfec::CellBlock& block) {
    pmt::pmt_t fields = pmt::make_dict();
    const auto add = [&](const char* key, const pmt::pmt_t& value) {
        fields = pmt::dict_add(fields, pmt::intern(key), value);
    };
    const auto add_number = [&](const char* key, long value) { add(key, pmt::from_long(value)); };

    add_number("cell", block.cell);
    add("offset", pmt::from_double(block.offset));
    add_number("spacing", block.spacing);
    add("time", pmt::from_double(block.time));
    add("swapped", pmt::from_bool(block.swapped));
    if (block.frequency) {
        add("frequency", pmt::from_double(block.frequency));
    }
    if (block.gscn) {
        add_number("gscn", block.gscn);
        add("oscillator_ppm", pmt::from_double(block.oscillator_ppm));
    }
    if (block.decoded) {
        add_number("block", block.block);
        add("snr", pmt::from_double(block.snr));
        add_number("combined", block.combined);
        add_number("mib", block.mib);
        add_number("frame", block.frame);
        add_number("half_frame", block.half_frame);
        add_number("common_spacing", block.common_spacing);
        add_number("k_ssb", block.k_ssb);
        add_number("dmrs_type_a_position", block.dmrs_type_a_position);
        add_number("coreset_zero", block.coreset_zero);
        add_number("search_space_zero", block.search_space_zero);
        add("barred", pmt::from_bool(block.barred));
        add("intra_frequency_reselection", pmt::from_bool(block.intra_frequency_reselection));
    }
    return fields;
}

class cell_scanner_impl final : public cell_scanner {
public:
    cell_scanner_impl(double sample_rate, double frequency, bool live, bool thorough)
        : gr::block("polar_cell_scanner", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(0, 0, 0)),
          d_scanner({0, sample_rate, frequency, thorough, true}), d_live(live),
          d_backlog_samples(std::min(sample_rate / 2, 0x1p23)) {
        for (const auto& port : {d_cells_port, d_symbols_port, d_fail_port}) {
            message_port_register_out(port);
        }
    }

    ~cell_scanner_impl() override { end_worker(true); }

    std::uint64_t samples() const override { return d_samples; }
    std::uint64_t skipped_samples() const override { return d_skipped; }
    std::string error() const override { return d_failed ? d_error : ""; }

    bool start() override {
        const auto work = [this] {
            while (const auto piece = d_backlog->take()) {
                scan(piece->position, piece->values);
            }
        };
        if (d_live) {
            guarded([&] {
                d_backlog.emplace(d_backlog_samples);
                d_worker = std::thread([this, work] { guarded(work); });
            });
        }
        return true;
    }

    bool stop() override {
        end_worker(true);
        return true;
    }

    void forecast(int, gr_vector_int& required) override {
        required[0] = source_is_done(*this) ? 1 : 2;
    }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override {
        const bool last = are_last_items(*this, available[0]);
        const std::size_t count = available[0] - !last;
        const auto* values = static_cast<const gr_complex*>(inputs[0]);
        guarded([&] {
            if (!d_live) {
                scan(d_samples, {values, count});
            } else if (count && !d_backlog->offer(d_samples, values, count)) {
                note_skipped(count);
            }
            if (last) {
                end_worker(false);
                publish(d_scanner.flush());
                d_scanned = 0; // so that a second run counts on from the first
            }
        });
        d_samples += count;
        consume_each(count);
        return last || d_failed ? WORK_DONE : 0;
    }

private:
    /// An exception that left a thread would end the process. After the first, nothing more runs.
    template <class Call>
    void guarded(Call call) {
        try {
            if (!d_failed) {
                call();
            }
        } catch (const std::exception& error) {
            std::call_once(d_first_error, [&] {
                d_error = error.what();
                d_failed = true;
                d_logger->error("has ended: {:s}", d_error);
            });
        }
    }

    void scan(std::uint64_t position, polarfec::Span<const gr_complex> values) {
        if (position != d_scanned) {
            publish(d_scanner.skip(position - d_scanned));
        }
        publish(d_scanner.receive(values));
        d_scanned = position + values.size();
    }

    void publish(const std::vector<polarfec::CellBlock>& blocks) {
        for (const auto& block : blocks) {
            const pmt::pmt_t fields = describe(block);
            message_port_pub(block.decoded ? d_cells_port : d_fail_port, fields);
            if (block.decoded) {
                const auto* symbols = reinterpret_cast<const gr_complex*>(block.symbols);
                const auto vector = pmt::init_c32vector(block.symbols_len / 2, symbols);
                message_port_pub(d_symbols_port, pmt::cons(fields, vector));
            }
        }
    }

    void note_skipped(std::size_t count) {
        d_skipped += count;
        if (d_skipped >= d_next_warning) {
            d_next_warning = 4 * std::max<std::uint64_t>(d_skipped, d_backlog_samples);
            d_logger->warn("cannot keep up, and skips samples ({:d} so far)", d_skipped.load());
        }
    }

    void end_worker(bool at_once) {
        if (d_worker.joinable()) {
            d_backlog->close(at_once);
            d_worker.join();
        }
    }

    const pmt::pmt_t d_cells_port = pmt::intern("cells"), d_symbols_port = pmt::intern("symbols"),
                     d_fail_port = pmt::intern("fail");
    polarfec::CellScanner d_scanner;
    std::uint64_t d_scanned = 0;
    const bool d_live;
    const std::size_t d_backlog_samples;
    std::optional<backlog> d_backlog;
    std::thread d_worker;
    std::atomic<std::uint64_t> d_samples{0}, d_skipped{0};
    std::uint64_t d_next_warning = 0;
    std::once_flag d_first_error;
    std::string d_error;
    std::atomic<bool> d_failed{false};
};

} // namespace

cell_scanner::sptr cell_scanner::make(double sample_rate, double frequency, bool live,
                                      bool thorough) {
    return gnuradio::make_block_sptr<cell_scanner_impl>(sample_rate, frequency, live, thorough);
}

} // namespace gr::polar
