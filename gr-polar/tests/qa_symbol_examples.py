# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion blocks for symbols, and the examples that put them behind GNU Radio's own loops."""

import os
import runpy
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from companion import Canvas
from flowgraphs import Case, unpack_pdu, wait_for_items, wait_until
from gnuradio import blocks

EXAMPLES = Path(__file__).resolve().parents[1] / "examples" / "symbols"


def variant(path, name, *changes):
    """The QPSK example as a user would change it."""
    text = (EXAMPLES / "symbols_qpsk.grc").read_text().replace("symbols_qpsk", name)
    for old, new in changes:
        assert old in text, old
        text = text.replace(old, new)
    (path / f"{name}.grc").write_text(text)
    return path / f"{name}.grc"


def packets():
    canvas = Canvas("packets")
    canvas.add("variable_polarfec_code")
    canvas.add("variable_constellation", id="points", type="16qam")
    table = {"modulation": "table", "table": "points"}
    canvas.connect(
        canvas.add("blocks_vector_source_x", type="byte", repeat=False, vector="[*range(200)] * 3"),
        canvas.add("blocks_stream_to_tagged_stream", type="byte", packet_len=200),
        canvas.add("pdu_tagged_stream_to_pdu", type="byte"),
        canvas.add("polar_symbol_packet_encoder", padding=100, length_tag="burst", **table),
        canvas.add("polar_symbol_packet_decoder", id="decoder", **table),
    )
    return canvas


class Examples(Case):
    @classmethod
    def setUpClass(cls):
        from PyQt5 import Qt

        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        os.environ["XDG_CONFIG_HOME"] = folder.name
        drawings = [
            *EXAMPLES.glob("*.grc"),
            variant(cls.folder, "qam", ("modulation: qpsk", "modulation: qam16")),
            variant(cls.folder, "psk", ("n: qpsk", "n: 8psk"), ("order: '4'", "order: '8'")),
            packets().save(cls.folder / "packets.grc"),
        ]
        subprocess.run(["grcc", "-o", cls.folder, *drawings], check=True)
        cls.application = Qt.QApplication(["test", "-platform", "offscreen"])

    def load(self, name):
        np.random.seed(1)
        module = runpy.run_path(str(self.folder / f"{name}.py"))
        return module[name](), module

    def start(self, graph):
        graph.start()
        if hasattr(graph, "flowgraph_started"):  # as main() does; in 3.10.12 probes wait for it
            graph.flowgraph_started.set()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)

    def assert_arrived(self, sent, received, first, count):
        """Once the loops have settled, by the frame `first`, every frame arrives."""
        wanted = bytes(sent.data()[first * 496 : count * 496])
        self.assertEqual(len(wanted), (count - first) * 496)
        self.assertIn(bytes(received.data()).find(wanted), range(0, (first + 1) * 496, 496))

    def assert_real_crystals(self, graph):
        """At least 10 ppm at 868 MHz, at 1 MS/s."""
        self.assertGreaterEqual(graph.channel.frequency_offset(), 0.00867)
        self.assertNotEqual(graph.channel.timing_offset(), 1)

    def test_psk_and_qam_arrive_through_carrier_and_clock_offsets(self):
        for name, snr in (("symbols_qpsk", 5), ("psk", 12), ("qam", 12)):
            with self.subTest(name):
                graph, module = self.load(name)
                self.assert_real_crystals(graph)
                graph.set_snr(snr)
                sent, received = blocks.vector_sink_b(), blocks.vector_sink_b()
                graph.connect(graph.source, sent)
                graph.connect(graph.decoder, received)
                self.start(graph)
                module["snippets_main_after_start"](graph)

                def has_enough(graph=graph):
                    self.application.processEvents()
                    return graph.decoder.frames() > 300 and graph.status.startswith("locked")

                wait_until(has_enough)
                for sink in (sent, received):
                    wait_for_items(sink, 301 * 496)
                graph.stop()
                graph.wait()
                self.assert_arrived(sent, received, 150, 300)
                self.assertAlmostEqual(graph.decoder.snr(), snr, delta=1)
                self.assertGreater(graph.decoder.corrected_bits(), 1000)

    def test_gmsk_arrives_through_carrier_and_clock_offsets(self):
        graph, module = self.load("symbols_gmsk")
        self.assert_real_crystals(graph)
        graph.run()
        module["snippets_main_after_stop"](graph)
        self.assert_arrived(graph.sent, graph.received, 10, 299)
        self.assertGreater(graph.decoder.corrected_bits(), 1000)

    def test_packets_arrive_through_carrier_and_clock_offsets(self):
        graph, _ = self.load("symbols_packets")
        self.assert_real_crystals(graph)
        graph.source.set_period(20)
        graph.msg_connect(graph.decoder, "out", graph.received, "store")
        self.start(graph)
        wait_until(lambda: graph.received.num_messages() >= 3)
        self.assertEqual(bytes(unpack_pdu(graph.received.get_message(2))[1]), b"hello")

    def test_packets_travel_on_a_constellation_variable(self):
        graph, _ = self.load("packets")
        self.start(graph)
        wait_until(lambda: graph.decoder.packets() == 3)


class Editor(unittest.TestCase):
    def test_blocks_are_valid_as_dropped_in_and_bad_fields_are_flagged(self):
        for kind in ("encoder", "decoder", "packet_encoder", "packet_decoder"):
            for cause, fields in [
                ("", {}),
                ("", {"modulation": "table", "item": "float"}),
                ("complex", {"item": "float"}),
                ("symbols_per_frame", {"modulation": "table", "table": "[1, 2, 3]"}),
            ]:
                canvas = Canvas()
                canvas.add("variable_polarfec_code")
                errors = canvas.errors(canvas.add(f"polar_symbol_{kind}", **fields))
                self.assertTrue(cause in errors if cause else not errors, f"{kind}: {errors}")


if __name__ == "__main__":
    unittest.main()
