//! The control for one parameter: a knob, or a lit button for a switch.

use std::f32::consts::PI;

use egui::{Align2, Id, Key, Pos2, Rect, Sense, Stroke, TextEdit, Ui, Vec2, WidgetInfo, vec2};

use super::param_control::{add_menu_and_tooltip, asks_for_menu, jump, step, wheel_steps};
use super::{choice, field, focus, layout, paint};
use crate::body::note_names;
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::files::excerpt;
use crate::instrument::{Param, Range, Target};
use crate::panics::Bounded;

pub const SIZE: Vec2 = vec2(72.0, 88.0);
const RADIUS: f32 = 22.0;
/// How many points of dragging cover the whole range, and how many times finer Shift makes it.
const DRAG_RANGE: f32 = 220.0;
const FINE_FACTOR: f32 = 10.0;

/// The least width in which `param`'s control and its name fit.
pub fn least_width(ui: &Ui, editor: &EditorContext, param: Param) -> f32 {
    let control = match param.spec().range {
        Range::Choice(_) => choice::least_width(ui, editor, param),
        _ => 60.0,
    };
    control.max(paint::caption_width(ui, param.spec().name) + 8.0)
}

/// Shows a labelled control for each of `params`, side by side. They share the spare width equally.
pub fn row(ui: &mut Ui, editor: &mut EditorContext, params: &[Param]) {
    let widths: Vec<_> = params.iter().map(|&param| least_width(ui, editor, param)).collect();
    let spare = (ui.available_width() - widths.iter().sum::<f32>()) / params.len() as f32;
    let (mut rest, _) = ui.allocate_exact_size(vec2(ui.available_width(), SIZE.y), Sense::hover());
    let values = editor.values();
    for (&param, width) in params.iter().zip(widths) {
        let cell;
        (cell, rest) = rest.split_left_right_at_x(rest.left() + width + spare);
        let mut ui = layout::child_ui(ui, param.spec().id, cell);
        // An idle control can still be set, ready for when it matters.
        if editor.idle_because(param, &values).is_some() {
            ui.multiply_opacity(theme::IDLE_OPACITY);
        }
        paint::caption(&ui, cell.center_top(), Align2::CENTER_TOP, param.spec().name);
        match param.spec().range {
            Range::Choice(_) => {
                choice::show(&mut ui, editor, param, cell.with_min_y(cell.top() + 18.0))
            }
            _ => show(&mut ui, editor, param, cell),
        }
    }
}

fn show(ui: &mut Ui, editor: &mut EditorContext, param: Param, rect: Rect) {
    let (spec, value) = (param.spec(), editor.value(param));
    let (dial, readout) = rect.split_top_bottom_at_y(rect.bottom() - 19.0);
    let response = ui.interact(dial, Id::unique(spec.id), Sense::click_and_drag());
    focus::follow_click(&response);
    let is_clicked = response.clicked() && !asks_for_menu(&response);
    response.widget_info(|| WidgetInfo::slider(ui.is_enabled(), value.into(), spec.name));
    let pressed = |key| focus::pressed(&response, key);
    let is_switch = matches!(spec.range, Range::Switch);
    if param == Param::Trigger {
        // Trigger is momentary. A press and release within one frame is held for that frame.
        let down = response.is_pointer_button_down_on() || is_clicked;
        if down
            != ui
                .data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(response.id), down))
        {
            editor.set(param, down.into());
            ui.ctx().request_repaint_after_secs(0.05);
        }
    } else if response.double_clicked() || pressed(Key::Delete) || pressed(Key::Backspace) {
        jump(ui, editor, param, spec.default);
    } else if pressed(Key::Home) || pressed(Key::End) {
        jump(ui, editor, param, spec.range.value_at(pressed(Key::End).into()));
    } else if is_switch && is_clicked {
        jump(ui, editor, param, 1.0 - value);
    } else if response.dragged_by(egui::PointerButton::Primary) {
        // Keep the unrounded position between frames, so that a slow drag moves a stepped value.
        let per_point = if ui.input(|input| input.modifiers.shift) {
            FINE_FACTOR * DRAG_RANGE
        } else {
            DRAG_RANGE
        }
        .recip();
        let from = ui
            .data(|data| data.get_temp(response.id))
            .filter(|_| !response.drag_started())
            .unwrap_or(spec.range.normalise(value));
        let normalised = (from + (response.drag_delta().x - response.drag_delta().y) * per_point)
            .bounded(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(response.id, normalised));
        editor.set_in_gesture(param, spec.range.value_at(normalised));
    }

    let target = Target::Param(param);
    let mapped = editor.project.controllers().controllers_of(target).next().is_some();
    let colour =
        if editor.learning() == Some(target) || mapped { theme::SECONDARY } else { theme::ACCENT };
    let centre = rect.center_top() + vec2(0.0, 22.0 + RADIUS);
    if is_switch {
        ui.painter().circle(
            centre,
            RADIUS - 4.0,
            if response.hovered() { theme::OUTLINE } else { theme::RAISED },
            Stroke::new(1.5, theme::OUTLINE),
        );
        ui.painter().circle_filled(
            centre,
            8.0,
            if value > 0.0 { colour } else { theme::BACKGROUND },
        );
    } else {
        let (min, max) = spec.range.bounds();
        let origin = if min == -max { 0.5 } else { 0.0 };
        draw_dial(
            ui,
            centre,
            origin,
            spec.range.normalise(value),
            colour,
            response.hovered() || response.dragged(),
        );
    }
    show_readout(ui, editor, param, readout, !is_switch && pressed(Key::Enter));
    let moved = if param.is_continuous() {
        focus::arrows(&response)
    } else {
        focus::whole_arrows(&response)
    };
    let turned = if is_switch { 0.0 } else { wheel_steps(&response, param.is_continuous()) };
    if param != Param::Trigger {
        step(ui, editor, param, moved.x - moved.y + turned);
    }
    add_menu_and_tooltip(&response, editor, param, rect.top());
}

fn draw_dial(
    ui: &Ui,
    centre: Pos2,
    origin: f32,
    normalised: f32,
    colour: egui::Color32,
    lit: bool,
) {
    let direction = |normalised: f32| Vec2::angled(PI * (0.75 + 1.5 * normalised));
    let arc = |from: f32, to: f32| {
        let steps = (20.0 * (to - from).abs()).ceil().max(1.0);
        (0..=steps as u8)
            .map(|step| centre + RADIUS * direction(from + (to - from) * f32::from(step) / steps))
            .collect()
    };
    let painter = ui.painter();
    painter.line(arc(0.0, 1.0), Stroke::new(3.0, theme::RAISED));
    if (normalised - origin).abs() > 0.004 {
        painter.line(arc(origin, normalised), Stroke::new(3.0, colour));
    }
    painter.circle_filled(centre + vec2(0.0, 2.0), RADIUS - 5.5, theme::BACKGROUND);
    painter.circle(
        centre,
        RADIUS - 6.0,
        if lit { theme::OUTLINE } else { theme::RAISED },
        Stroke::new(1.0, theme::OUTLINE),
    );
    painter.line_segment(
        [centre + 6.0 * direction(normalised), centre + (RADIUS - 7.0) * direction(normalised)],
        Stroke::new(2.0, theme::HIGHLIGHT),
    );
}

/// Shows the value with its unit. A click turns it into a text field, and so does `is_entered`.
fn show_readout(
    ui: &mut Ui,
    editor: &mut EditorContext,
    param: Param,
    rect: Rect,
    is_entered: bool,
) {
    let (spec, id) = (param.spec(), Id::unique(("typing", param.spec().id)));
    let shown = spec.range.show(editor.value(param));
    if let Some(mut text) = ui.data(|data| data.get_temp::<String>(id)) {
        field::keep_selected(ui, id, &text);
        let edit = TextEdit::singleline(&mut text).id(id).font(egui::TextStyle::Small);
        let edit = edit.align(Align2::CENTER_CENTER).margin(1.0);
        let response = ui.place(rect, edit).accessible_name(format!("{} entry", spec.name));
        let is_cancelled = ui.input(|input| input.key_pressed(Key::Escape));
        if (ui.memory(|memory| memory.has_focus(id)) || field::is_opening(ui.ctx()))
            && !is_cancelled
            && !response.clicked_elsewhere()
        {
            ui.data_mut(|data| data.insert_temp(id, text));
            return;
        }
        response.surrender_focus();
        ui.data_mut(|data| data.remove::<String>(id));
        // A pitch in hertz may be given as a note.
        let as_note = note_names::parse(&text).filter(|_| shown.ends_with("Hz"));
        let typed =
            spec.range.parse(&text).or_else(|| spec.range.parse(&format!("{:.2}", as_note?)));
        match typed {
            _ if is_cancelled || text == shown => {}
            Some(value) => jump(ui, editor, param, value),
            None => editor.show_error(format!(
                "{} takes {}, not “{}”.",
                spec.name,
                spec.range,
                excerpt(&text)
            )),
        }
        return;
    }
    let words = if editor.learning() == Some(Target::Param(param)) { "move a CC" } else { &shown };
    paint::text(
        ui,
        rect.center(),
        Align2::CENTER_CENTER,
        words,
        theme::BODY_FONT - 0.5,
        theme::TEXT,
    );
    let name = format!("{} value", spec.name);
    let response = paint::custom_widget(ui, rect, &name, egui::Role::Button, Sense::CLICK);
    if response.on_hover_cursor(egui::CursorIcon::Text).clicked() || is_entered {
        ui.data_mut(|data| data.insert_temp(id, shown));
        field::focus(ui.ctx(), id);
    }
}
