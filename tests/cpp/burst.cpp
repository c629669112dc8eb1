// polarfec.hpp's classes for bursts: each call reaches the right C function.
#include <polarfec.hpp>

#include <cassert>

using namespace polarfec;
using Bytes = std::vector<std::uint8_t>;
using Samples = std::vector<std::complex<float>>;

static_assert(std::is_nothrow_move_constructible<BurstReceiver>::value, "fit for a vector");

int main() {
    const Bytes sent{'p', 'o', 'l', 'a', 'r'};
    BurstEncoder encoder("8psk", 0.75, 3.3);
    const Samples burst = encoder.encode(sent);
    assert(burst.size() == encoder.samples(sent.size()));

    BurstReceiver receiver(3.3);
    assert(receiver.receive(burst).empty());
    const std::vector<BurstPacket> packets = receiver.receive(Samples(20000));
    assert(packets.size() == 1 && packets[0].payload == sent);
    assert(packets[0].modulation == "8psk" && packets[0].rate == 0.75);
    assert(receiver.flush().empty() && receiver.counts().packets == 1);

    polarfec_burst_encoder_options sending{};
    polarfec_burst_receiver_options receiving{};
    sending.codeword_bits = receiving.codeword_bits = 6;
    receiving.keep_symbols = true;
    const Bytes codeword{1, 0, 0, 1, 1, 1};
    BurstReceiver bare(receiving);
    bare.receive(BurstEncoder(sending).encode(codeword));
    const BurstPacket packet = bare.flush().at(0);
    assert(packet.payload == codeword && packet.soft.size() == 6 && packet.soft[0] < 0);
    Samples symbols(10);
    assert(bare.symbols(symbols) == 3);
    try {
        encoder.encode(Bytes());
        assert(false);
    } catch (const Error& error) {
        assert(error.status() == POLARFEC_ERROR_INVALID);
    }
}
