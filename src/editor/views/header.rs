//! The top bar: presets, undo, files and A and B on the left, and the output on the right.

use std::hash::{BuildHasher, RandomState};

use egui::{Align, Button, Layout, RichText, Ui};

use super::Panel;
use super::file_dialogs::{FileAction, FileDialogs};
use super::preset_browser::PresetBrowser;
use super::preset_list::PresetList;
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::meter::Meter;
use crate::editor::widgets::paint;
use crate::engine::Rng;
use crate::panics::lock;
use crate::project::{Project, Side};

pub struct Header {
    meter: Meter,
    /// Draws Vary's steps, which differ from one window to the next.
    pub rng: Rng,
}

impl Default for Header {
    fn default() -> Self {
        Self { meter: Meter::default(), rng: Rng::new(RandomState::new().hash_one(()) as u32) }
    }
}

impl Header {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        editor: &mut EditorContext,
        presets: &mut PresetList,
        panel: &mut Panel,
        dialogs: &mut FileDialogs,
    ) {
        ui.horizontal_centered(|ui| {
            ui.spacing_mut().button_padding.x = 8.0;
            ui.add_space(6.0);
            ui.label(
                RichText::new("Rimsong").size(24.0).extra_letter_spacing(2.0).color(theme::ACCENT),
            );
            ui.add_space(6.0);
            preset_bar(ui, editor, presets, panel);
            for (name, side) in [("Undo", Side::Before), ("Redo", Side::After)] {
                if ui
                    .add_enabled(editor.project.can_undo_or_redo(side), Button::new(name))
                    .clicked()
                {
                    editor.undo_or_redo(side);
                }
            }
            ui.menu_button("Files", |ui| {
                if ui.button("Export sound…").clicked() {
                    *panel = Panel::Export;
                }
                for action in FileAction::IN_MENU {
                    if ui.button(action.title()).clicked() {
                        dialogs.begin(action, editor);
                    }
                }
            });
            ui.menu_button("Size", |ui| zoom_menu(ui, editor));
            ui.add_space(8.0);
            self.compare_and_vary(ui, editor);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.output(ui, editor));
        });
    }

    fn compare_and_vary(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        let is_on_b = editor.project.comparison().is_on_b;
        for (name, is_b) in [("A", false), ("B", true)] {
            let button = ui.add(Button::new(name).selected(is_b == is_on_b));
            let help = "Two sounds to compare. B begins as a copy of A. Your project saves the one that is lit.";
            if button.accessible_name(format!("Sound {name}")).on_hover_text(help).clicked()
                && is_b != is_on_b
            {
                editor.switch_sides();
            }
        }
        if ui
            .button("Copy")
            .on_hover_text(if is_on_b { "Copy B to A" } else { "Copy A to B" })
            .clicked()
        {
            editor.edit(Project::copy_to_other_side);
            editor.show_info(if is_on_b { "Copied B to A." } else { "Copied A to B." }.into());
        }
        let help =
            "Take a small random step from this sound, at the same pitch. Undo takes it back.";
        if ui.button("Vary").on_hover_text(help).clicked() {
            editor.edit(|project| project.vary(&mut self.rng));
        }
    }

    fn output(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        let help = "Fade every bowl, lift the pedals and turn Drone and Player off";
        if ui.button("Panic").on_hover_text(help).clicked() {
            editor.panic();
        }
        self.meter.show(ui, editor.shared.live.take_peaks(), editor.snapshot.voices > 0);
    }
}

fn preset_bar(
    ui: &mut Ui,
    editor: &mut EditorContext,
    presets: &mut PresetList,
    panel: &mut Panel,
) {
    let arrow = |ui: &mut Ui,
                 editor: &mut EditorContext,
                 presets: &mut PresetList,
                 sign: &str,
                 name: &str,
                 step| {
        if ui.button(sign).accessible_name(name).on_hover_text(name).clicked() {
            presets.step(editor, &presets.neighbours(editor), step);
        }
    };
    arrow(ui, editor, presets, "‹", "Previous preset", -1);
    let name = editor.project.sound().name.clone();
    let is_modified = presets.catalogue.is_modified(&editor.project);
    let (mark, label) = if is_modified { ("* ", "Presets, modified") } else { ("", "Presets") };
    let is_browsing = matches!(panel, Panel::Browser(_));
    let button = Button::new(format!("{mark}{name}")).selected(is_browsing).truncate();
    let help = if is_modified {
        "Browse the presets. * marks a sound that is not saved as one."
    } else {
        "Browse the presets"
    };
    if ui.add_sized([180.0, 26.0], button).accessible_name(label).on_hover_text(help).clicked() {
        *panel = if is_browsing {
            Panel::Body
        } else {
            Panel::Browser(PresetBrowser::open(ui.ctx(), presets, editor))
        };
    }
    arrow(ui, editor, presets, "›", "Next preset", 1);
    body_lock(ui, editor, presets);
    if ui.button("Save").on_hover_text("Save this sound among your presets").clicked() {
        presets.begin_saving(editor);
    }
}

fn body_lock(ui: &mut Ui, editor: &EditorContext, presets: &PresetList) {
    let is_locked = presets.is_locked(editor);
    let (name, colour, help) = if is_locked {
        (
            "Body lock, closed",
            theme::HIGHLIGHT,
            "Presets play on this body or set. Click to let them bring their own.",
        )
    } else {
        (
            "Body lock, open",
            theme::WEAK_TEXT,
            "Presets bring their own body or set. Click to keep this one while you browse.",
        )
    };
    let button = ui.add_sized([26.0, 24.0], Button::new("").selected(is_locked));
    paint::padlock(ui, button.rect.center(), is_locked, colour);
    if button.accessible_name(name).on_hover_text(help).clicked() {
        presets.toggle_lock(editor);
    }
}

fn zoom_menu(ui: &mut Ui, editor: &EditorContext) {
    let mut sizing = lock(&editor.shared.window);
    for percent in [75.0, 100.0, 125.0, 150.0, 200.0] {
        let zoom = percent / 100.0;
        let button = Button::selectable(sizing.saved().zoom == zoom, format!("{percent} %"));
        let button = ui.add_enabled(zoom <= sizing.largest_zoom().max(1.0), button);
        if button.on_disabled_hover_text("The screen is too small").clicked() {
            sizing.requested.zoom = zoom;
        }
    }
}
