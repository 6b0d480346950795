//! What every parameter's control shares: its tooltip, its right-click menu and the mouse wheel.

use egui::{Event, Id, MouseWheelUnit, Popup, RectAlign, Response, Tooltip, Ui};

use super::desk::Desk;
use crate::instrument::Param;

/// The share of its range by which a notch of the wheel moves a knob.
const NOTCH: f32 = 0.02;
/// Notches no further apart than this, in seconds, are one gesture and one step to undo.
const PAUSE: f64 = 0.5;

/// The name of a value for a musician, where the host's is a physicist's.
pub fn shown(param: Param, value: f32) -> String {
    match param {
        Param::SungMode => ["lowest", "second", "third"][param.clamp(value) as usize].into(),
        _ => param.spec().range.show(value),
    }
}

/// Moves `param` by the wheel, if that turns over `response`.
pub fn follow_wheel(ui: &Ui, response: &Response, desk: &mut Desk, param: Param) {
    if !response.hovered() {
        return;
    }
    let turned = |event: &Event| match event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => (delta.x + delta.y) / 40.0,
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    let (notches, now, is_fine) = ui.input(|input| {
        (input.events.iter().map(turned).sum::<f32>(), input.time, input.modifiers.shift)
    });
    let (id, range) = (Id::unique(("wheel", param.spec().id)), param.spec().range);
    // The host may be a frame behind, so the place is kept for as long as the wheel turns.
    let turning =
        ui.data(|data| data.get_temp::<(f32, f64)>(id)).filter(|(_, when)| now - when < PAUSE);
    if notches != 0.0 {
        let (min, max) = range.bounds();
        let step = if param.is_continuous() {
            NOTCH / if is_fine { 10.0 } else { 1.0 }
        } else {
            (max - min).recip()
        };
        let from = turning.map_or(range.normalise(desk.value(param)), |(place, _)| place);
        let place = (from + step * notches).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(id, (place, now)));
        desk.drag(param, range.value_at(place));
    }
    if notches != 0.0 || turning.is_some() {
        desk.is_busy = true;
        ui.ctx().request_repaint_after_secs(0.1);
    }
}

/// Adds the right-click menu, and the tooltip above `top`.
pub fn explain(response: &Response, desk: &mut Desk, param: Param, top: f32) {
    let spec = param.spec();
    // A menu of choices has the usual id for itself.
    Popup::context_menu(response).id(response.id.with("context")).show(|ui| {
        if ui.button(format!("Reset to {}", shown(param, spec.default))).clicked() {
            desk.set(param, spec.default);
        }
        if desk.learning == Some(param) {
            desk.learning = desk.learning.filter(|_| !ui.button("Stop MIDI learn").clicked());
        } else if ui.button("MIDI learn").clicked() {
            desk.learn(param);
        }
        let entries = desk.params.store.contents().controllers.entries();
        for (number, _) in entries.into_iter().filter(|(_, mapping)| mapping.param == param) {
            if ui.button(format!("Forget CC {number}")).clicked() {
                desk.edit(|contents| contents.controllers.0[number] = None);
            }
        }
    });
    // Above the control, since its value is below.
    let mut tooltip = Tooltip::for_enabled(response);
    tooltip.popup = tooltip
        .popup
        .anchor(response.rect.with_min_y(top))
        .align(RectAlign::TOP)
        .align_alternatives(&[RectAlign::TOP_START, RectAlign::TOP_END, RectAlign::RIGHT]);
    tooltip.show(|ui| {
        ui.strong(spec.name);
        ui.label(spec.help);
        if param.is_continuous() {
            ui.weak(format!(
                "{}. Shift is finer, a double click resets, and a right click has MIDI learn.",
                spec.range
            ));
        }
    });
}
