//! A modal prompt with optional text fields. The first has the focus, Enter accepts and Escape
//! cancels.

use egui::{Button, Event, Id, Key, Label, Modal, RichText, TextEdit};

use super::field;
use crate::editor::theme;

pub struct Prompt {
    title: String,
    pub note: String,
    fields: Vec<(&'static str, String)>,
    is_new: bool,
    /// Whether Enter has been pressed and not yet acted on.
    is_entered: bool,
    /// Whether the Enter that opened it is still down. That one and its repeats do not accept it.
    is_enter_held: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum PromptResult {
    Accepted,
    Cancelled,
}

impl Prompt {
    /// `fields` gives each text field's label and initial text.
    pub fn new(title: &str, fields: impl Into<Vec<(&'static str, String)>>) -> Self {
        Self {
            title: title.into(),
            note: String::new(),
            fields: fields.into(),
            is_new: true,
            is_entered: false,
            is_enter_held: false,
        }
    }

    pub fn text(&self, field: usize) -> &str {
        self.fields[field].1.trim()
    }

    /// Shows the prompt, and returns the result once the user closes it. `accept` is the accept
    /// button's label, or the reason why the text cannot be accepted.
    pub fn show(
        &mut self,
        ctx: &egui::Context,
        accept: Result<&str, &str>,
    ) -> Option<PromptResult> {
        let id = |index: usize| Id::unique(("prompt field", index));
        let is_released =
            |event: &Event| matches!(event, Event::Key { key: Key::Enter, pressed: false, .. });
        let is_new = std::mem::take(&mut self.is_new);
        self.is_enter_held |= is_new && ctx.input(|input| input.key_pressed(Key::Enter));
        self.is_enter_held &= !ctx.input(|input| input.events.iter().any(is_released));
        let takes_enter = !is_new && !self.is_enter_held;
        if is_new && !self.fields.is_empty() {
            field::focus(ctx, id(0));
        }
        let frame = egui::Frame::popup(&ctx.global_style()).inner_margin(18.0).corner_radius(10.0);
        let shown = Modal::new(Id::unique("prompt")).frame(frame).show(ctx, |ui| {
            ui.set_width(420.0);
            ui.heading(&self.title);
            if !self.note.is_empty() {
                ui.label(&self.note);
            }
            let judged = self.fields.first().cloned();
            for (index, (label, text)) in self.fields.iter_mut().enumerate() {
                ui.weak(*label);
                field::keep_selected(ui, id(index), text);
                let edit =
                    TextEdit::singleline(text).id(id(index)).char_limit(4096).return_key(None);
                ui.add(edit.desired_width(f32::INFINITY)).accessible_name(format!("{label} entry"));
            }
            let obstacle = match self.fields.first() {
                Some((label, _)) if self.text(0).is_empty() => {
                    Some(format!("Type a {} first.", label.to_lowercase()))
                }
                _ => accept.err().map(String::from),
            };
            // `accept` is about the text as it was before this frame's typing, so an Enter that
            // came with that typing waits for the next frame.
            let is_entered = std::mem::take(&mut self.is_entered)
                || takes_enter && ui.input(|input| input.key_pressed(Key::Enter));
            let is_judged = judged.as_ref() == self.fields.first();
            if !is_judged {
                self.is_entered = is_entered;
                ui.ctx().request_repaint();
            }
            let buttons = ui.horizontal(|ui| {
                let is_clicked = ui
                    .add_enabled(obstacle.is_none(), Button::new(accept.unwrap_or("OK")))
                    .clicked();
                if ui.button("Cancel").clicked() {
                    return Some(PromptResult::Cancelled);
                }
                let is_accepted = is_clicked || is_entered && is_judged && obstacle.is_none();
                if let Some(obstacle) = obstacle {
                    ui.add(Label::new(RichText::new(obstacle).color(theme::ACCENT)).wrap());
                }
                is_accepted.then_some(PromptResult::Accepted)
            });
            buttons.inner
        });
        shown.inner.or(shown.should_close().then_some(PromptResult::Cancelled))
    }
}
