//! The built VST3 keeps its side of every call that the specification allows.

use ::vst3::Steinberg::Vst::NoteExpressionTypeIDs_::{
    kBrightnessTypeID, kExpressionTypeID, kTuningTypeID,
};
use ::vst3::Steinberg::Vst::SpeakerArr::{kMono, kStereo};

use crate::support::daw::{BARE, library};
use crate::support::measure::{Noise, Sound, above, below, hertz, near};
use crate::support::vst3_host::{BLOCK, Bus, RATE, Vst3};

impl Vst3 {
    /// A processing instance with `settings`, which have already been played.
    pub fn new(settings: &str) -> Self {
        let mut host = Self::open(&library());
        host.start().set(settings).block(1, Bus::Whole, Bus::Whole);
        host
    }

    fn run_with(&mut self, seconds: f64, input: Bus) -> Sound {
        let (mut sound, length) =
            (Sound { rate: RATE, channels: Default::default() }, (seconds * RATE) as usize);
        for from in (0..length).step_by(BLOCK) {
            let channels = self.block(BLOCK.min(length - from), input, Bus::Whole);
            sound = sound.then(&Sound { rate: RATE, channels });
        }
        sound
    }

    pub fn run(&mut self, seconds: f64) -> Sound {
        self.run_with(seconds, Bus::Whole)
    }

    pub fn wait(&mut self, seconds: f64) -> &mut Self {
        self.run(seconds);
        self
    }

    fn controls(&mut self, channel: u8, changes: &[[u8; 2]]) -> &mut Self {
        changes.iter().for_each(|&[number, value]| _ = self.midi([0xb0 | channel, number, value]));
        self
    }
}

fn rubbing(settings: &str) -> Vst3 {
    Vst3::new(&format!("{BARE}; Gesture=rub; {settings}"))
}

const NULL: [[u8; 2]; 2] = [[101, 127], [100, 127]];

#[test]
fn a_side_chain_that_is_left_out_in_any_way_is_silence() {
    let expected = Vst3::new("").midi([0x90, 60, 100]).run(0.2);
    above("level", expected.level(), -35.0);
    for bus in Bus::ALL {
        let sound = Vst3::new("").use_side_chain(false).midi([0x90, 60, 100]).run_with(0.2, bus);
        assert_eq!(sound.first_difference(&expected), None, "{bus:?}");
    }
}

#[test]
fn an_arrangement_is_judged_by_its_own_buses_alone() {
    let mut host = Vst3::open(&library());
    assert!(host.arrange([kStereo, kMono], 1) && host.arrange([kStereo, 0], 1));
    assert!(!host.arrange([kMono, kStereo], 1));
    assert!(host.arrange([0, 0], 0));
    host.start().midi([0x90, 60, 100]).run_with(3.0, Bus::NullList).part(0.5..3.0).sings(60.0);
}

#[test]
fn the_tail_is_long_before_anything_has_played() {
    above("seconds", f64::from(Vst3::open(&library()).set_up(RATE).tail()) / RATE, 600.0);
}

#[test]
fn registered_parameters_keep_their_order_within_a_sample() {
    let range = [[101, 0], [100, 0], [6, 12], [38, 0]];
    for changes in [
        range.to_vec(),
        [&range[..], &NULL].concat(),
        [&NULL[..], &range, &NULL].concat(),
        [&[[101, 0], [100, 5], [6, 3], [38, 0]][..], &range, &NULL].concat(),
    ] {
        let mut host = rubbing("");
        host.controls(0, &changes)
            .midi([0x90, 60, 100])
            .midi([0xe0, 0, 96])
            .wait(1.0)
            .run(2.0)
            .sings(66.0);
    }
    // A zone, its members' range and a bent note, all at once.
    let mut host = rubbing("");
    host.controls(0, &[[101, 0], [100, 6], [6, 15]]).controls(0, &NULL).controls(1, &range);
    host.midi([0xe2, 0, 96]).midi([0x92, 60, 100]).wait(1.0).run(2.0).sings(66.0);
}

#[test]
fn a_bend_at_a_note_offs_own_sample_leaves_the_released_note_alone() {
    let mut host = rubbing("MPE=on; Asymmetry=0");
    host.midi([0xe1, 0, 72]).midi([0x91, 60, 100]).wait(1.0).delay = 100;
    host.midi([0x81, 60, 0]).midi([0xe1, 0, 64]).wait(0.5).run(2.0).sings(66.0);
}

#[test]
fn expressions_find_a_note_held_through_many_others() {
    let mut host = rubbing("Release Damping=100; Speed=0.2");
    host.note_on(0, 60, 1.0, 7, 0.0);
    for id in 100..140 {
        host.note_on(0, 72, 0.5, id, 0.0).wait(0.01).midi([0x80, 72, 0]);
    }
    let plain = host.express(7, kTuningTypeID as _, 0.5 + 3.0 / 240.0).wait(1.0).run(4.0);
    plain.sings(63.0);
    near(
        "expression",
        host.express(7, kExpressionTypeID as _, 0.5).wait(0.2).run(4.0).level(),
        plain.level() - 12.0,
        0.3,
    );
    near(
        "brightness",
        host.express(7, kBrightnessTypeID as _, 1.0).wait(2.0).run(4.0).beat_rate(),
        3.35,
        0.06,
    );
}

#[test]
fn a_notes_own_tuning_is_heard_and_an_expression_adds_to_it() {
    let mut host = rubbing("");
    host.note_on(0, 60, 1.0, 1, 40.0).wait(1.0).run(2.0).sings(60.4);
    host.express(1, kTuningTypeID as _, 0.5 + 1.0 / 240.0).wait(0.5).run(2.0).sings(61.4);
}

#[test]
fn what_comes_in_a_flush_of_no_samples_is_kept() {
    let mut host = rubbing("Release Damping=100");
    above(
        "under the pedal",
        host.controls(0, &[[64, 127]])
            .midi([0x90, 60, 100])
            .wait(0.1)
            .midi([0x80, 60, 0])
            .wait(1.0)
            .run(0.2)
            .level_at(hertz(60.0)),
        -30.0,
    );
    host.controls(0, &[[64, 0]]).block(0, Bus::NullList, Bus::NullList);
    below("after it", host.wait(1.0).run(0.2).peak(), -200.0);
}

#[test]
fn notes_fall_on_their_own_samples_among_automation() {
    let mut host = Vst3::new("Gesture=strike");
    host.delay = 40;
    host.set("Force=3").delay = 300;
    host.midi([0x90, 60, 100]).delay = 400;
    let [left, _] = host.set("Force=4").block(BLOCK, Bus::Whole, Bus::Whole);
    near(
        "the first sample",
        left.iter().position(|&sample| sample != 0.0).unwrap() as f64,
        301.0,
        1.0,
    );
}

#[test]
fn a_parameter_moves_while_the_host_has_stopped_sending_blocks() {
    let mut host = Vst3::new("");
    std::thread::sleep(std::time::Duration::from_millis(300));
    assert_eq!(host.turn("Force", 0.25).value("Force"), 0.25);
}

#[test]
fn a_state_reads_back_as_saved_and_does_not_strike() {
    let state = Vst3::new("Trigger=on; Decay=0.1").save();
    let mut host = Vst3::new("");
    assert_eq!(host.load(&state).run(0.1).peak(), -300.0);
    assert_eq!((host.save(), host.value("Trigger")), (state, 1.0));
}

#[test]
fn after_any_legal_calls_a_note_sounds_as_it_should() {
    let state = Vst3::new("").save();
    let expected = Vst3::new("").midi([0x90, 60, 100]).run(0.1);
    for seed in 0..40 {
        let (mut host, mut noise, mut active) = (Vst3::open(&library()), Noise(seed), false);
        let mut pick = |count: usize| (noise.unit() * count as f64) as usize;
        for _ in 0..150 {
            match pick(12) {
                0 if !active => _ = host.set_up([22_050.0, 44_100.0, 96_000.0][pick(3)]),
                1 if !active => _ = host.arrange([[kMono, kStereo][pick(2)], 0], pick(2) as i32),
                2 => {
                    active = pick(3) > 0;
                    host.set_processing(false).set_active(active);
                }
                3 if active => _ = host.set_processing(pick(3) > 0),
                4 => _ = host.load(&state).save(),
                5 => {
                    _ = host.turn(
                        ["Force", "Drone", "Trigger", "Voices"][pick(4)],
                        pick(5) as f64 / 4.0,
                    )
                }
                6 => {
                    _ = host.midi([
                        0x80 + 16 * pick(7) as u8 + pick(2) as u8,
                        pick(128) as u8,
                        pick(128) as u8,
                    ])
                }
                7 => {
                    _ = host.note_on(0, pick(128) as i16, 0.5, pick(9) as i32, 0.0).express(
                        pick(9) as i32,
                        pick(8) as u32,
                        0.7,
                    )
                }
                _ => {
                    let sound = host.block(
                        [0, 1, 63, BLOCK][pick(4)],
                        Bus::ALL[pick(6)],
                        Bus::ALL[pick(6)],
                    );
                    assert!(
                        sound.iter().flatten().all(|sample| sample.abs() <= 1.0),
                        "seed {seed}"
                    );
                }
            }
        }
        host.set_processing(false).set_active(false).arrange([kStereo, 0], 1);
        host.start().wait(0.02).load(&state).wait(0.02).set_processing(true);
        let sound = host.midi([0x90, 60, 100]).run(0.1);
        assert_eq!(sound.first_difference(&expected), None, "seed {seed}");
        // Half of the instances go while they are still active.
        host.set_active(seed % 2 == 0);
    }
}
