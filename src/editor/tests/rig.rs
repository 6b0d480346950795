//! The editor, an instrument and a host, stepped together.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use egui::{Event, Modifiers, PointerButton, Pos2, Rect};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};

use crate::editor::app::App;
use crate::editor::dialogs::{Choice, Chooser};
use crate::instrument::{self, Instrument};
use crate::plugin::{HostParams, Library, Player, Sender, WindowSize};

/// Sets parameters at once, and records each call as "begin Force", "set Force" or "end Force".
#[derive(Default)]
pub struct Host(Mutex<Vec<String>>);

// SAFETY, for every block: the rig's parameters outlive its host, and only one thread sets them.
#[expect(unsafe_code, reason = "a host works through raw pointers to the parameters")]
impl GuiContextInner for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.0.lock().unwrap().push(format!("begin {}", unsafe { param.name() }));
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, place: f32) {
        self.0.lock().unwrap().push(format!("set {}", unsafe { param.name() }));
        unsafe { param._internal_set_normalized_value(place) };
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

pub struct Rig {
    /// `None` once the window has been closed.
    pub ui: Harness<'static, Option<App>>,
    pub params: Arc<HostParams>,
    pub instrument: Instrument,
    pub folder: tempfile::TempDir,
    /// The peak of all that has been played of a recording.
    pub previewed: f32,
    player: Player,
    host: Arc<Host>,
    sender: Sender,
}

impl Rig {
    pub fn new() -> Self {
        Self::with_chooser(|_, _, _| Choice::Unavailable)
    }

    pub fn with_chooser(chooser: Chooser) -> Self {
        let (params, host, folder) = (
            Arc::new(HostParams::default()),
            Arc::new(Host::default()),
            tempfile::tempdir().unwrap(),
        );
        let app = App::new(
            params.clone(),
            GuiContext::new(host.clone()),
            Library { home: Some(folder.path().join("library")) },
            chooser,
        );
        let show =
            |ui: &mut egui::Ui, app: &mut Option<App>| app.iter_mut().for_each(|app| app.show(ui));
        let ui = Harness::builder()
            .with_size(WindowSize::SMALLEST)
            .with_step_dt(0.02)
            .build_ui_state(show, Some(app));
        let instrument =
            Instrument::with_assets(params.store.contents().assets(), params.values(), 48_000.0);
        let mut rig = Self {
            ui,
            params,
            instrument,
            folder,
            previewed: 0.0,
            player: Player::default(),
            host,
            sender: Sender::default(),
        };
        rig.frames(2);
        rig
    }

    pub fn app(&self) -> &App {
        self.ui.state().as_ref().unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Each frame is followed by its 20 ms of audio.
    pub fn frames(&mut self, count: usize) {
        let (mut left, mut right) = ([0.0; 960], [0.0; 960]);
        for _ in 0..count {
            self.ui.step();
            self.params.deliver(&mut self.instrument);
            self.instrument.process(None, &mut left, &mut right);
            self.sender.send(&self.params.live, &mut self.instrument, [&left, &right]);
            left.fill(0.0);
            self.player.add(&self.params.previews, 48_000.0, [&mut left, &mut right]);
            self.previewed = left.iter().fold(self.previewed, |peak, sample| sample.max(peak));
        }
    }

    /// Runs frames until another thread has made `done` true.
    #[track_caller]
    pub fn until(&mut self, done: impl Fn(&Self) -> bool) {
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
        self.params.live.play(
            &mut self.instrument,
            instrument::Event::Controller { channel: 0, number, value },
        );
        self.frames(2);
    }

    pub fn shows(&self, label: &str) -> bool {
        self.ui.query_all_by_label_contains(label).next().is_some()
    }

    #[track_caller]
    pub fn rect(&self, label: &str) -> Rect {
        self.ui.get_all_by_label(label).last().unwrap().rect()
    }

    pub fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.ui.hover_at(pos);
        self.ui.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        self.frames(1);
    }

    fn clicks(&mut self, at: Pos2, button: PointerButton, count: usize) {
        (0..2 * count).for_each(|step| self.button(at, button, step % 2 == 0));
        // Long enough that the next click is not a double one.
        self.frames(32);
    }

    pub fn click_at(&mut self, at: Pos2) {
        self.clicks(at, PointerButton::Primary, 1);
    }

    #[track_caller]
    pub fn click(&mut self, label: &str) {
        self.click_at(self.rect(label).center());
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
            self.ui.hover_at(path(f32::from(frame) / f32::from(frames)));
            self.frames(1);
        }
    }

    pub fn release(&mut self) {
        self.button(self.ui.ctx.pointer_latest_pos().unwrap(), PointerButton::Primary, false);
        self.frames(32);
    }

    /// Closes the window and opens another.
    pub fn reopen(&mut self) {
        let library = self.app().desk.library.clone();
        *self.ui.state_mut() = None;
        let host = GuiContext::new(self.host.clone());
        *self.ui.state_mut() =
            Some(App::new(self.params.clone(), host, library, |_, _, _| Choice::Unavailable));
        self.frames(2);
    }

    pub fn press(&mut self, key: egui::Key) {
        self.ui.key_press(key);
        self.frames(3);
    }

    /// Types wherever the keys are going.
    pub fn write(&mut self, text: &str) {
        assert!(App::wants_keys(&self.ui.ctx), "nothing has the keyboard");
        self.ui.event(Event::Text(text.into()));
        self.frames(2);
    }

    /// Opens a page of controls. A control or a tab may have the same name.
    pub fn page(&mut self, name: &str) {
        self.click_at(self.ui.get_by_role_and_label(egui::Role::Button, name).rect().center());
    }

    pub fn body(&self) -> crate::Body {
        self.app().desk.body()
    }

    /// Writes `My bowl.wav`: 400 Hz for four seconds, and then 700 Hz for two.
    pub fn record(&self) {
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

    /// Answers the sheet that stands in for a file dialog.
    pub fn give_path(&mut self, name: &str) {
        self.until(|rig| rig.shows("No file dialog opened"));
        self.write(self.path(name).to_str().unwrap());
        self.press(egui::Key::Enter);
    }

    /// The host's calls since last asked, with repeats merged.
    pub fn calls(&self) -> Vec<String> {
        let mut calls = std::mem::take(&mut *self.host.0.lock().unwrap());
        calls.dedup();
        calls
    }
}
