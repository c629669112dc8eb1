# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole radio link for a file. The `polar_link` command and the example flowgraphs use it.

FileSender → polar.burst_encoder → air → polar.burst_decoder → FileReceiver

With a code of your own choice, in bare bursts:

FileSource → polar.encoder → Modulator → air → Demodulator → polar.decoder → FileSink
"""

from ..air import RadioSink, RadioSource, RecordingSink, RecordingSource
from .bare import Demodulator, FileSink, FileSource, Modulator
from .channel import Channel
from .files import FileReceiver, FileSender

__all__ = [
    "Channel",
    "Demodulator",
    "FileReceiver",
    "FileSender",
    "FileSink",
    "FileSource",
    "Modulator",
    "RadioSink",
    "RadioSource",
    "RecordingSink",
    "RecordingSource",
]
