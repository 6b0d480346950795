"""The real window under Xvfb, in a VST3 host."""

import os
import subprocess
import sys
from pathlib import Path

from screen import BRASS, wait_for
from Xlib import X, display, protocol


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
