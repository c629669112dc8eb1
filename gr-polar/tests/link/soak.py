# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the link with gaps, bursts of NaN and restarts. Fails if a wrong packet is delivered, if
the link stalls, or if memory grows."""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, polar
from gnuradio.polar import link
from gnuradio.polar.link import transfer

PAYLOAD = 500
RESTART_SECONDS = 5
ALLOWED_GROWTH_MB = 5


class Damage(gr.basic_block):
    """About every 200000 samples, drops some or turns them to NaN."""

    def __init__(self):
        super().__init__("damage", [np.complex64], [np.complex64])
        self.random = np.random.default_rng(1)
        self.events = {"pass": 0, "gap": 0, "NaN": 0}
        self.state, self.left = "pass", 100_000

    def general_work(self, inputs, outputs):
        state, count = self.state, min(len(inputs[0]), len(outputs[0]), self.left)
        outputs[0][:count] = np.nan if state == "NaN" else inputs[0][:count]
        self.consume_each(count)
        self.left -= count
        if not self.left:
            self.state = self.random.choice(["gap", "NaN"]) if state == "pass" else "pass"
            self.left = int(self.random.integers(1, 30_000 if state == "pass" else 400_000))
            self.events[self.state] += 1
        return 0 if state == "gap" else count


class CheckingSink(link.FileReceiver):
    """Compares every packet that the decoder gives, repeats too, with what was sent."""

    def __init__(self, data, path):
        super().__init__(path)
        self.packets = set(transfer.cut(data, PAYLOAD, passes=1))
        self.right = self.wrong = 0

    def add(self, packet):
        self.right += packet in self.packets
        self.wrong += packet not in self.packets
        return super().add(packet)


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def soak(options, sent, received):
    sent.write_bytes(data := np.random.default_rng(2).bytes(100 * PAYLOAD))
    damage, sink = Damage(), CheckingSink(data, str(received))
    chain = [link.FileSender(str(sent), passes=0), polar.burst_encoder()]
    chain += [blocks.throttle(gr.sizeof_gr_complex, options.sample_rate)]
    chain += [link.Channel(6, 0.3, 50), damage, polar.burst_decoder()]
    graph = gr.top_block()
    graph.connect(*chain)
    graph.msg_connect(chain[-1], "out", sink, "in")

    memory, stalls = [], 0
    for _ in range(max(8, round(options.seconds / RESTART_SECONDS))):
        before = sink.right
        graph.start()
        time.sleep(RESTART_SECONDS)
        memory.append(resident_mb())
        graph.stop()
        graph.wait()
        stalls += sink.right == before

    # The first quarter is the warm-up.
    quarters = [np.median(part) for part in np.array_split(memory, 4)]
    print(f"{len(memory)} starts, {damage.events['gap']} gaps, {damage.events['NaN']} NaN bursts")
    print(f"{sink.right} packets right, {sink.wrong} wrong; {stalls} starts delivered nothing")
    print("resident MB in each quarter of the run:", ", ".join(f"{mb:.1f}" for mb in quarters))
    grew = quarters[3] - quarters[1] > ALLOWED_GROWTH_MB
    return not (sink.wrong or stalls or grew) and received.read_bytes() == data


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--seconds", type=float, default=600, help="40 or more (%(default)s)")
parser.add_argument("--sample-rate", type=float, default=500e3, help="(%(default)s)")
with tempfile.TemporaryDirectory() as folder:
    passed = soak(parser.parse_args(), Path(folder, "sent"), Path(folder, "received"))
print("passed" if passed else "FAILED")
sys.exit(not passed)
