# SPDX-License-Identifier: GPL-3.0-or-later
"""`polar_link receive`: where to look for the signal, and what to say if it is not there."""

import argparse
import math
import time
from collections.abc import Iterator
from dataclasses import replace

from ..air import FrontEnd, RecordingSource, commands, diagnosis, sigmf, survey
from ..air.front_end import MOST_RESAMPLING, Source
from ..air.radio import sound_card
from .band import SAMPLES_PER_SYMBOL, WIDTH, Band
from .files import FileReceiver
from .reception import Reception

_CLOCK_ERROR = 200e-6  # that the decoder takes
_SURVEY_ERROR = 2e-5  # in a symbol rate, as a share of the sample rate


def receive(options: argparse.Namespace, file: FileReceiver, report: list[str]) -> None:
    """Adds to `report` also when a radio fails."""
    deadline = time.monotonic() + (options.seconds or math.inf)
    asked = Band.of(options, sound_card(options.device) is not None, options.frequency)
    if options.device and not asked.real:
        asked.check_reach()
    tried: list[Reception] = []
    try:
        for reception in _receptions(options, asked, file):
            tried.append(reception)
            interrupted = not reception.run(max(deadline - time.monotonic(), 1e-3))
            tried = [max(tried, key=lambda each: (each.heard, sum(each.counts())))]
            if interrupted or file.finished.is_set() or time.monotonic() > deadline:
                break
    finally:
        if tried and (tried[0].status().samples or time.monotonic() > deadline):
            report += [*tried[0].report(), *_explain(tried[0], options)]


def _receptions(
    options: argparse.Namespace, asked: Band, file: FileReceiver
) -> Iterator[Reception]:
    """One for each capture. If it hears nothing, more that play the capture in other ways."""
    for source in commands.source_of(options, asked.device_rate(options)).captures():
        bands, first = _likely_bands(options, source), True
        while bands:
            band = bands.pop(0)
            rate = source.sample_rate or _unstated_rate(options, band)
            source.sample_rate = rate
            band.check_fits(rate)
            front_end = FrontEnd(source, band.receiver_rate(rate), band.offset, remove_tones=False)
            yield (reception := Reception([front_end], band, file, options))
            if reception.heard or not (isinstance(source, RecordingSource) and source.replayable):
                break
            if first and options.offset is None:
                bands += _bands_elsewhere(front_end, [band, *bands])
            source, first = source.again(), False


def _unstated_rate(options: argparse.Namespace, band: Band) -> float:
    """Of a raw file: the one at which `send` writes it with these options."""
    return replace(band, offset=options.offset or 0.0, frequency=None).device_rate(options)


def _likely_bands(options: argparse.Namespace, source: Source) -> list[Band]:
    band = Band.of(options, source.real, source.frequency or options.frequency)
    if not isinstance(source, RecordingSource) or not (own := source.sample_rate):
        return [band]
    if options.offset is None and options.frequency and source.frequency:
        tuned = replace(band, offset=options.frequency - source.frequency)
        band = tuned if tuned.fits(own) else band
    if options.symbol_rate or options.recording_rate or source.real or own == band.modem_rate:
        return [band]
    # `send` records at 4 samples a symbol by default, which the receiver then need not be told.
    native = replace(band, symbol_rate=own / SAMPLES_PER_SYMBOL)
    if not WIDTH <= own / band.symbol_rate <= MOST_RESAMPLING:
        voice = Band.of(options, real=True)  # many record audio in stereo
        return [native, voice] if voice.fits(own) and own < band.symbol_rate else [native]
    ours = source.layout.recorder == sigmf.RECORDER and not options.sample_rate
    return [native, band] if ours else [band, native]


def _bands_elsewhere(front_end: FrontEnd, bands: list[Band]) -> Iterator[Band]:
    """Those of the signals that are as wide as ours."""
    rate = front_end.source_rate
    for signal in front_end.signals():
        for band in bands:
            elsewhere = abs(signal.centre * rate - band.offset) > 0.05 * band.symbol_rate
            moved = replace(band, offset=signal.centre * rate)
            if (
                elsewhere
                and moved.fits(rate)
                and 0.7 < signal.width * rate / band.symbol_rate < 1.4
            ):
                yield moved


def _explain(reception: Reception, options: argparse.Namespace) -> list[str]:
    front_end, band = reception.front_end, reception.band
    if reception.heard or not front_end:
        tuned = f"tuned to the signal at {diagnosis.hertz(band.offset, '+')} from the centre"
        return [tuned] if band.offset != Band.of(options, band.real).offset else []
    lines, signals = diagnosis.examine(front_end)
    advice = [line for signal in signals if (line := _advice(front_end, band, signal))]
    if sum(reception.counts()) and not advice:
        advice = ["preambles were found: the signal is too weak, or is bare, with other -n or -k"]
    return lines + advice


def _advice(front_end: FrontEnd, band: Band, signal: survey.Signal) -> str | None:
    if not (share := signal.symbol_rate):
        return None
    rate = front_end.source_rate
    centre, symbol_rate = signal.centre * rate, share * rate
    if abs(symbol_rate - band.symbol_rate) > max(_CLOCK_ERROR * symbol_rate, _SURVEY_ERROR * rate):
        remedy = f"--symbol-rate {symbol_rate:.5g}"
        if isinstance(front_end.source, RecordingSource):
            remedy += f" or --recording-rate {band.symbol_rate / share:.5g}"
    elif abs(centre - band.offset) > band.reach * symbol_rate / 2:
        remedy = f"--offset {centre:.0f}"
    else:
        return None
    return (
        f"the signal at {diagnosis.hertz(centre, '+')} has {symbol_rate:.4g} symbols a second: "
        f"if it is ours, try {remedy}"
    )
