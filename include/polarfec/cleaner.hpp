// The cleaner of samples. Include <polarfec.hpp>.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef POLARFEC_CLEANER_HPP
#define POLARFEC_CLEANER_HPP

#include <polarfec/base.hpp>

#include <complex>

namespace polarfec {

/// Takes NaNs, impulses, DC and steady tones out of a stream. Movable; serves one thread at a time.
class Cleaner {
public:
    /// It holds back fewer samples than this.
    enum : std::size_t { max_held = POLARFEC_CLEANER_MAX_HELD / 2 };

    explicit Cleaner(bool remove_tones = true) {
        polarfec_cleaner* cleaner = nullptr;
        detail::passed(polarfec_cleaner_new(remove_tones, &cleaner));
        cleaner_.reset(cleaner);
    }

    /// Takes the next samples, writes those that are ready, and returns their number. `cleaned`
    /// needs room for `max_held` more than there are samples.
    std::size_t clean(Span<const std::complex<float>> samples, Span<std::complex<float>> cleaned) {
        const Span<const float> in = as_floats(samples);
        const Span<float> out = as_floats(cleaned);
        std::size_t written = 0;
        detail::passed(
            polarfec_clean(get(), in.data(), in.size(), out.data(), out.size(), &written));
        return written;
    }

    /// The same for the samples that it has held back. The next ones start a new stream.
    std::size_t flush(Span<std::complex<float>> cleaned) {
        const Span<float> out = as_floats(cleaned);
        std::size_t written = 0;
        detail::passed(polarfec_cleaner_flush(get(), out.data(), out.size(), &written));
        return written;
    }

    /// The C handle, which this object still owns.
    polarfec_cleaner* get() noexcept { return cleaner_.get(); }

private:
    detail::Handle<polarfec_cleaner, polarfec_cleaner_free> cleaner_;
};

} // namespace polarfec

#endif // POLARFEC_CLEANER_HPP
