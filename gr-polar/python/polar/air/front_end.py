# SPDX-License-Identifier: GPL-3.0-or-later
"""Between the samples of a recording, a radio or a sound card and those of a modem."""

import math
from typing import Any

from gnuradio import blocks, gr, polar
from gnuradio import filter as filters
from gnuradio.fft import window

from . import survey
from .blocks import NOTHING, SAMPLES, say, widen_output
from .radio import AudioSink, AudioSource, RadioSink, RadioSource, sound_card
from .recording import RecordingSink, RecordingSource

Source = RecordingSource | RadioSource | AudioSource
Sink = RecordingSink | RadioSink | AudioSink

MOST_RESAMPLING = 10_000
PASSBAND = 0.8  # the share of the narrower band that a resampler leaves as it is
_FILTER_SAMPLES = 64  # more than the resampler holds, at the lower rate


def open_source(
    recording: str | None = None,
    format: str | None = None,
    recording_rate: float | None = None,
    *,
    device: str | None = None,
    frequency: float | None = None,
    sample_rate: float | None = None,
    gain: float | None = None,
) -> Source:
    """The recording or the device, whichever is named. The later arguments set a device."""
    _check_choice(recording, device, format or recording_rate)
    if recording:
        return RecordingSource(recording, format, recording_rate or None)
    if (card := sound_card(device)) is not None:
        source: Source = AudioSource(card, sample_rate or 48e3)
    else:
        source = RadioSource(*_tuning(device, frequency, sample_rate), gain)
    say(str(source))
    return source


def open_sink(
    recording: str | None = None,
    format: str | None = None,
    recording_rate: float | None = None,
    *,
    device: str | None = None,
    frequency: float | None = None,
    sample_rate: float,
    gain: float | None = None,
    transmit: bool = False,
    real: bool = False,
    overwrite: bool = False,
) -> Sink:
    """The recording or the device, whichever is named. Only a recording can be made `real`."""
    _check_choice(recording, device, format or recording_rate)
    if recording:
        rate = recording_rate or sample_rate
        return RecordingSink(
            recording, rate, format, frequency=frequency or None, real=real, overwrite=overwrite
        )
    if (card := sound_card(device)) is not None:
        sink: Sink = AudioSink(card, sample_rate)
    elif real:
        raise ValueError("--real is for a recording or a sound card, not a radio")
    else:
        sink = RadioSink(*_tuning(device, frequency, sample_rate), gain, transmit=transmit)
    say(str(sink))
    return sink


class FrontEnd(gr.hier_block2):
    """Gives the samples of `source` at `sample_rate`, cleaned, and centred on `offset` (Hz).

    A source that does not know its own rate is taken to have that one. `monitor` keeps what a
    diagnosis needs.
    """

    def __init__(
        self, source: Source, sample_rate: float, offset: float = 0.0, remove_tones: bool = True
    ) -> None:
        super().__init__("polar_front_end", NOTHING, SAMPLES)
        self.source, self.sample_rate, self.offset = source, sample_rate, offset
        self.source_rate = rate = source.sample_rate or sample_rate
        self.check = source.check
        resampler, tuner = _resampler(rate, sample_rate), _tuner(offset, rate, -1)

        # Impulses are blanked before a filter smears them. In a far wider band than its own, a
        # signal would pass for a tone.
        wide = sample_rate < rate / 4
        chain = [source, polar.cleaner(remove_tones and not wide), *tuner, *resampler]
        if source.real and sample_rate / 200 < offset < sample_rate / 2:
            # Audio has a mirror image, which now begins at -offset.
            taps = filters.firdes.low_pass(1, sample_rate, offset, offset / 4)
            chain.append(filters.fir_filter_ccf(1, taps))
        if remove_tones and wide:
            chain.append(polar.cleaner())
        widen_output(chain[1])
        self.monitor = survey.Monitor()
        if isinstance(source, RadioSource):  # whose small transfers would each call Python
            self.monitor.set_output_multiple(1 << 16)
        self.connect(*chain, self)
        self.connect(source, self.monitor)

    def signals(self) -> list[survey.Signal]:
        """The strongest that have been in the source's band."""
        found = survey.signals(self.monitor.stretches())
        return [signal for signal in found if signal.centre > 0 or not self.source.real]


class TransmitFrontEnd(gr.hier_block2):
    """Takes samples at `sample_rate`, and gives them to `sink` at its own, `offset` Hz from its
    centre."""

    def __init__(self, sink: Sink, sample_rate: float, offset: float = 0.0) -> None:
        super().__init__("polar_transmit_front_end", SAMPLES, NOTHING)
        self.sink, self.check = sink, sink.check
        chain = _resampler(sample_rate, sink.sample_rate)
        if chain:  # which would keep the last samples
            held = _FILTER_SAMPLES * math.ceil(sample_rate / sink.sample_rate)
            chain.insert(0, polar.padder(0, held))
        self.connect(self, *chain, *_tuner(offset, sink.sample_rate, 1), sink)


def _check_choice(recording: str | None, device: str | None, recording_options: object) -> None:
    if bool(recording) == bool(device):
        raise ValueError('give either a recording or a device such as "driver=rtlsdr"')
    if device and recording_options:
        raise ValueError("--format and --recording-rate are for a recording, not a radio")


def _tuning(
    device: str | None, frequency: float | None, sample_rate: float | None
) -> tuple[str, float, float]:
    if frequency is None or sample_rate is None:
        raise ValueError(f"a radio needs {'--frequency' if frequency is None else '--sample-rate'}")
    return device or "", frequency, sample_rate


def _tuner(offset: float, rate: float, direction: int) -> list[Any]:
    if not abs(offset) < rate / 2:
        raise ValueError(f"an offset of {offset:g} Hz is outside the band of ±{rate / 2:g} Hz")
    return [blocks.rotator_cc(direction * 2 * math.pi * offset / rate)] if offset else []


def check_resampling(before: float, after: float) -> None:
    if not (min(before, after) > 0 and max(before, after) / min(before, after) <= MOST_RESAMPLING):
        raise ValueError(
            f"cannot resample from {before:g} to {after:g} samples a second: "
            f"the limit is {MOST_RESAMPLING} times down or up"
        )


def _resampler(before: float, after: float) -> list[Any]:
    check_resampling(before, after)
    if (ratio := after / before) == 1:
        return []
    # What leaks on the way up is transmitted, and so gets the better window.
    shape = window.WIN_BLACKMAN if ratio > 1 else window.WIN_HAMMING

    def low_pass(phases: int, band: float) -> list[float]:
        return filters.firdes.low_pass(phases, phases, band / 2, band / 7, shape)

    stages = []
    # A plain filter takes the whole part of a large step, with far fewer taps.
    if (whole := int(1 / ratio / 2)) > 1:
        stages.append(filters.fir_filter_ccf(whole, low_pass(1, 1 / whole)))
        ratio *= whole
    phases = 32
    return [*stages, filters.pfb_arb_resampler_ccf(ratio, low_pass(phases, min(ratio, 1)), phases)]
