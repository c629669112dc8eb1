# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of the link: a file as messages for the encoder, and back."""

import itertools
import os
import threading
import zlib
from collections import deque

import numpy as np
from gnuradio import gr

from ..air.blocks import End
from . import packets
from .packets import MAX_FILE_BYTES, Packet
from .waveform import Bits


class FileSource(gr.sync_block):
    """Sends a file `passes` times, or for ever if that is 0, as messages of one bit a byte.

    It then sends `extra` packets again, to push the last out of the buffers down the line.
    """

    def __init__(self, path: str, message_bits: int, passes: int = 1, extra: int = 1) -> None:
        super().__init__("link_file_source", None, [np.uint8])
        if passes < 0:
            raise ValueError(f"passes must be 0 (for ever) or more, not {passes}")
        self._bits = message_bits
        self._payload = packets.payload_bytes(message_bits)
        self._data = _read(path)
        self._id = zlib.crc32(self._data)
        count = packets.count(len(self._data), self._payload)
        numbers = range(passes * count + extra) if passes else itertools.count()
        self._indices = (number % count for number in numbers)
        self.set_output_multiple(message_bits)

    def work(self, inputs: list[Bits], outputs: list[Bits]) -> int:
        index = next(self._indices, None)
        if index is None:
            return int(gr.WORK_DONE)
        payload = self._data[index * self._payload : (index + 1) * self._payload]
        packet = Packet(self._id, len(self._data), index, payload.ljust(self._payload, b"\0"))
        packed = np.frombuffer(packet.pack(), np.uint8)
        outputs[0][: self._bits] = np.unpackbits(packed, count=self._bits)
        return self._bits


class FileSink(gr.sync_block, End):
    """Writes each good packet at its place in a file, which it creates when the first arrives.

    That first packet chooses the file to receive; packets of another are counted and ignored.
    A failed write, kept in `error`, finishes the block, as may the file's completion. GNU Radio
    tells the blocks upstream only as more packets arrive, so with a radio as the source, wait for
    the event `finished` and stop the flowgraph.
    """

    def __init__(self, path: str, message_bits: int, stop_when_complete: bool = True) -> None:
        super().__init__("link_file_sink", [np.uint8], None)
        self.file_bytes: int | None = None
        self.delivered = 0  # distinct packets
        self.foreign = 0
        self.error: OSError | None = None
        self.finished = threading.Event()
        self._path = path
        self._bits = message_bits
        self._payload = packets.payload_bytes(message_bits)
        self._stop_when_complete = stop_when_complete
        self._id: int | None = None
        self._have = np.zeros(0, bool)
        self._damaged: deque[bool] = deque(maxlen=100)
        _check_writable(path)
        self.set_output_multiple(message_bits)

    def complete(self) -> bool:
        return 0 < self.delivered == len(self._have)

    def missing(self) -> list[range]:
        """The runs of packet numbers that have not arrived; unknown, so none, until one has."""
        edges = np.flatnonzero(np.diff(np.concatenate([[True], self._have, [True]])))
        return [range(first, end) for first, end in edges.reshape(-1, 2)]

    def packet_error_rate(self) -> float:
        """After decoding, of the last 100 packets found."""
        damaged = self._damaged.copy()
        return sum(damaged) / max(len(damaged), 1)

    def report(self) -> str:
        """What arrived and what did not, for a person to read."""
        if self.file_bytes is None:
            return "no packet received"
        lines = [f"received {self.delivered} of {len(self._have)} packets, {self.file_bytes} bytes"]
        for run in self.missing():
            which = f"packet {run[0]}" if len(run) == 1 else f"packets {run[0]}-{run[-1]}"
            last_byte = min(run.stop * self._payload, self.file_bytes) - 1
            lines.append(f"missing {which} (bytes {run.start * self._payload}-{last_byte})")
        if self.foreign:
            lines.append(f"ignored {self.foreign} packets of another file")
        return "\n".join(lines)

    def work(self, inputs: list[Bits], outputs: list[Bits]) -> int:
        packet = Packet.unpack(np.packbits(inputs[0][: self._bits // 8 * 8]).tobytes())
        self._damaged.append(packet is None)
        try:
            if packet:
                self._deliver(packet)
        except OSError as error:
            self.error = OSError(error.errno, error.strerror, self._path)
        if self.error or (self._stop_when_complete and self.complete()):
            self.finished.set()
            return int(gr.WORK_DONE)
        return self._bits

    def _deliver(self, packet: Packet) -> None:
        if self._id is None:
            with open(self._path, "wb") as file:
                if os.path.isfile(self._path):
                    file.truncate(packet.file_bytes)
            self._have = np.zeros(packets.count(packet.file_bytes, self._payload), bool)
            self._id, self.file_bytes = packet.file_id, packet.file_bytes
        if (packet.file_id, packet.file_bytes) != (self._id, self.file_bytes):
            self.foreign += 1
        elif not self._have[packet.index]:
            offset = packet.index * self._payload
            with open(self._path, "r+b") as file:
                file.seek(offset)
                file.write(packet.payload[: packet.file_bytes - offset])
            self._have[packet.index] = True
            self.delivered += 1


def _read(path: str) -> bytes:
    if os.path.getsize(path) <= MAX_FILE_BYTES:
        with open(path, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size to ask for
        if len(data) <= MAX_FILE_BYTES:
            return data
    raise ValueError(f"{path} is larger than the limit of {MAX_FILE_BYTES} bytes")


def _check_writable(path: str) -> None:
    """Fails now rather than when the transmission has begun, and leaves the path as it is."""
    if os.path.exists(path):
        open(path, "r+b").close()
    else:
        open(path, "xb").close()
        os.remove(path)
