"""Times the package beside the C API of the same library, on batches and on single frames.

python python/benchmarks/overhead.py
"""

import ctypes
import statistics
import time
from collections.abc import Callable
from ctypes import byref, c_char_p, c_size_t, c_void_p
from functools import partial

import numpy as np
import polarfec
from numpy.typing import NDArray
from polarfec import _native

CRC, FRAMES, ROUNDS = "crc16", 1000, 31
# The extension holds the whole library, so both sides run the same machine code.
C = ctypes.CDLL(_native.__file__)


def options(*fields: c_size_t | c_char_p, size: int) -> ctypes.Array[ctypes.c_char]:
    """An options struct of the first release's size: that size, the fields, and zeros."""
    return ctypes.create_string_buffer(b"".join(map(bytes, (c_size_t(size), *fields))), size)


def new_decoder(n: int, k: int, size: int) -> c_void_p:
    code, decoder, crc = c_void_p(), c_void_p(), c_char_p(CRC.encode())
    assert C.polarfec_code_new(options(c_size_t(n), c_size_t(k), crc, size=88), byref(code)) == 0
    assert C.polarfec_decoder_new(code, options(c_size_t(size), size=32), byref(decoder)) == 0
    return decoder


def buffers(*arrays: NDArray[np.generic]) -> list[c_void_p | c_size_t]:
    return [part for one in arrays for part in (c_void_p(one.ctypes.data), c_size_t(one.size))]


def micros(calls: list[Callable[[], object]]) -> float:
    start = time.thread_time()
    for call in calls:
        call()
    return (time.thread_time() - start) / FRAMES * 1e6


def measure(n: int, k: int, size: int) -> list[float]:
    code, rng = polarfec.Code(n, k, CRC), np.random.default_rng(1)
    codewords = code.encode(rng.integers(0, 2, (FRAMES, k)))
    soft = (1.0 - 2 * codewords + rng.normal(0, 0.75, codewords.shape)).astype(np.float32)
    messages, each = np.zeros((FRAMES, k), np.uint8), np.zeros(FRAMES, np.int32)
    decode, decoder = polarfec.Decoder(code, list_size=size).decode, new_decoder(n, k, size)
    singly = [buffers(frame, messages[0]) for frame in soft]
    ways: list[list[Callable[[], object]]] = [
        [partial(C.polarfec_decode_batch, decoder, *buffers(soft, messages, each))],
        [partial(decode, soft)],
        [partial(C.polarfec_decode, decoder, *frame) for frame in singly],
        # What ctypes adds, from a call that does nothing.
        [partial(C.polarfec_version, decoder, *frame) for frame in singly],
        [partial(decode, frame) for frame in soft],
    ]
    rounds = [[micros(calls) for calls in ways] for _ in range(ROUNDS)]
    batch, ours, single, idle, one = map(statistics.median, zip(*rounds, strict=True))
    return [batch, ours, single - idle, one]


def main() -> None:
    print(f"us a frame with {CRC} on {polarfec.simd()}; medians of {ROUNDS} interleaved rounds")
    print("    n    k list  batch: C   Python   one: C   Python")
    for n, k in [(1024, 496), (128, 48)]:
        for size in (1, 8):
            print(f"{n:5}{k:5}{size:5} ", *(f"{time:8.2f}" for time in measure(n, k, size)))


if __name__ == "__main__":
    main()
