"""The editor on whatever desktop there is. This is the one window check for macOS and Windows."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


def test_opening_the_editor_does_not_crash_the_host(request):
    env = request.getfixturevalue("screen").env if sys.platform == "linux" else os.environ
    command = [sys.executable, "-B", Path(__file__).with_name("open_editor.py"), "1"]
    # Nobody closes the window, so a host that is still running has done well.
    with pytest.raises(subprocess.TimeoutExpired) as running:
        subprocess.run(command, env=env, stderr=subprocess.PIPE, timeout=12)
    assert b"opening" in running.value.stderr
