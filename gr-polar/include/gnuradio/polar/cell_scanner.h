// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_CELL_SCANNER_H
#define INCLUDED_POLAR_CELL_SCANNER_H

#include <gnuradio/block.h>
#include <gnuradio/polar/api.h>

namespace gr::polar {

/// Finds the 5G synchronisation blocks of FR1 in complex samples, and decodes their MIB.
///
/// Each block leaves as a dictionary by the port `cells`, and as a PDU of its equalised symbols by
/// `symbols`. One that is surely there but does not decode leaves by `fail`.
class POLAR_API cell_scanner : virtual public gr::block {
public:
    using sptr = std::shared_ptr<cell_scanner>;

    /// `frequency` is that of the samples' centre in Hz, or 0 if it is unknown. A `live` scanner
    /// skips samples rather than hold up its source. A `thorough` one keeps searching the whole
    /// band after it has found cells.
    static sptr make(double sample_rate, double frequency = 0, bool live = false,
                     bool thorough = false);

    /// How many have come in, skipped ones included.
    virtual std::uint64_t samples() const = 0;
    virtual std::uint64_t skipped_samples() const = 0;
    /// Why it has ended before its stream, such as a lack of memory. Otherwise empty.
    virtual std::string error() const = 0;
};

} // namespace gr::polar

#endif
