//! An XY pad for Speed and Force, drawn over the regime map. While it is dragged it rubs the
//! drone key, or the selected body of a set. While the Envelope tab is open it edits the envelope instead.

use egui::epaint::TextShape;
use egui::{Align2, Color32, FontId, Rect, Sense, Stroke, Ui, Vec2, pos2, vec2};

use super::envelope::{self, EnvelopeView};
use super::regime_map::RegimeMap;
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::pad_axes::{AXES, position_of, values_at};
use crate::editor::widgets::{focus, paint, param_control};
use crate::engine::Regime;
use crate::instrument::{Event, Param, PointerAction};

#[derive(Default)]
pub struct XyPad {
    /// `Some` while the pad is pressed, and true if that press rubs the drone key. It does so only
    /// if nothing else was playing when it began.
    is_rubbing: Option<bool>,
}

impl XyPad {
    pub fn is_pressed(&self) -> bool {
        self.is_rubbing.is_some()
    }

    /// With `envelope`, the pad edits that and does not play.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        size: Vec2,
        editor: &mut EditorContext,
        map: &RegimeMap,
        mut envelope: Option<&mut EnvelopeView>,
    ) {
        let (whole, _) = ui.allocate_exact_size(size, Sense::hover());
        let rect = Rect::from_min_max(whole.min + vec2(19.0, 0.0), whole.max - vec2(0.0, 38.0));
        let response = paint::custom_widget(
            ui,
            rect,
            "Force and Speed",
            egui::Role::Canvas,
            Sense::click_and_drag(),
        );
        focus::follow_click(&response);
        let at = position_of(rect, AXES.map(|param| editor.value(param)));
        if let Some(envelope) = &mut envelope {
            envelope.edit_on_pad(&response, editor);
        } else if response.double_clicked() {
            AXES.into_iter().for_each(|param| editor.set(param, param.spec().default));
        } else if let Some(pointer) = response.interact_pointer_pos() {
            let is_fine = ui.input(|input| input.modifiers.shift);
            let position = if is_fine { at + 0.1 * response.drag_delta() } else { pointer };
            for (param, value) in AXES.into_iter().zip(values_at(rect, position)) {
                editor.set_in_gesture(param, value);
            }
        }
        if envelope.is_none() {
            let moved = focus::arrows(&response);
            AXES.into_iter()
                .zip([moved.x, -moved.y])
                .for_each(|(param, steps)| param_control::step(ui, editor, param, steps));
        }
        let is_held = response.is_pointer_button_down_on() || focus::is_held(&response);
        self.send_rub(envelope.is_none() && is_held, editor);

        ui.painter().rect_filled(rect, 0.0, theme::BACKGROUND);
        if let Some(picture) = &map.picture {
            let tint =
                if map.is_computing() { Color32::from_white_alpha(150) } else { Color32::WHITE };
            ui.painter().image(
                picture.id(),
                rect,
                Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                tint,
            );
        } else if map.is_computing() {
            paint::caption(
                ui,
                rect.lerp_inside(vec2(0.5, 0.2)),
                Align2::CENTER_CENTER,
                "Trying each force and speed…",
            );
        }
        let faint = Stroke::new(1.0, theme::TEXT.gamma_multiply(0.25));
        ui.painter().vline(at.x, rect.y_range(), faint);
        ui.painter().hline(rect.x_range(), at.y, faint);
        if envelope.is_none() {
            ui.painter().circle_filled(at, 11.0, theme::HIGHLIGHT.gamma_multiply(0.2));
            ui.painter().circle(at, 6.0, theme::HIGHLIGHT, Stroke::new(1.5, theme::BACKGROUND));
        }
        for stick in editor.snapshot.player_sticks.into_iter().flatten() {
            ui.painter().circle_stroke(
                position_of(rect, stick),
                5.0,
                Stroke::new(2.0, theme::TEXT),
            );
        }
        envelope::paint_path(ui, rect, editor, envelope.as_deref());
        axes(ui, rect);
        legend(ui, pos2(rect.left(), whole.bottom() - 9.0), map);
        let rubbed = if editor.body_count() > 1 { "selected body" } else { "drone key" };
        let action = match envelope {
            Some(_) => "Click to add a point to the envelope, or drag one to move it.".into(),
            None => format!("Drag to rub the {rubbed} with this Force and Speed."),
        };
        response.on_hover_text(action + " The colours show what this body and stick do there. Rings are the Player's sticks, and blue dots are notes that play the envelope.");
    }

    fn send_rub(&mut self, is_pressed: bool, editor: &EditorContext) {
        let angle = editor.value(Param::Position) / 360.0;
        let send = |action| {
            editor.shared.live.send_event(Event::Pointer {
                body: editor.selected() as u8,
                angle,
                action,
            })
        };
        if is_pressed {
            let is_idle = editor.snapshot.rubbing.is_none() && editor.snapshot.keys == 0;
            if *self.is_rubbing.get_or_insert(is_idle) {
                send(PointerAction::Rub(editor.value(Param::Speed)));
            }
        } else if self.is_rubbing.take() == Some(true) {
            send(PointerAction::Release);
        }
    }
}

fn axes(ui: &Ui, rect: Rect) {
    let below = vec2(0.0, 3.0);
    paint::caption(ui, rect.left_bottom() + below, Align2::LEFT_TOP, "-1");
    paint::caption(ui, rect.center_bottom() + below, Align2::CENTER_TOP, "Speed, m/s");
    paint::caption(ui, rect.right_bottom() + below, Align2::RIGHT_TOP, "1");
    paint::caption(ui, rect.left_top() - vec2(4.0, 0.0), Align2::RIGHT_TOP, "20");
    paint::caption(ui, rect.left_bottom() - vec2(4.0, 0.0), Align2::RIGHT_BOTTOM, "0");
    let name = ui.painter().layout_no_wrap(
        "Force, N".into(),
        FontId::proportional(theme::SMALL_FONT),
        theme::WEAK_TEXT,
    );
    let foot = rect.left_center() + vec2(-19.0, 0.5 * name.size().x);
    ui.painter()
        .add(TextShape::new(foot, name, theme::WEAK_TEXT).with_angle(-std::f32::consts::FRAC_PI_2));
}

fn legend(ui: &Ui, mut left: egui::Pos2, map: &RegimeMap) {
    for regime in Regime::ALL
        .into_iter()
        .filter(|regime| *regime != Regime::Silent || map.cells.contains(regime))
    {
        let swatch = Rect::from_min_size(left - vec2(0.0, 5.0), Vec2::splat(10.0));
        ui.painter().rect_filled(swatch, 2.0, theme::regime_fill(regime));
        left.x = paint::caption(ui, left + vec2(13.0, 0.0), Align2::LEFT_CENTER, regime.name())
            .right()
            + 8.0;
    }
}
