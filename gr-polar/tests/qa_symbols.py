# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks for symbols, on streams and on packets."""

import itertools
import unittest

import numpy as np
import pmt
from flowgraphs import (
    Case,
    Output,
    logged,
    pdu,
    run,
    run_messages,
    source_of,
    tag,
    unpack_pdu,
    wait_for_items,
    wait_until,
)
from gnuradio import blocks, digital, gr, polar
from gnuradio import pdu as pdu_blocks

CODE = polar.code(1024, 496, "crc16")
MODULATIONS = ("bpsk", "qpsk", "8psk", "qam16", "qam64", "qam256")


def source_of_symbols(symbols, tags=()):
    if np.iscomplexobj(symbols):
        return blocks.vector_source_c(np.complex64(symbols), False, 1, list(tags))
    return source_of(np.float32(symbols), tags)


def encode(messages, *arguments, code=CODE, **options):
    is_real = options.get("item") == "float"
    graph, sink = gr.top_block(), blocks.vector_sink_f() if is_real else blocks.vector_sink_c()
    graph.connect(source_of(messages), polar.symbol_encoder(code, *arguments, **options), sink)
    graph.run()
    return np.array(sink.data())


def decode(symbols, decoder, tags=(), gains=None, most_items=10**7):
    graph, sink, locks = gr.top_block(), blocks.vector_sink_b(), blocks.message_debug()
    graph.connect(source_of_symbols(symbols, tags), decoder, sink)
    graph.msg_connect(decoder, "lock", locks, "store")
    if gains is not None:
        graph.connect(source_of(np.float32(gains)), (decoder, 1))
    graph.run(most_items)
    output = Output(sink)
    output.locks = [pmt.to_bool(pmt.cdr(locks.get_message(i))) for i in range(locks.num_messages())]
    return output


class SymbolCase(Case):
    def noise(self, count, power=1.0):
        return self.rng.normal(0, np.sqrt(power / 2), (count, 2)) @ [1, 1j]

    def noisy(self, symbols, snr_db):
        return symbols + self.noise(len(symbols), 10 ** (-snr_db / 10))


class Streams(SymbolCase):
    def test_every_modulation_is_found_turned_swapped_and_late(self):
        for name in MODULATIONS:
            messages = self.random_bits(70, CODE.k)
            sent = encode(messages, name)
            self.assertEqual(len(sent), 70 * polar.symbols_per_frame(CODE, name))
            self.assertAlmostEqual(np.mean(abs(sent) ** 2), 1, delta=0.03)
            received = 1e-4 * self.noisy(np.append(np.zeros(777), 1j * np.conj(-1j * sent)), 25)
            decoder = polar.symbol_decoder(CODE, name)
            output = decode(received, decoder)
            self.assert_bits(output.bits, messages)
            self.assertEqual(output.ok(), [True] * 70)
            [(offset, lock)] = output.tags("polar_lock")
            self.assertEqual((offset, lock["start"]), (0, 777))
            if name != "bpsk":
                self.assertEqual((lock["turn"], lock["swapped"]), (270, True))
            self.assertAlmostEqual(np.mean([v for _, v in output.tags("polar_snr")]), 25, delta=0.3)
            self.assertGreater(min(v for _, v in output.tags("polar_confidence")), 0.99)
            self.assertEqual((decoder.frames(), decoder.locks(), decoder.locked()), (70, 1, True))
            self.assertAlmostEqual(decoder.snr(), 25, delta=0.5)

    def test_a_slip_and_a_gap_show(self):
        messages = self.random_bits(12, CODE.k)
        sent = encode(messages)
        sent[2300:] *= 1j
        received = self.noisy(np.concatenate((sent[:4096], np.zeros(9001), sent[4096:])), 8)
        kept = decode(received, polar.symbol_decoder(CODE))
        self.assertEqual(kept.ok(), [frame != 4 for frame in range(12)])
        self.assertEqual(kept.locks, [True, False, True])
        dropped = decode(received, polar.symbol_decoder(CODE, drop_failed=True), most_items=100)
        self.assert_bits(dropped.bits, np.delete(messages, 4, axis=0))
        locks = [(at // CODE.k, lock["turn"]) for at, lock in dropped.tags("polar_lock")]
        self.assertEqual(locks, [(0, 0), (4, 90), (7, 90)])

    def test_the_last_frames_come_out_when_the_stream_ends(self):
        for delay in (0, 1, 63, 500):
            message = self.random_bits(CODE.k)
            received = np.append(self.noise(delay), encode(message))
            self.assert_bits(decode(received, polar.symbol_decoder(CODE)).bits, message)

    def test_no_signal_gives_nothing_but_a_hint(self):
        tone, noise = np.exp(0.1j * np.arange(9000)), self.noise(20000)
        for symbols in (tone[:0], 0 * tone, tone**0, tone, noise, np.nan * tone):
            decoder = polar.symbol_decoder(CODE)
            self.assertEqual(decode(symbols, decoder).bits.size, 0)
            self.assertFalse(decoder.locked())
        with logged() as log:
            decode(np.zeros(1 << 20, complex), polar.symbol_decoder(CODE))
            self.assertIn("no frame yet", log())

    def test_without_the_search_frames_start_at_the_first_symbol_or_at_tags(self):
        messages = self.random_bits(4, CODE.k)
        sent = encode(messages, "qam16")
        output = decode(np.append(sent, self.noise(300)), self.aligned())
        self.assertEqual(output.ok(), [True] * 4 + [False])
        self.assert_bits(output.bits[: messages.size], messages)
        cut = np.concatenate((self.noise(700), sent[:300], sent[512:]))
        output = decode(cut, self.aligned(frame_tag="go"), [tag(700, "go"), tag(1000, "go")])
        self.assert_bits(output.bits, messages[[0, 2, 3]])

    def aligned(self, **options):
        return polar.symbol_decoder(CODE, "qam16", search=False, **options)

    def test_tags_follow_their_frames(self):
        messages = self.random_bits(3, CODE.k)
        received = np.append(np.zeros(100), encode(messages))
        tags = [tag(5, "mark", 1), tag(100, "mark", 2), tag(100 + 512 + 256, "mark", 3)]
        output = decode(received, polar.symbol_decoder(CODE), tags)
        self.assertEqual(output.tags("mark"), [(0, 2), (496 + 248, 3)])
        chain = polar.symbol_encoder(CODE, "qam16", frame_tag="go"), self.aligned(frame_tag="go")
        output = run(messages, chain[0], blocks.skiphead(8, 9), chain[1])
        self.assert_bits(output.bits, messages[1:])

    def test_a_nan_fails_its_own_frame(self):
        messages = self.random_bits(4, CODE.k)
        sent = encode(messages)
        sent[1100] = np.nan
        for search in (True, False):
            output = decode(sent, polar.symbol_decoder(CODE, search=search))
            self.assertEqual(output.ok(), [True, True, False, True])
            self.assert_bits(output.bits, messages)

    def test_real_symbols(self):
        messages = self.random_bits(5, CODE.k)
        for modulation in ("bpsk", [1, 3, -1, -3]):
            sent = encode(messages, modulation, item="float")
            received = 0.5 - sent[200:] + self.rng.normal(0, 0.2, len(sent) - 200)
            decoder = polar.symbol_decoder(CODE, modulation, item="float", arithmetic="min_sum")
            self.assert_bits(decode(received, decoder).bits, messages[1:])

    def test_a_constellation_object_means_what_it_does_to_gnu_radios_modulator(self):
        messages = self.random_bits(4, CODE.k)
        codewords = run(messages, polar.encoder(CODE)).bits
        for points in (digital.constellation_16qam(), digital.psk_constellation(16)):
            labels = codewords.reshape(-1, 4) @ [8, 4, 2, 1]
            if points.apply_pre_diff_code():
                labels = np.take(points.pre_diff_code(), labels)
            received = self.noisy(np.take(points.points(), labels), 25)
            for modulation in (points, points.base()):
                decoder = polar.symbol_decoder(CODE, modulation, whitening=False, interleaver=False)
                self.assert_bits(decode(received[77:], decoder).bits, messages[1:])

    def test_the_gains_of_an_equaliser_are_used(self):
        messages = self.random_bits(20, CODE.k)
        sent = encode(messages)
        channel = self.noise(len(sent))
        equalised = self.noisy(sent * channel, 5.5) / channel
        for search in (True, False):
            decoder = polar.symbol_decoder(CODE, search=search)
            self.assert_bits(decode(equalised, decoder, gains=abs(channel)).bits, messages)
        self.assertIn(False, decode(equalised, polar.symbol_decoder(CODE, search=False)).ok())

    def test_how_the_scheduler_cuts_symbols_and_gains_changes_nothing(self):
        messages = self.random_bits(9, CODE.k)
        received = self.noisy(np.append(np.zeros(512), encode(messages)), 9)
        for search, most_items, extra in itertools.product((True, False), (5, 700), (-1, 0, 999)):
            with self.subTest(search=search, most_items=most_items, extra=extra):
                decoder = polar.symbol_decoder(CODE, search=search, drop_failed=True)
                gains = np.ones(received.size + extra)
                output = decode(received, decoder, [tag(1280, "t")], gains, most_items)
                self.assert_bits(output.bits, messages[: 8 if extra < 0 and not search else 9])
                self.assertEqual(output.tags("t"), [(496 + 248, True)])

    def test_other_codes(self):
        for code in (polar.code.nr("dci", 40, 432, 0x4601), polar.code(16384, 8000, "crc32")):
            messages = self.random_bits(12, code.k)
            received = self.noisy(encode(messages, code=code), 8)[50:]
            self.assert_bits(decode(received, polar.symbol_decoder(code)).bits, messages[1:])

    def test_bad_arguments_name_their_cause(self):
        for cause, options in [
            ("qam16", {"modulation": "16qam"}),
            ("has 3 points", {"modulation": [1, 2, 3]}),
            ("has 0 points", {"modulation": []}),
            ("same place", {"modulation": [1j, 1j]}),
            ("finite", {"modulation": np.array([1, np.nan])}),
            ("real axis", {"item": "float"}),
            ("item is 'int8'", {"item": "int8"}),
        ]:
            for block in (polar.symbol_encoder, polar.symbol_decoder, polar.symbol_packet_encoder):
                self.assertRaisesRegex(ValueError, cause, block, CODE, **options)
        self.assertRaisesRegex(TypeError, "a list of points", polar.symbol_decoder, CODE, 4)
        self.assertRaisesRegex(ValueError, "65536", polar.symbol_decoder, polar.code(1 << 17, 99))
        for block in (polar.symbol_decoder, polar.symbol_packet_decoder):
            self.assertRaisesRegex(ValueError, "180 degrees.*CRC", block, polar.code(256, 128))


class Packets(SymbolCase):
    def bursts(self, code, payloads, **options):
        encoder = polar.symbol_packet_encoder(code, **options)
        [bursts] = run_messages(encoder, [pdu(payload) for payload in payloads])
        return [symbols for _, symbols in bursts]

    def receive(self, code, symbols, **options):
        graph, sink = gr.top_block(), blocks.message_debug()
        decoder = polar.symbol_packet_decoder(code, **options)
        graph.connect(source_of_symbols(symbols), decoder)
        graph.msg_connect(decoder, "out", sink, "store")
        graph.run()
        self.assertEqual(decoder.packets(), sink.num_messages())
        return [unpack_pdu(sink.get_message(i)) for i in range(sink.num_messages())]

    def payloads(self, *sizes):
        return [self.rng.integers(0, 256, size, dtype=np.uint8) for size in sizes]

    def assert_payloads(self, packets, payloads):
        self.assertEqual([bytes(data) for _, data in packets], [*map(bytes, payloads)])

    def test_bursts_of_any_length_turn_and_gain_come_out(self):
        payloads = self.payloads(10, 0, 56, 57, 65535, 1500, 1)
        pieces = []
        for turn, burst in enumerate(self.bursts(CODE, payloads, modulation="qam16")):
            gap = np.zeros(self.rng.integers(1, 4000))
            pieces.append(self.noisy(np.append(gap, burst * 1j**turn), 12) * 3.0**turn)
        packets = self.receive(CODE, np.concatenate(pieces), modulation="qam16")
        self.assert_payloads(packets, payloads)
        self.assertEqual([data["polar_frames"] for data, _ in packets], [1, 1, 1, 2, 1058, 25, 1])
        self.assertEqual(packets[0][0]["polar_start"], len(pieces[0]) - 256)

    def test_a_last_packet_comes_out_of_a_stream_that_pauses(self):
        payloads = self.payloads(200, 3)
        source = pdu_blocks.pdu_to_tagged_stream(gr.types.complex_t, "len")
        graph, decoder = gr.top_block(), polar.symbol_packet_decoder(CODE)
        graph.connect(source, decoder)
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)
        for count, burst in enumerate(self.bursts(CODE, payloads), 1):
            message = pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(burst.size, burst))
            source.to_basic_block()._post(pmt.intern("pdus"), message)
            wait_until(lambda count=count: decoder.packets() == count)
            graph.lock()
            graph.unlock()
        self.assertEqual((decoder.locks(), decoder.corrected_bits()), (1, 0))

    def test_a_damaged_packet_costs_no_other(self):
        payloads = self.payloads(300, 300, 300)
        for code in (CODE, polar.code(64, 12, "crc8")):
            symbols = np.concatenate(self.bursts(code, payloads))
            middle = len(symbols) // 2
            symbols[middle - 400 : middle + 400] = 0
            self.assert_payloads(self.receive(code, self.noisy(symbols, 10)), payloads[::2])

    def test_padding_surrounds_the_frames_and_is_no_frame(self):
        payloads, options = self.payloads(20, 20), {"modulation": "bpsk", "item": "float"}
        plain = self.bursts(CODE, payloads, **options)
        padded = self.bursts(CODE, payloads, padding=1500, **options)
        np.testing.assert_array_equal(padded[0][1500:-1500], plain[0])
        self.assertEqual(set(padded[0][:1500]), {-1, 1})
        self.assert_payloads(self.receive(CODE, np.concatenate(padded), **options), payloads)

    def stream(self, code, payloads, count, **options):
        """The first symbols of the encoder's stream, and their tags."""
        graph, sink = gr.top_block(), blocks.vector_sink_c()
        encoder = polar.symbol_packet_encoder(code, **options)
        graph.connect(encoder, blocks.head(8, count), sink)
        for payload in payloads:
            encoder.to_basic_block()._post(pmt.intern("in"), pdu(payload))
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)
        wait_for_items(sink, count)
        return np.array(sink.data()), [(t.offset, pmt.to_long(t.value)) for t in sink.tags()]

    def test_the_stream_carries_bursts_that_are_longer_than_a_buffer(self):
        payloads = self.payloads(1500, 3, 9000)
        bursts = self.bursts(CODE, payloads, padding=9)
        lengths = [*map(len, bursts)]
        symbols, tags = self.stream(CODE, payloads, sum(lengths), padding=9, length_tag="len")
        np.testing.assert_array_equal(symbols, np.concatenate(bursts))
        self.assertEqual(tags, [(sum(lengths[:at]), lengths[at]) for at in range(3)])

    def test_idle_frames_hold_the_lock_and_are_no_packets(self):
        payloads = self.payloads(100, 0)
        for code in (CODE, polar.code(128, 48, "crc8"), polar.code(64, 12, "crc8")):
            symbols, _ = self.stream(code, payloads, 150 * code.n, idle=True)
            self.assert_payloads(self.receive(code, symbols), payloads)
            self.assertEqual(decode(symbols, polar.symbol_decoder(code)).ok(), [True] * 300)
        with self.assertRaisesRegex(ValueError, "for bursts"):
            polar.symbol_packet_encoder(CODE, idle=True, padding=1)


if __name__ == "__main__":
    unittest.main()
