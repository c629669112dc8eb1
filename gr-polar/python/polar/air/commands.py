# SPDX-License-Identifier: GPL-3.0-or-later
"""What `polar_link` and `polar_cells` share: the options for a source, and running a flowgraph."""

import argparse
import contextlib
import math
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent import futures
from typing import Any

from gnuradio import gr

from .blocks import say
from .formats import FORMATS
from .front_end import Source, open_source

_TICK_SECONDS = 0.25
_STOP_SECONDS = 3
# Flowgraphs whose threads will never end, for which Python would wait at its exit.
_abandoned: list[gr.top_block] = []


def exit_status(name: str, succeed: Callable[[], bool]) -> int:
    """0 or 1 by the result, and 2 after an error, which it prints."""
    try:
        status = 0 if succeed() else 1
    except (OSError, ValueError, RuntimeError, MemoryError) as error:
        say(f"{name}: {str(error) or 'out of memory'}")
        status = 2
    except KeyboardInterrupt:  # before the flowgraph ran, or while it was stopping
        status = 1
    if _abandoned:
        with contextlib.suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    return status


def positive(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be a number such as 2.4e6, not {text}") from None
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"must be above 0, not {text}")
    return value


def add_air_options(parser: argparse.ArgumentParser, receiving: bool) -> None:
    air = parser.add_mutually_exclusive_group(required=True)
    air.add_argument("--recording", help="NAME.sigmf-data, NAME.wav, raw samples, or - for a pipe")
    air.add_argument("--device", help='a SoapySDR string such as "driver=hackrf", or audio[=NAME]')
    add = parser.add_argument
    add("--frequency", type=positive, help="in Hz; a radio needs it")
    default = "automatic, or else the middle" if receiving else "the lowest"
    add("--radio-gain", type=float, help=f"in dB ({default})")
    add("--format", choices=FORMATS, help="of the recording (by its name, else cf32)")
    add("--recording-rate", type=positive, help="the recording's sample rate")


def source_of(options: argparse.Namespace, radio_rate: float | None) -> Source:
    return open_source(
        options.recording,
        options.format,
        options.recording_rate,
        device=options.device,
        frequency=options.frequency,
        sample_rate=radio_rate,
        gain=options.radio_gain,
    )


def run(
    chain: list[Any],
    stop: threading.Event | None = None,
    seconds: float | None = None,
    graph: gr.top_block | None = None,
    tick: Callable[[], None] | None = None,
) -> bool:
    """Connects and starts the chain, and then does as `watch`."""
    graph = graph or gr.top_block()
    graph.connect(*chain)
    try:
        graph.start()
    except (RuntimeError, MemoryError) as error:
        _abandoned.append(graph)  # the threads that did start wait for the others
        raise RuntimeError(f"too little memory or too few threads to start: {error}") from error
    return watch(graph, chain, stop, seconds, tick)


def watch(
    graph: gr.top_block,
    blocks: list[Any],
    stop: threading.Event | None = None,
    seconds: float | None = None,
    tick: Callable[[], None] | None = None,
) -> bool:
    """Lets a flowgraph run until its end, `stop`, Ctrl-C or the time limit, and calls `tick`
    meanwhile. Returns False after Ctrl-C. Raises if a file or a device among `blocks` fails."""
    stop, deadline = stop or threading.Event(), time.monotonic() + (seconds or math.inf)
    ends = [block for block in blocks if hasattr(block, "check")]
    _abandoned.append(graph)
    waiting = futures.ThreadPoolExecutor(1).submit(graph.wait)
    try:
        next_tick = time.monotonic() + _TICK_SECONDS
        while not (waiting.done() or stop.is_set()) and (now := time.monotonic()) < deadline:
            if now > next_tick:
                next_tick = now + _TICK_SECONDS
                for end in ends:
                    end.check(False)
                if tick:
                    tick()
            futures.wait([waiting], 0.02)
        ended = waiting.done() and not stop.is_set()
    except KeyboardInterrupt:
        return False
    finally:
        graph.stop()
        if futures.wait([waiting], _STOP_SECONDS).done:  # a driver or a pipe may never return
            waiting.result()
            _abandoned.remove(graph)
    for end in ends:
        end.check(ended)
    return True
