//! The project's owner with several threads at once, against a plain model.

use std::sync::Barrier;

use super::follower::Follower;
use super::saving;
use super::shared::SharedState;
use crate::body::{Body, BodySet, Mode};
use crate::engine::Rng;
use crate::instrument::{Event, Instrument, Param, Patch, Position, Snapshot, Values};
use crate::project::{Change, Project, Side, UndoableProject, state};

/// A sound, by the number of its body and the values of Force and Grip.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Sound(usize, [f32; 2]);

const KNOBS: [Param; 2] = [Param::Force, Param::Grip];

/// What a save must hold.
#[derive(Debug, Clone, PartialEq)]
struct Saved {
    sound: Sound,
    list: Vec<Sound>,
    playing: Option<usize>,
}

#[derive(Debug, Clone, PartialEq)]
struct Model {
    now: Saved,
    /// Each step's state before and after.
    done: Vec<[Saved; 2]>,
}

#[derive(Debug, Clone)]
enum Action {
    Preset(Sound),
    Body(usize),
    Grip(f32),
    Store(usize),
    Undo,
    Load(Saved),
    Program(usize),
    Automation(f32),
}

/// Body `number` has that many pairs and one more.
fn set(number: usize) -> BodySet {
    let mode = |pair: usize| Mode::new(2 + pair as u32, [300.0 * (1 + pair) as f64; 2], 1e-4, 0.3);
    Body::new(number.to_string(), 0.15, (0..=number).map(mode).collect()).into()
}

impl Sound {
    fn of(patch: &Patch) -> Self {
        Self(patch.set.name().parse().unwrap(), KNOBS.map(|param| patch.values[param]))
    }

    fn patch(self) -> Patch {
        let mut patch = Patch { set: set(self.0), ..Patch::default() };
        KNOBS.into_iter().zip(self.1).for_each(|(param, value)| patch.values[param] = value);
        patch
    }
}

impl Saved {
    fn of(project: &Project) -> Self {
        let list = project.set_list().iter().map(|program| Sound::of(program.sound().unwrap()));
        Self {
            sound: Sound::of(project.sound()),
            list: list.collect(),
            playing: project.position().playing(),
        }
    }

    fn bytes(&self) -> Vec<u8> {
        let mut project = Project::from(self.sound.patch());
        for (index, sound) in self.list.iter().enumerate() {
            project.put_program(index, sound.patch()).unwrap();
        }
        state::write(&project, None).unwrap()
    }
}

impl Model {
    /// What `action` may leave. A program that is sent again does nothing, unless it was sent before the
    /// audio thread knew that it was playing.
    fn after(&self, action: &Action) -> Vec<Self> {
        let Self { mut now, mut done } = self.clone();
        match *action {
            Action::Preset(sound) => (now.sound, now.playing) = (sound, None),
            Action::Body(number) => now.sound.0 = number,
            Action::Grip(value) => now.sound.1[1] = value,
            Action::Store(index) => (now.list[index], now.playing) = (now.sound, Some(index)),
            Action::Automation(value) => now.sound.1[0] = value,
            Action::Load(ref saved) => (now, done) = (saved.clone(), Vec::new()),
            Action::Program(index) => {
                (now.sound, now.playing) = (now.list[index], Some(index));
                let ignored = (self.now.playing == Some(index)).then(|| self.clone());
                return ignored.into_iter().chain([Self { now, done: Vec::new() }]).collect();
            }
            Action::Undo => {
                if let Some([before, after]) = done.pop() {
                    // Only the knobs that the step moved go back.
                    let knob = |at: usize| if before.sound.1[at] == after.sound.1[at] { &now } else { &before }.sound.1[at];
                    now = Saved { sound: Sound(before.sound.0, [0, 1].map(knob)), ..before };
                }
            }
        }
        let is_step = matches!(
            action,
            Action::Preset(_) | Action::Body(_) | Action::Grip(_) | Action::Store(_)
        );
        done.extend((is_step && now != self.now).then(|| [self.now.clone(), now.clone()]));
        vec![Self { now, done }]
    }

    /// Adds to `ends` what `actions` may leave in any order, and to `passed` each state on the way.
    fn explore(&self, actions: &[Action], passed: &mut Vec<Saved>, ends: &mut Vec<Self>) {
        passed.push(self.now.clone());
        if actions.is_empty() && !ends.contains(self) {
            ends.push(self.clone());
        }
        for first in 0..actions.len() {
            let mut rest = actions.to_vec();
            self.after(&rest.remove(first))
                .iter()
                .for_each(|next| next.explore(&rest, passed, ends));
        }
    }
}

/// One action each for the editor, the audio thread and, now and then, the host.
fn draw(rng: &mut Rng) -> Vec<Action> {
    let mut below = |count: usize| (rng.unit() * count as f32) as usize % count;
    let mut sound =
        || Sound(below(4), [below(1 << 16) as f32 / 4096.0, 1.0 + below(1 << 16) as f32 / 65536.0]);
    let (one, saved) =
        (sound(), Saved { sound: sound(), list: vec![sound(), sound(), sound()], playing: None });
    let edits = [
        Action::Preset(one),
        Action::Body(one.0),
        Action::Grip(one.1[1]),
        Action::Store(below(3)),
        Action::Undo,
        Action::Undo,
    ];
    let played = [
        Action::Program(below(3)),
        Action::Automation(below(1 << 16) as f32 / 65536.0),
        Action::Automation(below(1 << 16) as f32 / 65536.0),
    ];
    let load = (below(5) == 0).then_some(Action::Load(saved));
    [edits[below(6)].clone(), played[below(3)].clone()].into_iter().chain(load).collect()
}

fn edit(project: &mut UndoableProject, action: &Action) -> crate::files::Result<Change> {
    let change = match *action {
        Action::Preset(sound) => project.edit(|project| Ok(project.load_preset(&sound.patch()))),
        Action::Body(number) => project.edit(|project| Ok(project.load_set(set(number)))),
        Action::Grip(value) => project.edit(|project| Ok(project.set_value(Param::Grip, value))),
        Action::Store(index) => project.edit(|project| project.store_program(index)),
        _ => Ok(project.undo_or_redo(Side::Before).0),
    };
    project.finish_step();
    change
}

/// The sound that a new note has.
fn heard(instrument: &mut Instrument) -> Sound {
    instrument.reset();
    instrument.midi([0x90, 60, 100]);
    instrument.process(None, &mut [0.0; 96], &mut [0.0; 96]);
    let pairs = Snapshot::take(instrument, 96, 0).pairs;
    let moving = pairs.iter().filter(|pair| **pair != [0.0; 4]).count();
    Sound(moving - 1, KNOBS.map(|param| instrument.value(param)))
}

#[test]
fn every_save_is_a_sound_that_existed_and_reopens_as_it() {
    let (shared, mut rng) = (SharedState::default(), Rng::new(33));
    let first = Sound(0, [10.0, 1.0]);
    let now = Saved { sound: first, list: vec![first; 3], playing: None };
    assert!(saving::load(&shared, now.bytes()));
    let mut models = vec![Model { now, done: Vec::new() }];
    let (mut instrument, mut follower) = Follower::start(&shared, 48_000.0);
    for round in 0..1500 {
        let actions = draw(&mut rng);
        let delays = [(); 4].map(|()| (rng.unit().powi(3) * 2e4) as u32);
        let barrier = Barrier::new(4);
        let start = |thread: usize| {
            barrier.wait();
            (0..delays[thread]).for_each(|_| std::hint::spin_loop());
        };
        let saves = std::thread::scope(|scope| {
            scope.spawn(|| {
                start(0);
                shared.owner.change(|project| edit(project, &actions[0])).unwrap();
            });
            scope.spawn(|| {
                follower.catch_up(&shared, &mut instrument);
                start(1);
                match actions[1] {
                    Action::Program(index) => {
                        follower.play(&shared, &mut instrument, Event::Program(index as u8))
                    }
                    Action::Automation(value) => {
                        shared.owner.params.set_normalised(Param::Force, value / 20.0)
                    }
                    _ => unreachable!(),
                }
                follower.catch_up(&shared, &mut instrument);
            });
            scope.spawn(|| {
                let bytes = if let Some(Action::Load(saved)) = actions.get(2) {
                    Some(saved.bytes())
                } else {
                    None
                };
                start(2);
                assert!(bytes.is_none_or(|bytes| saving::load(&shared, bytes)));
            });
            start(3);
            [(); 3].map(|()| saving::save(&shared).unwrap())
        });
        let (mut passed, mut ends) = (Vec::new(), Vec::new());
        models.iter().for_each(|model| model.explore(&actions, &mut passed, &mut ends));
        for bytes in saves {
            let reopened = state::read(&bytes, &Project::default()).unwrap();
            let saved = Saved::of(&reopened.project);
            assert!(passed.contains(&saved), "round {round}: {actions:?} saved {saved:?}");
            assert_eq!(state::write(&reopened.project, reopened.window).unwrap(), bytes);
        }
        let end = Saved::of(&shared.owner.snapshot());
        models = ends.into_iter().filter(|model| model.now == end).collect();
        assert!(!models.is_empty(), "round {round}: {actions:?} left {end:?}");
        follower.catch_up(&shared, &mut instrument);
        let shown = KNOBS.map(|param| shared.owner.params.value(param));
        assert_eq!((heard(&mut instrument), shown), (end.sound, end.sound.1), "round {round}");
        assert_eq!([instrument.playing_program(), shared.owner.params.program()], [end.playing; 2]);
    }
}

fn open(shared: &SharedState, patch: &Patch) {
    shared.owner.change(|project| Ok(project.open(patch.clone().into()))).unwrap();
}

#[test]
fn the_audio_thread_never_has_half_of_one_patch_and_half_of_another() {
    let shared = SharedState::default();
    let patches = ["Init", "Insects"].map(|name| Patch::named(name).unwrap());
    let (mut instrument, mut follower) = Follower::start(&shared, 48_000.0);
    std::thread::scope(|scope| {
        let loader = scope.spawn(|| (0..400).for_each(|turn| open(&shared, &patches[turn % 2])));
        while !loader.is_finished() {
            follower.catch_up(&shared, &mut instrument);
            let values = Values::from_fn(|param| instrument.value(param));
            assert!(patches.iter().any(|patch| patch.values == values), "{values:?}");
        }
    });
}

#[test]
fn old_patches_do_not_pile_up() {
    let shared = SharedState::default();
    let (mut instrument, mut follower) = Follower::start(&shared, 48_000.0);
    for turn in 0..1000 {
        open(&shared, &Patch::factory()[turn % 2]);
        follower.catch_up(&shared, &mut instrument);
        instrument.midi([0x90, 60, 100]);
        instrument.process(None, &mut [0.0; 480], &mut [0.0; 480]);
        instrument.midi([0x80, 60, 0]);
        // Eight ring on, and the voices of two or three more are fading.
        assert!(instrument.old_patches() <= 12, "{} at {turn}", instrument.old_patches());
    }
}

#[test]
fn handing_back_the_same_state_rebuilds_nothing() {
    let shared = SharedState::default();
    shared.edit(|project| project.load_preset(&Patch::named("Westerkerk Carillon").unwrap()));
    (0..5).for_each(|index| shared.edit(|project| project.store_program(index).unwrap()));
    let (_instrument, _) = Follower::start(&shared, 48_000.0);
    assert!(saving::load(&shared, saving::save(&shared).unwrap()));
    assert!(shared.owner.commands.discard().is_none());
    let project = shared.owner.snapshot();
    assert!(project.can_undo_or_redo(Side::Before) && project.position() == Position::On(4));
}
