# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiving a file for the `polar_link` command, and saying why if that fails."""

import argparse
import math
import time
from collections.abc import Iterator
from typing import Any

from gnuradio import polar

from ..air import FrontEnd, RecordingSource, commands, diagnosis, sigmf, survey
from ..air.front_end import MOST_RESAMPLING, Source
from .files import FileSink
from .modem import Demodulator
from .recovery import MAX_CARRIER_OFFSET, MAX_CLOCK_OFFSET
from .waveform import DEFAULT_SAMPLE_RATE, ROLL_OFF, SAMPLES_PER_SYMBOL

# A source with a lower rate than this allows cuts the signal's edges off.
_MOST_UPSAMPLING = SAMPLES_PER_SYMBOL / (1 + ROLL_OFF)


class Reception:
    """Runs the chain of blocks `air` into a receiver."""

    def __init__(
        self, air: list[Any], options: argparse.Namespace, code: Any, seconds: float | None
    ) -> None:
        self._code = code
        self._demodulator = Demodulator(code.n)
        self.decoder = polar.decoder(code, list_size=options.list_size, adaptive=True)
        self.sink = FileSink(options.output, code.k)
        start = time.monotonic()
        chain = [*air, self._demodulator, self.decoder, self.sink]
        self.interrupted = not commands.run(chain, self.sink.finished, seconds)
        self._seconds = time.monotonic() - start

    def print_report(self) -> None:
        frames, failed = self.decoder.frames(), self.decoder.failed_frames()
        print(self.sink.report())
        if good_bits := (frames - failed) * self._code.n:
            wrong = self.decoder.corrected_bits()
            print(f"before decoding: {wrong} of {good_bits} bits wrong ({wrong / good_bits:.2%})")
        print(f"after decoding: {failed} of {frames} packets found failed")
        print(
            f"speed: {self._demodulator.samples() / self._seconds / 1e6:.2f} MS/s, "
            f"{frames * self._code.k / self._seconds / 1e6:.2f} Mbit/s decoded"
        )
        if self.sink.delivered and self._demodulator.swapped():
            print("I and Q are swapped")


def receive(options: argparse.Namespace, code: Any) -> bool:
    """From a radio, or from a recording, which it plays again in other ways if nothing arrives."""
    deadline = time.monotonic() + (options.seconds or math.inf)
    source = commands.source_of(options, options.sample_rate or DEFAULT_SAMPLE_RATE)
    rates, offset = _waveform_rates(options, source), _stated_offset(options, source)
    settings = [(rate, offset) for rate in rates]
    failures: list[tuple[Reception, FrontEnd]] = []
    while settings:
        rate, offset = settings.pop(0)
        front_end = FrontEnd(
            commands.source_of(options, None) if failures else source, rate, offset
        )
        reception = Reception([front_end], options, code, max(deadline - time.monotonic(), 1e-3))
        if reception.sink.delivered:
            reception.print_report()
            if offset and options.offset is None:
                print(f"tuned to the signal at {diagnosis.hertz(offset, '+')} from the centre")
            return reception.sink.complete()
        failures.append((reception, front_end))
        replayable = isinstance(source, RecordingSource) and source.replayable
        if reception.interrupted or not replayable or time.monotonic() > deadline:
            break
        if len(failures) == 1 and options.offset is None:
            settings += _signals_elsewhere(front_end, rates)

    reception, front_end = max(failures, key=lambda failure: failure[0].decoder.frames())
    reception.print_report()
    lines, signals = diagnosis.examine(front_end)
    advice = [line for signal in signals if (line := _advice(front_end, signal))]
    if reception.decoder.frames() and not advice:
        advice = ["preambles were found: the signal is too weak, or was sent with other -n or -k"]
    print(*lines, *advice, sep="\n")
    return False


def _waveform_rates(options: argparse.Namespace, source: Source) -> list[float]:
    """Those to try, the likeliest first."""
    wanted = options.sample_rate or DEFAULT_SAMPLE_RATE
    own = source.sample_rate or wanted
    if isinstance(source, RecordingSource) and not options.recording_rate:
        # `send` records at the waveform's rate, which the receiver then need not be told.
        if own == wanted or not 1 / MOST_RESAMPLING <= wanted / own <= _MOST_UPSAMPLING:
            return [own]
        ours = source.layout.recorder == sigmf.RECORDER and not options.sample_rate
        return [own, wanted] if ours else [wanted, own]
    if wanted / own > _MOST_UPSAMPLING:
        raise ValueError(
            f"a band of {diagnosis.hertz(own)} cannot hold the signal, which is "
            f"{diagnosis.hertz(wanted / _MOST_UPSAMPLING)} wide at this --sample-rate"
        )
    return [wanted]


def _stated_offset(options: argparse.Namespace, source: Source) -> float:
    if options.offset is not None:
        return options.offset
    if options.frequency and source.frequency and source.sample_rate:
        offset = options.frequency - source.frequency
        return offset if abs(offset) < source.sample_rate / 2 else 0.0
    return 0.0


def _signals_elsewhere(front_end: FrontEnd, rates: list[float]) -> Iterator[tuple[float, float]]:
    """The rate and the offset of each that is as wide as ours."""
    for signal in survey.signals(front_end.monitor.stretches()):
        centre, width = signal.centre * front_end.source_rate, signal.width * front_end.source_rate
        for rate in rates:
            symbol_rate = rate / SAMPLES_PER_SYMBOL
            elsewhere = abs(centre - front_end.offset) > MAX_CARRIER_OFFSET / 2 * symbol_rate
            if elsewhere and 0.7 < width / symbol_rate < 1.4:
                yield rate, centre


def _advice(front_end: FrontEnd, signal: survey.Signal) -> str | None:
    if not (share := survey.symbol_rate(front_end.monitor.stretches(), signal)):
        return None
    rate = front_end.source_rate
    centre, symbol_rate = signal.centre * rate, share * rate
    factor = SAMPLES_PER_SYMBOL * symbol_rate / front_end.sample_rate
    if abs(factor - 1) > MAX_CLOCK_OFFSET:
        remedy = f"--sample-rate {SAMPLES_PER_SYMBOL * symbol_rate:.4g}"
        if isinstance(front_end.source, RecordingSource):
            remedy += f" or --recording-rate {rate / factor:.4g}"
    elif abs(centre - front_end.offset) > MAX_CARRIER_OFFSET * symbol_rate:
        remedy = f"--offset {centre:.0f}"
    else:
        return None
    return (
        f"the signal at {diagnosis.hertz(centre, '+')} has {symbol_rate:.4g} symbols a second: "
        f"if it is ours, try {remedy}"
    )
