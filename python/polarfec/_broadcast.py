"""What a 5G cell's broadcast channel carries."""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Bits, bits, frames


@dataclass(frozen=True)
class NrBroadcast:
    """The MIB, and eight bits of timing.

    Both directions need the cell's number, 0 to 1007, and `l_max`: 4, 8, 10, 20 or 64.
    """

    mib: int
    """The 24 bits of the BCCH-BCH message, the first in the highest place."""
    frame_low_bits: int = 0
    """The last four bits of the system frame number."""
    half_frame: bool = False
    k_ssb_high_bit: bool = False
    block_high_bits: int = 0
    """The block's index divided by 8."""

    def to_payload(self, cell: int, l_max: int) -> Bits:
        """The 32 bits that `Code.nr("bch", 32, 864)` takes."""
        return np.array([*_native.broadcast_to_payload(astuple(self), cell, l_max)], np.uint8)

    @classmethod
    def from_payload(cls, payload: ArrayLike, cell: int, l_max: int) -> "NrBroadcast":
        """Reads the 32 bits of a decoded frame."""
        payload = bits("payload", frames("payload", payload, None))
        return cls(*_native.broadcast_from_payload(payload, cell, l_max))
