"""Listen and Record in the real window. These are debug builds, which abort if the audio thread allocates."""

import os
import struct
import time
import tomllib
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from embedding import Host
from screen import BRASS, wait_for
from sound_servers import RATE, Jack, Pulse
from test_editor import MIDDLE_C
from test_standalone import CAPTURE, OPEN_RECORDING, App

LISTEN = (370, 108)
RECORD_IN_HOST, RECORD_IN_APP = (1055, 744), (975, 744)
# The hertz, amplitude on the left and right, and decay rate of each line. The first two beat.
LINES = [(311, 0.2, 0.1, 1.6), (313.5, 0.08, 0.15, 1.6), (866, 0.1, 0.1, 2), (1610, 0.05, 0.04, 3)]


def bowl():
    """A strike in a room with some hiss."""
    since = np.maximum(np.arange(7 * RATE) / RATE - 1.5, 0)[:, None]
    sound = np.random.default_rng(1).normal(0, 1e-4, (len(since), 2))
    for hertz, left, right, decay in LINES:
        sound += [left, right] * np.exp(-decay * since) * np.sin(2 * np.pi * hertz * since)
    return sound.astype("<f4")


def write_wav(path, sound):
    form = struct.pack("<IHHIIHH", 16, 3, 2, RATE, 8 * RATE, 8, 32)
    rest = b"WAVEfmt " + form + b"data" + struct.pack("<I", sound.nbytes) + sound.tobytes()
    path.write_bytes(b"RIFF" + struct.pack("<I", len(rest)) + rest)
    return path


def read_take(home):
    """As many samples as the take's header says that it has."""
    (path,) = (home / "rimsong" / "takes").iterdir()
    data = path.read_bytes().split(b"data", 1)[1]
    return np.frombuffer(data, "<f4", struct.unpack_from("<I", data)[0] // 4, 4).reshape(-1, 2)


def assert_is_part_of(output, take):
    start, own = np.flatnonzero(output[:, 0])[0], np.flatnonzero(take[:, 0])[0]
    assert len(take) - own > RATE and np.abs(take).max() > 0.01
    assert np.array_equal(take, output[start - own :][: len(take)])


def captured(fields, name):
    def body():
        text = fields("body") or ""
        return f'name = "{name}"' in text and tomllib.loads(text)

    return wait_for(body, name, interval=0.3)


def assert_is_the_files_body(screen, fields, path):
    heard = captured(fields, "Heard 1")
    screen.click(*OPEN_RECORDING)
    wait_for(lambda: screen.count(BRASS) < 100, "the sheet")
    screen.xdotool("sleep", 0.5, "type", "--delay", 20, path)
    screen.xdotool("sleep", 0.3, "key", "Return")
    opened = captured(fields, path.stem)
    assert len(heard["mode"]) == len(opened["mode"]) == 3
    for own, files in zip(heard["mode"], opened["mode"], strict=True):
        assert own["frequency"] == pytest.approx(files["frequency"], abs=0.02)
        assert own["damping"] == pytest.approx(files["damping"], rel=0.02)


@pytest.fixture
def host(screen, tmp_path):
    bundle = Path(os.environ["RIMSONG_DEBUG_BUNDLES"]) / "Rimsong.clap"
    host = Host(screen, tmp_path / "host.log", "clap", bundle)
    host.open()
    yield host
    host.kill()


def output_of(host, home):
    host.send(f"output {home / 'output'}")
    host.until("written")
    return np.fromfile(home / "output", "<f4").reshape(-1, 2)


def test_listen_hears_a_hosts_side_chain_in_silence(screen, host, tmp_path):
    path = write_wav(tmp_path / "bowl.wav", bowl())
    for place in [CAPTURE, LISTEN]:
        screen.click(*place)
    host.send(f"feed {path}")
    host.until("dirty")
    assert not output_of(host, tmp_path).any()
    screen.click(*MIDDLE_C)
    host.until("sound")
    assert_is_the_files_body(screen, lambda key: host.state()["fields"][key], path)


def test_a_take_is_the_hosts_output_and_goes_on_with_the_window_closed(screen, host, tmp_path):
    for place in [RECORD_IN_HOST, MIDDLE_C, MIDDLE_C]:
        screen.click(*place)
    host.close()
    time.sleep(1)
    host.open()
    screen.click(*RECORD_IN_HOST)
    time.sleep(1)
    assert_is_part_of(output_of(host, tmp_path), read_take(tmp_path))


def test_under_jack_listen_hears_the_input_and_a_take_outlives_a_crash(screen, tmp_path):
    with closing(Jack(screen.env)) as jack, closing(App(screen, tmp_path, backend="jack")) as app:
        jack.connect()
        for place in [CAPTURE, LISTEN]:
            screen.click(*place)
        jack.play(bowl())
        path = write_wav(tmp_path / "bowl.wav", bowl())
        assert_is_the_files_body(screen, lambda key: app.saved("fields", key), path)
        assert not jack.output().any()
        for place in [RECORD_IN_APP, MIDDLE_C]:
            screen.click(*place)
        wait_for(lambda: np.count_nonzero(jack.output()[:, 0]) > 2.5 * RATE, "the ring")
        app.kill()
        assert_is_part_of(jack.output(), read_take(tmp_path))


def test_listen_hears_the_systems_microphone(screen, tmp_path):
    with (
        closing(Pulse(screen.env, tmp_path)) as pulse,
        closing(App(screen, tmp_path)) as app,
    ):
        for place in [CAPTURE, LISTEN]:
            screen.click(*place)
        time.sleep(1)
        pulse.play(bowl())
        path = write_wav(tmp_path / "bowl.wav", bowl())
        assert_is_the_files_body(screen, lambda key: app.saved("fields", key), path)
