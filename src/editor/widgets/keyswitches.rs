//! The keyswitches, as eight buttons at the low end of the on-screen keyboard.

use egui::{Button, Rect, RichText, Sense, Ui, vec2};

use super::{focus, layout};
use crate::body::note_names::key_name;
use crate::editor::context::EditorContext;
use crate::instrument::{Articulation, Event, Param};

const WIDTH: f32 = 232.0;
const GAP: f32 = 2.0;

/// Shows them at the left of `rect`, unless they are off, and returns the rest of it.
pub fn show(ui: &mut Ui, rect: Rect, editor: &EditorContext) -> Rect {
    let (live, lowest) = (&editor.shared.live, editor.value(Param::Keyswitches));
    if lowest < 0.0 {
        return rect;
    }
    let (own, rest) = rect.split_left_right_at_x(rect.left() + WIDTH);
    let (ui, cell) = (&mut layout::child_ui(ui, "keyswitches", own), own.size() / vec2(4.0, 2.0));
    ui.spacing_mut().button_padding = vec2(2.0, 2.0);
    ui.spacing_mut().interact_size.y = cell.y - GAP;
    let all: Vec<_> =
        Articulation::with_keys(lowest).map(|(_, articulation)| articulation).collect();
    let chosen = all.iter().position(|&one| one == live.articulation()).unwrap_or(0);
    if let Some(place) =
        focus::stepped(&focus::group(ui, own, "Ways of playing"), chosen, all.len())
    {
        live.send_event(Event::Articulate(all[place]));
    }
    for (index, (key, articulation)) in (0u8..).zip(Articulation::with_keys(lowest)) {
        let ([name, short], corner) =
            (articulation.names(), own.min + cell * vec2((index % 4).into(), (index / 4).into()));
        let button =
            Button::selectable(live.articulation() == articulation, RichText::new(short).small());
        let response = ui.place(
            Rect::from_min_size(corner, cell - vec2(GAP, GAP)),
            button.frame_when_inactive(true).sense(Sense::CLICK),
        );
        let help = format!(
            "{name}, for the next notes. Its keyswitch is {}, MIDI key {key}.",
            key_name(key)
        );
        if response.accessible_name(format!("Keyswitch: {name}")).on_hover_text(help).clicked() {
            live.send_event(Event::Articulate(articulation));
        }
    }
    rest.with_min_x(rest.left() + 4.0)
}
