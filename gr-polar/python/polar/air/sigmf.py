# SPDX-License-Identifier: GPL-3.0-or-later
"""The metadata of a SigMF recording."""

import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from .formats import Layout

RECORDER = "gr-polar"
_DATATYPE = re.compile(r"[cr](?:(?:f32|f64|[iu]32|[iu]16)_[lb]e|[iu]8(?:_[lb]e)?)")
# With any of these the data file is not simply the samples.
_NON_CONFORMING = ("core:dataset", "core:header_bytes", "core:trailing_bytes", "core:metadata_only")


def metadata(layout: Layout) -> bytes:
    """Describes one capture of little-endian samples."""
    rate, centre = layout.sample_rate or 0, layout.tunings[0][1]
    if not 1 <= rate <= 1e12:
        raise ValueError(f"SigMF needs a sample rate from 1 to 1e12, not {rate:g}")
    kind, bits = layout.component.kind, 8 * layout.component.itemsize
    fields = {
        "core:datatype": f"{'r' if layout.real else 'c'}{kind}{bits}{'_le' * (bits > 8)}",
        "core:version": "1.2.5",
        "core:sample_rate": float(rate),
        "core:recorder": RECORDER,
    }
    capture = {"core:sample_start": 0} | ({"core:frequency": centre} if centre else {})
    whole = {"global": fields, "captures": [capture], "annotations": []}
    return (json.dumps(whole, indent=2) + "\n").encode()


def read_metadata(path: str) -> Layout:
    try:
        whole = json.loads(Path(path).read_bytes())  # as bytes, it may have a byte-order mark
        fields = whole["global"]
        datatype = str(fields["core:datatype"])
        sections = [fields, *(whole.get("captures") or [])]
        unsupported = [key for key in _NON_CONFORMING if any(part.get(key) for part in sections)]
        for extension in fields.get("core:extensions") or []:
            # Before version 1 they were an object, whose keys are names.
            if isinstance(extension, dict) and extension.get("optional") is False:
                unsupported.append(f"the required extension {extension['name']!r}")
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(
            f"{path} is not SigMF metadata ({type(error).__name__}: {error})"
        ) from error
    if not _DATATYPE.fullmatch(datatype):
        raise ValueError(f"{path}: core:datatype is {datatype!r}, not one like 'cf32_le'")
    if (channels := fields.get("core:num_channels", 1)) != 1:
        raise ValueError(f"{path}: core:num_channels is {channels!r}, but must be the number 1")
    if unsupported:
        raise ValueError(f"{path}: {unsupported[0]} is not supported")
    kind, (bits, _, order) = datatype[1], datatype[2:].partition("_")
    keys = ("core:sample_rate", "sdrangel:sample_rate")
    rates = {rate for part in sections for key in keys if (rate := _number(path, part, key))}
    if len(rates) > 1:
        raise ValueError(f"{path}: the sample rate changes, from {min(rates):g} to {max(rates):g}")
    recorder = str(fields.get("core:recorder", ""))
    from_sdrangel = recorder == "SDRangel" or "sdrangel:rx_bits" in fields
    return Layout(
        np.dtype(f"{'>' if order == 'be' else '<'}{kind}{int(bits) // 8}"),
        sample_rate=rates.pop() if rates else None,
        tunings=_tunings(path, sections),
        real=datatype[0] == "r",
        bits=24 if from_sdrangel and datatype.startswith("ci32") else None,
        recorder=recorder,
    )


def _tunings(path: str, sections: list[dict[str, Any]]) -> tuple[tuple[int, float | None], ...]:
    tunings: dict[int, float | None] = {0: None}
    for section in sections:
        last, centre = next(reversed(tunings.items()))
        if (frequency := _number(path, section, "core:frequency")) not in (None, centre):
            start = int(_number(path, section, "core:sample_start") or 0)
            if start < last or (start == last and centre):
                raise ValueError(f"{path}: core:sample_start must rise from capture to capture")
            tunings[start] = frequency
    return tuple(tunings.items())


def _number(path: str, section: dict[str, Any], key: str) -> float | None:
    """Recorders write 0 or less for unknown."""
    if (value := section.get(key)) is None:
        return None
    try:
        number = float(str(value))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{path}: {key} is {value!r}, but must be a number such as 2.4e6")
    return number if number > 0 else None
