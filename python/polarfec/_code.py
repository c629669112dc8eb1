"""Codes, their encoders and their designs."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Bits, bits, frames, integers
from ._rebuilt import Rebuilt


class Code(Rebuilt):
    """A code of `n` bits that carries `k` payload bits and a CRC. Threads may share one.

    `crc` is a name such as "crc16", or a polynomial such as "0x11021". `design_point` is Eb/N0 in
    dB, or for "bsc" and "bec" a probability; the design "rateless" takes none. In place of a
    design, `frozen` gives the frozen positions, or `order` all positions, least reliable first.
    Only with `Design.order`'s result does a code disclose as that design does. `rate_matching` is
    for an `n` that is no power of two. `convolution`, such as 0o133, makes a PAC code.
    """

    def __init__(
        self,
        n: int,
        k: int,
        crc: str | None = None,
        *,
        design: str = "default",
        design_channel: str = "awgn",
        design_point: float = 0.0,
        frozen: ArrayLike | None = None,
        order: ArrayLike | None = None,
        frozen_values: ArrayLike | None = None,
        systematic: bool = False,
        bit_reversed: bool = False,
        rate_matching: str = "auto",
        convolution: int = 0,
    ) -> None:
        positions = None if frozen is None else integers("frozen", frozen)
        ranked = None if order is None else integers("order", order)
        values = None if frozen_values is None else integers("frozen_values", frozen_values)
        self._native = _native.Code(
            n,
            k,
            crc,
            _native.Design(design, design_channel, design_point, rate_matching),
            positions,
            ranked,
            values,
            systematic,
            bit_reversed,
            convolution,
        )
        self._made_by(
            Code,
            n,
            k,
            crc,
            design=design,
            design_channel=design_channel,
            design_point=design_point,
            frozen=positions,
            order=ranked,
            frozen_values=values,
            systematic=systematic,
            bit_reversed=bit_reversed,
            rate_matching=rate_matching,
            convolution=convolution,
        )

    @classmethod
    def nr(cls, channel: str, a: int, e: int, rnti: int = 0) -> "Code":
        """The 5G NR code that sends `a` payload bits as `e` bits."""
        code = cls.__new__(cls)
        code._native = _native.Code.nr(channel, a, e, rnti)
        code._made_by(Code.nr, channel, a, e, rnti)
        return code

    @property
    def n(self) -> int:
        """Bits sent in a frame."""
        return self._native.sizes()[0]

    @property
    def k(self) -> int:
        """Payload bits in a frame."""
        return self._native.sizes()[1]

    @property
    def crc_width(self) -> int:
        return self._native.sizes()[2]

    @property
    def rate_matching(self) -> str | None:
        """Either "shorten" or "puncture". None for a power of two or a 5G code."""
        return self._native.rate_matching()

    @property
    def frozen(self) -> NDArray[np.uint32]:
        """The frozen positions, ascending."""
        return self._native.frozen()

    def encode(self, messages: ArrayLike) -> Bits:
        """Turns (..., k) bits into (..., n)."""
        return _mapped(self._native.encode, "messages", messages, self.k, self.n)

    def compress(self, sources: ArrayLike) -> Bits:
        """Turns (..., n) bits into their syndromes of (..., n - k)."""
        return _mapped(self._native.compress, "sources", sources, self.n, self.n - self.k)

    def disclose(self, sources: ArrayLike, count: int) -> Bits:
        """`count` further bits for each source, for when its syndrome was not enough."""
        if not 0 <= count <= self.n:
            raise ValueError(f"count is {count}, but must be from 0 to {self.n}")
        return _mapped(self._native.disclose, "sources", sources, self.n, count)

    def __repr__(self) -> str:
        return f"<polarfec.Code n={self.n} k={self.k}>"


@dataclass(frozen=True)
class Design:
    """What a way to choose the frozen positions knows, without building a code."""

    design: str = "default"
    design_channel: str = "awgn"
    design_point: float = 0.0
    rate_matching: str = "auto"

    def __post_init__(self) -> None:
        self._checked()

    def order(self, n: int, k: int, crc: str | None = None) -> NDArray[np.uint32]:
        """All positions, least reliable first."""
        return np.array(self._checked().order(n, k, crc), dtype=np.uint32)

    def error_probabilities(self, n: int, k: int, crc: str | None = None) -> NDArray[np.float64]:
        """For each position, the probability that SC errs there if it has not before."""
        return np.array(self._checked().error_probabilities(n, k, crc))

    def union_bound(self, code: Code) -> float:
        """A bound on SC's frame error rate with any code, on this design's channel."""
        return self._checked().union_bound(code._native)

    def largest_k(self, n: int, frame_error_rate: float, crc: str | None = None) -> int:
        """The most payload bits whose code has a union bound of at most that rate."""
        return self._checked().largest_k(n, crc, frame_error_rate)

    def _checked(self) -> _native.Design:
        return _native.Design(
            self.design, self.design_channel, self.design_point, self.rate_matching
        )


def _mapped(
    call: Callable[[int, Bits, Bits], None], name: str, values: ArrayLike, length: int, result: int
) -> Bits:
    array = frames(name, values, length)
    output = np.empty((*array.shape[:-1], result), dtype=np.uint8)
    call(math.prod(array.shape[:-1]), bits(name, array), output.ravel())
    return output
