# SPDX-License-Identifier: GPL-3.0-or-later
"""The 5G cell scanner's block and `polar_cells`. The library's tests/cells has the scanner's own
tests, and scripts/measure-cells the long runs."""

import contextlib
import csv
import importlib
import io
import json
import os
import subprocess
import sys
import time
import unittest
from pathlib import Path

import numpy as np
import pmt
from cells.signals import Air, Block, grid, scan, share_found
from gnuradio import polar
from gnuradio.polar.cells import CellList, command
from link.harness import MODULE, LinkTest, install_mock_radio, resampled, save, shifted, write_sigmf

BLOCK = Block(321, index=2, frame_low_bits=5)


class CellTest(LinkTest):
    def air(self, rate=7.68e6, seconds=1e-3, offset=300e3, snr=10, block=BLOCK, **options):
        air = Air(self.random, rate, seconds, **options)
        air.add(grid(block), 2e-4, offset, snr)
        return air

    def only(self, found, block=BLOCK):
        self.assertEqual(len(found), 1, found)
        self.assertLessEqual(block.fields().items(), found[0].items())
        return found[0]

    def cells(self, arguments):
        out, _ = self.call(command.main, f"{arguments} --json", 0)
        return [json.loads(line) for line in out.splitlines()]

    def complaint(self, arguments, expect=1):
        out, errors = self.call(command.main, arguments, expect)
        self.assertEqual(out, "")
        return errors


class Scanner(CellTest):
    def test_the_fields_of_the_mib(self):
        for mib, expected in {
            0b0_101101_0_0110_1_0110_0010_1_0_0: (15000, 6, 3, 6, 2, False, True),
            0b0_000001_1_1001_0_1001_1101_0_1_0: (30000, 9, 2, 9, 13, True, False),
        }.items():
            (found,) = scan(self.air(block=Block(1, mib)).samples, 7.68e6)
            keys = "common_spacing k_ssb dmrs_type_a_position coreset_zero search_space_zero"
            keys += " barred intra_frequency_reselection"
            self.assertEqual(tuple(found[key] for key in keys.split()), expected)

    def test_weak_blocks(self):
        for rate, spacing in ((5e6, 15e3), (7.68e6, 30e3)):
            self.assertGreaterEqual(share_found(self.random, 40, rate, spacing, -3), 0.9)
            self.assertGreaterEqual(share_found(self.random, 40, rate, spacing, 3, paths=4), 0.9)

    def test_beside_a_neighbour_that_is_50_db_louder(self):
        air = self.air(9.1e6, offset=-2.5e6, snr=3)
        other = Air(self.random, air.rate, 1e-3).samples
        above = np.fft.fftfreq(len(other), 1 / air.rate) // 3.5e6 == 0
        air.samples += np.fft.ifft(np.fft.fft(other) * above) * 10 ** (50 / 20)
        self.assertGreater(self.only(scan(air.samples, air.rate))["snr"], 1)

    def test_it_follows_known_cells_and_notices_new_ones(self):
        air, late = Air(self.random, 5.76e6, 0.4), Block(8)
        for number in range(20):
            air.add(grid(BLOCK), 0.02 * number + 0.0049, 600e3 + 100 * number, 0)
            if number >= 10:
                air.add(grid(late), 0.02 * number + 0.001, -700e3, 0)
        for thorough, expected in {False: 3, True: 10}.items():
            cells = [found["cell"] for found in scan(air.samples, air.rate, thorough=thorough)]
            self.assertEqual((cells.count(BLOCK.cell), cells.count(late.cell)), (20, expected))

    def test_the_raster_and_the_oscillator(self):
        for gscn, frequency, ppm, known in (
            (7845, 3498.24e6, 25, True),
            (7499, 3000e6, -10, True),
            (4604, 1842.05e6, 20, True),
            (7845, 3498.24e6, 150, False),
        ):
            tuned = frequency - 1e6
            samples = self.air(offset=frequency - tuned * (1 + ppm * 1e-6), snr=20).samples
            found = self.only(scan(samples, 7.68e6, frequency=tuned))
            self.assertEqual(found.get("gscn"), gscn if known else None)
            if known:
                self.assertEqual(found["frequency"], frequency)
                self.assertAlmostEqual(found["oscillator_ppm"], ppm, delta=0.2)

    def test_the_symbols_are_equalised(self):
        air = Air(self.random, 7.68e6, 1e-3)
        air.add(sent := grid(BLOCK), 2e-4, 0, 30, paths=[(0, 1), (0.5, 0.5j)])
        ((_, symbols),) = scan(air.samples, air.rate, "symbols")
        data = (np.abs(sent.imag) > 0.5) & (np.arange(240) % 4 != BLOCK.cell % 4)
        np.testing.assert_allclose(symbols, sent[data], atol=0.25)


class Command(CellTest):
    def test_a_line_for_each_cell(self):
        air = self.air(seconds=0.021, snr=30)
        air.add(grid(BLOCK), 0.0202, 300e3, 30)
        save("air", air.samples)
        arguments = "--recording air --sample-rate 7.68e6 --frequency 3497.94e6"
        run = subprocess.run(["polar_cells", *arguments.split()], capture_output=True, text=True)
        self.assertEqual((run.returncode, run.stderr), (0, ""))
        self.assertRegex(
            run.stdout,
            r"^cell 321, offset \+300.0 kHz, 3498.240 MHz, GSCN 7845, oscillator \+0.0 ppm, spacing"
            r" 15 kHz, block 2, SNR (29|30).\d dB, MIB 0x5a6b14, frame 725, .*k_SSB 6.*allowed\n$",
        )
        self.assertEqual(len(self.cells(f"{arguments} --every-block")), 2)

    def test_the_line_is_of_the_strongest_beam(self):
        air = Air(self.random, 3.84e6, 0.022)
        for at, index, snr in ((2e-4, 2, 10), (6e-4, 3, 5), (0.0194, 0, 8), (0.0198, 1, 20)):
            air.add(grid(Block(321, index=index)), at, 0, snr)
        save("air", air.samples)
        self.only(self.cells("--recording air --sample-rate 3.84e6"), Block(321, index=1))

    def test_it_says_that_it_added_blocks_up(self):
        air = Air(self.random, 3.84e6, 0.07)
        for number in range(4):
            air.add(grid(Block(321, frame_low_bits=2 * number)), 0.02 * number + 1e-3, 0, -9.5)
        save("air", air.samples)
        out, _ = self.call(command.main, "--recording air --sample-rate 3.84e6", 0)
        self.assertRegex(out, r"^cell 321, .*MIB 0x5a6b14.*, 4 blocks added up\n$")

    def test_each_capture_of_a_recording_has_its_frequency(self):
        save("air.sigmf-data", np.concatenate([self.air().samples, self.air().samples]))
        write_sigmf("air.sigmf-meta", "cf32_le", 7.68e6)
        meta = json.loads(Path("air.sigmf-meta").read_text())
        meta["captures"] = [
            {"core:sample_start": 7680 * at, "core:frequency": 3497.94e6 + 14.4e6 * at}
            for at in (0, 1)
        ]
        Path("air.sigmf-meta").write_text(json.dumps(meta))
        found = self.cells("--recording air.sigmf-meta")
        said = [(block["gscn"], round(block["time"], 5)) for block in found]
        self.assertEqual(said, [(7845, 2e-4), (7855, 1.2e-3)])

    def test_sigmf_with_24_bits_in_32_and_an_oscillator_three_subcarriers_off(self):
        save("air.sigmf-data", self.air(20e6, offset=2.7925e6, spacing=30e3).samples, "<i4", 2**19)
        write_sigmf("air.sigmf-meta", "ci32_le", 20e6, 3495.36e6)
        found = self.only(self.cells("--recording air.sigmf-meta"))
        self.assertAlmostEqual(found["oscillator_ppm"], 25, delta=0.2)

    def test_dc_a_tone_impulses_and_a_swap(self):
        samples = self.air(seconds=0.003, snr=3).samples
        level = samples.std()
        samples = samples + 30 * level * (1 + shifted(np.ones(len(samples)), 0.0577))
        samples[::700] += 100 * level
        save("air", samples.conj())
        found = self.only(self.cells("--recording air --sample-rate 7.68e6"))
        self.assertTrue(found["swapped"])
        self.assertAlmostEqual(found["offset"], 300e3, delta=1e3)

    def test_it_says_why_there_is_no_cell(self):
        raw = "--recording air --sample-rate"
        save("air", self.air().samples, "i1")
        self.assertRegex(self.complaint(f"{raw} 7.68e6"), "(?s)no cell found.*try --format cs8")

        air = Air(self.random, 7.68e6, 1e-3)
        air.add(grid(BLOCK, soft=self.random.choice([-1, 1], 864)), 2e-4, 300e3)
        save("air", air.samples)
        self.assertRegex(
            self.complaint(f"{raw} 7.68e6"), r"cell 321 are at \+(299|300).* not decode"
        )

        air = Air(self.random, 7.68e6, 0.02)
        for number in range(68):
            data = self.random.choice([1, -1, 1j, -1j], (4, 240))
            data[2] = data[0]  # as pilots do, which must not pass for a prefix
            air.add(data, number * 4 * 548 / 7.68e6, 1e6, 15)
        save("air", air.samples)
        self.assertIn("OFDM that fits this rate", self.complaint(f"{raw} 7.68e6"))
        self.assertRegex(self.complaint(f"{raw} 10e6"), r"sample rate about 7.68e\+06 or")
        self.assertRegex(self.complaint(f"{raw} 7.68e6"), r"3.6\d? MHz wide is at \+(1 MHz|99)")

        save("air", Air(self.random, 3.84e6, 0.02).samples)
        self.assertNotRegex(self.complaint(f"{raw} 3.84e6"), "OFDM|wide is at|decode")

    def test_the_list_takes_the_messages_that_wait_when_it_stops(self):
        found = CellList(as_json=True)
        block = {"cell": 7, "spacing": 15000, "offset": 0.0, "time": 0.0}
        found._post(pmt.intern("cells"), pmt.to_pmt(block))
        with contextlib.redirect_stdout(io.StringIO()) as out:
            found.stop()
        self.assertEqual(json.loads(out.getvalue())["cell"], 7)

    def test_refusals(self):
        save("air", np.ones(10))
        for arguments, cause in {
            "--recording air": "give --sample-rate",
            "--recording air --sample-rate 2e6": "must be from 2.4e6",
            "--recording air --sample-rate 1e12": "to 2.5e8",
            "--recording air --sample-rate 4M": "such as 2.4e6",
            "--recording air --sample-rate nan": "above 0",
            "--recording air --sample-rate 4e6 --frequency 1e30": "frequency",
            "--recording absent --sample-rate 4e6": "No such file",
            "--device driver=polarmock --sample-rate 4e6": "needs --frequency",
            "--device driver=polarmock --frequency 1e9": "needs --sample-rate",
            "--recording air --sample-rate 4e6 --band n78": "it needs --device",
        }.items():
            self.assertIn(cause, self.complaint(arguments, expect=2))


class Radio(CellTest):
    setUpClass = install_mock_radio
    radio = "--frequency 3498e6 --device driver=polarmock,path=air,rates=1e6:2e7"

    def test_it_scans_at_the_rate_that_the_radio_took(self):
        save("air", self.air(8e6, offset=240e3).samples)
        found = self.cells(f"{self.radio},step=2e6 --sample-rate 7.68e6 --seconds 2")
        self.assertEqual(self.only(found)["gscn"], 7845)
        self.assertIn("receive CF32", Path("air.log").read_text())

    def test_a_sweep_lists_each_cell_once(self):
        """The radio's oscillator is 30 ppm fast, and two steps hear the first cell."""
        cells = {3502.56e6: BLOCK, 3509.76e6: Block(8), 3492.48e6: BLOCK}
        for tuned in polar.cell_sweep((3490e6, 3510e6), 12e6):
            air = Air(self.random, 12e6, 0.002, 30e3)
            for number, (frequency, block) in enumerate(cells.items()):
                air.add(grid(block), 2e-4 + 4e-4 * number, frequency - tuned * (1 + 30e-6))
            save(f"air{tuned:.0f}", air.samples)
        radio = "--device driver=polarmock,path=air%f,rates=1e6:2e7,repeat=1 --sample-rate 12e6"
        sweep = f"{radio} --band 3490e6:3510e6 --seconds 0.002"
        found = [(block["frequency"], block["cell"]) for block in self.cells(sweep)]
        self.assertCountEqual(found, [(at, block.cell) for at, block in cells.items()])
        self.assertEqual(len(self.cells(f"{sweep} --every-block")), 4)

        silent = self.complaint(f"{radio} --band n51 --seconds 0.002")
        self.assertRegex(silent, "(?s)sweeping 1429.35 to 1429.35 MHz.*no cell found")
        self.assertIn("must ascend", self.complaint(f"{radio} --band 2e9:1e9", expect=2))

    def test_a_failure_in_the_scanner_ends_the_command_with_its_cause(self):
        """A library that is loaded first stands in for a lack of memory."""
        Path("fail.c").write_text(
            "int polarfec_cell_receive(void) { return -7; }\n"
            'const char* polarfec_last_error(void) { return "out of memory"; }\n'
        )
        subprocess.run(["cc", "-shared", "-fPIC", "fail.c", "-o", "fail.so"], check=True)
        save("air", self.air(seconds=0.02).samples)
        for source in (f"{self.radio},repeat=1", "--recording air"):
            run = subprocess.run(
                ["polar_cells", *source.split(), "--sample-rate", "7.68e6"],
                env=os.environ | {"LD_PRELOAD": os.path.abspath("fail.so")},
                capture_output=True,
                text=True,
                timeout=60,
            )
            self.assertEqual(run.returncode, 2, run.stderr)
            self.assertIn("polar_cells: the scanner has failed: out of memory", run.stderr)

    def test_it_skips_what_it_cannot_keep_up_with(self):
        """This radio delivers as fast as it is read."""
        save("air", self.air(seconds=0.02).samples)
        arguments = f"{self.radio},repeat=1 --sample-rate 7.68e6 --seconds 3 --thorough --json"
        run = subprocess.run(["polar_cells", *arguments.split()], capture_output=True, text=True)
        self.only([json.loads(line) for line in run.stdout.splitlines()])
        self.assertRegex(run.stderr, r"(?s)skips samples.*skipped \d+ of \d+ samples")


class Flowgraph(CellTest):
    def test_it_lists_the_cell_of_a_recording_at_another_rate(self):
        from PyQt5 import Qt

        save("air.sigmf-data", self.air(10e6, 0.005).samples, "<i2")
        write_sigmf("air.sigmf-meta", "ci16_le", 10e6)
        subprocess.run(["grcc", "-o", ".", MODULE / "examples/cells/cells_qt.grc"], check=True)
        os.environ["XDG_CONFIG_HOME"] = os.getcwd()
        application = Qt.QApplication(["test", "-platform", "offscreen"])
        self.addCleanup(application.quit)  # It must outlive the flowgraph, which posts to it.
        sys.path.insert(0, os.getcwd())
        module = importlib.import_module("cells_qt")
        graph = module.cells_qt(recording="air.sigmf-meta")
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)
        module.snippets_main_after_start(graph)
        graph.show()
        deadline = time.monotonic() + 120
        while "cell 321" not in graph.heard.text():
            self.assertLess(time.monotonic(), deadline)
            application.processEvents()
            time.sleep(0.01)
        self.assertTrue(graph.heard.isVisible())


@unittest.skipUnless(os.environ.get("POLARFEC_DATA"), "left out: POLARFEC_DATA is not set")
class Recordings(CellTest):
    def read(self, name, stored):
        return np.fromfile(Path(os.environ["POLARFEC_DATA"], "recordings", name), stored)

    def test_the_captures_give_their_cells(self):
        folder = Path(os.environ["POLARFEC_DATA"], "cells")
        rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
        self.assertEqual(len(rows), 4)
        for row in rows:
            tuning = f"--frequency {row['frequency']}" if row["frequency"] else ""
            source = f"--recording {folder / row['file']} --sample-rate {row['sample_rate']}"
            (found,) = self.cells(f"{source} {tuning}")
            for key in ("cell", "spacing", "mib", "frame", "gscn"):
                self.assertEqual(str(found.get(key, "")), row[key])
            self.assertAlmostEqual(found["offset"], float(row["offset"]), delta=100)

    def test_a_recorded_block_however_it_is_stored(self):
        samples = self.read("ssb_fdd.cf32", np.complex64)
        cases = [("cf32", 15.36e6, shift) for shift in (0, -5.43e6, 6.33e6, 7.5e3, 3.75e3)]
        cases += [("cf32", 15.36e6, shift) for shift in self.random.uniform(-5.43e6, 6.33e6, 5)]
        cases += [("cf32", 10e6, 0), ("cf32", 20e6, 0), ("cs8", 15.36e6, 0), ("cs8", 10e6, 3.21e6)]
        for name, rate, shift in cases:
            with self.subTest(name, rate=rate, shift=shift):
                moved = shifted(resampled(samples, rate / 15.36e6), shift / rate)
                save(f"air.{name}", moved, {"cf32": "<f4", "cs8": "i1"}[name])
                found = self.cells(f"--recording air.{name} --sample-rate {rate}")
                offset = self.only(found, Block(500, 0x626304))["offset"]
                self.assertAlmostEqual(offset, shift - 450e3, delta=100)

    def test_recorded_soft_bits_put_back_on_the_air(self):
        for name, block in {
            "n78": Block(500, 0x7AF000, frame_low_bits=2),
            "cell967": Block(967, 0x4B2525, 5, 8, frame_low_bits=6),
            "cell309": Block(309, 0x2A6015, 7, 8, frame_low_bits=4),
        }.items():
            soft, air = self.read(f"pbch_{name}_864.f32", "<f4"), Air(self.random, 7.68e6, 1e-3)
            air.add(grid(block, soft / soft.std()), 2e-4, 1e6, snr=3)
            self.only(scan(air.samples, air.rate), block)


if __name__ == "__main__":
    unittest.main()
