//! A modal prompt with optional text fields. The first has the focus, Enter accepts and Escape
//! cancels.

use egui::{Button, Id, Key, Modal, TextEdit};

use super::field;

pub struct Prompt {
    title: String,
    pub note: String,
    fields: Vec<(&'static str, String)>,
    is_new: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum PromptResult {
    Accepted,
    Cancelled,
}

impl Prompt {
    /// `fields` gives each text field's label and initial text.
    pub fn new(title: &str, fields: impl Into<Vec<(&'static str, String)>>) -> Self {
        Self { title: title.into(), note: String::new(), fields: fields.into(), is_new: true }
    }

    pub fn text(&self, field: usize) -> &str {
        self.fields[field].1.trim()
    }

    /// Shows the prompt, and returns the result once the user closes it. `accept` labels the accept
    /// button, which is disabled if that is `None` or the first field is empty.
    pub fn show(&mut self, ctx: &egui::Context, accept: Option<&str>) -> Option<PromptResult> {
        let id = |index: usize| Id::unique(("prompt field", index));
        let frame = egui::Frame::popup(&ctx.global_style()).inner_margin(18.0).corner_radius(10.0);
        let shown = Modal::new(Id::unique("prompt")).frame(frame).show(ctx, |ui| {
            ui.set_width(420.0);
            ui.heading(&self.title);
            if !self.note.is_empty() {
                ui.label(&self.note);
            }
            for (index, (label, text)) in self.fields.iter_mut().enumerate() {
                ui.weak(*label);
                field::keep_selected(ui, id(index), text);
                let edit =
                    TextEdit::singleline(text).id(id(index)).char_limit(4096).return_key(None);
                ui.add(edit.desired_width(f32::INFINITY)).accessible_name(format!("{label} entry"));
            }
            let is_ready = accept.is_some() && (self.fields.is_empty() || !self.text(0).is_empty());
            let buttons = ui.horizontal(|ui| {
                let is_clicked =
                    ui.add_enabled(is_ready, Button::new(accept.unwrap_or("OK"))).clicked();
                if ui.button("Cancel").clicked() {
                    return Some(PromptResult::Cancelled);
                }
                let is_entered = is_ready && ui.input(|input| input.key_pressed(Key::Enter));
                (is_clicked || is_entered).then_some(PromptResult::Accepted)
            });
            buttons.inner
        });
        // The focus is given for the next frame. In this one, the click that opened the prompt would
        // take it away again, if it was as quick as a tap on a trackpad.
        if std::mem::take(&mut self.is_new) && !self.fields.is_empty() {
            field::focus(ctx, id(0));
        }
        shown.inner.or(shown.should_close().then_some(PromptResult::Cancelled))
    }
}
