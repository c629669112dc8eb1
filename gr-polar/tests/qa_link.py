# SPDX-License-Identifier: GPL-3.0-or-later
"""The link through channels good and bad."""

import hashlib
import math
import os
import re
import struct
import unittest
import zlib
from pathlib import Path

import numpy as np
from flowgraphs import wait_until
from gnuradio import blocks, gr, polar
from gnuradio.polar import link
from gnuradio.polar.air import commands
from link.harness import PAYLOAD, LinkTest, run_chain


def raw_error_rate(report):
    wrong, bits = re.search(r"before decoding: (\d+) of (\d+)", report).groups()
    return int(wrong) / int(bits)


def ideal_error_rate(snr):
    return math.erfc(math.sqrt(10 ** (snr / 10) / 2)) / 2


class ChannelModel(LinkTest):
    def test_a_long_file_arrives(self):
        self.make_file(300 * PAYLOAD)
        report = self.link(
            "loopback sent received --snr 6 --carrier-offset 0.001 --clock-ppm 50 --phase 45"
        )
        self.assert_delivered()
        self.assertAlmostEqual(raw_error_rate(report) / ideal_error_rate(6), 1, delta=0.15)

    def test_any_phase_gain_and_sign_of_offset(self):
        self.make_file(5 * PAYLOAD)
        for seed, phase in enumerate(range(-180, 180, 30), 1):
            gain, sign = (0.01, 1, 100)[seed % 3], (-1) ** seed
            with self.subTest(phase=phase, gain=gain):
                self.link(
                    f"loopback sent received --seed {seed} --phase {phase + 15 * (seed % 2)} "
                    f"--gain {gain} --carrier-offset {0.001 * sign} --clock-ppm {50 * sign}"
                )
                self.assert_delivered()

    def test_the_stated_limits(self):
        self.make_file(10 * PAYLOAD)
        for channel in (
            "--snr 2.5",
            "--snr 200",
            "--carrier-offset 0.95 --clock-ppm 200 --gain 0.001",
            "--carrier-offset -0.95 --clock-ppm -200 --gain 1e6",
        ):
            with self.subTest(channel):
                self.link(f"loopback sent received {channel}")
                self.assert_delivered()

    def test_sizes_at_the_edges_of_a_packet(self):
        for size in (0, 1, PAYLOAD - 1, PAYLOAD, PAYLOAD + 1):
            with self.subTest(size):
                self.make_file(size)
                self.link("loopback sent received")
                self.assert_delivered()

    def test_a_file_of_zeros(self):
        Path("sent").write_bytes(bytes(10 * PAYLOAD))
        self.link("loopback sent received")
        self.assert_delivered()

    def test_other_codes(self):
        self.make_file(3000)
        for n, k in ((512, 139), (1024, 512), (65536, 30000)):
            with self.subTest(n=n):
                self.link(f"loopback sent received -n {n} -k {k}")
                self.assert_delivered()

    def test_each_mode_and_its_length_on_the_air(self):
        self.make_file(2 * PAYLOAD)
        for options, bits_a_symbol, snr in (
            ("--modulation bpsk --rate 1/8", 1 / 8, -5),
            ("--rate 0.25", 1 / 2, 0),
            ("-n 5500", 3 / 2, 7),
            ("--modulation 8psk --rate 2/3", 2, 10),
            ("--modulation qam16 --rate 3/4", 3, 13),
            ("--modulation qam64 --rate 7/8", 5.25, 22),
        ):
            with self.subTest(options):
                report = self.link(f"loopback sent received {options} --snr {snr}")
                self.assertAlmostEqual(
                    float(re.search(r"SNR (\S+)", report)[1]), snr, delta=1 + snr / 10
                )
                self.assert_delivered()
                symbols = len(self.sent_samples(options)) / 4
                self.assertAlmostEqual(symbols * bits_a_symbol / (16 * PAYLOAD), 1.2, delta=0.2)

    def test_too_much_noise_delivers_nothing(self):
        self.make_file(10 * PAYLOAD)
        Path("received").write_text("kept")
        report = self.link("loopback sent received --snr -2", expect=1)
        self.assertRegex(report, r"no packet received\nafter decoding: (\d\d?) of \1 packets")
        self.assertEqual(Path("received").read_text(), "kept")

    def test_each_run_starts_afresh(self):
        self.make_file(20 * PAYLOAD)
        self.link("loopback sent received")
        self.assertNotIn("earlier", self.link("loopback sent received --snr 0.5", expect=1))

    def test_it_goes_on_after_stop_and_start(self):
        self.make_file(40 * PAYLOAD)
        decoder, sink = polar.burst_decoder(), link.FileReceiver("received")
        chain = [link.FileSender("sent", passes=0), polar.burst_encoder(), link.Channel(9), decoder]
        graph = gr.top_block()
        graph.connect(*chain)
        graph.msg_connect(decoder, "out", sink, "in")
        for _ in range(3):
            before = sink.heard
            graph.start()
            wait_until(lambda before=before: sink.heard > before)
            graph.stop()
            graph.wait()
        graph.start()
        commands.watch(graph, [sink], sink.finished, seconds=60)
        self.assert_delivered()


class DamagedRecordings(LinkTest):
    def record(self, packets, passes=1):
        self.data = self.make_file(packets * PAYLOAD)
        clean = self.sent_samples(f"--passes {passes}")
        self.burst = len(clean) // (packets * passes)
        return clean + self.noise(len(clean))

    def receive(self, samples, expect=0, options=""):
        samples.astype(np.complex64).tofile("air")
        return self.link(f"receive received --recording air {options}", expect)

    def assert_lost_only(self, report, *runs):
        expected, lines = bytearray(self.data), []
        for first, last in runs:
            start, end = first * PAYLOAD, (last + 1) * PAYLOAD
            expected[start:end] = bytes(end - start)
            which = f"packet {first}" if first == last else f"packets {first}-{last}"
            lines.append(f"missing {which} (bytes {start}-{end - 1})")
        self.assertEqual(re.findall("missing.*", report), lines)
        self.assertTrue(Path("received").read_bytes() == expected)

    def test_a_gap_loses_only_the_packets_hit_and_names_them(self):
        samples = self.record(12)
        gaps = [
            slice(2 * self.burst + 30, 4 * self.burst - 30),
            slice(7 * self.burst + 3001, 8 * self.burst - 3000),
        ]
        fillings = {"cut": None, "zeros": 0, "NaN": np.nan, "infinity": np.inf, "huge": 1e38}
        for name, filling in {**fillings, "loud": 1e4, "denormal": 1e-42}.items():
            with self.subTest(name):
                if filling is None:
                    damaged = np.delete(samples, np.r_[gaps[0], gaps[1]])
                else:
                    damaged = samples.copy()
                    damaged[np.r_[gaps[0], gaps[1]]] = filling
                self.assert_lost_only(self.receive(damaged, expect=1), (2, 3), (7, 7))
                os.remove("received")

    def test_a_short_burst_of_nan_loses_nothing(self):
        samples = self.record(4)
        samples[self.burst + 5000 :][:500] = np.nan
        self.receive(samples)
        self.assert_delivered()

    def test_a_second_pass_fills_in_for_a_late_start(self):
        self.receive(self.record(6, passes=2)[3 * self.burst + 777 :])
        self.assert_delivered()

    def test_an_early_end_is_named(self):
        report = self.receive(self.record(6)[: 4 * self.burst + 5000], expect=1)
        self.assert_lost_only(report, (4, 5))

    def test_each_packet_may_have_its_own_gain_and_phase(self):
        samples = self.record(8)
        packet = np.arange(len(samples)) // self.burst
        self.receive(samples * (1 + 9 * (packet % 2)) * np.exp(2j * packet))
        self.assert_delivered()

    def test_phase_noise(self):
        samples = self.record(20)
        # A random walk of 0.65 rad over a packet.
        self.receive(samples * np.exp(1j * np.cumsum(self.random.normal(0, 0.005, len(samples)))))
        self.assert_delivered()

    def test_another_file_is_not_mixed_in(self):
        other = self.record(4)
        ours = self.record(4)
        cut = 2 * self.burst + 50
        report = self.receive(np.concatenate([ours[:cut], other]), expect=1)
        self.assert_lost_only(report, (2, 3))
        self.assertIn("ignored 4 packets of another file", report)

    def test_a_second_run_completes_the_first(self):
        samples = self.record(8)
        self.assert_lost_only(self.receive(samples[: 5 * self.burst + 99], expect=1), (5, 7))
        report = self.receive(samples[4 * self.burst - 99 : 7 * self.burst + 99], expect=1)
        self.assert_lost_only(report, (7, 7))
        self.assertIn("5 of them were there from an earlier run", report)
        self.receive(samples[7 * self.burst - 99 :])
        self.assert_delivered()

    def test_what_arrived_earlier_is_not_replaced_unasked(self):
        other, ours = self.record(4), self.record(4)
        for arrived in (2, 4):
            self.receive(ours[: arrived * self.burst], expect=int(arrived < 4))
            before = Path("received").read_bytes()
            self.assertIn("say --overwrite", self.receive(other[2 * self.burst :], expect=2))
            self.assertEqual(Path("received").read_bytes(), before)
        self.receive(ours[: self.burst])  # the same again
        self.assertEqual(Path("received").read_bytes(), self.data)
        self.receive(other, options="--overwrite")
        self.assertNotEqual(Path("received").read_bytes(), self.data)

    def test_a_file_that_was_changed_between_two_runs_is_not_called_complete(self):
        samples = self.record(4)
        self.receive(samples[: 2 * self.burst], expect=1)
        Path("received").write_bytes(bytes(4 * PAYLOAD))
        self.assertIn("fails its CRC", self.receive(samples, expect=2))

    def test_noise_alone_delivers_nothing(self):
        tone = np.exp(0.1j * np.arange(100_000))
        samples = np.concatenate([self.noise(1_000_000), np.zeros(100_000), tone, tone.real])
        self.assertIn("no packet received", self.receive(samples, expect=1))
        self.assertFalse(Path("received").exists())


class Format(LinkTest):
    """What docs/radio.md says is on the air, written a second time."""

    def packet(self, file_id, size, index, payload):
        body = struct.pack(">III", file_id, size, index) + payload.ljust(496, b"\0")
        return np.unpackbits(np.frombuffer(body + struct.pack(">I", zlib.crc32(body)), np.uint8))

    def test_packets_of_bursts(self):
        data = self.make_file(PAYLOAD + 5)
        run_chain(link.FileSender("sent"), stream := blocks.vector_sink_b())
        first, second = (struct.pack(">III", zlib.crc32(data), 505, index) for index in (0, 1))
        self.assertEqual(bytes(stream.data()), first + data[:253] + second + data[253:] + b"\0")

    def test_packets_of_bare_bursts(self):
        data = self.make_file(501)
        run_chain(link.FileSource("sent", 4096, extra=0), bits := blocks.vector_sink_b())
        parts = enumerate([data[:496], data[496:]])
        expected = [self.packet(zlib.crc32(data), len(data), *part) for part in parts]
        np.testing.assert_array_equal(bits.data(), np.concatenate(expected))

    def test_bare_bursts_carry_a_file_with_a_code_of_ones_own(self):
        self.make_file(3000)
        code, channel = polar.code(2048, 1024, crc="crc16"), link.Channel(5, 0.1, 500)
        sink, demodulator = link.FileSink("received", code.k), link.Demodulator(code.n)
        chain = [link.FileSource("sent", code.k), polar.encoder(code), link.Modulator(code.n)]
        run_chain(*chain, channel, demodulator, polar.decoder(code), sink)
        self.assertTrue(sink.complete())
        self.assert_delivered()
        self.assertAlmostEqual(demodulator.bit_error_rate(), ideal_error_rate(5), delta=0.01)

    def test_symbols_of_bare_bursts(self):
        def hashed(name, size):
            return np.unpackbits(np.frombuffer(hashlib.shake_128(name).digest(size), np.uint8))

        codeword = self.random.integers(0, 2, 512, np.uint8)
        source = blocks.vector_source_b(np.tile(codeword, 2))
        run_chain(source, link.Modulator(512), air := blocks.vector_sink_c())
        samples = np.array(air.data(), np.complex64)
        signs = samples[22::4].copy().view(np.float32)[:768] > 0
        expected = np.concatenate([hashed(b"preamble", 32), codeword ^ hashed(b"whitening", 64)])
        np.testing.assert_array_equal(signs, expected)
        self.assertAlmostEqual(np.sqrt(np.mean(abs(samples) ** 2)), 0.5, delta=0.01)
        self.assertLess(abs(samples).max(), 1)

    def test_damaged_and_impossible_packets_are_not_written(self):
        damaged = self.packet(1, 5, 0, b"hello")
        damaged[200] ^= 1
        impossible = [self.packet(1, 5, 1, b"index"), self.packet(1, 2**30 + 1, 0, b"size")]
        bits = np.concatenate([damaged, np.zeros(4096, np.uint8), *impossible])
        run_chain(blocks.vector_source_b(bits), sink := link.FileSink("received", 4096))
        self.assertEqual(sink.packet_error_rate(), 1)
        self.assertFalse(Path("received").exists())


if __name__ == "__main__":
    unittest.main()
