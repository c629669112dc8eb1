// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_COUNTERS_H
#define INCLUDED_POLAR_COUNTERS_H

#include <atomic>
#include <cstdint>

namespace gr::polar {

/// What happened to some frames.
struct tally {
    std::uint64_t frames = 0;
    std::uint64_t failed_frames = 0;
    std::uint64_t corrected_bits = 0;
    std::uint64_t skipped_items = 0;
};

/// A coder's totals since it was made. Any thread may read them while the flowgraph runs.
class counters {
public:
    /// Frames taken in, failed ones included.
    std::uint64_t frames() const { return d_frames; }
    /// Frames that failed their check, or held a NaN or a byte that is not a bit.
    std::uint64_t failed_frames() const { return d_failed_frames; }
    /// Soft values whose sign was wrong, in the frames that did not fail. 0 for an encoder.
    std::uint64_t corrected_bits() const { return d_corrected_bits; }
    /// Items of a stream that were passed over to reach a frame tag or a packet.
    std::uint64_t skipped_items() const { return d_skipped_items; }

protected:
    void count(const tally& more) {
        d_frames += more.frames;
        d_failed_frames += more.failed_frames;
        d_corrected_bits += more.corrected_bits;
        d_skipped_items += more.skipped_items;
    }

private:
    std::atomic<std::uint64_t> d_frames{0};
    std::atomic<std::uint64_t> d_failed_frames{0};
    std::atomic<std::uint64_t> d_corrected_bits{0};
    std::atomic<std::uint64_t> d_skipped_items{0};
};

} // namespace gr::polar

#endif
