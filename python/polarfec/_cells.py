"""The 5G cell scanner."""

import threading
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Samples, stream
from ._rebuilt import Rebuilt


@dataclass(frozen=True)
class CellBlock:
    """A synchronisation block that was found. The MIB's fields are those of 3GPP TS 38.331."""

    cell: int
    offset: float
    """Of the block's centre from the samples' centre, in Hz."""
    spacing: int
    time: float
    """Of the block's start, in seconds from the first sample."""
    swapped: bool
    """Whether I and Q were. `offset` is the one after swapping them back."""
    frequency: float | None
    """The block's in Hz, if the centre's is known. With a `gscn` it is that of the point."""
    gscn: int | None
    """The point on the raster of TS 38.104, if only one fits."""
    oscillator_ppm: float | None
    decoded: bool
    """If not, the fields below are zero. That needs `report_failures`."""
    block: int
    """The block's index, which tells the beam."""
    snr: float
    """For each subcarrier, in dB."""
    combined: int
    """How many blocks were added up to decode it. The other fields are the clearest one's."""
    mib: int
    frame: int
    half_frame: int
    common_spacing: int
    k_ssb: int
    dmrs_type_a_position: int
    coreset_zero: int
    search_space_zero: int
    barred: bool
    intra_frequency_reselection: bool
    symbols: Samples = field(repr=False, compare=False)
    """The QPSK symbols of the broadcast channel, equalised."""


class CellScanner(Rebuilt):
    """Finds the 5G synchronisation blocks of FR1 in a stream of samples, and decodes their MIB.

    `frequency` is that of the samples' centre, in Hz. A `thorough` scanner always searches the
    whole band. With `report_failures` it also gives the blocks that are surely there, but not
    `decoded`. A copy starts afresh.
    """

    def __init__(
        self,
        sample_rate: float,
        frequency: float | None = None,
        *,
        thorough: bool = False,
        report_failures: bool = False,
    ) -> None:
        self._native = _native.CellScanner(sample_rate, frequency, thorough, report_failures)
        options = {"thorough": thorough, "report_failures": report_failures}
        self._made_by(type(self), sample_rate, frequency, **options)
        self._lock = threading.Lock()

    def receive(self, samples: ArrayLike) -> list[CellBlock]:
        """Takes the next samples, and returns the blocks that it has found since the last call."""
        with self._lock:
            return [CellBlock(**fields) for fields in self._native.receive(stream(samples))]

    def skip(self, count: int) -> list[CellBlock]:
        """Says that `count` samples were lost here, and returns the blocks before them."""
        with self._lock:
            return [CellBlock(**fields) for fields in self._native.skip(count)]

    def flush(self) -> list[CellBlock]:
        """Ends the stream, and returns its last blocks. The next samples start a new one."""
        with self._lock:
            return [CellBlock(**fields) for fields in self._native.flush()]
