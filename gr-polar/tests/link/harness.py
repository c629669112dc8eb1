# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link's tests share."""

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
import unittest
from functools import cache
from pathlib import Path

import numpy as np
from gnuradio import gr
from gnuradio.polar.link import command

MODULE = Path(__file__).resolve().parents[2]

RELEASE = "tests/link/release"  # what release 0.1.0 stored

# The bytes of a file in each packet, by default.
PAYLOAD = 500


class LinkTest(unittest.TestCase):
    """Each test runs in an empty folder."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
        self.random = np.random.default_rng(1)

    def make_file(self, size):
        Path("sent").write_bytes(data := self.random.bytes(size))
        return data

    def call(self, main, arguments, expect):
        """Returns what a command printed, and what it printed as an error."""
        out, errors = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
            try:
                status = main(arguments.split())
            except SystemExit as refusal:
                status = refusal.code
        self.assertEqual(status, expect, out.getvalue() + errors.getvalue())
        return out.getvalue(), errors.getvalue()

    def link(self, arguments, expect=0):
        """Runs polar_link and returns what it printed."""
        return "".join(self.call(command.main, arguments, expect))

    def shell(self, script, expect=0):
        """For what needs a process of its own. Returns the output's bytes and the errors' text."""
        start = f'polar_link() {{ "{sys.executable}" "{MODULE}/apps/polar_link" "$@"; }}\n'
        command = ["bash", "-o", "pipefail", "-c", start + script]
        result = subprocess.run(command, capture_output=True, timeout=120)
        self.assertEqual(result.returncode, expect, result.stderr.decode())
        return result.stdout, result.stderr.decode()

    def assert_delivered(self):
        self.assertTrue(Path("received").read_bytes() == Path("sent").read_bytes(), "files differ")
        os.remove("received")
        self.assertFalse(Path("received.polar-link").exists())

    def sent_samples(self, options=""):
        """The file `sent` as `send` records it."""
        self.link(f"send sent --recording clean --overwrite {options}")
        return np.fromfile("clean", np.complex64)

    def noise(self, count, snr=6.0):
        """For a signal of RMS 0.5 at 4 samples a symbol."""
        values = self.random.standard_normal(2 * count, np.float32)
        return values.view(np.complex64) * np.float32(np.sqrt(0.5 * 10 ** (-snr / 10)))


def resampled(samples, ratio):
    """By a Fourier transform of the whole, which shares nothing with the front end's filters."""
    count = round(len(samples) * ratio)
    spectrum, kept = np.fft.fft(samples), min(count, len(samples)) // 2
    wider = np.zeros(count, complex)
    wider[:kept], wider[-kept:] = spectrum[:kept], spectrum[-kept:]
    return np.fft.ifft(wider) * ratio


def shifted(samples, frequency):
    return samples * np.exp(2j * np.pi * frequency * np.arange(len(samples)))


def save(name, samples, stored="<f4", rms=None):
    """Integers have this RMS in I and in Q, and are clipped."""
    values, stored = np.asarray(samples, np.complex64).view(np.float32), np.dtype(stored)
    if stored.kind != "f":
        limits = np.iinfo(stored)
        values = values.astype(float) * (rms or 2 ** (limits.bits - 4)) / values.std()
        values = (values + (limits.max / 2 if stored.kind == "u" else 0)).round()
        values = values.clip(limits.min, limits.max)
    values.astype(stored).tofile(name)


def write_sigmf(name, datatype, rate, frequency=None):
    """As SDRangel does: version 0.0.2, and a capture with no start."""
    fields = {"core:datatype": datatype, "core:sample_rate": rate, "core:version": "0.0.2"}
    capture = {"core:frequency": frequency} if frequency else {}
    Path(name).write_text(json.dumps({"global": fields, "captures": [capture]}))


def run_chain(*chain):
    graph = gr.top_block()
    graph.connect(*chain)
    graph.run()


@cache
def scripts(drawings):
    """The folder into which grcc has compiled the flowgraphs of this one."""
    folder = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(folder.cleanup)
    subprocess.run(["grcc", "-o", folder.name, *MODULE.glob(f"{drawings}/*.grc")], check=True)
    return Path(folder.name)


def run_example(name, arguments, check=True, drawings="examples/link"):
    command = [sys.executable, scripts(drawings) / f"link_{name}.py", *arguments.split()]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=check)


def install_mock_radio():
    """Builds the driver polarmock and has SoapySDR load it. No test names any other driver."""
    flags = subprocess.run(
        "pkg-config --cflags --libs SoapySDR", shell=True, capture_output=True, text=True
    )
    if flags.returncode:
        raise unittest.SkipTest("SoapySDR's headers are missing (Debian: libsoapysdr-dev)")
    folder = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(folder.cleanup)
    source = MODULE / "tests/link/mock_radio.cc"
    options = ["-std=c++17", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    output = ["-o", f"{folder.name}/libpolarmock.so"]
    subprocess.run(["c++", *options, source, *output, *flags.stdout.split()], check=True)
    os.environ["SOAPY_SDR_ROOT"] = os.environ["SOAPY_SDR_PLUGIN_PATH"] = folder.name
