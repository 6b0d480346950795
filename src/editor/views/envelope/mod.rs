//! The Envelope tab, which edits the gesture envelope in time. While it is open, the pad edits the same points.

mod lanes;
mod on_pad;
mod recorder;

use egui::{Button, Sense, Ui, vec2};

use crate::editor::context::EditorContext;
use crate::editor::widgets::field::NumberField;
use crate::editor::widgets::layout;
use crate::instrument::{Envelope, EnvelopeMode, MAX_POINTS, Point};
pub use on_pad::paint_path;
pub use recorder::Recorder;

/// The name and unit of each field of a [`Point`], in the order of [`Point::to_array`].
const FIELDS: [(&str, &str); 5] =
    [("Time", "s"), ("Force", "x"), ("Speed", "x"), ("Hand", ""), ("Strike", "x")];

#[derive(Default)]
pub struct EnvelopeView {
    pub recorder: Recorder,
    /// The index of the point whose numbers are shown.
    selected: usize,
    /// Whether a press on the pad has hold of it.
    is_held_on_pad: bool,
    /// The lanes keep their scales while a point is dragged, or it would run from under the pointer.
    held_scales: Option<lanes::Scales>,
}

fn envelope_of(editor: &EditorContext) -> Envelope {
    editor.project.sound().envelope
}

fn store(editor: &mut EditorContext, envelope: Envelope) {
    if envelope != envelope_of(editor) {
        editor.edit(|project| project.set_envelope(envelope));
    }
}

impl EnvelopeView {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        let whole = ui.max_rect();
        self.selected = self.selected.min(envelope_of(editor).points().len().saturating_sub(1));
        ui.horizontal(|ui| self.toolbar(ui, editor));
        let (graph, row) =
            whole.with_min_y(ui.cursor().top()).split_top_bottom_at_y(whole.bottom() - 24.0);
        self.lanes(ui, graph.with_max_y(graph.bottom() - 4.0), editor);
        layout::child_ui(ui, "point", row).horizontal(|ui| self.numbers(ui, editor));
    }

    fn toolbar(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        let (envelope, is_armed) = (envelope_of(editor), self.recorder.is_armed());
        let record =
            ui.add(Button::new(if is_armed { "Stop" } else { "Record" }).selected(is_armed));
        if record
            .on_hover_text("Replace the envelope with your next gesture on the pad or a controller")
            .clicked()
        {
            if is_armed { self.recorder.finish(editor) } else { self.recorder.arm(editor) }
        }
        if ui
            .add_enabled(!is_armed, Button::new("Add point"))
            .on_hover_text("Add one a second after the last")
            .clicked()
        {
            self.append(editor, envelope.at(envelope.length()));
        }
        let can_remove = !is_armed && !envelope.is_empty();
        if ui.add_enabled(can_remove, Button::new("Remove point")).clicked() {
            store(editor, envelope.without(self.selected));
        }
        if ui.add_enabled(can_remove, Button::new("Clear")).clicked() {
            store(editor, Envelope::default());
        }
        let hint = match self.recorder.seconds(ui.ctx()) {
            Some(seconds) => format!("Recording: {seconds:.1} s"),
            None if is_armed => "Drag on the pad, or move a controller.".into(),
            None if envelope.is_empty() => "Click the pad to add points.".into(),
            None if editor.project.values().is(EnvelopeMode::Off) => "Envelope is off.".into(),
            None => "Double-click a lane to add a point.".into(),
        };
        ui.add(egui::Label::new(egui::RichText::new(hint).weak()).truncate());
    }

    /// Adds `point` a second after the last one, and selects it.
    fn append(&mut self, editor: &mut EditorContext, point: Point) {
        let envelope = envelope_of(editor);
        self.insert(
            editor,
            Point {
                time: if envelope.is_empty() { 0.0 } else { envelope.length() + 1.0 },
                ..point
            },
        );
    }

    /// Adds `point` at its own time, and selects it.
    fn insert(&mut self, editor: &mut EditorContext, point: Point) {
        let envelope = envelope_of(editor);
        if envelope.points().len() == MAX_POINTS {
            return editor.show_error(format!("An envelope has up to {MAX_POINTS} points."));
        }
        self.selected = envelope.count_up_to(point.time);
        store(editor, envelope.with_added(point));
    }

    /// Shows the selected point's numbers, to drag or type.
    fn numbers(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        let envelope = envelope_of(editor);
        let Some(point) = envelope.points().get(self.selected) else { return };
        ui.spacing_mut().button_padding.x = 4.0;
        ui.strong(format!("Point {}", self.selected + 1));
        let mut numbers = point.to_array();
        for ((number, (name, unit)), (_, range)) in
            numbers.iter_mut().zip(FIELDS).zip(Point::FIELDS)
        {
            ui.weak(name);
            let (cell, _) = ui.allocate_exact_size(vec2(56.0, 24.0), Sense::hover());
            let range = f64::from(*range.start())..=f64::from(*range.end());
            let field =
                NumberField { value: f64::from(*number), unit, decimals: 2, range, step: 0.01 };
            let (response, typed) = field.show(&mut layout::child_ui(ui, name, cell), cell);
            response.accessible_name(format!("{name} of the point"));
            *number = typed.map_or(*number, |typed| typed as f32);
        }
        store(editor, envelope.with_moved(self.selected, Point::from_array(numbers)));
    }
}
