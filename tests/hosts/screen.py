"""A private Xvfb display, with a mouse and a camera."""

import os
import subprocess
import time

import numpy as np
from PIL import ImageGrab
from Xlib import Xatom, display

BRASS = (228, 182, 102)
# Where the panic button is, in the window at its first size.
PANIC = (1122, 27)
WINDOW_MANAGER_ATOMS = """WM_PROTOCOLS WM_DELETE_WINDOW WM_TAKE_FOCUS WM_STATE WM_CHANGE_STATE
_NET_WM_PING _NET_WM_STATE _NET_WM_WINDOW_TYPE _NET_WM_WINDOW_TYPE_NORMAL"""


class Screen:
    def __init__(self, home, *options):
        read, write = os.pipe()
        command = ["Xvfb", "-displayfd", str(write), "-screen", "0", "2400x1600x24", "-noreset"]
        self.server = subprocess.Popen([*command, "-nolisten", "tcp", *options], pass_fds=[write])
        os.close(write)
        with os.fdopen(read) as number:
            self.name = ":" + number.readline().strip()
        # DawDreamer expects a window manager to have made these.
        connection = display.Display(self.name)
        for atom in WINDOW_MANAGER_ATOMS.split():
            connection.intern_atom(atom)
        connection.close()
        self.env = dict(
            os.environ, DISPLAY=self.name, LIBGL_ALWAYS_SOFTWARE="1", XDG_DATA_HOME=str(home)
        )

    def close(self):
        self.server.terminate()
        self.server.wait()

    def set_dpi(self, dpi):
        connection = display.Display(self.name)
        text = f"Xft.dpi:\t{dpi}\n".encode()
        connection.screen().root.change_property(Xatom.RESOURCE_MANAGER, Xatom.STRING, 8, text)
        connection.sync()
        connection.close()

    def set_work_area(self, width, height):
        """Says how much of the screen is free of panels, as a window manager would."""
        connection = display.Display(self.name)
        name = connection.intern_atom("_NET_WORKAREA")
        connection.screen().root.change_property(name, Xatom.CARDINAL, 32, [0, 0, width, height])
        connection.sync()
        connection.close()

    def xdotool(self, *words):
        command = ["xdotool", *map(str, words)]
        return subprocess.run(command, env=self.env, capture_output=True, text=True).stdout.split()

    def click(self, x, y):
        self.xdotool("mousemove", x, y, "sleep", 0.3, "click", 1, "sleep", 0.3)

    def picture(self, box=None):
        return np.asarray(ImageGrab.grab(box, xdisplay=self.name).convert("RGB")).astype(int)

    def count(self, colour, box=None):
        return count_colour(self.picture(box), colour)


def count_colour(pixels, colour):
    """How many of `pixels` have this colour."""
    return int((np.abs(pixels - colour).max(axis=2) < 4).sum())


def wait_for(condition, what, seconds=30, interval=0.05):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(interval)
    return result
