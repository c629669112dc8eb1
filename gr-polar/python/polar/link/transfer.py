# SPDX-License-Identifier: GPL-3.0-or-later
"""How a file is cut into packets, and put together again."""

import contextlib
import functools
import itertools
import os
import struct
import tempfile
import threading
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..air import files
from ..air.blocks import End

MAX_FILE_BYTES = 1 << 30
# The file's CRC-32, its size, and the packet's number: any packet tells which others are missing.
HEADER = struct.Struct(">III")
_CHUNK = 1 << 20


def read(path: str) -> bytes:
    with files.open_input(path) as file:
        fits = os.fstat(file.fileno()).st_size <= MAX_FILE_BYTES  # a pipe has no size to ask for
        data = (
            b"".join(itertools.islice(_chunks(file), MAX_FILE_BYTES // _CHUNK + 1)) if fits else b""
        )
    if not fits or len(data) > MAX_FILE_BYTES:
        raise ValueError(f"{path} is larger than the limit of {MAX_FILE_BYTES} bytes")
    return data


def count(file_bytes: int, part_bytes: int) -> int:
    """The packets in a file. An empty file has one, to say that it is empty."""
    return max(1, -(-file_bytes // part_bytes))


def cut(data: bytes, part_bytes: int, passes: int, extra: int = 0) -> Iterator[bytes]:
    """The file's packets `passes` times, or for ever if that is 0, and then `extra` more."""
    if passes < 0:
        raise ValueError(f"passes must be 0 (for ever) or more, not {passes}")
    check, total = zlib.crc32(data), count(len(data), part_bytes)

    def packet(index: int) -> bytes:
        part = data[index * part_bytes : (index + 1) * part_bytes]
        return HEADER.pack(check, len(data), index) + part.ljust(part_bytes, b"\0")

    numbers = range(passes * total + extra) if passes else itertools.count()
    return (packet(number % total) for number in numbers)


class Assembly(End):
    """Writes each packet at its place in a file. The first chooses the file to receive; packets
    of another are counted and ignored.

    While packets are missing, PATH.polar-link says which, and a later Assembly goes on from there.
    Any other file at `path` is an error, unless it is the one that arrives. With `overwrite` it
    starts afresh. The event `finished` is set when the file is complete, or after a failure, which
    is kept in `error`.
    """

    def __init__(self, path: str, overwrite: bool = True) -> None:
        self.finished = threading.Event()
        self.heard = self.foreign = self.delivered = self.earlier = 0  # packets
        self._name, self._overwrite, self._lock = path, overwrite, threading.Lock()
        self._identity: tuple[int, int, int] | None = None  # the CRC, the size, a part's size
        self._have = np.zeros(0, bool)
        self._spool = None
        if files.is_stdout(path) or (os.path.exists(path) and not os.path.isfile(path)):
            self._stream = files.open_output(path)  # which takes its bytes in order, at the end
            self._spool = tempfile.TemporaryDirectory()
            path = os.path.join(self._spool.name, "spool")
        self._path, self._ledger = Path(path), Path(f"{path}.polar-link")
        _check_writable(path)

    def complete(self) -> bool:
        return 0 < self.delivered == len(self._have) and not self.error

    def missing(self) -> list[range]:
        """The runs of packet numbers that have not arrived; unknown, so none, until one has."""
        edges = np.flatnonzero(np.diff(np.concatenate([[True], self._have, [True]])))
        return [range(first, end) for first, end in edges.reshape(-1, 2)]

    def progress(self) -> str:
        return f"{self.delivered} of {len(self._have)} packets"

    def report(self) -> str:
        """What arrived and what did not, for a person to read."""
        if not self._identity:
            return "no packet received"
        _, size, part = self._identity
        lines = [f"received {self.progress()}, {size} bytes"]
        if self.earlier:
            lines.append(f"{self.earlier} of them were there from an earlier run")
        for run in self.missing():
            which = f"packet {run[0]}" if len(run) == 1 else f"packets {run[0]}-{run[-1]}"
            last_byte = min(run.stop * part, size) - 1
            lines.append(f"missing {which} (bytes {run.start * part}-{last_byte})")
        if self.foreign:
            lines.append(f"ignored {self.foreign} packets of another file")
        return "\n".join(lines)

    def add(self, packet: bytes) -> bool:
        """Returns False for a packet that no sender within the limits makes."""
        if not (part := packet[HEADER.size :]):
            return False
        check, size, index = HEADER.unpack_from(packet)
        if size > MAX_FILE_BYTES or index >= count(size, len(part)):
            return False
        with self._lock, self._keeping_errors():
            if not (self._identity or self.error):
                self._begin(check, size, len(part))
            if (check, size, len(part)) != self._identity:
                self.foreign += 1
                return True
            self.heard += 1
            if not (self._have[index] or self.error):
                self._store(index, part[: size - index * len(part)], len(part))
            if self.complete() and not self.finished.is_set():
                self._conclude(check)
        return True

    def close(self) -> None:
        """Gives a pipe what there is of the file. A complete one has gone there already."""
        if self._spool and self._identity and not self._stream.closed:
            with self._keeping_errors(), self._stream, self._path.open("rb") as file:
                for chunk in _chunks(file):
                    files.write(self._stream, chunk)

    def _begin(self, check: int, size: int, part_bytes: int) -> None:
        """The ledger has the file's identity, and then a byte for each packet: 1 if it is there."""
        identity, total = HEADER.pack(check, size, part_bytes), count(size, part_bytes)
        fits = not self._overwrite and self._path.exists() and self._path.stat().st_size == size
        ledger = self._ledger.read_bytes() if fits and self._ledger.exists() else b""
        if ledger.startswith(identity) and len(ledger) == len(identity) + total:
            self._have = np.frombuffer(ledger, np.uint8, offset=len(identity)) == 1
        elif self._overwrite or not files.holds_bytes(self._name):
            self._ledger.write_bytes(identity + bytes(total))
            with self._path.open("wb") as file:
                file.truncate(size)
            self._have = np.zeros(total, bool)
        elif fits and self._checksum() == check:
            self._have = np.ones(total, bool)
        else:
            raise files.taken(self._name)
        self._identity = check, size, part_bytes
        self.delivered = self.earlier = int(self._have.sum())

    def _store(self, index: int, part: bytes, part_bytes: int) -> None:
        places = (self._path, index * part_bytes, part), (self._ledger, HEADER.size + index, b"\1")
        for path, place, data in places:
            with path.open("r+b") as file:
                file.seek(place)
                file.write(data)
        self._have[index] = True
        self.delivered += 1

    def _conclude(self, check: int) -> None:
        self._ledger.unlink(missing_ok=True)
        if self._checksum() != check:
            raise OSError(f"{self._name} fails its CRC: it was changed while it was incomplete")
        self.close()
        self.finished.set()

    def _checksum(self) -> int:
        with self._path.open("rb") as file:
            return functools.reduce(lambda check, data: zlib.crc32(data, check), _chunks(file), 0)

    @contextlib.contextmanager
    def _keeping_errors(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:  # the reader has what it wants
            pass
        except OSError as error:
            self.error = files.naming(self._name, error)
            self.finished.set()


def _chunks(file: BinaryIO) -> Iterator[bytes]:
    return iter(lambda: file.read(_CHUNK), b"")


def _check_writable(path: str) -> None:
    """Fails now rather than when the transmission has begun, and leaves the path as it is."""
    if os.path.exists(path):
        open(path, "r+b").close()
    else:
        open(path, "xb").close()
        os.remove(path)
