//! Text and number fields that open with their text selected, so that typing replaces it.

use std::ops::RangeInclusive;

use egui::text::CCursorRange;
use egui::{DragValue, Event, Id, Key, Rect, Response, TextEdit, Ui};

use crate::body::note_names;
use crate::files;

/// A field that has been given the focus, and that the user has not touched yet.
#[derive(Clone)]
struct Opening {
    id: Id,
    /// The number of the frame in which it was given the focus.
    frame: u64,
    /// What was typed in that frame, after the click or the Enter that opened it.
    typed: Vec<Event>,
}

fn opening_id() -> Id {
    Id::unique("opening field")
}

/// Gives text field `id` the keyboard focus, with all its text selected. See [`keep_selected`].
///
/// It takes effect in the next frame. In this one, egui would take the focus away again for the
/// click that opened the field.
pub fn focus(ctx: &egui::Context, id: Id) {
    let typed = ctx.input_mut(|input| {
        let opens =
            |event: &Event| matches!(event, Event::Key { key: Key::Enter, pressed: true, .. });
        let click =
            input.events.iter().rposition(|event| matches!(event, Event::PointerButton { .. }));
        let click = click.or_else(|| input.events.iter().position(opens));
        let is_typing = |event: &mut Event| matches!(event, Event::Text(_) | Event::Key { .. });
        click.map_or(Vec::new(), |click| input.events.extract_if(click + 1.., is_typing).collect())
    });
    let opening = Opening { id, frame: ctx.cumulative_frame_nr(), typed };
    ctx.data_mut(|data| data.insert_temp(opening_id(), opening));
    ctx.request_repaint();
}

/// Whether a field is about to take the focus.
pub fn is_opening(ctx: &egui::Context) -> bool {
    let opening = ctx.data(|data| data.get_temp::<Opening>(opening_id()));
    opening.is_some_and(|opening| ctx.cumulative_frame_nr() <= opening.frame + 1)
}

/// Call this before text field `id` is shown. A window that is still taking the focus from its
/// host loses the selection, so it is restored in each frame until the user types or clicks.
pub fn keep_selected(ui: &Ui, id: Id, text: &str) {
    let opening = ui.data(|data| data.get_temp::<Opening>(opening_id()));
    let is_due =
        |opening: &Opening| opening.id == id && opening.frame < ui.ctx().cumulative_frame_nr();
    let Some(mut opening) = opening.filter(is_due) else { return };
    ui.input_mut(|input| drop(input.events.splice(..0, opening.typed.drain(..))));
    ui.data_mut(|data| data.insert_temp(opening_id(), opening));
    let is_user_input = |event: &Event| {
        matches!(
            event,
            Event::Text(_)
                | Event::Paste(_)
                | Event::Ime(_)
                | Event::PointerButton { pressed: true, .. }
        ) || matches!(event, Event::Key { pressed: true, key, .. } if key.name().len() > 1 && *key != Key::Space)
    };
    if ui.input(|input| input.events.iter().any(is_user_input)) {
        ui.data_mut(|data| data.remove::<Opening>(opening_id()));
    }
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::select_all_str(text)));
    state.store(ui.ctx(), id);
    if !ui.memory(|memory| memory.has_focus(id)) {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
}

/// A number to drag or type.
pub struct NumberField {
    pub value: f64,
    pub unit: &'static str,
    pub decimals: usize,
    pub range: RangeInclusive<f64>,
    /// How much the value changes for each point of dragging.
    pub step: f64,
}

impl NumberField {
    /// Shows the field in `cell`, and returns the new value if the user gave one. A field in hertz
    /// also accepts a note name.
    pub fn show(self, ui: &mut Ui, cell: Rect) -> (Response, Option<f64>) {
        let Self { value, unit, decimals, range, step } = self;
        let (mut edited, text) = (value, move |value: f64| format!("{value:.decimals$} {unit}"));
        let parse = move |typed: &str| match unit {
            "Hz" => note_names::parse(typed),
            _ => files::quantity(typed, unit),
        };
        let field = DragValue::new(&mut edited)
            .range(range)
            .clamp_existing_to_range(false)
            .speed(step)
            .custom_formatter(move |value, _| text(value).trim_end().into())
            .custom_parser(parse)
            .update_while_editing(false);
        let response = ui.place(cell, field);
        // Leaving the field parses its rounded text again, which must not count as an edit.
        let is_new = response.changed() && text(edited) != text(value)
            || response.dragged() && edited != value;
        (response, is_new.then_some(edited))
    }
}
