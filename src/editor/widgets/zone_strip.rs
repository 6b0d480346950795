//! The strip above the keyboard, with a bar over the keys that each body of a set plays and a dot on
//! its root key. A body is dragged from here, or from the Set tab, to another key.

use egui::{Align2, DragAndDrop, Id, Order, Rect, Role, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use super::key_layout::KeyLayout;
use super::paint;
use crate::body::BodySet;
use crate::body::note_names::key_name;
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::files::excerpt;
use crate::instrument::{KeyMap, Keys};

pub const HEIGHT: f32 = 15.0;

/// The drag-and-drop payload while the selected body is dragged.
pub struct DraggedBody;

pub fn show(
    ui: &Ui,
    rect: Rect,
    layout: &KeyLayout,
    set: &BodySet,
    zones: &KeyMap,
    editor: &EditorContext,
) {
    let response =
        paint::custom_widget(ui, rect, "Zones", Role::Canvas, Sense::CLICK | Sense::DRAG);
    let body_at = |position| {
        let key = layout.key_at_or_below(position)?;
        set.on_key(key).or(zones[usize::from(key)])
    };
    if response.is_pointer_button_down_on()
        && let Some(index) = ui.input(|input| input.pointer.press_origin()).and_then(body_at)
    {
        editor.select(index);
        response.dnd_set_drag_payload(DraggedBody);
    }
    let (bar, selected) = (rect.with_max_y(rect.bottom() - 2.0).y_range(), editor.selected());
    let keys: Vec<_> = layout.keys.clone().collect();
    let zone = |key: u8| zones[usize::from(key)];
    for run in keys.chunk_by(|&low, &high| zone(low) == zone(high)) {
        let Some(index) = zone(run[0]) else { continue };
        let [left, right] = [run[0], run[run.len() - 1]].map(|key| layout.top_edge(key));
        let colour = match index {
            _ if index == selected => theme::RAISED.lerp_to_gamma(theme::ACCENT, 0.45),
            _ if index % 2 == 0 => theme::RAISED,
            _ => theme::OUTLINE,
        };
        let across = left.min + 0.5..=right.max - 0.5;
        ui.painter().rect_filled(Rect::from_x_y_ranges(across, bar), 3.0, colour);
    }
    let follows_roots = editor.values().is(Keys::Measured);
    for (index, member) in set.members().iter().enumerate() {
        let centre = pos2(layout.top_edge(member.key).center(), bar.center());
        let colour = if index == selected { theme::HIGHLIGHT } else { theme::SECONDARY };
        if follows_roots {
            ui.painter().circle_filled(centre, 3.5, colour);
        } else {
            ui.painter().circle_stroke(centre, 3.0, Stroke::new(1.0, colour));
        }
    }
    if let Some(index) = response.hover_pos().and_then(body_at) {
        let member = &set.members()[index];
        let rule = if follows_roots {
            "Each key plays the body with the nearest dot."
        } else {
            "Keys is at chromatic, so each key plays the body nearest in pitch, wherever its dot is."
        };
        let (name, key) = (excerpt(&member.body.name), key_name(member.key));
        response
            .on_hover_text_at_pointer(format!("{name}, on {key}. Drag it to another key.\n{rule}"));
    }
}

/// While a body is dragged, marks the key under the pointer, and moves the body there when it is
/// dropped. `rect` holds the strip and the keys.
pub fn accept_drop(ui: &Ui, rect: Rect, layout: &KeyLayout, editor: &mut EditorContext) {
    let is_dragged = DragAndDrop::has_payload_of_type::<DraggedBody>(ui.ctx());
    let Some(pointer) = ui.ctx().pointer_latest_pos().filter(|_| is_dragged) else { return };
    let target = layout.key_at_or_below(pointer).filter(|_| rect.contains(pointer));
    let mut text = excerpt(&editor.body().name);
    if let Some(key) = target {
        let stroke = Stroke::new(2.0, theme::HIGHLIGHT);
        ui.painter().rect_stroke(layout.shape(key), 3.0, stroke, StrokeKind::Inside);
        text += &format!(" to {}", key_name(key));
        if ui.input(|input| input.pointer.any_released()) {
            editor.move_selected(key);
        }
    }
    egui::Area::new(Id::unique("dragged body"))
        .order(Order::Tooltip)
        .interactable(false)
        .pivot(Align2::CENTER_BOTTOM)
        .fixed_pos(pointer - vec2(0.0, 14.0))
        .show(ui.ctx(), |ui| {
            egui::Frame::popup(ui.style()).show(ui, |ui| ui.add(egui::Label::new(text).extend()))
        });
}
