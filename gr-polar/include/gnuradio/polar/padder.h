// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_PADDER_H
#define INCLUDED_POLAR_PADDER_H

#include <gnuradio/block.h>
#include <gnuradio/polar/api.h>

namespace gr::polar {

/// Puts zeros before and after a stream of complex samples, to push it through filters and queues.
class POLAR_API padder : virtual public gr::block {
public:
    using sptr = std::shared_ptr<padder>;

    /// With a `sample_rate` it goes on with zeros until a radio of that rate has sent all those.
    static sptr make(std::uint64_t before, std::uint64_t after, double sample_rate = 0);

    /// Whether it has come to its end, rather than been stopped.
    virtual bool sent_all() const = 0;
};

} // namespace gr::polar

#endif
