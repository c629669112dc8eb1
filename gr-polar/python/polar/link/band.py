# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the link's signal lies, and the rates that it needs."""

import argparse
from dataclasses import dataclass

from ..air.diagnosis import hertz
from ..air.front_end import PASSBAND

SAMPLES_PER_SYMBOL = 4
WIDTH = 1.35  # in symbol rates
CRYSTAL_ERROR = 50e-6
_MOST_REACH = 256  # of the burst decoder, in symbol rates
_RADIO_RATE, _AUDIO_RATE = 2e6, 48e3
_VOICE_SYMBOL_RATE, _VOICE_CENTRE = 1600.0, 1500.0  # fill 420 to 2580 Hz


@dataclass(frozen=True)
class Band:
    symbol_rate: float
    offset: float  # from the centre, in Hz
    real: bool  # audio
    frequency: float | None = None  # of the centre

    @staticmethod
    def of(options: argparse.Namespace, real: bool, frequency: float | None = None) -> "Band":
        """As the options say, with defaults for a radio or for a voice channel."""
        default = _VOICE_SYMBOL_RATE * SAMPLES_PER_SYMBOL if real else _RADIO_RATE
        symbol_rate = options.symbol_rate or (options.sample_rate or default) / SAMPLES_PER_SYMBOL
        offset = _VOICE_CENTRE * real if options.offset is None else options.offset
        return Band(symbol_rate, offset, real, frequency)

    @property
    def modem_rate(self) -> float:
        return SAMPLES_PER_SYMBOL * self.symbol_rate

    @property
    def drift(self) -> float:
        """How far crystals may move the signal, in Hz."""
        return CRYSTAL_ERROR * (self.frequency or 0)

    @property
    def reach(self) -> float:
        """How far from `offset` a receiver searches, in symbol rates."""
        return min(max(1, self.drift / self.symbol_rate), _MOST_REACH)

    def device_rate(self, options: argparse.Namespace) -> float:
        """To ask of a radio, a sound card or a new recording."""
        if options.sample_rate and not (self.real and not options.symbol_rate):
            return options.sample_rate
        least = _AUDIO_RATE if self.real else _RADIO_RATE
        return max(least, self.modem_rate, self._rate_for(abs(self.offset) + self.drift))

    def receiver_rate(self, source_rate: float) -> float:
        """The decoder takes any rate, so a source that is near enough is not resampled."""
        wanted = max(self.modem_rate, min(self._rate_for(self.drift), source_rate))
        return source_rate if 2 * self.symbol_rate <= source_rate <= 1.5 * wanted else wanted

    def fits(self, rate: float) -> bool:
        half = WIDTH / 2 * self.symbol_rate
        return (0 if self.real else -rate / 2) + half <= self.offset <= rate / 2 - half

    def check_fits(self, rate: float) -> None:
        if not self.fits(rate):
            raise ValueError(
                f"{'audio' if self.real else 'a band'} of {rate:g} samples a second cannot hold "
                f"the signal, which is {hertz(WIDTH * self.symbol_rate)} wide at "
                f"{hertz(self.offset, '+')}: change --offset or --symbol-rate"
            )

    def check_reach(self) -> None:
        if self.drift > _MOST_REACH * self.symbol_rate:
            least = self.drift / _MOST_REACH
            raise ValueError(f"at this frequency the --symbol-rate must be above {least:.0f}")

    def _rate_for(self, distance: float) -> float:
        return (2 * distance + WIDTH * self.symbol_rate) / PASSBAND
