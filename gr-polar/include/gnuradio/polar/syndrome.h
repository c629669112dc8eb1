// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_SYNDROME_H
#define INCLUDED_POLAR_SYNDROME_H

#include <gnuradio/block.h>
#include <gnuradio/polar/api.h>
#include <gnuradio/polar/code.h>
#include <gnuradio/polar/counters.h>

namespace gr::polar {

/// Compresses each n source bits to a syndrome of n - k bits, one bit a byte.
///
/// A frame that holds a byte other than 0 or 1 is logged, counted and sent as zeros, so that the
/// syndromes stay in step with the receiver's side information.
class POLAR_API syndrome_encoder : virtual public gr::block, virtual public counters {
public:
    using sptr = std::shared_ptr<syndrome_encoder>;

    static sptr make(const code& code);
};

/// Recovers n source bits from n floats of side information (input 0) and their syndrome (input 1).
///
/// The first bit of every frame carries the tag `polar_ok`, true if the frame passed its check,
/// and with `confidence` the tags `polar_confidence` and `polar_evidence`.
class POLAR_API syndrome_decoder : virtual public gr::block, virtual public counters {
public:
    using sptr = std::shared_ptr<syndrome_decoder>;

    static sptr make(const code& code, const decoder_options& options = {},
                     bool drop_failed = false);
};

} // namespace gr::polar

#endif
