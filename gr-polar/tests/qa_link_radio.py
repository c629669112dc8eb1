# SPDX-License-Identifier: GPL-3.0-or-later
"""The link on radios and sound cards. gr-soapy and gr-audio run; the drivers are stand-ins."""

import os
import re
import unittest
import wave
from pathlib import Path
from unittest import mock

import numpy as np
from gnuradio.polar import air
from link.harness import (
    PAYLOAD,
    RELEASE,
    LinkTest,
    install_mock_radio,
    resampled,
    run_example,
    save,
    shifted,
)

RADIO = "--frequency 433.92e6 --device driver=polarmock,path=air"
TUNING = {"frequency 433920000", "rate 2000000"}


class Radios(LinkTest):
    setUpClass = install_mock_radio

    def setUp(self):
        super().setUp()
        self.data = self.make_file(4 * PAYLOAD)

    def settings(self):
        return set(Path("air.log").read_text().splitlines())

    def on_the_air(self, options=""):
        """Puts the file where the stand-in receives it, between stretches of noise."""
        clean = np.pad(self.sent_samples(options), 20_000) / 2
        save("air", heard := clean + self.noise(len(clean), snr=20))
        return heard

    def receive(self, options, expect=0):
        report = self.link(f"receive received --seconds 60 {RADIO}{options}", expect)
        if expect == 0:
            self.assert_delivered()
        return report

    def test_send_and_receive(self):
        report = self.link(f"send sent {RADIO} --transmit")
        self.assertEqual(report, "radio: 433.92 MHz, 2 MS/s, gain -10 dB (-10 to 60)\n")
        self.assertEqual(self.settings(), {*TUNING, "gain -10", "send CF32"})
        for option, gain in {
            "": ["automatic true"],
            " --radio-gain 20": ["automatic false", "gain 20"],
        }.items():
            self.assertIn("gain 20 dB" if option else "gain automatic", self.receive(option))
            self.assertEqual(self.settings(), {*TUNING, *gain, "receive CF32"})

    def test_a_long_queue_is_on_the_air_before_the_end(self):
        """The queue holds the whole file, which takes longer than the silence that follows it."""
        self.make_file(8 * PAYLOAD)
        with mock.patch.object(air.radio, "STALL_SECONDS", 1):
            self.link(f"send sent {RADIO},queue=4.2e6 --sample-rate 1e5 --transmit")
        self.receive(" --sample-rate 1e5")

    def test_a_frequency_that_it_did_not_take_is_an_error_before_anything_is_sent(self):
        report = self.link(f"send sent {RADIO},stuck=2.4e9 --transmit", expect=2)
        self.assertIn("did not take 433920000 Hz: it is on 2400000000 Hz", report)
        self.assertFalse(Path("air").exists())
        self.assertIn("did not take", self.receive(",stuck=2.4e9", expect=2))

    def test_a_rate_above_the_master_clock(self):
        self.assertEqual(
            air.RadioSource("driver=polarmock,path=air,clock=16e6", 1e8, 20e6).sample_rate, 20e6
        )

    def test_a_receiver_with_few_rates(self):
        for habit, rate in {"step=1.2e6": 2.4e6, "rates=2.5e6:2.5e6/1e7:1e7": 2.5e6}.items():
            save("air", self.on_the_air(f"--recording-rate {rate} --offset 600e3") + 0.5)
            self.receive(f",{habit} --offset 600e3 --sample-rate 2e6")
        report = self.receive(f",{habit} --seconds 1", expect=1)
        advice = report.partition("try --offset ")[2].split()[0]
        self.assertAlmostEqual(float(advice), 600e3, delta=5e3)

    def test_a_transmitter_that_rounds_its_rate_and_leaks(self):
        options = "--symbol-rate 10e3 --offset 100e3 --sample-rate 1e6"
        self.link(f"send sent {RADIO},rates=1e6:2e7,step=1.1e6,leak=1 {options} --transmit")
        self.assertIn("rate 1100000", self.settings())
        self.receive(f",rates=1.1e6:1.1e6 {options}")

    def test_a_receiver_without_automatic_gain(self):
        self.on_the_air()
        self.assertIn("gain 25 dB (-10 to 60)", self.receive(",manual=1"))
        self.assertIn("silence", self.receive(",manual=1 --radio-gain -10 --seconds 0.5", expect=1))

    def test_the_analogue_filter_is_set(self):
        self.on_the_air()
        self.assertIn("bandwidth 2.5 MHz", self.receive(",filter=1"))

    def test_it_searches_50_ppm_at_any_symbol_rate(self):
        self.make_file(50)
        for sign in (-1, 1):
            clean = np.pad(self.sent_samples("--symbol-rate 1e3 --recording-rate 2e5"), 50_000)
            save("air", shifted(clean, sign * 21_690 / 2e5) + self.noise(len(clean), snr=-5))
            report = self.receive(" --symbol-rate 1e3 --sample-rate 2e5")
            self.assertAlmostEqual(
                int(re.findall(r"offset (\S+) Hz", report)[-1]), sign * 21_690, delta=9
            )

    @mock.patch.object(air.radio, "STALL_SECONDS", 0.5)
    def test_a_radio_that_fails_ends_the_command_and_what_arrived_is_kept(self):
        samples = 20_000 + (len(self.on_the_air()) - 40_000) * 9 // 16
        for habit in ("fail", "mute"):
            report = self.receive(f",{habit}={samples}", expect=2)
            self.assertRegex(report, "(?s)received 2 of 4.*the radio gives no more samples")
            self.assertEqual(Path("received").read_bytes(), self.data[:1000] + bytes(1000))
            os.remove("received")
        report = self.link(f"send sent {RADIO},fail=1e5 --transmit", expect=2)
        self.assertIn("the radio takes no more samples", report)

    def test_a_driver_that_never_returns(self):
        _, errors = self.shell(f"polar_link receive received {RADIO},hang=1e5", expect=2)
        self.assertIn("the radio gives no more samples", errors)

    def test_a_line_shows_how_it_goes(self):
        self.make_file(40 * PAYLOAD)
        heard = self.on_the_air("--sample-rate 2e5 --offset 5e3")[20_000:]
        save("air", 3 * heard[: len(heard) // 10])
        report = self.receive(",paced=1,repeat=1 --sample-rate 2e5 --seconds 2.6", expect=1)
        line = (
            r"level (\S+) dB, clipped (\S+)%, offset (\S+) Hz, SNR (\S+) dB, good (\d+), lost \d+"
        )
        level, clipped, offset, snr, good = map(float, re.findall(line, report)[-1])
        self.assertAlmostEqual(level, 10 * np.log10(9 * (0.25**2 + 0.01)), delta=1)
        self.assertAlmostEqual(clipped, 100 * np.mean(abs(3 * heard.view("f4")) > 0.98), delta=1)
        self.assertAlmostEqual(offset, 5e3, delta=20)
        self.assertAlmostEqual(snr, 14, delta=1)
        self.assertGreater(good, 3)

    def test_transmitting_needs_the_option_and_a_frequency(self):
        for options, cause in {
            "--frequency 433.92e6": "transmit option",
            "--frequency 433.92e6 --t": "unrecognized",
            "--transmit": "needs --frequency",
            "--transmit --frequency 0": "above 0",
            "--transmit --frequency nan": "above 0",
        }.items():
            arguments = f"send sent --device driver=polarmock,path=air {options}"
            self.assertIn(cause, self.link(arguments, expect=2))
            self.assertEqual(os.listdir(), ["sent"], "the radio was opened")

    def test_what_the_radio_cannot_do_is_refused(self):
        for options, cause in {
            f"{RADIO} --frequency 433.92": "outside the radio's 1e+06 to 6e+09",
            f"{RADIO} --sample-rate 9e6": "sample rate",
            f"{RADIO} --radio-gain 99": "gain",
            f"{RADIO} --real": "not a radio",
            "--device driver=polarmock --frequency 433.92e6": "cannot open the radio",
        }.items():
            with self.subTest(options):
                self.assertIn(cause, self.link(f"send sent {options} --transmit", expect=2))
                self.assertFalse(Path("air").exists())
        self.assertIn("must be above 85", self.receive(" --symbol-rate 50", expect=2))

    def test_flowgraphs(self):
        """Between a radio that rounds its rate and has a queue, and one of few rates."""
        tuning = "--frequency 433.92M --offset 300k --device driver=polarmock,path=air"
        run_example("transmit", f"{tuning},step=2.5e6,queue=2.5e6 --input-file sent --transmit 1")
        run_example("receive", f"{tuning},rates=2.5e6:2.5e6/1e7:1e7 --output-file received")
        self.assert_delivered()
        os.remove("air.log")
        refusal = run_example("transmit", f"{tuning} --input-file sent", check=False)
        self.assertIn("transmit option", refusal.stderr)
        self.assertFalse(Path("air.log").exists())

    def test_flowgraphs_as_the_first_release_saved_them(self):
        tuning = "--frequency 433.92M --device driver=polarmock,path=air,step=2.5e6"
        run_example("transmit", f"{tuning} --input-file sent --transmit 1", drawings=RELEASE)
        run_example("receive", f"{tuning} --output-file received", drawings=RELEASE)
        self.assert_delivered()


class Audio(LinkTest):
    def through_a_voice_radio(self, snr, lower_sideband=False):
        """From a.wav: 300 to 2700 Hz, 70 Hz off tune, with noise in that band, at 44100."""
        with wave.open("a.wav") as file:
            self.assertEqual(file.getparams()[:3], (1, 2, 48000))
            sent = np.frombuffer(file.readframes(file.getnframes()), "<i2") / 2**15
        audio = np.pad(sent, (24000, 24000 + -len(sent) % 160))
        hertz = np.fft.fftfreq(len(audio), 1 / 48000)

        def in_band(values):
            return np.fft.ifft(np.fft.fft(values) * ((hertz > 300) & (hertz < 2700)))

        analytic = in_band(audio)
        if lower_sideband:
            analytic = shifted(analytic.conj(), 3000 / 48000)
        signal = in_band(shifted(analytic, 70 / 48000)).real
        noise = in_band(self.random.standard_normal(len(audio))).real
        noise *= np.sqrt(np.sum(signal**2) / len(sent) / np.mean(noise**2) / 10 ** (snr / 10))
        return resampled(signal + noise, 44100 / 48000).real

    def write_wav(self, audio, channels=1):
        with wave.open("b.wav", "wb") as file:
            file.setparams((channels, 2, 44100, 0, "NONE", ""))
            file.writeframes(
                np.repeat(audio / abs(audio).max() * 2e4, channels).astype("<i2").tobytes()
            )

    def test_a_voice_radio(self):
        self.make_file(3 * PAYLOAD)
        options = "--symbol-rate 1600 --offset 1500"
        self.link(f"send sent --recording a.wav --real --recording-rate 48000 {options}")
        self.link("send sent --recording a.wav --real")  # the same again, by the defaults
        for snr, lower_sideband, channels in (
            (10, False, 1),
            (2, False, 1),
            (10, True, 1),
            (10, False, 2),
        ):
            with self.subTest(snr=snr, lower_sideband=lower_sideband, channels=channels):
                self.write_wav(self.through_a_voice_radio(snr, lower_sideband), channels)
                self.link(f"receive received --recording b.wav {options}")
                self.assert_delivered()

    def test_mono_and_stereo_need_no_option(self):
        self.make_file(20)
        self.link("send sent --recording a.wav --real")
        for channels in (1, 2):
            self.write_wav(self.through_a_voice_radio(10), channels)
            self.link("receive received --recording b.wav")
            self.assert_delivered()

    def test_a_sound_card(self):
        """ALSA's own plug-in stands in for it: it plays into a file, and records from one."""
        self.make_file(20)
        Path("alsa").write_text(
            "pcm.speaker { type file; slave.pcm { type null }; file played }\n"
            "pcm.microphone { type file; slave.pcm { type null }; file /dev/null; infile played }\n"
        )
        alsa = "export ALSA_CONFIG_PATH=$PWD/alsa GR_CONF_AUDIO_AUDIO_MODULE=alsa;"
        _, errors = self.shell(f"{alsa} polar_link send sent --device audio=speaker")
        self.assertIn("sound card: speaker, 48000 samples a second", errors)
        self.shell(f"{alsa} polar_link receive received --device audio=microphone --seconds 60")
        self.assert_delivered()
        _, errors = self.shell(f"{alsa} polar_link send sent --device audio", expect=2)
        self.assertIn("cannot open the sound card 'default'", errors)


if __name__ == "__main__":
    unittest.main()
