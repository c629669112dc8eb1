# SPDX-License-Identifier: GPL-3.0-or-later
"""The FEC API coders for any code, and packets of awkward sizes in GNU Radio's wrappers."""

import unittest
from functools import partial

import numpy as np
import wrappers
from flowgraphs import Case, run, soft_bits
from gnuradio import polar


def makers(code, **options):
    return partial(polar.fec_encoder.make, code), partial(polar.fec_decoder.make, code, **options)


class AnyCode(Case):
    def codewords(self, code, messages):
        return run(messages, polar.encoder(code)).bits.reshape(-1, code.n)

    def test_in_every_wrapper(self):
        for code, options in [
            (polar.code(256, 96, "crc16", systematic=True), {"list_size": 16, "adaptive": True}),
            (polar.code.nr("bch", 32, 864), {}),
            (polar.code.nr("dci", 40, 216, rnti=77), {}),
        ]:
            encoder, decoder = makers(code, **options)
            messages = self.random_bits(6, code.k)
            codewords = self.codewords(code, messages)
            soft = soft_bits(codewords, self.rng, 0.55)
            for name, (encode, decode) in wrappers.ALL.items():
                with self.subTest(code=code, wrapper=name):
                    self.assert_bits(encode(encoder, messages), codewords)
                    self.assert_bits(decode(decoder, soft), messages)

    def test_no_rate_costs_a_packet_a_bit(self):
        # k / n times n falls short of k in doubles for the last two.
        codes = [polar.code(128, 43), polar.code.nr("uci", 15, 44), polar.code.nr("uci", 29, 100)]
        self.assertTrue(all(code.k / code.n * code.n < code.k for code in codes[1:]))
        for code in codes:
            encoder, decoder = makers(code)
            packets = [self.random_bits(frames * code.k) for frames in (1, 3, 1, 2)]
            for name in ("tagged", "async"):
                encode, decode = wrappers.PACKET[name]
                with self.subTest(code=code, wrapper=name):
                    decoded = decode(decoder, [*map(soft_bits, encode(encoder, packets))])
                    self.assertEqual([*map(bytes, decoded)], [*map(bytes, packets)])

    def test_no_size_looks_like_a_tail(self):
        # What the wrappers cut from the next packet: truncated in 3.10.5, rounded in later ones.
        for code in (polar.code(128, 107), polar.code(128, 43), polar.code.nr("uci", 29, 44)):
            coder = polar.fec_decoder.make(code)
            for bits in [*range(300), 1500 * 8]:
                coder.set_frame_size(bits)
                self.assertLess(abs(coder.rate() * coder.get_input_size() - bits), 0.5)

    def test_padding_never_overruns_the_default_mtu(self):
        for k, sent in [(12_000, 16384), (12_008, 0)]:
            encoder, _ = makers(polar.code(16384, k))
            (coded,) = wrappers.packed_async_encode(encoder, [self.random_bits(80)])
            self.assertEqual(len(coded), sent)

    def test_soft_packets_of_the_wrong_length(self):
        code = polar.code(128, 96, "crc8")
        messages = self.random_bits(2, 96)
        soft = soft_bits(self.codewords(code, messages)).ravel()
        for name, (_, decode) in wrappers.PACKET.items():
            with self.subTest(name):
                coder = polar.fec_decoder.make(code)
                packets = [soft[:128], soft[:127], soft[:200], soft]
                one, short, ragged, two = decode(lambda coder=coder: coder, packets)
                self.assert_bits(one, messages[0])
                self.assertLess(len(short), 96)
                self.assertFalse(short.any() or ragged[96:].any())
                self.assert_bits(ragged[:96], messages[0])
                self.assert_bits(two, messages)
                self.assertEqual((coder.frames(), coder.failed_frames()), (6, 2))

    def test_a_short_message_is_padded_and_a_ragged_one_refused(self):
        code = polar.code(128, 64)
        bits = np.ones(128, dtype=np.uint8)
        wanted = self.codewords(code, np.concatenate((bits[:24], 0 * bits[:40], bits)))
        for name, (encode, _) in wrappers.PACKET.items():
            with self.subTest(name):
                coder = polar.fec_encoder.make(code)
                coded = encode(lambda coder=coder: coder, [bits[:24], bits[:72], bits])
                self.assert_bits(np.concatenate(coded), wanted)
                self.assertEqual((coder.frames(), coder.failed_frames()), (4, 1))

    def test_counters_show_what_the_wrappers_cannot(self):
        code = polar.code(128, 40, "crc24a")
        soft = soft_bits(self.codewords(code, self.random_bits(3, 40)))
        soft[0, :2] *= -1
        soft[1] = self.rng.normal(size=128)
        coder = polar.fec_decoder.make(code)
        wrappers.decode(lambda: coder, soft)
        self.assertEqual((coder.frames(), coder.failed_frames(), coder.corrected_bits()), (3, 1, 2))

    def test_a_drop_in_counts_as_any_other_coder(self):
        frozen = polar.code(128, 40).frozen
        code = polar.code(128, 40, frozen=frozen, bit_reversed=True)
        soft = soft_bits(self.codewords(code, self.random_bits(3, 40)))
        soft[0, :2] *= -1
        soft[1, 5] = np.nan
        for coder in [
            polar.fec_decoder.make(code),
            polar.polar_decoder_sc.make(128, 40, frozen, []),
            polar.polar_decoder_sc_list.make(4, 128, 40, frozen, []),
        ]:
            wrappers.decode(lambda coder=coder: coder, soft)
            counts = coder.frames(), coder.failed_frames(), coder.corrected_bits()
            self.assertEqual(counts, (3, 1, 2))


if __name__ == "__main__":
    unittest.main()
