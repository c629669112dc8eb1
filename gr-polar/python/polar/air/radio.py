# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios, through gr-soapy, and sound cards, through gr-audio."""

import contextlib
import math
import time
from collections.abc import Iterator
from typing import Any

from gnuradio import blocks, gr, polar

from .blocks import NOTHING, SAMPLES, End, widen_output

STALL_SECONDS = 5.0
# Before a transmission, for the amplifier to settle. After it, for the buffers that a driver only
# sends when they are full, and those on their way: on a HackRF at 1 MS/s, 0.65 s.
_SILENCE_SECONDS = 0.25, 1.0
_MOST_DEFAULT_GAIN = 46  # above 51 dB a HackRF turns on an amplifier that a near sender can ruin


class _Device(gr.hier_block2, End):
    """What is in force is in the attributes, and `str()` says it."""

    real = False
    frequency: float | None = None
    sample_rate: float

    def __init__(self, sending: bool) -> None:
        super().__init__("polar_device", *((SAMPLES, NOTHING) if sending else (NOTHING, SAMPLES)))
        self._sending = sending
        self._count, self._checked, self._stalled = 0, time.monotonic(), 0.0

    def _attach(self, driver: Any, *converters: Any) -> None:
        self._driver = driver
        driver.set_log_level("error")  # gr-soapy warns of each failed transfer, without end
        if self._sending:
            # A driver drops what it has queued when the flowgraph ends: up to millions of samples.
            before, after = (round(self.sample_rate * seconds) for seconds in _SILENCE_SECONDS)
            self._padder = polar.padder(before, after, self.sample_rate)
            self.connect(self, self._padder, *converters, driver)
        else:
            widen_output(driver)
            self.connect(driver, *converters, self)

    def check(self, ended: bool) -> None:
        """A driver's errors do not reach us, so this looks whether samples still move."""
        now, count = time.monotonic(), self._count
        with contextlib.suppress(RuntimeError):  # it is not running
            count = (self._driver.nitems_read if self._sending else self._driver.nitems_written)(0)
        # A long time between two checks is our own pause, not the device's.
        self._stalled = self._stalled + min(now - self._checked, 0.5) if count == self._count else 0
        self._count, self._checked = count, now
        failed = ended and not (self._sending and self._padder.sent_all())
        if failed or self._stalled > STALL_SECONDS:
            kind = "sound card" if self.real else "radio"
            verb = "takes" if self._sending else "gives"
            raise OSError(f"the {kind} {verb} no more samples: it has failed or is unplugged")

    def captures(self) -> Iterator[Any]:
        yield self


class _Radio(_Device):
    def __init__(
        self, sending: bool, device: str, frequency: float, sample_rate: float, gain: float | None
    ) -> None:
        super().__init__(sending)
        if not device.strip():
            raise ValueError('the device string is empty: give one such as "driver=rtlsdr"')
        if not 0 < frequency < math.inf:
            raise ValueError(f"a radio needs a frequency above 0 Hz, not {frequency:g}")
        radio = self._open(device)
        if not _at_least(sample_rate, radio.get_sample_rate_range(0)) and "clock_r" not in device:
            del radio  # a USRP B200 lists only the rates up to the clock that it was opened with
            radio = self._open(f"{device},master_clock_rate={sample_rate:.0f}")
        rate = _at_least(sample_rate, radio.get_sample_rate_range(0)) or sample_rate
        radio.set_sample_rate(0, rate)
        self.sample_rate = radio.get_sample_rate(0) or rate  # a driver need not tell
        if widths := radio.get_bandwidth_range(0):
            widest = max(width.maximum() for width in widths)
            radio.set_bandwidth(0, _at_least(self.sample_rate, widths) or widest)
        if not sending and radio.has_dc_offset_mode(0):
            radio.set_dc_offset_mode(0, True)
        self._attach(radio)
        self.tune(frequency)
        self._set_gain(gain)

    def tune(self, frequency: float) -> None:
        """A driver may stay where it was, or take the nearest that it can, and not say so."""
        bands = [(band.minimum(), band.maximum()) for band in self._driver.get_frequency_range(0)]
        if bands and not any(low <= frequency <= high for low, high in bands):
            covered = ", ".join(f"{low:g} to {high:g}" for low, high in bands)
            raise ValueError(f"the frequency {frequency:g} Hz is outside the radio's {covered}")
        self._driver.set_frequency(0, frequency)
        self.frequency = taken = self._driver.get_frequency(0)
        if abs(taken - frequency) > 100 + 1e-6 * frequency:
            raise OSError(f"the radio did not take {frequency:.0f} Hz: it is on {taken:.0f} Hz")

    def __str__(self) -> str:
        parts = [f"{(self.frequency or 0) / 1e6:.9g} MHz", f"{self.sample_rate / 1e6:.9g} MS/s"]
        if width := self._driver.get_bandwidth(0):
            parts.append(f"bandwidth {width / 1e6:.4g} MHz")
        gains = self._driver.get_gain_range(0)
        gain = "automatic" if self._automatic else f"{self._driver.get_gain(0):g} dB"
        return (
            f"radio: {', '.join(parts)}, gain {gain} ({gains.minimum():g} to {gains.maximum():g})"
        )

    def _open(self, device: str) -> Any:
        try:
            from gnuradio import soapy  # optional in a GNU Radio build

            block = soapy.sink if self._sending else soapy.source
            return block(device, "fc32", 1, "", "", [""], [""])
        except Exception as error:  # a driver may throw anything
            raise OSError(f"cannot open the radio {device!r}: {error}") from error

    def _set_gain(self, gain: float | None) -> None:
        radio, self._automatic = self._driver, False
        if not self._sending and radio.has_gain_mode(0):
            self._automatic = gain is None
            radio.set_gain_mode(0, self._automatic)
        low, high = radio.get_gain_range(0).minimum(), radio.get_gain_range(0).maximum()
        if gain is None:
            gain = low if self._sending else max(low, min((low + high) / 2, _MOST_DEFAULT_GAIN))
        if not low <= gain <= high:  # which gr-soapy would only log
            raise ValueError(f"the gain {gain:g} dB is outside the radio's {low:g} to {high:g}")
        if not self._automatic:
            radio.set_gain(0, gain)


class RadioSource(_Radio):
    """`device` is a SoapySDR string such as "driver=rtlsdr". With no `gain` (dB) the radio's
    automatic gain is used, or else the middle of its range.

    A radio that lacks the rate takes the next higher that it has, and most round it.
    """

    def __init__(
        self, device: str, frequency: float, sample_rate: float, gain: float | None = None
    ) -> None:
        super().__init__(False, device, frequency, sample_rate, gain)


class RadioSink(_Radio):
    """Refuses to open the radio unless `transmit` is True. With no `gain` (dB), uses the lowest.
    The flowgraph ends only when everything is on the air."""

    def __init__(
        self,
        device: str,
        frequency: float,
        sample_rate: float,
        gain: float | None = None,
        *,
        transmit: bool = False,
    ) -> None:
        if transmit is not True:
            raise ValueError("transmitting needs the transmit option, and a frequency you may use")
        super().__init__(True, device, frequency, sample_rate, gain)


class _SoundCard(_Device):
    real = True

    def __init__(self, sending: bool, name: str, sample_rate: float) -> None:
        super().__init__(sending)
        self.sample_rate, self._name = round(sample_rate), name or "default"
        try:
            from gnuradio import audio  # optional in a GNU Radio build

            card = (audio.sink if sending else audio.source)(self.sample_rate, name)
        except (ImportError, RuntimeError, TypeError) as error:
            raise OSError(f"cannot open the sound card {self._name!r}: {error}") from error
        self._attach(card, blocks.complex_to_real() if sending else blocks.float_to_complex())

    def __str__(self) -> str:
        return f"sound card: {self._name}, {self.sample_rate} samples a second"


class AudioSource(_SoundCard):
    """One channel as I, with Q at 0. `name` is the card's to GNU Radio, such as "plughw:1,0"."""

    def __init__(self, name: str = "", sample_rate: float = 48e3) -> None:
        super().__init__(False, name, sample_rate)


class AudioSink(_SoundCard):
    """Plays I. The flowgraph ends only when everything has been played."""

    def __init__(self, name: str = "", sample_rate: float = 48e3) -> None:
        super().__init__(True, name, sample_rate)


def sound_card(device: str | None) -> str | None:
    """The name in "audio" or "audio=NAME", and None for any other device."""
    kind, _, name = (device or "").partition("=")
    return name if kind == "audio" else None


def _at_least(value: float, spans: list[Any]) -> float | None:
    """The least in a driver's ranges that is no less."""
    higher = [max(span.minimum(), value) for span in spans if span.maximum() >= value]
    return min(higher, default=None)
