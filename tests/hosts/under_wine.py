"""The Windows build's editors and standalone under Wine, for `cargo xtask check-platforms`."""

import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from embedding import HostProcess
from PIL import Image
from screen import BRASS, PANIC, count_colour, wait_for
from sound_servers import Pulse, strongest_hertz
from test_editor import FIRST, FORCE, FORCE_VALUE, MIDDLE_C, press_and_move, times
from test_standalone import DRONE, METER
from Xlib import X, display, error

# Wine starts slowly, and draws without a graphics card.
PATIENCE = 120
SPACE = "key 32"
# A screen of 1920 by 1080, less its task bar at 150 %.
WORK_AREA = (1920, 1008)


def picture(screen, size):
    """The pixels of the innermost window of this size, or black if there is none.

    Wine draws an OpenGL child window off screen, so a picture of the whole screen lacks it.
    """

    def descendants(window):
        for child in window.query_tree().children:
            yield from descendants(child)
            yield child

    connection = display.Display(screen.name)
    try:
        for window in descendants(connection.screen().root):
            shape = window.get_geometry()
            if (shape.width, shape.height) == size and window.get_attributes().map_state == 2:
                data = window.get_image(0, 0, *size, X.ZPixmap, 0xFFFFFFFF).data
                return np.frombuffer(data, np.uint8).reshape(*size[::-1], 4)[..., 2::-1].astype(int)
    except error.XError:
        # A window went while it was being looked at.
        pass
    finally:
        connection.close()
    return np.zeros((*size[::-1], 3), int)


def brass(pixels):
    return count_colour(pixels, BRASS)


def part(pixels, box):
    left, top, right, bottom = box
    return pixels[top:bottom, left:right]


class WineHost(HostProcess):
    def open(self, scale=None):
        size = self.ask_to_open(scale, PATIENCE)
        wait_for(lambda: brass(picture(self.screen, size)) > 100, "the editor to draw", PATIENCE)
        return size

    def editor_size(self):
        self.send("size")
        return tuple(map(int, self.until("size")[-1].split()[1:]))


def stop_wine():
    subprocess.run(["wineserver", "--kill"], check=False)
    subprocess.run(["wineserver", "--wait"], check=True)


def set_dpi(screen, dpi):
    key = [r"HKCU\Control Panel\Desktop", "/v", "LogPixels", "/t", "REG_DWORD"]
    subprocess.run(["wine", "reg", "add", *key, "/d", str(dpi), "/f"], env=screen.env, check=True)
    stop_wine()


@pytest.fixture
def wine(request, screen):
    """Given a dpi, the desktop is that of a laptop, with a task bar. It yields the scale."""
    dpi = getattr(request, "param", None)
    # Making the prefix leaves Wine running with no display, where it takes the screen to be small.
    stop_wine()
    # The standalone would open as an earlier check had left it.
    for session in Path(os.environ["WINEPREFIX"]).glob(
        "drive_c/users/*/AppData/**/standalone.json"
    ):
        session.unlink()
    if dpi:
        screen.set_work_area(*WORK_AREA)
        set_dpi(screen, dpi)
    yield dpi and dpi / 96
    # Wine's desktop belongs to one X server, and the next test has another.
    stop_wine()
    if dpi:
        set_dpi(screen, 96)


@pytest.fixture
def standalone(screen, wine):
    started = []

    def start(*flags):
        command = ["wine", os.environ["RIMSONG_STANDALONE"], *flags]
        started.append(subprocess.Popen(command, env=screen.env))

    yield start
    (app,) = started
    assert app.poll() is None
    app.kill()
    app.wait()


@pytest.fixture(params=["clap", "vst3"])
def host(request, screen, wine, tmp_path):
    ending, *options = request.param.split()
    bundle = Path(os.environ["RIMSONG_BUNDLES"]) / f"Rimsong.{ending}"
    command = ["wine", os.environ["RIMSONG_EDITOR_HOST"], f"Z:{bundle}", *options]
    host = WineHost(screen, tmp_path / "host.log", command)
    yield host
    host.process.kill()
    host.process.wait()


def test_the_editor_plays_and_its_edits_reach_the_host(screen, host):
    assert host.open() == FIRST
    screen.click(*MIDDLE_C)
    host.until("sound")
    screen.click(*PANIC)
    host.until("silence")
    press_and_move(screen, *FORCE, 0, -44)
    screen.xdotool("mouseup", 1)
    host.until("end")
    assert host.state()["params"]["force"]["f32"] > 13
    host.close()
    host.end()


@pytest.mark.parametrize("host", ["clap", "vst3", "clap dialog"], indirect=True)
def test_the_space_bar_is_the_hosts_unless_a_field_is_being_edited(screen, host):
    def spaces_heard():
        before = host.log.read_text().count(SPACE)
        screen.xdotool("key", "space", "sleep", 1)
        return host.log.read_text().count(SPACE) - before

    host.open()
    screen.click(*FORCE)
    wait_for(lambda: spaces_heard() == 1, "the keys to come back after a click")
    screen.click(*FORCE_VALUE)
    screen.xdotool("sleep", 1, "type", "3")
    assert spaces_heard() == 0
    screen.xdotool("key", "Return")
    wait_for(lambda: host.state()["params"]["force"]["f32"] == 3, "the typed value")
    wait_for(lambda: spaces_heard() == 1, "the keys to come back after typing")
    screen.click(*FORCE_VALUE)
    screen.xdotool("sleep", 1, "key", "shift+Tab", "sleep", 1, "key", "End")
    wait_for(lambda: host.state()["params"]["force"]["f32"] == 20, "the knob to take a key")
    assert spaces_heard() == 1


@pytest.mark.parametrize("scale", [1.5, 2])
def test_the_editor_fills_its_window_at_the_hosts_scale_each_time(screen, host, scale):
    size, corner = times(scale), times(scale, (1131, 687, 1145, 707))
    for _ in range(3):
        assert host.open(scale) == size
        # The last key is in the far corner, and a cropped or shrunken editor has none there.
        wait_for(lambda: part(picture(screen, size), corner).min() > 45, "the keyboard")
        assert host.editor_size() == size
        host.close()
    host.end()


def assert_fits_and_is_whole(screen, size, scale, name):
    assert size[0] <= WORK_AREA[0] and 0.8 * WORK_AREA[1] < size[1] <= WORK_AREA[1] - 64 * scale

    def has_resize_corner():
        return picture(screen, size)[-12:, -12:].max() > 100

    wait_for(has_resize_corner, "the resize corner", PATIENCE)
    # These are kept for a person to look at.
    path = Path(os.environ["WINEPREFIX"]).parent / f"wine-{name}-{round(100 * scale)}.png"
    Image.fromarray(picture(screen, size).astype(np.uint8)).save(path)


@pytest.mark.parametrize("wine", [144, 192], indirect=True)
def test_on_a_scaled_desktop_a_host_that_gives_no_scale_is_told_the_real_size(
    request, screen, host, wine
):
    size = host.open()
    assert host.editor_size() == size
    assert_fits_and_is_whole(screen, size, wine, request.node.callspec.params["host"])


@pytest.mark.parametrize("wine", [144, 192], indirect=True)
def test_the_standalone_is_drawn_at_the_desktops_scale_and_fits_it(screen, standalone, wine):
    def size():
        (window,) = screen.xdotool("search", "--onlyvisible", "--name", "^Rimsong$") or [None]
        words = window and screen.xdotool("getwindowgeometry", window)
        found = words and tuple(map(int, words[-1].split("x")))
        return found and brass(picture(screen, found)) > 100 and found

    standalone("--backend", "dummy")
    assert_fits_and_is_whole(screen, wait_for(size, "the window", PATIENCE), wine, "standalone")


def test_the_standalone_plays_from_the_letters(screen, standalone):
    standalone("--backend", "dummy")
    wait_for(lambda: brass(picture(screen, FIRST)) > 100, "the window", PATIENCE)
    assert brass(part(picture(screen, FIRST), METER)) == 0
    # With no window manager, only a click gives the window the keys.
    screen.click(*FORCE)
    screen.xdotool("keydown", "g")
    wait_for(lambda: brass(part(picture(screen, FIRST), METER)) > 150, "a letter to sound")
    screen.xdotool("keyup", "g")


@pytest.mark.parametrize("rate", [44100, 48000])
def test_with_no_flags_the_standalone_sounds_through_wasapi(screen, standalone, tmp_path, rate):
    pulse = Pulse(screen.env, tmp_path, rate)
    try:
        standalone()
        wait_for(lambda: brass(picture(screen, FIRST)) > 100, "the window", PATIENCE)
        screen.click(*DRONE)
        wait_for(lambda: np.abs(pulse.record(1)).max() > 0.05, "the drone", PATIENCE)
        assert strongest_hertz(pulse.record(4), rate) == pytest.approx(261.63, abs=3)
    finally:
        pulse.close()


def test_the_standalone_opens_no_console():
    program = Path(os.environ["RIMSONG_STANDALONE"]).read_bytes()
    (header,) = struct.unpack_from("<I", program, 0x3C)
    # In the PE format, the subsystem is 2 for a windowed program and 3 for a console's.
    assert struct.unpack_from("<H", program, header + 92) == (2,)
