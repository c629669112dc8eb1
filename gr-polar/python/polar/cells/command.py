# SPDX-License-Identifier: GPL-3.0-or-later
"""The `polar_cells` command."""

import argparse
import math
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from gnuradio import blocks, gr, polar

from ..air import FrontEnd, RadioSource, commands, diagnosis, survey
from ..air.blocks import say
from ..air.front_end import Source
from .listing import CellList

_SPACINGS = (15e3, 30e3)
_STEP_SECONDS = 0.1  # four blocks to add up, after the radio has settled


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 if there is a cell, 1 if there is none, 2 on an error."""
    options = _parser().parse_args(arguments)
    return commands.exit_status("polar_cells", lambda: _scan(options))


def _scan(options: argparse.Namespace) -> bool:
    found = CellList(options.json, options.every_block)
    reasons = _sweep(options, found) if options.band else _listen(options, found)
    if found.error and not isinstance(found.error, BrokenPipeError):
        raise found.error
    if not found.cells:
        say("\n".join(["no cell found", *reasons()]))
    decoded = {cell for cell, _, _ in found.cells}
    for block in found.failures.values():
        if block["cell"] not in decoded:
            offset = diagnosis.hertz(block["offset"], "+")
            say(
                f"the synchronisation signals of cell {block['cell']} are at "
                + (f"{block['frequency'] / 1e6:.3f} MHz" if options.band else offset)
                + ", but its broadcast channel does not decode: it is too weak, disturbed, or cut "
                "by the end of the band or the file"
            )
    return bool(found.cells)


def _listen(options: argparse.Namespace, found: CellList) -> Callable[[], list[str]]:
    """Returns what tells why there may be no cell."""
    source, rate = _open(options)
    deadline = time.monotonic() + (options.seconds or math.inf)
    for capture in source.captures():
        frequency = capture.frequency if options.device else options.frequency or capture.frequency
        found.start_time = getattr(capture, "first_sample", 0) / rate
        chain = [front_end := FrontEnd(capture, rate)]
        seconds = deadline - time.monotonic()
        if not _run(options, chain, frequency, found, found.finished, seconds):
            break
        if time.monotonic() > deadline:
            break
    return lambda: _explain(front_end)


def _sweep(options: argparse.Namespace, found: CellList) -> Callable[[], list[str]]:
    """Each step is a flowgraph of its own, so that none gets samples from the frequency before."""
    if not options.device or options.frequency:
        raise ValueError("--band tunes a radio: it needs --device, and no --frequency")
    options.frequency = sum(options.band) / 2
    radio, rate = _open(options)
    assert isinstance(radio, RadioSource)
    tunings = polar.cell_sweep(options.band, rate)
    radio.tune(tunings[-1])  # which may be beyond the radio
    say(f"sweeping {tunings[0] / 1e6:.9g} to {tunings[-1] / 1e6:.9g} MHz in {len(tunings)} steps")
    count = min(round((options.seconds or _STEP_SECONDS) * rate), 1 << 62)
    for frequency in tunings:
        radio.tune(frequency)
        chain = [front_end := FrontEnd(radio, rate), blocks.head(gr.sizeof_gr_complex, count)]
        if not _run(options, chain, radio.frequency, found, found.ended):
            break
        front_end.disconnect_all()
    return lambda: [f"at {frequency / 1e6:.9g} MHz:", *_explain(front_end)]


def _open(options: argparse.Namespace) -> tuple[Source, float]:
    source = commands.source_of(options, options.sample_rate)
    if source.real:
        raise ValueError("the samples have one channel, but a cell needs I and Q")
    if not (rate := source.sample_rate or options.sample_rate):
        raise ValueError(f"{options.recording} does not say its rate: give --sample-rate")
    if options.sample_rate not in (None, rate):
        say(f"the samples come at {rate / 1e6:.9g} MS/s, not {options.sample_rate / 1e6:.9g}")
    return source, rate


def _run(
    options: argparse.Namespace,
    chain: list[Any],
    frequency: float | None,
    found: CellList,
    stop: threading.Event,
    seconds: float | None = None,
) -> bool:
    """Scans what the chain gives. Returns False if no more is wanted."""
    scanner = polar.cell_scanner(
        chain[0].sample_rate, frequency or 0, live=bool(options.device), thorough=options.thorough
    )
    found.reopen()
    graph = gr.top_block()
    for port in ("cells", "fail"):
        graph.msg_connect(scanner, port, found, port)

    def tick() -> None:
        if scanner.error():
            stop.set()
        if options.device:
            found.tick()

    try:
        goes_on = commands.run([*chain, scanner], stop, seconds, graph, tick)
    finally:  # its end makes the source look as if it had failed
        if error := scanner.error():
            raise RuntimeError(f"the scanner has failed: {error}")
    if skipped := scanner.skipped_samples():
        say(f"could not keep up: skipped {skipped} of {scanner.samples()} samples")
    graph.disconnect_all()
    return goes_on and not found.error


def _explain(front_end: FrontEnd) -> list[str]:
    lines, _ = diagnosis.examine(front_end)
    rate = front_end.source_rate
    if rate < 7.2e6:
        lines.append("a block is 3.6 MHz wide at a spacing of 15 kHz, and 7.2 MHz at 30 kHz")
    if front_end.monitor.samples < 0.02 * rate:
        lines.append("a cell sends its blocks every 20 ms as a rule, and this is shorter")
    if length := survey.ofdm_length(front_end.monitor.stretches()):
        if any(abs(rate / spacing - length) < 1.5 for spacing in _SPACINGS):
            lines.append("there is OFDM that fits this rate: LTE, or 5G with its block elsewhere")
        else:
            rates = " or ".join(f"{length * spacing:.4g}" for spacing in _SPACINGS)
            lines.append(f"there is OFDM of {length} samples: is the sample rate about {rates}?")
    return lines


def _band(text: str) -> tuple[float, float]:
    low, colon, high = text.partition(":")
    try:
        return (commands.positive(low), commands.positive(high)) if colon else polar.cell_band(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{error}, or a range such as 3.4e9:3.6e9") from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="polar_cells",
        description="Lists the 5G cells in a recording, around a radio's frequency or in a band.",
        epilog="With --frequency, the centre's, it also tells the oscillator's error.",
    )
    commands.add_air_options(parser, receiving=True)
    add = parser.add_argument
    add("--sample-rate", type=commands.positive, help="of a radio or a raw file")
    add("--band", type=_band, help="sweep a band such as n78, or a range such as 3.4e9:3.6e9")
    add("--seconds", type=commands.positive, help="a time limit, or each step of a sweep (0.1)")
    add("--json", action="store_true", help="print a JSON object a line")
    add("--every-block", action="store_true", help="print each block, not one for a cell")
    add("--thorough", action="store_true", help="keep searching the whole band: slower")
    return parser
