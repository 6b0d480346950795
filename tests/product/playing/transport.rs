//! The Player and the song: loops, changes of tempo, bars, count-ins and reopened projects.

use super::player::{STRIKES, keys, onsets};
use crate::support::daw::Daw;
use crate::support::factory::{project, with_set_list};
use crate::support::host::{Host, in_both_formats};
use crate::support::measure::{above, below, near};

fn a_loop_does_not_cut_the_bowls<H: Host>() {
    let [mut looped, mut straight] = [(); 2].map(|()| H::with(&project("Sound Bath")));
    straight.locate(Some(0.0));
    let mut before = looped.locate(Some(0.0)).play(8.0);
    straight.play(8.0);
    for _ in 0..3 {
        let pass = looped.locate(Some(0.0)).play(8.0);
        above("after the wrap", pass.part(0.0..0.5).level(), before.part(7.5..8.0).level() - 6.0);
        near("against no loop", pass.level(), straight.play(8.0).level(), 1.0);
        before = pass;
    }
}

fn the_downbeat_of_a_short_loop_plays<H: Host>() {
    let mut host = H::fresh();
    host.settings(&format!("{STRIKES}; Pace Sync=1/1")).play(0.001);
    // The host may wrap before the bar line, on it or after it.
    for length in [2.0, 1.995, 2.0, 2.004, 2.0, 2.0, 1.999, 2.0] {
        let pass = host.locate(Some(0.0)).play(length);
        above("the downbeat", pass.part(0.0..0.03).level(), -50.0);
        below("the rest of the bar", pass.part(1.5..1.99).peak(), -70.0);
    }
}

fn a_reopened_project_waits_for_the_song_a_key_or_a_program<H: Host>() {
    let bath = with_set_list(project("Sound Bath"), &["Sound Bath"]);
    let waits = |host: &mut H| below("while it waits", host.play(3.0).peak(), -200.0);
    let starts: [fn(&mut H); 3] = [
        |host| _ = host.locate(Some(0.0)),
        |host| _ = host.message([0x90, 60, 1]).message([0x80, 60, 0]),
        |host| _ = host.message([0xc0, 0, 0]),
    ];
    for start in starts {
        let mut host = H::with(&bath);
        waits(&mut host);
        start(&mut host);
        above("once started", host.play(6.0).level(), -45.0);
        waits(host.locate(None).restart());
    }
    let mut playing = H::fresh();
    playing.locate(Some(0.0)).play(0.1);
    above("opened while the song plays", playing.open(&bath).play(6.0).level(), -45.0);
}

fn a_latched_chord_is_saved_and_bounced<H: Host>() {
    let mut host = H::fresh();
    host.settings(&format!("{STRIKES}; Stick=felt; Player Follows=latched")).play(0.1);
    host.message([0x90, 65, 90]).message([0x90, 72, 90]).play(0.3);
    host.message([0x80, 65, 0]).message([0x80, 72, 0]).play(0.3);
    let saved = host.saved();
    assert_eq!(saved["fields"]["latched_keys"], "F4 C5");
    for host in [host.restart(), &mut H::with(&saved)] {
        assert_eq!(keys(&host.locate(Some(0.0)).play(12.0)), [65, 72].into());
        assert_eq!(host.saved(), saved);
    }
}

fn a_count_in_before_the_first_beat_is_waited_out<H: Host>() {
    let sound = H::with(&project("Sound Bath")).locate(Some(-2.0)).play(6.0);
    below("the count-in", sound.part(0.0..2.0).peak(), -200.0);
    above("the song", sound.part(2.0..6.0).level(), -45.0);
}

in_both_formats!(
    a_loop_does_not_cut_the_bowls,
    the_downbeat_of_a_short_loop_plays,
    a_reopened_project_waits_for_the_song_a_key_or_a_program,
    a_latched_chord_is_saved_and_bounced,
    a_count_in_before_the_first_beat_is_waited_out,
);

#[test]
fn a_pre_roll_is_waited_out() {
    let mut daw = Daw::with(&project("Sound Bath"));
    daw.locate(Some(4.0)).is_counting_in = true;
    below("the pre-roll", daw.run(4.0).peak(), -200.0);
    daw.is_counting_in = false;
    let plain = Daw::with(&project("Sound Bath")).locate(Some(8.0)).run(4.0);
    assert_eq!(daw.run(4.0).first_difference(&plain), None);
}

#[test]
fn a_reset_as_the_song_stops_does_not_leave_it_playing() {
    let mut daw = Daw::with(&project("Sound Bath"));
    daw.locate(Some(0.0)).wait(1.0).reset().locate(None);
    below("the stopped host", daw.run(3.0).peak(), -200.0);
}

#[test]
fn a_host_that_moves_its_seconds_at_a_change_of_tempo_makes_no_jump() {
    let [moved, kept] = [true, false].map(|moves_seconds| {
        let mut daw = Daw::new("Player=on; Pace Sync=1/2");
        daw.locate(Some(60.0)).wait(8.0).tempo = 120.5;
        if moves_seconds {
            daw.position = daw.beats.map(|beats| beats * 60.0 / 120.5);
        }
        daw.run(4.0)
    });
    above("the level", kept.level(), -40.0);
    assert_eq!(moved.first_difference(&kept), None);
}

#[test]
fn from_a_whole_note_up_it_counts_bars() {
    for (sync, seconds) in [("1/1", 1.5), ("2/1", 3.0)] {
        let mut daw = Daw::at(16_000.0, &format!("{STRIKES}; Pace Sync={sync}"));
        daw.locate(Some(0.5)).beats_in_bar = 3;
        let times = onsets(&daw.run(60.0));
        above("strikes", times.len() as f64, 9.0);
        for bars in times.into_iter().map(|time| (time + 0.505) / seconds) {
            near(sync, bars, bars.round(), 0.006);
        }
    }
}

#[test]
fn strikes_keep_to_a_tempo_ramp_in_long_blocks() {
    // From 1 to 3 beats a second in 20 s.
    let beat_at = |time: f64| time + 0.05 * time * time;
    let mut daw = Daw::new(&format!("{STRIKES}; Pace Sync=1/4; Damping Hand=100"));
    daw.locate(Some(0.0)).block = 4096;
    let block = 4096.0 / daw.rate;
    let blocks = (0..235).map(|index| {
        let time = f64::from(index) * block;
        (daw.beats, daw.tempo) = (Some(beat_at(time)), 60.0 + 6.0 * time);
        daw.run(block)
    });
    let times = blocks.reduce(|sound, next| sound.then(&next)).unwrap().onsets(8.0);
    above("strikes", times.len() as f64, 15.0);
    for time in times {
        let beat = beat_at(time);
        near("seconds from the beat", (beat - beat.round()) / (1.0 + 0.1 * time), 0.0, 0.005);
    }
}
