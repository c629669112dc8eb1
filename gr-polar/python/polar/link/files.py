# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of the link: a file as packets for the burst encoder, and back."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from . import transfer
from .transfer import HEADER, Assembly

Bytes = NDArray[np.uint8]


class FileSender(gr.sync_block):
    """Sends a file `passes` times, or for ever if that is 0, as a stream with the tag `packet_len`.

    Its packets are of one size: at most `packet_bytes`, and no more than their number needs.
    """

    def __init__(self, path: str, packet_bytes: int = 512, passes: int = 1) -> None:
        super().__init__("link_file_sender", None, [np.uint8])
        if not HEADER.size < packet_bytes < 1 << 16:
            raise ValueError(f"a packet has {HEADER.size + 1} to 65535 bytes, not {packet_bytes}")
        data = transfer.read(path)
        part_bytes = transfer.count(
            len(data), transfer.count(len(data), packet_bytes - HEADER.size)
        )
        self._packets = transfer.cut(data, part_bytes, passes)
        self.set_output_multiple(HEADER.size + part_bytes)

    def work(self, inputs: list[Bytes], outputs: list[Bytes]) -> int:
        if (packet := next(self._packets, None)) is None:
            return int(gr.WORK_DONE)
        outputs[0][: len(packet)] = np.frombuffer(packet, np.uint8)
        length = pmt.from_long(len(packet))
        self.add_item_tag(0, self.nitems_written(0), pmt.intern("packet_len"), length)
        return len(packet)


class FileReceiver(gr.basic_block, Assembly):
    """Takes a burst decoder's PDUs on the port `in`, and puts the file together. With a radio as
    the source, wait for the event `finished` and stop the flowgraph."""

    def __init__(self, path: str, overwrite: bool = False) -> None:
        gr.basic_block.__init__(self, "link_file_receiver", None, None)
        Assembly.__init__(self, path, overwrite)
        self._port = pmt.intern("in")
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self._on_packet)

    def stop(self) -> bool:
        """The news of the decoder's end can overtake its last packets."""
        while (message := self.delete_head_nowait(self._port)) is not None:
            self._on_packet(message)
        return True

    def _on_packet(self, message: Any) -> None:
        if pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message)):
            self.add(bytes(pmt.u8vector_elements(pmt.cdr(message))))
