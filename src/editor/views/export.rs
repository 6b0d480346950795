//! The panel that renders one note or the Player to a file, faster than real time.

use std::path::PathBuf;

use egui::{DragValue, Grid, ProgressBar, Ui};

use super::file_dialogs::{FileAction, FileDialogs};
use crate::editor::context::EditorContext;
use crate::editor::job::Job;
use crate::editor::theme;
use crate::editor::widgets::layout;
use crate::files::{self, Depth};
use crate::instrument::Param;
use crate::project::{Cue, Outputs, Piece, Project, Render};

const RATES: [(u32, &str); 3] = [(44_100, "44.1 kHz"), (48_000, "48 kHz"), (96_000, "96 kHz")];

pub struct ExportView {
    is_player: bool,
    key: u8,
    velocity: u8,
    /// In seconds. With `None`, the note is held for its whole gesture.
    hold: Option<f64>,
    minutes: f64,
    /// In hertz.
    rate: u32,
    depth: Depth,
    /// Its result is what to tell the user.
    pub job: Option<Job<String>>,
}

impl Default for ExportView {
    fn default() -> Self {
        Self {
            is_player: false,
            key: 60,
            velocity: 100,
            hold: None,
            minutes: 10.0,
            rate: 48_000,
            depth: Depth::Bits24,
            job: None,
        }
    }
}

/// A field for a number in this `unit`.
fn field<'a>(value: &'a mut f64, unit: &'static str) -> DragValue<'a> {
    DragValue::new(value)
        .update_while_editing(false)
        .max_decimals(2)
        .suffix(format!(" {unit}"))
        .custom_parser(move |text| files::quantity(text, unit))
}

impl ExportView {
    fn hold(&self, editor: &EditorContext) -> f64 {
        self.hold
            .unwrap_or_else(|| editor.project.gesture_seconds(editor.shared.live.tempo_and_bar()))
    }

    /// Renders the present sound to `path`, at the host's tempo.
    pub fn begin(&mut self, action: FileAction, path: PathBuf, editor: &EditorContext) {
        let (mut project, is_midi) =
            (Project::clone(&editor.project), action == FileAction::ExportPerformance);
        // The piece is heard alone.
        [Param::Trigger, Param::Player]
            .into_iter()
            .for_each(|param| _ = project.set_value(param, 0.0));
        let piece = match self.is_player || is_midi {
            true => Piece::Player { seconds: 60.0 * self.minutes },
            false => {
                Piece::Note { key: self.key, velocity: self.velocity, hold: self.hold(editor) }
            }
        };
        let ((song, length), [tempo, bar]) =
            (piece.prepare(&mut project), editor.shared.live.tempo_and_bar());
        let song = song.with([(0.0, Cue::Tempo(tempo.into())), (0.0, Cue::BarLength(bar))]);
        let render = Render { song, length, rate: self.rate.into(), depth: self.depth };
        self.job = Some(Job::start(move |progress| {
            render.write(
                &project,
                Outputs { wav: (!is_midi).then_some(&*path), midi: is_midi.then_some(&*path) },
                progress,
            )?;
            let advice = project.advice_for_playing_back().filter(|_| is_midi).unwrap_or_default();
            Ok(format!("Wrote {}. {advice}", path.display()).trim_end().into())
        }));
    }

    /// Reports an export that has ended, whichever panel is open.
    pub fn update(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        if let Some(text) =
            Job::poll(&mut self.job, ctx).and_then(|outcome| editor.ok_or_report(outcome))
        {
            editor.show_info(text);
        }
    }

    /// Returns whether the panel stays open.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        editor: &mut EditorContext,
        dialogs: &mut FileDialogs,
    ) -> bool {
        let is_open = layout::title(ui, "Export sound");
        ui.add_enabled_ui(self.job.is_none(), |ui| {
            Grid::new("export").spacing([16.0, 8.0]).show(ui, |ui| self.settings(ui, editor))
        });
        ui.add_space(12.0);
        ui.horizontal(|ui| {
            if let Some(done) = self.job.as_ref().map(Job::progress) {
                self.job.take_if(|_| ui.button("Cancel export").clicked());
                ui.add(ProgressBar::new(done).fill(theme::ACCENT));
                return;
            }
            for action in [FileAction::ExportSound]
                .into_iter()
                .chain(self.is_player.then_some(FileAction::ExportPerformance))
            {
                if ui.button(action.title()).clicked() {
                    dialogs.begin(action, editor);
                }
            }
        });
        ui.add_space(6.0);
        ui.weak(match self.is_player {
            true => "The Player rings out at the end. Its MIDI file plays the same performance on this sound with Player off, and you can edit the notes.",
            false => "The file goes on until the note has died away.",
        });
        is_open
    }

    fn settings(&mut self, ui: &mut Ui, editor: &EditorContext) {
        let row = |ui: &mut Ui, name: &str, contents: &mut dyn FnMut(&mut Ui)| {
            ui.weak(name);
            ui.horizontal(contents);
            ui.end_row();
        };
        row(ui, "What", &mut |ui| {
            ui.selectable_value(&mut self.is_player, false, "One note");
            ui.selectable_value(&mut self.is_player, true, "The Player");
        });
        if self.is_player {
            row(ui, "Length", &mut |ui| {
                _ = ui
                    .add(field(&mut self.minutes, "min").range(0.1..=180.0).speed(0.1))
                    .accessible_name("Minutes to export")
            });
        } else {
            let keys = Param::DroneKey.spec().range;
            row(ui, "Key", &mut |ui| {
                let key = DragValue::new(&mut self.key).range(0..=127).update_while_editing(false);
                let key = key
                    .custom_formatter(|key, _| keys.show(key as f32))
                    .custom_parser(|text| keys.parse(text).map(f64::from));
                ui.add(key).accessible_name("Key to export");
                ui.weak("at velocity");
                ui.add(DragValue::new(&mut self.velocity).range(1..=127))
                    .accessible_name("Velocity to export");
            });
            row(ui, "Held for", &mut |ui| {
                let mut hold = self.hold(editor);
                if ui
                    .add(
                        field(&mut hold, "s")
                            .range(0.0..=3600.0)
                            .clamp_existing_to_range(false)
                            .speed(0.05),
                    )
                    .accessible_name("Seconds to hold")
                    .changed()
                {
                    self.hold = Some(hold);
                }
                if ui.selectable_label(self.hold.is_none(), "Its whole gesture").clicked() {
                    self.hold = None;
                }
            });
        }
        row(ui, "Samples", &mut |ui| {
            ui.selectable_value(&mut self.depth, Depth::Bits24, "24-bit");
            ui.selectable_value(&mut self.depth, Depth::Float, "32-bit float");
        });
        row(ui, "Rate", &mut |ui| {
            RATES
                .into_iter()
                .for_each(|(rate, name)| _ = ui.selectable_value(&mut self.rate, rate, name))
        });
    }
}
