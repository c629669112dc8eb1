"""What a decoder gives."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Bits, Floats

# The library's report on a frame.
RECORD = np.dtype(
    [
        ("failure", "u1"),
        ("corrected_bits", "i4"),
        ("rnti", "i4"),
        ("confidence", "f8"),
        ("evidence", "f8"),
    ]
)
_FAILURES = np.array(_native.failure_texts(), dtype=object)


class Result:
    """Decoded frames. Each array has the leading dimensions of the input.

    The arrays are made when they are read, as most callers want only one or two.
    """

    __slots__ = ("_has", "_records", "messages", "soft_output")

    def __init__(
        self, messages: Bits, records: bytes, soft_output: Floats | None, has: tuple[str, ...]
    ) -> None:
        self.messages = messages
        """The best guess for each frame, passed or not."""
        self.soft_output = soft_output
        """If asked for: an LLR for each bit sent."""
        self._records, self._has = records, has

    @property
    def passed(self) -> Any:
        """Whether it passed its CRC and the decoder's limits."""
        if self.messages.ndim == 1:
            return np.False_ if self._records[0] else np.True_
        return self._column("failure") == 0

    @property
    def failure(self) -> Any:
        """Why it failed, in words, or "" if it passed."""
        return _FAILURES[self._column("failure")]

    @property
    def corrected_bits(self) -> NDArray[np.int32] | None:
        """From `decode`: the soft values whose sign was wrong, or 0 if it failed."""
        return self._optional("corrected_bits")

    @property
    def confidence(self) -> NDArray[np.float64] | None:
        """The probability that it is right, if the decoder was built to give it."""
        return self._optional("confidence")

    @property
    def evidence(self) -> NDArray[np.float64] | None:
        """Likewise: in bits, how much likelier a codeword is than noise."""
        return self._optional("evidence")

    @property
    def rnti(self) -> NDArray[np.int32] | None:
        """From a blind decoding: the RNTI under which it passed, or -1."""
        return self._optional("rnti")

    def __repr__(self) -> str:
        names = ("messages", "passed", "failure", *self._has)
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    def _optional(self, name: str) -> Any:
        return self._column(name) if name in self._has else None

    def _column(self, name: str) -> Any:
        # [()] turns that of a single frame into a scalar.
        column = np.frombuffer(self._records, RECORD)[name]
        return column.reshape(self.messages.shape[:-1]).copy()[()]


@dataclass(frozen=True, eq=False)
class Paths:
    """The whole list of one frame, likeliest first."""

    messages: Bits
    codewords: Bits
    passed: NDArray[np.bool_]
    probabilities: NDArray[np.float64]
