"""The standalone app under Xvfb, with a real mouse and real keys."""

import json
import math
import os
import re
import subprocess
import wave

import numpy as np
import pytest
from screen import BRASS, PANIC, wait_for

# Places in the window at its first size.
METER = (990, 15, 1100, 40)
RIM, RADII = (741, 255), (175, 82)
PRESETS, NEXT_PRESET, LOCK, UNDO = (250, 27), (355, 27), (384, 27), (477, 27)
CAPTURE, OPEN_RECORDING, DECAY_VALUE = (655, 76), (480, 108), (371, 651)
CAPTURE_A_SET, FROM_ONE_TAKE = (1088, 108), (1020, 169)
SET, ARRANGE, ON_WHITE_KEYS = (716, 76), (588, 108), (600, 168)
BODIES, FIRST_BODY, DRONE = (980, 76), (960, 136), (1025, 616)
ABOUT, OPEN_MANUAL = (1118, 744), (410, 130)
# Keys of the keyboard, and the height of the strip of zones above them.
KEYS, ZONES = {62: 636, 72: 785}, 686


class App:
    def __init__(self, screen, home, *flags, backend="dummy"):
        self.screen, self.session = screen, home / "rimsong" / "standalone.json"
        self.flags = ["--backend", backend, *flags]
        self.start()

    def start(self):
        command = [os.environ["RIMSONG_STANDALONE"], *self.flags]
        self.process = subprocess.Popen(command, env=self.screen.env)
        wait_for(lambda: self.screen.count(BRASS) > 100, "the window")

    def kill(self):
        self.close()
        wait_for(lambda: self.screen.count(BRASS) == 0, "the window to go")

    def close(self):
        self.process.kill()
        self.process.wait()

    def meter(self):
        return self.screen.count(BRASS, METER)

    def saved(self, kind, key):
        return self.session.exists() and json.loads(self.session.read_text())[kind][key]

    def type(self, text):
        self.screen.xdotool("sleep", 0.5, "type", "--delay", 20, text)
        self.screen.xdotool("sleep", 0.3, "key", "Return", "sleep", 0.3)


@pytest.fixture
def app(screen, tmp_path):
    app = App(screen, tmp_path)
    yield app
    assert app.process.poll() is None
    app.kill()


def test_it_plays_under_the_mouse_and_from_the_letters(screen, app):
    def stop():
        screen.click(*PANIC)
        wait_for(lambda: app.meter() == 0, "silence")

    assert app.meter() == 0
    screen.click(RIM[0], RIM[1] - RADII[1])
    wait_for(lambda: app.meter() > 150, "a strike on the meter")
    stop()

    screen.xdotool("mousemove", RIM[0], RIM[1] - RADII[1], "sleep", 0.3, "mousedown", 1)
    for step in range(1, 80):
        x, y = RADII[0] * math.sin(step / 8), -RADII[1] * math.cos(step / 8)
        screen.xdotool("mousemove", round(RIM[0] + x), round(RIM[1] + y), "sleep", 0.03)
    assert app.meter() > 300, "rubbing did not move the meter"
    screen.xdotool("mouseup", 1)
    stop()

    screen.xdotool("keydown", "g")
    wait_for(lambda: app.meter() > 300, "a letter to sound")
    screen.xdotool("keyup", "g")
    stop()


def test_a_typed_value_replaces_the_old_and_outlives_a_crash(screen, app):
    screen.click(*DECAY_VALUE)
    app.type("2")
    wait_for(lambda: app.saved("values", "decay") == pytest.approx(2, 1e-4), "the typed value")
    app.kill()
    app.start()
    screen.click(*PRESETS)
    screen.xdotool("key", "Escape")
    screen.click(57, 503)
    app.type("7")
    wait_for(lambda: app.saved("values", "force") == 7, "another value")
    assert app.saved("values", "decay") == pytest.approx(2, 1e-4)


def test_a_capture_comes_back_after_a_preset_step_and_after_a_restart(screen, app, tmp_path):
    time = np.arange(64000) / 16000
    with wave.open(str(tmp_path / "mine.wav"), "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        file.writeframes((9000 * np.exp(-time) * np.sin(2500 * time)).astype("<i2").tobytes())
    screen.click(*CAPTURE)
    screen.click(*OPEN_RECORDING)
    # With no file dialog here, a sheet asks for the path and dims the rest.
    wait_for(lambda: screen.count(BRASS) < 100, "the sheet")
    app.type(tmp_path / "mine.wav")
    wait_for(lambda: 'name = "mine"' in (app.saved("fields", "body") or ""), "the capture")
    captured = app.saved("fields", "body")
    for undo in [lambda: screen.click(*UNDO), lambda: screen.xdotool("key", "ctrl+z")]:
        screen.click(*LOCK)
        screen.click(*NEXT_PRESET)
        wait_for(lambda: app.saved("fields", "body") != captured, "another body")
        undo()
        wait_for(lambda: app.saved("fields", "body") == captured, "the capture to come back")
    screen.click(*NEXT_PRESET)
    wait_for(lambda: app.saved("fields", "preset") != "Init", "another preset")
    assert app.saved("fields", "body") == captured
    screen.click(*LOCK)
    screen.click(*NEXT_PRESET)
    wait_for(lambda: app.saved("fields", "body") != captured, "another body")
    app.kill()
    app.start()
    for place in [BODIES, FIRST_BODY]:
        screen.click(*place)
    wait_for(lambda: app.saved("fields", "body") == captured, "the recent capture")


def test_a_name_typed_straight_after_a_tap_is_searched_for_and_plays_nothing(screen, app):
    for name in ["MPE Lead", "Felt Mallet"]:
        screen.xdotool("mousemove", *PRESETS, "sleep", 0.3, "click", 1, "type", name)
        screen.xdotool("key", "Return")
        wait_for(lambda name=name: app.saved("fields", "preset") == name, name)
        assert app.meter() == 0


def test_chords_with_ctrl_play_nothing(screen, app):
    screen.click(*UNDO)
    screen.xdotool("key", "--delay", 0, *["ctrl+s", "ctrl+y", "ctrl+a"] * 10, "sleep", 0.5)
    assert app.meter() == 0


def test_it_reopens_in_silence(screen, app):
    screen.click(*DRONE)
    wait_for(lambda: app.meter() > 150 and app.saved("values", "drone"), "the drone")
    app.kill()
    app.start()
    screen.xdotool("sleep", 2)
    assert app.meter() == 0


def test_about_opens_the_manual(screen, app, tmp_path):
    browser, opened = tmp_path / "bin" / "xdg-open", tmp_path / "opened"
    browser.parent.mkdir()
    browser.write_text(f'#!/bin/sh\ncp "$1" "{opened}"\n')
    browser.chmod(0o755)
    screen.env["PATH"] = f"{browser.parent}:{screen.env['PATH']}"
    app.kill()
    app.start()
    for place in [ABOUT, OPEN_MANUAL]:
        screen.click(*place)
    wait_for(lambda: opened.exists() and "docs/recipes.html" in opened.read_text(), "the manual")


def test_a_take_becomes_a_set_that_is_arranged_dragged_and_played(screen, app, tmp_path):
    def roots():
        text = app.saved("fields", "body") or ""
        return [int(key) for key in re.findall(r"^key = (\d+)", text, re.MULTILINE)]

    time, take = np.arange(19 * 16000) / 16000, 0
    for turn, hertz in enumerate([392, 262, 330]):
        since = np.maximum(time - 0.5 - 6 * turn, 0)
        take += 9000 * np.exp(-0.5 * since) * np.sin(2 * np.pi * hertz * since)
    with wave.open(str(tmp_path / "take.wav"), "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        file.writeframes(take.astype("<i2").tobytes())
    for place in [CAPTURE, CAPTURE_A_SET, FROM_ONE_TAKE]:
        screen.click(*place)
    wait_for(lambda: screen.count(BRASS) < 100, "the sheet")
    app.type(tmp_path / "take.wav")
    wait_for(lambda: roots() == [60, 64, 67], "the set")
    for place in [SET, ARRANGE, ON_WHITE_KEYS]:
        screen.click(*place)
    wait_for(lambda: roots() == [60, 62, 64], "white keys")

    screen.xdotool("mousemove", KEYS[62], ZONES, "sleep", 0.3, "mousedown", 1)
    for x in np.linspace(KEYS[62], KEYS[72], 5).round().astype(int):
        screen.xdotool("sleep", 0.2, "mousemove", x, ZONES)
    screen.xdotool("sleep", 0.3, "mouseup", 1)
    wait_for(lambda: roots() == [60, 64, 72], "the body to move")
    assert app.meter() == 0
    screen.click(KEYS[72], 720)
    wait_for(lambda: app.meter() > 150, "its key to sound")
