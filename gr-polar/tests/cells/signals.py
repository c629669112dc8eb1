# SPDX-License-Identifier: GPL-3.0-or-later
"""Synchronisation blocks on the air, by TS 38.211 and 38.212, without the scanner's code."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np
import pmt
from gnuradio import blocks, gr, polar

PREFIX = 9 / 128
PAYLOAD_PLACES = [16, 23, 18, 17, 8, 30, 10, 6, 24, 7, 0, 5, 3, 2, 1, 4]
PAYLOAD_PLACES += [9, 11, 12, 13, 14, 15, 19, 20, 21, 22, 25, 26, 27, 28, 29, 31]


@dataclass(frozen=True)
class Block:
    cell: int
    mib: int = 0x5A6B14
    index: int = 0
    l_max: int = 4
    half_frame: int = 0
    frame_low_bits: int = 0

    @property
    def pilot_index(self):
        return self.index + 4 * self.half_frame * (self.l_max == 4)

    @property
    def frame(self):
        return (self.mib >> 17 & 63) << 4 | self.frame_low_bits

    def later(self, periods):
        """The one that the cell sends this many times 20 ms later."""
        high, low = divmod((self.frame + 2 * periods) % 1024, 16)
        return replace(self, mib=self.mib & ~(63 << 17) | high << 17, frame_low_bits=low)

    def fields(self):
        """What the scanner must say of it."""
        known = {"cell": self.cell, "mib": self.mib, "block": self.index}
        return known | {"half_frame": self.half_frame, "frame": self.frame}

    def is_in(self, found):
        return any(self.fields().items() <= other.items() for other in found)


def random_block(random, cell=None):
    l_max = int(random.choice([4, 8]))
    number, mib, index, half, low = map(int, random.integers([1008, 1 << 23, l_max, 2, 16]))
    return Block(number if cell is None else cell, mib, index, l_max, half, low)


def gold(start, count):
    a, b = np.zeros((2, 1600 + count + 64), np.uint8)
    a[0], b[:31] = 1, [start >> bit & 1 for bit in range(31)]
    for first in range(0, 1600 + count, 28):
        n = np.arange(first, first + 28)
        a[n + 31] = a[n + 3] ^ a[n]
        b[n + 31] = b[n + 3] ^ b[n + 2] ^ b[n + 1] ^ b[n]
    return (a ^ b)[1600 : 1600 + count]


def m_sequence(first, tap, shift):
    x = list(first)
    while len(x) < 127:
        x.append(x[tap - 7] ^ x[-7])
    return 1 - 2 * np.roll(x, -shift)


@cache
def generator_matrix():
    encoder, words = polar.encoder(polar.code.nr("bch", 32, 864)), blocks.vector_sink_b()
    graph = gr.top_block()
    graph.connect(blocks.vector_source_b(np.eye(32, dtype=np.uint8).ravel()), encoder, words)
    graph.run()
    return np.reshape(words.data(), (32, 864))


def codeword(block):
    bits = f"{block.mib:024b}"
    ordered = f"{block.frame:010b}{block.half_frame}000{bits[0]}{bits[7:]}"
    payload = np.zeros(32, int)
    payload[PAYLOAD_PLACES] = [int(bit) for bit in ordered]
    scrambled = np.setdiff1d(np.arange(32), [PAYLOAD_PLACES[at] for at in (7, 8, 10)])
    payload[scrambled] ^= gold(block.cell, 4 * 29).reshape(4, 29)[block.frame >> 1 & 3]
    return payload @ generator_matrix() % 2


def grid(block, soft=None):
    """4 symbols of 240 carriers. `soft` stands in for the codeword, positive for 0."""

    def qpsk(values):
        return (values[::2] + 1j * values[1::2]) / np.sqrt(2)

    group, sector = divmod(block.cell, 3)
    values, one = np.zeros((4, 240), complex), [1, 0, 0, 0, 0, 0, 0]
    values[0, 56:183] = m_sequence([0, 1, 1, 0, 1, 1, 1], 4, 43 * sector)
    values[2, 56:183] = m_sequence(one, 4, 15 * (group // 112) + 5 * sector)
    values[2, 56:183] *= m_sequence(one, 1, group % 112)
    broadcast = np.ones((4, 240), bool)
    broadcast[0] = broadcast[2, 48:192] = False
    pilot, count = np.arange(240) % 4 == block.cell % 4, block.pilot_index + 1
    start = 2**11 * count * (block.cell // 4 + 1) + 2**6 * count + block.cell % 4
    values[broadcast & pilot] = qpsk(1 - 2.0 * gold(start, 288))
    flips = 1 - 2.0 * gold(block.cell, 864 * (block.index + 1))[-864:]
    values[broadcast & ~pilot] = qpsk((1 - 2.0 * codeword(block) if soft is None else soft) * flips)
    return values


@lru_cache(4)
def _carrier_waves(length):
    times = np.arange(int(length * (1 + PREFIX)) + 2)
    return np.exp(2j * np.pi * np.outer(times, np.arange(-120, 120)) / length).astype(np.complex64)


class Air:
    """Samples with noise of power 1 on each subcarrier, to which blocks are added."""

    def __init__(self, random, rate, seconds, spacing=15e3, noise=1.0):
        self.random, self.rate, self.spacing = random, rate, spacing
        self.samples = random.standard_normal(2 * int(rate * seconds), np.float32).view(
            np.complex64
        )
        self.samples *= noise * (rate / spacing / 2) ** 0.5

    def add(self, values, time, offset=0.0, snr=20.0, paths=((0.0, 1.0),), spacing=None):
        """`time` is in seconds, and each path has a delay in prefixes and a gain."""
        spacing = spacing or self.spacing
        length, carriers = self.rate / spacing, np.arange(-120, 120)
        # A radio's filter takes out what is outside the band.
        values = values * (abs(offset + carriers * spacing) < self.rate / 2)
        values = values * np.sqrt(10 ** (snr / 10) * spacing / self.spacing)
        phase, step = self.random.random(2)  # the step depends on the cell's absolute frequency
        for delay, gain in paths:
            for symbol, row in enumerate(values):
                start = time * self.rate + (symbol * (1 + PREFIX) + delay * PREFIX) * length
                n = np.arange(np.ceil(start), start + (1 + PREFIX) * length).astype(int)
                turns = carriers * ((n[0] - start) / length - PREFIX) + phase + symbol * step
                weights = (row * gain * np.exp(2j * np.pi * turns)).astype(np.complex64)
                wave = _carrier_waves(length)[: len(n)] @ weights
                wave = wave * np.exp(2j * np.pi * offset / self.rate * n)
                inside = (n >= 0) & (n < len(self.samples))
                self.samples[n[inside]] += wave[inside]

    def any_offset(self):
        return self.random.uniform(-1, 1) * (self.rate / 2 - 120 * self.spacing)

    def fading(self, count):
        """Rayleigh paths of equal mean power, anywhere in the prefix."""
        gains = self.random.standard_normal(2 * count).view(complex) / np.sqrt(2 * count)
        return list(zip([0, *self.random.random(count - 1)], gains, strict=True))


def scan(samples, rate, port="cells", **options):
    """The messages of a scanner that is given the samples."""
    scanner, store = polar.cell_scanner(rate, **options), blocks.message_debug()
    graph = gr.top_block()
    graph.connect(source := Player(samples), scanner)
    graph.msg_connect(scanner, port, store, "store")
    graph.run()
    assert scanner.samples() == len(samples) == source.played
    return [pmt.to_python(store.get_message(index)) for index in range(store.num_messages())]


class Player(gr.sync_block):
    """GNU Radio's vector source would turn each sample into a Python object first."""

    def __init__(self, samples):
        super().__init__("player", None, [np.complex64])
        self.samples, self.played = samples, 0

    def work(self, inputs, outputs):
        part = self.samples[self.played :][: len(outputs[0])]
        outputs[0][: len(part)] = part
        self.played += len(part)
        return len(part) or int(gr.WORK_DONE)


def share_found(random, count, rate, spacing, snr, paths=0, make_grid=grid):
    """Of lone blocks of random cells at random frequencies. Nothing else may be found."""
    gap = 6 / spacing
    sent = [random_block(random) for _ in range(count)]
    air = Air(random, rate, count * gap, spacing)
    for number, block in enumerate(sent):
        time = (number + random.random() / 5) * gap
        air.add(
            make_grid(block), time, air.any_offset(), snr, air.fading(paths) if paths else [(0, 1)]
        )
    found = scan(air.samples, rate)
    right = sum(block.is_in(found) for block in sent)
    assert right == len(found), "a block was found that was not sent"
    return right / count


def share_found_by_four(random, count, rate, spacing, snr, paths=0, ppm=0, make_grid=grid):
    """Of cells that each send four blocks, 20 ms apart by a clock that is `ppm` slower than the
    radio's. Each recording has 80 ms of many cells."""
    gap, right = 6 / spacing, 0
    for first in range(0, count, in_period := int(0.02 / gap)):
        air, cells = Air(random, rate, 0.08, spacing), []
        for number in range(min(in_period, count - first)):
            time, offset = (number + random.random() / 5) * gap, air.any_offset()
            cells.append([*map(random_block(random).later, range(4))])
            for period, block in enumerate(cells[-1]):
                echoes = air.fading(paths) if paths else [(0, 1)]
                air.add(
                    make_grid(block), time + period * 0.02 * (1 + ppm / 1e6), offset, snr, echoes
                )
        found = scan(air.samples, rate)
        assert len(found) == sum(block.is_in(found) for cell in cells for block in cell)
        right += sum(any(block.is_in(found) for block in cell) for cell in cells)
    return right / count


def share_of_pairs_found(random, count, rate, spacing, snr, make_grid=grid):
    """Of two cells that overlap in time and frequency, one 6 dB above the other's `snr`.

    Every other pair is in step, as in a network with a common clock. Every third shares its primary
    signal, and every fourth the places of its pilots.
    """
    gap = 12 / spacing
    air, pairs = Air(random, rate, count * gap, spacing), []
    for number in range(count):
        strong = random_block(random)
        apart = 12 * int(random.integers(1, 80)) + number // 2 % 12
        pairs.append((strong, weak := random_block(random, (strong.cell + apart) % 1008)))
        time, offset = (number + 0.3) * gap, air.any_offset()
        lag = random.uniform(-1, 1) * (3 if number % 2 else PREFIX / 3) / spacing
        air.add(make_grid(strong), time, offset, snr + 6)
        air.add(make_grid(weak), time + lag, offset + random.uniform(-200, 200), snr)
    found = scan(air.samples, rate)
    assert len(found) == sum(block.is_in(found) for pair in pairs for block in pair)
    return sum(strong.is_in(found) and weak.is_in(found) for strong, weak in pairs) / count
