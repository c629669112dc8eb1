// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_QUEUES_H
#define INCLUDED_POLAR_QUEUES_H

#include "coders.h"

#include <cstring>
#include <deque>

// A block keeps for itself what waits at its ports. So a frame or a packet may be longer than GNU
// Radio's buffers, and no limit on the scheduler's calls can stall it.
namespace gr::polar {

/// Items that wait, such as output for which there was no room.
class item_queue {
public:
    explicit item_queue(std::size_t item_bytes) : d_item_bytes(item_bytes) {}

    std::size_t size() const { return d_end - d_first; }
    const std::uint8_t* front() const { return d_bytes.data() + d_first * d_item_bytes; }

    /// Where so many items can be written that push() then need not move.
    std::uint8_t* room(std::size_t count) {
        if (d_first != 0 && d_first >= size()) {
            std::memmove(d_bytes.data(), front(), size() * d_item_bytes);
            d_end -= std::exchange(d_first, 0);
        }
        d_bytes.resize(std::max(d_bytes.size(), (d_end + count) * d_item_bytes));
        return d_bytes.data() + d_end * d_item_bytes;
    }

    void push(const void* items, std::size_t count) {
        if (count != 0 && items != d_bytes.data() + d_end * d_item_bytes) {
            std::memmove(room(count), items, count * d_item_bytes);
        }
        d_end += count;
    }

    /// Takes out at most `count` items, and copies them unless `to` is null. Returns their number.
    std::size_t pop(std::size_t count, void* to = nullptr) {
        count = std::min(count, size());
        std::copy_n(front(), to ? count * d_item_bytes : 0, static_cast<std::uint8_t*>(to));
        d_first += count;
        return count;
    }

private:
    std::size_t d_item_bytes;
    std::vector<std::uint8_t> d_bytes;
    std::size_t d_first = 0;
    std::size_t d_end = 0;
};

/// An input: the items held from earlier calls, then those on offer, which are used where they lie.
class inlet {
public:
    explicit inlet(frame_shape frame)
        : frame(frame), need(frame.length), d_held(frame.item_bytes) {}

    std::size_t size() const { return d_held.size() + d_offered; }

    /// The frames that lie in one piece, once the last of those held is completed.
    std::size_t frames() const {
        const std::size_t piece = d_held.size() == 0 ? size() : d_held.size() + frame.length - 1;
        return std::min(piece, size()) / frame.length;
    }

    /// The items must last until hold() has taken them.
    void offer(const void* items, std::size_t first, std::size_t count) {
        d_offer = static_cast<const std::uint8_t*>(items) + first * frame.item_bytes;
        d_offered = count;
    }

    void hold(std::size_t count) {
        const std::size_t more = count - std::min(count, d_held.size());
        d_held.push(d_offer, more);
        offer(d_offer, more, d_offered - more);
    }

    /// The first `count` items.
    const std::uint8_t* view(std::size_t count) {
        return d_held.size() == 0 ? d_offer : (hold(count), d_held.front());
    }

    void drop(std::size_t count) {
        position += count;
        count -= d_held.pop(count);
        offer(d_offer, count, d_offered - count);
    }

    frame_shape frame;
    /// With fewer items than this, nothing can be done.
    std::size_t need;
    /// The items dropped so far. The tags count the same way, whatever becomes of GNU Radio's
    /// count.
    std::uint64_t position = 0;
    std::deque<tag_t> tags;
    /// Whether the last item taken was left in GNU Radio's buffer.
    bool lingers = false;

private:
    item_queue d_held;
    const std::uint8_t* d_offer = nullptr;
    std::size_t d_offered = 0;
};

} // namespace gr::polar

#endif
