"""The burst modem's classes. tests/burst has the modem's own tests."""

import pickle
import unittest

import numpy as np
import polarfec


def whole(receiver, samples):
    return receiver.receive(samples) + receiver.flush()


class Bursts(unittest.TestCase):
    def test_a_packet_tells_how_it_came(self):
        encoder = pickle.loads(pickle.dumps(polarfec.BurstEncoder("qam16", 3 / 4, 5.5)))
        burst = encoder.encode(bytearray(b"polar" * 40))
        self.assertEqual((burst.dtype, len(burst)), (np.complex64, encoder.samples(200)))
        samples = np.pad(burst, 700).astype(complex)
        samples *= np.exp(2j * np.pi * 1.7 / 5.5 * np.arange(len(samples)))
        samples += np.random.default_rng(1).normal(0, 0.083, (len(samples), 2)) @ [1, 1j]

        receiver = polarfec.BurstReceiver(5.5, max_offset=2, keep_symbols=True)
        (packet,) = whole(pickle.loads(pickle.dumps(receiver)), samples.conj())
        self.assertEqual(packet.payload, b"polar" * 40)
        self.assertEqual((packet.modulation, packet.rate, packet.swapped), ("qam16", 0.75, True))
        self.assertEqual((packet.code_bits, packet.repeats), (2176, 1))
        self.assertLess(packet.corrected_bits, 3)
        self.assertAlmostEqual(packet.start, 700, delta=1)
        self.assertAlmostEqual(packet.samples, len(burst), delta=2)
        self.assertAlmostEqual(packet.frequency_offset, -1.7, delta=1e-3)
        self.assertAlmostEqual(packet.snr_db, 20, delta=1)

        self.assertEqual(whole(receiver, samples[:2000]) + receiver.receive([]), [])
        counts = receiver.counts()
        self.assertEqual((counts.samples, counts.bursts, counts.lost_cut), (2000, 1, 1))
        self.assertEqual((len(receiver.symbols()), len(receiver.symbols())), (544, 0))

    def test_a_bare_burst_gives_soft_values(self):
        codeword = np.random.default_rng(2).integers(0, 2, 600, np.uint8)
        burst = polarfec.BurstEncoder(codeword_bits=600).encode(codeword)
        (packet,) = whole(polarfec.BurstReceiver(codeword_bits=600), burst)
        self.assertEqual(packet.payload, codeword.tobytes())
        np.testing.assert_allclose(packet.soft, (0.5 - codeword) * 2**0.5, atol=0.05)

    def test_bad_input_is_named(self):
        encoder, receiver = polarfec.BurstEncoder(), polarfec.BurstReceiver()
        for kind, words, call in [
            (ValueError, "rate is 0.4", lambda: polarfec.BurstEncoder(rate=0.4)),
            (ValueError, "have none", lambda: polarfec.BurstEncoder("bpsk", codeword_bits=8)),
            (ValueError, "codeword_bits is -2", lambda: polarfec.BurstReceiver(codeword_bits=-2)),
            (ValueError, "has 0 bytes", lambda: encoder.encode(b"")),
            (TypeError, "bytes-like", lambda: encoder.encode("text")),
            (TypeError, "must hold bytes", lambda: encoder.encode(np.arange(4))),
            (TypeError, "complex numbers", lambda: receiver.receive(np.zeros(8))),
            (ValueError, "shape", lambda: receiver.receive(np.zeros((2, 2), complex))),
        ]:
            with self.subTest(words), self.assertRaisesRegex(kind, words):
                call()


if __name__ == "__main__":
    unittest.main()
