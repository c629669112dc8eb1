"""The package, as ctest stages it or as scripts/test-python installs it."""

import copy
import itertools
import json
import multiprocessing
import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import polarfec
from numpy.testing import assert_allclose, assert_array_equal
from polarfec import Code, Decoder, Design, NrBroadcast, SymbolDecoder, SymbolEncoder

ROOT = Path(__file__).resolve().parents[2]


def generator(n):
    return np.ones((1, 1), int) if n == 1 else np.kron([[1, 0], [1, 1]], generator(n // 2))


def outside_cases(name):
    if "POLARFEC_DATA" not in os.environ:
        raise unittest.SkipTest("left out: POLARFEC_DATA is not set")
    lines = Path(os.environ["POLARFEC_DATA"], name).read_text().splitlines()
    assert lines
    return map(json.loads, lines)


def bits_of(text):
    return [*map(int, text)]


class Case(unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(7)
        self.code = Code(200, 80, crc="crc16")

    def sent(self, code, *shape, sigma=0.5):
        messages = self.rng.integers(0, 2, (*shape, code.k))
        noise = self.rng.normal(0, sigma, (*shape, code.n))
        return messages, 1.0 - 2 * code.encode(messages) + noise


class Codes(Case):
    def test_codewords_follow_the_definition(self):
        code, messages = Code(64, 20), self.rng.integers(0, 2, (5, 20))
        rows = np.delete(generator(64), code.frozen, axis=0)
        assert_array_equal(code.encode(messages), messages @ rows % 2)

    def test_outside_vectors(self):
        for case in outside_cases("nr_encoder.jsonl"):
            code = Code.nr(case["channel"], case["a"], case["e"], case.get("rnti", 0))
            assert_array_equal(code.encode(bits_of(case["payload"])), bits_of(case["codeword"]))
        for case in outside_cases("pac_encoder.jsonl"):
            taps = int(case["convolution"], 8)
            code = Code(case["n"], case["k"], design="reed_muller", convolution=taps)
            assert_array_equal(code.encode(bits_of(case["message"])), bits_of(case["codeword"]))

    def test_every_option_changes_the_code_and_survives_pickling(self):
        codes = [
            Code(100, 40),
            Code(100, 40, "crc8"),
            Code(100, 40, rate_matching="shorten", systematic=True),
            Code(100, 40, rate_matching="shorten", design="gaussian", design_point=-9),
            Code(100, 40, rate_matching="puncture", design="gaussian", design_point=-9),
            Code(128, 40),
            Code(128, 40, bit_reversed=True),
            Code(128, 40, convolution=0o133),
            Code(128, 40, design="bhattacharyya", design_channel="bsc", design_point=0.1),
            Code(128, 40, frozen=np.arange(88.0)),
            Code(128, 40, frozen=range(88), frozen_values=[1] * 88),
            Code.nr("dci", 40, 128),
            Code.nr("dci", 40, 128, rnti=9),
            Code.nr("uci", 40, 128),
        ]
        self.assertEqual([code.rate_matching for code in codes[3:6]], ["shorten", "puncture", None])
        messages = self.rng.integers(0, 2, (4, 40))
        self.assertEqual(len({code.encode(messages).tobytes() for code in codes}), len(codes))
        for code in codes:
            decoder = pickle.loads(pickle.dumps(Decoder(code, list_size=3, positive_is_one=True)))
            result = decoder.decode(2.0 * code.encode(messages) - 1)
            assert_array_equal(result.messages, messages)
            self.assertEqual((result.passed.all(), decoder.list_size), (True, 3))

    def test_designs(self):
        assert_array_equal(Design("nr").order(8, 4), [0, 1, 2, 4, 3, 5, 6, 7])
        assert_array_equal(
            np.sort(Design().order(64, 20, "crc8")[:36]), Code(64, 20, "crc8").frozen
        )
        erasures = Design("bhattacharyya", "bec", 0.5)
        halves = np.array([15, 9, 7, 1]) / 32  # An erased bit is half an error.
        assert_allclose(erasures.error_probabilities(4, 2), halves)
        self.assertAlmostEqual(erasures.union_bound(Code(4, 2, frozen=[0, 2])), 10 / 32)
        self.assertEqual(erasures.largest_k(4, 0.26), 2)


class Arrays(Case):
    def test_any_leading_dimensions(self):
        for shape, confidence in itertools.product([(), (1,), (0,), (2, 0), (2, 3, 400)], [0, 1]):
            messages, soft = self.sent(self.code, *shape)
            result = Decoder(self.code, confidence=bool(confidence)).decode(soft)
            assert_array_equal(result.messages, messages)
            self.assertEqual((np.shape(result.passed), np.all(result.passed)), (shape, True))

    def test_any_type_stride_and_byte_order(self):
        messages, soft = self.sent(self.code, 6)
        scaled = np.clip(30 * soft, -127, 127)
        unaligned = np.frombuffer(b"\0" + soft.astype("f4").tobytes(), "f4", offset=1)
        for values in [
            *(scaled.astype(kind) for kind in ("f2", "f4", ">f4", ">f8", "i1", "i2", ">i2", "i8")),
            scaled.astype("g"),
            (128 + scaled).astype("u1"),
            (32768 + scaled).astype(">u2"),
            np.asfortranarray(soft, "f4"),
            np.repeat(scaled.astype("i1"), 2, axis=1)[:, ::2],
            soft[:, ::-1].astype("f4")[:, ::-1],
            unaligned.reshape(soft.shape),
            soft.tolist(),
        ]:
            for confidence in (False, True):
                result = Decoder(self.code, confidence=confidence).decode(values)
                assert_array_equal(result.messages, messages)
        for bits in [*(messages.astype(kind) for kind in ("?", ">i4", "f8")), messages.tolist()]:
            assert_array_equal(self.code.encode(bits), self.code.encode(messages))

    def test_bad_input_names_its_cause(self):
        code, decoder = self.code, Decoder(self.code)
        for cause, call in [
            (r"\(3, 199\).*\(\.\.\., 200\)", lambda: decoder.decode(np.ones((3, 199)))),
            (r"\(400,\).*200", lambda: decoder.decode(np.ones(400))),
            (r"\(\).*80", lambda: code.encode(1)),
            (r"\(2, 200\).*\(200,\)", lambda: decoder.decode_list(np.ones((2, 200)))),
            (r"\(120,\).*\(2, 120\)", lambda: decoder.decompress(np.ones((2, 200)), [0] * 120)),
            ("design_point is given", lambda: Code(64, 20, design_point=2)),
            ("design_channel is given", lambda: Design(design_channel="bsc")),
            (r"messages\[79\] is 256", lambda: code.encode([0] * 79 + [256])),
            (r"messages\[0, 0\] is 0.5", lambda: code.encode(np.full((1, 80), 0.5))),
            ("frame 0: .* is 2", lambda: code.encode(np.full(80, 2, np.uint8))),
            ("confidence", lambda: decoder.decode(np.ones(200), soft_output=True)),
            ("min-sum", lambda: Decoder(code, arithmetic="min_sum", confidence=True)),
            ("n is -8", lambda: Code(-8, 2)),
            ("limit", lambda: Code(1 << 40, 2)),
            ("frozen holds 0.5", lambda: Code(2, 1, frozen=[0.5])),
            ("no list", lambda: Decoder(Code.nr("uci", 400, 1200)).decode_list([1] * 1200)),
            ('"best"', lambda: Design("best")),
            ("crc7", lambda: Code(64, 20, "crc7")),
            ('"best".*gaussian', lambda: Code(64, 20, design="best")),
            ("rnti is 65536", lambda: Code.nr("dci", 40, 216, 65536)),
            ("(?i)rnti", lambda: Code.nr("bch", 32, 864, 1)),
            ("1025", lambda: Decoder(code, list_size=1025)),
            ("count is -1", lambda: code.disclose([0] * 200, -1)),
            ("qam12", lambda: SymbolEncoder(code, "qam12")),
            ("points", lambda: SymbolDecoder(code, [1, 1j, -1])),
            (r"\(99,\).*\(100,\)", lambda: SymbolDecoder(code).decode([1] * 100, [1] * 99)),
        ]:
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                call()
        for values in (np.ones(200, complex), np.ones(200, bool), ["1"] * 200):
            with self.assertRaisesRegex(TypeError, "soft"):
                decoder.decode(values)


class Decoding(Case):
    def test_the_list_and_its_odds_equal_brute_force(self):
        code = Code(16, 5, convolution=0o133)
        messages = np.array([*itertools.product((0, 1), repeat=5)])
        signs = 1 - 2.0 * code.encode(messages)
        llrs = self.rng.normal(0, 2, (9, 16))
        weights = np.prod(1 + np.tanh(llrs / 2)[:, None] * signs, axis=2)
        odds = weights / weights.sum(axis=1, keepdims=True)

        decoder = Decoder(code, list_size=32, input="llr", confidence=True)
        result = decoder.decode(llrs, soft_output=True)
        assert_array_equal(result.messages, messages[odds.argmax(axis=1)])
        assert_allclose(result.confidence, odds.max(axis=1), rtol=2e-3)
        assert_allclose(result.evidence, np.log2(weights.mean(axis=1)), atol=1e-2)
        assert_allclose(np.tanh(result.soft_output / 2), odds @ signs, atol=2e-3)

        paths = decoder.decode_list(llrs[0])
        assert_allclose(paths.probabilities, np.sort(odds[0])[::-1], atol=1e-3)
        assert_array_equal(paths.codewords, code.encode(paths.messages))

        for name, values in [("confidence", result.confidence), ("evidence", result.evidence)]:
            limit = np.sort(values)[3:5].mean()
            strict = Decoder(code, list_size=32, input="llr", **{f"min_{name}": limit})
            assert_array_equal(strict.decode(llrs).passed, values > limit)

    def test_noise_fails_alone(self):
        _, soft = self.sent(self.code, 5)
        soft[3] = self.rng.normal(size=200)
        for options in ({}, {"adaptive": True}, {"arithmetic": "min_sum", "list_size": 1}):
            assert_array_equal(Decoder(self.code, **options).decode(soft).passed, [1, 1, 1, 0, 1])

    def test_a_nan_or_hard_bits_fail_their_own_frame(self):
        messages, soft = self.sent(self.code, 3, sigma=0)
        codewords = self.code.encode(messages)
        soft[1, 5] = np.nan
        decoder, syndromes = Decoder(self.code), self.code.compress(codewords)
        for result in [
            decoder.decode(soft),
            Decoder(self.code, confidence=True).decode(soft, soft_output=True),
            decoder.decode_erasures(soft),
            decoder.decompress(soft, syndromes),
        ]:
            assert_array_equal(result.passed, [True, False, True])
            self.assertEqual(["NaN" in cause for cause in result.failure], [False, True, False])
        assert_array_equal(decoder.decode(soft).messages, messages)
        for kind in ("f8", "f4", "u1", "i1", "i2", "i8", "u2", "u8"):
            result = decoder.decode(codewords[0].astype(kind))
            self.assertFalse(result.passed, kind)
            self.assertIn("hard bits", result.failure, kind)

    def test_corrected_bits(self):
        messages, soft = self.sent(self.code, 2, 30)
        wrong = ((soft < 0) != self.code.encode(messages)).sum(axis=-1)
        assert_array_equal(Decoder(self.code).decode(soft).corrected_bits, wrong)
        self.assertEqual(Decoder(self.code).decode(soft[0, 0]).corrected_bits, wrong[0, 0])

    def test_the_default_decoder_has_a_list(self):
        messages, soft = self.sent(self.code, sigma=0.6)
        paths = Decoder(self.code).decode_list(soft)
        self.assertEqual(len(paths.messages), 8)
        assert_array_equal(paths.messages[0], messages)

    def test_extrinsic_output_lacks_the_input(self):
        code, llrs = Code(16, 5), self.rng.normal(0, 2, (9, 16))
        whole, extrinsic = (
            Decoder(code, list_size=32, input="llr", **{option: True}).decode(
                llrs, soft_output=True
            )
            for option in ("confidence", "extrinsic")
        )
        assert_allclose(extrinsic.soft_output, whole.soft_output - llrs, atol=1e-3)

    def test_a_mib_makes_a_payload_and_back(self):
        sent = NrBroadcast(0x626304)
        payload = sent.to_payload(500, 4)
        self.assertEqual("".join(map(str, payload)), "00001101111101011011111100000010")
        self.assertEqual(NrBroadcast.from_payload(payload, 500, 4), sent)
        with self.assertRaisesRegex(ValueError, "l_max"):
            sent.to_payload(500, 5)

    def test_blind(self):
        frames = [self.sent(Code.nr("dci", 40, 216, rnti))[1] for rnti in (7, 40000, 9)]
        result = Decoder(Code.nr("dci", 40, 216)).decode_blind(frames, [9, 7])
        assert_array_equal(result.rnti, [7, -1, 9])
        assert_array_equal(result.passed, [True, False, True])

    def test_erasures(self):
        code = Code(256, 100)
        messages, soft = self.sent(code, 2, sigma=0)
        soft[self.rng.random(soft.shape) < [[0.25], [0.8]]] = 0
        result = Decoder(code).decode_erasures(0.1 * soft)
        assert_array_equal(result.passed, [True, False])
        assert_array_equal(result.messages[0], messages[0])

    def test_source_coding(self):
        code = Code(512, 320, "crc16", design="tal_vardy", design_channel="bsc", design_point=0.02)
        sources = self.rng.integers(0, 2, (2, 512))
        side = 1 - 2 * (sources ^ (self.rng.random(sources.shape) < [[0.01], [0.1]]))
        decoder, syndromes = Decoder(code), code.compress(sources)
        assert_array_equal(decoder.decompress(side, syndromes).passed, [True, False])
        result = decoder.decompress(side, syndromes, code.disclose(sources, 220))
        assert_array_equal(result.messages, sources)

    def test_a_saved_order_discloses_as_its_design(self):
        designed = Code(300, 250, "crc16", design="rateless", design_channel="bsc")
        order = Design("rateless", "bsc").order(300, 250, "crc16")
        saved = pickle.loads(pickle.dumps(Code(300, 250, "crc16", order=order)))
        sources = self.rng.integers(0, 2, (3, 300))
        assert_array_equal(saved.compress(sources), designed.compress(sources))
        assert_array_equal(saved.disclose(sources, 266), designed.disclose(sources, 266))


class Symbols(Case):
    def received(self, modulation, shape, **format):
        messages = self.rng.integers(0, 2, (*shape, self.code.k))
        symbols = copy.copy(SymbolEncoder(self.code, modulation, **format)).encode(messages)
        noise = self.rng.normal(0, 0.1, (2, *symbols.shape))
        return messages, 1e-3 * (
            symbols + (noise[0] if format.get("real") else noise[0] + 1j * noise[1])
        )

    def test_aligned_frames(self):
        for modulation, format in [
            ("qpsk", {}),
            ("qam16", {"whitening": False, "interleaver": False}),
            ([1, 1j, -1j, -1], {}),
            ([1, 3, -1, -3], {"real": True}),
        ]:
            messages, symbols = self.received(modulation, (2, 10), **format)
            decoder = SymbolDecoder(self.code, modulation, confidence=True, **format)
            result = pickle.loads(pickle.dumps(decoder)).decode(symbols, np.ones(symbols.shape))
            assert_array_equal(result.messages, messages)
            self.assertTrue(result.passed.all())
            self.assertGreater(result.confidence.min(), 0.99)
            self.assertGreater(result.evidence.min(), 50)
            assert_allclose(result.snr_db.mean(), 20 if "real" in format else 17, atol=3.5)
            assert_array_equal(Decoder(self.code).decode(decoder.demap(symbols)).messages, messages)
            assert_array_equal(decoder.decode(symbols[0, 0]).messages, messages[0, 0])

    def test_plain_bpsk_is_the_codeword(self):
        plain = {"whitening": False, "interleaver": False, "real": True}
        encoder = SymbolEncoder(self.code, "bpsk", **plain)
        messages = self.rng.integers(0, 2, 80)
        symbols = encoder.encode(messages)
        self.assertEqual(abs(symbols @ (1 - 2.0 * self.code.encode(messages))), 200)
        symbols[[5, 50, 150]] *= -1
        result = SymbolDecoder(self.code, "bpsk", **plain).decode(symbols)
        self.assertEqual(result.corrected_bits, 3)

    def test_a_search_finds_the_start_and_the_turn(self):
        messages, symbols = self.received("qpsk", (1500,))
        result = SymbolDecoder(self.code).search(1j * symbols.ravel()[63:])
        assert_array_equal(result.messages[-1490:], messages[-1490:])
        assert_array_equal(result.start[-1490:], 100 * np.arange(10, 1500) - 63)
        self.assertEqual((set(result.turn), result.swapped.any()), ({90}, False))
        self.assertEqual(SymbolDecoder(self.code).search(np.zeros(999)).messages.shape, (0, 80))


class Concurrency(Case):
    def test_threads_on_one_decoder_take_turns(self):
        messages, soft = self.sent(self.code, 8, 500)
        with ThreadPoolExecutor(4) as pool:
            results = pool.map(Decoder(self.code).decode, soft)
            assert_array_equal([result.messages for result in results], messages)

    def test_processes_share_a_simulation(self):
        messages, soft = self.sent(self.code, 2, 10)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            results = pool.map(Decoder(self.code).decode, soft)
            assert_array_equal([result.messages for result in results], messages)

    def test_another_thread_runs_and_ctrl_c_ends_a_long_batch(self):
        code = Code(64, 32, "crc8")
        decoder = Decoder(code, list_size=1024)
        noise = np.tile(self.rng.integers(-9, 9, 64, np.int8), (1_000_000, 1))  # for minutes

        def interrupt():
            time.sleep(0.3)
            os.kill(os.getpid(), signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.alarm(60)  # Ends the process, should the batch run on.
        self.addCleanup(signal.alarm, 0)
        threading.Thread(target=interrupt).start()
        with self.assertRaises(KeyboardInterrupt):
            decoder.decode(noise)
        messages, soft = self.sent(code, 2, sigma=0.3)
        assert_array_equal(decoder.decode(soft).messages, messages)


class Package(unittest.TestCase):
    def test_it_has_the_librarys_version_and_its_types(self):
        self.assertIn(f'\nversion = "{polarfec.__version__}"', (ROOT / "Cargo.toml").read_text())
        for name in ("py.typed", "_native.pyi"):
            self.assertTrue(Path(polarfec.__file__).with_name(name).exists())

    def test_the_manuals_programs_run(self):
        for page in ["python.md", "bursts.md", "cells.md"]:
            text = (ROOT / "docs" / page).read_text()
            programs = re.findall(
                r"test_polarfec.py runs .{2,9} -->\n```python\n(.*?)```", text, re.S
            )
            self.assertTrue(programs)
            exec("\n".join(programs), {})

    def test_the_example_draws_falling_curves(self):
        with tempfile.TemporaryDirectory() as folder:
            picture = Path(folder, "curves.svg")
            command = [
                sys.executable,
                ROOT / "python/examples/error_rate.py",
                picture,
                "--frames=600",
            ]
            rows = subprocess.check_output(command, text=True).splitlines()[1:]
            self.assertIn("<svg", picture.read_text())
        rates = np.array([row.split()[1:] for row in rows], dtype=float)
        self.assertTrue((rates[0] > 5 * rates[-1]).all() and (np.diff(rates[1]) < 0).all())


if __name__ == "__main__":
    unittest.main()
