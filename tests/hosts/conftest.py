import sys

import pytest


@pytest.fixture
def screen(tmp_path):
    if sys.platform != "linux":
        pytest.skip("needs Xvfb")
    from screen import Screen

    screen = Screen(tmp_path)
    yield screen
    screen.close()
