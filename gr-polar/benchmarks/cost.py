# SPDX-License-Identifier: GPL-3.0-or-later
"""Times the stream decoder beside a C batch, and the packet blocks beside one that forwards a PDU.

build/gr-polar/run python3 gr-polar/benchmarks/cost.py

The times are those of the block's own thread, so Linux's /proc is needed.
"""

import ctypes
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr, pdu, polar
from timing import noisy_frames

ROUNDS, SECONDS, PACKETS, VALUES = 3, 0.1, 2000, 1 << 16
LIBRARY = ctypes.CDLL("libpolarfec.so.0")  # The module has loaded it.
CODE_OPTIONS, DECODER_OPTIONS = 88, 32
Size, Pointer = ctypes.c_size_t, ctypes.c_void_p


def thread_seconds(block: Any) -> float:
    for task in Path("/proc/self/task").iterdir():
        # A thread's name is the block's, cut short, and its number.
        if (task / "comm").read_text().rstrip("\n0123456789")[:10] == block.name()[:10]:
            return int((task / "schedstat").read_text().split()[0]) * 1e-9
    raise RuntimeError(f"{block.name()} has no thread")


def in_c(code: Any, list_size: int, soft: Any) -> float:
    def options(size: int, *fields: Any) -> Any:
        """The struct as the first release had it."""
        return (Size * (size // 8))(size, *fields)

    crc, made, decoder = ctypes.create_string_buffer(b"crc16"), Pointer(), Pointer()
    LIBRARY.polarfec_code_new(
        options(CODE_OPTIONS, code.n, code.k, ctypes.addressof(crc)), ctypes.byref(made)
    )
    LIBRARY.polarfec_decoder_new(made, options(DECODER_OPTIONS, list_size), ctypes.byref(decoder))
    frames = soft.size // code.n
    arrays = -soft, np.empty(frames * code.k, np.uint8), np.empty(frames, np.int32)
    buffers = [part for it in arrays for part in (Pointer(it.ctypes.data), Size(it.size))]
    start, calls = time.thread_time(), 0
    while (took := time.thread_time() - start) < SECONDS:
        if LIBRARY.polarfec_decode_batch(decoder, *buffers) < 0:
            raise RuntimeError("the library refused the batch")
        calls += 1
    LIBRARY.polarfec_decoder_free(decoder)
    LIBRARY.polarfec_code_free(made)
    return took / (calls * frames)


def in_stream(code: Any, list_size: int, soft: Any) -> float:
    graph, decoder = gr.top_block(), polar.decoder(code, list_size=list_size)
    with tempfile.NamedTemporaryFile() as file:
        soft.tofile(file.name)
        graph.connect(blocks.file_source(4, file.name, True), decoder, blocks.null_sink(1))
        graph.start()
        time.sleep(2 * SECONDS)
        seconds = thread_seconds(decoder) / decoder.frames()
        graph.stop()
        graph.wait()
    return float(seconds)


def on_pdus(make: Callable[[], Any], ports: tuple[str, str], data: Any) -> float:
    graph, block, sink = gr.top_block(), make(), blocks.message_debug()
    graph.msg_connect(block, ports[1], sink, "store")
    message = pmt.cons(pmt.make_dict(), pmt.to_pmt(data))
    post, port = block.to_basic_block()._post, pmt.intern(ports[0])
    for _ in range(PACKETS):
        post(port, message)
    graph.start()
    while sink.num_messages() < PACKETS:
        time.sleep(0.01)
    seconds = thread_seconds(block) / PACKETS
    graph.stop()
    graph.wait()
    return seconds


def packet_values(code: Any, payload: Any) -> Any:
    graph, encoder, sink = gr.top_block(), polar.packet_encoder(code), blocks.message_debug()
    graph.msg_connect(encoder, "out", sink, "store")
    encoder.to_basic_block()._post(pmt.intern("in"), pmt.cons(pmt.PMT_NIL, pmt.to_pmt(payload)))
    graph.start()
    while sink.num_messages() == 0:
        time.sleep(0.01)
    graph.stop()
    graph.wait()
    bits = pmt.to_python(pmt.cdr(sink.get_message(0)))
    return np.float32(2.0 * bits - 1 + np.random.default_rng(1).normal(0, 0.5, bits.size))


def medians(*timings: Callable[[], float]) -> list[float]:
    rounds = [[timing() for timing in timings] for _ in range(ROUNDS)]
    return [1e6 * statistics.median(column) for column in zip(*rounds, strict=True)]


def main() -> None:
    print(f"us a frame on {polar.simd()}; medians of {ROUNDS} interleaved rounds")
    print("code + CRC16  list  C batch  stream  ratio | PDUs: forward  encode  decode")
    forwarder = partial(pdu.pdu_filter, pmt.intern("key"), pmt.PMT_T, True)
    for code in (polar.code(1024, 496, "crc16"), polar.code(128, 48, "crc16")):
        _, soft = noisy_frames(code, VALUES // code.n, 3.0)
        payload = np.arange(code.k // 8 - 6, dtype=np.uint8)
        values = packet_values(code, payload)
        for size in (1, 8):
            decoder = partial(polar.packet_decoder, code, list_size=size)
            batch, stream, *packets = medians(
                partial(in_c, code, size, soft),
                partial(in_stream, code, size, soft),
                partial(on_pdus, forwarder, ("pdus", "pdus"), values),
                partial(on_pdus, partial(polar.packet_encoder, code), ("in", "out"), payload),
                partial(on_pdus, decoder, ("in", "out"), values),
            )
            times = f"{batch:9.2f}{stream:8.2f}{stream / batch:7.2f} |{'':7}"
            print(f"{code!s:13}{size:5}{times}" + "".join(f"{it:8.2f}" for it in packets))


if __name__ == "__main__":
    main()
