# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's channel model, in the link's units."""

import cmath
import math

from gnuradio import blocks, channels, gr

from .band import SAMPLES_PER_SYMBOL

AMPLITUDE = 0.5  # the RMS of every burst


def _noise_voltage(snr: float) -> float:
    """The channel model's setting that gives bursts an Es/N0 of `snr` dB."""
    return AMPLITUDE * math.sqrt(SAMPLES_PER_SYMBOL * 10 ** (-snr / 10))


class Channel(gr.hier_block2):
    """`carrier_offset` is a share of the symbol rate, `phase` is in degrees, and `gain` scales
    signal and noise alike."""

    def __init__(
        self,
        snr: float,
        carrier_offset: float = 0.0,
        clock_ppm: float = 0.0,
        phase: float = 0.0,
        gain: float = 1.0,
        seed: int = 1,
    ) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("link_channel", samples, samples)
        _check("snr", snr, -100, 200)
        _check("carrier_offset", carrier_offset, -2, 2)
        _check("clock_ppm", clock_ppm, -1e5, 1e5)
        _check("phase", phase, -360, 360)
        _check("gain", gain, 0, 1e9)
        _check("seed", seed, 1, 2**31 - 1)  # to GNU Radio, 0 means "from the clock"
        self._model = channels.channel_model(
            noise_voltage=_noise_voltage(snr),
            frequency_offset=carrier_offset / SAMPLES_PER_SYMBOL,
            epsilon=1 + clock_ppm * 1e-6,
            taps=[cmath.rect(1, math.radians(phase))],
            noise_seed=seed,
        )
        self.connect(self, self._model, blocks.multiply_const_cc(gain), self)

    def set_snr(self, snr: float) -> None:
        self._model.set_noise_voltage(_noise_voltage(snr))


def _check(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, not {value:g}")
