# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples in a file. The name - is standard input or output."""

import math
import os
import weakref
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from gnuradio import gr

from . import files, formats, headers, sigmf, wav
from .blocks import End, widen_output
from .formats import FORMATS, Layout, Samples


def paths(path: str) -> tuple[str, str | None]:
    """The file of samples and, for SigMF, that of the metadata."""
    stem, suffix = os.path.splitext(path)
    if suffix == ".sigmf":
        raise ValueError(f"{path} names a SigMF archive: give a .sigmf-data or .sigmf-meta file")
    if suffix in (".sigmf-data", ".sigmf-meta"):
        return stem + ".sigmf-data", stem + ".sigmf-meta"
    return path, None


class RecordingSource(gr.sync_block, End):
    """Plays a recording once, as fast as it is taken. Integers are scaled to ±1. A failed read
    ends the flowgraph and is kept in `error`.

    `format` and `sample_rate` override what the name, the header or the metadata says. The
    attributes `sample_rate` and `frequency` are None where nothing says it. If the recording is
    `real`, Q is 0.
    """

    def __init__(
        self, path: str, format: str | None = None, sample_rate: float | None = None
    ) -> None:
        super().__init__("link_recording_source", None, [np.complex64])
        _check_options(format, sample_rate)
        self._arguments = path, format, sample_rate
        self.path, meta = paths(path)
        described = sigmf.read_metadata(meta) if meta else None
        self._file = files.open_input(self.path)
        weakref.finalize(self, self._file.close)
        layout = described or headers.read(self._file, self.path, format)
        self.layout = replace(layout, component=formats.RAW.get(format or "", layout.component))
        self.sample_rate, self.real = sample_rate or layout.sample_rate, layout.real
        self.frequency = layout.tunings[0][1] if len(layout.tunings) == 1 else None
        self.first_sample, self._end = 0, math.inf
        self.replayable = self.path != "-" and os.path.isfile(self.path)  # a pipe is not
        self.header_bytes = self._file.tell() if self.replayable else 0
        self._left = layout.data_bytes or math.inf
        if not self._file.peek(1):
            raise ValueError(f"{self.path} holds no samples")
        widen_output(self)

    def captures(self) -> Iterator["RecordingSource"]:
        """A source for each run of samples that has one frequency."""
        if len(tunings := self.layout.tunings) == 1 or not self.replayable:
            yield self
            return
        ends = [first for first, _ in tunings[1:]] + [math.inf]
        for (first, frequency), end in zip(tunings, ends, strict=True):
            yield self._part(first, end, frequency)

    def again(self) -> "RecordingSource":
        """A new source of the same samples, if they are `replayable`."""
        return self._part(self.first_sample, self._end, self.frequency)

    def _part(self, first: int, end: float, frequency: float | None) -> "RecordingSource":
        part, size = RecordingSource(*self._arguments), self.layout.sample_bytes
        part.first_sample, part._end, part.frequency = first, end, frequency
        part._file.seek(min(first * size, os.path.getsize(self.path)), os.SEEK_CUR)
        part._left = min(part._left, (end - first) * size)
        return part

    def read(self, samples: Samples) -> int:
        """Fills `samples` if it can, and returns how many it got."""
        data = self._file.read(int(min(len(samples) * self.layout.sample_bytes, self._left)))
        self._left -= len(data)
        count = len(data) // self.layout.sample_bytes
        self.layout.decode(data, samples[:count])
        return count

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        try:  # a pipe may be live and slow
            count = self.read(outputs[0] if self.replayable else outputs[0][: 1 << 14])
        except OSError as error:
            self.error, count = files.naming(self.path, error), 0
        return count or int(gr.WORK_DONE)


class RecordingSink(gr.sync_block, End):
    """Writes samples in the `format` that the name gives, or if `real` only I, as audio. A failed
    write ends the flowgraph and is kept in `error`, where GNU Radio's file sink would hang.

    Without `overwrite` a recording that is there stays, and must be the one that would be written.
    """

    def __init__(
        self,
        path: str,
        sample_rate: float,
        format: str | None = None,
        *,
        frequency: float | None = None,
        real: bool = False,
        overwrite: bool = True,
    ) -> None:
        super().__init__("link_recording_sink", [np.complex64], None)
        _check_options(format, sample_rate)
        self._path, meta = paths(path)
        format = format or ("wav" if real and not formats.suffix(path) else formats.by_name(path))
        self._is_wav = format == "wav"
        if formats.suffix(path) in ("sdriq", "npy", "mat") or (meta and self._is_wav):
            raise ValueError(f"cannot write {path}: choose SigMF or one of {', '.join(FORMATS)}")
        if real and not (self._is_wav or meta):
            raise ValueError(f"--real writes WAV or SigMF, and {path} is named as neither")
        self.sample_rate, self.real = round(sample_rate) if self._is_wav else sample_rate, real
        component = formats.RAW["cs16" if self._is_wav else format]
        self._layout = Layout(component, self.sample_rate, ((0, frequency),), real=real)
        header = wav.header(self._layout) if self._is_wav else b""
        metadata = sigmf.metadata(self._layout) if meta else b""

        self._earlier: RecordingSource | None = None
        if not overwrite and any(files.holds_bytes(name) for name in (self._path, meta) if name):
            self._earlier = self._open_earlier(path, format)
            return
        self._file, self._bytes = files.open_output(self._path), 0
        weakref.finalize(self, self._file.close)
        files.write(self._file, header)
        if meta:
            Path(meta).write_bytes(metadata)

    def check(self, ended: bool) -> None:
        super().check(ended)
        if ended and self._earlier and self._earlier.read(np.empty(1, np.complex64)):
            raise files.taken(self._path)

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        try:
            (self._compare if self._earlier else self._write)(inputs[0])
        except OSError as error:
            if not isinstance(error, BrokenPipeError):  # the reader has what it wants
                self.error = files.naming(self._path, error)
            return int(gr.WORK_DONE)
        return len(inputs[0])

    def _write(self, samples: Samples) -> None:
        files.write(self._file, data := self._layout.encode(samples))
        self._bytes += len(data)
        if self._is_wav and files.holds_bytes(self._path):
            os.pwrite(self._file.fileno(), wav.header(self._layout, self._bytes), 0)

    def _open_earlier(self, path: str, format: str) -> RecordingSource:
        try:
            earlier = RecordingSource(path, format)
        except (OSError, ValueError):
            raise files.taken(path) from None
        centres = (None, self._layout.tunings[0][1])
        if earlier.sample_rate not in (None, self.sample_rate) or earlier.frequency not in centres:
            raise files.taken(path)
        return earlier

    def _compare(self, samples: Samples) -> None:
        """Within rounding: GNU Radio's filters and tuner round by how the stream is cut."""
        earlier = np.empty_like(samples)
        if not (self._earlier and self._earlier.read(earlier) == len(samples)):
            raise files.taken(self._path)
        if not np.allclose(earlier, samples.real if self.real else samples, atol=0.02):
            raise files.taken(self._path)


def _check_options(format: str | None, sample_rate: float | None) -> None:
    if format and format not in FORMATS:
        raise ValueError(f"the format is {format!r}, but must be one of {', '.join(FORMATS)}")
    if sample_rate is not None and not 0 < sample_rate < math.inf:
        raise ValueError(f"a recording needs a sample rate above 0, not {sample_rate:g}")
