# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst blocks and their examples. The library's tests cover the modem within them."""

import os
import runpy
import socket
import unittest

import numpy as np
import pmt
from companion import Canvas
from flowgraphs import logged, tag, wait_until
from gnuradio import blocks, gr, polar
from link.harness import LinkTest, run_chain, scripts, shifted


def pdu(payload, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(payload), list(payload)))


def packets(store):
    messages = [store.get_message(index) for index in range(store.num_messages())]
    return [(pmt.to_python(pmt.car(m)), bytes(pmt.u8vector_elements(pmt.cdr(m)))) for m in messages]


class Blocks(LinkTest):
    def encode(self, encoder, *messages):
        """Returns the sink that has the samples."""
        for message in messages:
            encoder.to_basic_block()._post(pmt.intern("in"), message)
        done = pmt.cons(pmt.intern("done"), pmt.from_long(1))
        encoder.to_basic_block()._post(pmt.intern("system"), done)
        run_chain(encoder, sink := blocks.vector_sink_c())
        return sink

    def decode(self, decoder, samples, *after, most_items=10_000_000):
        graph, store = gr.top_block(), blocks.message_debug()
        graph.connect(blocks.vector_source_c(samples), decoder, *after)
        graph.msg_connect(decoder, "out", store, "store")
        graph.run(most_items)
        return packets(store)

    def test_each_pdu_is_a_tagged_burst(self):
        sink = self.encode(polar.burst_encoder(length_tag="n"), pdu(b"a"), pdu(bytes(99), to=7))
        tags = {(t.offset, str(t.key)): pmt.to_python(t.value) for t in sink.tags()}
        first, last = tags[0, "n"], len(sink.data()) - 1
        expected = {(0, "n"): first, (first, "n"): last + 1 - first, (first, "to"): 7}
        marks = (0, "tx_sob"), (first - 1, "tx_eob"), (first, "tx_sob"), (last, "tx_eob")
        self.assertEqual(tags, expected | dict.fromkeys(marks, True))
        self.assertLessEqual(np.abs(sink.data()).max(), 1)

    def test_the_last_packet_of_a_stream_arrives_with_what_is_known_of_it(self):
        payloads = [self.random.bytes(size) for size in (1, 300, 2000)]
        sink = self.encode(polar.burst_encoder("qam16", 0.75, 2.5), *map(pdu, payloads))
        starts = sorted(t.offset for t in sink.tags() if str(t.key) == "tx_sob")
        samples = shifted(np.array(sink.data()), 0.1)
        noise = self.noise(len(samples), snr=20) * np.sqrt(2.5) * samples.std()
        for most_items in (64, 10_000_000):
            decoder, symbols = polar.burst_decoder(2.5), blocks.vector_sink_c()
            found = self.decode(decoder, samples + noise, symbols, most_items=most_items)
            self.assertEqual([payload for _, payload in found], payloads)
            np.testing.assert_allclose([known["polar_start"] for known, _ in found], starts, atol=3)
            known, status = found[-1][0], decoder.status()
            self.assertEqual((known["polar_modulation"], known["polar_rate"]), ("qam16", 0.75))
            self.assertAlmostEqual(known["polar_frequency_offset"], 0.25, delta=0.001)
            self.assertAlmostEqual(known["polar_snr"], 20, delta=1)
            self.assertEqual((status.packets, status.lost, status.samples), (3, 0, len(samples)))
            self.assertGreater(len(symbols.data()), 2301 * 8 / 3)
            levels = np.abs(np.real(symbols.data())) * np.sqrt(10)
            self.assertLess(np.median(np.minimum(abs(levels - 1), abs(levels - 3))), 0.3)

    def test_a_burst_that_is_cut_short_is_counted(self):
        samples = self.encode(polar.burst_encoder(), pdu(bytes(1000))).data()
        decoder = polar.burst_decoder()
        self.assertEqual(self.decode(decoder, samples[: len(samples) // 4]), [])
        self.assertEqual((decoder.status().bursts, decoder.status().lost_cut), (1, 1))

    def test_bad_messages_are_logged_and_dropped(self):
        floats = pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [1]))
        messages = pmt.intern("text"), floats, pdu(b""), pdu(bytes(65536)), pdu(b"good")
        with logged() as log:
            samples = self.encode(encoder := polar.burst_encoder(), *messages).data()
            wait_until(lambda: "not a PDU of bytes" in log())
        self.assertEqual((encoder.packets(), encoder.failed_packets()), (5, 4))
        self.assertEqual(
            [data for _, data in self.decode(polar.burst_decoder(), samples)], [b"good"]
        )

    def test_a_tagged_stream_with_the_longest_packet_and_bytes_between(self):
        data = self.random.bytes(65535 + 30)
        lengths = {0: 10, 15: 65535, 65550: -1, 65555: 10}
        tags = [tag(offset, "packet_len", length) for offset, length in lengths.items()]
        encoder, sink = polar.burst_encoder("qam64", 7 / 8), blocks.vector_sink_c()
        with logged():
            run_chain(blocks.vector_source_b(list(data), False, 1, tags), encoder, sink)
        found = [payload for _, payload in self.decode(polar.burst_decoder(), sink.data())]
        self.assertTrue(found == [data[:10], data[15:65550], data[-10:]], list(map(len, found)))

    def test_bad_settings_are_refused(self):
        for make, cause in (
            (lambda: polar.burst_encoder("fsk"), "fsk"),
            (lambda: polar.burst_encoder(rate=0.4), "rate"),
            (lambda: polar.burst_encoder(samples_per_symbol=1), "samples_per_symbol"),
            (lambda: polar.burst_encoder(codeword_bits=7), "even"),
            (lambda: polar.burst_decoder(float("nan")), "samples_per_symbol"),
            (lambda: polar.burst_decoder(max_offset=-1), "max_offset"),
        ):
            self.assertRaisesRegex(ValueError, cause, make)

    def test_they_are_valid_as_dropped_into_companion(self):
        for name in ("burst_encoder", "burst_decoder", "transmit_front_end", "link_file_sender"):
            canvas = Canvas()
            self.assertEqual(canvas.errors(canvas.add(f"polar_{name}")), "")


class Examples(LinkTest):
    def start(self, name, prepare=None, **parameters):
        graph = runpy.run_path(str(scripts("examples/bursts") / f"{name}.py"))[name](**parameters)
        if prepare:
            prepare(graph)
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)
        return graph

    def test_hello(self):
        from PyQt5 import Qt

        os.environ["XDG_CONFIG_HOME"] = os.getcwd()
        application = Qt.QApplication(["test", "-platform", "offscreen"])
        self.addCleanup(application.quit)  # It must outlive the flowgraph, which posts to it.
        graph = self.start(
            "bursts_hello", lambda g: g.msg_connect(g.decoder, "out", g.received, "store")
        )
        wait_until(lambda: graph.received.num_messages() >= 3)
        for known, payload in packets(graph.received):
            self.assertEqual(payload, b"hello")
            self.assertAlmostEqual(known["polar_frequency_offset"] * 250e3, 8680, delta=300)

    def test_udp_on_the_loopback_address(self):
        with socket.socket(type=socket.SOCK_DGRAM) as ours:
            ours.bind(("127.0.0.1", 0))
            ours.settimeout(60)
            with socket.socket(type=socket.SOCK_DGRAM) as probe:
                probe.bind(("127.0.0.1", 0))
                free = probe.getsockname()
            self.start("bursts_udp", listen=str(free[1]), forward=str(ours.getsockname()[1]))
            for size in (1, 1472, 100):
                ours.sendto(datagram := self.random.bytes(size), free)
                self.assertEqual(ours.recv(2000), datagram)


if __name__ == "__main__":
    unittest.main()
