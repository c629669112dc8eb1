# SPDX-License-Identifier: GPL-3.0-or-later
"""The drop-in coders, against GNU Radio's own."""

import contextlib
import io
import json
import unittest
from functools import partial

import numpy as np
import wrappers
from flowgraphs import Case, bits_of, data_file, run, soft_bits, transform, wait_for_items
from gnuradio import blocks, fec, gr, polar
from gnuradio.fec import polar as stock_construction
from wrappers import decode, encode


def frozen_set(n, k):
    return polar.load_frozen_bits_info(False, "BEC", n, k, 0.0, 16)["positions"]


def bit_reversed(rows):
    width = rows.shape[-1].bit_length() - 1
    return rows[..., [int(f"{i:0{width}b}"[::-1], 2) for i in range(rows.shape[-1])]]


def pairs(module, n, k, positions, values):
    """Makers of each matching encoder and decoder of `fec` or of `polar`."""
    plain = partial(module.polar_encoder.make, n, k, positions, values)
    return {
        "sc": (plain, partial(module.polar_decoder_sc.make, n, k, positions, values)),
        "list": (plain, partial(module.polar_decoder_sc_list.make, 8, n, k, positions, values)),
        "systematic": (
            partial(module.polar_encoder_systematic.make, n, k, positions),
            partial(module.polar_decoder_sc_systematic.make, n, k, positions),
        ),
    }


class SameOnTheAir(Case):
    def test_both_directions_in_every_wrapper(self):
        code = (128, 64, frozen_set(128, 64), self.random_bits(40).tolist())
        stock, ours = pairs(fec, *code), pairs(polar, *code)
        messages = self.random_bits(8, 64)
        for kind in ours:
            for name, (encode_in, decode_in) in wrappers.ALL.items():
                with self.subTest(kind=kind, wrapper=name):
                    theirs = np.reshape(encode_in(stock[kind][0], messages), (8, 128))
                    mine = np.reshape(encode_in(ours[kind][0], messages), (8, 128))
                    self.assert_bits(mine, theirs)
                    noisy = soft_bits(theirs, self.rng, 0.4)
                    self.assert_bits(decode_in(ours[kind][1], noisy), messages)
                    self.assert_bits(decode_in(stock[kind][1], soft_bits(mine)), messages)

    def test_packed(self):
        code = (128, 64, frozen_set(128, 64), self.random_bits(64).tolist(), True)
        messages = self.random_bits(8, 64)

        def tagged(make, bits):
            wrapper = fec.tagged_encoder(make(), 1, 1, "length")
            return wrappers.through_tagged(wrapper, np.packbits(bits, axis=1))

        for encode_in in [encode_in for encode_in, _ in wrappers.STREAM.values()] + [tagged]:
            theirs = encode_in(partial(fec.polar_encoder.make, *code), messages)
            self.assertGreaterEqual(np.size(theirs), 128)
            self.assert_bits(encode_in(partial(polar.polar_encoder.make, *code), messages), theirs)

    def test_recorded_stock_output(self):
        cases = [*map(json.loads, data_file("gnuradio_encoder.jsonl").read_text().splitlines())]
        self.assertTrue(cases)
        for case in cases:
            values = [int(bit) for bit in case["frozen_values"]]
            coders = pairs(polar, case["n"], case["k"], case["frozen_positions"], values)
            encoder, decoder = coders["sc" if case["kind"] == "plain" else "systematic"]
            message, codeword = bits_of(case["message"]), bits_of(case["codeword"])
            self.assert_bits(encode(encoder, message), codeword)
            self.assert_bits(decode(decoder, soft_bits(codeword)), message)

    def test_keywords_and_aliases(self):
        code = {"block_size": 8, "num_info_bits": 4, "frozen_bit_positions": [0, 1, 2, 4]}
        values = {"frozen_bit_values": []}
        for coder in [
            polar.polar_encoder_make(**code, **values, is_packed=False),
            polar.polar_encoder_systematic_make(**code),
        ]:
            self.assertEqual((coder.get_input_size(), coder.get_output_size()), (4, 8))
        for coder in [
            polar.polar_decoder_sc.make(**code, **values),
            polar.polar_decoder_sc_list.make(max_list_size=2, **code, **values),
            polar.polar_decoder_sc_systematic.make(**code),
        ]:
            self.assertEqual((coder.get_input_size(), coder.get_output_size()), (8, 4))
            self.assertEqual((coder.get_shift(), coder.get_history()), (0, 0))

    def test_the_two_answers_that_differ(self):
        stock, ours = (pairs(module, 32, 8, frozen_set(32, 8), []) for module in (fec, polar))
        for kind in ours:
            for coders, rates, takes_a_size in [
                (stock, [0.25] * 2, False),
                (ours, [4, 0.25], True),
            ]:
                made = [make() for make in coders[kind]]
                self.assertEqual([coder.rate() for coder in made], rates)
                self.assertEqual([coder.set_frame_size(16) for coder in made], [takes_a_size] * 2)

    def test_no_more_frame_errors_on_any_scale(self):
        code = (256, 128, frozen_set(256, 128), [])
        stock, ours = pairs(fec, *code), pairs(polar, *code)
        for kind, count in [("sc", 3000), ("systematic", 3000), ("list", 1500)]:
            messages = self.random_bits(count, 128)
            soft = soft_bits(encode(ours[kind][0], messages), self.rng, 0.89)

            def errors(make, scale, messages=messages, soft=soft):
                decoded = decode(make, soft * np.float32(scale)).reshape(messages.shape)
                return np.any(decoded != messages, axis=1).sum()

            theirs = errors(stock[kind][1], 1)  # Min-sum does not depend on the scale.
            self.assertGreater(theirs, 200)
            for scale in (1e-6, 1, 1e6):
                with self.subTest(kind=kind, scale=scale):
                    self.assertLessEqual(errors(ours[kind][1], scale), theirs)

    def test_in_the_ber_curve_generator(self):
        encoder, decoder = pairs(polar, 256, 128, frozen_set(256, 128), [])["list"]
        np.random.seed(1)  # The generator draws its data from numpy's global state.
        curve = fec.bercurve_generator(
            [[encoder(), encoder()] for _ in range(2)],
            [[decoder(), decoder()] for _ in range(2)],
            esno=np.array([-6.0, 3.0]),
            seed=5,
        )
        graph, sinks = gr.top_block(), [blocks.vector_sink_b() for _ in range(4)]
        for port, sink in enumerate(sinks):
            graph.connect((curve, port), blocks.head(1, 4000), sink)
        graph.start()
        for sink in sinks:
            wait_for_items(sink, 4000)
        graph.stop()
        graph.wait()
        bits = [np.unpackbits(np.uint8(sink.data())) for sink in sinks]
        self.assertGreater(np.mean(bits[0] != bits[1]), 0.2)
        self.assert_bits(bits[2], bits[3])


class NoStockFaults(Case):
    def test_short_codes_and_k_equal_to_n(self):
        for n, k in [(2, 1), (4, 2), (8, 4), (16, 9), (4, 4), (32, 32)]:
            positions, messages = frozen_set(n, k), self.random_bits(30, k)
            u = np.zeros((30, n), dtype=np.uint8)
            u[:, np.setdiff1d(np.arange(n), positions)] = messages
            coders = pairs(polar, n, k, positions, [])
            self.assert_bits(encode(coders["sc"][0], messages), bit_reversed(transform(u)))
            for encoder, decoder in coders.values():
                self.assert_bits(decode(decoder, soft_bits(encode(encoder, messages))), messages)

    def test_any_list_size(self):
        code = (64, 32, frozen_set(64, 32), [])
        messages = self.random_bits(10, 32)
        soft = soft_bits(encode(partial(polar.polar_encoder.make, *code), messages), self.rng, 0.4)
        for size in (1, 3, 5, 6, 12):
            make = partial(polar.polar_decoder_sc_list.make, size, *code)
            self.assert_bits(decode(make, soft), messages)

    def test_a_list_returns_signs_that_form_a_codeword_on_any_frozen_set(self):
        for n in (1 << power for power in range(1, 17)):
            k = int(self.rng.integers(max(n // 4, 1), n))
            code = (n, k, np.sort(self.rng.permutation(n)[k:]), self.random_bits(n - k).tolist())
            messages = self.random_bits(2, k)
            soft = soft_bits(encode(partial(polar.polar_encoder.make, *code), messages))
            soft[n:] *= self.rng.uniform(0.5, 1.5, n).astype(np.float32)
            for size in (2, 8, 32):
                with self.subTest(n=n, k=k, size=size):
                    make = partial(polar.polar_decoder_sc_list.make, size, *code)
                    self.assert_bits(decode(make, soft), messages)

    def test_systematic_with_any_frozen_set(self):
        encoder, decoder = pairs(polar, 8, 4, [2, 4, 5, 6], [])["systematic"]
        messages = np.unpackbits(np.arange(16, dtype=np.uint8)[:, None], axis=1)[:, 4:]
        codewords = encode(encoder, messages).reshape(16, 8)
        self.assert_bits(bit_reversed(codewords)[:, [0, 1, 3, 7]], messages)
        self.assert_bits(decode(decoder, soft_bits(codewords)), messages)

    def test_nan_and_extreme_values(self):
        messages = self.random_bits(4, 64)
        for encoder, decoder in pairs(polar, 128, 64, frozen_set(128, 64), []).values():
            soft = soft_bits(encode(encoder, messages)).reshape(4, 128)
            soft *= np.float32([[1e38], [np.inf], [1e-40], [1]])
            soft[3, 17] = np.nan
            coder = decoder()
            self.assert_bits(decode(lambda coder=coder: coder, soft), messages)
            self.assertEqual((coder.frames(), coder.failed_frames()), (4, 1))

    def test_packed_frames_that_are_not_whole_bytes(self):
        for n, k in [(32, 12), (128, 43), (4, 2)]:
            make = partial(polar.polar_encoder.make, n, k, frozen_set(n, k), [])
            messages = self.random_bits(24, k)
            self.assert_bits(encode(partial(make, True), messages), encode(make, messages))

    def test_a_byte_that_is_not_a_bit_is_counted(self):
        coder = polar.polar_encoder.make(8, 4, [0, 1, 2, 4], [])
        codewords = run(np.uint8([0, 0, 255, 1, 0, 0, 0, 1]), fec.encoder(coder, 1, 1)).bits
        self.assert_bits(codewords, [0] * 8 + [1] * 8)
        self.assertEqual((coder.frames(), coder.failed_frames()), (2, 1))

    def test_bad_arguments_name_their_cause(self):
        for cause, arguments in [
            ("max_list_size is 0", (0, 4, 2, [0, 1], [])),
            ("power of two", (1, 6, 4, [0, 1], [])),
            ("block_size is -4", (1, -4, 2, [0, 1], [])),
            ("num_info_bits is 0", (1, 4, 0, [0, 1, 2, 3], [])),
            ("frozen", (1, 4, 2, [], [])),
            ("frozen", (1, 4, 2, [1, 1], [])),
            ("frozen", (1, 4, 2, [0, 4], [])),
            ("position is -1", (1, 4, 2, [0, -1], [])),
            ("values", (1, 4, 2, [0, 1], [0, 0, 0])),
            ("value", (1, 4, 2, [0, 1], [0, 2])),
        ]:
            with self.subTest(arguments), self.assertRaisesRegex(ValueError, cause):
                polar.polar_decoder_sc_list.make(*arguments)


class Construction(Case):
    def test_the_same_as_stock(self):
        for prototype, channel in [(False, "BEC"), (True, "AWGN")]:
            for n, k, snr in [
                (2, 1, 0),
                (32, 16, 0),
                (1024, 100, -1.5),
                (4096, 3000, 1),
                (512, 9, 12),
            ]:
                arguments = (prototype, channel, n, k, snr, 0)
                with contextlib.redirect_stdout(io.StringIO()):
                    theirs = stock_construction.load_frozen_bits_info(*arguments)
                ours = polar.load_frozen_bits_info(*arguments)
                self.assert_bits(ours.pop("positions"), theirs.pop("positions"))
                self.assertEqual(ours, theirs)

    def test_awgn_gives_a_usable_code(self):
        for n, k, snr in [(32, 16, 0), (65536, 4096, -10), (65536, 32768, 20)]:
            info = polar.load_frozen_bits_info(False, polar.CHANNEL_TYPE_AWGN, n, k, snr, 16)
            encoder, decoder = pairs(polar, n, k, info["positions"], info["values"])["sc"]
            messages = self.random_bits(2, k)
            # Enough noise to flip bits, which a careless frozen set does not survive.
            sigma = {0: 0.5, -10: 2.0, 20: 0.4}[snr]
            soft = soft_bits(encode(encoder, messages), self.rng, sigma)
            self.assert_bits(decode(decoder, soft), messages)

    def test_bad_arguments_name_their_cause(self):
        for cause, arguments in [
            ("'BSC'", ("BSC", 32, 16, 0)),
            ("power of two", ("BEC", 24, 16, 0)),
            ("33", ("BEC", 32, 33, 0)),
            ("finite", ("BEC", 32, 16, float("nan"))),
        ]:
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                polar.load_frozen_bits_info(False, *arguments, 16)


if __name__ == "__main__":
    unittest.main()
