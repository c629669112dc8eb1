# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's recordings, radios, refusals and flowgraphs."""

import importlib
import json
import os
import subprocess
import sys
import tempfile
import time
import unittest
from functools import cache
from pathlib import Path

import numpy as np
from gnuradio import blocks
from gnuradio.polar import link
from link.harness import MODULE, PAYLOAD, LinkTest, install_mock_radio, run_chain

RADIO = "--device driver=polarmock,path=air"


class Recordings(LinkTest):
    def setUp(self):
        super().setUp()
        self.make_file(3 * PAYLOAD)
        self.link("send sent --recording air.sigmf-data --sample-rate 1e6")
        self.meta = Path("air.sigmf-meta")

    def test_sigmf_round_trip(self):
        metadata = json.loads(self.meta.read_text())
        self.assertEqual(metadata.keys(), {"global", "captures", "annotations"})
        wanted = {"core:datatype": "cf32_le", "core:version": "1.2.5", "core:sample_rate": 1e6}
        self.assertLessEqual(wanted.items(), metadata["global"].items())
        for name in ("air.sigmf-data", "air.sigmf-meta"):
            self.link(f"receive received --recording {name}")
            self.assert_delivered()

    def test_every_complex_datatype(self):
        # Each holds the sample -1 + 0.5j, and then half a sample.
        for datatype, data in {
            "cf32_le": "000080bf 0000003f 00000000",
            "cf32_be": "bf800000 3f000000 00000000",
            "cf64_le": "000000000000f0bf 000000000000e03f 0000000000000000",
            "cf64_be": "bff0000000000000 3fe0000000000000 0000000000000000",
            "ci32_le": "00000080 00000040 00000000",
            "ci32_be": "80000000 40000000 00000000",
            "cu32_le": "00000000 000000c0 00000000",
            "cu32_be": "00000000 c0000000 00000000",
            "ci16_le": "0080 0040 0000",
            "ci16_be": "8000 4000 0000",
            "cu16_le": "0000 00c0 0000",
            "cu16_be": "0000 c000 0000",
            "ci8": "80 40 00",
            "cu8": "00 c0 00",
            "ci8_le": "80 40 00",  # The schema allows it, though the grammar does not.
        }.items():
            Path("air.sigmf-data").write_bytes(bytes.fromhex(data))
            self.meta.write_text(json.dumps({"global": {"core:datatype": datatype}}))
            run_chain(link.RecordingSource("air.sigmf-meta"), played := blocks.vector_sink_c())
            self.assertEqual(played.data(), [-1 + 0.5j], datatype)

    def test_eight_bits_as_from_an_rtl_sdr(self):
        values = np.fromfile("air.sigmf-data", "<f4")
        (values * 40 + 127.5).round().astype("u1").tofile("air.sigmf-data")
        extension = {"name": "antenna", "version": "1.0.0", "optional": True}
        fields = {"core:datatype": "cu8", "core:extensions": [extension], "antenna:model": "λ/4"}
        self.meta.write_text(json.dumps({"global": fields}, ensure_ascii=False), "utf-8-sig")
        self.link("receive received --recording air.sigmf-meta")
        self.assert_delivered()

    def test_bad_metadata_is_named(self):
        good = '"global": {"core:datatype": "cf32_le"'
        for text, cause in {
            "": "not SigMF",
            "[]": "not SigMF",
            "[" * 100_000: "not SigMF",
            '{"global": 3}': "not SigMF",
            '{"global": {}}': "core:datatype",
            '{"global": {"core:datatype": "cf16_le"}}': "cf16_le",
            '{"global": {"core:datatype": "cf32"}}': "cf32",
            "{" + good + ', "core:extensions": [{"name": "zip", "optional": false}]}}': "'zip'",
            "{" + good + ', "core:metadata_only": true}}': "metadata_only",
            "{" + good + ', "core:num_channels": 2}}': "num_channels is 2",
            "{" + good + ', "core:num_channels": "1"}}': "is '1', but must be the number",
            "{" + good + '}, "captures": [{"core:header_bytes": 4}]}': "header_bytes",
        }.items():
            self.meta.write_text(text)
            self.assertIn(cause, self.link("receive received --recording air.sigmf-data", 2))


class Refusals(LinkTest):
    def test_each_names_its_cause_and_loses_nothing(self):
        data = self.make_file(2000)
        Path("empty").touch()
        os.symlink("sent", "alias")
        with open("huge", "wb") as file:
            file.truncate(2**30 + 1)
        for arguments, cause in {
            "loopback absent received": "No such file or directory: 'absent'",
            "loopback huge received": "limit",
            "loopback sent absent/received": "absent/received",
            "loopback sent .": "Is a directory",
            "loopback sent alias": "both read and written",
            "loopback sent /dev/full": "No space left on device: '/dev/full'",
            "loopback sent received -n 1000": "1000",
            "loopback sent received -k 100": "k of 136",
            "loopback sent received --snr nan": "snr",
            "loopback sent received --passes -1": "passes",
            "loopback sent received --list-size 5000": "5000",
            "loopback sent received --list-size -1": "-1",
            "loopback sent received -n -8": "-8",
            "send sent --recording sent": "both read and written",
            "send sent --recording /dev/full": "No space left on device",
            "send sent --recording air --passes 0": "without end",
            "send sent --recording air.sigmf": "archive",
            "send sent --recording air.sigmf-data --sample-rate 0.5": "from 1 to 1e12",
            "send sent": "--recording --device is required",
            "receive sent --recording sent": "both read and written",
            "receive received --recording absent": "No such file",
            "receive received --recording empty": "no samples",
        }.items():
            with self.subTest(arguments):
                self.assertIn(cause, self.link(arguments, expect=2))
                self.assertEqual(Path("sent").read_bytes(), data)
                self.assertEqual(sorted(os.listdir()), ["alias", "empty", "huge", "sent"])


@cache
def scripts():
    """The folder into which grcc has compiled the link's flowgraphs."""
    folder = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(folder.cleanup)
    subprocess.run(["grcc", "-o", folder.name, *MODULE.glob("examples/link/*.grc")], check=True)
    return Path(folder.name)


def start(name, arguments, check=True):
    command = [sys.executable, scripts() / f"link_{name}.py", *arguments.split()]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=check)


class Flowgraphs(LinkTest):
    def test_none_is_left_untested(self):
        found = {path.stem for path in MODULE.glob("examples/link/*.grc")}
        tested = {"loopback", "record", "play", "qt", "transmit", "receive"}
        self.assertEqual(found, {f"link_{name}" for name in tested})

    def test_loopback(self):
        self.make_file(5000)
        result = start("loopback", "--input-file sent --output-file received")
        self.assertIn("received 11 of 11 packets", result.stdout)
        self.assert_delivered()

    def test_record_and_play(self):
        self.make_file(5000)
        start("record", "--input-file sent")
        start("play", "--output-file received")
        self.assert_delivered()

    def test_qt_shows_the_error_rates(self):
        from PyQt5 import Qt

        self.make_file(5000)
        os.environ["XDG_CONFIG_HOME"] = os.getcwd()
        application = Qt.QApplication(["test", "-platform", "offscreen"])
        self.addCleanup(application.quit)  # It must outlive the flowgraph, which posts to it.
        sys.path.insert(0, str(scripts()))
        module = importlib.import_module("link_qt")
        graph = module.link_qt(input_file="sent", output_file="received")
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)
        module.snippets_main_after_start(graph)
        graph.show()
        labels = graph._before_label, graph._after_label

        def wait_for(condition):
            deadline = time.monotonic() + 120
            while not condition():
                self.assertLess(time.monotonic(), deadline)
                application.processEvents()
                time.sleep(0.01)

        def shown():
            return [float(label.text().rstrip("%")) for label in labels]

        wait_for(lambda: graph.sink.complete() and 1.5 < shown()[0] < 3 and shown()[1] == 0)
        self.assert_delivered()
        self.assertTrue(all(label.isVisible() for label in labels), "the window is too narrow")
        graph.set_snr(-1)
        wait_for(lambda: shown()[0] > 5 and shown()[1] > 20)


class Radio(LinkTest):
    """gr-soapy itself runs; only the driver beneath it is a stand-in."""

    setUpClass = install_mock_radio

    def setUp(self):
        super().setUp()
        self.make_file(5000)

    def settings(self):
        return set(Path("air.log").read_text().splitlines())

    def test_send_and_receive(self):
        self.link(f"send sent {RADIO} --frequency 433.92e6 --transmit")
        tuning = {"frequency 433920000", "rate 2000000"}
        self.assertEqual(self.settings(), {*tuning, "gain -10", "send CF32"})
        os.truncate("air", os.path.getsize("air") - 8 * 2**21)  # still queued when a radio closes
        for option, gain in {
            "": ["automatic true"],
            "--radio-gain 20": ["automatic false", "gain 20"],
        }.items():
            self.link(f"receive received {RADIO} --frequency 433.92e6 {option}")
            self.assertEqual(self.settings(), {*tuning, *gain, "receive CF32"})
            self.assert_delivered()

    def test_transmitting_needs_the_option_and_a_frequency(self):
        for options, cause in {
            "--frequency 433.92e6": "transmit option",
            "--frequency 433.92e6 --t": "unrecognized",
            "--transmit": "needs --frequency",
            "--transmit --frequency 0": "above 0",
            "--transmit --frequency nan": "above 0",
        }.items():
            self.assertIn(cause, self.link(f"send sent {RADIO} {options}", expect=2))
            self.assertEqual(os.listdir(), ["sent"], "the radio was opened")

    def test_what_the_radio_cannot_do_is_refused(self):
        for options, cause in {
            f"{RADIO} --frequency 433.92": "outside the radio's 1e+06 to 6e+09",
            f"{RADIO} --frequency 433.92e6 --sample-rate 9e6": "sample rate",
            f"{RADIO} --frequency 433.92e6 --radio-gain 99": "gain",
            "--device driver=polarmock --frequency 433.92e6": "cannot open the radio",
        }.items():
            with self.subTest(options):
                self.assertIn(cause, self.link(f"send sent {options} --transmit", expect=2))
                self.assertFalse(Path("air").exists())

    def test_a_time_limit_ends_a_silent_reception(self):
        report = self.link(f"receive received {RADIO} --frequency 1e8 --seconds 0.3", expect=1)
        self.assertIn("no packet received", report)

    def test_flowgraphs(self):
        tuning = f"{RADIO} --frequency 433.92M"
        start("transmit", f"{tuning} --input-file sent --transmit 1")
        start("receive", f"{tuning} --output-file received")
        self.assert_delivered()
        os.remove("air.log")
        refusal = start("transmit", f"{tuning} --input-file sent", check=False)
        self.assertIn("transmit option", refusal.stderr)
        self.assertFalse(Path("air.log").exists())


if __name__ == "__main__":
    unittest.main()
