// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_FRAME_STREAM_H
#define INCLUDED_POLAR_FRAME_STREAM_H

#include <gnuradio/block.h>

#include "queues.h"

namespace gr::polar {

/// Where the frames of a stream's first input start. Without a tag, they follow its first item.
struct framing {
    /// Frames start at the first tag with this key, and again at every later one.
    std::string frame_tag = "";
    /// Or else the stream is a tagged stream with this key.
    std::string length_tag = "";
    /// Whether the end of such a packet is padded with zeros to a frame, or skipped.
    bool pads = false;
};

/// The scheduling, the framing and the tags of every block that takes a stream of frames. It works
/// on every whole frame that is waiting, and waits for no more than one.
class frame_stream : virtual public gr::block, public scorekeeper {
public:
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

protected:
    /// It asks for an input buffer in which `batch` frames can wait, and takes them at once.
    frame_stream(const coder& shapes, const framing& framing, std::size_t batch = 1);

    /// Passes on frames. Unless the last is padded, the first input's `items` fill them.
    virtual void convert(const gr_vector_const_void_star& inputs, std::size_t frames,
                         std::size_t items) = 0;
    /// Takes what it can from the front of the inlets. False if one has less than it needs.
    virtual bool step();
    /// Called before a stream, and when it has ended.
    virtual void begin() {}
    virtual void end() {}

    /// The items that every inlet has.
    std::size_t common_size() const;
    const gr_vector_const_void_star& view(std::size_t items);

    /// These tag the frame that is pushed next, on one output or all.
    void tag(unsigned port, const pmt::pmt_t& key, const pmt::pmt_t& value);
    void tag(const pmt::pmt_t& key, const pmt::pmt_t& value);
    void tag_certainty(double confidence, double evidence);
    /// Moves to it the tags of the `items` that lie `distance` after the first inlet's front.
    void move_tags(std::int64_t distance, std::size_t items);

    const std::vector<frame_shape> d_inputs;
    const std::vector<frame_shape> d_outputs;
    const pmt::pmt_t d_length_key;
    std::vector<inlet> d_inlets;
    std::vector<item_queue> d_outlets;

private:
    std::size_t take_in(unsigned port, std::size_t frames, int available, const void* items);
    std::size_t backlog() const;
    bool step_through_frames();
    bool step_through_packets();
    std::size_t distance_to_break();
    void advance(std::size_t items);
    void skip(std::size_t items, const std::string& cause = "");

    const pmt::pmt_t d_frame_key;
    const bool d_pads;
    const std::size_t d_batch;
    /// The scheduler gives one figure for the room in all outputs.
    std::size_t d_longest_output = 1;

    /// Tells a new stream from one that goes on after lock() and unlock().
    std::weak_ptr<buffer_reader> d_reader;
    bool d_is_starved = true;
    bool d_has_ended = false;
    bool d_has_start = false;

    gr_vector_const_void_star d_views;
    std::vector<std::uint8_t> d_padded;
    std::vector<tag_t> d_new_tags;
    tag_t d_tag;
};

} // namespace gr::polar

#endif
