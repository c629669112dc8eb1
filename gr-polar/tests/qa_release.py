# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs saved with release 0.1.0, and the scripts that Companion then made of them."""

import runpy
import subprocess
import tempfile
import unittest
import zlib
from pathlib import Path

from flowgraphs import Case, wait_for_items

SAVED = Path(__file__).resolve().parent / "release"
# The length and the CRC-32 of the bits that each encoder sent in that release.
SENT = {
    "stream": (2048, 0x6B5877EA),
    "fec": (6912, 0x201A1FAD),
    "stock": (2048, 0x3DA619BF),
    "syndrome": (512, 0x7E5D8B55),
    "packet": (20480, 0xE6605932),
}


class Scripts(Case):
    folder = SAVED

    def flowgraph(self, name):
        return runpy.run_path(str(self.folder / f"{name}.py"))[name]

    def test_each_coder_sends_and_receives_the_same_bits(self):
        graph = self.flowgraph("coders")()
        message = [int(i * i % 23 < 9) for i in range(1024)]
        sinks = {name: getattr(graph, f"{name}_received") for name in SENT}
        graph.start()
        try:
            for name, sink in sinks.items():
                wait_for_items(getattr(graph, f"{name}_sent"), SENT[name][0])
                wait_for_items(sink, len(message))
        finally:
            graph.stop()
            graph.wait()
        for name, sink in sinks.items():
            with self.subTest(name):
                sent = bytes(getattr(graph, f"{name}_sent").data())
                self.assertEqual((len(sent), zlib.crc32(sent)), SENT[name])
                self.assert_bits(sink.data(), message)

    def test_the_link_carries_a_file(self):
        with tempfile.TemporaryDirectory() as folder:
            sent, received = Path(folder, "sent"), Path(folder, "received")
            sent.write_bytes(self.rng.bytes(3000))
            self.flowgraph("link_loopback")(input_file=str(sent), output_file=str(received)).run()
            self.assertEqual(received.read_bytes(), sent.read_bytes())


class Drawings(Scripts):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        subprocess.run(["grcc", "-o", cls.folder, *SAVED.glob("*.grc")], check=True)


if __name__ == "__main__":
    unittest.main()
