# SPDX-License-Identifier: GPL-3.0-or-later
"""How samples are stored."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Samples = NDArray[np.complex64]

# The type of I and of Q in a raw file.
RAW: dict[str, np.dtype[Any]] = {
    "cu8": np.dtype("u1"),
    "cs8": np.dtype("i1"),
    "cs16": np.dtype("<i2"),
    "cf32": np.dtype("<f4"),
    "cf64": np.dtype("<f8"),
}
FORMATS = (*RAW, "wav")
# What other programs call them.
_ALIASES = {"ci8": "cs8", "sc8": "cs8", "ci16": "cs16", "sc16": "cs16", "fc64": "cf64"}
INT24 = np.dtype("V3")  # little-endian; numpy has no such number


@dataclass(frozen=True)
class Layout:
    """What a recording's name, header or metadata says about its samples."""

    component: np.dtype[Any]
    sample_rate: float | None = None
    # The first sample and the centre of each run of samples that has one frequency.
    tunings: tuple[tuple[int, float | None], ...] = ((0, None),)
    data_bytes: int | None = None  # if something else follows them
    real: bool = False  # one channel, of audio
    bits: int | None = None  # in use, if an integer has more
    recorder: str = ""

    @property
    def sample_bytes(self) -> int:
        return self.component.itemsize * (1 if self.real else 2)

    def decode(self, data: bytes, samples: Samples) -> None:
        """Fills `samples` from the start of `data`. Integers are scaled to ±1."""
        if self.real:
            samples.imag = 0
        values = samples.real if self.real else samples.view(np.float32)
        stored = np.frombuffer(data, self.component, len(values))
        if self.component == INT24:
            widened = np.zeros((len(values), 4), np.uint8)
            widened[:, 1:] = stored.view(np.uint8).reshape(-1, 3)
            stored = widened.view("<i4").ravel()
        # A double past a float's range is as good as infinite.
        with np.errstate(over="ignore", invalid="ignore"):
            values[:] = stored
        if stored.dtype.kind != "f":
            values *= 0.5 ** ((self.bits or 8 * stored.itemsize) - 1)
        if stored.dtype.kind == "u":
            values -= 1

    def encode(self, samples: Samples) -> bytes:
        values = samples.real if self.real else samples.view(np.float32)
        if self.component.kind != "f":
            limits = np.iinfo(self.component)
            values = (values + (limits.min == 0)) * 2 ** (limits.bits - 1)
            values = values.round().clip(limits.min, limits.max)
        return values.astype(self.component).tobytes()


def suffix(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def by_name(path: str) -> str:
    """The format of a file that has no header."""
    return suffix(path) if suffix(path) in FORMATS else _ALIASES.get(suffix(path), "cf32")


def are_loud_floats(head: bytes) -> bool:
    """Whether a file starts as the recordings of release 0.1 do, which are cf32 under any name.

    No signal in integers reads so: every fourth byte would have to be nearly constant.
    """
    sizes = np.abs(np.frombuffer(head, "<f4", len(head) // 4))
    with np.errstate(invalid="ignore"):
        return len(sizes) >= 256 and bool(np.all(sizes < 1) and np.median(sizes) > 0.25)
