//! The envelope against time: a lane each for force, speed, the hand and the strikes.

use egui::{Align2, Rangef, Rect, Sense, Shape, Stroke, Ui, Vec2, pos2, remap, remap_clamp};

use super::{EnvelopeView, FIELDS, envelope_of, store};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::{focus, paint};
use crate::instrument::{Envelope, Point};

/// The indices of the time and of the strike among a point's fields. Each field after the time has a lane.
const TIME: usize = 0;
const STRIKE: usize = 4;

/// The range that is shown of each field.
pub(super) type Scales = [Rangef; 5];

/// Each has room for the points, and some to drag them further.
fn scales_of(envelope: &Envelope) -> Scales {
    let usual = [3.5, 1.6, 1.6, 1.0, 1.25];
    std::array::from_fn(|field| {
        let values = || envelope.points().iter().map(|point| point.to_array()[field]);
        let (least, most) = (values().fold(0.0, f32::min), values().fold(usual[field], f32::max));
        let top =
            (most * if field == TIME { 1.15 } else { 1.25 }).min(*Point::FIELDS[field].1.end());
        Rangef::new(1.25 * least, top)
    })
}

/// One field's part of the graph.
struct Lane {
    field: usize,
    rect: Rect,
    scales: Scales,
}

impl Lane {
    fn x(&self, time: f32) -> f32 {
        remap_clamp(time, self.scales[TIME], self.rect.x_range())
    }

    fn y(&self, value: f32) -> f32 {
        remap_clamp(value, self.scales[self.field], self.rect.bottom()..=self.rect.top())
    }

    fn position(&self, point: &Point) -> egui::Pos2 {
        pos2(self.x(point.time), self.y(point.to_array()[self.field]))
    }

    /// `point` with the time and the value that are at `position`, each to a hundredth.
    fn moved_to(&self, point: Point, position: egui::Pos2) -> Point {
        let (mut numbers, round) =
            (point.to_array(), |number: f32| (100.0 * number).round() / 100.0);
        numbers[TIME] = round(remap(position.x, self.rect.x_range(), self.scales[TIME]));
        numbers[self.field] =
            round(remap(position.y, self.rect.bottom()..=self.rect.top(), self.scales[self.field]));
        Point::from_array(numbers)
    }

    fn paint(&self, ui: &Ui, envelope: &Envelope) {
        let (painter, line) = (ui.painter(), Stroke::new(1.5, theme::ACCENT));
        painter.rect_filled(self.rect.expand2(Vec2::new(6.0, 4.0)), 4.0, theme::BACKGROUND);
        let name = FIELDS[self.field].0;
        paint::caption(
            ui,
            self.rect.left_center() - Vec2::new(11.0, 0.0),
            Align2::RIGHT_CENTER,
            name,
        );
        // The line at 1 is where the knob's own value is played.
        for value in [0.0, 1.0] {
            painter.hline(self.rect.x_range(), self.y(value), Stroke::new(1.0, theme::RAISED));
        }
        if self.field == STRIKE {
            for point in envelope.points() {
                painter.vline(self.x(point.time), self.position(point).y..=self.y(0.0), line);
            }
        } else if !envelope.is_empty() {
            let start = envelope.points().first().map(|&first| Point { time: 0.0, ..first });
            let points = start.iter().chain(envelope.points());
            painter.add(Shape::line(points.map(|point| self.position(point)).collect(), line));
        }
    }
}

fn time_axis(ui: &Ui, lane: &Lane) {
    let length = lane.scales[TIME].max;
    let steps = [0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 300.0];
    let step = steps.into_iter().find(|step| length / step <= 9.0).unwrap_or(600.0);
    for time in
        (0..10u8).map(|count| f32::from(count) * step).take_while(|&time| time < 0.97 * length)
    {
        paint::caption(
            ui,
            pos2(lane.x(time), lane.rect.bottom() + 6.0),
            Align2::CENTER_TOP,
            format!("{time} s"),
        );
    }
}

impl EnvelopeView {
    pub(super) fn lanes(&mut self, ui: &mut Ui, rect: Rect, editor: &mut EditorContext) {
        let envelope = envelope_of(editor);
        self.held_scales.take_if(|_| !ui.input(|input| input.pointer.any_down()));
        let scales = self.held_scales.unwrap_or_else(|| scales_of(&envelope));
        let graph =
            Rect::from_min_max(rect.min + Vec2::new(50.0, 0.0), rect.max - Vec2::new(6.0, 17.0));
        let stepped = focus::stepped(
            &focus::group(ui, rect, "Points"),
            self.selected,
            envelope.points().len(),
        );
        self.selected = stepped.unwrap_or(self.selected);
        let height = graph.height() / STRIKE as f32;
        for field in TIME + 1..=STRIKE {
            let top = graph.top() + height * (field - 1) as f32;
            let lane = Lane {
                field,
                rect: Rect::from_x_y_ranges(graph.x_range(), top + 6.0..=top + height - 6.0),
                scales,
            };
            lane.paint(ui, &envelope);
            self.handles(ui, &lane, &envelope, editor);
            for note in
                editor.snapshot.envelope_notes.into_iter().flatten().filter(|_| field != STRIKE)
            {
                let place = envelope.at(note.time.min(envelope.length()));
                ui.painter().circle_filled(lane.position(&place), 4.0, theme::SECONDARY);
            }
            if field == STRIKE {
                time_axis(ui, &lane);
            }
        }
    }

    /// Shows a handle for each point in `lane`, and follows drags and double clicks there.
    fn handles(&mut self, ui: &Ui, lane: &Lane, envelope: &Envelope, editor: &mut EditorContext) {
        let (name, role) = (FIELDS[lane.field].0, egui::Role::Canvas);
        let ground = paint::custom_widget(
            ui,
            lane.rect.expand(4.0),
            &format!("{name} lane"),
            role,
            Sense::CLICK,
        );
        if let Some(pointer) = ground.interact_pointer_pos().filter(|_| ground.double_clicked()) {
            let time = lane.moved_to(Point::NEUTRAL, pointer).time;
            self.insert(editor, lane.moved_to(envelope.at(time), pointer));
        }
        for (index, point) in envelope.points().iter().enumerate() {
            let centre = lane.position(point);
            let (area, label) = (
                Rect::from_center_size(centre, Vec2::splat(12.0)),
                format!("{name} of point {}", index + 1),
            );
            let handle = paint::custom_widget(ui, area, &label, role, Sense::CLICK | Sense::DRAG);
            if handle.is_pointer_button_down_on() || handle.clicked() {
                (self.selected, self.held_scales) = (index, Some(lane.scales));
            }
            if let Some(pointer) = handle.interact_pointer_pos().filter(|_| handle.dragged()) {
                store(editor, envelope.with_moved(index, lane.moved_to(*point, pointer)));
            }
            let is_lit = index == self.selected || handle.hovered();
            let (radius, colour) =
                if is_lit { (5.0, theme::HIGHLIGHT) } else { (3.5, theme::ACCENT) };
            ui.painter().circle_filled(centre, radius, colour);
        }
    }
}
