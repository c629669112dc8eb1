# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the cell scanner on blocks from py3gpp, on noise, and for speed: the figures of
docs/cells.md. Fails if it finds what was not sent, or too little of what was."""

import argparse
import os
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import py3gpp
from cells.signals import (
    Air,
    Block,
    grid,
    random_block,
    scan,
    share_found,
    share_found_by_four,
    share_of_pairs_found,
)
from link.harness import install_mock_radio


@cache
def outside_grid(block):
    mib = np.array([int(bit) for bit in f"{block.mib:024b}"])
    coded = py3gpp.nrBCH(mib, block.frame, block.half_frame, block.l_max, 0, block.cell)
    values = np.zeros(960, complex)
    values[py3gpp.nrPSSIndices()] = py3gpp.nrPSS(block.cell % 3)
    values[py3gpp.nrSSSIndices()] = py3gpp.nrSSS(block.cell)
    values[py3gpp.nrPBCHIndices(block.cell)] = py3gpp.nrPBCH(block.cell, block.index, coded)
    values[py3gpp.nrPBCHDMRSIndices(block.cell)] = py3gpp.nrPBCHDMRS(block.cell, block.pilot_index)
    values = values.reshape(4, 240)
    np.testing.assert_allclose(values, grid(block), atol=1e-6, err_msg="the tests' own generator")
    return values


def waveforms():
    """Modulated by py3gpp too, amid data, with the phases that a carrier's frequency gives."""
    random = np.random.default_rng(1)
    for spacing, rate, first in ((15, 15.36e6, 2), (15, 7.68e6, 8), (30, 30.72e6, 4)):
        carriers = 12 * (int(0.85 * rate / spacing / 12e3))
        slot = random.choice(np.exp(0.25j * np.pi * np.arange(1, 8, 2)), (carriers, 14))
        slot[36:276, first : first + 4] = outside_grid(block := random_block(random)).T
        samples, _ = py3gpp.nrOFDMModulate(
            grid=slot, scs=spacing, SampleRate=int(rate), CarrierFrequency=3498.27e6
        )
        (found,) = scan(samples.astype(np.complex64), rate)
        error = found["offset"] - (156 - carriers / 2) * spacing * 1e3
        print(f"py3gpp's waveform at {rate / 1e6} MS/s: offset wrong by {error:.0f} Hz")
        assert block.is_in([found]) and abs(error) < 100


def sensitivity():
    cases = [(-3, 0, 0.99), (-5, 0, 0.97), (-7, 0, 0.7), (3, 1, 0.9), (3, 2, 0.96), (3, 6, 0.99)]
    for rate, spacing in ((7.68e6, 15e3), (10e6, 30e3)):
        for snr, paths, least in cases:
            random = np.random.default_rng(2)
            share = share_found(random, 500, rate, spacing, snr, paths, outside_grid)
            print(f"{spacing / 1e3:g} kHz, {snr:+} dB, {paths} fading paths: {share:.1%}")
            assert share >= least
        for snr in (-3, 0, 20):
            random = np.random.default_rng(3)
            share = share_of_pairs_found(random, 96, rate, spacing, snr, outside_grid)
            print(f"{spacing / 1e3:g} kHz, two cells at {snr + 6:+} and {snr:+} dB: {share:.1%}")
            assert share >= 0.9 or snr < 0


def added():
    cases = [(-10, 0, 0, 0.95), (-10, 0, 20, 0.95), (-11, 0, 0, 0.8)]
    for rate, spacing in ((7.68e6, 15e3), (10e6, 30e3)):
        for snr, paths, ppm, least in cases:
            share = share_found_by_four(
                np.random.default_rng(7), 300, rate, spacing, snr, paths, ppm
            )
            case = f"{spacing / 1e3:g} kHz, {snr:+} dB, {paths} fading paths, {ppm} ppm"
            print(f"four blocks, {case}: {share:.1%}")
            assert share >= least


def polar_cells(name, arguments, pieces=()):
    """Returns how many blocks it found, what else it said, and its peak memory in MB.
    `pieces` are its standard input."""
    command = ["time", "-o", "usage", "-qf", "%e %U %S %M", "polar_cells", "--every-block"]
    with open("out", "w") as out, open("said", "w") as said:
        command += arguments.split()
        run = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=out, stderr=said)
    with run:
        run.stdin.writelines(pieces)
    said = Path("said").read_text()
    assert run.returncode in (0, 1), said
    seconds, user, system, kilobytes = map(float, Path("usage").read_text().split())
    count, memory = len(Path("out").read_text().splitlines()), kilobytes / 1e3
    print(f"{name}: {count} blocks in {seconds} s, {user + system:.1f} s of CPU, {memory:.0f} MB")
    return count, said, memory


def blocks_in_recording(name, rate, pieces):
    with open("air.cs8", "wb") as file:
        for piece in pieces:
            file.write((piece.view(np.float32) * (20 / piece.std())).round().astype("i1"))
    return polar_cells(name, f"--recording air.cs8 --sample-rate {rate}")[0]


def period(random, rate, spacing, beams):
    air = Air(random, rate, 0.02, spacing)
    for index in range(beams):
        air.add(outside_grid(Block(77, index=index, l_max=8)), (1 + 7 * index) / spacing, 100e3, 10)
    return air.samples


def speed():
    random = np.random.default_rng(4)
    pieces = [period(random, 30.72e6, 30e3, 1)]
    assert blocks_in_recording("20 ms at 30.72 MS/s", 30.72e6, pieces) == 1
    pieces = [Air(random, 184.32e6, 1e-3).samples]
    assert not blocks_in_recording("1 ms at 184.32 MS/s", 184.32e6, pieces)
    pieces = (Air(random, 7.68e6, 0.1).samples for _ in range(50))
    assert not blocks_in_recording("5 s of noise at 7.68 MS/s", 7.68e6, pieces)
    tuned = "--recording air.cs8 --sample-rate 7.68e6 --frequency 3.5e9"
    assert not polar_cells("the same at 3.5 GHz", tuned)[0]
    for spacing, beams in ((15e3, 1), (30e3, 8)):
        name = f"5 s at 7.68 MS/s, {spacing / 1e3:g} kHz, {beams} blocks every 20 ms"
        pieces = (period(random, 7.68e6, spacing, beams) for _ in range(250))
        assert blocks_in_recording(name, 7.68e6, pieces) == 250 * beams


def radio():
    """A stand-in that delivers in real time. Memory must not grow while samples are skipped."""
    install_mock_radio()
    random, memory = np.random.default_rng(6), []
    device = "--device driver=polarmock,path=air,rates=1e6:7e7,repeat=1,paced=1 --frequency 3.5e9"
    for rate, seconds in ((7.68e6, 20), (30.72e6, 5), (30.72e6, 20)):
        period(random, rate, 30e3, 8).tofile("air")
        count, said, megabytes = polar_cells(
            f"{seconds} s of a radio at {rate / 1e6} MS/s, 8 blocks every 20 ms",
            f"{device} --sample-rate {rate} --seconds {seconds}",
        )
        print("   ", *said.splitlines()[-1:] or ["skipped nothing"])
        assert count
        memory.append(megabytes)
    assert memory[2] < 1.2 * memory[1]


def noise():
    random = np.random.default_rng(5)
    pieces = (Air(random, 4.8e6, 0.1).samples for _ in range(6000))
    source = "--recording - --sample-rate 4.8e6"  # the lowest that has both spacings
    assert not polar_cells("ten minutes of noise at 4.8 MS/s", source, pieces)[0]


parts = {part.__name__: part for part in (waveforms, sensitivity, added, speed, radio, noise)}
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
sys.stdout.reconfigure(line_buffering=True)
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    for name in parser.parse_args().only:
        parts[name]()
print("passed")
