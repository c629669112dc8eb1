// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_stream.h"

#include "stream_end.h"

namespace gr::polar {
namespace {

/// The most items of a tagged stream's packet, on any port.
constexpr std::size_t max_packet_items = std::size_t{1} << 26;
constexpr std::size_t nowhere = SIZE_MAX;

/// The length that a tag gives, or 0 if it gives none that we can use.
std::size_t length_in(const tag_t& tag, std::size_t most) {
    // A negative length wraps around, and so is too long.
    const std::uint64_t length = pmt::is_uint64(tag.value)    ? pmt::to_uint64(tag.value)
                                 : pmt::is_integer(tag.value) ? pmt::to_long(tag.value)
                                                              : 0;
    return length <= most ? length : 0;
}

} // namespace

frame_stream::frame_stream(const coder& shapes, const framing& framing, std::size_t batch)
    : d_inputs(shapes.inputs), d_outputs(shapes.outputs), d_length_key(key(framing.length_tag)),
      d_frame_key(d_length_key ? nullptr : key(framing.frame_tag)), d_pads(framing.pads),
      d_batch(batch) {
    for (unsigned port = 0; port < d_outputs.size(); ++port) {
        d_longest_output = std::max(d_longest_output, d_outputs[port].length);
        // GNU Radio fills only half of a buffer at a time.
        set_min_output_buffer(port, static_cast<long>(2 * d_outputs[port].length));
    }
    // GNU Radio sizes the input's buffer by this rate, and with our own forecast and tag
    // propagation uses it for nothing else, unless there is no output.
    set_relative_rate(1, d_outputs.empty() ? 1 : batch * d_inputs[0].length);
    set_tag_propagation_policy(TPP_CUSTOM);
    d_tag.srcid = no;
}

bool frame_stream::start() {
    if (d_has_ended || d_reader.lock() != detail()->input(0)) {
        d_reader = detail()->input(0);
        d_inlets = std::vector<inlet>(d_inputs.begin(), d_inputs.begin() + detail()->ninputs());
        d_has_ended = d_has_start = false;
        begin();
    }
    // unlock() empties the buffers too, and takes the tags of what waits for room in them.
    for (inlet& in : d_inlets) {
        in.lingers = false;
    }
    d_outlets.clear();
    for (const frame_shape& output : d_outputs) {
        d_outlets.emplace_back(output.item_bytes);
    }
    return true;
}

void frame_stream::forecast(int, gr_vector_int& required) {
    for (unsigned port = 0; port < required.size(); ++port) {
        const inlet& in = d_inlets[port];
        const bool waits = d_is_starved && in.size() < in.need && backlog() == 0;
        required[port] = in.lingers + (waits && (d_has_ended || !source_is_done(*this, port)));
    }
}

int frame_stream::general_work(int room, gr_vector_int& available,
                               gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) {
    const std::size_t frames = backlog() > 0 ? 0 : std::max(room / d_longest_output, d_batch);
    gr_vector_int seen(inputs.size());
    for (unsigned port = 0; port < inputs.size(); ++port) {
        seen[port] = take_in(port, frames, available[port], inputs[port]);
    }
    d_is_starved = false;
    while (!d_is_starved && backlog() < static_cast<std::size_t>(room)) {
        d_is_starved = !step();
    }
    for (unsigned port = 0; port < inputs.size(); ++port) {
        inlet& in = d_inlets[port];
        in.hold(in.size());
        if (d_is_starved && in.size() < in.need && are_last_items(*this, seen[port], port) &&
            !std::exchange(d_has_ended, true)) {
            end();
        }
    }
    for (unsigned port = 0; port < inputs.size(); ++port) {
        // The scheduler ends a block without outputs as soon as its input is empty and done.
        d_inlets[port].lingers = outputs.empty() && seen[port] > 0 && !d_has_ended;
        consume(port, seen[port] - d_inlets[port].lingers);
    }
    for (unsigned port = 0; port < outputs.size(); ++port) {
        produce(port, static_cast<int>(d_outlets[port].pop(room, outputs[port])));
    }
    return outputs.empty() ? 0 : WORK_CALLED_PRODUCE;
}

/// Fills an inlet up to so many frames, and returns how far that is into the buffer.
std::size_t frame_stream::take_in(unsigned port, std::size_t frames, int available,
                                  const void* items) {
    inlet& in = d_inlets[port];
    const std::size_t full = frames == 0 ? 0 : std::max(in.need, frames * in.frame.length);
    const std::size_t wanted = full - std::min(full, in.size());
    const std::size_t end = std::min<std::size_t>(available, in.lingers + wanted);
    get_tags_in_window(d_new_tags, port, in.lingers, end);
    for (const tag_t& tag : d_new_tags) {
        in.tags.emplace_back(tag).offset +=
            in.position + in.size() - nitems_read(port) - in.lingers;
    }
    in.offer(items, in.lingers, end - in.lingers);
    return end;
}

std::size_t frame_stream::backlog() const {
    std::size_t most = 0;
    for (const item_queue& outlet : d_outlets) {
        most = std::max(most, outlet.size());
    }
    return most;
}

std::size_t frame_stream::common_size() const {
    return std::min(d_inlets.front().size(), d_inlets.back().size());
}

/// `items` counts those of the first inlet, here and below. The other keeps in proportion.
const gr_vector_const_void_star& frame_stream::view(std::size_t items) {
    d_views.clear();
    for (inlet& in : d_inlets) {
        d_views.push_back(in.view(items * in.frame.length / d_inputs[0].length));
    }
    return d_views;
}

void frame_stream::advance(std::size_t items) {
    for (inlet& in : d_inlets) {
        in.drop(items * in.frame.length / d_inputs[0].length);
        while (!in.tags.empty() && in.tags.front().offset < in.position) {
            in.tags.pop_front();
        }
    }
}

void frame_stream::skip(std::size_t items, const std::string& cause) {
    count({0, 0, 0, items});
    advance(items);
    if (!cause.empty()) {
        d_faults.report(*d_logger, "skipped " + cause);
    }
}

bool frame_stream::step() { return d_length_key ? step_through_packets() : step_through_frames(); }

bool frame_stream::step_through_frames() {
    const std::size_t length = d_inputs[0].length;
    const std::size_t run = d_frame_key ? distance_to_break() : nowhere;
    if (run < length || (d_frame_key && !d_has_start)) {
        const std::size_t items = std::min(run, common_size());
        skip(items);
        return items > 0;
    }
    const std::size_t frames =
        std::min({run / length, d_inlets.front().frames(), d_inlets.back().frames()});
    if (frames > 0) {
        convert(view(frames * length), frames, frames * length);
        advance(frames * length);
    }
    return frames > 0;
}

/// The items before the first frame tag that is out of step with the frames.
std::size_t frame_stream::distance_to_break() {
    const inlet& in = d_inlets[0];
    for (const tag_t& tag : in.tags) {
        if (tag.key == d_frame_key) {
            const std::size_t distance = tag.offset - in.position;
            d_has_start = d_has_start || distance == 0;
            if (!d_has_start || distance % in.frame.length != 0) {
                return distance;
            }
        }
    }
    return nowhere;
}

bool frame_stream::step_through_packets() {
    inlet& in = d_inlets[0];
    // In frames on both sides, so that a low rate cannot blow a packet up.
    const std::size_t length = in.frame.length;
    const std::size_t most = max_packet_items / std::max(length, d_longest_output) * length;
    const tag_t* opening = nullptr;
    std::size_t next = nowhere;
    for (auto tag = in.tags.begin(); tag != in.tags.end() && next == nowhere; ++tag) {
        if (tag->key == d_length_key && tag->offset != in.position) {
            next = tag->offset - in.position;
        } else if (tag->key == d_length_key && (!opening || length_in(*tag, most) != 0)) {
            opening = &*tag; // An empty packet leaves its tag on the first item of the next.
        }
    }
    const std::size_t items = opening ? length_in(*opening, most) : 0;
    in.need = std::max<std::size_t>(items, 1);
    if (in.size() < std::min(in.need, next)) {
        return false;
    }
    if (items == 0 || next < items) {
        const std::string tag = "tag '" + pmt::symbol_to_string(d_length_key) + "' ";
        skip(std::min(next, in.size()),
             !opening     ? "items that no " + tag + "puts in a packet"
             : items == 0 ? "a packet whose " + tag + "is " +
                                pmt::write_string(opening->value).substr(0, 40) +
                                ", not a length of 1 to " + std::to_string(most)
                          : "a packet whose " + tag + "says " + std::to_string(items) +
                                " items, as the next began after " + std::to_string(next));
        return true;
    }

    const std::size_t used = d_pads ? items : items - items % length;
    const std::size_t frames = (used + length - 1) / length;
    view(used);
    if (used % length != 0) {
        d_padded.assign(in.view(used), in.view(used) + used * in.frame.item_bytes);
        d_padded.resize(frames * in.frame.bytes());
        d_views[0] = d_padded.data();
    }
    if (frames > 0) {
        convert(d_views, frames, used);
    }
    advance(used);
    if (used < items) {
        skip(items - used, "the end of a packet of " + std::to_string(items) +
                               " items, which are not whole frames of " + std::to_string(length));
    }
    return true;
}

void frame_stream::tag(unsigned port, const pmt::pmt_t& key, const pmt::pmt_t& value) {
    d_tag.offset = nitems_written(port) + d_outlets[port].size();
    d_tag.key = key;
    d_tag.value = value;
    add_item_tag(port, d_tag);
}

void frame_stream::tag(const pmt::pmt_t& key, const pmt::pmt_t& value) {
    for (unsigned port = 0; port < d_outlets.size(); ++port) {
        tag(port, key, value);
    }
}

void frame_stream::tag_certainty(double confidence, double evidence) {
    tag(confidence_key, pmt::from_double(confidence));
    tag(evidence_key, pmt::from_double(evidence));
}

void frame_stream::move_tags(std::int64_t distance, std::size_t items) {
    for (inlet& in : d_inlets) {
        if (in.tags.empty()) {
            continue;
        }
        const std::int64_t length = in.frame.length, first = d_inputs[0].length;
        const std::uint64_t start = in.position + distance * length / first;
        for (; !in.tags.empty() && in.tags[0].offset < start + items * length / first;
             in.tags.pop_front()) {
            tag_t& tag = in.tags[0];
            const std::uint64_t within = tag.offset - start;
            const bool moves = tag.offset >= start && tag.key != d_length_key;
            for (unsigned port = 0; moves && port < d_outlets.size(); ++port) {
                // Rounding down keeps the tag inside its frame.
                tag.offset = nitems_written(port) + d_outlets[port].size() +
                             within * d_outputs[port].length / length;
                add_item_tag(port, tag);
            }
        }
    }
}

} // namespace gr::polar
