# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures what is in the samples, for when a receiver has found nothing."""

import heapq
from dataclasses import dataclass

import numpy as np
from gnuradio import gr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .formats import Samples

Doubles = NDArray[np.float64]
Stretches = NDArray[np.complex128]  # one a row

_STRETCH = 1 << 14
_KEPT = 32
BINS = 2048


class Monitor(gr.sync_block):
    """Keeps the loudest stretches of a stream, where a short transmission would be."""

    def __init__(self) -> None:
        super().__init__("polar_monitor", [np.complex64], None)
        self.samples = 0
        self._loudest: list[tuple[float, int, Samples]] = []  # a heap
        self._current = np.zeros(_STRETCH, np.complex64)

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        values = inputs[0]
        while len(values):
            filled = self.samples % _STRETCH
            taken, values = values[: _STRETCH - filled], values[_STRETCH - filled :]
            self._current[filled:][: len(taken)] = taken
            self.samples += len(taken)
            if self.samples % _STRETCH == 0:
                self._keep_if_loud()
        return len(inputs[0])

    def _keep_if_loud(self) -> None:
        # An upper quartile, which no impulse moves. Magnitudes order as their bits do, NaNs last.
        magnitudes = self._current.view(np.uint32)[::127] & 0x7FFFFFFF
        magnitudes.partition(quartile := len(magnitudes) * 3 // 4)
        level = float(magnitudes[quartile])
        if len(self._loudest) < _KEPT:
            heapq.heappush(self._loudest, (level, self.samples, self._current.copy()))
        elif level > self._loudest[0][0]:
            heapq.heapreplace(self._loudest, (level, self.samples, self._current.copy()))

    def level(self) -> tuple[float, float]:
        """Of the latest samples: the power in dB of full scale, and the share that is clipped."""
        latest = self._current[: max(self.samples, 1)]
        with np.errstate(all="ignore"):
            clipped = np.mean(np.abs(latest.view(np.float32)) > 0.98)
            return _decibels(float(np.mean(np.abs(latest) ** 2))), float(clipped)

    def stretches(self) -> Stretches:
        kept = [values for _, _, values in self._loudest] or [self._current[: self.samples]]
        with np.errstate(invalid="ignore"):
            return np.array(kept, np.complex128)


@dataclass(frozen=True)
class Signal:
    """A hump in the spectrum. Frequencies are shares of the sample rate."""

    centre: float
    width: float  # at half its height
    over_noise: float  # in dB


def usable(stretches: Stretches) -> Stretches:
    """Without NaNs, absurd values and DC."""
    values = np.where(np.abs(stretches) < 1e12, stretches, 0)
    return values - values.mean(axis=1, keepdims=True)


def signals(stretches: Stretches, most: int = 3) -> list[Signal]:
    """The strongest first. Tones do not count."""
    if stretches.shape[1] < BINS:
        return []
    frames = sliding_window_view(usable(stretches), BINS, axis=1)[:, :: BINS // 2]
    spectra = np.abs(np.fft.fft(frames * np.blackman(BINS))) ** 2
    count = spectra.size // BINS
    # Few frames need more smoothing, for the same ripple.
    power = _running_median(np.fft.fftshift(spectra.mean(axis=(0, 1))), max(8, 600 // count))
    # A radio's filter lowers the ends of the band.
    floor = max(float(np.quantile(power[BINS // 10 : -BINS // 10], 0.1)), power.max() * 1e-5)
    excess, found = power - floor, list[Signal]()
    while len(found) < most and excess[peak := int(np.argmax(excess))] > 0.7 * floor > 0:
        height = float(np.median(excess[_around(excess, peak, excess[peak] / 4)]))
        hump = _around(excess, peak, height / 2)
        centre = ((hump.start + hump.stop - 1) / 2 - BINS // 2) / BINS
        found.append(Signal(centre, (hump.stop - hump.start) / BINS, _decibels(height / floor)))
        excess[_around(excess, peak, 0.3 * floor)] = 0
    return found


def symbol_rate(stretches: Stretches, signal: Signal) -> float | None:
    """Of a single carrier, whose power pulses at that rate. It is near the signal's width."""
    size = stretches.shape[1]
    frequencies = (np.arange(size) / size + 0.5) % 1 - 0.5
    spectra = np.fft.fft(usable(stretches)) * (np.abs(frequencies - signal.centre) < signal.width)
    spectra = np.insert(spectra, [(size + 1) // 2] * size, 0, axis=1)  # squaring doubles the band
    pulses = np.abs(np.fft.ifft(spectra)) ** 2
    lines = (np.abs(np.fft.rfft(pulses, 4 * size)) ** 2).mean(axis=0)
    first = int(0.8 * signal.width * 2 * size)
    near = lines[first : int(1.25 * signal.width * 2 * size) + 1]
    if len(near) < 8 or near.max() <= _bar(near, len(stretches)):
        return None
    return (first + int(np.argmax(near))) / (2 * size)


def ofdm_length(stretches: Stretches) -> int | None:
    """The samples in a symbol without its prefix, which repeats the symbol's end."""
    shortest, longest = 100, min(4200, stretches.size // 8)
    if longest <= 2 * shortest:
        return None
    # Flattened, so that neither tones nor the edges of the signal ring on.
    groups = np.fft.fft(usable(stretches), 2 * _STRETCH).reshape(len(stretches), -1, 64)
    sizes = np.abs(groups)
    limits = 3 * np.median(sizes, axis=2, keepdims=True) + 1e-300
    flat = (groups / np.maximum(sizes, limits)).reshape(len(stretches), -1)
    echoes = (np.abs(np.fft.ifft(np.abs(flat) ** 2)[:, shortest:longest]) ** 2).mean(axis=0)
    lags = np.argsort(-echoes)[: min(16, np.sum(echoes > _bar(echoes, len(stretches))))] + shortest
    values = np.fft.ifft(flat)
    return next((int(lag) for lag in lags if _is_prefix(values, int(lag))), None)


def _is_prefix(values: Stretches, lag: int) -> bool:
    """Pilots repeat too, but not in short bursts that come once in 15/14 of the lag."""
    products = values[:, lag:] * values[:, :-lag].conj()
    rhythm = np.exp(2j * np.pi * 14 / 15 / lag * np.arange(products.shape[1]))
    in_rhythm, in_all = np.linalg.norm(products @ rhythm), np.linalg.norm(products.sum(axis=1))
    return bool(abs(in_rhythm - in_all) < 0.1 * in_all)


def _bar(powers: Doubles, averaged: int) -> float:
    """What noise would not reach."""
    return float(np.median(powers) * (1.5 + 6 / np.sqrt(averaged) + 16 / averaged))


def _around(values: Doubles, peak: int, least: float) -> slice:
    """The run of values above `least` that holds the peak."""
    low = np.flatnonzero(np.concatenate([[True], values < least, [True]]))
    after = int(np.searchsorted(low, peak + 1))
    return slice(int(low[after - 1]), int(low[after]) - 1)


def _running_median(values: Doubles, reach: int) -> Doubles:
    return np.median(sliding_window_view(np.pad(values, reach, "reflect"), 2 * reach + 1), axis=1)


def _decibels(ratio: float) -> float:
    return float(10 * np.log10(ratio))
