//! The row under the set's picture: the selected body's name, key and trim.

use std::ops::RangeInclusive;

use egui::{Button, Label, RichText, Sense, Ui, vec2};

use crate::body::Body;
use crate::body::note_names::{self, key_name};
use crate::body::{Member, Trim};
use crate::editor::context::EditorContext;
use crate::editor::widgets::field::NumberField;
use crate::editor::widgets::prompt::{Prompt, PromptResult};

#[derive(Clone, Copy)]
enum Asked {
    Name,
    Key,
}

#[derive(Default)]
pub struct Details {
    prompt: Option<(Asked, Prompt)>,
}

/// Reads a key's number, or its name such as `C#4`.
fn parse_key(text: &str) -> Option<u8> {
    let key = match text.parse::<u8>() {
        Ok(number) => number,
        Err(_) if text.starts_with(char::is_alphabetic) => {
            note_names::key_of(note_names::parse(text)?).round() as u8
        }
        Err(_) => return None,
    };
    (key < 128).then_some(key)
}

/// Shows one part of the trim. `value` and `range` are multiplied by `factor` to give the `unit`.
fn trim_field(
    ui: &mut Ui,
    [name, help]: [&str; 2],
    value: &mut f64,
    range: RangeInclusive<f64>,
    (factor, unit): (f64, &'static str),
) {
    ui.label(RichText::new(name).small().weak());
    let (cell, _) = ui
        .allocate_exact_size(vec2(if unit == "cents" { 84.0 } else { 66.0 }, 24.0), Sense::hover());
    let range = factor * range.start()..=factor * range.end();
    let (decimals, step) = if unit == "dB" { (1, 0.1) } else { (0, 0.5) };
    let field = NumberField { value: factor * *value, unit, decimals, range, step };
    let (response, edited) = field.show(ui, cell);
    response.accessible_name(format!("{name} of this body")).on_hover_text(help);
    *value = edited.map_or(*value, |shown| shown / factor);
}

impl Details {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        /// The width of all but the name, in points.
        const OTHERS: f32 = 520.0;
        let (selected, Member { body, key, trim: before }) = (editor.selected(), editor.member());
        ui.spacing_mut().button_padding.x = 4.0;
        let name = Button::new(&body.name).truncate();
        let name = ui.add_sized([(ui.available_width() - OTHERS).min(300.0), 24.0], name);
        if name.accessible_name("Name of this body").on_hover_text("Rename this body").clicked() {
            let prompt = Prompt::new("Rename this body", [("Name", body.name.clone())]);
            self.prompt = Some((Asked::Name, prompt));
        }
        let pitch = format!("Pitch {}", note_names::name(editor.member().pitch()));
        ui.add_sized([84.0, 24.0], Label::new(RichText::new(pitch).small()).truncate());
        ui.label(RichText::new("Key").small().weak());
        let button = ui.add_sized([44.0, 24.0], Button::new(key_name(key)));
        if button
            .accessible_name("Key of this body")
            .on_hover_text("Move it to another key")
            .clicked()
        {
            let mut prompt = Prompt::new("Move this body", [("Key", key_name(key))]);
            prompt.note = "Type a note such as C#4, or a key's number from 0 to 127. A body that is on that key swaps places with this one.".into();
            self.prompt = Some((Asked::Key, prompt));
        }
        let mut trim = before;
        trim_field(
            ui,
            ["Level", "Turns this body up or down"],
            &mut trim.level,
            Trim::LEVEL,
            (1.0, "dB"),
        );
        trim_field(
            ui,
            ["Pan", "From -100 at the left to 100 at the right"],
            &mut trim.pan,
            Trim::PAN,
            (100.0, "%"),
        );
        let help = format!(
            "Retunes this body from its own pitch, {}",
            note_names::with_cents(body.pitch())
        );
        trim_field(ui, ["Tune", &help], &mut trim.tune, Trim::TUNE, (1.0, "cents"));
        if trim != before {
            editor.edit(|project| project.set_trim(selected, trim));
        }
    }

    /// Shows the prompt for a name or a key if it is open, and acts when it is accepted.
    pub fn show_prompt(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        let Some((asked, mut prompt)) = self.prompt.take() else { return };
        let accept = match asked {
            Asked::Name => Ok("Rename body"),
            Asked::Key => {
                parse_key(prompt.text(0)).map(|_| "Move body").ok_or("There is no such key.")
            }
        };
        match (prompt.show(ctx, accept), asked) {
            (Some(PromptResult::Accepted), Asked::Name) => editor
                .edit_body(Body { name: prompt.text(0).into(), ..Body::clone(&editor.body()) }),
            (Some(PromptResult::Accepted), Asked::Key) => {
                parse_key(prompt.text(0)).into_iter().for_each(|key| editor.move_selected(key))
            }
            (Some(PromptResult::Cancelled), _) => {}
            (None, _) => self.prompt = Some((asked, prompt)),
        }
    }
}
