"""Panics injected into the debug bundles while their editor is in a real window."""

import os
import time
from pathlib import Path

import pytest
from embedding import Host
from screen import wait_for
from test_editor import FORCE, MIDDLE_C, STATUS, press_and_move

RED = (236, 124, 100)
# The colour of a steady rub on the pad, and where the pad is.
STEADY, PAD = (44, 116, 102), (42, 96, 310, 380)
# The plain page that takes the editor's place, and its button.
MESSAGE, SHOW_AGAIN = (280, 240, 880, 340), (580, 362)


@pytest.fixture(params=["clap", "vst3"])
def host(request, screen, tmp_path):
    bundle = Path(os.environ["RIMSONG_DEBUG_BUNDLES"]) / f"Rimsong.{request.param}"
    host = Host(screen, tmp_path / "host.log", request.param, bundle)
    yield host
    host.kill()


def panic_at(host, site):
    """Asks for one panic, and checks that the one before it has happened."""
    host.send(f"panic {site}")
    assert host.until("owed")[-1] == "owed 0"


def edited_project(screen, host):
    host.open()
    press_and_move(screen, *FORCE, 0, -44)
    screen.xdotool("mouseup", 1)
    host.until("end")
    return host.state()


def show_controls_again(screen, host):
    wait_for(lambda: not host.shows_controls() and screen.count(RED, MESSAGE) > 50, "the message")
    screen.click(*SHOW_AGAIN)
    wait_for(host.shows_controls, "the controls")


def plays_and_ends_with(project, screen, host):
    panic_at(host, "nowhere")
    screen.click(*MIDDLE_C)
    host.until("sound")
    assert host.state() == project
    host.end()


def test_a_panic_in_drawing_stops_the_notes_and_offers_the_controls_again(screen, host):
    project = edited_project(screen, host)
    screen.click(*MIDDLE_C)
    host.until("sound")
    panic_at(host, "editor draws")
    host.until("silence", seconds=10)
    assert host.state() == project
    show_controls_again(screen, host)
    plays_and_ends_with(project, screen, host)


def test_a_panic_in_closing_or_opening_leaves_an_editor_that_works(screen, host):
    project = edited_project(screen, host)
    panic_at(host, "editor closes")
    host.close()
    panic_at(host, "editor opens")
    host.ask_to_open(None)
    show_controls_again(screen, host)
    plays_and_ends_with(project, screen, host)


@pytest.mark.parametrize("pause", [0, 0.5], ids=["as it unwinds", "after it has ended"])
def test_a_window_whose_thread_has_panicked_can_be_closed_and_opened(screen, host, pause):
    project = edited_project(screen, host)
    panic_at(host, "window thread")
    screen.xdotool("mousemove", 600, 400)
    wait_for(lambda: not host.window.query_tree().children, "the window to go", interval=0)
    time.sleep(pause)
    host.close()
    host.open()
    wait_for(lambda: screen.count(RED, STATUS) > 50, "the message")
    plays_and_ends_with(project, screen, host)


def test_the_editor_tells_of_a_panic_on_the_audio_thread(screen, host):
    project = edited_project(screen, host)
    # Until the pad has its map, a job renders too, and the panic might go to that.
    wait_for(lambda: screen.count(STEADY, PAD) > 1000, "the map", seconds=90)
    assert screen.count(RED, STATUS) == 0
    panic_at(host, "render")
    screen.click(*MIDDLE_C)
    wait_for(lambda: screen.count(RED, STATUS) > 50, "the message")
    plays_and_ends_with(project, screen, host)
