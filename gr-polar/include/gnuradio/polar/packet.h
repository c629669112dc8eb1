// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_PACKET_H
#define INCLUDED_POLAR_PACKET_H

#include <gnuradio/block.h>
#include <gnuradio/polar/api.h>
#include <gnuradio/polar/code.h>
#include <gnuradio/polar/counters.h>

namespace gr::polar {

/// The longest payload of a packet.
inline constexpr std::size_t max_packet_bytes = POLARFEC_MAX_PACKET_BYTES;
/// The most code bits in a packet. Only codes of a rate below 1/127 can reach it.
inline constexpr std::size_t max_packet_length = std::size_t{1} << 26;

/// The number of code bits, and so of soft values, that carry a payload. Throws past the limits.
POLAR_API std::size_t packet_length(const code& code, std::size_t payload_bytes);

/// What the two packet blocks share: the message ports `in`, `out` and `fail`, and counters.
///
/// A PDU leaves by `out` or by `fail`, with its metadata. On `fail` it has the vector that it came
/// with, and `polar_error` is the symbol `type`, `length` or `check`.
class POLAR_API packet_block : virtual public gr::block, virtual public counters {
public:
    /// Messages taken in, failed ones included.
    virtual std::uint64_t packets() const = 0;
    /// Messages sent to `fail`.
    virtual std::uint64_t failed_packets() const = 0;
};

/// Turns a PDU of bytes into a PDU of code bits, one bit a byte, over as many frames as it needs.
class POLAR_API packet_encoder : public packet_block {
public:
    using sptr = std::shared_ptr<packet_encoder>;

    static sptr make(const code& code);
};

/// Turns a PDU with one packet's soft values (f32, s16, s8 or u8) into a PDU of its payload.
///
/// Adds `polar_ok`, `polar_frames`, `polar_failed_frames` and `polar_corrected_bits` to the
/// metadata, and with `confidence` also `polar_confidence` and `polar_evidence`.
class POLAR_API packet_decoder : public packet_block {
public:
    using sptr = std::shared_ptr<packet_decoder>;

    static sptr make(const code& code, const decoder_options& options = {});
};

} // namespace gr::polar

#endif
