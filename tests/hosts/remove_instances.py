"""Keeps one instance while 40 others are made, automated from a second thread and dropped.

Without src/plugin/worker.rs this aborts now and then, and with `--starve` nearly every time.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from daw import RATE, Daw


def starve_the_worker():
    """Lets the framework's worker thread run only while the host waits."""
    names = Path("/proc/self/task").glob("*/comm")
    [worker] = [int(name.parent.name) for name in names if name.read_text() == "bg-worker\n"]
    core = {min(os.sched_getaffinity(0))}
    os.sched_setaffinity(0, core)
    os.sched_setaffinity(worker, core)
    os.sched_setscheduler(worker, os.SCHED_IDLE, os.sched_param(0))


kept = Daw()
if "--starve" in sys.argv:
    starve_the_worker()
names = ["Force", "Speed", "Hardness", "Grip", "Decay", "Mic Angle"]
indices = [kept.index(name) for name in names]
for _ in range(40):
    daw = Daw(block=16)
    for index in indices:
        daw.plugin.set_automation(index, np.linspace(0.4, 0.6, RATE // 4))
    # DawDreamer can only prepare a plugin on the main thread.
    daw.render(0.25)
    with ThreadPoolExecutor(1) as audio_thread:
        audio_thread.submit(daw.engine.render, 0.25).result()
    daw = None
kept.plugin.add_midi_note(60, 100, 0, 0.1)
assert np.abs(kept.render(0.1)).max() > 0.01
kept = None
