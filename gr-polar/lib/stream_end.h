// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_STREAM_END_H
#define INCLUDED_POLAR_STREAM_END_H

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

// GNU Radio calls stop() when the blocks downstream may already have ended. A block with something
// left to give must therefore hold input back, and look for the end of its stream itself.
namespace gr::polar {

/// Whether the block that feeds this one has finished.
inline bool source_is_done(const gr::block& block, int port = 0) {
    return block.detail()->input(port)->done();
}

/// Whether these items, which general_work() was offered, are the last of the stream.
inline bool are_last_items(const gr::block& block, int offered, int port = 0) {
    const auto reader = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == offered;
}

} // namespace gr::polar

#endif
