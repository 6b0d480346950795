//! What every parameter's control shares: its tooltip, its right-click menu and the mouse wheel.

use egui::{Event, Id, MouseWheelUnit, Popup, RectAlign, Response, Tooltip, Ui};

use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::instrument::{Param, Target};
use crate::panics::Bounded;

/// The fraction of its range by which one notch of the wheel moves a knob.
const WHEEL_STEP: f32 = 0.02;
/// Wheel notches less than this many seconds apart make one automation gesture and one undo step.
const WHEEL_TIMEOUT: f64 = 0.5;

/// The text that the editor shows for a value. For Sung Partial it is plainer than the host's.
pub fn value_label(param: Param, value: f32) -> String {
    match param {
        Param::SungMode => ["lowest", "second", "third"][param.clamp(value) as usize].into(),
        _ => param.spec().range.show(value),
    }
}

/// Moves `param` when the mouse wheel turns over `response`.
pub fn handle_wheel(ui: &Ui, response: &Response, editor: &mut EditorContext, param: Param) {
    if !response.hovered() {
        return;
    }
    let notches_of = |event: &Event| match event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => (delta.x + delta.y) / 40.0,
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    let (notches, now, is_fine) = ui.input(|input| {
        (input.events.iter().map(notches_of).sum::<f32>(), input.time, input.modifiers.shift)
    });
    let (id, range) = (Id::unique(("wheel", param.spec().id)), param.spec().range);
    // The host may apply an edit a frame late, so the position is remembered while the wheel turns.
    let ongoing = ui
        .data(|data| data.get_temp::<(f32, f64)>(id))
        .filter(|(_, when)| now - when < WHEEL_TIMEOUT);
    if notches != 0.0 {
        let (min, max) = range.bounds();
        let step = if param.is_continuous() {
            WHEEL_STEP / if is_fine { 10.0 } else { 1.0 }
        } else {
            (max - min).recip()
        };
        let from =
            ongoing.map_or(range.normalise(editor.value(param)), |(normalised, _)| normalised);
        let normalised = (from + step * notches).bounded(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(id, (normalised, now)));
        editor.set_in_gesture(param, range.value_at(normalised));
    }
    if notches != 0.0 || ongoing.is_some() {
        editor.edit_continues = true;
        ui.ctx().request_repaint_after_secs(0.1);
    }
}

/// Adds the right-click menu, and a tooltip above the y coordinate `top`.
pub fn add_menu_and_tooltip(
    response: &Response,
    editor: &mut EditorContext,
    param: Param,
    top: f32,
) {
    let spec = param.spec();
    // A combo box already uses the default popup id for its own list.
    Popup::context_menu(response).id(response.id.with("context")).show(|ui| {
        if ui.button(format!("Reset to {}", value_label(param, spec.default))).clicked() {
            editor.set(param, spec.default);
        }
        let (target, map) = (Target::Param(param), *editor.project.controllers());
        if editor.learning() != Some(target) {
            if ui.button("MIDI learn").clicked() {
                editor.start_midi_learn(target);
            }
        } else if ui.button("Stop MIDI learn").clicked() {
            editor.stop_midi_learn();
        }
        for number in map.controllers_of(target) {
            if ui.button(format!("Forget CC {number}")).clicked() {
                editor.forget_controller(number, target);
            }
        }
    });
    // The tooltip goes above the control, so that it does not hide the value below.
    let mut tooltip = Tooltip::for_enabled(response);
    tooltip.popup = tooltip
        .popup
        .anchor(response.rect.with_min_y(top))
        .align(RectAlign::TOP)
        .align_alternatives(&[RectAlign::TOP_START, RectAlign::TOP_END, RectAlign::RIGHT]);
    tooltip.show(|ui| {
        ui.strong(spec.name);
        if let Some(reason) = editor.idle_because(param, &editor.values()) {
            ui.colored_label(theme::ACCENT, format!("This does nothing now. {reason}"));
        }
        ui.label(spec.help);
        if param.is_continuous() {
            ui.weak(format!(
                "{}. Shift is finer, a double click resets, and a right click has MIDI learn.",
                spec.range
            ));
        }
    });
}
