"""Opens the VST3's editor until it is closed, as many times as asked, playing a note between."""

import sys

from daw import Daw, level

daw = Daw()
daw.plugin.add_midi_note(60, 100, 0, 0.4)
print("opening", file=sys.stderr, flush=True)
for _ in range(int(sys.argv[1])):
    daw.plugin.open_editor()
    assert level(daw.render(0.5), 0.3, 0.5) > -30
    print("closed", flush=True)
