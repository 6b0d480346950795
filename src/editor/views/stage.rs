//! The Stage tab: the set list, and the present and next sounds' names in large letters.

use std::sync::Arc;

use egui::{Align, Button, Label, Layout, RichText, Ui};

use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::layout;
use crate::instrument::{Assignment, Patch, Tuning};
use crate::plugin::{Contents, check_set_list};

#[derive(Default)]
pub struct StageView {
    /// Whether the names have the whole panel.
    hides_list: bool,
}

/// A change to the set list, at an index.
enum Action {
    Play(usize),
    /// Swaps a sound with the one after it.
    Swap(usize),
    /// Replaces a sound with the present one, or adds that at the end.
    Store(usize),
    Remove(usize),
}

impl StageView {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        let contents = editor.shared.store.contents().clone();
        let mut action = ui.horizontal(|ui| self.toolbar(ui, editor, &contents)).inner;
        let mut rest = ui.max_rect().with_min_y(ui.cursor().top() + 4.0);
        if contents.set_list.is_empty() {
            ui.add_space(12.0);
            ui.label(
                "A set list holds the sounds of a performance in order, whole, in this project. \
                 Choose a preset and click Add sound, then do the same for the next. Program \
                 changes then choose among them, and a foot switch can step through them.",
            );
        } else {
            if !self.hides_list {
                let left;
                (left, rest) = rest.split_left_right_at_x(rest.left() + 310.0);
                action = action.or(list(&mut layout::child_ui(ui, "list", left), &contents));
            }
            names(&mut layout::child_ui(ui, "names", rest.shrink(8.0)), &contents);
        }
        if let Some(action) = action {
            perform(action, editor, &contents);
        }
    }

    fn toolbar(
        &mut self,
        ui: &mut Ui,
        editor: &mut EditorContext,
        contents: &Contents,
    ) -> Option<Action> {
        let add = ui.button("Add sound").on_hover_text("Add the present sound, as it is now");
        let mut action = add.clicked().then_some(Action::Store(contents.set_list.len()));
        let previous = contents.program.and_then(|program| program.checked_sub(1));
        for (name, target) in [("Previous", previous), ("Next", next(contents))] {
            if ui.add_enabled(target.is_some(), Button::new(name)).clicked() {
                action = target.map(Action::Play);
            }
        }
        for (name, step) in [("Previous", Assignment::Previous), ("Next", Assignment::Next)] {
            learn_button(ui, editor, contents, name, step);
        }
        ui.toggle_value(&mut self.hides_list, "Large").on_hover_text("Show only the names");
        action
    }
}

/// The index that Next would choose.
fn next(contents: &Contents) -> Option<usize> {
    Some(contents.program.map_or(0, |program| program + 1))
        .filter(|&next| next < contents.set_list.len())
}

fn learn_button(
    ui: &mut Ui,
    editor: &mut EditorContext,
    contents: &Contents,
    name: &str,
    step: Assignment,
) {
    let is_learning = editor.midi_learn_target == Some(step);
    let text = match contents.controllers.0.iter().position(|&other| other == Some(step)) {
        _ if is_learning => "Press the switch".into(),
        Some(number) => format!("{name}: CC {number}"),
        None => format!("Learn {name}"),
    };
    let button = ui.add(Button::new(text).selected(is_learning));
    if button.on_hover_text("Click, then press a foot switch or a button").clicked() {
        if is_learning { editor.midi_learn_target = None } else { editor.start_midi_learn(step) }
    }
}

fn list(ui: &mut Ui, contents: &Contents) -> Option<Action> {
    let (mut action, count) = (None, contents.set_list.len());
    let row = |ui: &mut Ui, index: usize| {
        ui.spacing_mut().button_padding.x = 5.0;
        ui.spacing_mut().item_spacing.x = 3.0;
        let (number, mut action) = (index + 1, None);
        let name = format!("{number}  {}", contents.set_list[index].name);
        let button = Button::selectable(contents.program == Some(index), name).right_text("");
        if ui.add_sized([136.0, 24.0], button.truncate()).clicked() {
            action = Some(Action::Play(index));
        }
        for (text, help, offered) in [
            ("Up", "Move it earlier", index.checked_sub(1).map(Action::Swap)),
            ("Down", "Move it later", (number < count).then_some(Action::Swap(index))),
            ("Store", "Replace it with the present sound", Some(Action::Store(index))),
            ("×", "Remove it from the set list", Some(Action::Remove(index))),
        ] {
            let button = Button::new(RichText::new(text).small());
            let button = ui.add_enabled(offered.is_some(), button).on_hover_text(help);
            if button.accessible_name(format!("{text} {number}")).clicked() {
                action = offered;
            }
        }
        action
    };
    egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, 24.0, count, |ui, shown| {
        for index in shown {
            action = ui.horizontal(|ui| row(ui, index)).inner.or(action.take());
        }
    });
    action
}

fn names(ui: &mut Ui, contents: &Contents) {
    let numbered = |index: usize| format!("{} {}", index + 1, contents.set_list[index].name);
    let playing = contents.program.filter(|&at| contents.set_list[at].name == contents.preset);
    let now = playing.map_or_else(|| contents.preset.clone(), numbered);
    let next = next(contents).map_or("End of the list".into(), numbered);
    let size = (ui.available_width() / 9.0).min(ui.available_height() / 3.6);
    ui.with_layout(Layout::top_down(Align::Center), |ui| {
        for (caption, name, size, colour) in
            [("Now", now, size, theme::HIGHLIGHT), ("Then", next, 0.7 * size, theme::SECONDARY)]
        {
            ui.label(RichText::new(caption).color(theme::WEAK_TEXT));
            ui.add(Label::new(RichText::new(name).size(size).color(colour)).truncate());
            ui.add_space(0.15 * size);
        }
    });
}

fn perform(action: Action, editor: &mut EditorContext, contents: &Contents) {
    let (mut list, mut program) = (contents.set_list.clone(), contents.program);
    match action {
        Action::Play(index) => {
            editor.load_patch(&list[index]);
            program = Some(index);
        }
        Action::Swap(index) => {
            list.swap(index, index + 1);
            let is_moved = |at: &usize| (index..=index + 1).contains(at);
            program = program.filter(is_moved).map(|at| 2 * index + 1 - at).or(program);
        }
        Action::Store(index) => {
            // The scale belongs to the project, and a program change leaves it alone.
            let patch = Arc::new(Patch { tuning: Tuning::default(), ..editor.patch() });
            list.splice(index..list.len().min(index + 1), [patch]);
            program = Some(index);
            if editor.ok_or_report(check_set_list(&list)).is_none() {
                return;
            }
        }
        Action::Remove(index) => {
            list.remove(index);
            // Next then goes on to the sound that followed the one removed.
            program = program.and_then(|at| at.checked_sub(usize::from(at >= index)));
        }
    }
    editor.edit(|contents| (contents.set_list, contents.program) = (list, program));
}
