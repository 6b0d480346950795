"""The VST3 bundle under DawDreamer. The debug build aborts if its audio thread allocates."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from daw import DEBUG, RATE, RELEASE, Daw, cents_from, hertz, level, off_note, spectrum

SCALE = Path(__file__).parents[3] / "shared/data/midi/test-c-major-scale.mid"
STRIKE, RUB = 0.0, 0.5


@pytest.fixture(params=[RELEASE, DEBUG], ids=["release", "debug"])
def bundle(request):
    return request.param


@pytest.fixture
def daw(bundle):
    return Daw(bundle)


def test_a_note_sings_in_tune_and_rings_on(daw):
    daw.plugin.add_midi_note(69, 100, 0.5, 2.0)
    audio = daw.render(4)
    assert level(audio, 0, 0.49) < -200
    assert abs(cents_from(69, audio, 1.2, 2.4)) < 3
    assert -25 < level(audio, 3, 4) < -15


def test_automating_speed_sets_the_level(daw):
    daw.set("Gesture", RUB)
    daw.set("Human Hand", 0.0)
    daw.plugin.set_automation(daw.index("Speed"), np.repeat([0.55, 0.7], 2 * RATE))
    daw.plugin.add_midi_note(60, 127, 0, 4)
    audio = daw.render(4)
    assert level(audio, 3, 4) - level(audio, 1, 2) == pytest.approx(12, abs=1)


def test_saved_state_sounds_the_same(bundle, tmp_path):
    def note(daw):
        daw.plugin.add_midi_note(64, 100, 0, 1)
        return daw.render(1.5)

    first, second = Daw(bundle), Daw(bundle)
    first.set("Stick", 0.25)
    first.set("Asymmetry", 0.9)
    expected = note(first)
    first.plugin.save_state(str(tmp_path / "state"))
    second.plugin.load_state(str(tmp_path / "state"))
    assert np.abs(note(second) - expected).max() < 1e-4
    assert np.abs(note(Daw(bundle)) - expected).max() > 0.01


def test_pressure_cures_chatter(daw, tmp_path):
    for name in ("Octave", "Uneven Rim", "Give"):
        daw.set(name, 0.0)
    daw.set("Force", 0.05)
    daw.set("Speed", 0.75)
    daw.play(tmp_path, (0, 0x90, 60, 127), (5, 0xD0, 127), (10, 0x80, 60, 0))
    audio = daw.render(10)
    assert off_note(60, audio, 2, 5) > -20
    assert off_note(60, audio, 8, 10) < -35


def test_bend_moves_the_pitch(daw, tmp_path):
    daw.play(tmp_path, (0, 0x90, 69, 100), (1, 0xE0, 0, 0), (3, 0x80, 69, 0))
    assert abs(cents_from(67, daw.render(3), 1.5, 3)) < 3


def test_bend_range_and_mpe_are_set_by_their_messages(bundle, tmp_path):
    def played(number, value, channel, bend):
        daw = Daw(bundle)
        setup = [(0.1, 0xB0, *change) for change in [(101, 0), (100, number), (6, value), (38, 0)]]
        note = [(0.5, 0x90 | channel, 60, 100), (0.6, 0xE0 | channel, 0, bend)]
        daw.play(tmp_path, *setup, *note, (4, 0x80 | channel, 60, 0))
        return daw.render(4)

    assert abs(cents_from(66, played(0, 12, 0, 96), 1, 4)) < 3
    assert abs(cents_from(66, played(6, 15, 2, 72), 1, 4)) < 3


def test_sustain_keeps_the_stick_on(daw, tmp_path):
    daw.set("Release Damping", 1.0)
    daw.set("Room", 0.0)
    daw.play(
        tmp_path, (0, 0x90, 60, 100), (0.2, 0xB0, 64, 127), (0.5, 0x80, 60, 0), (2, 0xB0, 64, 0)
    )
    audio = daw.render(3)
    assert level(audio, 1.5, 2) > -25
    assert level(audio, 2.5, 3) < -90


def test_drone_needs_no_note(daw):
    daw.set("Drone", 1.0)
    audio = daw.render(3)
    assert level(audio, 1, 3) > -25
    assert abs(cents_from(60, audio, 1, 3)) < 3


def test_the_side_chain_rings_a_held_bowl(daw):
    daw.set("Gesture", STRIKE)
    daw.set("Strike Velocity", 0.0)
    daw.plugin.add_midi_note(60, 100, 0, 3)
    noise = np.random.default_rng(1).normal(0, 0.1, (2, 3 * RATE))
    noise[:, :RATE] = 0
    audio = daw.render(3, noise)
    assert level(audio, 0, 0.99) < -200
    assert level(audio, 2, 3) > -45


@pytest.mark.skipif(not SCALE.exists(), reason="needs ../shared/data")
def test_a_midi_file_plays_its_scale(daw):
    daw.set("Release Damping", 1.0)
    daw.plugin.load_midi(str(SCALE))
    audio = daw.render(4.5)
    for step, key in enumerate([60, 62, 64, 65, 67, 69, 71, 72]):
        frequency, power = spectrum(audio, 0.5 * step + 0.2, 0.5 * step + 0.48)
        assert frequency[power.argmax()] == pytest.approx(hertz(key), rel=0.01)


@pytest.mark.parametrize("run", range(20))
def test_removing_instances_never_aborts_the_host(run):
    script = Path(__file__).with_name("remove_instances.py")
    flags = ["--starve"] if run % 2 and sys.platform == "linux" else []
    done = subprocess.run([sys.executable, "-B", script, *flags], capture_output=True, timeout=120)
    assert done.returncode == 0 and b"panicked" not in done.stderr, done.stderr.decode()
