//! The test harness: the editor, an instrument and a mock host, stepped together frame by frame.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use egui::{Event, Modifiers, PointerButton, Pos2, Rect};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};

use crate::editor::views::file_dialogs::{FilePicker, PickResult};
use crate::editor::widgets::focus;
use crate::editor::window::app::App;
use crate::editor::window::contained_app::ContainedApp;
use crate::instrument::{self, ClipReader, Instrument, Param};
use crate::panics::lock;
use crate::plugin::{Devices, Follower, Sender, SharedState, WindowSize, WindowState};
use crate::project::{Library, Project};

/// Sets parameters at once, and records each call as "begin Force", "set Force" or "end Force", and
/// each notice by its name.
#[derive(Default)]
pub struct MockHost(Mutex<Vec<String>>);

// SAFETY, for every block: the parameters outlive the mock host, and only one thread sets them.
#[expect(unsafe_code, reason = "a host works through raw pointers to the parameters")]
impl GuiContextInner for MockHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.0.lock().unwrap().push(format!("begin {}", unsafe { param.name() }));
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalised: f32) {
        self.0.lock().unwrap().push(format!("set {}", unsafe { param.name() }));
        unsafe { param._internal_set_normalized_value(normalised) };
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.0.lock().unwrap().push(format!("end {}", unsafe { param.name() }));
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the editor never asks for the state")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("this hangs a host that has stopped processing")
    }

    fn request_restart(&self) {
        unreachable!("the editor never restarts the plugin")
    }
}

pub fn key_event(key: egui::Key, pressed: bool, modifiers: Modifiers) -> Event {
    Event::Key { key, physical_key: None, pressed, repeat: false, modifiers }
}

pub struct TestGui {
    pub harness: Harness<'static, ContainedApp>,
    pub shared: Arc<SharedState>,
    pub instrument: Instrument,
    pub folder: tempfile::TempDir,
    /// The peak sample of all preview playback so far.
    pub preview_peak: f32,
    /// What the side-chain plays next.
    pub side_chain: std::collections::VecDeque<f32>,
    follower: Follower,
    clip_reader: ClipReader,
    host: Arc<MockHost>,
    sender: Sender,
}

impl TestGui {
    pub fn new() -> Self {
        Self::with_picker(|_, _, _| PickResult::Unavailable)
    }

    pub fn with_picker(picker: FilePicker) -> Self {
        let (shared, host, folder) = (
            Arc::new(SharedState::default()),
            Arc::new(MockHost::default()),
            tempfile::tempdir().unwrap(),
        );
        let library = Library { home: Some(folder.path().join("library")) };
        let (for_app, context) = (shared.clone(), GuiContext::new(host.clone()));
        let app = ContainedApp::new(shared.clone(), move || {
            let mut app = App::new(for_app.clone(), context.clone(), library.clone(), picker);
            app.header.rng = crate::engine::Rng::new(1);
            app
        });
        let harness = Harness::builder()
            .with_size(WindowSize::SMALLEST)
            .with_step_dt(0.02)
            .build_ui_state(|ui, app| app.show(ui), app);
        let (instrument, follower) = Follower::start(&shared, 48_000.0);
        let told = host.clone();
        shared.owner.host.connect(Some(Arc::new(move |notice| {
            told.0.lock().unwrap().push(format!("{notice:?}"))
        })));
        let mut gui = Self {
            harness,
            shared,
            instrument,
            folder,
            preview_peak: 0.0,
            side_chain: Default::default(),
            follower,
            clip_reader: ClipReader::default(),
            host,
            sender: Sender::default(),
        };
        gui.frames(2);
        gui
    }

    pub fn app(&self) -> &App {
        self.harness.state().app.as_ref().unwrap()
    }

    pub fn project(&self) -> Project {
        Project::clone(&self.shared.owner.snapshot())
    }

    pub fn value(&self, param: Param) -> f32 {
        self.project().values()[param]
    }

    /// Sets parameters as a host's automation does.
    pub fn set(&self, values: &[(Param, f32)]) {
        for &(param, value) in values {
            self.shared.set_if_stalled(param, param.spec().range.normalise(value));
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs `count` frames, each followed by 20 ms of audio.
    pub fn frames(&mut self, count: usize) {
        let (mut left, mut right) = ([0.0; 960], [0.0; 960]);
        for _ in 0..count {
            self.harness.step();
            self.follower.catch_up(&self.shared, &mut self.instrument);
            let heard = [0.0; 960].map(|_| self.side_chain.pop_front().unwrap_or(0.0));
            let input = self.shared.taps.divert(48_000.0, Some([&heard; 2]));
            self.instrument.process(input, &mut left, &mut right);
            self.shared.taps.record(48_000.0, [&left, &right]);
            self.sender.send(&self.shared.live, &mut self.instrument, [&left, &right]);
            left.fill(0.0);
            self.clip_reader.add(&self.shared.previews, 48_000.0, [&mut left, &mut right]);
            self.preview_peak =
                left.iter().fold(self.preview_peak, |peak, sample| sample.max(peak));
        }
    }

    /// Runs frames until another thread has made `done` true.
    #[track_caller]
    pub fn run_until(&mut self, done: impl Fn(&Self) -> bool) {
        for _ in 0..6000 {
            self.frames(1);
            if done(self) {
                return self.frames(2);
            }
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        panic!("it never happened");
    }

    pub fn controller(&mut self, number: u8, value: f32) {
        self.play(instrument::Event::Controller { channel: 0, number, value });
    }

    /// Plays an event, and runs no frame after it.
    pub fn send(&mut self, event: instrument::Event) {
        self.follower.play(&self.shared, &mut self.instrument, event);
    }

    pub fn play(&mut self, event: instrument::Event) {
        self.send(event);
        self.frames(2);
    }

    pub fn shows(&self, label: &str) -> bool {
        self.count(label) > 0
    }

    pub fn count(&self, label: &str) -> usize {
        self.harness.query_all_by_label_contains(label).count()
    }

    #[track_caller]
    pub fn rect(&self, label: &str) -> Rect {
        self.harness.get_all_by_label(label).last().unwrap().rect()
    }

    pub fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.harness.hover_at(pos);
        self.harness.event(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.frames(1);
    }

    fn clicks(&mut self, at: Pos2, button: PointerButton, count: usize) {
        (0..2 * count).for_each(|step| self.button(at, button, step % 2 == 0));
        // Wait long enough that the next click is not taken as a double click.
        self.frames(32);
    }

    pub fn click_at(&mut self, at: Pos2) {
        self.clicks(at, PointerButton::Primary, 1);
    }

    #[track_caller]
    pub fn click(&mut self, label: &str) {
        self.click_at(self.rect(label).center());
    }

    /// Presses and releases within one frame, as a tap on a trackpad does. `then` comes in that frame too.
    pub fn tap(&mut self, label: &str, then: impl IntoIterator<Item = Event>) {
        let (pos, button, modifiers) =
            (self.rect(label).center(), PointerButton::Primary, Modifiers::NONE);
        self.harness.hover_at(pos);
        self.frames(2);
        let click =
            [true, false].map(|pressed| Event::PointerButton { pos, button, pressed, modifiers });
        self.in_one_frame(click.into_iter().chain(then));
    }

    pub fn in_one_frame(&mut self, events: impl IntoIterator<Item = Event>) {
        self.harness.input_mut().events.extend(events);
        self.frames(4);
    }

    /// Rests the pointer on a control until its tooltip shows.
    pub fn hover(&mut self, label: &str) {
        self.harness.hover_at(self.rect(label).center());
        self.frames(60);
    }

    /// Makes this the standalone, which plays notes from the letter keys.
    pub fn stand_alone(&mut self) {
        *lock(&self.shared.devices) = Some(Devices {
            list: |_| Default::default(),
            open_microphone: |_, _| Err(crate::Error::new("There is no microphone.")),
            chosen: Default::default(),
            is_jack: false,
            is_silent: false,
            reopen: false,
            awaits_sound: false,
            window: WindowState::Open,
        });
    }

    /// Captures the first ring of [`Self::write_recording`].
    pub fn capture(&mut self) {
        self.write_recording();
        self.click("Capture");
        self.click("Capture a recording…");
        self.give_path("My bowl.wav");
        self.run_until(|gui| gui.app().capture.job.is_none() && gui.shows("Play the result"));
    }

    pub fn double_click(&mut self, label: &str) {
        self.clicks(self.rect(label).center(), PointerButton::Primary, 2);
    }

    pub fn right_click(&mut self, label: &str) {
        self.clicks(self.rect(label).center(), PointerButton::Secondary, 1);
    }

    /// Presses at `path(0)` and moves to `path(1)` over `frames`, and keeps the button down.
    pub fn drag(&mut self, frames: u8, path: impl Fn(f32) -> Pos2) {
        self.button(path(0.0), PointerButton::Primary, true);
        for frame in 1..=frames {
            self.harness.hover_at(path(f32::from(frame) / f32::from(frames)));
            self.frames(1);
        }
    }

    pub fn release(&mut self) {
        self.button(self.harness.ctx.pointer_latest_pos().unwrap(), PointerButton::Primary, false);
        self.frames(32);
    }

    /// Closes the window and opens another.
    pub fn reopen(&mut self) {
        let library = self.app().editor.library.clone();
        self.harness.state_mut().app = None;
        let host = GuiContext::new(self.host.clone());
        self.harness.state_mut().app =
            Some(App::new(self.shared.clone(), host, library, |_, _, _| PickResult::Unavailable));
        self.frames(2);
    }

    pub fn press(&mut self, key: egui::Key) {
        self.harness.key_press(key);
        self.frames(3);
    }

    /// Types into the focused text field.
    pub fn write(&mut self, text: &str) {
        assert!(focus::is_typing(&self.harness.ctx), "nothing has the keyboard");
        self.harness.event(Event::Text(text.into()));
        self.frames(2);
    }

    /// Steps to the next preset with its own bodies, whatever was playing.
    pub fn next_preset_unlocked(&mut self) {
        if self.shows("Body lock, closed") {
            self.click("Body lock, closed");
        }
        self.click("Next preset");
    }

    /// Opens a page of controls. It looks for a button, because a control may share the page's
    /// name.
    pub fn page(&mut self, name: &str) {
        self.click_at(self.harness.get_by_role_and_label(egui::Role::Button, name).rect().center());
    }

    pub fn body(&self) -> crate::Body {
        crate::Body::clone(&self.app().editor.body())
    }

    /// Writes `My bowl.wav`: 400 Hz for four seconds, and then 700 Hz for two.
    pub fn write_recording(&self) {
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: 16_000,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(self.path("My bowl.wav"), spec).unwrap();
        for (hertz, frames) in [(400.0, 64_000), (700.0, 32_000)] {
            for time in (0..frames).map(|n| f64::from(n) / 16_000.0) {
                let sample = 0.5 * (-time).exp() * (std::f64::consts::TAU * hertz * time).sin();
                writer.write_sample(sample as f32).unwrap();
            }
        }
        writer.finalize().unwrap();
    }

    /// Clicks a field and types, as a user would.
    #[track_caller]
    pub fn type_in(&mut self, label: &str, text: &str) {
        self.click(label);
        self.write(text);
        self.press(egui::Key::Enter);
    }

    /// Types a path into the prompt that stands in for a file dialog.
    pub fn give_path(&mut self, name: &str) {
        self.run_until(|gui| gui.shows("No file dialog opened"));
        self.write(self.path(name).to_str().unwrap());
        self.press(egui::Key::Enter);
    }

    /// Takes the calls that the mock host has recorded, with consecutive repeats merged.
    pub fn calls(&self) -> Vec<String> {
        let mut calls = std::mem::take(&mut *self.host.0.lock().unwrap());
        calls.dedup();
        calls
    }
}
