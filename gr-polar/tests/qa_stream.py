# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream encoder and decoder."""

import gc
import unittest

import numpy as np
import pmt
from flowgraphs import (
    Case,
    StreamCase,
    bits_of,
    data_file,
    pdu,
    run,
    soft_bits,
    source_of,
    tag,
    transform,
    wait_for_items,
    wait_until,
)
from gnuradio import blocks, digital, fec, gr, polar
from gnuradio import pdu as pdu_blocks


class Coding(StreamCase):
    def test_codewords_follow_the_definition(self):
        for n, k in [(2, 1), (4, 4), (8, 3), (128, 43), (1024, 512)]:
            code = polar.code(n, k)
            messages, codewords = self.frames(code, 7)
            u = np.zeros((7, n), dtype=np.uint8)
            u[:, np.setdiff1d(np.arange(n), code.frozen)] = messages
            self.assert_bits(codewords, transform(u))

    def test_a_convolution_comes_before_the_transform(self):
        code = polar.code(128, 64, design="reed_muller", convolution=0o133)
        messages, codewords = self.frames(code, 7)
        v = np.zeros((7, 128), dtype=np.uint8)
        v[:, np.setdiff1d(np.arange(128), code.frozen)] = messages
        u = np.uint8([np.convolve(row, [1, 0, 1, 1, 0, 1, 1])[:128] % 2 for row in v])
        self.assert_bits(codewords, transform(u))
        soft = soft_bits(codewords, self.rng, 0.6)
        self.assert_bits(run(soft, polar.decoder(code, list_size=32, adaptive=True)).bits, messages)

    def test_any_length_is_the_next_power_of_two_less_its_tail_or_its_head(self):
        for rate_matching, sent in [("shorten", slice(200)), ("puncture", slice(56, None))]:
            code = polar.code(200, 90, rate_matching=rate_matching)
            messages, codewords = self.frames(code, 7)
            u = np.zeros((7, 256), dtype=np.uint8)
            u[:, sent][:, np.setdiff1d(np.arange(200), code.frozen)] = messages
            self.assert_bits(codewords, transform(u)[:, sent])

    def test_noisy_frames_decode_with_every_option(self):
        code = polar.code(256, 100, "crc11")
        messages, codewords = self.frames(code, 70)
        sigma = 0.55
        soft = soft_bits(codewords, self.rng, sigma)
        llr = 2 * soft / sigma**2
        for items, options in [
            (soft, {}),
            (soft * 1e-3, {"list_size": 1}),
            (soft * 1e3, {"list_size": 5}),
            (soft, {"list_size": 32, "adaptive": True}),
            (soft, {"arithmetic": "min_sum"}),
            (-soft, {"positive_is_one": False}),
            (llr, {"input": "llr"}),
            (np.tanh(llr / 2), {"input": "theta"}),
            (np.clip(soft * 32, -128, 127).astype(np.int8), {"item": "int8"}),
            ((soft * 4000).astype(np.int16), {"item": "int16"}),
            (np.clip(128 + soft * 32, 0, 255).astype(np.uint8), {"item": "uint8"}),
        ]:
            with self.subTest(**options):
                decoder = polar.decoder(code, **options)
                output = run(items, decoder)
                self.assert_bits(output.bits, messages)
                self.assertEqual(output.tags("polar_ok"), [(100 * i, True) for i in range(70)])
                centred = items - 128.0 if items.dtype == np.uint8 else items
                signs = np.sign(centred) * (1 if options.get("positive_is_one", True) else -1)
                flipped = np.count_nonzero(signs == -soft_bits(codewords))
                self.assertGreater(flipped, 400)
                self.assertEqual(
                    (decoder.frames(), decoder.failed_frames(), decoder.corrected_bits()),
                    (70, 0, flipped),
                )

    def test_every_kind_of_code(self):
        for code in [
            polar.code(128, 32),
            polar.code(3, 1),
            polar.code(1500, 750, "crc16", systematic=True),
            polar.code(128, 40, "0x11021", systematic=True, bit_reversed=True),
            polar.code(8, 4, frozen=[6, 2, 5, 4], frozen_values=[1, 0, 1, 1], systematic=True),
            polar.code(2048, 1000, "crc32", design="gaussian", design_point=2),
            polar.code(256, 99, design="tal_vardy", design_channel="bsc", design_point=0.05),
            polar.code.nr("bch", 32, 864),
            polar.code.nr("dci", 40, 216, rnti=0x4601),
            polar.code.nr("uci", 200, 400),  # shortened
        ]:
            with self.subTest(code=code):
                messages, codewords = self.frames(code, 5)
                output = run(soft_bits(codewords), polar.decoder(code))
                self.assert_bits(output.bits, messages)
                self.assertEqual(output.ok(), [True] * 5)

    def test_wrong_rnti_and_wrong_sign_fail_the_check(self):
        _, dci = self.frames(polar.code.nr("dci", 40, 216, rnti=7), 3)
        other = polar.code.nr("dci", 40, 216, rnti=8)
        self.assertEqual(run(soft_bits(dci), polar.decoder(other)).ok(), [False] * 3)
        bch = polar.code.nr("bch", 32, 864)
        negated = -soft_bits(self.frames(bch, 3)[1])
        self.assertEqual(run(negated, polar.decoder(bch)).ok(), [False] * 3)

    def test_certain_and_erased_values_mix(self):
        code = polar.code(1024, 400, "crc16")
        messages, codewords = self.frames(code, 20)
        soft = soft_bits(codewords) * np.float32(np.inf)
        soft[self.rng.random(soft.shape) < 0.35] = 0
        self.assert_bits(run(soft, polar.decoder(code)).bits, messages)

    def test_frames_from_the_stock_encoder(self):
        frozen = polar.code(512, 256).frozen
        values = self.random_bits(256).tolist()
        messages = self.random_bits(20, 256)
        stock = fec.extended_encoder(fec.polar_encoder.make(512, 256, frozen, values), None, "11")
        soft = soft_bits(run(messages, stock).bits, self.rng, 0.55)
        code = polar.code(512, 256, frozen=frozen, frozen_values=values, bit_reversed=True)
        self.assert_bits(run(soft, polar.decoder(code)).bits, messages)

    def test_real_recordings(self):
        for name, unfrozen, payload in [
            (
                "fdd",
                "00011110011110010101011111000101000010000000100011000001",
                "00001101111101011011111100000010",
            ),
            (
                "n78",
                "01100100110111100100010101010001011110010001110110010111",
                "00110000101000111001011110110100",
            ),
        ]:
            for code, bits in [
                (polar.code(512, 56), unfrozen),
                (polar.code.nr("bch", 32, 864), payload),
            ]:
                recorded = np.fromfile(data_file(f"recordings/pbch_{name}_{code.n}.f32"), "<f4")
                noise = self.rng.normal(0, 1.2 * np.abs(recorded).mean(), (20, code.n))
                soft = np.vstack((recorded, recorded + noise)).astype(np.float32)
                decoder = polar.decoder(code, list_size=8, positive_is_one=False)
                self.assert_bits(run(soft, decoder).bits, np.tile(bits_of(bits), 21))
                self.assertGreater(decoder.corrected_bits(), 0.15 * 20 * code.n)

    def test_frames_larger_than_the_default_buffer(self):
        for n, k in [(1 << 18, 150_001), (1 << 17, 3)]:
            code = polar.code(n, k, "crc32")
            messages, codewords = self.frames(code, 3)
            output = run(soft_bits(codewords), polar.decoder(code, list_size=2))
            self.assert_bits(output.bits, messages)

    def test_a_block_outlives_its_code_and_its_siblings(self):
        code = polar.code(256, 100, "crc11")
        messages, codewords = self.frames(code, 4)
        decoder, sibling = polar.decoder(code), polar.decoder(code)
        del code, sibling
        gc.collect()
        self.assert_bits(run(soft_bits(codewords), decoder).bits, messages)


class FailedFrames(StreamCase):
    def setUp(self):
        super().setUp()
        self.code = polar.code(128, 40, "crc24a")
        self.messages, codewords = self.frames(self.code, 6)
        self.soft = soft_bits(codewords)
        self.soft[1] = self.rng.normal(size=128)
        self.soft[2, 77] = np.nan
        self.soft[4] = 0
        self.good = [True, False, False, True, False, True]

    def test_kept(self):
        decoder = polar.decoder(self.code)
        output = run(self.soft, decoder)
        self.assertEqual(output.ok(), self.good)
        spared = [0, 2, 3, 5]  # One NaN fails its frame, yet costs it no bit.
        self.assert_bits(output.bits.reshape(6, 40)[spared], self.messages[spared])
        self.assertEqual((decoder.frames(), decoder.failed_frames()), (6, 3))

    def test_dropped_with_their_tags(self):
        tags = [tag(128 * frame + 64, "middle", frame) for frame in range(6)]
        decoder = polar.decoder(self.code, drop_failed=True)
        output = run(self.soft, decoder, tags=tags)
        self.assert_bits(output.bits, self.messages[self.good])
        self.assertEqual(output.tags("polar_ok"), [(0, True), (40, True), (80, True)])
        self.assertEqual(output.tags("middle"), [(20, 0), (60, 3), (100, 5)])
        self.assertEqual((decoder.frames(), decoder.failed_frames()), (6, 3))

    def test_a_nan_fails_a_frame_without_a_crc_too(self):
        soft = np.ones((3, 16), dtype=np.float32)
        soft[1] = np.nan
        self.assertEqual(run(soft, polar.decoder(polar.code(16, 8))).ok(), [True, False, True])

    def test_the_encoder_leaves_out_a_frame_that_is_not_bits(self):
        wanted = run(self.messages[[0, 1, 3, 4, 5]], polar.encoder(self.code)).bits
        self.messages[2, 39] = 2
        encoder = polar.encoder(self.code)
        self.assert_bits(run(self.messages, encoder).bits, wanted)
        self.assertEqual((encoder.frames(), encoder.failed_frames()), (6, 1))


class Scheduling(StreamCase):
    def test_tags_stay_in_their_frame(self):
        code = polar.code(128, 43)
        messages, codewords = self.frames(code, 400)
        last = 399
        tags = [tag(offset, "t") for offset in (0, 127, 128, last * 128 + 64, last * 128 + 127)]
        moved = run(soft_bits(codewords), polar.decoder(code), tags=tags).tags("t")
        self.assertEqual([at for at, _ in moved], [0, 42, 43, last * 43 + 21, last * 43 + 42])

        tags = [tag(offset, "t") for offset in (0, 42, last * 43)]
        output = run(messages, polar.encoder(code, frame_tag="start"), tags=tags)
        self.assertEqual([at for at, _ in output.tags("t")], [0, 125, last * 128])
        self.assertEqual([at for at, _ in output.tags("start")], list(range(0, 400 * 128, 128)))

    def test_frame_tags_realign_after_lost_and_added_samples(self):
        code = polar.code(256, 100, "crc16")
        messages, codewords = self.frames(code, 300)
        pieces = list(soft_bits(codewords))
        cut = [0, 5, 6, 100, 170]
        for frame, length in zip(cut, [200, 1, 255, 128, 17], strict=True):
            pieces[frame] = pieces[frame][:length]
        pieces[250] = np.append(pieces[250], np.ones(9, dtype=np.float32))
        lead = np.ones(40_000, dtype=np.float32)  # more than a buffer before the first tag
        starts = lead.size + np.cumsum([0] + [piece.size for piece in pieces[:-1]])
        tags = [tag(int(start), "start") for start in starts]

        decoder = polar.decoder(code, frame_tag="start")
        output = run(np.concatenate([lead, *pieces]), decoder, tags=tags)
        self.assert_bits(output.bits, np.delete(messages, cut, axis=0))
        self.assertEqual([at for at, _ in output.tags("start")], list(range(0, 29500, 100)))
        self.assertEqual(decoder.skipped_items(), 40_000 + 601 + 9)

    def test_one_frame_tag_serves_the_frames_after_it(self):
        code = polar.code(64, 20)
        messages, codewords = self.frames(code, 9)
        soft = np.append(np.ones(64, dtype=np.float32), soft_bits(codewords))
        output = run(soft, polar.decoder(code, frame_tag="start"), tags=[tag(64, "start")])
        self.assert_bits(output.bits, messages)

    def test_a_lone_frame_is_not_held_back_and_counters_run(self):
        code = polar.code(128, 40, "crc8")
        messages, codewords = self.frames(code, 3)
        # Unlike a vector source, this one stays open with nothing more to give.
        source = pdu_blocks.pdu_to_tagged_stream(gr.types.float_t, "length")
        decoder, sink, graph = (
            polar.decoder(code, list_size=1),
            blocks.vector_sink_b(),
            gr.top_block(),
        )
        graph.connect(source, decoder, sink)
        graph.start()
        try:
            for sent, codeword in enumerate(codewords, 1):
                source.to_basic_block()._post(pmt.intern("pdus"), pdu(soft_bits(codeword)))
                wait_until(lambda sent=sent: len(sink.data()) == 40 * sent)
                self.assertEqual(decoder.frames(), sent)
        finally:
            graph.stop()
            graph.wait()
        self.assert_bits(sink.data(), messages)

    def test_tiny_scheduler_limits(self):
        code = polar.code(128, 40, "crc8")
        messages, codewords = self.frames(code, 5)
        for limited in ("flowgraph", "block"):
            graph, decoder, sink = gr.top_block(), polar.decoder(code), blocks.vector_sink_b()
            graph.connect(source_of(soft_bits(codewords)), decoder, sink)
            if limited == "block":
                decoder.set_max_noutput_items(7)
            graph.run(7)
            self.assert_bits(sink.data(), messages)

    def test_a_restarted_decoder_waits_for_a_frame_tag_again(self):
        code = polar.code(64, 20)
        messages, codewords = self.frames(code, 3)
        soft = np.append(np.ones(100, dtype=np.float32), soft_bits(codewords))
        decoder = polar.decoder(code, frame_tag="start")
        for _ in range(2):
            self.assert_bits(run(soft, decoder, tags=[tag(100, "start")]).bits, messages)


class Reconfiguring(StreamCase):
    """lock() and unlock() empty the buffers, and count from 0 again."""

    def setUp(self):
        super().setUp()
        self.code = polar.code(256, 100, "crc16")
        self.graph, self.sink = gr.top_block(), blocks.vector_sink_b()
        self.addCleanup(self.graph.wait)
        self.addCleanup(self.graph.stop)

    def reconfigure(self):
        self.graph.lock()
        self.graph.unlock()

    def test_the_next_frame_tag_ends_the_gap(self):
        message = self.random_bits(self.code.k)
        for chain in [
            (
                polar.encoder(self.code, frame_tag="go"),
                digital.chunks_to_symbols_bf([-1, 1]),
                blocks.throttle(4, 3e6),
                polar.decoder(self.code, frame_tag="go"),
            ),
            (
                polar.symbol_encoder(self.code, "8psk", frame_tag="go"),
                blocks.throttle(8, 1e6),
                polar.symbol_decoder(self.code, "8psk", frame_tag="go"),
            ),
        ]:
            decoder = chain[-1]
            self.graph.connect(blocks.vector_source_b(message.tolist(), True), *chain, self.sink)
            self.graph.start()
            for _ in range(4):
                more = decoder.frames() + 1000
                wait_until(lambda decoder=decoder, more=more: decoder.frames() > more)
                self.reconfigure()
            self.graph.stop()
            self.graph.wait()
            self.graph.disconnect_all()
            self.assertEqual(decoder.failed_frames(), 0)

    def test_one_tag_still_serves_and_a_later_one_realigns(self):
        messages, codewords = self.frames(self.code, 6)
        soft = soft_bits(codewords).ravel()
        source = pdu_blocks.pdu_to_tagged_stream(gr.types.float_t, "length")
        decoder = polar.decoder(self.code, frame_tag="go", drop_failed=True)
        self.graph.connect(source, decoder, self.sink)
        self.graph.start()

        def send(items, frames, **tags):
            source.to_basic_block()._post(pmt.intern("pdus"), pdu(items, **tags))
            wait_for_items(self.sink, frames * self.code.k)

        send(soft[:300], 1, go=True)
        self.reconfigure()
        send(soft[300:1024], 4)
        send(self.rng.normal(size=333).astype(np.float32), 4)
        send(soft[1024:], 6, go=True)
        self.assert_bits(self.sink.data(), messages)


class BadArguments(Case):
    def test_each_names_its_cause(self):
        code = polar.code(64, 20)
        for cause, call in [
            ("n is 1", lambda: polar.code(1, 1)),
            ("repeat.*shorten", lambda: polar.code(100, 20, rate_matching="repeat")),
            ("convolution is -1", lambda: polar.code(8, 2, convolution=-1)),
            ("n is -8", lambda: polar.code(-8, 2)),
            ("65", lambda: polar.code(64, 65)),
            ("crc7", lambda: polar.code(64, 20, "crc7")),
            ("best.*gaussian", lambda: polar.code(64, 20, design="best")),
            ("design", lambda: polar.code(64, 20, design_point=2.0)),
            ("frozen", lambda: polar.code(4, 2, frozen=[])),
            ("position is -1", lambda: polar.code(4, 2, frozen=[0, -1])),
            ("value is 256", lambda: polar.code(4, 2, frozen=[0, 1], frozen_values=[0, 256])),
            ("pdsch", lambda: polar.code.nr("pdsch", 40, 216)),
            ("rnti is 65536", lambda: polar.code.nr("dci", 40, 216, rnti=65536)),
            ("(?i)rnti", lambda: polar.code.nr("bch", 32, 864, rnti=1)),
            ("k is 0", lambda: polar.encoder(polar.code(64, 0))),
            ("k is 0", lambda: polar.decoder(polar.code(64, 0))),
            ("list_size is -1", lambda: polar.decoder(code, list_size=-1)),
            ("1025", lambda: polar.decoder(code, list_size=1025)),
            ("short.*int16", lambda: polar.decoder(code, item="short")),
            ("threads is -1", lambda: polar.decoder(code, threads=-1)),
            ("threads is 257", lambda: polar.decoder(code, threads=257)),
            ("must differ", lambda: polar.encoder(code, frame_tag="a", length_tag="a")),
        ]:
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                call()


if __name__ == "__main__":
    unittest.main()
