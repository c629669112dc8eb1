// Codes, their designs and their encoders. Include <polarfec.hpp>.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef POLARFEC_CODE_HPP
#define POLARFEC_CODE_HPP

#include <polarfec/base.hpp>

namespace polarfec {

namespace detail {

template <class T>
std::vector<T> for_each_position(polarfec_status (*call)(const polarfec_code_options*, T*,
                                                         std::size_t),
                                 const polarfec_code_options& options) {
    // The call refuses an n past the limit, for which nothing should be allocated.
    std::vector<T> values(options.n <= 1 << 24 ? options.n : 0);
    passed(call(&options, values.data(), values.size()));
    return values;
}

} // namespace detail

/// The C options with their defaults filled in. What they point to is only read by Code's
/// constructor.
struct CodeOptions : polarfec_code_options {
    CodeOptions(std::size_t codeword_bits, std::size_t payload_bits, const char* crc_name = nullptr)
        : polarfec_code_options() {
        size = sizeof(polarfec_code_options);
        n = codeword_bits;
        k = payload_bits;
        crc = crc_name;
    }
};

/// What the design in `options` says, without building a code.
namespace design {

/// The positions of u, least reliable first.
inline std::vector<std::uint32_t> order(const polarfec_code_options& options) {
    return detail::for_each_position(polarfec_design_order, options);
}

inline std::vector<double> error_probabilities(const polarfec_code_options& options) {
    return detail::for_each_position(polarfec_design_error_probabilities, options);
}

inline double union_bound(const polarfec_code_options& options) {
    double bound = 0;
    detail::passed(polarfec_design_union_bound(&options, &bound));
    return bound;
}

inline std::size_t largest_k(const polarfec_code_options& options, double frame_error_rate) {
    std::size_t k = 0;
    detail::passed(polarfec_design_largest_k(&options, frame_error_rate, &k));
    return k;
}

} // namespace design

/// True LLRs from a channel's output. `prior` holds the probability that each bit is 1.
namespace belief {

inline void bsc(double crossover, Span<const std::uint8_t> bits, Span<float> llrs,
                Span<const float> prior = {}) {
    detail::passed(polarfec_belief_bsc(crossover, bits.data(), bits.size(), prior.data(),
                                       prior.size(), llrs.data(), llrs.size()));
}

inline void bec(Span<const std::int8_t> symbols, Span<float> llrs, Span<const float> prior = {}) {
    detail::passed(polarfec_belief_bec(symbols.data(), symbols.size(), prior.data(), prior.size(),
                                       llrs.data(), llrs.size()));
}

inline void awgn(double sigma, Span<const float> samples, Span<float> llrs,
                 Span<const float> prior = {}) {
    detail::passed(polarfec_belief_awgn(sigma, samples.data(), samples.size(), prior.data(),
                                        prior.size(), llrs.data(), llrs.size()));
}

} // namespace belief

/// Between what a 5G cell broadcasts and the 32 bits that a POLARFEC_NR_BCH code carries.
namespace broadcast {

inline void to_payload(const polarfec_nr_broadcast& fields, std::uint32_t cell, std::uint32_t l_max,
                       Span<std::uint8_t> payload) {
    detail::passed(
        polarfec_nr_broadcast_to_payload(&fields, cell, l_max, payload.data(), payload.size()));
}

inline polarfec_nr_broadcast from_payload(Span<const std::uint8_t> payload, std::uint32_t cell,
                                          std::uint32_t l_max) {
    polarfec_nr_broadcast fields{};
    detail::passed(
        polarfec_nr_broadcast_from_payload(payload.data(), payload.size(), cell, l_max, &fields));
    return fields;
}

} // namespace broadcast

/// An immutable code. Copies are cheap, and threads may share one.
class Code {
public:
    explicit Code(const polarfec_code_options& options) {
        polarfec_code* code = nullptr;
        detail::passed(polarfec_code_new(&options, &code));
        code_.reset(code, polarfec_code_free);
    }

    /// The default design.
    Code(std::size_t n, std::size_t k, const char* crc = nullptr) : Code(CodeOptions(n, k, crc)) {}

    /// A 5G code: `channel` is one of POLARFEC_NR_*, with `a` payload bits and `e` bits sent.
    static Code nr(std::uint32_t channel, std::size_t a, std::size_t e) {
        polarfec_code* code = nullptr;
        detail::passed(polarfec_code_new_nr(channel, a, e, &code));
        return Code(code);
    }

    std::size_t n() const noexcept { return polarfec_code_n(get()); }
    std::size_t k() const noexcept { return polarfec_code_k(get()); }
    std::size_t crc_width() const noexcept { return polarfec_code_crc_width(get()); }

    /// POLARFEC_RATE_MATCHING_SHORTEN or _PUNCTURE, or 0 for a power of two or a 5G code.
    std::uint32_t rate_matching() const noexcept { return polarfec_code_rate_matching(get()); }

    /// The frozen positions, ascending.
    std::vector<std::uint32_t> frozen() const {
        std::vector<std::uint32_t> positions(polarfec_code_frozen_len(get()));
        detail::passed(polarfec_code_frozen(get(), positions.data(), positions.size()));
        return positions;
    }

    /// The C handle, which this object still owns.
    const polarfec_code* get() const noexcept { return code_.get(); }

private:
    explicit Code(polarfec_code* code) : code_(code, polarfec_code_free) {}

    std::shared_ptr<polarfec_code> code_;
};

/// Movable; serves one thread at a time.
class Encoder {
public:
    explicit Encoder(const Code& code) : code_(code) {
        polarfec_encoder* encoder = nullptr;
        detail::passed(polarfec_encoder_new(code.get(), &encoder));
        encoder_.reset(encoder);
    }

    const Code& code() const noexcept { return code_; }

    void set_rnti(std::uint16_t rnti) { detail::passed(polarfec_encoder_set_rnti(get(), rnti)); }

    void encode(Span<const std::uint8_t> message, Span<std::uint8_t> codeword) {
        detail::passed(polarfec_encode(get(), message.data(), message.size(), codeword.data(),
                                       codeword.size()));
    }

    std::vector<std::uint8_t> encode(Span<const std::uint8_t> message) {
        std::vector<std::uint8_t> codeword(code_.n());
        encode(message, codeword);
        return codeword;
    }

    void encode_packed(Span<const std::uint8_t> message, Span<std::uint8_t> codeword) {
        detail::passed(polarfec_encode_packed(get(), message.data(), message.size(),
                                              codeword.data(), codeword.size()));
    }

    /// Encodes each.size() frames, and returns whether all were bits.
    bool encode_frames(Span<const std::uint8_t> messages, Span<std::uint8_t> codewords,
                       Span<polarfec_status> each, bool packed = false) {
        return detail::passed(polarfec_encode_frames(get(), messages.data(), messages.size(),
                                                     codewords.data(), codewords.size(), packed,
                                                     each.data(), each.size()));
    }

    void compress(Span<const std::uint8_t> source, Span<std::uint8_t> syndrome) {
        detail::passed(polarfec_compress(get(), source.data(), source.size(), syndrome.data(),
                                         syndrome.size()));
    }

    /// Writes as many further bits of u as `disclosed` holds.
    void disclose(Span<const std::uint8_t> source, Span<std::uint8_t> disclosed) {
        detail::passed(polarfec_disclose(get(), source.data(), source.size(), disclosed.data(),
                                         disclosed.size()));
    }

    /// The C handle, which this object still owns.
    polarfec_encoder* get() noexcept { return encoder_.get(); }

private:
    Code code_;
    detail::Handle<polarfec_encoder, polarfec_encoder_free> encoder_;
};

} // namespace polarfec

#endif // POLARFEC_CODE_HPP
