# SPDX-License-Identifier: GPL-3.0-or-later
"""What a recording says of itself, in its first bytes or in its name."""

import math
import os
import re
import struct
import zlib
from dataclasses import replace
from io import BufferedReader
from typing import Any

import numpy as np

from . import formats, wav
from .formats import Layout

# The rate, the centre, the time, the bits of a value, nothing, and a CRC-32 of those.
_SDRANGEL = struct.Struct("<IQ8xI4xI")
_GQRX_NAME = re.compile(r"gqrx_\d+_\d+_(\d+)_(\d+)_fc")
_WAV_NAME = re.compile(r"_(\d+)(k?)Hz_(?:IQ|RF|\d\d-)")  # SDR#, HDSDR, SDR++
_UNREADABLE = {
    rb"MATLAB \d": "a MATLAB file: save x with fwrite(file, [real(x(:)) imag(x(:))].', 'float32')",
    rb"fLaC|OggS|ID3[\x02-\x04]\0|\0\0\0.ftyp": "compressed audio: convert it to WAV",
    rb"PK\x03\x04|\x1f\x8b\x08[\0\x08]": "an archive: unpack it",
}


def read(file: BufferedReader, path: str, format: str | None) -> Layout:
    """Leaves the file at its first sample."""
    head, name = file.peek(), os.path.basename(path)
    for start, kind in _UNREADABLE.items():
        if not format and re.match(start, head, re.DOTALL):
            raise ValueError(f"{path} is {kind}")
    if not format and formats.are_loud_floats(head):
        format = "cf32"
    if head.startswith(np.lib.format.MAGIC_PREFIX):
        return _numpy(file, path)
    if _is_sdrangel(head):
        rate, centre, bits, _ = _SDRANGEL.unpack(file.read(_SDRANGEL.size))
        component = np.dtype("<i4" if bits > 16 else "<i2")
        return Layout(component, rate or None, ((0, centre or None),), bits=bits)
    if wav.starts(head) or (format or formats.by_name(path)) == "wav":
        layout = wav.read_header(file, path)
        if (named := _WAV_NAME.search(name)) and not (layout.real or layout.tunings[0][1]):
            return replace(layout, tunings=((0, int(named[1]) * (1e3 if named[2] else 1)),))
        return layout
    if not format and (suffix := formats.suffix(path)) in ("sdriq", "npy", "mat"):
        raise ValueError(f"{path} lacks the header of a .{suffix} file: give its --format")
    component = formats.RAW[format or formats.by_name(path)]
    if named := _GQRX_NAME.search(name):
        return Layout(component, float(named[2]) or None, ((0, float(named[1]) or None),))
    return Layout(component)


def _is_sdrangel(head: bytes) -> bool:
    if len(head) < _SDRANGEL.size:
        return False
    _, _, bits, check = _SDRANGEL.unpack_from(head)
    return bits in (16, 24) and check == zlib.crc32(head[: _SDRANGEL.size - 4])


def _numpy(file: BufferedReader, path: str) -> Layout:
    npy: Any = np.lib.format
    try:
        first = npy.read_magic(file)[0] == 1
        read_header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
        shape, by_column, kind = read_header(file)
    except Exception as error:  # numpy parses it as Python, which may raise anything
        raise ValueError(f"{path}: the .npy header is damaged ({error})") from error
    if kind.kind == "c" and math.prod(shape) == max(shape, default=1):
        return Layout(np.empty(0, kind).real.dtype)
    if kind.kind in "iuf" and kind.itemsize <= 8 and shape[1:] == (2,) and not by_column:
        return Layout(kind)
    raise ValueError(f"{path} holds {kind} of shape {shape}: save one row of complex numbers")
