"""The real window under Xvfb: in the standalone app, and in a VST3 host."""

import math
import os
import subprocess
import sys
from pathlib import Path

from screen import BRASS, PANIC, wait_for
from Xlib import X, display, protocol

# Places in the window at its first size.
METER = (955, 15, 1095, 40)
BOWL = (560, 297)
PRESETS, CLOSE_SHEET = (285, 27), (227, 587)
PARTIALS = (900, 280, 1140, 530)


def test_the_standalone_plays_under_the_mouse(screen):
    def meter():
        return screen.count(BRASS, METER)

    command = [os.environ["RIMSONG_STANDALONE"], "--backend", "dummy"]
    app = subprocess.Popen(command, env=screen.env)
    try:
        wait_for(lambda: screen.count(BRASS) > 100, "the window")
        assert meter() == 0

        screen.click(BOWL[0], BOWL[1] - 150)
        wait_for(lambda: meter() > 200, "a strike on the meter")
        screen.click(*PANIC)
        wait_for(lambda: meter() == 0, "silence")

        screen.xdotool("mousemove", BOWL[0], BOWL[1] - 150, "sleep", 0.3, "mousedown", 1)
        for step in range(1, 80):
            x, y = 150 * math.sin(step / 8), -150 * math.cos(step / 8)
            screen.xdotool("mousemove", round(BOWL[0] + x), round(BOWL[1] + y), "sleep", 0.03)
        assert meter() > 400, "rubbing did not move the meter"
        screen.xdotool("mouseup", 1)
        screen.click(*PANIC)
        wait_for(lambda: meter() == 0, "silence")

        before = screen.picture(PARTIALS)
        screen.click(*PRESETS)
        screen.click(500, 232)
        screen.click(*CLOSE_SHEET)
        wait_for(lambda: screen.count(BRASS) > 100, "the browser to close")
        assert (screen.picture(PARTIALS) != before).any(), "the preset brought no new body"
        assert app.poll() is None
    finally:
        app.kill()
        app.wait()


def close_windows(screen):
    """Asks each window to close, as a window manager would."""
    connection = display.Display(screen.name)
    data = (32, [connection.intern_atom("WM_DELETE_WINDOW"), X.CurrentTime, 0, 0, 0])
    for window in connection.screen().root.query_tree().children:
        kind = connection.intern_atom("WM_PROTOCOLS")
        if window.get_attributes().map_state == X.IsViewable:
            window.send_event(
                protocol.event.ClientMessage(window=window, client_type=kind, data=data)
            )
    connection.sync()
    connection.close()


def test_the_editor_opens_and_closes_20_times_in_a_host(screen):
    script = Path(__file__).with_name("open_editor.py")
    command = [sys.executable, "-B", script, "20"]
    host = subprocess.Popen(command, env=screen.env, stdout=subprocess.PIPE, text=True)
    os.set_blocking(host.stdout.fileno(), False)
    try:
        for _ in range(20):
            wait_for(lambda: screen.count(BRASS) > 100, "the editor to draw")
            close_windows(screen)
            wait_for(lambda: "closed" in host.stdout.readline(), "the editor to close")
        assert host.wait(30) == 0
    finally:
        host.kill()
        host.wait()
