"""The burst modem: bytes to samples and back."""

import threading
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Floats, check_shape, flat, frames
from ._rebuilt import Rebuilt

Samples = NDArray[np.complex64]


@dataclass(frozen=True, eq=False)
class BurstPacket:
    """What one burst carried."""

    payload: bytes
    """For a bare burst, the likelier value of each code bit."""
    soft: Floats
    """For a bare burst, each code bit's soft value, positive for 0. Otherwise empty."""
    start: int
    """The samples of the stream before the burst."""
    samples: int
    snr_db: float
    """Es/N0."""
    frequency_offset: float
    """In symbol rates from the centre of the samples as given."""
    modulation: str
    rate: float
    code_bits: int
    """Those that were sent, or for a bare burst those of its preamble."""
    corrected_bits: int
    """How many of them arrived wrong."""
    repeats: int
    """The bursts that were added up to decode it: 1 unless it failed alone."""
    swapped: bool
    """Whether I and Q were."""


@dataclass(frozen=True)
class BurstCounts:
    """What became of the bursts so far. One that is still arriving is in no count."""

    samples: int
    bursts: int
    """Those that were seen: the sum of the next five."""
    packets: int
    lost_header: int
    """Preambles whose header could not be read."""
    lost_payload: int
    """Bursts whose payload failed its CRC."""
    lost_cut: int
    """Bursts within which the stream ended."""
    lost_busy: int
    """Bursts that came when the budget of work had run out."""
    snr_db: float | None
    """Of the last burst that was demodulated, lost or not."""
    frequency_offset: float | None


class BurstEncoder(Rebuilt):
    """Turns a payload into one burst of samples. Threads may share one, and then take turns.

    `modulation` is "bpsk", "qpsk", "8psk", "qam16" or "qam64", and `rate` is 1/8, 1/4, 1/2, 2/3,
    3/4 or 7/8. With `codeword_bits` it sends bare bursts, whose payload is a codeword of yours.
    """

    def __init__(
        self,
        modulation: str = "qpsk",
        rate: float = 0.5,
        samples_per_symbol: float = 4,
        *,
        codeword_bits: int | None = None,
    ) -> None:
        if codeword_bits is None:
            self._native = _native.BurstEncoder(modulation, rate, samples_per_symbol)
        elif (modulation, rate) == ("qpsk", 0.5):
            self._native = _native.BurstEncoder.bare(codeword_bits, samples_per_symbol)
        else:
            raise ValueError("codeword_bits is given with a mode, but bare bursts have none")
        self._made_by(type(self), modulation, rate, samples_per_symbol, codeword_bits=codeword_bits)
        self._lock = threading.Lock()

    def samples(self, payload_len: int) -> int:
        """The samples in the burst of a payload of this length."""
        with self._lock:
            return self._native.samples(payload_len)

    def encode(self, payload: bytes | bytearray | memoryview | NDArray[np.uint8]) -> Samples:
        """The burst of 1 to 65535 bytes. Its RMS is 0.5, and no magnitude is above 1."""
        view = memoryview(payload)  # type: ignore[arg-type, unused-ignore]
        if view.itemsize != 1:
            raise TypeError(f"payload must hold bytes, but its items have {view.itemsize} each")
        with self._lock:
            return self._native.encode(view.tobytes())


class BurstReceiver(Rebuilt):
    """Finds and decodes the bursts in a stream of samples, whatever their mode and length.

    `max_offset` is how far from the centre it looks for a carrier, in symbol rates: 1, or 0.1 for
    bare bursts. With `codeword_bits` it receives bare bursts and no others. A copy starts afresh.
    """

    def __init__(
        self,
        samples_per_symbol: float = 4,
        *,
        max_offset: float | None = None,
        codeword_bits: int | None = None,
        keep_symbols: bool = False,
    ) -> None:
        self._native = _native.BurstReceiver(
            samples_per_symbol, max_offset, codeword_bits, keep_symbols
        )
        options = {"max_offset": max_offset, "codeword_bits": codeword_bits}
        self._made_by(type(self), samples_per_symbol, **options, keep_symbols=keep_symbols)
        self._lock = threading.Lock()

    def receive(self, samples: ArrayLike) -> list[BurstPacket]:
        """Takes the next samples of the stream, and returns the packets that they complete."""
        array = frames("samples", samples, None, "iufc")
        check_shape("samples", array, (array.size,))
        if array.size and array.dtype.kind != "c":
            raise TypeError(f"samples must hold complex numbers, not {array.dtype}")
        with self._lock:
            packets = self._native.receive(flat(array, np.complex64))
        return [BurstPacket(*fields) for fields in packets]

    def flush(self) -> list[BurstPacket]:
        """Ends the stream, and returns the packets that were waiting for more of it."""
        with self._lock:
            return [BurstPacket(*fields) for fields in self._native.flush()]

    def counts(self) -> BurstCounts:
        with self._lock:
            return BurstCounts(*self._native.counts())

    def symbols(self) -> Samples:
        """With `keep_symbols`: the equalised data symbols since the last call, up to 2**18."""
        with self._lock:
            return self._native.symbols()
