// The 5G cell scanner. Include <polarfec.hpp>.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef POLARFEC_CELLS_HPP
#define POLARFEC_CELLS_HPP

#include <polarfec/base.hpp>

#include <complex>

namespace polarfec {

using CellBlock = polarfec_cell_block;

/// Finds the synchronisation blocks in a stream of samples. Movable; serves one thread at a time.
class CellScanner {
public:
    /// `frequency` is that of the samples' centre in Hz, or 0 if it is unknown.
    explicit CellScanner(double sample_rate, double frequency = 0)
        : CellScanner(polarfec_cell_scanner_options{0, sample_rate, frequency, false, false}) {}

    /// Sets `size` for you.
    explicit CellScanner(polarfec_cell_scanner_options options) {
        options.size = sizeof options;
        polarfec_cell_scanner* scanner = nullptr;
        detail::passed(polarfec_cell_scanner_new(&options, &scanner));
        scanner_.reset(scanner);
    }

    /// The blocks that it has found since the last call.
    std::vector<CellBlock> receive(Span<const std::complex<float>> samples) {
        const Span<const float> floats = as_floats(samples);
        return blocks(polarfec_cell_receive(get(), floats.data(), floats.size()));
    }

    /// Says that `count` samples were lost here, and gives the blocks before them.
    std::vector<CellBlock> skip(std::uint64_t count) {
        return blocks(polarfec_cell_skip(get(), count));
    }

    /// Ends the stream, and gives its last blocks.
    std::vector<CellBlock> flush() { return blocks(polarfec_cell_flush(get())); }

    /// The C handle, which this object still owns.
    polarfec_cell_scanner* get() noexcept { return scanner_.get(); }

private:
    std::vector<CellBlock> blocks(polarfec_status status) {
        detail::passed(status);
        std::vector<CellBlock> all;
        for (CellBlock next; detail::passed(polarfec_cell_next_block(get(), &next));) {
            all.push_back(next);
        }
        return all;
    }

    detail::Handle<polarfec_cell_scanner, polarfec_cell_scanner_free> scanner_;
};

/// The frequencies, in Hz, between which the blocks of a band such as "n78" lie.
inline std::pair<double, double> cell_band(const std::string& name) {
    std::pair<double, double> band;
    detail::passed(polarfec_cell_band(name.c_str(), &band.first, &band.second));
    return band;
}

/// The fewest frequencies to tune a radio to, so that it hears each point of the raster in a range.
inline std::vector<double> cell_sweep(std::pair<double, double> frequencies, double sample_rate) {
    std::vector<double> tunings(POLARFEC_MAX_CELL_SWEEP);
    std::size_t count = 0;
    detail::passed(polarfec_cell_sweep(frequencies.first, frequencies.second, sample_rate,
                                       tunings.data(), tunings.size(), &count));
    tunings.resize(count);
    return tunings;
}

} // namespace polarfec

#endif // POLARFEC_CELLS_HPP
