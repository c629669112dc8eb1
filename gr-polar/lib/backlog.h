// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_BACKLOG_H
#define INCLUDED_POLAR_BACKLOG_H

#include <gnuradio/gr_complex.h>

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <vector>

namespace gr::polar {

/// Samples on their way from a thread that must not wait to one that may be too slow.
class backlog {
public:
    struct piece {
        std::uint64_t position;
        std::vector<gr_complex> values;
    };

    explicit backlog(std::size_t capacity) : d_capacity(capacity) {}

    /// Returns false if it skips the samples. Once full it skips until it is empty, since a few
    /// long stretches hold more whole blocks than many short ones.
    bool offer(std::uint64_t position, const gr_complex* values, std::size_t count) {
        const std::lock_guard lock(d_mutex);
        d_skipping = d_held && (d_skipping || d_held + count > d_capacity);
        if (!d_skipping) {
            d_pieces.push_back({position, {values, values + count}});
            d_held += count;
            d_changed.notify_one();
        }
        return !d_skipping;
    }

    /// Waits for a piece. Gives none once it is closed and empty.
    std::optional<piece> take() {
        std::unique_lock lock(d_mutex);
        d_changed.wait(lock, [&] { return d_closed || !d_pieces.empty(); });
        if (d_pieces.empty()) {
            return std::nullopt;
        }
        piece next = std::move(d_pieces.front());
        d_pieces.pop_front();
        d_held -= next.values.size();
        return next;
    }

    void close(bool discard) {
        const std::lock_guard lock(d_mutex);
        d_closed = true;
        if (discard) {
            d_pieces.clear();
        }
        d_changed.notify_one();
    }

private:
    const std::size_t d_capacity;
    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<piece> d_pieces;
    std::size_t d_held = 0;
    bool d_skipping = false, d_closed = false;
};

} // namespace gr::polar

#endif
