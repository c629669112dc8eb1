# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream blocks on tagged streams and on several threads, and their hints in the log."""

import gc
import os
import unittest

import numpy as np
import pmt
import wrappers
from flowgraphs import (
    StreamCase,
    logged,
    pdu,
    run,
    run_messages,
    soft_bits,
    source_of,
    tag,
    unpack_pdu,
    wait_until,
)
from gnuradio import blocks, digital, gr, polar
from gnuradio import pdu as pdu_blocks


def length_tags(*lengths):
    starts = np.cumsum([0, *lengths[:-1]])
    return [tag(int(start), "len", length) for start, length in zip(starts, lengths, strict=True)]


class TaggedStreams(StreamCase):
    def setUp(self):
        super().setUp()
        self.code = polar.code(128, 40, "crc16")
        self.messages, self.codewords = self.frames(self.code, 9)
        self.soft = soft_bits(self.codewords)

    def test_between_gnu_radios_tagged_stream_blocks(self):
        packets = [self.random_bits(length) for length in (40, 120, 1, 41, 4000, 80)]
        source = pdu_blocks.pdu_to_tagged_stream(gr.types.byte_t, "len")
        to_pdu = pdu_blocks.tagged_stream_to_pdu(gr.types.byte_t, "len")
        graph, sink = gr.top_block(), blocks.message_debug()
        graph.connect(
            source,
            polar.encoder(self.code, length_tag="len"),
            blocks.tagged_stream_mux(1, "len"),
            digital.chunks_to_symbols_bf([-1, 1]),
            polar.decoder(self.code, length_tag="len", threads=2),
            to_pdu,
        )
        graph.msg_connect(to_pdu, "pdus", sink, "store")
        graph.start()
        try:
            for number, packet in enumerate(packets):  # None waits for the next.
                source.to_basic_block()._post(pmt.intern("pdus"), pdu(packet, id=number))
                wait_until(lambda number=number: sink.num_messages() > number)
        finally:
            graph.stop()
            graph.wait()
        for number, packet in enumerate(packets):
            metadata, bits = unpack_pdu(sink.get_message(number))
            self.assertEqual(metadata, {"id": number, "polar_ok": True})
            self.assert_bits(bits, np.pad(packet, (0, -packet.size % 40)))

    def test_lengths_are_rescaled_and_other_tags_move(self):
        tags = [*length_tags(80, 40, 240), tag(100, "t")]
        output = run(self.messages, polar.encoder(self.code, length_tag="len"), tags=tags)
        self.assert_bits(output.bits, self.codewords)
        self.assertEqual(output.tags("len"), [(0, 256), (256, 128), (384, 768)])
        self.assertEqual(output.tags("t"), [(320, True)])

    def test_a_packet_longer_than_the_buffers(self):
        bits = self.random_bits(200_000)
        encoder = polar.encoder(self.code, length_tag="len")
        decoder = polar.decoder(self.code, list_size=1, length_tag="len")
        bpsk = digital.chunks_to_symbols_bf([-1, 1])
        output = run(bits, encoder, bpsk, decoder, tags=length_tags(bits.size))
        self.assert_bits(output.bits, bits)
        self.assertEqual(output.tags("len"), [(0, bits.size)])

    def test_a_failed_frame_drops_its_whole_packet(self):
        self.soft[4] = self.rng.normal(size=128)
        decoder = polar.decoder(self.code, length_tag="len", drop_failed=True)
        output = run(self.soft, decoder, tags=length_tags(256, 384, 512))
        self.assert_bits(output.bits, self.messages[[0, 1, 5, 6, 7, 8]])
        self.assertEqual(output.tags("len"), [(0, 80), (80, 160)])
        self.assertEqual((decoder.frames(), decoder.failed_frames()), (9, 1))

    def test_what_is_no_whole_packet_is_skipped_and_logged(self):
        following = tag(1024, "len", 128)
        for cause, tags, frames in [
            ("no tag 'len'", [], []),
            ("not whole frames of 128", [tag(0, "len", 300), tag(300, "len", 724)], None),
            ("says 2000 items, as the next began after 1024", [tag(0, "len", 2000)], []),
            ("is -128, not a length", [tag(0, "len", -128)], []),
            ("is word, not a length", [tag(0, "len", "word")], []),
            ("is 1099511627776, not a length of 1 to 67108864", [tag(0, "len", 1 << 40)], []),
            ("no tag 'len'", [tag(0, "len", 0), tag(0, "len", 256)], [0, 1]),
        ]:
            decoder = polar.decoder(self.code, length_tag="len")
            with self.subTest(cause), logged() as log:
                output = run(self.soft, decoder, tags=[*tags, following])
                if frames is None:
                    self.assertEqual(output.tags("len"), [(0, 80), (80, 200), (280, 40)])
                else:
                    self.assert_bits(output.bits, self.messages[[*frames, 8]])
                self.assertEqual(decoder.skipped_items() + 128 * decoder.frames(), 9 * 128)
                self.assertIn(cause, log())

    def test_packets_of_any_length_pass_however_the_scheduler_cuts_them(self):
        lengths = self.rng.integers(1, 130, 300).tolist()
        packets = [self.random_bits(length) for length in lengths]
        padded = np.concatenate([np.pad(bits, (0, -bits.size % 40)) for bits in packets])
        for most_items in (1, 100, 10**6):
            graph, sink = gr.top_block(), blocks.vector_sink_b()
            graph.connect(
                source_of(np.concatenate(packets), length_tags(*lengths)),
                polar.encoder(self.code, length_tag="len"),
                digital.chunks_to_symbols_bf([-1, 1]),
                polar.decoder(self.code, length_tag="len"),
                sink,
            )
            graph.run(most_items)
            self.assert_bits(sink.data(), padded)

    def test_a_restart_forgets_half_a_packet(self):
        decoder = polar.decoder(self.code, length_tag="len")
        self.assertEqual(run(self.soft[:1], decoder, tags=length_tags(256)).bits.size, 0)
        with logged() as log:
            self.assert_bits(run(self.soft, decoder, tags=length_tags(1152)).bits, self.messages)
            self.assertEqual(log(), "")


class Threads(StreamCase):
    def test_they_change_nothing_but_the_time(self):
        code = polar.code(256, 100, "crc11")
        soft = soft_bits(self.frames(code, 1500)[1], self.rng, 1.0)
        soft[::97, 5] = np.nan
        tags = [tag(256 * frame + frame % 256, "t", frame) for frame in range(0, 1500, 3)]

        def results(items, **options):
            decoder = polar.decoder(code, **options)
            output = run(items, decoder, tags=tags)
            counts = decoder.frames(), decoder.failed_frames(), decoder.corrected_bits()
            return output.bits.tobytes(), output.tags("polar_ok"), output.tags("t"), counts

        for items, options in [
            (soft, {"list_size": 1}),
            (soft, {"list_size": 32, "drop_failed": True}),
            (soft, {"list_size": 32, "adaptive": True}),
            (np.clip(np.nan_to_num(soft) * 32, -127, 127).astype(np.int8), {"item": "int8"}),
        ]:
            alone = results(items, **options)
            self.assertGreater(alone[3][1], 15)
            for threads in (0, 2, 7):
                with self.subTest(threads=threads, **options):
                    self.assertTrue(results(items, threads=threads, **options) == alone)

    def test_they_live_as_long_as_the_block_and_survive_restarts(self):
        def threads():
            return set(os.listdir("/proc/self/task"))

        code = polar.code(256, 100, "crc11")
        before = threads()
        decoder = polar.decoder(code, threads=5)
        ours = threads() - before
        self.assertEqual(len(ours), 4)
        messages, codewords = self.frames(code, 40)
        graph, sink = gr.top_block(), blocks.vector_sink_b()
        graph.connect(source := source_of(soft_bits(codewords)), decoder, sink)
        for _ in range(3):
            source.rewind()
            graph.run()
        self.assert_bits(sink.data(), np.tile(messages, (3, 1)))
        del graph, decoder
        gc.collect()
        wait_until(lambda: not ours & threads())


class Hints(StreamCase):
    def setUp(self):
        super().setUp()
        self.code = polar.code(256, 100, "crc16")
        self.soft = soft_bits(self.frames(self.code, 200)[1], self.rng, 0.5)

    def log_of(self, items, code=None, **options):
        with logged() as log:
            run(items, polar.decoder(code or self.code, **options))
            return log()

    def test_values_of_one_sign_are_named_once(self):
        unsigned = np.clip(128 + 40 * self.soft, 0, 255)
        for items, item in [
            (unsigned, "float"),
            (-unsigned, "float"),
            (np.int8(unsigned // 2), "int8"),
            (np.uint8(unsigned // 2), "uint8"),
        ]:
            self.assertEqual(self.log_of(items, item=item).count("one sign only"), 1)
        self.assertIn("item='uint8'", self.log_of(unsigned))

    def test_hard_bits_fail_and_the_log_says_why(self):
        bits = self.soft > 0
        for item, dtype in [("float", "f4"), ("int16", "i2"), ("int8", "i1"), ("uint8", "u1")]:
            with self.subTest(item), logged() as log:
                output = run(bits.astype(dtype), polar.decoder(self.code, item=item))
                self.assertEqual(output.ok(), [False] * 200)
                self.assertEqual(log().count("hard bits"), 8)
        with logged() as log:
            decoder = polar.syndrome_decoder(self.code)
            output = run(np.float32(bits), decoder, second_input=np.zeros((200, 156), np.uint8))
            self.assertEqual(output.ok(), [False] * 200)
            self.assertIn("hard bits", log())
        with logged() as log:
            coder = polar.polar_decoder_sc.make(256, 116, self.code.frozen, [])
            wrappers.decode(lambda: coder, np.float32(bits))
            self.assertEqual(coder.failed_frames(), 200)
            self.assertIn("hard bits", log())

    def test_the_other_sign_is_named(self):
        self.assertIn("positive_is_one", self.log_of(-self.soft, threads=2))
        self.assertIn("positive_is_one", self.log_of(self.soft, positive_is_one=False))
        noise = self.rng.normal(size=(100, 256)).astype(np.float32)
        self.assertIn("positive_is_one", self.log_of(np.vstack((noise, -self.soft[:30]))))
        dci = polar.code.nr("dci", 40, 216, rnti=7)
        self.assertIn("other sign", self.log_of(-soft_bits(self.frames(dci, 8)[1]), dci))

    def test_the_packet_decoder_gives_them_too(self):
        [[(_, bits)]] = run_messages(polar.packet_encoder(self.code), [pdu(np.uint8(range(99)))])
        for hint, soft in [("other sign", -soft_bits(bits)), ("one sign", np.float32(90 + bits))]:
            with logged() as log:
                run_messages(polar.packet_decoder(self.code), [pdu(soft)] * 3, ("fail",))
                self.assertIn(hint, log())

    def test_signals_noise_and_silence_get_none(self):
        for code in [
            self.code,
            polar.code(64, 8, "crc6"),
            polar.code(4, 1),
            polar.code(8, 4, "0x3"),
        ]:
            codewords = self.frames(code, 1000)[1]
            noise = self.rng.normal(size=codewords.shape).astype(np.float32)
            items = np.vstack(
                (soft_bits(codewords), noise, 0 * noise, soft_bits(codewords) + noise)
            )
            self.assertEqual(self.log_of(items, code), "")


if __name__ == "__main__":
    unittest.main()
