"""The cell scanner's classes. tests/cells has the scanner's own tests."""

import csv
import os
import pickle
import unittest
from pathlib import Path

import numpy as np
import polarfec


class Cells(unittest.TestCase):
    @unittest.skipUnless(os.environ.get("POLARFEC_DATA"), "left out: POLARFEC_DATA is not set")
    def test_the_captures_give_their_cells(self):
        folder = Path(os.environ["POLARFEC_DATA"], "cells")
        rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
        self.assertEqual(len(rows), 4)
        for row in rows:
            rate, samples = float(row["sample_rate"]), np.fromfile(folder / row["file"], "<c8")
            scanner = polarfec.CellScanner(rate, float(row["frequency"] or 0) or None)
            scanner = pickle.loads(pickle.dumps(scanner))
            (block,) = scanner.receive(samples) + scanner.flush()
            for key in ("cell", "spacing", "mib", "frame", "gscn"):
                self.assertEqual(getattr(block, key), int(row[key]) if row[key] else None)
            self.assertAlmostEqual(block.offset, float(row["offset"]), delta=100)
            np.testing.assert_allclose(np.median(np.abs(block.symbols)), 1, atol=0.05)

            found = scanner.skip(int(rate)) + scanner.receive(samples.conj().astype(complex))
            (again,) = found + scanner.flush()
            self.assertEqual((again.mib, again.gscn), (block.mib, block.gscn))
            # One capture's radio leaves a mirror image that decodes without a swap.
            self.assertTrue(again.swapped or again.snr < block.snr - 20)
            self.assertAlmostEqual(again.time, block.time + 1, delta=1e-6)

    def test_a_sweep_and_refusals(self):
        self.assertEqual(polarfec.cell_band("n51"), (1429.25e6, 1429.45e6))
        self.assertEqual(polarfec.cell_sweep(polarfec.cell_band("n51"), 10e6), [1429.35e6])
        scanner = polarfec.CellScanner(4e6)
        self.assertEqual(scanner.receive([]) + scanner.receive([np.nan + 0j]) + scanner.flush(), [])
        for error, cause, call in (
            (ValueError, "sample_rate is 1e6", lambda: polarfec.CellScanner(1e6)),
            (ValueError, "frequency is -1e0", lambda: polarfec.CellScanner(4e6, -1)),
            (ValueError, "n77, n78", lambda: polarfec.cell_band("n258")),
            (ValueError, "count is -1", lambda: scanner.skip(-1)),
            (ValueError, "shape", lambda: scanner.receive(np.ones((2, 2), complex))),
            (TypeError, "complex", lambda: scanner.receive(np.ones(4))),
        ):
            self.assertRaisesRegex(error, cause, call)


if __name__ == "__main__":
    unittest.main()
