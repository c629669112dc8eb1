# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings and radios as people have them, and what `polar_link receive` says of bad ones."""

import io
import json
import re
import shutil
import struct
import unittest
import wave
import zlib
from pathlib import Path

import numpy as np
from gnuradio import blocks, polar
from gnuradio.polar import air
from link.harness import (
    MODULE,
    PAYLOAD,
    RELEASE,
    LinkTest,
    resampled,
    run_chain,
    save,
    shifted,
    write_sigmf,
)


def wav(data, bits, kind=1, channels=2, rate=48000, before=b"", after=b"", size=None):
    fields = struct.pack("<HHIIHH", kind, channels, rate, 0, channels * bits // 8, bits)
    if kind == 0xFFFE:
        fields += struct.pack("<HHIH14x", 22, bits, 3, 3)
    head = b"WAVEfmt " + struct.pack("<I", len(fields)) + fields + before
    body = head + b"data" + struct.pack("<I", len(data) if size is None else size) + data + after
    return b"RIFF" + struct.pack("<I", len(body)) + body


def sdriq(bits):
    fields = struct.pack("<IQQII", 2_400_000, 5_800_000_000, 1_767_268_800, bits, 0)
    return fields + struct.pack("<I", zlib.crc32(fields))


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


class Cleaner(LinkTest):
    def clean(self, samples, **options):
        save("dirty", samples)
        sink = blocks.vector_sink_c()
        run_chain(air.RecordingSource("dirty"), polar.cleaner(**options), sink)
        return np.array(sink.data())

    def test_clean_samples_pass_unchanged_to_the_last(self):
        for count in (1, 600, 4095, 4096, 4097, 4096 + 256, 50_001):
            samples = np.exp(2j * np.pi * self.random.random(count)).astype(np.complex64)
            np.testing.assert_array_equal(self.clean(samples), samples)

    def test_tones_go_from_the_first_sample_to_the_last(self):
        noise = self.noise(30_000, snr=0)
        for tones in ({0: 1}, {0.123456: 1000}, {0: 30, -0.01: 1, 0.4999: 3}):
            dirt = sum(shifted(np.full(len(noise), size), at) for at, size in tones.items())
            left = np.abs(self.clean(noise + dirt) - noise) ** 2
            self.assertLess(left.reshape(30, -1).mean(axis=1).max(), 0.05, tones)
        self.assertGreater(abs(self.clean(noise + 1, remove_tones=False).mean()), 0.9)

    def test_impulses_go_also_in_bursts_and_beneath_dc(self):
        noise = self.noise(30_000, snr=0)
        hit = self.random.random(len(noise)) < 0.001
        hit[5000:5064] = True
        for dc in (0, 50):
            left = self.clean(noise + dc + 30 * hit * self.random.choice([1, -1], len(hit)))
            self.assertLess(np.abs(left).max(), 6)
            self.assertLess(np.mean(np.abs(left - noise)[~hit] ** 2), 0.02)

    def test_a_signal_that_starts_is_no_impulse(self):
        for start in range(3900, 4400, 50):
            samples = np.exp(2j * np.pi * self.random.random(9000)).astype(np.complex64)
            samples[:start] *= 1e-3
            samples[start + 1000 :] = 0
            np.testing.assert_array_equal(self.clean(samples), samples)


class Files(LinkTest):
    def play(self, name, data, *options):
        Path(name).write_bytes(data)
        run_chain(source := air.RecordingSource(name, *options), sink := blocks.vector_sink_c())
        self.assertEqual(sink.data(), [-1 + 0.5j] * 2, name)
        return source

    def test_raw_formats_by_name_and_by_option(self):
        stored = {"cu8": "00c0", "cs8": "8040", "cs16": "00800040", "cf32": "000080bf0000003f"}
        for name, data in stored.items():
            self.play(f"a.{name}", bytes.fromhex(2 * data))
            self.play(f"A.{name.upper()}", bytes.fromhex(2 * data))
            self.play("a.cs16", bytes.fromhex(2 * data), name)
        self.play("a.sc16", bytes.fromhex(2 * stored["cs16"]))
        self.assertIsNone(self.play("a.bin", bytes.fromhex(2 * stored["cf32"])).sample_rate)

    def test_wav_files(self):
        short = bytes.fromhex(2 * "00800040")
        centre = b"auxi" + struct.pack("<I32xI", 36, 433_920_000)
        long = b"ds64" + struct.pack("<IQQQI", 28, 0, 8, 2, 0)
        notes = b"LIST" + struct.pack("<I", 5) + b"INFO!\0"
        for data in (
            wav(bytes.fromhex(2 * "00c0"), 8),
            wav(bytes.fromhex(2 * "000080000040"), 24),
            wav(bytes.fromhex(2 * "0000008000000040"), 32),
            wav(bytes.fromhex(2 * "000080bf0000003f"), 32, kind=3),
            wav(bytes.fromhex(2 * "000080bf0000003f"), 32, kind=0xFFFE),
            wav(short, 16, before=notes, after=notes),
            *(wav(short, 16, size=wrong) for wrong in (0, 4, 2**32 - 1)),
            b"RF64" + wav(short, 16, before=long, after=notes, size=2**32 - 1)[4:],
        ):
            self.assertEqual(self.play("a.wav", data).sample_rate, 48000)
        self.assertEqual(self.play("a.iq", wav(short, 16, before=centre)).frequency, 433.92e6)

    def test_the_centre_in_the_name_of_a_wav_file(self):
        for name, centre in {
            "baseband_433920000Hz_12-00-00_01-01-2026.wav": 433.92e6,
            "SDRSharp_20260101_120000Z_433920000Hz_IQ.wav": 433.92e6,
            "HDSDR_20260101_120000Z_7100kHz_RF.wav": 7.1e6,
            "test_48kHz.wav": None,
        }.items():
            source = self.play(name, wav(bytes.fromhex(2 * "00800040"), 16))
            self.assertEqual(source.frequency, centre, name)

    def test_sdrangel(self):
        for bits, data in {16: "0080 0040", 24: "000080ff 00004000"}.items():
            source = self.play("a.sdriq", sdriq(bits) + bytes.fromhex(2 * data))
            self.assertEqual((source.sample_rate, source.frequency), (2.4e6, 5.8e9))
        for mark in ({"core:recorder": "SDRangel"}, {"sdrangel:rx_bits": 24}):
            metadata = {"global": {"core:datatype": "ci32_le"} | mark}
            Path("a.sigmf-meta").write_text(json.dumps(metadata))
            self.play("a.sigmf-data", bytes.fromhex(2 * data))

    def test_numpy(self):
        samples = np.full(2, -1 + 0.5j)
        pairs = np.array([[-128, 64]] * 2, np.int8)
        for array in (samples, samples.astype("<c8"), samples.astype(">c16")[None], pairs):
            self.play("a.npy", npy(array))
        self.play("a.cf64", samples.tobytes())

    def test_one_channel_is_audio(self):
        Path("a.wav").write_bytes(wav(bytes.fromhex("0080 0040"), 16, channels=1))
        run_chain(source := air.RecordingSource("a.wav"), sink := blocks.vector_sink_c())
        self.assertEqual((source.real, sink.data()), (True, [-1, 0.5]))

    def test_the_rate_and_the_frequency_in_sigmf(self):
        two = [{"core:frequency": 1 + start, "core:sample_start": start} for start in (0, 1)]
        for fields, captures, expected in (
            ({"core:sample_rate": 2400000}, [{"core:frequency": 1e8}], (2.4e6, 1e8)),
            ({"core:sample_rate": "2.4e6", "core:extensions": {"a": "1"}}, None, (2.4e6, None)),
            ({"core:sample_rate": 0}, [{"core:sample_rate": 5}, {"core:frequency": 0}], (5, None)),
            ({"core:sample_rate": None}, two, (None, None)),
        ):
            metadata = {"global": {"core:datatype": "ci8"} | fields, "captures": captures}
            Path("a.sigmf-meta").write_text(json.dumps(metadata))
            source = self.play("a.sigmf-data", bytes.fromhex("80408040"))
            self.assertEqual((source.sample_rate, source.frequency), expected)

    def test_each_refusal_names_its_cause(self):
        Path("a.sigmf-data").write_bytes(bytes(64))
        head = '{"global": {"core:datatype": "ci8", "core:sample_rate": '
        for name, data, options, cause in (
            ("a.wav", bytes(64), "", "not a WAV file"),
            ("a.wav", wav(bytes(64), 16, channels=3), "", "or two for I and Q"),
            ("a.wav", wav(bytes(64), 4, kind=17), "", "format 17"),
            ("a.wav", wav(bytes(64), 16)[:30], "", "cut short"),
            ("a.m4a", b"\0\0\0\x18ftypM4A " + bytes(64), "", "convert it to WAV"),
            ("a.mat", b"MATLAB 5.0 MAT-file" + bytes(128), "", "fwrite"),
            ("a.mat", b"# Created by Octave", "", "lacks the header"),
            ("a.npz", b"PK\3\4" + bytes(64), "", "unpack it"),
            ("a.npy", npy(np.zeros(8)), "", "float64 of shape (8,)"),
            ("a.npy", npy(np.zeros((4, 4), complex)), "", "one row"),
            ("a.npy", npy(np.zeros(8))[:30], "", "damaged"),
            ("a.sdriq", b"x" + sdriq(16)[1:] + bytes(64), "", "lacks the header"),
            ("a.wav", wav(b"", 16), "", "no samples"),
            ("a.sigmf-meta", f'{head}"2,4 MHz"}}}}'.encode(), "", "'2,4 MHz'"),
            ("a.sigmf-meta", f"{head}NaN}}}}".encode(), "", "nan"),
            ("a.sigmf-meta", f"{head}true}}}}".encode(), "", "True"),
            ("a.sigmf-meta", f'{head}1}}, "captures": [{head[11:]}2}}]}}'.encode(), "", "changes"),
            ("a.cu8", bytes(64), "--recording-rate 250e3", "cannot hold the signal"),
            ("a.cu8", bytes(64), "--recording-rate 1e12", "10000 times down"),
            ("a.cu8", bytes(64), "--offset 1.1e6 --sample-rate 2e6", "cannot hold the signal"),
            ("a.cu8", bytes(64), "--offset nan", "cannot hold the signal"),
        ):
            Path(name).write_bytes(data)
            self.assertIn(cause, self.link(f"receive received --recording {name} {options}", 2))


class Transmission(LinkTest):
    """A file of a few packets at 2 MS/s, which starts with the first sample."""

    packets = 6

    def setUp(self):
        super().setUp()
        self.make_file(self.packets * PAYLOAD)
        clean = self.sent_samples()
        self.clean = np.pad(clean, (0, -len(clean) % 1000))

    def heard(self, rate=2e6, offset=0.0, snr=8):
        samples = shifted(resampled(self.clean, rate / 2e6), offset / rate)
        return samples + self.noise(len(samples), snr) * np.sqrt(rate / 2e6)

    def receive(self, options):
        report = self.link(f"receive received --recording {options}")
        self.assert_delivered()
        return report


class OrdinaryRecordings(Transmission):
    def test_other_rates(self):
        for rate in (2.4e6, 2.048e6, 1.024e6, 10e6, 20e6):
            with self.subTest(rate):
                save("air.sigmf-data", self.heard(rate))
                write_sigmf("air.sigmf-meta", "cf32_le", rate)
                self.receive("air.sigmf-meta")

    def test_a_rate_that_was_edited_into_our_own_metadata(self):
        self.link("send sent --recording air.sigmf-data")
        save("air.sigmf-data", self.heard(2.4e6))
        meta = Path("air.sigmf-meta")
        meta.write_text(meta.read_text().replace("2000000", "2400000"))
        self.receive("air.sigmf-meta")

    def test_raw_integers(self):
        for name, stored in {"cu8": "u1", "cs8": "i1", "cs16": "<i2"}.items():
            save(f"air.{name}", self.heard(), stored)
            self.receive(f"air.{name}")
        save("air.bin", self.heard(2.4e6), "u1", rms=1)
        self.receive("air.bin --format cu8 --recording-rate 2.4e6")

    def test_wav_from_a_sound_card(self):
        save("raw", self.heard(2.4e6), "<i2")
        with wave.open("air.wav", "wb") as file:
            file.setparams((2, 2, 48000, 0, "NONE", ""))
            file.writeframes(Path("raw").read_bytes())
        self.receive("air.wav --sample-rate 40e3")

    def test_dc_a_tone_and_impulses(self):
        heard = self.heard()
        impulses = (self.random.random(len(heard)) < 0.001) * self.noise(len(heard), 0) * 15
        tone = shifted(np.full(len(heard), 0.5), 0.0371)
        dirt = {"DC": 0.5, "tone": tone, "impulses": impulses}
        for name, added in (dirt | {"all, louder": 10 * sum(dirt.values())}).items():
            with self.subTest(name):
                save("air", heard + added)
                self.receive("air")

    def test_i_and_q_swapped(self):
        save("air", 1j * self.heard(offset=20e3).conj())
        self.assertIn("I and Q are swapped", self.receive("air"))

    def test_off_centre(self):
        heard = self.heard(4e6, -1.2e6)
        save("air.sigmf-data", heard + 3)
        write_sigmf("air.sigmf-meta", "cf32_le", 4e6, 435e6)
        self.receive("air.sigmf-data --offset -1.2e6")
        self.assertIn("-1.2 MHz", self.receive("air.sigmf-data --frequency 433.8e6"))
        self.assertIn("tuned to the signal at -1.2 MHz", self.receive("air.sigmf-data"))

    def test_beside_a_stronger_signal_with_everything_wrong(self):
        heard = self.heard(4e6, 700e3)
        neighbour = resampled(self.noise(len(heard) // 4, -15), 4)
        heard[: len(neighbour)] += shifted(neighbour, -0.25)
        save("air.cu8", heard.conj() + 2, "u1")
        self.assertRegex(self.receive("air.cu8 --recording-rate 4e6"), r"at -(69|70)\d")

    def test_a_recording_that_the_first_release_made(self):
        """By `polar_link send -n 512 -k 320 --sample-rate 1e6`, which wrote cf32 under any name."""
        Path("sent").write_text("Sent by polarfec 0.1.0.\n")
        shutil.copytree(MODULE / RELEASE, ".", dirs_exist_ok=True)
        self.receive("note.sigmf-meta -n 512 -k 320")
        for name in ("air", "air.cs8", "air.wav", "air.npy"):
            shutil.copy("note.sigmf-data", name)
            self.receive(f"{name} -n 512 -k 320")
        self.shell("cat air | polar_link receive received --recording /dev/stdin -n 512 -k 320")
        self.assert_delivered()
        self.assertIn(
            "other -n or -k", self.link("receive received --recording air -n 512 -k 300", 1)
        )

    def test_gqrx_says_the_rate_and_the_centre_in_the_name(self):
        save(name := "gqrx_20260101_120000_433920000_1800000_fc.raw", self.heard(1.8e6, 400e3))
        self.receive(f"{name} --frequency 434.32e6")

    def test_each_capture_is_tuned_by_its_own_frequency(self):
        first, second = self.heard(4e6, 1e6), self.heard(4e6, -1e6)
        half = len(self.sent_samples())  # at twice the rate
        save("air.sigmf-data", np.concatenate([first[:half], second[half:]]))
        captures = [
            {"core:sample_start": start, "core:frequency": frequency}
            for start, frequency in ((0, 433e6), (99, 433e6), (half, 435e6))
        ]
        fields = {"core:datatype": "cf32_le", "core:sample_rate": 4e6}
        Path("air.sigmf-meta").write_text(json.dumps({"global": fields, "captures": captures}))
        parts = air.RecordingSource("air.sigmf-meta").captures()
        self.assertEqual(
            [(p.first_sample, p.frequency) for p in parts], [(0, 433e6), (half, 435e6)]
        )
        self.receive("air.sigmf-meta --frequency 434e6")


class Diagnosis(Transmission):
    def said(self, options):
        report = self.link(f"receive received --recording {options}", expect=1)
        self.assertIn("no packet received", report)
        return report

    def test_a_wrong_format(self):
        types = {"cu8": "u1", "cs8": "i1", "cs16": "<i2", "cf32": "<f4", "cf64": "<f8"}
        for true, stored in types.items():
            save("air", self.noise(40_000), stored)
            for taken in types:
                with self.subTest(true=true, taken=taken):
                    advice = re.findall(r"try --format (\w+)", self.said(f"air --format {taken}"))
                    self.assertEqual(advice, [true] * (true != taken))
        Path("air").write_text("0.5, -0.25\n" * 1000)
        self.assertIn("like text", self.said("air"))
        Path("air").write_bytes(self.random.bytes(200_000))
        self.assertIn("random or compressed", self.said("air"))

    def test_levels(self):
        noise = self.noise(100_000, snr=20)
        save("air", noise)
        report = self.said("air")
        self.assertRegex(report, r"100000 samples: 0.05 s at 2 MS/s\nthe level is -20 dB.*\n.*flat")
        self.assertNotIn("gain", report)
        for samples, stored, rms, expected in (
            (noise, "i1", 100, r"2\d.\d% of the values are clipped"),
            (noise.view(np.float32).clip(-0.1, 0.1).view(np.complex64), "<i2", 1000, "clipped"),
            (noise, "i1", 0.4, "raise the gain"),
            (noise * 0, "<f4", None, "silence"),
            (noise * np.nan, "<f4", None, "100.0% of the values are NaN"),
            (noise.real, "<f4", None, "not complex"),
        ):
            save("air", samples, stored, rms)
            name = {"i1": "cs8", "<i2": "cs16", "<f4": "cf32"}[stored]
            self.assertRegex(self.said(f"air --format {name}"), expected)

    def test_its_advice_works(self):
        for rate, offset, options in (
            (2.4e6, 0, ""),
            (2.048e6, 4e5, ""),
            (4e6, 1e6, "--offset 0 --recording-rate 4e6"),
        ):
            save("air", self.heard(rate, offset))
            report = self.said(f"air {options}")
            self.assertRegex(report, r"a signal [45]\d\d.* kHz wide")
            for advice in re.search("try (.*)", report)[1].split(" or ")[-1:]:
                self.receive(f"air {options} {advice}")


if __name__ == "__main__":
    unittest.main()
