# SPDX-License-Identifier: GPL-3.0-or-later
"""The source coding blocks."""

import unittest

import numpy as np
from flowgraphs import Case, run, soft_bits, tag, transform
from gnuradio import polar


def code_for_flips(n, k):
    return polar.code(
        n, k, "crc32", design="bhattacharyya", design_channel="bsc", design_point=0.02
    )


class Syndromes(Case):
    def test_a_syndrome_is_the_frozen_part_of_u(self):
        for n, k in [(64, 40), (16, 0)]:
            code, source = polar.code(n, k), self.random_bits(9, n)
            syndromes = run(source, polar.syndrome_encoder(code)).bits
            self.assert_bits(syndromes, transform(source)[:, code.frozen])

    def test_a_code_takes_a_whole_order(self):
        order, source = self.rng.permutation(64), self.random_bits(9, 64)
        syndromes = run(source, polar.syndrome_encoder(polar.code(64, 40, order=order))).bits
        self.assert_bits(syndromes, transform(source)[:, np.sort(order[:24])])
        with self.assertRaisesRegex(ValueError, "order has 0 positions"):
            polar.code(64, 40, order=[])

    def test_a_noisy_copy_is_reconciled(self):
        for n, frames in [(1024, 50), (1 << 17, 2)]:
            code, source = code_for_flips(n, n * 5 // 8), self.random_bits(frames, n)
            flips = self.rng.random(source.shape) < 0.02
            syndromes = run(source, polar.syndrome_encoder(code)).bits
            decoder = polar.syndrome_decoder(code)
            side = soft_bits(source ^ flips)
            output = run(side, decoder, second_input=syndromes, tags=[tag(n + 5, "t")])
            self.assert_bits(output.bits, source)
            self.assertEqual(output.tags("polar_ok"), [(n * i, True) for i in range(frames)])
            self.assertEqual(output.tags("t"), [(n + 5, True)])
            self.assertEqual(decoder.corrected_bits(), flips.sum())

    def test_bad_frames_fail_and_the_rest_stay_in_step(self):
        code, source = code_for_flips(256, 128), self.random_bits(6, 256)
        side, sent = soft_bits(source), source.copy()
        sent[1, 3] = 9
        encoder = polar.syndrome_encoder(code)
        syndromes = run(sent, encoder).bits.reshape(6, 128)
        self.assertEqual((encoder.frames(), encoder.failed_frames()), (6, 1))
        side[2] = soft_bits(self.random_bits(256))
        side[3, 0] = np.nan
        syndromes[4, 0] = 2

        output = run(side, polar.syndrome_decoder(code), second_input=syndromes)
        self.assertEqual(output.ok(), [True, False, False, False, False, True])
        decoder = polar.syndrome_decoder(code, drop_failed=True)
        self.assert_bits(run(side, decoder, second_input=syndromes).bits, source[[0, 5]])
        self.assertEqual((decoder.frames(), decoder.failed_frames()), (6, 4))

    def test_the_shorter_input_ends_the_stream(self):
        code, source = code_for_flips(256, 128), self.random_bits(400, 256)
        syndromes = run(source, polar.syndrome_encoder(code)).bits
        for values, bits in [(256 * 400, 128 * 7 + 5), (256 * 8 - 1, 128 * 400)]:
            side = soft_bits(source).ravel()[:values]
            output = run(side, polar.syndrome_decoder(code), second_input=syndromes[:bits])
            self.assert_bits(output.bits, source[:7])

    def test_codes_without_a_syndrome_are_refused(self):
        for block in (polar.syndrome_encoder, polar.syndrome_decoder):
            with self.assertRaisesRegex(ValueError, "k equals n"):
                block(polar.code(8, 8))
            with self.assertRaisesRegex(ValueError, "5G"):
                block(polar.code.nr("bch", 32, 864))


if __name__ == "__main__":
    unittest.main()
