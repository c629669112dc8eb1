// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_BURST_H
#define INCLUDED_POLAR_BURST_H

#include <gnuradio/block.h>
#include <gnuradio/polar/api.h>
#include <polarfec.h>

namespace gr::polar {

/// Turns each packet of 1 to 65535 bytes into one burst of complex samples within ±1.
///
/// Packets come as PDUs on the port `in`, or as a tagged stream of bytes. A burst's first sample
/// has the tags `tx_sob` and `length_tag` and the PDU's metadata, and its last `tx_eob`.
class POLAR_API burst_encoder : virtual public gr::block {
public:
    using sptr = std::shared_ptr<burst_encoder>;

    /// With `idle` it sends zeros while no packet waits, so that the stream never pauses.
    static sptr make(const std::string& modulation = "qpsk", double rate = 0.5,
                     double samples_per_symbol = 4, bool idle = false,
                     const std::string& length_tag = "packet_len");
    /// The bare bursts of link.Modulator: its input is codewords, one bit a byte.
    static sptr make_bare(std::size_t codeword_bits);

    /// Packets taken in, failed ones included.
    virtual std::uint64_t packets() const = 0;
    /// Those that it logged and dropped: no bytes, too many, or a full queue.
    virtual std::uint64_t failed_packets() const = 0;
};

/// The library's counts, and what the packets have shown.
struct burst_status : polarfec_burst_counts {
    /// Of all packets: the bits sent, and those that were wrong before decoding.
    std::uint64_t code_bits, corrected_bits;
    /// Their ratio in the last 100 packets.
    double bit_error_rate;
    /// Whether the last had I and Q swapped.
    bool swapped;
};

/// Finds the bursts in complex samples, and gives each payload as a PDU on the port `out`.
///
/// Its optional output has the equalised symbols, of lost bursts too.
class POLAR_API burst_decoder : virtual public gr::block {
public:
    using sptr = std::shared_ptr<burst_decoder>;

    /// It looks for carriers within `max_offset` symbol rates of the centre.
    static sptr make(double samples_per_symbol = 4, double max_offset = 1);
    /// For the bare bursts of link.Demodulator: its output is their soft bits, positive for 1.
    static sptr make_bare(std::size_t codeword_bits, double samples_per_symbol = 4);

    virtual burst_status status() const = 0;
};

} // namespace gr::polar

#endif
