"""The CLAP bundle's editor, embedded in a window by clap_host.rs."""

import os
import subprocess
import time
from pathlib import Path

import pytest
from screen import BRASS, PANIC, wait_for
from Xlib import display
from Xlib.ext import damage

# Places in the window at its first size.
MIDDLE_C, FORCE = (463, 742), (57, 486)
FREQUENCY, SIZE, ZOOM_150 = (944, 362), (561, 27), (575, 116)


class Host:
    def __init__(self, screen, log):
        self.screen, self.log, self.read = screen, log, 0
        self.connection = display.Display(screen.name)
        self.window = self.connection.screen().root.create_window(0, 0, 1600, 1000, 0, 24)
        self.window.map()
        self.connection.sync()
        bundle = Path(os.environ["RIMSONG_BUNDLES"]) / "Rimsong.clap"
        command = [os.environ["RIMSONG_CLAP_HOST"], bundle, str(self.window.id)]
        with log.open("w") as output:
            self.process = subprocess.Popen(
                command, env=screen.env, stdin=subprocess.PIPE, stdout=output, bufsize=0
            )

    def until(self, word):
        """The host's next lines, up to the first that begins with `word`."""

        def found():
            lines = self.log.read_text().split("\n")[self.read : -1]
            starts = [line.split()[0] for line in lines]
            return word in starts and lines[: starts.index(word) + 1]

        lines = wait_for(found, word)
        self.read += len(lines)
        return lines

    def open(self):
        self.process.stdin.write(b"open\n")
        line = self.until("opened")[-1]
        wait_for(lambda: self.screen.count(BRASS) > 100, "the editor to draw")
        return line

    def close(self):
        self.process.stdin.write(b"close\n")
        self.until("closed")

    def end(self):
        self.process.stdin.close()
        assert self.process.wait(30) == 0

    def repaints_in(self, seconds):
        self.connection.damage_query_version()
        watch = self.window.damage_create(damage.DamageReportRawRectangles)
        self.count_events()
        time.sleep(seconds)
        self.connection.damage_destroy(watch)
        return self.count_events()

    def count_events(self):
        self.connection.sync()
        return len([self.connection.next_event() for _ in range(self.connection.pending_events())])


@pytest.fixture
def host(screen, tmp_path):
    host = Host(screen, tmp_path / "host.log")
    yield host
    host.process.kill()
    host.process.wait()
    host.connection.close()


def press_and_move(screen, x, y, across, down):
    screen.xdotool("mousemove", x, y, "sleep", 0.3, "mousedown", 1, "sleep", 0.3)
    for step in range(1, 5):
        screen.xdotool("mousemove", x + across * step // 4, y + down * step // 4, "sleep", 0.2)


def test_the_keyboard_sounds_and_only_sound_repaints(screen, host):
    host.open()
    screen.click(*MIDDLE_C)
    host.until("sound")
    assert host.repaints_in(2) > 0
    screen.click(*PANIC)
    host.until("silence")
    screen.xdotool("mousemove", 1500, 900)
    wait_for(lambda: host.repaints_in(2) == 0, "the editor to rest")
    host.close()
    host.end()


def test_edits_reach_the_host_as_gestures(screen, host):
    host.open()
    press_and_move(screen, *FREQUENCY, 40, 0)
    screen.xdotool("mouseup", 1)
    assert host.until("end") == ["begin", "value 48", "end"]
    # The window closes in the middle of this one.
    press_and_move(screen, *FORCE, 0, -44)
    host.until("begin")
    host.close()
    host.end()
    assert host.log.read_text().split().count("end") == 2


def test_the_editor_reopens_20_times_at_the_size_it_had(screen, host):
    assert host.open() == "opened 1160 760"
    screen.click(*SIZE)
    screen.click(*ZOOM_150)
    assert host.until("resize")[-1] == "resize 1740 1140"
    for _ in range(20):
        host.close()
        assert host.open() == "opened 1740 1140"
    host.close()
    host.end()
