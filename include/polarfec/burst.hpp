// The burst modem. Include <polarfec.hpp>.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef POLARFEC_BURST_HPP
#define POLARFEC_BURST_HPP

#include <polarfec/base.hpp>

#include <complex>

namespace polarfec {

/// A polarfec_burst_packet that owns what it holds.
struct BurstPacket {
    explicit BurstPacket(const polarfec_burst_packet& lent)
        : payload(lent.payload, lent.payload + lent.payload_len),
          soft(lent.soft, lent.soft + lent.soft_len), start(lent.start), samples(lent.samples),
          snr_db(lent.snr_db), frequency_offset(lent.frequency_offset), modulation(lent.modulation),
          rate(lent.rate), code_bits(lent.code_bits), corrected_bits(lent.corrected_bits),
          repeats(lent.repeats), swapped(lent.swapped) {}

    std::vector<std::uint8_t> payload;
    std::vector<float> soft;
    std::uint64_t start, samples;
    double snr_db, frequency_offset;
    std::string modulation;
    double rate;
    std::uint64_t code_bits, corrected_bits;
    std::uint32_t repeats;
    bool swapped;
};

/// Turns payloads into bursts of samples. Movable; serves one thread at a time.
class BurstEncoder {
public:
    explicit BurstEncoder(const std::string& modulation = "qpsk", double rate = 0.5,
                          double samples_per_symbol = 4)
        : BurstEncoder(
              polarfec_burst_encoder_options{0, modulation.c_str(), rate, samples_per_symbol, 0}) {}

    /// Sets `size` for you.
    explicit BurstEncoder(polarfec_burst_encoder_options options) {
        options.size = sizeof options;
        polarfec_burst_encoder* encoder = nullptr;
        detail::passed(polarfec_burst_encoder_new(&options, &encoder));
        encoder_.reset(encoder);
    }

    /// The samples in the burst of such a payload.
    std::size_t samples(std::size_t payload_len) const {
        std::size_t count = 0;
        detail::passed(polarfec_burst_encoder_samples(encoder_.get(), payload_len, &count));
        return count;
    }

    void encode(Span<const std::uint8_t> payload, Span<std::complex<float>> burst) {
        const Span<float> floats = as_floats(burst);
        detail::passed(polarfec_burst_encode(get(), payload.data(), payload.size(), floats.data(),
                                             floats.size()));
    }

    std::vector<std::complex<float>> encode(Span<const std::uint8_t> payload) {
        std::vector<std::complex<float>> burst(samples(payload.size()));
        encode(payload, burst);
        return burst;
    }

    /// The C handle, which this object still owns.
    polarfec_burst_encoder* get() noexcept { return encoder_.get(); }

private:
    detail::Handle<polarfec_burst_encoder, polarfec_burst_encoder_free> encoder_;
};

/// Finds and decodes the bursts in a stream. Movable; serves one thread at a time.
class BurstReceiver {
public:
    explicit BurstReceiver(double samples_per_symbol = 4)
        : BurstReceiver(polarfec_burst_receiver_options{0, samples_per_symbol, 0, 0, false}) {}

    /// Sets `size` for you.
    explicit BurstReceiver(polarfec_burst_receiver_options options) {
        options.size = sizeof options;
        polarfec_burst_receiver* receiver = nullptr;
        detail::passed(polarfec_burst_receiver_new(&options, &receiver));
        receiver_.reset(receiver);
    }

    /// The packets that these samples complete.
    std::vector<BurstPacket> receive(Span<const std::complex<float>> samples) {
        const Span<const float> floats = as_floats(samples);
        detail::passed(polarfec_burst_receive(get(), floats.data(), floats.size()));
        return packets();
    }

    /// Ends the stream, and gives the packets that were waiting for more of it.
    std::vector<BurstPacket> flush() {
        detail::passed(polarfec_burst_flush(get()));
        return packets();
    }

    polarfec_burst_counts counts() const {
        polarfec_burst_counts result;
        detail::passed(polarfec_burst_receiver_counts(receiver_.get(), &result));
        return result;
    }

    /// Takes as many equalised symbols as fit, and returns their number.
    std::size_t symbols(Span<std::complex<float>> out) {
        const Span<float> floats = as_floats(out);
        std::size_t written = 0;
        detail::passed(
            polarfec_burst_receiver_symbols(get(), floats.data(), floats.size(), &written));
        return written;
    }

    /// The C handle, which this object still owns.
    polarfec_burst_receiver* get() noexcept { return receiver_.get(); }

private:
    std::vector<BurstPacket> packets() {
        std::vector<BurstPacket> all;
        for (polarfec_burst_packet next;
             detail::passed(polarfec_burst_next_packet(get(), &next));) {
            all.emplace_back(next);
        }
        return all;
    }

    detail::Handle<polarfec_burst_receiver, polarfec_burst_receiver_free> receiver_;
};

} // namespace polarfec

#endif // POLARFEC_BURST_HPP
