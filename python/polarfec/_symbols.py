"""Between messages and the symbols of a radio."""

import threading
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Bits, Floats, bits, check_shape, flat, frames
from ._code import Code
from ._rebuilt import Rebuilt


@dataclass(frozen=True, eq=False)
class SymbolResult:
    """Decoded frames of symbols. The fields that a `Result` has too mean the same."""

    messages: Bits
    passed: NDArray[np.bool_]
    snr_db: NDArray[np.float64]
    """Each frame's Es/N0."""
    corrected_bits: NDArray[np.int64]
    """The bits that arrived wrong, or 0 if it failed."""
    confidence: NDArray[np.float64] | None = None
    evidence: NDArray[np.float64] | None = None
    start: NDArray[np.int64] | None = None
    """From a search: the number of symbols before each frame."""
    turn: NDArray[np.float64] | None = None
    """Likewise: its symbols are those sent, turned anticlockwise by this many degrees,"""
    swapped: NDArray[np.bool_] | None = None
    """and then perhaps with I and Q swapped."""


class _Formatted(Rebuilt):
    def __init__(
        self, code: Code, modulation: str | ArrayLike, format: dict[str, bool], **options: Any
    ) -> None:
        points: str | list[tuple[float, float]]
        if isinstance(modulation, str):
            points = modulation
        else:
            modulation = frames("modulation", modulation, None, "iufc").astype(complex)
            check_shape("modulation", modulation, (modulation.size,))
            points = [(point.real, point.imag) for point in modulation]
        self._format = _native.SymbolFormat(code._native, points, **format)
        self._made_by(type(self), code, modulation, **format, **options)
        self._code, self._real = code, format["real"]

    @property
    def code(self) -> Code:
        return self._code

    @property
    def symbols_per_frame(self) -> int:
        return self._format.symbols_per_frame()


class SymbolEncoder(_Formatted):
    """Turns messages into symbols of unit mean power. Threads may share one.

    `modulation` is "bpsk", "qpsk", "8psk", "qam16", "qam64", "qam256", or a table of points. With
    `real`, the symbols are floats and not complex.
    """

    def __init__(
        self,
        code: Code,
        modulation: str | ArrayLike = "qpsk",
        *,
        whitening: bool = True,
        interleaver: bool = True,
        real: bool = False,
    ) -> None:
        format = {"whitening": whitening, "interleaver": interleaver, "real": real}
        super().__init__(code, modulation, format)

    def encode(self, messages: ArrayLike) -> NDArray[Any]:
        """Turns (..., k) bits into (..., symbols_per_frame) of complex64, or of float32."""
        array = frames("messages", messages, self.code.k)
        shape = (*array.shape[:-1], self.symbols_per_frame)
        symbols = np.empty(shape, np.float32 if self._real else np.complex64)
        self._format.encode(bits("messages", array), symbols.ravel().view(np.float32))
        return symbols


class _Decoding(_Formatted):
    def __init__(
        self,
        code: Code,
        modulation: str | ArrayLike = "qpsk",
        *,
        whitening: bool = True,
        interleaver: bool = True,
        real: bool = False,
        list_size: int = 0,
        adaptive: bool = False,
        arithmetic: str = "theta",
        confidence: bool = False,
        min_confidence: float = 0.0,
        min_evidence: float = 0.0,
    ) -> None:
        options: dict[str, Any] = {
            "list_size": list_size,
            "adaptive": adaptive,
            "arithmetic": arithmetic,
            "confidence": bool(confidence or min_confidence or min_evidence),
            "min_confidence": min_confidence,
            "min_evidence": min_evidence,
        }
        format = {"whitening": whitening, "interleaver": interleaver, "real": real}
        super().__init__(code, modulation, format, **options)
        self._options = _native.DecoderOptions(
            code._native, input="soft", positive_is_one=False, **options
        )
        self._sure, self._turn = options["confidence"], threading.Lock()
        self._build()

    def _build(self) -> None:
        raise NotImplementedError

    def _read(
        self, symbols: ArrayLike, gains: ArrayLike | None, length: int | None
    ) -> tuple[tuple[int, ...], tuple[Floats, Floats]]:
        """The leading dimensions, and the floats of the symbols and of the gains."""
        array = frames("symbols", symbols, length, "iuf" if self._real else "iufc")
        weights = np.empty(0)
        if gains is not None:
            weights = frames("gains", gains, None)
            check_shape("gains", weights, array.shape)
        floats = flat(array, np.float32 if self._real else np.complex64).view(np.float32)
        return array.shape[:-1], (floats, flat(weights, np.float32))

    def _result(self, messages: Bits, reports: list[Any]) -> SymbolResult:
        table = np.array(reports, dtype=float).reshape(*messages.shape[:-1], 5)
        passed, snr_db, corrected_bits, *certainty = np.moveaxis(table, -1, 0)
        always = messages, passed != 0, snr_db, corrected_bits.astype(np.int64)
        return SymbolResult(*always, *certainty) if self._sure else SymbolResult(*always)

    def _found(
        self,
        receiver: _native.SymbolReceiver,
        symbols: ArrayLike,
        gains: ArrayLike | None,
        is_last: bool,
    ) -> SymbolResult:
        shape, inputs = self._read(symbols, gains, None)
        if shape:
            raise ValueError(f"symbols has the shape {np.shape(symbols)}, but needs (any,)")
        with self._turn:
            found, places, reports = receiver.receive(*inputs, is_last)
        messages = np.frombuffer(found, np.uint8).reshape(len(places), self.code.k).copy()
        start, turn, swapped = np.reshape(places, (-1, 3)).T
        result = self._result(messages, reports)
        return replace(result, start=start.astype(np.int64), turn=turn, swapped=swapped != 0)


class SymbolDecoder(_Decoding):
    """Decodes symbols at any gain, with no noise level. Threads that share one take turns.

    The options are those of `SymbolEncoder` and `Decoder`. Each call stands alone, and takes its
    frames as sent one after the other. `gains` has, for each symbol, the magnitude of the channel
    that an equaliser has divided it by.
    """

    def _build(self) -> None:
        self._native = _native.SymbolDecoder(self._options, self._format)

    def decode(self, symbols: ArrayLike, gains: ArrayLike | None = None) -> SymbolResult:
        """Turns (..., symbols_per_frame) aligned symbols into (..., k) bits."""
        shape, inputs = self._read(symbols, gains, self.symbols_per_frame)
        messages = np.empty((*shape, self.code.k), np.uint8)
        with self._turn:
            return self._result(messages, self._native.decode(*inputs, messages.ravel()))

    def demap(self, symbols: ArrayLike, gains: ArrayLike | None = None) -> Floats:
        """The (..., n) LLRs that `decode` would decode."""
        shape, inputs = self._read(symbols, gains, self.symbols_per_frame)
        llrs = np.empty((*shape, self.code.n), np.float32)
        with self._turn:
            self._native.demap(*inputs, llrs.ravel())
        return llrs

    def search(self, symbols: ArrayLike, gains: ArrayLike | None = None) -> SymbolResult:
        """Finds and decodes the frames in one whole stream, at any start and turn of the points."""
        receiver = _native.SymbolReceiver(self._options, self._format)
        return self._found(receiver, symbols, gains, is_last=True)


class SymbolReceiver(_Decoding):
    """Finds and decodes the frames in a stream that comes in pieces, such as a radio's buffers.

    How the stream is cut changes nothing. The options are those of `SymbolDecoder`. A copy starts a
    new stream.
    """

    def _build(self) -> None:
        self._native = _native.SymbolReceiver(self._options, self._format)

    @property
    def locked(self) -> bool:
        """Whether a frame was found, and no more than eight are missing since the last."""
        with self._turn:
            return self._native.is_locked()

    def receive(self, symbols: ArrayLike, gains: ArrayLike | None = None) -> SymbolResult:
        """The frames that these symbols complete. `start` counts from the stream's first symbol."""
        return self._found(self._native, symbols, gains, is_last=False)

    def flush(self) -> SymbolResult:
        """Ends the stream, and gives the frames that were still waiting for later symbols."""
        return self._found(self._native, [], None, is_last=True)
