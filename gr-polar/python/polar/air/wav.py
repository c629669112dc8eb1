# SPDX-License-Identifier: GPL-3.0-or-later
"""The header of a WAV file: one channel of audio, or two with I on the left.

Python's own reader takes neither floats, nor RF64, nor the lengths that recorders leave wrong.
"""

import os
import struct
from typing import Any, BinaryIO

import numpy as np

from .formats import INT24, Layout

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_COMPONENTS: dict[tuple[int, int], np.dtype[Any]] = {
    (_PCM, 8): np.dtype("u1"),
    (_PCM, 16): np.dtype("<i2"),
    (_PCM, 24): INT24,
    (_PCM, 32): np.dtype("<i4"),
    (_FLOAT, 32): np.dtype("<f4"),
    (_FLOAT, 64): np.dtype("<f8"),
}
_LONGEST = 2**32 - 1
_LONGEST_CHUNK = 1 << 24  # of those before the samples


def starts(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def read_header(file: BinaryIO, path: str) -> Layout:
    """Leaves the file at its first sample."""
    if not starts(file.read(12)):
        raise ValueError(f"{path} is not a WAV file: give the --format of its samples")
    chunks: dict[bytes, bytes] = {}
    try:
        while (chunk := struct.unpack("<4sI", file.read(8)))[0] != b"data":
            name, size = chunk
            content = file.read(min(size + size % 2, _LONGEST_CHUNK))
            if name in (b"fmt ", b"ds64", b"auxi"):
                chunks[name] = content
        kind, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunks[b"fmt "])
        if kind == _EXTENSIBLE:
            (kind,) = struct.unpack_from("<H", chunks[b"fmt "], 24)
        size = struct.unpack_from("<Q", chunks[b"ds64"], 8)[0] if b"ds64" in chunks else chunk[1]
    except (struct.error, KeyError) as error:
        raise ValueError(f"{path}: the WAV header is damaged or cut short") from error
    if channels not in (1, 2):
        raise ValueError(f"{path} must have one channel, or two for I and Q, but has {channels}")
    if (kind, bits) not in _COMPONENTS:
        raise ValueError(f"{path}: WAV format {kind} with {bits} bits is not supported")
    data_bytes = size if _chunk_follows(file, size) else None
    tunings = ((0, _frequency(chunks)),)
    return Layout(_COMPONENTS[kind, bits], rate or None, tunings, data_bytes, real=channels == 1)


def header(layout: Layout, data_bytes: int = _LONGEST) -> bytes:
    """For integers of 16 bits. The greatest length stands for one that is not known."""
    rate, frame = int(layout.sample_rate or 0), layout.sample_bytes
    if not 0 < rate * frame <= _LONGEST:
        raise ValueError(f"a WAV file cannot have {rate} samples a second")
    fields = struct.pack("<IHHIIHH", 16, _PCM, frame // 2, rate, rate * frame, frame, 16)
    whole, data = (struct.pack("<I", min(data_bytes + more, _LONGEST)) for more in (36, 0))
    return b"RIFF" + whole + b"WAVEfmt " + fields + b"data" + data


def _chunk_follows(file: BinaryIO, size: int) -> bool:
    """A recorder that was killed, or wrote over 4 GB, states too few bytes: samples follow them."""
    if not file.seekable() or file.tell() + size > os.fstat(file.fileno()).st_size:
        return False
    name = os.pread(file.fileno(), 4, file.tell() + size)
    return size > 0 and name.strip().isalnum()


def _frequency(chunks: dict[bytes, bytes]) -> float | None:
    """SpectraVue's chunk, which other programs copy: two dates of 16 bytes, then the centre."""
    content = chunks.get(b"auxi", b"")
    if len(content) < 36 or content.lstrip(b"\xff\xfe").startswith(b"<"):  # some write XML there
        return None
    return struct.unpack_from("<I", content, 32)[0] or None
