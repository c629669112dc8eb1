# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a suite for ctest, which shows it as skipped if nothing failed but a test was left out."""

import sys
import unittest

SKIPPED = 77

result = unittest.main(sys.argv[1], argv=sys.argv[1:], verbosity=2, exit=False).result
if not result.wasSuccessful() or not (result.testsRun or result.skipped):
    sys.exit(1)
sys.exit(SKIPPED if result.skipped else 0)
