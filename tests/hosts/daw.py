"""One Rimsong VST3 in DawDreamer, and the measurements the checks share."""

import os
from pathlib import Path

import dawdreamer
import numpy as np

RATE = 48_000
RELEASE = Path(os.environ["RIMSONG_BUNDLES"]) / "Rimsong.vst3"
DEBUG = Path(os.environ["RIMSONG_DEBUG_BUNDLES"]) / "Rimsong.vst3"


class Daw:
    def __init__(self, bundle=RELEASE, block=128):
        self.engine = dawdreamer.RenderEngine(RATE, block)
        self.plugin = self.engine.make_plugin_processor("rimsong", str(bundle))

    def index(self, name):
        count = self.plugin.get_plugin_parameter_size()
        return next(i for i in range(count) if self.plugin.get_parameter_name(i) == name)

    def set(self, name, normalised):
        self.plugin.set_parameter(self.index(name), normalised)

    def play(self, folder, *events):
        """Loads (seconds, status, data...) events through a MIDI file."""
        track, last = b"", 0
        for seconds, *message in events:
            tick = round(seconds * 960)
            delta, last = tick - last, tick
            track += bytes([0x80 | delta >> 7, delta & 127, *message])
        track += b"\x00\xff\x2f\x00"
        path = folder / "song.mid"
        header = b"MThd\0\0\0\6\0\0\0\1\x01\xe0MTrk" + len(track).to_bytes(4, "big")
        path.write_bytes(header + track)
        self.plugin.load_midi(str(path), all_events=True)

    def render(self, seconds, side_chain=None):
        source = np.zeros((2, int(seconds * RATE))) if side_chain is None else side_chain
        playback = self.engine.make_playback_processor("in", source.astype(np.float32))
        self.engine.load_graph([(playback, []), (self.plugin, ["in"])])
        self.engine.render(seconds)
        audio = self.engine.get_audio()
        assert audio.shape[0] == 2 and np.isfinite(audio).all()
        return audio


def part(audio, start, end):
    return audio[:, int(start * RATE) : int(end * RATE)]


def level(audio, start, end):
    """The RMS of both channels in dBFS."""
    return 10 * np.log10(np.mean(part(audio, start, end) ** 2) + 1e-30)


def spectrum(audio, start, end):
    samples = part(audio, start, end)
    size = 8 * samples.shape[1]
    power = np.abs(np.fft.rfft(samples * np.hanning(samples.shape[1]) ** 2, size)) ** 2
    return np.fft.rfftfreq(size, 1 / RATE), power.sum(axis=0)


def hertz(key):
    return 440 * 2 ** ((key - 69) / 12)


def cents_from(key, audio, start, end):
    """How far the centre of the strongest cluster lies from the key."""
    frequency, power = spectrum(audio, start, end)
    near = np.abs(frequency - frequency[power.argmax()]) < 15
    return 1200 * np.log2(np.average(frequency[near], weights=power[near]) / hertz(key))


def off_note(key, audio, start, end):
    """The share of the power that is not at the key's pitch, in dB. Chatter raises it."""
    frequency, power = spectrum(audio, start, end)
    return 10 * np.log10(power[np.abs(frequency - hertz(key)) > 20].sum() / power.sum())
