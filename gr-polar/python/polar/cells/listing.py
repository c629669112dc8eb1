# SPDX-License-Identifier: GPL-3.0-or-later
"""The scanner's messages as lines of text."""

import json
import math
import threading
import time
from typing import Any

import pmt
from gnuradio import gr

Block = dict[str, Any]
Key = tuple[int, int, int]

_DECIMALS = {"offset": 0, "frequency": 0, "time": 7, "snr": 1, "oscillator_ppm": 2}
_LONGEST_PERIOD = 0.165  # in which a cell sends every beam, in seconds
_FRAME_BITS = 63 << 17  # of the MIB


class CellList(gr.basic_block):
    """Takes a scanner's `cells` and `fail`. Prints a line for `every_block`, or else one for each
    cell, from its strongest beam, once all have had their turn.

    A failed write is kept in `error`, and sets `finished`. The end of the scanner sets `ended`.
    """

    def __init__(self, as_json: bool = False, every_block: bool = False) -> None:
        super().__init__("polar_cell_list", None, None)
        self.cells: dict[Key, Block] = {}  # the strongest beam of each, as last heard
        self.failures: dict[Key, Block] = {}
        self.start_time = 0.0  # of the scanner's first sample
        self.error: OSError | None = None
        self.finished, self.ended = threading.Event(), threading.Event()
        self._format = json.dumps if as_json else _describe
        self._every_block = every_block
        self._waiting: dict[Key, tuple[float, float]] = {}  # since when, by stream and by clock
        self._lock = threading.Lock()
        self._handlers = {"cells": self._on_block, "fail": self._on_failure}
        for port, handler in self._handlers.items():
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

    def stop(self) -> bool:
        """The news of the scanner's end can overtake its last messages."""
        for port, handler in self._handlers.items():
            while (message := self.delete_head_nowait(pmt.intern(port))) is not None:
                handler(message)
        self._print_waiting(heard_before=math.inf)
        self.ended.set()
        return True

    def reopen(self) -> None:
        """For another flowgraph. A scanner tells each port of its end, and the second such message
        would end the list at once."""
        while self.delete_head_nowait(pmt.intern("system")) is not None:
            pass
        self.ended.clear()

    def tick(self) -> None:
        """Prints the cells that were heard seconds ago, in case no later block comes."""
        self._print_waiting(met_before=time.monotonic() - 2)

    def summary(self) -> str:
        """A short line for each cell, as its strongest beam was last heard."""
        return "\n".join(", ".join(_essentials(block)) for block in self.cells.copy().values())

    def _on_block(self, message: Any) -> None:
        block = _fields(message, self.start_time)
        with self._lock:
            key = _key(self.cells, block)
            if key not in self.cells and not self._every_block:
                self._waiting[key] = block["time"], time.monotonic()
            if key not in self.cells or _replaces(block, self.cells[key], key in self._waiting):
                self.cells[key] = block
        if self._every_block:
            self._print(block)
        self._print_waiting(heard_before=block["time"] - _LONGEST_PERIOD)

    def _on_failure(self, message: Any) -> None:
        block = _fields(message, self.start_time)
        self.failures[_key(self.failures, block)] = block

    def _print_waiting(
        self, heard_before: float = -math.inf, met_before: float = -math.inf
    ) -> None:
        with self._lock:
            for key, (heard, met) in list(self._waiting.items()):
                if heard < heard_before or met < met_before:
                    del self._waiting[key]
                    self._print(self.cells[key])

    def _print(self, block: Block) -> None:
        try:
            print(self._format(block), flush=True)
        except OSError as error:
            self.error = error
            self.finished.set()


def _replaces(new: Block, old: Block, waiting: bool) -> bool:
    if (new["mib"] ^ old["mib"]) & ~_FRAME_BITS:  # the scanner reads later blocks more surely
        return True
    same_beam = new["block"] == old["block"]
    if not waiting and (same_beam or abs(new["time"] - old["time"]) > _LONGEST_PERIOD):
        return True
    return bool(new["snr"] > old["snr"] + same_beam)  # one beam's SNR varies by up to 1 dB


def _essentials(block: Block) -> list[str]:
    parts = [f"cell {block['cell']}", f"offset {round(block['offset'] / 1e3, 1) + 0:+} kHz"]
    if "frequency" in block:
        parts.append(f"{block['frequency'] / 1e6:.3f} MHz")
    if "gscn" in block:
        parts += [
            f"GSCN {block['gscn']}",
            f"oscillator {round(block['oscillator_ppm'], 1) + 0:+} ppm",
        ]
    return [
        *parts,
        f"spacing {block['spacing'] // 1000} kHz",
        f"block {block['block']}",
        f"SNR {block['snr']:.1f} dB",
        f"MIB 0x{block['mib']:06x}",
    ]


def _describe(block: Block) -> str:
    parts = [
        *_essentials(block),
        f"frame {block['frame']}",
        f"half frame {block['half_frame']}",
        f"common spacing {block['common_spacing'] // 1000} kHz",
        f"k_SSB {block['k_ssb']}",
        f"DMRS position {block['dmrs_type_a_position']}",
        f"CORESET0 {block['coreset_zero']}",
        f"search space {block['search_space_zero']}",
        "barred" if block["barred"] else "not barred",
        f"reselection {'allowed' if block['intra_frequency_reselection'] else 'not allowed'}",
    ]
    parts += [f"{block['combined']} blocks added up"] * (block["combined"] > 1)
    return ", ".join(parts + ["I and Q swapped"] * block["swapped"])


def _fields(message: Any, start_time: float) -> Block:
    items = pmt.dict_items(message)
    pairs = [pmt.nth(index, items) for index in reversed(range(pmt.length(items)))]
    block = {pmt.symbol_to_string(pmt.car(pair)): pmt.to_python(pmt.cdr(pair)) for pair in pairs}
    block["time"] += start_time
    return block | {
        key: round(block[key], _DECIMALS[key]) + 0.0 for key in _DECIMALS if key in block
    }


def _key(known: dict[Key, Block], block: Block) -> Key:
    """One number may serve on several frequencies. These are compared as the radio measures them,
    which is the same however it is tuned."""
    seen = block.get("frequency", block["offset"]) / (1 + block.get("oscillator_ppm", 0) * 1e-6)
    keys = [(block["cell"], block["spacing"], round(seen / 30e3) + step) for step in (0, -1, 1)]
    return next((key for key in keys if key in known), keys[0])
