# SPDX-License-Identifier: GPL-3.0-or-later
"""Says what a front end has seen, for a person who expected a signal."""

import os
from typing import Any

import numpy as np

from . import formats
from .formats import Samples
from .front_end import FrontEnd
from .recording import RecordingSource
from .survey import Signal

_PROBE_BYTES = 1 << 16
_SPECTRUM_SAMPLES = 2048


def hertz(value: float, sign: str = "") -> str:
    """Three or four digits, with a unit."""
    scale, unit = (1e6, "MHz") if abs(value) >= 1e6 else (1e3, "kHz")
    return f"{round(value / scale, 2 if unit == 'MHz' else 1) + 0:{sign}g} {unit}"


def examine(front_end: FrontEnd) -> tuple[list[str], list[Signal]]:
    """Lines for the report, and the signals that they name."""
    count, rate = front_end.monitor.samples, front_end.source_rate
    lines = [f"saw {count} samples: {count / rate:.3g} s at {rate / 1e6:g} MS/s"]
    source, stretches = front_end.source, front_end.monitor.stretches()
    if not count:
        return lines, []
    if isinstance(source, RecordingSource) and (doubt := _doubt_about_format(source)):
        return [*lines, doubt], []
    lines += _levels(stretches, source.real)
    signals = front_end.signals()
    for signal in signals:
        lines.append(
            f"a signal {hertz(signal.width * rate)} wide is at {hertz(signal.centre * rate, '+')} "
            f"from the centre, {signal.over_noise:.0f} dB above the noise"
        )
    if not signals and count >= _SPECTRUM_SAMPLES and _level(stretches):
        lines.append("the spectrum is flat but for tones: noise, or a signal that fills the band")
    return lines, signals


def _level(stretches: Samples) -> float:
    """The RMS without NaNs, absurd values and DC."""
    with np.errstate(all="ignore"):
        return float(np.where(np.abs(stretches) < 1e12, stretches, 0).std(dtype=complex).real)


def _levels(stretches: Samples, real: bool) -> list[str]:
    lines, values = [], (stretches.real if real else stretches.view(np.float32)).ravel()
    if invalid := np.mean(~(valid := np.abs(values) < 1e12)):
        lines.append(f"{invalid:.1%} of the values are NaN or absurdly large")
    values = values[valid]
    level = _level(stretches)
    if not len(values):
        return lines
    if not level or not np.ptp(values):
        return [*lines, f"the samples are constant, at {values[0]:g}: there is only silence"]
    lines.append(f"the level is {20 * np.log10(level):.0f} dB of full scale at its loudest")

    # A converter of 12 bits clips far below a file's full scale, so look for a heap at the ends.
    steps = np.unique(values[:_PROBE_BYTES])
    clipped = np.mean((values == values.min()) | (values == values.max()))
    if len(steps) <= 6 and level < 0.1:
        lines.append(f"the samples take only {len(steps)} values: raise the gain")
    elif clipped > max(0.005, 10 / len(values)):
        lines.append(f"{clipped:.1%} of the values are clipped: lower the gain")
    if not real and (not np.ptp(stretches.imag) or np.array_equal(stretches.real, stretches.imag)):
        lines.append("Q is constant or equal to I: these are not complex samples")
    return lines


def _doubt_about_format(source: RecordingSource) -> str | None:
    if not source.replayable or source.header_bytes:  # a header is proof enough
        return None
    size = os.path.getsize(source.path)
    with open(source.path, "rb") as file:
        start = size // 2 // 16 * 16 if size > 2 * _PROBE_BYTES else 0
        data = os.pread(file.fileno(), _PROBE_BYTES, start)
    data = data[: len(data) // 16 * 16]
    component = source.layout.component
    if len(set(data)) < 2 or len(data) < 256:
        return None
    if all(byte in b"\t\n\r" or 32 <= byte < 127 for byte in set(data)):
        return "the file looks like text, not like samples"
    names = {stored: name for name, stored in formats.RAW.items()}
    costs = {stored: _bits_a_byte(data, stored) for stored in {*names, component}}
    best = min(costs, key=lambda stored: costs[stored])
    doubt = f"the file does not look like {names.get(component, 'its stated format')}"
    if costs[best] < min(costs[component] - 0.2, 8):
        return f"{doubt}, but like {names[best]}: try --format {names[best]}"
    if np.bincount(np.frombuffer(data, np.uint8), minlength=256).std() < 1.5 * np.sqrt(
        len(data) / 256
    ):
        return f"{doubt}, but like random or compressed bytes"
    return doubt if costs[component] > 10 else None  # clipped integers take up to 9


def _bits_a_byte(data: bytes, component: np.dtype[Any]) -> float:
    """What it would take to store the data as Gaussian values of this type.

    The right type needs fewest: a wrong one takes fine digits for coarse ones, and so sees noise.
    """
    with np.errstate(all="ignore"):
        values = np.frombuffer(data, component).astype(np.float64)
        if component.kind == "f":
            sizes = np.abs(values[np.isfinite(values) & (values != 0)])
            if not len(sizes):
                return 0.0
            steps = 0.7 * sizes * 0.5 ** np.finfo(component).nmant
            bits = float(np.mean(np.log2(1.6 * np.quantile(sizes, 0.99) / steps)))
        else:
            bits = float(np.log2(1 + 4.13 * values.std()))
    return bits / component.itemsize
