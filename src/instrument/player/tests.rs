//! The Player under every change of its controls, the transport and the patch.

use proptest::prelude::*;

use super::Transport;
use crate::files::fuzz::seeded;
use crate::instrument::{Event, Instrument, LoadedPatch, Param, Patch};

const RATE: f32 = 16_000.0;

#[derive(Debug, Clone)]
enum Step {
    Set(Param, f32),
    Midi([u8; 3]),
    Tempo(f32),
    /// The transport plays on from so many seconds, or stops.
    Locate(Option<f64>),
    Preset(usize),
    Play(usize),
}

fn step() -> impl Strategy<Value = Step> {
    use Param::*;
    let controls =
        vec![Player, Pace, PaceSync, Rubs, Intensity, Seed, Follow, Voices, Mode, Engine, Drone];
    let place = prop_oneof![1 => Just(0.0), 2 => Just(1.0), 3 => 0f32..1.0];
    let midi = prop_oneof![
        4 => (0x8..=0x9u8, 57..65u8).prop_map(|(status, key)| [status << 4, key, 100]),
        2 => (prop::sample::select(vec![64, 64, 66, 120, 123]), 0..2u8).prop_map(|(number, on)| [0xb0, number, 127 * on]),
        1 => (0..128u8).prop_map(|bend| [0xe0, 0, bend]),
    ];
    let players: Vec<_> = (0..)
        .zip(Patch::factory())
        .filter(|(at, patch)| *at == 0 || patch.values.is_on(Player))
        .map(|(at, _)| at)
        .collect();
    prop_oneof![
        6 => (prop::sample::select(controls), place)
            .prop_map(|(param, place)| Step::Set(param, param.spec().range.value_at(place))),
        3 => midi.prop_map(Step::Midi),
        1 => (30f32..300.0).prop_map(Step::Tempo),
        2 => prop::option::weighted(0.8, 0.0..100.0).prop_map(Step::Locate),
        1 => prop::sample::select(players).prop_map(Step::Preset),
        8 => (1..30_000usize).prop_map(Step::Play),
    ]
}

/// A host that plays in blocks of one size.
struct Host {
    instrument: Instrument,
    block: usize,
    /// The transport's position in seconds, while it plays.
    position: Option<f64>,
}

impl Host {
    fn new(block: usize) -> Self {
        let mut instrument = Instrument::new(&Patch::named("Sound Bath").unwrap(), RATE);
        instrument.set(Param::Pace, 100.0);
        Self { instrument, block, position: None }
    }

    /// The sticks that the Player holds on a bowl.
    fn sticks(&self) -> usize {
        self.instrument
            .voices
            .pool
            .active()
            .iter()
            .filter(|voice| voice.played.holds.player)
            .count()
    }

    fn take(&mut self, step: &Step) -> Vec<f32> {
        let instrument = &mut self.instrument;
        match *step {
            Step::Set(param, value) => instrument.set(param, value),
            Step::Midi(message) => instrument.midi(message),
            Step::Tempo(tempo) => instrument.set_tempo(tempo),
            Step::Locate(position) => self.position = position,
            Step::Preset(index) => {
                while instrument.take_unused_patch().is_some() {}
                instrument.load_patch(LoadedPatch::of(&Patch::factory()[index]));
            }
            Step::Play(samples) => return self.play(samples),
        }
        Vec::new()
    }

    fn play(&mut self, samples: usize) -> Vec<f32> {
        let (mut left, mut right) = (vec![0.0; samples], vec![0.0; samples]);
        for (left, right) in left.chunks_mut(self.block).zip(right.chunks_mut(self.block)) {
            let (is_playing, seconds) = (self.position.is_some(), self.position);
            self.instrument.set_transport(Transport {
                is_playing,
                seconds,
                ..Transport::default()
            });
            self.instrument.process(None, left, right);
            self.position = seconds.map(|seconds| seconds + left.len() as f64 / f64::from(RATE));
            assert!(self.sticks() <= 2, "{} sticks", self.sticks());
        }
        left
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn no_stick_sticks_and_any_block_size_gives_the_same_samples(
        steps in prop::collection::vec(step(), 20..70),
        block in 1..200usize,
        ending in 0..3,
    ) {
        let [mut whole, mut cut] = [4096, block].map(Host::new);
        for step in &steps {
            prop_assert!(whole.take(step) == cut.take(step), "{step:?}");
        }
        whole.take(&Step::Locate(Some(500.0)));
        whole.play(1);
        whole.instrument.set(Param::Drone, 0.0);
        whole.instrument.midi([0xb0, 121, 0]);
        whole.instrument.midi([0xb0, 123, 0]);
        whole.play(RATE as usize);
        match ending {
            0 => whole.instrument.set(Param::Player, 0.0),
            1 => _ = whole.instrument.handle(Event::Panic),
            _ => whole.position = None,
        }
        whole.play(RATE as usize);
        let voices = whole.instrument.voices.pool.active();
        prop_assert!(voices.iter().all(|voice| !voice.played.holds.any() && voice.exciter.stroke.is_away()));
        prop_assert_eq!(whole.instrument.runaways(), 0);
    }
}

#[test]
fn every_rub_swells_and_ends_and_some_lean_towards_chatter() {
    let mut host = Host::new(320);
    host.instrument.set(Param::Pace, 20.0);
    host.instrument.set(Param::Intensity, 80.0);
    let (mut longest, mut leaning, mut widest, mut both) = (0f32, 0f32, 0f32, false);
    let mut first = [None; 128];
    for _ in 0..3000 {
        host.play(1600);
        both |= host.sticks() == 2;
        for voice in host.instrument.voices.pool.active() {
            let start = &mut first[usize::from(voice.played.note.key.unwrap())];
            *start = voice.played.rub.map(|rub| {
                (longest, leaning) =
                    (longest.max(voice.exciter.phrasing.age()), leaning.max(rub.lean));
                widest = widest.max(rub.speed / start.unwrap_or(rub.speed));
                start.unwrap_or(rub.speed)
            });
        }
    }
    assert!(both && (4.0..10.0).contains(&longest), "{longest} s");
    assert!(leaning > 0.8 && widest > 3.0, "a lean of {leaning}, and a swell of {widest}");
}
