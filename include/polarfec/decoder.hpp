// Decoders. Include <polarfec.hpp>.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef POLARFEC_DECODER_HPP
#define POLARFEC_DECODER_HPP

#include <polarfec/code.hpp>

namespace polarfec {

namespace detail {

/// Lends a callable to the C API. An exception must not cross that, so it ends the search and is
/// thrown again afterwards.
template <class Callable>
struct Check {
    Callable& callable;
    std::exception_ptr thrown;

    static bool call(void* context, const std::uint8_t* bits, std::size_t size) noexcept {
        Check& self = *static_cast<Check*>(context);
        try {
            return self.callable(Span<const std::uint8_t>(bits, size));
        } catch (...) {
            self.thrown = std::current_exception();
            return true;
        }
    }

    bool passed(polarfec_status status) const {
        if (thrown) {
            std::rethrow_exception(thrown);
        }
        return detail::passed(status);
    }
};

} // namespace detail

/// The C options with their defaults filled in.
struct DecoderOptions : polarfec_decoder_options {
    DecoderOptions() : polarfec_decoder_options() { size = sizeof(polarfec_decoder_options); }
};

/// The C struct for frames of any type. Its other fields say what else is wanted of them.
struct Frames : polarfec_frames {
    Frames(Span<const float> values, Span<std::uint8_t> room)
        : Frames(POLARFEC_SOFT_FLOAT, values.data(), values.size(), room) {}
    Frames(Span<const std::int16_t> values, Span<std::uint8_t> room)
        : Frames(POLARFEC_SOFT_INT16, values.data(), values.size(), room) {}
    Frames(Span<const std::int8_t> values, Span<std::uint8_t> room)
        : Frames(POLARFEC_SOFT_INT8, values.data(), values.size(), room) {}
    Frames(Span<const std::uint8_t> values, Span<std::uint8_t> room)
        : Frames(POLARFEC_SOFT_UINT8, values.data(), values.size(), room) {}

    /// `type` is one of POLARFEC_SOFT_*.
    Frames(std::uint32_t type, const void* values, std::size_t length, Span<std::uint8_t> room)
        : polarfec_frames() {
        size = sizeof(polarfec_frames);
        soft_type = type;
        soft = values;
        soft_len = length;
        messages = room.data();
        messages_len = room.size();
    }
};

/// A path that survived list decoding.
struct Path {
    bool passed; ///< the CRC
    double probability;
};

/// Movable; serves one thread at a time. Each call returns whether the check passed, and writes
/// its best guess either way.
class Decoder {
public:
    explicit Decoder(const Code& code, const polarfec_decoder_options& options = DecoderOptions())
        : code_(code) {
        polarfec_decoder* decoder = nullptr;
        detail::passed(polarfec_decoder_new(code.get(), &options, &decoder));
        decoder_.reset(decoder);
    }

    const Code& code() const noexcept { return code_; }

    void set_rnti(std::uint16_t rnti) { detail::passed(polarfec_decoder_set_rnti(get(), rnti)); }

    /// Throws on a NaN. Where one is to be expected, use decode_frames, if need be on one frame.
    bool decode(Span<const float> soft, Span<std::uint8_t> message) {
        return detail::passed(
            polarfec_decode(get(), soft.data(), soft.size(), message.data(), message.size()));
    }

    /// A path must also pass `check`, which takes its codeword as a Span<const std::uint8_t>.
    /// If that throws, the exception comes out here and `message` holds no result.
    template <class Callable>
    bool decode_checked(Span<const float> soft, Span<std::uint8_t> message, Callable check) {
        detail::Check<Callable> lent{check, nullptr};
        return lent.passed(polarfec_decode_checked(get(), soft.data(), soft.size(), message.data(),
                                                   message.size(), lent.call, &lent));
    }

    /// Returns whether the frame is for one of `rntis`, which is then in `found`.
    bool decode_blind(Span<const float> soft, Span<std::uint8_t> message,
                      Span<const std::uint16_t> rntis, std::uint16_t& found) {
        return detail::passed(polarfec_decode_blind(get(), soft.data(), soft.size(), message.data(),
                                                    message.size(), rntis.data(), rntis.size(),
                                                    &found));
    }

    bool decode_packed(Span<const float> soft, Span<std::uint8_t> message) {
        return detail::passed(polarfec_decode_packed(get(), soft.data(), soft.size(),
                                                     message.data(), message.size()));
    }

    /// Decodes reports.size() frames, and returns whether all passed. Only bad arguments throw.
    bool decode_frames(const polarfec_frames& frames, Span<polarfec_report> reports) {
        return detail::passed(
            polarfec_decode_frames(get(), &frames, reports.data(), reports.size()));
    }

    /// One of POLARFEC_FAILURE_*: why the last call for a single frame or source failed.
    std::uint32_t failure() const noexcept { return polarfec_decoder_failure(decoder_.get()); }

    /// Decodes each.size() frames and returns whether all passed. A frame's entry of `each` becomes
    /// POLARFEC_OK, POLARFEC_CHECK_FAILED or POLARFEC_ERROR_NAN; the last leaves its message
    /// untouched. Only bad arguments throw.
    bool decode_batch(Span<const float> soft, Span<std::uint8_t> messages,
                      Span<polarfec_status> each) {
        return batch(polarfec_decode_batch, soft, messages, each);
    }

    bool decode_batch(Span<const std::int8_t> soft, Span<std::uint8_t> messages,
                      Span<polarfec_status> each) {
        return batch(polarfec_decode_batch_i8, soft, messages, each);
    }

    /// Unsigned soft values: 128 is unknown.
    bool decode_batch(Span<const std::uint8_t> soft, Span<std::uint8_t> messages,
                      Span<polarfec_status> each) {
        return batch(polarfec_decode_batch_u8, soft, messages, each);
    }

    bool decode_batch_packed(Span<const float> soft, Span<std::uint8_t> messages,
                             Span<polarfec_status> each) {
        return batch(polarfec_decode_batch_packed, soft, messages, each);
    }

    bool decode_batch_packed(Span<const std::int8_t> soft, Span<std::uint8_t> messages,
                             Span<polarfec_status> each) {
        return batch(polarfec_decode_batch_i8_packed, soft, messages, each);
    }

    bool decode_batch_packed(Span<const std::uint8_t> soft, Span<std::uint8_t> messages,
                             Span<polarfec_status> each) {
        return batch(polarfec_decode_batch_u8_packed, soft, messages, each);
    }

    /// Returns whether every erasure was recovered.
    bool decode_erasures(Span<const std::int8_t> symbols, Span<std::uint8_t> message) {
        return detail::passed(polarfec_decode_erasures(get(), symbols.data(), symbols.size(),
                                                       message.data(), message.size()));
    }

    bool decompress(Span<const float> side, Span<const std::uint8_t> syndrome,
                    Span<std::uint8_t> source) {
        return decompress(side, syndrome, {}, source);
    }

    bool decompress(Span<const float> side, Span<const std::uint8_t> syndrome,
                    Span<const std::uint8_t> disclosed, Span<std::uint8_t> source) {
        return detail::passed(polarfec_decompress_disclosed(
            get(), side.data(), side.size(), syndrome.data(), syndrome.size(), disclosed.data(),
            disclosed.size(), source.data(), source.size()));
    }

    /// `check` is as in decode_checked, and `disclosed` may be {}.
    template <class Callable>
    bool decompress_checked(Span<const float> side, Span<const std::uint8_t> syndrome,
                            Span<const std::uint8_t> disclosed, Span<std::uint8_t> source,
                            Callable check) {
        detail::Check<Callable> lent{check, nullptr};
        return lent.passed(polarfec_decompress_checked(
            get(), side.data(), side.size(), syndrome.data(), syndrome.size(), disclosed.data(),
            disclosed.size(), source.data(), source.size(), lent.call, &lent));
    }

    /// The probability that the last message is right. This and the next two need the option
    /// `confidence`.
    double confidence() const {
        double confidence = 0;
        detail::passed(polarfec_decoder_confidence(decoder_.get(), &confidence));
        return confidence;
    }

    /// In bits, how much likelier it is that the last frame was a codeword than that it was noise.
    double evidence() const {
        double bits = 0;
        detail::passed(polarfec_decoder_evidence(decoder_.get(), &bits));
        return bits;
    }

    /// Writes an LLR for each of the n bits of the last frame, with the sign of the input.
    void soft_output(Span<float> llrs) {
        detail::passed(polarfec_decoder_soft_output(get(), llrs.data(), llrs.size()));
    }

    /// The number of paths that survived the last frame or source.
    std::size_t path_count() const noexcept { return polarfec_decoder_path_count(decoder_.get()); }

    /// Rank 0 is the likeliest. An output that is left empty is not written.
    Path path(std::size_t rank, Span<std::uint8_t> message = {}, Span<std::uint8_t> codeword = {}) {
        Path path{};
        path.passed = detail::passed(polarfec_decoder_path(get(), rank, message.data(),
                                                           message.size(), codeword.data(),
                                                           codeword.size(), &path.probability));
        return path;
    }

    /// Returns whether the path passes the CRC under some RNTI, which is then in `found`.
    bool path_rnti(std::size_t rank, std::uint16_t& found) {
        return detail::passed(polarfec_decoder_path_rnti(get(), rank, &found));
    }

    /// The C handle, which this object still owns.
    polarfec_decoder* get() noexcept { return decoder_.get(); }

private:
    template <class Call, class Soft>
    bool batch(Call call, Span<const Soft> soft, Span<std::uint8_t> messages,
               Span<polarfec_status> each) {
        return detail::passed(call(get(), soft.data(), soft.size(), messages.data(),
                                   messages.size(), each.data(), each.size()));
    }

    Code code_;
    detail::Handle<polarfec_decoder, polarfec_decoder_free> decoder_;
};

} // namespace polarfec

#endif // POLARFEC_DECODER_HPP
