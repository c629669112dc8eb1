# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps some samples, and has the library say what is in them, for when nothing is found."""

import heapq
from typing import NamedTuple

import numpy as np
from gnuradio import gr, polar

from .formats import Samples

_STRETCH = 1 << 14
_KEPT = 32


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
            return float(10 * np.log10(np.mean(np.abs(latest) ** 2))), float(clipped)

    def stretches(self) -> Samples:
        """One a row."""
        return np.array([kept for _, _, kept in self._loudest] or [self._current[: self.samples]])


class Signal(NamedTuple):
    """A hump in the spectrum. Frequencies are shares of the sample rate."""

    centre: float
    width: float  # at half its height
    over_noise: float  # in dB
    symbol_rate: float  # 0 unless it is a single carrier


def signals(stretches: Samples) -> list[Signal]:
    """The strongest first. Tones do not count."""
    return [Signal(*fields) for fields in _survey(stretches)[0]]


def ofdm_length(stretches: Samples) -> int:
    """The samples in a symbol without its prefix, or 0 if there is no OFDM."""
    return _survey(stretches)[1]


def _survey(stretches: Samples) -> tuple[list[tuple[float, float, float, float]], int]:
    if not stretches.size:
        return [], 0
    return polar.survey_samples(stretches.tobytes(), stretches.shape[1])
