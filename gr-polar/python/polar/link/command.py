# SPDX-License-Identifier: GPL-3.0-or-later
"""The `polar_link` command."""

import argparse
import contextlib
import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from gnuradio import polar

from .. import air
from ..air import commands, files, front_end, recording
from ..air.blocks import say
from ..air.commands import positive
from ..air.radio import sound_card
from . import search
from .band import SAMPLES_PER_SYMBOL, Band
from .channel import Channel
from .files import FileReceiver, FileSender
from .reception import Reception

_RATES = (1 / 8, 1 / 4, 1 / 2, 2 / 3, 3 / 4, 7 / 8)


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 on success, 1 if packets are missing or unsent, 2 on an error."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    while "--offset" in words[:-1]:  # argparse would take -300e3 for an option
        at = words.index("--offset")
        words[at : at + 2] = [f"--offset={words[at + 1]}"]
    options = _parser().parse_args(words)
    return commands.exit_status("polar_link", lambda: options.run(options))


def _loopback(options: argparse.Namespace) -> bool:
    files.check_distinct([options.input], [options.output])
    settings = options.carrier_offset, options.clock_ppm, options.phase, options.gain, options.seed
    channel = Channel(options.snr, *settings)
    chain = [*_modem(options), polar.padder(0, 64), channel]  # the channel keeps its last samples
    file = FileReceiver(options.output, overwrite=True)
    reception = Reception(chain, Band(500e3, 0, real=False), file, options)
    with _reporting(file, options.output) as report:
        reception.run(options.seconds)
        report += reception.report()
    return file.complete()


def _send(options: argparse.Namespace) -> bool:
    files.check_distinct([options.input], _recording_paths(options))
    if options.recording and options.passes == 0:
        raise ValueError("--passes 0 would make a recording without end")
    band = Band.of(options, options.real or sound_card(options.device) is not None)
    rate = options.recording_rate or band.device_rate(options)
    band.check_fits(rate)
    front_end.check_resampling(band.modem_rate, rate)  # before a recording is replaced
    modem = _modem(options)
    sink = air.open_sink(
        options.recording,
        options.format,
        options.recording_rate,
        device=options.device,
        frequency=options.frequency,
        sample_rate=rate,
        gain=options.radio_gain,
        transmit=options.transmit,
        real=options.real,
        overwrite=options.overwrite,
    )
    band.check_fits(sink.sample_rate)
    return commands.run([*modem, air.TransmitFrontEnd(sink, band.modem_rate, band.offset)])


def _receive(options: argparse.Namespace) -> bool:
    files.check_distinct(_recording_paths(options), [options.output])
    file = FileReceiver(options.output, options.overwrite)
    if options.device and files.holds_bytes(options.output) and not options.overwrite:
        say(f"{options.output} is there: without --overwrite only that file is received")
    with _reporting(file, options.output) as report:
        search.receive(options, file, report)
    return file.complete()


def _modem(options: argparse.Namespace) -> list[Any]:
    if options.k < 136 or (options.n is not None and options.n <= options.k):
        raise ValueError(f"need k of 136 or more and n above it, not {options.k} and {options.n}")
    wanted = options.k / options.n if options.n else 0.5
    rate = options.rate or min(_RATES, key=lambda rate: abs(rate - wanted))
    encoder = polar.burst_encoder(options.modulation, rate, SAMPLES_PER_SYMBOL)
    return [FileSender(options.input, options.k // 8, options.passes), encoder]


def _recording_paths(options: argparse.Namespace) -> Sequence[str | None]:
    return recording.paths(options.recording) if options.recording else ()


@contextlib.contextmanager
def _reporting(file: FileReceiver, output: str) -> Iterator[list[str]]:
    """Says what arrived, and then the lines that were added, also before an error."""
    lines: list[str] = []
    try:
        yield lines
    finally:
        file.close()
        if lines and not file.error:
            with contextlib.suppress(BrokenPipeError):
                report = "\n".join([file.report(), *lines])
                say(report) if files.is_stdout(output) else print(report, flush=True)
    file.check(True)


def _fraction(text: str) -> float:
    try:
        return positive(str(float(Fraction(text))))
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(f"must be such as 1/2 or 0.75, not {text}") from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="polar_link", description="Carries a file in polar-coded bursts."
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: object, summary: str) -> argparse.ArgumentParser:
        # No abbreviations: only the whole word --transmit may key a radio.
        sub = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(run=run)
        sub.add_argument("-k", type=int, default=4096, help="most bits in a packet (%(default)s)")
        sub.add_argument("-n", type=int, help="bits after coding: sets the --rate nearest k/n")
        return sub

    loopback = command("loopback", _loopback, "through GNU Radio's channel model")
    send = command("send", _send, "to a recording, a radio or a sound card")
    receive = command("receive", _receive, "from a recording, a radio or a sound card")
    receive.epilog = "Bursts tell their mode. -n, -k and --list-size are for recordings of 0.1."

    for sub in (loopback, send):
        add = sub.add_argument
        add("input", help="the file to send, or -")
        add("--passes", type=int, default=1, help="times to send it; 0 for ever (%(default)s)")
        add("--modulation", default="qpsk", help="bpsk, qpsk, 8psk, qam16 or qam64 (%(default)s)")
        add("--rate", type=_fraction, help="of the code: 1/8, 1/4, 1/2, 2/3, 3/4 or 7/8 (1/2)")
    for sub in (loopback, receive):
        add = sub.add_argument
        add("output", help="the file to write or to complete, or -")
        add("--list-size", type=int, default=8, help="longest list for bare bursts (%(default)s)")
        add("--seconds", type=positive, help="give up after this long")
    for sub in (send, receive):
        commands.add_air_options(sub, receiving=sub is receive)
        add = sub.add_argument
        add("--symbol-rate", type=positive, help="the same at both ends (--sample-rate / 4)")
        add("--sample-rate", type=positive, help="of the radio (2e6) or the sound card (48000)")
        add("--offset", type=float, help="of the signal from the centre, in Hz (audio: 1500)")
        add("--overwrite", action="store_true", help="replace another file of the output's name")
    send.add_argument("--real", action="store_true", help="write audio (1600 symbols a second)")
    send.add_argument("--transmit", action="store_true", help="confirm that the radio may transmit")

    add = loopback.add_argument
    add("--snr", type=float, default=6.0, help="Es/N0 in dB (%(default)s)")
    add("--carrier-offset", type=float, default=0.001, help="over the symbol rate (%(default)s)")
    add("--clock-ppm", type=float, default=50.0, help="sample clock offset (%(default)s)")
    add("--phase", type=float, default=0.0, help="in degrees (%(default)s)")
    add("--gain", type=float, default=1.0, help="on signal and noise (%(default)s)")
    add("--seed", type=int, default=1, help="of the noise (%(default)s)")
    return parser
