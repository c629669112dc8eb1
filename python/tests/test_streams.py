"""Symbols that come in pieces, and packets."""

import copy
import re
import unittest
import zlib
from pathlib import Path

import numpy as np
from numpy.testing import assert_array_equal
from polarfec import Code, Decoder, SymbolDecoder, SymbolEncoder, SymbolReceiver, packet

CODE = Code(256, 101, "crc16")


class Streams(unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(5)

    def on_air(self, messages):
        symbols = np.append(np.zeros(77), SymbolEncoder(CODE, "qam16").encode(messages))
        return 3j * (symbols + self.rng.normal(0, 0.05, (symbols.size, 2)) @ [1, 1j])

    def test_frames_that_straddle_two_buffers_come_out(self):
        messages = self.rng.integers(0, 2, (40, CODE.k))
        symbols = self.on_air(messages)
        whole = SymbolDecoder(CODE, "qam16", confidence=True).search(symbols)
        assert_array_equal(whole.messages, messages)
        receiver = copy.copy(SymbolReceiver(CODE, "qam16", confidence=True))
        for pieces in (1, 7, 50, 3000):
            results = [*map(receiver.receive, np.array_split(symbols, pieces))]
            self.assertTrue(receiver.locked)
            results.append(receiver.flush())
            for field, wanted in vars(whole).items():
                assert_array_equal(np.concatenate([getattr(it, field) for it in results]), wanted)

    def test_a_last_frame_waits_for_the_flush(self):
        message = self.rng.integers(0, 2, (1, CODE.k))
        receiver = SymbolReceiver(CODE, "qam16")
        self.assertEqual(receiver.receive(self.on_air(message)).messages.shape, (0, CODE.k))
        self.assertFalse(receiver.locked)
        assert_array_equal(receiver.flush().messages, message)

    def test_refusals(self):
        self.assertRaisesRegex(ValueError, "180 degrees", SymbolReceiver, Code(256, 128))
        receive = SymbolReceiver(CODE).receive
        self.assertRaisesRegex(ValueError, "shape", receive, np.ones((2, 5)))
        self.assertRaisesRegex(ValueError, "gains", receive, np.ones(5), np.ones(4))

    def test_a_packet_is_its_length_its_payload_and_their_crc(self):
        head = b"\x01\x2c" + self.rng.bytes(300)
        bits = np.unpackbits(np.frombuffer(head + zlib.crc32(head).to_bytes(4, "big"), np.uint8))
        messages = packet.wrap(CODE, head[2:])
        self.assertEqual(messages.shape, (packet.frames(CODE, 300), CODE.k))
        assert_array_equal(messages.ravel(), np.pad(bits, (0, -bits.size % CODE.k)))
        decoded = Decoder(CODE).decode(1 - 2.0 * CODE.encode(messages)).messages
        self.assertEqual(packet.unwrap(CODE, decoded), head[2:])
        self.assertIsNone(packet.unwrap(CODE, decoded[1:]))
        self.assertRaisesRegex(ValueError, "65535", packet.wrap, CODE, bytes(65536))
        self.assertRaises(TypeError, packet.wrap, CODE, 5)

    def test_packets_come_out_of_a_stream_of_symbols(self):
        payloads = [self.rng.bytes(size) for size in (0, 500, 6, 7)]
        symbols = self.on_air(np.vstack([packet.wrap(CODE, payload) for payload in payloads]))
        receiver, assembler = SymbolReceiver(CODE, "qam16"), packet.Assembler(CODE)
        results = [*map(receiver.receive, np.array_split(symbols, 9)), receiver.flush()]
        self.assertEqual([it for got in results for it in assembler.add(got.messages)], payloads)

    def test_the_manuals_programs_run(self):
        for name, variable, value in [
            ("packets", "payload", b"hello" * 100),
            ("symbols", "starts", [412, 924, 1436, 1948]),
        ]:
            page = (Path(__file__).resolve().parents[2] / f"docs/{name}.md").read_text()
            exec(re.findall(r"```python\n(.*?)```", page, re.S)[0], names := {})
            self.assertEqual(names[variable], value)


if __name__ == "__main__":
    unittest.main()
