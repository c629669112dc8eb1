// A radio's symbols. Include <polarfec.hpp>.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef POLARFEC_SYMBOLS_HPP
#define POLARFEC_SYMBOLS_HPP

#include <polarfec/decoder.hpp>

namespace polarfec {

/// The C options with their defaults filled in. What they point to is only read by constructors.
struct SymbolOptions : polarfec_symbol_options {
    explicit SymbolOptions(const char* name = nullptr) : polarfec_symbol_options() {
        size = sizeof(polarfec_symbol_options);
        modulation = name;
    }

    /// A table of your own, as I and Q.
    explicit SymbolOptions(Span<const float> table) : SymbolOptions() {
        static const float none = 0; // to the C API a null table means the default
        points = table.size() > 0 ? table.data() : &none;
        points_len = table.size();
    }
};

inline std::size_t symbols_per_frame(const Code& code, const polarfec_symbol_options& options) {
    std::size_t symbols = 0;
    detail::passed(polarfec_symbols_per_frame(code.get(), &options, &symbols));
    return symbols;
}

/// What a decoder of symbols or a receiver gave.
struct SymbolFrame : polarfec_symbol_frame {
    bool found;  ///< false if a receiver has no frame, and then nothing else is set
    bool passed; ///< the check
};

namespace detail {

inline SymbolFrame with_status(SymbolFrame& frame, polarfec_status status) {
    frame.passed = passed(status);
    frame.found = status != POLARFEC_NO_FRAME;
    return frame;
}

} // namespace detail

/// Movable; serves one thread at a time.
class SymbolEncoder {
public:
    explicit SymbolEncoder(const Code& code,
                           const polarfec_symbol_options& options = SymbolOptions()) {
        polarfec_symbol_encoder* encoder = nullptr;
        detail::passed(polarfec_symbol_encoder_new(code.get(), &options, &encoder));
        encoder_.reset(encoder);
    }

    void set_rnti(std::uint16_t rnti) {
        detail::passed(polarfec_symbol_encoder_set_rnti(get(), rnti));
    }

    void encode(Span<const std::uint8_t> message, Span<float> symbols) {
        detail::passed(polarfec_symbol_encode(get(), message.data(), message.size(), symbols.data(),
                                              symbols.size()));
    }

    /// The C handle, which this object still owns.
    polarfec_symbol_encoder* get() noexcept { return encoder_.get(); }

private:
    detail::Handle<polarfec_symbol_encoder, polarfec_symbol_encoder_free> encoder_;
};

/// Decodes frames whose start is known. Movable; serves one thread at a time.
class SymbolDecoder {
public:
    explicit SymbolDecoder(const Code& code,
                           const polarfec_symbol_options& options = SymbolOptions(),
                           const polarfec_decoder_options& decoding = DecoderOptions()) {
        polarfec_symbol_decoder* decoder = nullptr;
        detail::passed(polarfec_symbol_decoder_new(code.get(), &options, &decoding, &decoder));
        decoder_.reset(decoder);
    }

    void set_rnti(std::uint16_t rnti) {
        detail::passed(polarfec_symbol_decoder_set_rnti(get(), rnti));
    }

    void reset() { detail::passed(polarfec_symbol_decoder_reset(get())); }

    SymbolFrame decode(Span<const float> symbols, Span<std::uint8_t> message,
                       Span<const float> gains = {}) {
        SymbolFrame frame{};
        return detail::with_status(
            frame, polarfec_symbol_decode(get(), symbols.data(), symbols.size(), gains.data(),
                                          gains.size(), message.data(), message.size(), &frame));
    }

    void demap(Span<const float> symbols, Span<float> llrs, Span<const float> gains = {}) {
        detail::passed(polarfec_symbol_demap(get(), symbols.data(), symbols.size(), gains.data(),
                                             gains.size(), llrs.data(), llrs.size()));
    }

    /// The C handle, which this object still owns.
    polarfec_symbol_decoder* get() noexcept { return decoder_.get(); }

private:
    detail::Handle<polarfec_symbol_decoder, polarfec_symbol_decoder_free> decoder_;
};

/// Finds the frames in a stream. Movable; serves one thread at a time.
class SymbolReceiver {
public:
    explicit SymbolReceiver(const Code& code,
                            const polarfec_symbol_options& options = SymbolOptions(),
                            const polarfec_decoder_options& decoding = DecoderOptions()) {
        polarfec_symbol_receiver* receiver = nullptr;
        detail::passed(polarfec_symbol_receiver_new(code.get(), &options, &decoding, &receiver));
        receiver_.reset(receiver);
    }

    void set_rnti(std::uint16_t rnti) {
        detail::passed(polarfec_symbol_receiver_set_rnti(get(), rnti));
    }

    void reset() { detail::passed(polarfec_symbol_receiver_reset(get())); }

    bool is_locked() const noexcept { return polarfec_symbol_receiver_is_locked(receiver_.get()); }

    /// `taken` counts symbols. Call it again with the rest until no frame is found.
    SymbolFrame receive(Span<const float> symbols, std::size_t& taken, Span<std::uint8_t> message,
                        Span<const float> gains = {}) {
        SymbolFrame frame{};
        return detail::with_status(frame,
                                   polarfec_symbol_receive(get(), symbols.data(), symbols.size(),
                                                           gains.data(), gains.size(), &taken,
                                                           message.data(), message.size(), &frame));
    }

    SymbolFrame flush(Span<std::uint8_t> message) {
        SymbolFrame frame{};
        return detail::with_status(
            frame, polarfec_symbol_flush(get(), message.data(), message.size(), &frame));
    }

    /// The C handle, which this object still owns.
    polarfec_symbol_receiver* get() noexcept { return receiver_.get(); }

private:
    detail::Handle<polarfec_symbol_receiver, polarfec_symbol_receiver_free> receiver_;
};

} // namespace polarfec

#endif // POLARFEC_SYMBOLS_HPP
