# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's recordings, pipes, refusals and flowgraphs."""

import importlib
import json
import os
import sys
import time
import unittest
import wave
from pathlib import Path

import numpy as np
from gnuradio import blocks
from gnuradio.polar import link
from link.harness import MODULE, PAYLOAD, RELEASE, LinkTest, run_chain, run_example, scripts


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


class Sending(LinkTest):
    def setUp(self):
        super().setUp()
        self.data = self.make_file(2 * PAYLOAD)

    def test_the_name_gives_the_type(self):
        self.link("send sent --recording air.cf32")
        floats = np.fromfile("air.cf32", "<f4")
        for name, stored, zero, scale in (
            ("cu8", "u1", 128, 2**7),
            ("cs8", "i1", 0, 2**7),
            ("cs16", "<i2", 0, 2**15),
            ("wav", "<i2", 0, 2**15),
        ):
            self.link(f"send sent --recording air.{name}")
            data = Path(f"air.{name}").read_bytes()
            if name == "wav":
                with wave.open("air.wav") as file:
                    self.assertEqual(file.getparams()[:4], (2, 2, 2_000_000, len(floats) // 2))
                    data = file.readframes(len(floats))
            values = (np.frombuffer(data, stored).astype(float) - zero) / scale
            np.testing.assert_allclose(values, floats, atol=1 / scale)
            self.link(f"receive received --recording air.{name}")
            self.assert_delivered()

    def test_sigmf_of_bytes_with_its_frequency(self):
        self.link("send sent --recording air.sigmf-meta --format cs8 --frequency 868e6")
        metadata = json.loads(Path("air.sigmf-meta").read_text())
        self.assertEqual(metadata["global"]["core:datatype"], "ci8")
        self.assertEqual(metadata["captures"][0]["core:frequency"], 868e6)
        self.link("receive received --recording air.sigmf-data")
        self.assert_delivered()

    def test_the_recordings_rate_is_free_and_the_signal_is_where_it_should_be(self):
        for rate, offset in ((1e6, -250e3), (44100, 3e3), (25e3, 0)):
            options = (
                f"--recording air --symbol-rate 10e3 --recording-rate {rate} --offset {offset}"
            )
            self.link(f"send sent {options} --overwrite")
            samples = np.fromfile("air", np.complex64)
            power = abs(np.fft.fft(samples)) ** 2
            distance = abs(np.fft.fftfreq(len(samples), 1 / rate) - offset)
            self.assertGreater(power[distance < 7e3].sum() / power.sum(), 0.998)
            self.assertLess(power[distance > 20e3].sum() / power.sum(), 1e-5)
            self.assertLess(abs(samples.view(np.float32)).max(), 1)
            self.link(f"receive received {options}")
            self.assert_delivered()

    def test_a_raw_file_is_read_with_the_options_that_wrote_it(self):
        for options in ("--symbol-rate 100e3", "--offset 900e3", "--sample-rate 1e5"):
            self.link(f"send sent --recording air.cs8 {options} --overwrite")
            self.link(f"receive received --recording air.cs8 {options}")
            self.assert_delivered()

    def test_a_recording_is_not_replaced_unasked(self):
        Path("other").write_bytes(self.data[::-1])
        for name in ("air", "air.cu8", "air.wav", "air.sigmf-data"):
            options = f"--recording {name} --offset 1e5 --sample-rate 2e6"
            self.link(f"send sent {options} --passes 2")
            before = {path: path.read_bytes() for path in Path().iterdir()}
            self.link(f"send sent {options} --passes 2")  # the same again
            for arguments in ("other --passes 2", "sent --passes 1", "sent --passes 3"):
                self.assertIn("say --overwrite", self.link(f"send {arguments} {options}", 2))
            self.assertEqual({path: path.read_bytes() for path in Path().iterdir()}, before)
            self.link(f"send other {options} --overwrite")
            self.assertNotEqual(Path(name).read_bytes(), before[Path(name)])


class Processes(LinkTest):
    def setUp(self):
        super().setUp()
        self.data = self.make_file(3 * PAYLOAD)
        self.link("send sent --recording air")

    def test_a_dash_is_a_standard_stream(self):
        out, errors = self.shell(
            "polar_link send - --recording - --format wav <sent|polar_link receive - --recording -"
        )
        self.assertEqual(out, self.data)
        self.assertIn("received 3 of 3", errors)
        self.assertEqual(sorted(os.listdir()), ["air", "sent"])

    def test_the_report_stays_out_of_the_data(self):
        self.shell("echo log >out; polar_link receive /dev/stdout --recording air >>out")
        self.assertEqual(Path("out").read_bytes(), b"log\n" + self.data)

    def test_a_pipe_gets_what_arrived(self):
        os.truncate("air", os.path.getsize("air") * 3 // 4)
        out, _ = self.shell("polar_link receive - --recording air", expect=1)
        self.assertEqual(out, self.data[: 2 * PAYLOAD] + bytes(PAYLOAD))

    def test_an_output_is_never_an_input(self):
        self.assertIn("also an input", self.shell("polar_link send - --recording sent <sent", 2)[1])

    def test_a_reader_may_leave_but_a_report_may_not_be_lost(self):
        self.shell("polar_link send sent --recording - | head -c 8")
        _, errors = self.shell("polar_link receive received --recording air >/dev/full", expect=2)
        self.assertIn("No space left", errors)
        self.assert_delivered()

    def test_it_ends_with_an_error_if_a_thread_cannot_start(self):
        """As under `ulimit -v`, with room for the stacks of two threads on any machine."""
        Path("cramped.py").write_text(
            "import resource, sys\n"
            "from gnuradio.polar.link.command import main\n"
            "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
            "resource.setrlimit(resource.RLIMIT_AS, (used + 1_400_000_000, -1))\n"
            "sys.exit(main())\n"
        )
        command = f'"{sys.executable}" cramped.py receive received --recording air'
        _, errors = self.shell(f"ulimit -s 500000; {command}", expect=2)
        self.assertIn("too few threads", errors)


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
            "loopback sent alias": "also an input",
            "loopback sent /dev/full": "No space left on device: '/dev/full'",
            "loopback sent received -n 1000": "1000",
            "loopback sent received -k 100": "k of 136",
            "loopback sent received --snr nan": "snr",
            "loopback sent received --passes -1": "passes",
            "loopback sent received -k 600000": "65535",
            "loopback sent received --rate 0.4": "rate",
            "loopback sent received --rate 1/0": "such as 1/2",
            "loopback sent received --modulation fsk": "fsk",
            "receive received --recording sent --list-size 5000": "5000",
            "receive received --recording sent --list-size -1": "-1",
            "send sent --recording air --symbol-rate 10": "10000 times",
            "send sent --recording air.npy": "cannot write",
            "send sent --recording air.cs8 --real": "WAV or SigMF",
            "send sent --recording air.wav --real --offset 1000": "cannot hold the signal",
            "send sent --recording air --sample-rate 2e6 --offset 7e5": "cannot hold the signal",
            "loopback sent received -n -8": "-8",
            "send sent --recording sent": "also an input",
            "send sent --recording /dev/full": "No space left on device",
            "send sent --recording air --passes 0": "without end",
            "send sent --recording air.sigmf": "archive",
            "send sent --recording air.sigmf-data --sample-rate 0.5": "from 1 to 1e12",
            "send sent": "--recording --device is required",
            "receive sent --recording sent": "also an input",
            "receive received --recording absent": "No such file",
            "receive received --recording empty": "no samples",
        }.items():
            with self.subTest(arguments):
                self.assertIn(cause, self.link(arguments, expect=2))
                self.assertEqual(Path("sent").read_bytes(), data)
                self.assertEqual(sorted(os.listdir()), ["alias", "empty", "huge", "sent"])


class Flowgraphs(LinkTest):
    def test_none_is_left_untested(self):
        found = {path.stem for path in MODULE.glob("examples/link/*.grc")}
        tested = {"loopback", "own_code", "record", "play", "qt", "transmit", "receive"}
        self.assertEqual(found, {f"link_{name}" for name in tested})

    def test_loopback(self):
        self.make_file(5000)
        result = run_example("loopback", "--input-file sent --output-file received")
        self.assertIn("received 10 of 10 packets", result.stdout)
        self.assert_delivered()

    def test_record_and_play(self):
        self.make_file(5000)
        run_example("record", "--input-file sent")
        run_example("play", "--output-file received")
        self.assert_delivered()

    def test_a_code_of_ones_own(self):
        self.make_file(5000)
        run_example("own_code", "--input-file sent --output-file received")
        self.assert_delivered()

    def test_record_and_play_as_the_first_release_saved_them(self):
        self.make_file(5000)
        run_example("record", "--input-file sent", drawings=RELEASE)
        run_example("play", "--output-file received", drawings=RELEASE)
        self.assert_delivered()
        self.link("receive received --recording link.sigmf-data")
        self.assert_delivered()

    def test_qt_shows_the_error_rates(self):
        from PyQt5 import Qt

        self.make_file(5000)
        os.environ["XDG_CONFIG_HOME"] = os.getcwd()
        application = Qt.QApplication(["test", "-platform", "offscreen"])
        self.addCleanup(application.quit)  # It must outlive the flowgraph, which posts to it.
        sys.path.insert(0, str(scripts("examples/link")))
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
        graph.set_snr(0)
        wait_for(lambda: shown()[0] > 5 and shown()[1] > 20)


if __name__ == "__main__":
    unittest.main()
