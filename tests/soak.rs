//! An hour on each of eight instances of the built CLAP, of random events and of phrases as a person
//! plays them. It has a process to itself so that it can watch the memory.

#[expect(dead_code, reason = "only part of the host is needed here")]
#[path = "product/support/daw.rs"]
mod daw;
#[expect(dead_code, reason = "only some of the factory is needed here")]
#[path = "product/support/factory.rs"]
mod factory;
#[expect(dead_code, reason = "only some measurements are needed here")]
#[path = "product/support/measure.rs"]
mod measure;
#[path = "../src/instrument/tests/musician.rs"]
mod musician;

use clack_host::prelude::ClapId;
use daw::Daw;
use measure::{Noise, above, below};
use musician::{Action, Knob};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::Value;

/// An hour, unless `SOAK_MINUTES` says otherwise. Memory is compared only from 20 minutes up.
fn minutes() -> usize {
    std::env::var("SOAK_MINUTES").map_or(60, |text| text.parse().expect("whole minutes"))
}

struct Player {
    noise: Noise,
    params: Vec<(String, ClapId, f64)>,
    /// The files of the factory's bodies and sets.
    bodies: Vec<String>,
    /// A state saved earlier, perhaps by another instance.
    saved: Value,
    /// Draws the phrases.
    phrases: TestRunner,
    /// How many factory presets have been chosen. They are taken in turn.
    presets_chosen: usize,
}

fn play_within_full_scale(daw: &mut Daw, seconds: f64) {
    assert!(
        daw.run(seconds).samples().all(|sample| sample.abs() <= 1.0),
        "a sample is not finite, or is over full scale"
    );
    daw.ended.clear();
}

impl Player {
    fn pick(&mut self, count: usize) -> usize {
        (self.noise.unit() * count as f64) as usize
    }

    fn play_a_second(&mut self, daw: &mut Daw) {
        match self.pick(100) {
            0 => *daw = Daw::new(""),
            1 | 2 => {
                _ = daw.activate([8000.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0][self.pick(5)])
            }
            3..=5 => {
                let body = self.pick(self.bodies.len());
                daw.load_field("body", &self.bodies[body]);
            }
            6 => self.saved = daw.save(),
            7 => _ = daw.load(&self.saved),
            8 | 9 => {
                let names = factory::preset_names();
                let list = [(); 4].map(|()| names[self.pick(names.len())].as_str());
                let project = factory::with_set_list(daw.wait(0.001).save(), &list);
                daw.load(&project);
            }
            _ => {}
        }
        daw.block = [64, 257, 1024, 4096][self.pick(4)];
        for _ in 0..self.pick(5) {
            daw.delay += self.pick(1900);
            let [channel, first, second] = [3, 128, 128].map(|count| self.pick(count) as u8);
            match self.pick(9) {
                0 | 1 => daw.midi([0x90 | channel, first, second]),
                2 => daw.midi([0xb0 | channel, 123, 0]),
                8 => daw.midi([0xc0 | channel, first % 5, 0]),
                3 | 4 => daw.midi([
                    [0x80, 0xa0, 0xb0, 0xd0, 0xe0][self.pick(5)] | channel,
                    first,
                    second,
                ]),
                _ => {
                    let param = self.pick(self.params.len());
                    let (_, id, top) = self.params[param];
                    daw.automate(id, top * self.noise.unit())
                }
            };
        }
        play_within_full_scale(daw, 1.0);
    }

    /// Plays phrases on the next factory preset for so many `seconds` or a little more, with the transport
    /// running. Its events fall anywhere in the host's blocks.
    fn play_phrases(&mut self, daw: &mut Daw, mut seconds: f64) {
        let names = factory::preset_names();
        daw.load(&factory::project(&names[self.presets_chosen % names.len()]));
        self.presets_chosen += 1;
        daw.position = Some(0.0);
        let mut play_queued = |daw: &mut Daw| {
            let length = (daw.delay + 1) as f64 / daw.rate;
            play_within_full_scale(daw, length);
            seconds -= length;
            seconds > 0.0
        };
        while play_queued(daw) {
            for action in musician::phrase().new_tree(&mut self.phrases).unwrap().current() {
                match action {
                    Action::Midi(message) => _ = daw.midi(message),
                    Action::Turn(knob, place) => {
                        let (_, id, top) = match knob {
                            Knob::Named(name) => {
                                self.params.iter().find(|param| param.0 == name).unwrap()
                            }
                            Knob::Any(index) => index.get(&self.params),
                        };
                        daw.automate(*id, top * f64::from(place));
                    }
                    Action::Wait(wait) => daw.delay += (f64::from(wait) * daw.rate) as usize,
                    Action::Rewind => {
                        play_queued(daw);
                        daw.position = Some(0.0);
                    }
                }
            }
        }
        daw.position = None;
    }
}

/// Lifts every key and pedal by ordinary messages. With the shortest decay, only a stick that is
/// still rubbing can keep a sound going. Mapped controllers set it, since they reach old patches too.
fn has_no_stuck_note(daw: &mut Daw) {
    daw.set("Drone=off; Player=off; Trigger=off");
    daw.load_field("controllers", "20=decay:0.005..0.2 21=brightness:0..0 22=hand:30..0");
    daw.cc(20, 0).cc(21, 0).cc(22, 0);
    for channel in 0..4 {
        for number in [123, 64, 66] {
            daw.midi([0xb0 | channel, number, 0]);
        }
    }
    below("what is left", daw.wait(20.0).run(0.1).peak(), -200.0);
    daw.load_field("controllers", "").set("Decay=0.2; Damping Hand=0");
}

/// What the host and its plugins hold from their common allocator. The resident size would count
/// freed pages too, and swings by a third as instances come and go.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "a host can only learn its plugins' memory from the C library")]
fn heap_megabytes() -> Option<f64> {
    #[repr(C)]
    struct Counts([usize; 10]);
    // SAFETY: the function takes nothing and returns ten `size_t`.
    unsafe extern "C" {
        safe fn mallinfo2() -> Counts;
    }
    let Counts([_, _, _, _, mapped, _, _, in_arenas, ..]) = mallinfo2();
    Some((mapped + in_arenas) as f64 / 1e6)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn heap_megabytes() -> Option<f64> {
    None
}

/// Plays four instances for the whole soak, calling `rest` every ten minutes.
fn play_four_instances(seed: u64, rest: impl Fn()) {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = ["presets/bodies", "presets/sets"].map(|name| root.join(name).read_dir().unwrap());
    let read = |file: std::io::Result<std::fs::DirEntry>| std::fs::read_to_string(file?.path());
    let mut bodies: Vec<_> = files.into_iter().flatten().map(|file| read(file).unwrap()).collect();
    bodies.sort();
    let mut daws: Vec<_> = (0..4).map(|_| Daw::new("")).collect();
    let mut player = Player {
        noise: Noise(seed),
        params: daws[0].params(),
        bodies,
        saved: daws[0].save(),
        phrases: TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..Config::default() }),
        presets_chosen: 0,
    };
    let fresh = Daw::new("").save();
    for minute in 1..=minutes() {
        (0..40).for_each(|_| daws.iter_mut().for_each(|daw| player.play_a_second(daw)));
        (0..2).for_each(|_| daws.iter_mut().for_each(|daw| player.play_phrases(daw, 10.0)));
        if minute % 5 == 0 {
            daws.iter_mut().for_each(has_no_stuck_note);
        }
        if minute % 10 == 0 {
            // An instance's memory follows its rate, so each reading is taken at the same one.
            for daw in &mut daws {
                let note = daw.activate(48_000.0).load(&fresh).reset().on(60).wait(0.5).run(0.5);
                above("a fresh note", note.level(), -25.0);
            }
            rest();
        }
    }
    assert!(minutes() < 20 || player.presets_chosen >= factory::preset_names().len());
}

#[test]
#[ignore = "takes minutes"]
fn an_hour_on_eight_instances_leaves_no_stuck_note_and_no_growth() {
    let mut memory = Vec::new();
    std::thread::scope(|scope| {
        // A thread rests between its two messages. Unlike a barrier, a channel ends with a panic.
        let threads = [2002, 2006].map(|seed| {
            let (sender, receiver) = std::sync::mpsc::sync_channel(0);
            let rest = move || (0..2).for_each(|_| sender.send(()).unwrap());
            scope.spawn(move || play_four_instances(seed, rest));
            receiver
        });
        let meet = || threads.iter().for_each(|thread| thread.recv().unwrap());
        for _ in 0..minutes() / 10 {
            meet();
            memory.extend(heap_megabytes());
            meet();
        }
    });
    println!("megabytes every ten minutes: {memory:.2?}");
    if let [first, .., last] = memory[..] {
        below("megabytes at the end", last, 1.02 * first);
    }
}
