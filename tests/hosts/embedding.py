"""The editor embedded in a window of ours by editor_host/, in either format."""

import json
import os
import subprocess
import time
from pathlib import Path

from screen import BRASS, wait_for
from Xlib import X, display
from Xlib.ext import damage


class HostProcess:
    """The running editor_host/, and the lines that it has printed."""

    def __init__(self, screen, log, command):
        self.screen, self.log, self.read = screen, log, 0
        with log.open("w") as output:
            self.process = subprocess.Popen(
                command, env=screen.env, stdin=subprocess.PIPE, stdout=output, bufsize=0
            )

    def send(self, line):
        self.process.stdin.write(f"{line}\n".encode())

    def until(self, word, seconds=30):
        """The host's next lines, up to the first that begins with `word`."""

        def found():
            lines = self.log.read_text().split("\n")[self.read : -1]
            starts = [line.split()[0] for line in lines]
            return word in starts and lines[: starts.index(word) + 1]

        lines = wait_for(found, word, seconds)
        self.read += len(lines)
        return lines

    def ask_to_open(self, scale, seconds=30):
        """Returns the size that the editor asked for."""
        self.send(f"open {scale}")
        return tuple(map(int, self.until("opened", seconds)[-1].split()[1:]))

    def close(self):
        self.send("close")
        self.until("closed")

    def state(self):
        self.send("reload")
        return json.loads(self.until("state")[-1].removeprefix("state "))

    def end(self):
        self.process.stdin.close()
        assert self.process.wait(30) == 0


class Host(HostProcess):
    """The host with an X11 window of ours."""

    def __init__(self, screen, log, ending, bundle=None):
        self.connection = display.Display(screen.name)
        root = self.connection.screen().root
        size = root.get_geometry()
        self.window = root.create_window(0, 0, size.width, size.height, 0, 24)
        self.window.map()
        self.connection.sync()
        bundle = bundle or Path(os.environ["RIMSONG_BUNDLES"]) / f"Rimsong.{ending}"
        command = [os.environ["RIMSONG_EDITOR_HOST"], bundle, str(self.window.id)]
        super().__init__(screen, log, command)

    def open(self, scale=None):
        size = self.ask_to_open(scale)
        wait_for(self.shows_controls, "the editor to draw")
        return size

    def shows_controls(self):
        return self.screen.count(BRASS, (0, 0, 600, 200)) > 100

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.connection.close()

    def editor_size(self):
        size = self.window.query_tree().children[0].get_geometry()
        return size.width, size.height

    def take_focus(self):
        self.window.change_attributes(event_mask=X.KeyPressMask)
        self.window.set_input_focus(X.RevertToParent, X.CurrentTime)
        self.connection.sync()

    def repaints_in(self, seconds):
        self.connection.damage_query_version()
        watch = self.window.damage_create(damage.DamageReportRawRectangles)
        self.count_events()
        time.sleep(seconds)
        self.connection.damage_destroy(watch)
        return self.count_events()

    def wait_until_still(self):
        """The editor repaints while it works out the pad's map, and while a bowl sounds."""
        wait_for(lambda: self.repaints_in(2) == 0, "the editor to stop repainting")

    def count_events(self):
        self.connection.sync()
        events = [self.connection.next_event() for _ in range(self.connection.pending_events())]
        # The server tells everyone of xdotool's keyboard when that is first used.
        return len([event for event in events if event.type != X.MappingNotify])
