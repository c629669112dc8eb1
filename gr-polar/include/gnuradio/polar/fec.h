// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_FEC_H
#define INCLUDED_POLAR_FEC_H

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/polar/api.h>
#include <gnuradio/polar/code.h>
#include <gnuradio/polar/counters.h>

namespace gr::polar {

/// An encoder for GNU Radio's FEC API wrappers. Each wrapper needs one of its own.
///
/// A packet may hold any whole number of frames; one shorter than a frame is padded with zeros,
/// if k is at most 12000.
/// A frame that holds a byte other than 0 or 1 is logged, counted and sent as zeros.
class POLAR_API fec_encoder : public fec::generic_encoder, virtual public counters {
public:
    using sptr = std::shared_ptr<fec_encoder>;

    /// With `is_packed`, input and output are bytes, most significant bit first.
    static sptr make(const code& code, bool is_packed = false);

protected:
    fec_encoder() : fec::generic_encoder("polar_encoder") {}
};

/// A decoder for GNU Radio's FEC API wrappers. Each wrapper needs one of its own.
///
/// The FEC API cannot mark a frame: a failed one gives its best guess and shows in the counters.
class POLAR_API fec_decoder : public fec::generic_decoder, virtual public counters {
public:
    using sptr = std::shared_ptr<fec_decoder>;

    static sptr make(const code& code, const decoder_options& options = {});

protected:
    fec_decoder() : fec::generic_decoder("polar_decoder") {}
};

} // namespace gr::polar

#endif
