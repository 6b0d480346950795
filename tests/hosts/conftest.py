import sys
from pathlib import Path

import pytest

# The other checks need Xvfb, Ardour or Linux's sound servers.
PORTABLE = ["test_desktop.py", "test_vst3.py"]
if sys.platform != "linux":
    collect_ignore = [
        path.name for path in Path(__file__).parent.glob("test_*.py") if path.name not in PORTABLE
    ]


@pytest.fixture
def screen(tmp_path):
    from screen import Screen

    screen = Screen(tmp_path)
    yield screen
    screen.close()
