"""Keeps one instance while 40 others are made, automated from a second thread and dropped."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from daw import RATE, Daw

kept = Daw()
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
