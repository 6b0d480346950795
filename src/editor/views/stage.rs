//! The Stage tab: the set list, and the present and next sounds' names in large letters.

use egui::{Align, Button, Label, Layout, RichText, Ui};

use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::focus;
use crate::editor::widgets::layout;
use crate::files::for_display;
use crate::instrument::Target;
use crate::project::{Program, Project};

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
        let project = Project::clone(&editor.project);
        let mut action = ui.horizontal(|ui| self.toolbar(ui, editor, &project)).inner;
        let mut rest = ui.max_rect().with_min_y(ui.cursor().top() + 4.0);
        if project.set_list().is_empty() {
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
                action = action.or(list(&mut layout::child_ui(ui, "list", left), &project));
            }
            names(&mut layout::child_ui(ui, "names", rest.shrink(8.0)), &project);
        }
        if let Some(action) = action {
            perform(action, editor);
        }
    }

    fn toolbar(
        &mut self,
        ui: &mut Ui,
        editor: &mut EditorContext,
        project: &Project,
    ) -> Option<Action> {
        let add = ui.button("Add sound").on_hover_text("Add the present sound, as it is now");
        let mut action = add.clicked().then_some(Action::Store(project.set_list().len()));
        let previous = project.position().last().and(project.program_after_step(false));
        for (name, target) in [("Previous", previous), ("Next", project.program_after_step(true))] {
            if ui.add_enabled(target.is_some(), Button::new(name)).clicked() {
                action = target.map(Action::Play);
            }
        }
        for (name, step) in [("Previous", Target::Previous), ("Next", Target::Next)] {
            learn_button(ui, editor, project, name, step);
        }
        ui.toggle_value(&mut self.hides_list, "Large").on_hover_text("Show only the names");
        action
    }
}

fn learn_button(
    ui: &mut Ui,
    editor: &mut EditorContext,
    project: &Project,
    name: &str,
    step: Target,
) {
    let is_learning = editor.learning() == Some(step);
    let text = match project.controllers().controllers_of(step).next() {
        _ if is_learning => "Press the switch".into(),
        Some(number) => format!("{name}: CC {number}"),
        None => format!("Learn {name}"),
    };
    let button = ui.add(Button::new(text).selected(is_learning));
    if button.on_hover_text("Click, then press a foot switch or a button").clicked() {
        if is_learning { editor.stop_midi_learn() } else { editor.start_midi_learn(step) }
    }
}

fn list(ui: &mut Ui, project: &Project) -> Option<Action> {
    let (mut action, count) = (None, project.set_list().len());
    let row = |ui: &mut Ui, index: usize| {
        ui.spacing_mut().button_padding.x = 5.0;
        ui.spacing_mut().item_spacing.x = 3.0;
        let (number, mut action) = (index + 1, None);
        let program = &project.set_list()[index];
        let mut name = RichText::new(format!("{number}  {}", program.name()));
        if matches!(program, Program::Unread(_)) {
            name = name.color(theme::ERROR).strikethrough();
        }
        let button =
            Button::selectable(project.position().last() == Some(index), name).right_text("");
        let mut button = ui.add_sized([136.0, 24.0], button.truncate());
        if let Program::Unread(unread) = program {
            button = button.on_hover_text(for_display(&format!(
                "This sound could not be opened: {}",
                unread.problem
            )));
        }
        if button.clicked() {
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
        focus::reveal(ui);
    });
    action
}

fn names(ui: &mut Ui, project: &Project) {
    let numbered = |index: usize| format!("{} {}", index + 1, project.set_list()[index].name());
    let name = &project.sound().name;
    let now = project
        .position()
        .playing()
        .map_or_else(|| name.clone(), |at| format!("{} {name}", at + 1));
    let next = project.program_after_step(true).map_or("End of the list".into(), numbered);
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

fn perform(action: Action, editor: &mut EditorContext) {
    match action {
        Action::Play(index) => {
            if let Some(patch) = editor.project.set_list()[index].sound().cloned() {
                editor.load_sound(&patch, |project| project.choose_program(index));
            }
        }
        Action::Swap(index) => editor.edit(|project| project.swap_programs(index)),
        Action::Store(index) => _ = editor.try_edit(|project| project.store_program(index)),
        Action::Remove(index) => editor.edit(|project| project.remove_program(index)),
    }
}
