"""What the editor's own thread costs while a bowl rings, for `cargo xtask bench-editor`."""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

from embedding import Host
from screen import Screen
from test_editor import MIDDLE_C
from test_standalone import PRESETS, SET

ROUNDS, SECONDS = 3, 6


def thread_seconds(pid: int) -> dict[str, float]:
    """Each thread's processor time, without the software graphics driver's own threads."""
    times = {}
    for task in Path(f"/proc/{pid}/task").iterdir():
        name, _, fields = (task / "stat").read_text().rpartition(")")
        if "llvmpipe" not in name:
            times[task.name] = sum(map(int, fields.split()[11:13])) / os.sysconf("SC_CLK_TCK")
    return times


def measure(bundle: Path, set_preset: str | None) -> float:
    """The share of one core that the threads which the editor starts take."""
    with tempfile.TemporaryDirectory() as home:
        screen = Screen(Path(home))
        host = Host(screen, Path(home) / "host.log", "clap", bundle)
        try:
            host.state()
            others = thread_seconds(host.process.pid)
            host.open()
            if set_preset:
                screen.click(*PRESETS)
                screen.xdotool("type", set_preset)
                screen.xdotool("sleep", 0.5, "key", "Return", "sleep", 0.5)
                screen.click(*SET)
                assert host.state()["fields"]["preset"] == set_preset
            screen.xdotool("mousemove", 1500, 900)
            host.wait_until_still()
            screen.click(*MIDDLE_C)
            screen.xdotool("mousemove", 1500, 900, "sleep", 0.5)
            host.until("sound")
            before = thread_seconds(host.process.pid)
            time.sleep(SECONDS)
            after = thread_seconds(host.process.pid)
            assert "silence" not in host.log.read_text().split(), "the ring ended too soon"
        finally:
            host.process.kill()
            host.process.wait()
            host.connection.close()
            screen.close()
    own = after.keys() - others.keys()
    return sum(after[task] - before.get(task, 0) for task in own) / SECONDS


def main() -> None:
    ours, *others = map(Path, sys.argv[1:])
    cases: dict[str, tuple[Path, str | None]] = {
        f"one bowl, in {other}": (other, None) for other in others
    }
    cases["one bowl"] = (ours, None)
    cases["a set of 9, on the Set tab"] = (ours, "Gathered Bowls Struck")
    cases["a set of 40, on the Set tab"] = (ours, "Westerkerk Carillon")
    rounds = [[measure(*case) for case in cases.values()] for _ in range(ROUNDS)]
    shares = [statistics.median(case) for case in zip(*rounds, strict=True)]
    for name, share in zip(cases, shares, strict=True):
        print(f"{100 * share:5.1f} % of a core, {share / shares[0]:.2f} of the first: {name}")


if __name__ == "__main__":
    main()
