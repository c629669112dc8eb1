"""The decoder of soft values."""

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import bits, check_shape, flat, frames, integers, soft_floats
from ._code import Code
from ._rebuilt import Rebuilt
from ._result import Paths, Result


class Decoder(Rebuilt):
    """Decodes frames of one code. Threads that share a decoder take turns.

    `list_size` 1 is SC. An `adaptive` decoder tries shorter lists first, and with a CRC the default
    of 0 is one of up to 32; without, it is SC. `input` is "soft" for any scale, "llr" for true
    LLRs, or "theta". `arithmetic` is "theta" or "min_sum". `confidence` adds the confidence and the
    evidence to each result, and allows soft output. So do `extrinsic`, which leaves each bit's
    input out of that, and `min_confidence` and `min_evidence`, below which a frame fails.
    """

    def __init__(
        self,
        code: Code,
        *,
        list_size: int = 0,
        adaptive: bool = False,
        input: str = "soft",
        arithmetic: str = "theta",
        positive_is_one: bool = False,
        confidence: bool = False,
        min_confidence: float = 0.0,
        min_evidence: float = 0.0,
        extrinsic: bool = False,
    ) -> None:
        options: dict[str, Any] = {
            "list_size": list_size,
            "adaptive": adaptive,
            "input": input,
            "arithmetic": arithmetic,
            "positive_is_one": positive_is_one,
            "confidence": bool(confidence or min_confidence or min_evidence or extrinsic),
            "min_confidence": min_confidence,
            "min_evidence": min_evidence,
            "extrinsic": extrinsic,
        }
        self._native = _native.Decoder(_native.DecoderOptions(code._native, **options))
        self._made_by(Decoder, code, **options)
        self._code, self._theta = code, input.lower() == "theta"
        self._sure = ("confidence", "evidence") if options["confidence"] else ()
        self._counted = ("corrected_bits", *self._sure)
        self._turn = threading.RLock()

    @property
    def code(self) -> Code:
        return self._code

    @property
    def list_size(self) -> int:
        with self._turn:
            return self._native.list_size()

    def decode(self, soft: ArrayLike, *, soft_output: bool = False) -> Result:
        """Turns (..., n) soft values into (..., k) bits. Unsigned ones are centred: 128 is 0."""
        with self._turn:
            decoded = self._native.decode(soft, soft_output, None)
        return Result(*(decoded or self._converted(soft, soft_output, None)), self._counted)

    def decode_list(self, soft: ArrayLike) -> Paths:
        """Every path that survives the `n` soft values of one frame."""
        array = frames("soft", soft, None)
        check_shape("soft", array, (self.code.n,))
        with self._turn:
            # Where there is no list, `path` says why.
            count = self._native.decode_list(soft_floats("soft", array, self._theta)) or 1
            messages = np.empty((count, self.code.k), dtype=np.uint8)
            codewords = np.empty((count, self.code.n), dtype=np.uint8)
            paths = [self._native.path(i, messages[i], codewords[i]) for i in range(count)]
        passed, probabilities = np.array(paths).reshape(count, 2).T
        return Paths(messages, codewords, passed.astype(bool), probabilities)

    def decode_blind(self, soft: ArrayLike, rntis: ArrayLike) -> Result:
        """Decodes 5G DCI frames that may be for any of `rntis`."""
        decoded = self._converted(soft, False, integers("rntis", rntis))
        return Result(*decoded, (*self._counted, "rnti"))

    def decode_erasures(self, symbols: ArrayLike) -> Result:
        """Decodes (..., n) values that are certain or 0. A frame passes if none stays unknown."""
        array = frames("symbols", symbols, self.code.n)
        values = soft_floats("symbols", array, theta=False).reshape(array.shape)
        with self._turn:
            return Result(*self._native.decode_erasures(values), ())

    def decompress(
        self, side: ArrayLike, syndromes: ArrayLike, disclosed: ArrayLike | None = None
    ) -> Result:
        """Recovers sources, as the result's `messages`, from (..., n) soft values of a copy."""
        array = frames("side", side, self.code.n)
        shape, length = array.shape[:-1], self.code.n - self.code.k
        syndromes = frames("syndromes", syndromes, None)
        check_shape("syndromes", syndromes, (*shape, length))
        more = frames("disclosed", np.empty((*shape, 0)) if disclosed is None else disclosed, None)
        check_shape("disclosed", more, (*shape, more.shape[-1]))
        values = soft_floats("side", array, self._theta).reshape(array.shape)
        given = bits("syndromes", syndromes), bits("disclosed", more)
        with self._turn:
            return Result(*self._native.decompress(values, *given), self._sure)

    def _converted(
        self, soft: ArrayLike, soft_output: bool, rntis: list[int] | None
    ) -> "_native._Decoded":
        """Decodes what the library cannot read as it lies."""
        array = frames("soft", soft, self.code.n)
        if array.dtype in (np.int8, np.uint8, np.int16):
            values = flat(array, array.dtype.type)
        else:
            values = soft_floats("soft", array, self._theta)
        with self._turn:
            decoded = self._native.decode(values.reshape(array.shape), soft_output, rntis)
        assert decoded is not None
        return decoded
