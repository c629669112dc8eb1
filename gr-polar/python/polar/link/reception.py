# SPDX-License-Identifier: GPL-3.0-or-later
"""One run of a receiver for the `polar_link` command, and what it shows meanwhile and after."""

import argparse
import math
import sys
import time
from typing import Any

from gnuradio import blocks, gr, polar

from ..air import FrontEnd, RecordingSource, commands
from ..air.blocks import say, widen_output
from .band import Band
from .bare import PacketSink
from .files import FileReceiver

_LOSSES = {
    "lost_header": "at the header",
    "lost_payload": "at the payload",
    "lost_cut": "cut short",
    "lost_busy": "for lack of time",
}


def _valve() -> Any:
    widen_output(valve := blocks.copy(gr.sizeof_gr_complex))
    return valve


class _BareReceiver:
    def __init__(self, code: Any, list_size: int, samples_per_symbol: float, file: FileReceiver):
        self.valve = _valve()
        self.receiver = polar.burst_decoder(
            codeword_bits=code.n, samples_per_symbol=samples_per_symbol
        )
        self.decoder = polar.decoder(code, list_size=list_size, adaptive=True)
        self.chain = [self.valve, self.receiver, self.decoder, PacketSink(code.k, file.add)]


class Reception:
    """Takes the output of the blocks `air`, which has the signal of `band` at its centre."""

    def __init__(
        self, air: list[Any], band: Band, file: FileReceiver, options: argparse.Namespace
    ) -> None:
        self.band, self._air, self._file = band, air, file
        self.front_end = air[0] if isinstance(air[0], FrontEnd) else None
        rate = self.front_end.sample_rate if self.front_end else band.modem_rate
        samples_per_symbol = rate / band.symbol_rate
        self._decoder = polar.burst_decoder(samples_per_symbol, max_offset=band.reach)
        self._graph = gr.top_block()
        self._graph.msg_connect(self._decoder, "out", file, "in")
        self._bare: _BareReceiver | None = None
        # Release 0.1 recorded bare bursts, and a pipe cannot be played twice to find out.
        n = options.n or 8192
        recorded = self.front_end and isinstance(self.front_end.source, RecordingSource)
        if recorded and n % 2 == 0 and options.k + 16 <= n:
            code = polar.code(n, options.k, crc="crc16")
            self._bare = _BareReceiver(code, options.list_size, samples_per_symbol, file)
            self._graph.connect(self.front_end, *self._bare.chain)
            self._air = [*air, _valve()]

    def run(self, seconds: float | None) -> bool:
        """Returns False after Ctrl-C."""
        self._start = self._shown = time.monotonic()
        self._heard_before, chain = self._file.heard, [*self._air, self._decoder]
        try:
            return commands.run(chain, self._file.finished, seconds, self._graph, self._tick)
        finally:
            self._seconds = time.monotonic() - self._start
            self._file.stop()  # for the packets that the decoder gave as it stopped
            self.heard = self._file.heard - self._heard_before
            if self._shown > self._start and sys.stderr.isatty():
                say("\r\x1b[K", end="")

    def status(self) -> Any:
        return (bare.receiver if (bare := self._bare_if_ahead()) else self._decoder).status()

    def counts(self) -> tuple[int, int]:
        """The packets that were good, and those that were found and lost."""
        if bare := self._bare_if_ahead():
            failed = bare.decoder.failed_frames()
            return bare.decoder.frames() - failed, failed
        return self.status().packets, self.status().lost

    def report(self) -> list[str]:
        status, (good, lost), lines = self.status(), self.counts(), []
        if good:
            wrong, bits = status.corrected_bits, status.code_bits
            lines.append(f"before decoding: {wrong} of {bits} bits wrong ({wrong / bits:.2%})")
        stages = [f"{n} {stage}" for key, stage in _LOSSES.items() if (n := getattr(status, key))]
        failed = f"after decoding: {lost} of {good + lost} packets found failed"
        lines.append(f"{failed} ({', '.join(stages)})" if stages else failed)
        if not math.isnan(status.snr):
            lines.append(f"the last burst: {self._signal(status)}")
        lines.append(f"speed: {status.samples / self._seconds / 1e6:.2f} MS/s")
        return lines + ["I and Q are swapped"] * bool(good and status.swapped)

    def _bare_if_ahead(self) -> _BareReceiver | None:
        ahead = self._bare and self._bare.decoder.frames() and not self._decoder.status().packets
        return self._bare if ahead else None

    def _tick(self) -> None:
        if self._bare and self._file.heard > self._heard_before:  # the other receiver can rest
            (self._air[-1] if self._bare_if_ahead() else self._bare.valve).set_enabled(False)
        terminal, now = sys.stderr.isatty(), time.monotonic()
        if self.front_end and (terminal or now > self._shown + 1):
            self._shown, line = now, self._line(self.front_end)
            say(f"\r{line}\x1b[K" if terminal else line, end="" if terminal else "\n")

    def _line(self, front_end: FrontEnd) -> str:
        """Short enough for 80 columns, where a line can be written over."""
        (level, clipped), (good, lost) = front_end.monitor.level(), self.counts()
        signal = self._signal(self.status())
        return f"level {level:.0f} dB, clipped {clipped:.1%}, {signal}, good {good}, lost {lost}"

    def _signal(self, status: Any) -> str:
        if math.isnan(status.snr):
            return "offset -, SNR -"
        offset = round(status.frequency_offset * self.band.symbol_rate)
        return f"offset {offset:+} Hz, SNR {status.snr:.1f} dB"
