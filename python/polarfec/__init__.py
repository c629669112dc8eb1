"""Polar codes on numpy arrays.

An array holds one frame along its last axis, and any number of frames along the others. A bit is 0
or 1. A positive soft value means 0, and 0 means unknown.
"""

from . import packet
from ._broadcast import NrBroadcast
from ._burst import BurstCounts, BurstEncoder, BurstPacket, BurstReceiver
from ._cells import CellBlock, CellScanner
from ._code import Code, Design
from ._decoder import Decoder
from ._native import VERSION, cell_band, cell_sweep, simd
from ._result import Paths, Result
from ._symbols import SymbolDecoder, SymbolEncoder, SymbolReceiver, SymbolResult

__version__ = VERSION
__all__ = [
    "BurstCounts",
    "BurstEncoder",
    "BurstPacket",
    "BurstReceiver",
    "CellBlock",
    "CellScanner",
    "Code",
    "Decoder",
    "Design",
    "NrBroadcast",
    "Paths",
    "Result",
    "SymbolDecoder",
    "SymbolEncoder",
    "SymbolReceiver",
    "SymbolResult",
    "cell_band",
    "cell_sweep",
    "packet",
    "simd",
]
