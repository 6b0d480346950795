"""The VST3 in Ardour, with its dummy audio back end."""

import shutil
import subprocess
from pathlib import Path

import pytest
from daw import RELEASE

ARDOUR = next(Path("/usr/lib").glob("ardour[0-9]*"), None)


@pytest.mark.skipif(ARDOUR is None, reason="needs Debian's ardour package")
def test_ardour_loads_plays_saves_and_reopens(screen, tmp_path):
    def run(*command, **more):
        env = dict(
            screen.env, HOME=str(tmp_path), RIMSONG_SESSION=str(tmp_path / "session"), **more
        )
        done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    bundle = shutil.copytree(RELEASE, tmp_path / ".vst3" / RELEASE.name)
    run(ARDOUR / "ardour-vst3-scanner", bundle, LD_LIBRARY_PATH=str(ARDOUR))
    lines = run(f"{ARDOUR.name}-lua", Path(__file__).with_name("ardour.lua")).splitlines()
    peaks = {words[1]: words[2:] for words in map(str.split, lines) if words[:1] == ["RESULT"]}
    for session in ["new", "reopened"]:
        before, during = map(float, peaks[session])
        # Init peaks near -15 dBFS, and the saved Output Gain is 12 dB lower.
        assert before < -100 and during == pytest.approx(-27, abs=2), peaks
