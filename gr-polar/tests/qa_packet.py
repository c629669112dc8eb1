# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet blocks."""

import unittest
import zlib

import numpy as np
import pmt
from flowgraphs import Case, pdu, run, run_messages, soft_bits
from gnuradio import polar

PORTS = ("out", "fail")


class Packets(Case):
    def setUp(self):
        super().setUp()
        self.code = polar.code(256, 101, "crc11")

    def payload(self, length):
        return self.rng.integers(0, 256, length, dtype=np.uint8)

    def encode(self, *payloads, code=None):
        (coded,) = run_messages(polar.packet_encoder(code or self.code), [*map(pdu, payloads)])
        return [bits for _, bits in coded]

    def decode(self, *messages, code=None, **options):
        self.decoder = polar.packet_decoder(code or self.code, **options)
        return run_messages(self.decoder, messages, PORTS)

    def test_the_format_on_the_air(self):
        head = b"\x01\x2c" + self.payload(300).tobytes()
        packet = np.frombuffer(head + zlib.crc32(head).to_bytes(4, "big"), np.uint8)
        bits = np.zeros(25 * 101, dtype=np.uint8)
        bits[: 8 * 306] = np.unpackbits(packet)
        self.assert_bits(self.encode(packet[2:-4])[0], run(bits, polar.encoder(self.code)).bits)

    def test_every_length_comes_back(self):
        for code, lengths in [
            (self.code, [*range(40), 95, 96, 1500]),
            (polar.code(1024, 800), [94, 95, polar.MAX_PACKET_BYTES]),
            (polar.code(4, 1), [0, 3]),
            (polar.code(333, 170, "crc8"), [50]),
            (polar.code.nr("dci", 40, 216, rnti=9), [11]),
        ]:
            payloads = [self.payload(length) for length in lengths]
            coded = self.encode(*payloads, code=code)
            for length, bits in zip(lengths, coded, strict=True):
                self.assertEqual(len(bits), polar.packet_length(code, length))
                self.assertEqual(len(bits), code.n * -(-8 * (length + 6) // code.k))
            good, failed = self.decode(*(pdu(soft_bits(bits)) for bits in coded), code=code)
            self.assertEqual(failed, [])
            self.assertEqual([bytes(data) for _, data in good], [bytes(p) for p in payloads])

    def test_metadata_is_kept_and_reports_the_result(self):
        payload = self.payload(100)
        [[(metadata, bits)]] = run_messages(polar.packet_encoder(self.code), [pdu(payload, id=7)])
        self.assertEqual(metadata, {"id": 7})
        soft = soft_bits(bits)
        soft[::50] *= -1
        for items in (soft, np.int16(999 * soft), np.int8(20 * soft), np.uint8(128 + 20 * soft)):
            [(metadata, data)], _ = self.decode(pdu(items, id=7))
            self.assert_bits(data, payload)
            self.assertEqual(
                metadata,
                {
                    "id": 7,
                    "polar_ok": True,
                    "polar_frames": 9,
                    "polar_failed_frames": 0,
                    "polar_corrected_bits": 47,
                },
            )

    def test_damaged_packets_fail_and_spoil_no_other(self):
        first, second = (soft_bits(b).reshape(-1, 256) for b in self.encode(*self.payload((2, 50))))
        noisy, with_nan, spliced = first.copy(), first.copy(), first.copy()
        noisy[2] = self.rng.normal(size=256)
        with_nan[4, 0] = np.nan
        spliced[1] = second[1]  # Every frame passes its own CRC.
        damaged = [noisy, with_nan, spliced, first[:-1], first[1:], 0 * first]
        good, failed = self.decode(*(pdu(p, id=i) for i, p in enumerate([*damaged, second])))
        self.assertEqual([metadata["id"] for metadata, _ in good], [6])
        for (metadata, data), sent in zip(failed, damaged, strict=True):
            self.assertEqual((metadata["polar_ok"], metadata["polar_error"]), (False, "check"))
            self.assert_bits(data, sent)
        self.assertEqual([m["polar_failed_frames"] for m, _ in failed], [1, 1, 0, 0, 0, 5])
        self.assertEqual((self.decoder.packets(), self.decoder.failed_packets()), (7, 6))
        self.assertEqual((self.decoder.frames(), self.decoder.failed_frames()), (33, 7))

    def test_noise_and_silence_deliver_nothing_even_without_a_frame_crc(self):
        noise = self.rng.normal(size=(300, 128)).astype(np.float32)
        noise[0] = 0
        good, _ = self.decode(*map(pdu, noise), code=polar.code(128, 64))
        self.assertEqual(good, [])

    def test_a_failed_packet_can_be_retried(self):
        payload = self.payload(30)
        soft = -soft_bits(self.encode(payload)[0])
        _, [(metadata, data)] = self.decode(pdu(soft))
        [(metadata, data)], _ = self.decode(pdu(data, **metadata), positive_is_one=False)
        self.assert_bits(data, payload)
        self.assertTrue(metadata["polar_ok"])
        self.assertNotIn("polar_error", metadata)

    def test_the_decoder_reports_wrong_lengths_and_types(self):
        one, two = map(soft_bits, self.encode(self.payload(6), self.payload(7)))
        self.assertEqual((one.size, two.size), (256, 512))
        too_long = np.zeros(polar.packet_length(self.code, 65535) + 256, dtype=np.int8)
        good, failed = self.decode(
            *map(pdu, [one[:-1], one[:0], np.append(one, two), too_long, np.uint8(one > 0)]),
            pmt.intern("hello"),
            pmt.cons(pmt.from_long(1), pmt.from_long(2)),
            pdu(one),
            pdu(two),
        )
        self.assertEqual([m["polar_error"] for m, _ in failed], ["length"] * 4 + ["type"] * 3)
        self.assertEqual([(m["polar_frames"], len(data)) for m, data in good], [(1, 6), (2, 7)])

    def test_the_encoder_refuses_what_it_cannot_carry(self):
        encoder = polar.packet_encoder(self.code)
        long = self.payload(polar.MAX_PACKET_BYTES + 1)
        messages = [pdu(long, id=1), pdu(np.float32([1])), pmt.PMT_NIL, pdu(self.payload(1))]
        good, failed = run_messages(encoder, messages, PORTS)
        self.assertEqual([m["polar_error"] for m, _ in failed], ["length", "type", "type"])
        self.assertEqual(failed[0][0]["id"], 1)
        self.assert_bits(failed[0][1], long)
        self.assertEqual((len(good), encoder.packets(), encoder.failed_packets()), (1, 4, 3))

    def test_limits(self):
        with self.assertRaisesRegex(ValueError, "limit is 65535"):
            polar.packet_length(self.code, 65536)
        with self.assertRaisesRegex(ValueError, "code bits.*limit is 67108864"):
            polar.packet_length(polar.code(1024, 1), 10_000)
        for block in (polar.packet_encoder, polar.packet_decoder):
            with self.assertRaisesRegex(ValueError, "k is 0"):
                block(polar.code(64, 0))


if __name__ == "__main__":
    unittest.main()
