# SPDX-License-Identifier: GPL-3.0-or-later
"""Confidence, evidence and soft output in the blocks, against brute force."""

import itertools
import unittest

import numpy as np
from flowgraphs import Output, StreamCase, pdu, run, run_messages, soft_bits, source_of, tag
from gnuradio import blocks, gr, polar
from numpy.testing import assert_allclose

EXACT = {"list_size": 32, "input": "llr"}


def values(output, key):
    return np.array([value for _, value in output.tags(key)])


def run_soft(items, decoder, tags=()):
    """The bits' output, the soft output's values, and its tags."""
    graph, bits, llrs = gr.top_block(), blocks.vector_sink_b(), blocks.vector_sink_f()
    graph.connect(source_of(items, tags), decoder, bits)
    graph.connect((decoder, 1), llrs)
    graph.run()
    return Output(bits), np.array(llrs.data()), [(t.offset, str(t.key)) for t in llrs.tags()]


class Certainty(StreamCase):
    def setUp(self):
        super().setUp()
        self.code = polar.code(16, 5)
        messages = np.uint8([*itertools.product((0, 1), repeat=5)])
        self.signs = soft_bits(run(messages, polar.encoder(self.code)).bits).reshape(32, 16)
        self.llrs = self.rng.normal(0, 2, (60, 16)).astype(np.float32)

    def brute_force(self, llrs):
        """Each frame's confidence, evidence and soft output as theta."""
        weights = np.prod(1 + np.tanh(llrs / 2.0)[:, None] * self.signs, axis=2, dtype=float)
        odds = weights / weights.sum(axis=1, keepdims=True)
        return odds.max(axis=1), np.log2(weights.mean(axis=1)), odds @ self.signs

    def assert_tagged(self, output, confidence, evidence):
        assert_allclose(values(output, "polar_confidence"), confidence, rtol=3e-3)
        assert_allclose(values(output, "polar_evidence"), evidence, atol=2e-2)

    def test_tags_and_soft_output_of_every_item(self):
        whole = np.round(self.llrs)
        for items, llrs, options in [
            (self.llrs, self.llrs, {"threads": 3}),
            (np.int16(whole), whole, {"item": "int16"}),
            (np.int8(whole), whole, {"item": "int8"}),
            (np.uint8(128 + whole), whole, {"item": "uint8"}),
            (
                np.int8(9 * whole),
                2 * np.arctanh(9 * whole / 127),
                {"item": "int8", "input": "theta"},
            ),
        ]:
            with self.subTest(**options):
                confidence, evidence, thetas = self.brute_force(llrs)
                decoder = polar.decoder(self.code, soft_output=True, **EXACT | options)
                output, soft, _ = run_soft(items, decoder)
                self.assert_tagged(output, confidence, evidence)
                self.assertEqual(
                    [at for at, _ in output.tags("polar_evidence")], [*range(0, 300, 5)]
                )
                assert_allclose(np.tanh(soft / 2), thetas.ravel(), atol=3e-3)

    def test_extrinsic_output_leaves_out_the_input(self):
        _, soft, _ = run_soft(self.llrs, polar.decoder(self.code, extrinsic=True, **EXACT))
        for bit in (0, 7, 15):
            others = self.llrs * (np.arange(16) != bit)
            thetas = self.brute_force(others)[2][:, bit]
            assert_allclose(np.tanh(soft[bit::16] / 2), thetas, atol=1e-2)

    def test_nobody_else_gets_the_tags(self):
        self.assertEqual(run(self.llrs, polar.decoder(self.code)).tags("polar_confidence"), [])

    def test_limits_drop_frames_from_both_outputs(self):
        confidence, evidence, thetas = self.brute_force(self.llrs)
        for name, figures in [("min_confidence", confidence), ("min_evidence", evidence)]:
            kept = figures > (limit := np.median(figures))
            decoder = polar.decoder(
                self.code, soft_output=True, drop_failed=True, **EXACT, **{name: limit}
            )
            last = int(np.flatnonzero(kept)[-1])
            output, soft, tags = run_soft(self.llrs, decoder, [tag(16 * last + 7, "t")])
            self.assert_tagged(output, confidence[kept], evidence[kept])
            assert_allclose(np.tanh(soft / 2), thetas[kept].ravel(), atol=3e-3)
            self.assertIn((29 * 16 + 7, "t"), tags)
            self.assertEqual(decoder.failed_frames(), 30)

    def test_a_nan_is_unknown_and_fails_its_frame(self):
        self.llrs[1, 3] = np.nan
        output = run(self.llrs, polar.decoder(self.code, confidence=True, **EXACT))
        confidence, evidence, _ = self.brute_force(np.nan_to_num(self.llrs))
        confidence[1] = 0
        self.assert_tagged(output, confidence, evidence)
        self.assertEqual(output.ok()[:3], [True, False, True])

    def test_soft_output_of_long_frames_in_packets_and_after_a_restart(self):
        code = polar.code(1 << 15, 3000, "crc16")
        messages, codewords = self.frames(code, 3)
        soft = soft_bits(codewords, self.rng, 1)
        for length_tag in ("", "len"):
            decoder = polar.decoder(code, soft_output=True, length_tag=length_tag)
            for _ in range(2):
                output, llrs, tags = run_soft(soft, decoder, [tag(0, "len", soft.size)])
                self.assert_bits(output.bits, messages)
                self.assert_bits(llrs > 0, codewords)
                self.assertIn((0, "len"), tags)

    def test_the_syndrome_decoder(self):
        decoder = polar.syndrome_decoder(self.code, confidence=True, **EXACT)
        output = run(self.llrs, decoder, second_input=np.zeros((60, 11), np.uint8))
        self.assert_tagged(output, *self.brute_force(self.llrs)[:2])

    def test_packets_have_those_of_all_their_frames(self):
        [[(_, bits)]] = run_messages(polar.packet_encoder(self.code), [pdu(np.uint8([7]))])
        llrs = soft_bits(bits).reshape(-1, 16)
        confidence, evidence, _ = self.brute_force(llrs)
        decoder = polar.packet_decoder(self.code, min_confidence=0.999, **EXACT)
        [[(metadata, data)]] = run_messages(decoder, [pdu(llrs)], ("fail",))
        assert_allclose(metadata["polar_confidence"], confidence.prod(), rtol=1e-2)
        assert_allclose(metadata["polar_evidence"], evidence.sum(), rtol=1e-2)
        [[(metadata, _)]] = run_messages(polar.packet_decoder(self.code), [pdu(data, **metadata)])
        self.assertFalse({"polar_confidence", "polar_evidence"} & metadata.keys())

    def test_refusals(self):
        for cause, options in [
            ("min-sum", {"arithmetic": "min_sum", "soft_output": True}),
            ("min_confidence", {"min_confidence": 2}),
            ("min_evidence", {"min_evidence": np.nan}),
        ]:
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                polar.decoder(self.code, **options)


if __name__ == "__main__":
    unittest.main()
