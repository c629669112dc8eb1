// polarfec.hpp's calls for packets: each reaches the right C function.
#include <polarfec.hpp>

#include <cassert>

using namespace polarfec;
using Bytes = std::vector<std::uint8_t>;

int main() {
    const Code code(128, 40, "crc8");
    const Bytes sent{'p', 'o', 'l', 'a', 'r'};
    Bytes messages = packet::wrap(code, sent), payload;
    assert(packet::frames(code, 5) == 3 && messages.size() == 120);
    assert(packet::unwrap(code, messages, payload) && payload == sent);

    packet::Assembler assembler(code);
    Span<const std::uint8_t> found;
    for (std::size_t frame = 0; frame < 3; ++frame) {
        assert(assembler.add({&messages[40 * frame], 40}, found) == (frame == 2));
    }
    assert(Bytes(found.data(), found.data() + found.size()) == sent);

    packet::mark_idle({messages.data(), 40});
    assert(!packet::unwrap(code, messages, payload) && payload.empty());
    try {
        packet::frames(code, POLARFEC_MAX_PACKET_BYTES + 1);
        assert(false);
    } catch (const Error& error) {
        assert(error.status() == POLARFEC_ERROR_LIMIT);
    }
}
