//! The envelope as a path on the pad, where it shows which regimes a gesture passes through.

use egui::{Align2, Key, Pos2, Rect, Response, Shape, Stroke, Ui, Vec2};

use super::{EnvelopeView, envelope_of, store};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::pad_axes::{position_of, values_at};
use crate::editor::widgets::{focus, paint, param_control};
use crate::instrument::{EnvelopeMode, Param, Point};

/// A press this near to a point takes hold of it, in points of the screen.
const REACH: f32 = 9.0;

fn knobs(editor: &EditorContext) -> [f32; 2] {
    [Param::Speed, Param::Force].map(|param| editor.value(param))
}

fn position(pad: Rect, editor: &EditorContext, point: &Point) -> Pos2 {
    let [speed, force] = knobs(editor);
    position_of(pad, [speed * point.speed, force * point.force])
}

/// `point` with the factors that take the knobs to `pointer`. A knob at 0 leaves its factor as it is.
fn moved_to(pad: Rect, editor: &EditorContext, point: Point, pointer: Pos2) -> Point {
    let ([speed, force], [set_speed, set_force]) = (values_at(pad, pointer), knobs(editor));
    let factor = |value: f32, knob: f32, old| {
        if knob == 0.0 { old } else { (100.0 * value / knob).round() / 100.0 }
    };
    Point {
        speed: factor(speed, set_speed, point.speed),
        force: factor(force, set_force, point.force),
        ..point
    }
}

/// Draws the envelope and the notes that are on their way along it. `view` is given while its points can be edited.
pub fn paint_path(ui: &Ui, pad: Rect, editor: &EditorContext, view: Option<&EnvelopeView>) {
    if view.is_none() && editor.project.values().is(EnvelopeMode::Off) {
        return;
    }
    let (envelope, painter) = (envelope_of(editor), ui.painter());
    let path: Vec<_> = envelope.points().iter().map(|point| position(pad, editor, point)).collect();
    painter.add(Shape::line(path.clone(), Stroke::new(1.5, theme::ACCENT)));
    for (index, (&at, point)) in path.iter().zip(envelope.points()).enumerate() {
        let is_selected = view.is_some_and(|view| view.selected == index);
        let radius = if is_selected {
            5.0
        } else if view.is_some() {
            3.5
        } else {
            2.0
        };
        painter.circle_filled(
            at,
            radius,
            if is_selected { theme::HIGHLIGHT } else { theme::ACCENT },
        );
        if point.strike > 0.0 {
            paint::star(ui, at, 8.0, theme::HIGHLIGHT);
        }
        if is_selected {
            let (corner, offset) = if at.y < pad.center().y {
                (Align2::CENTER_TOP, 8.0)
            } else {
                (Align2::CENTER_BOTTOM, -8.0)
            };
            paint::text(
                ui,
                at + offset * Vec2::Y,
                corner,
                index + 1,
                theme::SMALL_FONT,
                theme::TEXT,
            );
        }
    }
    for note in editor.snapshot.envelope_notes.into_iter().flatten() {
        let at = position_of(pad, [note.speed, note.force]);
        painter.circle(at, 4.5, theme::SECONDARY, Stroke::new(1.0, theme::BACKGROUND));
    }
}

impl EnvelopeView {
    /// The arrows move the selected point, and Enter adds one at the end.
    fn handle_keys(&mut self, pad: &Response, editor: &mut EditorContext) {
        let (envelope, moved) =
            (envelope_of(editor), focus::arrows(pad) * param_control::STEP * pad.rect.size());
        if let Some(&point) = envelope.points().get(self.selected).filter(|_| moved != Vec2::ZERO) {
            let to = position(pad.rect, editor, &point) + moved;
            store(
                editor,
                envelope.with_moved(self.selected, moved_to(pad.rect, editor, point, to)),
            );
        }
        if focus::pressed(pad, Key::Enter) {
            self.append(editor, envelope.at(envelope.length()));
        }
    }

    /// A press on the `pad` takes hold of the nearest point, or adds one at the end, and a drag moves it.
    pub fn edit_on_pad(&mut self, pad: &Response, editor: &mut EditorContext) {
        let Some(pointer) = pad.interact_pointer_pos() else {
            self.is_held_on_pad = false;
            return self.handle_keys(pad, editor);
        };
        let envelope = envelope_of(editor);
        if !self.is_held_on_pad {
            let distances = envelope
                .points()
                .iter()
                .map(|point| position(pad.rect, editor, point).distance(pointer));
            // Of several points in one place, the selected one is taken.
            let near = distances.enumerate().filter(|&(_, distance)| distance < REACH);
            let rank =
                |&(index, distance): &(usize, f32)| (index != self.selected, distance.to_bits());
            match near.min_by_key(rank) {
                Some((index, _)) => self.selected = index,
                None => self.append(editor, moved_to(pad.rect, editor, Point::NEUTRAL, pointer)),
            }
            self.is_held_on_pad = true;
        } else if let Some(&point) = envelope.points().get(self.selected).filter(|_| pad.dragged())
        {
            store(
                editor,
                envelope.with_moved(self.selected, moved_to(pad.rect, editor, point, pointer)),
            );
        }
        if !pad.is_pointer_button_down_on() {
            self.is_held_on_pad = false;
        }
    }
}
