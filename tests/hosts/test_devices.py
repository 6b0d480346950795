"""The standalone's devices, and a desktop that lacks something: room, or OpenGL."""

import os
import subprocess

import numpy as np
import pytest
from embedding import Host
from screen import BRASS, Screen, wait_for
from sound_servers import Jack, Pulse, strongest_hertz
from test_standalone import DRONE, App

# The bottom bar's menu, its first choice of output, and the colour of its title with no sound.
DEVICES, MENU_TITLE, RED = (1050, 744), (1005, 732, 1090, 756), (236, 124, 100)
USUAL_OUTPUT = (900, 280)


@pytest.fixture
def closing():
    things = []
    yield lambda thing: things.append(thing) or thing
    for thing in reversed(things):
        thing.close()


def says_no_sound(screen):
    return screen.count(RED, MENU_TITLE) > 10


def test_under_jack_it_takes_the_servers_rate_and_the_chosen_midi_port(screen, tmp_path, closing):
    jack = closing(Jack(screen.env, rate=44100))
    app = closing(App(screen, tmp_path, "--midi-input", "test:keys", backend="jack"))
    jack.connect()
    jack.midi.append((0x90, 69, 100))
    wait_for(lambda: app.meter() > 150, "the key to sound")
    start = len(jack.output())
    wait_for(lambda: len(jack.output()) > start + 4 * 44100, "four seconds")
    assert strongest_hertz(jack.output()[start:], 44100) == pytest.approx(440, abs=3)
    assert not says_no_sound(screen)
    # A server would wait over a minute for a client that had been killed.
    jack.close()


def test_a_lost_server_is_reported_and_an_output_can_be_chosen_again(screen, tmp_path, closing):
    jack = closing(Jack(screen.env))
    app = closing(App(screen, tmp_path, backend="jack"))
    assert not says_no_sound(screen)
    jack.close()
    wait_for(lambda: says_no_sound(screen), "the loss to show")
    jack = closing(Jack(screen.env, name=screen.env["JACK_DEFAULT_SERVER"]))
    screen.click(*DEVICES)
    screen.click(*USUAL_OUTPUT)
    wait_for(lambda: screen.count(BRASS) == 0, "the window to close")
    wait_for(lambda: screen.count(BRASS) > 100, "the window to open again")
    jack.connect()
    screen.click(*DRONE)
    wait_for(lambda: np.abs(jack.output()).max() > 0.01, "sound from the new server")
    assert not says_no_sound(screen) and app.process.poll() is None
    jack.close()


def test_a_missing_output_is_named_and_the_usual_one_plays_until_it_is_lost(
    screen, tmp_path, closing, capfd
):
    pulse = closing(Pulse(screen.env, tmp_path))
    screen.env["JACK_DEFAULT_SERVER"] = "rimsong-none"
    # A long period, since a dropout can stop this output: see docs/hosts.md.
    flags = ["--output-device", "Gone", "--input-device", "Microphone", "--period-size", "8192"]
    app = closing(App(screen, tmp_path, *flags, backend="auto"))
    wait_for(lambda: screen.count(RED, (0, 730, 800, 760)) > 50, "the message")
    assert '"Gone" could not be opened: it is not connected' in capfd.readouterr().err
    screen.click(*DRONE)
    wait_for(lambda: np.abs(pulse.record(1)).max() > 0.01, "sound")
    wait_for(lambda: app.saved("devices", "microphone") == "Microphone", "the microphone")
    wait_for(lambda: not says_no_sound(screen), "the menu to read Devices")
    pulse.close()
    wait_for(lambda: says_no_sound(screen), "the loss to show")
    assert app.process.poll() is None


@pytest.mark.parametrize("ending", ["clap", "vst3"])
def test_the_editor_leaves_room_for_the_task_bar_and_its_frame(screen, tmp_path, ending):
    screen.set_dpi(144)
    screen.set_work_area(1920, 1008)
    host = Host(screen, tmp_path / "host.log", ending)
    try:
        _, height = host.open()
        assert 860 < height <= 1008 - 96 and host.editor_size()[1] == height
    finally:
        host.kill()


@pytest.fixture
def no_opengl(tmp_path):
    """A screen with no OpenGL, and the file to which its message dialogs are written."""
    screen, dialog = Screen(tmp_path, "-extension", "GLX"), tmp_path / "bin" / "zenity"
    dialog.parent.mkdir()
    dialog.write_text(f'#!/bin/sh\necho "$@" >> "{tmp_path}/told"\n')
    dialog.chmod(0o755)
    (tmp_path / "told").touch()
    screen.env["PATH"] = f"{dialog.parent}:{screen.env['PATH']}"
    screen.env["__EGL_VENDOR_LIBRARY_FILENAMES"] = str(tmp_path / "none.json")
    yield screen, tmp_path / "told"
    screen.close()


def test_with_no_opengl_the_standalone_says_why_and_ends(no_opengl):
    screen, told = no_opengl
    command = [os.environ["RIMSONG_STANDALONE"], "--backend", "dummy"]
    assert subprocess.run(command, env=screen.env, timeout=30).returncode == 1
    assert "OpenGL 3.2" in told.read_text()


@pytest.mark.parametrize("ending", ["clap", "vst3"])
def test_with_no_opengl_the_plugin_says_why_once_and_plays_on(no_opengl, tmp_path, ending):
    screen, told = no_opengl
    host = Host(screen, tmp_path / "host.log", ending)
    try:
        for _ in range(2):
            host.send("open None")
            host.until("refused")
        wait_for(lambda: "DAW's own controls" in told.read_text(), "the dialog")
        host.send("play")
        host.until("sound")
        host.end()
        assert told.read_text().count("OpenGL 3.2") == 1
    finally:
        host.kill()
