"""The editor of both bundles in a real window."""

import os
import random
import time

import pytest
from embedding import Host
from screen import PANIC, wait_for
from Xlib import X

# Places in the window at its first size.
MIDDLE_C, FORCE, FORCE_VALUE = (611, 720), (57, 468), (57, 503)
PARTIALS, FREQUENCY, SIZE = (517, 76), (642, 334), (634, 27)
ZOOMS = {75: 58, 100: 87, 125: 116, 150: 145, 200: 174}
FIRST, STATUS = (1160, 760), (0, 730, 800, 760)
BLUE = (122, 196, 214)


@pytest.fixture(params=["clap", "vst3"])
def host(request, screen, tmp_path):
    host = Host(screen, tmp_path / "host.log", request.param)
    yield host
    host.kill()


def times(factor, place=FIRST):
    return tuple(round(factor * length) for length in place)


def press_and_move(screen, x, y, across, down):
    screen.xdotool("mousemove", x, y, "sleep", 0.3, "mousedown", 1, "sleep", 0.3)
    for step in range(1, 5):
        screen.xdotool("mousemove", x + across * step // 4, y + down * step // 4, "sleep", 0.2)


def test_the_keyboard_sounds_and_only_sound_repaints(screen, host):
    host.open()
    host.wait_until_still()
    screen.click(*MIDDLE_C)
    host.until("sound")
    # Xvfb is drawn in software, where a ring repaints five times a second at most.
    assert 0 < host.repaints_in(2) < 16
    screen.click(*PANIC)
    host.until("silence")
    screen.xdotool("mousemove", 1500, 900)
    host.wait_until_still()
    host.close()
    host.end()


def test_a_window_that_is_mapped_late_is_drawn(host):
    # With this mask the server leaves the mapping to us, as it does to a window manager.
    host.window.change_attributes(event_mask=X.SubstructureRedirectMask)
    host.connection.sync()
    assert host.ask_to_open(None) == FIRST
    time.sleep(1)
    host.window.query_tree().children[0].map()
    host.connection.sync()
    wait_for(host.shows_controls, "the editor to draw", 10)


def test_an_edit_marks_the_project_dirty_and_a_knob_is_a_gesture(screen, host):
    host.open()
    screen.click(*PARTIALS)
    press_and_move(screen, *FREQUENCY, 40, 0)
    screen.xdotool("mouseup", 1)
    assert host.until("dirty") == ["dirty"]
    # The window closes in the middle of this one.
    press_and_move(screen, *FORCE, 0, -44)
    host.until("begin")
    host.close()
    host.end()
    assert host.log.read_text().split().count("end") == 1


@pytest.mark.parametrize("host", ["clap"], indirect=True)
def test_output_events_are_in_time_order_when_a_knob_moves_as_notes_end(screen, host):
    host.open()
    host.send("notes")
    for down in [-44, 44, -44]:
        press_and_move(screen, *FORCE, 0, down)
        screen.xdotool("mouseup", 1)
        host.until("end")
    host.end()
    assert {line for line in host.log.read_text().split("\n") if "sorted" in line} == {
        "sorted true"
    }


def test_the_instance_can_go_with_its_editor_open_in_mid_gesture(screen, host):
    host.open()
    press_and_move(screen, *FORCE, 0, -44)
    host.until("begin")
    host.end()


def zoom(screen, host, before, after):
    screen.click(*times(before / 100, SIZE))
    screen.click(*times(before / 100, (648, ZOOMS[after])))
    size = times(after / 100)
    wait_for(lambda: host.editor_size() == size, f"{size} at {after} %")
    wait_for(lambda: host.until("resize")[-1] == "resize {} {}".format(*size), "the host to hear")


def test_no_thread_outlives_the_window(screen, host):
    """A host may exit or unload the library as soon as the editor is closed."""
    host.state()
    before = len(os.listdir(f"/proc/{host.process.pid}/task"))
    for _ in range(10):
        host.open()
        host.send("close and count threads")
        assert host.until("threads")[-1] == f"threads {before}"
    host.end()


def test_any_zooms_lead_back_to_the_first_size(screen, host):
    assert host.open() == FIRST
    steps = [100, 150, 125, 200, 75, 150, 100]
    for before, after in zip(steps, steps[1:], strict=False):
        zoom(screen, host, before, after)
    assert host.state()["fields"]["window"] == "1160 760 1"


def test_the_editor_reopens_20_times_at_the_size_it_had(screen, host):
    host.open()
    zoom(screen, host, 100, 150)
    for _ in range(20):
        host.close()
        assert host.open() == host.editor_size() == (1740, 1140)
    host.close()
    host.end()


@pytest.mark.parametrize("scale", [1, 1.5, 2])
@pytest.mark.parametrize("source", ["host", "dpi"])
def test_the_editor_fills_its_window_at_any_scale(screen, host, scale, source):
    if source == "dpi":
        screen.set_dpi(round(96 * scale))
    for _ in range(2):
        assert host.open(scale if source == "host" else None) == times(scale)
        # The last key is in the far corner, and a cropped or shrunken editor has none there.
        corner = times(scale, (1131, 687, 1145, 707))
        wait_for(lambda box=corner: screen.picture(box).min() > 45, "the keyboard")
        assert host.editor_size() == times(scale)
        host.close()


def test_a_size_never_exceeds_the_screen(screen, host):
    host.open()
    time.sleep(1)
    host.send("drag 1300 800")
    wait_for(lambda: host.state()["fields"]["window"] == "1300 800 1", "the dragged size")
    host.send("drag 9000 9000")
    wait_for(lambda: host.state()["fields"]["window"] == "2400 1600 1", "the screen's size")
    host.close()
    width, height = host.open(3)
    assert width <= 2400 and height <= 1600


def test_a_knob_moves_while_the_host_sends_no_blocks(screen, host):
    host.open()
    host.send("stall")
    press_and_move(screen, *FORCE, 0, -44)
    screen.xdotool("mouseup", 1)
    wait_for(lambda: host.state()["params"]["force"]["f32"] > 13, "the knob to move")


def spaces_heard(screen, host):
    host.count_events()
    screen.xdotool("key", "space", "sleep", 0.3)
    return host.count_events()


def test_the_space_bar_is_the_hosts_unless_a_field_is_being_edited(screen, host):
    host.open()
    host.take_focus()
    screen.xdotool("mousemove", *FORCE, "sleep", 0.5)
    assert spaces_heard(screen, host) == 1
    screen.click(*FORCE)
    wait_for(lambda: spaces_heard(screen, host) == 1, "the keys to come back after a click")
    # Some hosts take the focus back as soon as a click has moved it.
    screen.xdotool("mousemove", *FORCE_VALUE, "sleep", 0.3, "click", 1)
    host.take_focus()
    screen.xdotool("mousemove", 2000, 1400, "sleep", 0.6, "type", "3")
    assert spaces_heard(screen, host) == 0
    screen.xdotool("key", "Return")
    wait_for(lambda: host.state()["params"]["force"]["f32"] == 3, "the typed value")
    wait_for(lambda: spaces_heard(screen, host) == 1, "the keys to come back after typing")


def test_tab_reaches_a_knob_and_the_space_bar_stays_the_hosts(screen, host):
    def force():
        return host.state()["params"]["force"]["f32"]

    host.open()
    host.take_focus()
    screen.click(*FORCE)
    wait_for(lambda: spaces_heard(screen, host) == 1, "the keys to come back after a click")
    screen.xdotool("key", "Tab", "sleep", 1, "mousemove", 2000, 1400, "key", "Up", "Up")
    wait_for(lambda: force() == pytest.approx(10.8), "two steps")
    assert spaces_heard(screen, host) == 1
    screen.xdotool("key", "Down")
    wait_for(lambda: force() == pytest.approx(10.4), "a step after the space bar")
    screen.xdotool("key", "Escape", "sleep", 1)
    host.count_events()
    screen.xdotool("key", "Down", "sleep", 0.5)
    assert host.count_events() == 1 and force() == pytest.approx(10.4)


def test_the_editor_outlives_any_order_of_openings_and_state_loads(screen, host):
    dice, is_open = random.Random(14), False
    for _ in range(40):
        step = dice.choice(["toggle", "state", "drag"])
        if step == "state":
            host.state()
        elif step == "drag" and is_open:
            host.send(f"drag {dice.randrange(1, 1500)} {dice.randrange(1, 1000)}")
        elif is_open:
            host.close()
            is_open = False
        else:
            host.open(dice.choice([None, 1, 1.5]))
            is_open = True
    host.end()
    assert not host.window.query_tree().children


@pytest.mark.parametrize("host", ["clap"], indirect=True)
def test_escape_ends_midi_learn_and_the_keys_go_back_to_the_host(screen, host):
    def is_learning():
        return screen.count(BLUE, STATUS) > 20

    host.open()
    host.take_focus()
    screen.xdotool("mousemove", *FORCE, "sleep", 0.3, "click", 3, "sleep", 0.3)
    screen.click(FORCE[0] + 40, FORCE[1] + 48)
    wait_for(is_learning, "MIDI learn")
    screen.xdotool("sleep", 0.3, "key", "Escape")
    wait_for(lambda: not is_learning(), "MIDI learn to end")
    wait_for(lambda: spaces_heard(screen, host) == 1, "the keys to come back")
