# SPDX-License-Identifier: GPL-3.0-or-later
"""What the sources and sinks share."""

import contextlib
import sys

from gnuradio import gr

SAMPLES = gr.io_signature(1, 1, gr.sizeof_gr_complex)
NOTHING = gr.io_signature(0, 0, 0)


class End:
    """Where a flowgraph meets the world. GNU Radio would only log a failure there."""

    error: OSError | None = None

    def check(self, ended: bool) -> None:
        """Raises what has gone wrong. `ended` says that the flowgraph has ended by itself."""
        if self.error:
            raise self.error


def widen_output(block: gr.basic_block) -> None:
    """So that threads switch less often, and a radio survives a short delay."""
    block.set_log_level("error")  # or GNU Radio prints the next call
    block.set_min_output_buffer(1 << 18)


def say(text: str, end: str = "\n") -> None:
    """On standard error, which never stops a run."""
    with contextlib.suppress(OSError):
        print(text, end=end, file=sys.stderr, flush=True)
