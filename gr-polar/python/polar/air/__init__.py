# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings, radios and sound cards, and the front ends between them and a modem.

source → FrontEnd: cleaner → tuner → resampler → a receiver
a modem → TransmitFrontEnd: resampler → tuner → sink
"""

from .front_end import FrontEnd, TransmitFrontEnd, open_sink, open_source
from .radio import AudioSink, AudioSource, RadioSink, RadioSource
from .recording import RecordingSink, RecordingSource

__all__ = [
    "AudioSink",
    "AudioSource",
    "FrontEnd",
    "RadioSink",
    "RadioSource",
    "RecordingSink",
    "RecordingSource",
    "TransmitFrontEnd",
    "open_sink",
    "open_source",
]
