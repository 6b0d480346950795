//! What every parameter's control shares: its tooltip, its right-click menu, the mouse wheel and the arrow keys.

use egui::{
    Event, Id, Key, Modifiers, MouseWheelUnit, Popup, RectAlign, Response, SetOpenCommand, Tooltip,
    Ui,
};

use super::focus;
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::instrument::{Param, Target};
use crate::panics::Bounded;

/// The fraction of its range by which one notch of the wheel, or one press of an arrow, moves a knob.
pub const STEP: f32 = 0.02;
/// Steps less than this many seconds apart make one automation gesture and one undo step.
const STEP_TIMEOUT: f64 = 0.5;

/// The text that the editor shows for a value. For Sung Partial it is plainer than the host's.
pub fn value_label(param: Param, value: f32) -> String {
    match param {
        Param::SungMode => ["lowest", "second", "third"][param.clamp(value) as usize].into(),
        _ => param.spec().range.show(value),
    }
}

/// How many steps the mouse wheel has turned over `response`. With Shift, those of a control that `is_continuous` are finer.
pub fn wheel_steps(response: &Response, is_continuous: bool) -> f32 {
    let notches_of = |event: &Event| match event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => (delta.x + delta.y) / 40.0,
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    let (notches, is_fine) = response
        .ctx
        .input(|input| (input.events.iter().map(notches_of).sum::<f32>(), input.modifiers.shift));
    match response.hovered() {
        true if is_fine && is_continuous => 0.1 * notches,
        true => notches,
        false => 0.0,
    }
}

/// Moves `param` by so many `steps`. Call it in every frame, so that a run of them stays one gesture.
pub fn step(ui: &Ui, editor: &mut EditorContext, param: Param, steps: f32) {
    let (id, range, now) =
        (Id::unique(("steps", param.spec().id)), param.spec().range, ui.input(|input| input.time));
    // The host may apply an edit a frame late, so the position is remembered while the steps go on.
    let ongoing = ui
        .data(|data| data.get_temp::<(f32, f64)>(id))
        .filter(|(_, when)| now - when < STEP_TIMEOUT);
    if steps != 0.0 {
        let (min, max) = range.bounds();
        let size = if param.is_continuous() { STEP } else { (max - min).recip() };
        let from =
            ongoing.map_or(range.normalise(editor.value(param)), |(normalised, _)| normalised);
        let normalised = (from + size * steps).bounded(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(id, (normalised, now)));
        editor.set_in_gesture(param, range.value_at(normalised));
    }
    if steps != 0.0 || ongoing.is_some() {
        editor.edit_continues = true;
        ui.ctx().request_repaint_after_secs(0.1);
    }
}

/// Sets `param` outright, so that later steps start from there.
pub fn jump(ui: &Ui, editor: &mut EditorContext, param: Param, value: f32) {
    ui.data_mut(|data| data.remove::<(f32, f64)>(Id::unique(("steps", param.spec().id))));
    editor.set(param, value);
}

/// Whether Shift and Enter have been pressed on `response`, which opens its right-click menu.
pub fn asks_for_menu(response: &Response) -> bool {
    let is_chord = |event: &Event| {
        matches!(
            event,
            Event::Key {
                key: Key::Enter,
                pressed: true,
                modifiers: Modifiers { shift: true, .. },
                ..
            }
        )
    };
    focus::is_on(response) && response.ctx.input(|input| input.events.iter().any(is_chord))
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
    let mut menu = Popup::context_menu(response).id(response.id.with("context"));
    if focus::is_navigating(&response.ctx) {
        menu = menu.anchor(response.rect);
    }
    if asks_for_menu(response) {
        menu = menu.anchor(response.rect).open_memory(SetOpenCommand::Bool(true));
    }
    if focus::is_on(response) && focus::is_navigating(&response.ctx) {
        editor.described = Some(param);
    }
    menu.show(|ui| {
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
