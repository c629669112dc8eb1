# SPDX-License-Identifier: GPL-3.0-or-later
"""What the suites share: running blocks in real flowgraphs, a channel and a plain encoder."""

import os
import tempfile
import time
import unittest
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, polar

SOURCES = {
    np.dtype(np.int16): blocks.vector_source_s,
    np.dtype(np.float32): blocks.vector_source_f,
    np.dtype(np.uint8): blocks.vector_source_b,
}


def tag(offset, key, value=True):
    return gr.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))


def source_of(items, tags=()):
    items = np.ravel(items)
    items = items.view(np.uint8) if items.dtype == np.int8 else items
    return SOURCES[items.dtype](items.tolist(), False, 1, list(tags))


class Output:
    def __init__(self, sink):
        self.bits = np.array(sink.data(), dtype=np.uint8)
        self._tags = sink.tags()

    def tags(self, key):
        found = [t for t in self._tags if pmt.symbol_to_string(t.key) == key]
        return [(t.offset, pmt.to_python(t.value)) for t in found]

    def ok(self):
        return [value for _, value in self.tags("polar_ok")]


def run(items, *chain, tags=(), second_input=None):
    """Sends the items through a chain of blocks that ends in bytes."""
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source_of(items, tags), *chain, sink)
    if second_input is not None:
        graph.connect(source_of(second_input), (chain[0], 1))
    graph.run()
    return Output(sink)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError("the flowgraph is stuck")
        time.sleep(0.002)


def wait_for_items(sink, count):
    """Every sink that a test reads needs this: `stop` drops what a slow one has not yet taken."""
    wait_until(lambda: len(sink.data()) >= count)


@contextmanager
def logged():
    """Gives a function that returns what GNU Radio has logged since, to either standard stream."""
    saved = {stream: os.dup(stream) for stream in (1, 2)}
    with tempfile.NamedTemporaryFile() as file:
        for stream in saved:
            os.dup2(file.fileno(), stream)
        try:
            yield Path(file.name).read_text
        finally:
            for stream, copy in saved.items():
                os.dup2(copy, stream)
                os.close(copy)


def pdu(items, **metadata):
    vectors = {
        "f": pmt.init_f32vector,
        "B": pmt.init_u8vector,
        "b": pmt.init_s8vector,
        "h": pmt.init_s16vector,
    }
    items = np.ravel(items)
    return pmt.cons(pmt.to_pmt(metadata), vectors[items.dtype.char](items.size, items.tolist()))


def unpack_pdu(message):
    data = pmt.cdr(message)
    items = np.int8(pmt.s8vector_elements(data)) if pmt.is_s8vector(data) else pmt.to_python(data)
    return pmt.to_python(pmt.car(message)) or {}, items


def run_messages(block, messages, ports=("out",)):
    """Posts the messages and awaits an answer to each. Gives each port's (metadata, data) pairs."""
    graph, sinks = gr.top_block(), [blocks.message_debug() for _ in ports]
    for port, sink in zip(ports, sinks, strict=True):
        graph.msg_connect(block, port, sink, "store")
    graph.start()
    try:
        for message in messages:
            block.to_basic_block()._post(pmt.intern("in"), message)
        wait_until(lambda: sum(sink.num_messages() for sink in sinks) == len(messages))
    finally:
        graph.stop()
        graph.wait()
    stored = [[sink.get_message(i) for i in range(sink.num_messages())] for sink in sinks]
    return [[*map(unpack_pdu, port)] for port in stored]


def soft_bits(bits, rng=None, sigma=0.0):
    """BPSK with GNU Radio's sign, and noise."""
    symbols = 2.0 * np.asarray(bits) - 1
    noise = rng.normal(0, sigma, symbols.shape) if sigma else 0
    return (symbols + noise).astype(np.float32)


def bits_of(text):
    return np.array([int(bit) for bit in text], dtype=np.uint8)


def transform(rows):
    """x = u F^(x)n in natural order, from the definition, for each row."""
    n = rows.shape[-1]
    if n == 1:
        return rows
    upper, lower = transform(rows[..., : n // 2]), transform(rows[..., n // 2 :])
    return np.concatenate((upper ^ lower, lower), axis=-1)


def data_file(name):
    if "POLARFEC_DATA" not in os.environ:
        raise unittest.SkipTest("left out: POLARFEC_DATA is not set")
    return Path(os.environ["POLARFEC_DATA"]) / name


class Case(unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(2024)

    def random_bits(self, *shape):
        return self.rng.integers(0, 2, shape, dtype=np.uint8)

    def assert_bits(self, got, wanted):
        np.testing.assert_array_equal(np.ravel(got), np.ravel(wanted))


class StreamCase(Case):
    def frames(self, code, count):
        """Random messages and their codewords, a row for each."""
        messages = self.random_bits(count, code.k)
        return messages, run(messages, polar.encoder(code)).bits.reshape(count, code.n)
