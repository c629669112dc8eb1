"""Payloads of up to 65535 bytes, cut into the messages of frames under a CRC-32."""

import threading

from numpy.typing import ArrayLike

from . import _arrays, _native
from ._code import Code
from ._rebuilt import Rebuilt


def frames(code: Code, payload_bytes: int) -> int:
    """The number of frames that carry a payload."""
    return _native.packet_frames(code._native, payload_bytes)


def wrap(code: Code, payload: bytes | bytearray | memoryview) -> _arrays.Bits:
    """The (frames, k) message bits of a payload, for any encoder of the code."""
    return _native.packet_wrap(code._native, memoryview(payload).tobytes()).reshape(-1, code.k)


def unwrap(code: Code, messages: ArrayLike) -> bytes | None:
    """The payload in the (frames, k) decoded bits of one packet, or None if it is damaged."""
    return _native.packet_unwrap(code._native, _bits(code, messages))


class Assembler(Rebuilt):
    """Finds the packets in frames as they come, such as from a `SymbolReceiver`."""

    def __init__(self, code: Code) -> None:
        self._native, self._turn = _native.Assembler(code._native), threading.Lock()
        self._code = code
        self._made_by(type(self), code)

    def add(self, messages: ArrayLike) -> list[bytes]:
        """Takes (..., k) bits, failed frames too, and returns the payloads that end in them."""
        with self._turn:
            return self._native.add(_bits(self._code, messages))


def _bits(code: Code, messages: ArrayLike) -> _arrays.Bits:
    return _arrays.bits("messages", _arrays.frames("messages", messages, code.k))
