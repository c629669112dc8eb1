# SPDX-License-Identifier: GPL-3.0-or-later
"""The link in bare bursts, which have a preamble and one codeword, of a code that both ends know.

A packet is the message of that codeword, and so brings its own CRC-32.
"""

import zlib
from collections import deque
from collections.abc import Callable

import numpy as np
from gnuradio import gr, polar

from . import transfer
from .files import Bytes
from .transfer import HEADER, Assembly

_CHECK_BYTES = 4


class Modulator(gr.hier_block2):
    """Codewords (one bit a byte) in; complex baseband at 4 samples a symbol out."""

    def __init__(self, codeword_bits: int) -> None:
        super().__init__("link_modulator", _port(gr.sizeof_char), _port(gr.sizeof_gr_complex))
        self.connect(self, polar.burst_encoder(codeword_bits=codeword_bits), self)


class Demodulator(gr.hier_block2):
    """Complex baseband in; out, the soft bits of each packet found, positive for 1."""

    def __init__(self, codeword_bits: int) -> None:
        super().__init__("link_demodulator", _port(gr.sizeof_gr_complex), _port(gr.sizeof_float))
        self._receiver = polar.burst_decoder(codeword_bits=codeword_bits)
        self.connect(self, self._receiver, self)

    def bit_error_rate(self) -> float:
        """Before decoding, measured on the last 100 preambles."""
        return self._receiver.status().bit_error_rate


class FileSource(gr.sync_block):
    """Sends a file `passes` times, or for ever if that is 0, as messages of one bit a byte.

    It then sends `extra` packets again, to push the last out of the filters down the line.
    """

    def __init__(self, path: str, message_bits: int, passes: int = 1, extra: int = 1) -> None:
        super().__init__("link_file_source", None, [np.uint8])
        self._packets = transfer.cut(transfer.read(path), _part_bytes(message_bits), passes, extra)
        self.set_output_multiple(message_bits)

    def work(self, inputs: list[Bytes], outputs: list[Bytes]) -> int:
        if (packet := next(self._packets, None)) is None:
            return int(gr.WORK_DONE)
        bits = self.output_multiple()
        outputs[0][:bits] = np.unpackbits(np.frombuffer(_checked(packet), np.uint8), count=bits)
        return bits


class PacketSink(gr.sync_block):
    """Gives each message that passes its CRC-32 to `add`, and ends when `done` says so."""

    def __init__(
        self, message_bits: int, add: Callable[[bytes], bool], done: Callable[[], bool] = bool
    ) -> None:
        super().__init__("link_file_sink", [np.uint8], None)
        _part_bytes(message_bits)
        self._add, self._done = add, done
        self._damaged: deque[bool] = deque(maxlen=100)
        self.set_output_multiple(message_bits)

    def packet_error_rate(self) -> float:
        """After decoding, of the last 100 packets found."""
        damaged = self._damaged.copy()
        return sum(damaged) / max(len(damaged), 1)

    def work(self, inputs: list[Bytes], outputs: list[Bytes]) -> int:
        bits = self.output_multiple()
        message = np.packbits(inputs[0][: bits // 8 * 8]).tobytes()
        packet = message[:-_CHECK_BYTES]
        self._damaged.append(not (message == _checked(packet) and self._add(packet)))
        return int(gr.WORK_DONE) if self._done() else bits


class FileSink(PacketSink, Assembly):
    """Puts the file together from a decoder's messages, in place of any other at `path`."""

    def __init__(self, path: str, message_bits: int, stop_when_complete: bool = True) -> None:
        def done() -> bool:
            return bool(self.error) or (stop_when_complete and self.complete())

        PacketSink.__init__(self, message_bits, self.add, done)
        Assembly.__init__(self, path)


def _checked(packet: bytes) -> bytes:
    return packet + zlib.crc32(packet).to_bytes(_CHECK_BYTES, "big")


def _part_bytes(message_bits: int) -> int:
    if message_bits < (least := 8 * (HEADER.size + _CHECK_BYTES + 1)):
        raise ValueError(f"a packet needs k of {least} or more, not {message_bits}")
    return message_bits // 8 - HEADER.size - _CHECK_BYTES


def _port(item_bytes: int) -> gr.io_signature:
    return gr.io_signature(1, 1, item_bytes)
