// Payloads of any length, cut into the messages of frames. Include <polarfec.hpp>.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef POLARFEC_PACKET_HPP
#define POLARFEC_PACKET_HPP

#include <polarfec/code.hpp>

namespace polarfec {
namespace packet {

inline std::size_t frames(const Code& code, std::size_t payload_bytes) {
    std::size_t frames = 0;
    detail::passed(polarfec_packet_frames(code.get(), payload_bytes, &frames));
    return frames;
}

/// The messages of the payload's frames.
inline std::vector<std::uint8_t> wrap(const Code& code, Span<const std::uint8_t> payload) {
    std::vector<std::uint8_t> messages(frames(code, payload.size()) * code.k());
    detail::passed(polarfec_packet_wrap(code.get(), payload.data(), payload.size(), messages.data(),
                                        messages.size()));
    return messages;
}

/// Returns whether the packet is whole. `payload` is then its bytes, and otherwise empty.
inline bool unwrap(const Code& code, Span<const std::uint8_t> messages,
                   std::vector<std::uint8_t>& payload) {
    std::size_t len = 0;
    payload.resize(messages.size() / 8);
    const polarfec_status status = polarfec_packet_unwrap(
        code.get(), messages.data(), messages.size(), payload.data(), payload.size(), &len);
    payload.resize(len);
    return detail::passed(status);
}

inline void mark_idle(Span<std::uint8_t> message) {
    detail::passed(polarfec_packet_mark_idle(message.data(), message.size()));
}

/// Finds the packets in a run of frames. Movable; serves one thread at a time.
class Assembler {
public:
    explicit Assembler(const Code& code) {
        polarfec_packet_assembler* assembler = nullptr;
        detail::passed(polarfec_packet_assembler_new(code.get(), &assembler));
        assembler_.reset(assembler);
    }

    /// Returns whether a packet ends with this frame. `payload` then lasts until the next call.
    bool add(Span<const std::uint8_t> message, Span<const std::uint8_t>& payload) {
        const std::uint8_t* bytes = nullptr;
        std::size_t len = 0;
        const bool found = detail::passed(polarfec_packet_assembler_add(
            assembler_.get(), message.data(), message.size(), &bytes, &len));
        payload = {bytes, len};
        return found;
    }

private:
    detail::Handle<polarfec_packet_assembler, polarfec_packet_assembler_free> assembler_;
};

} // namespace packet
} // namespace polarfec

#endif // POLARFEC_PACKET_HPP
