//! A graph of Velocity Curve, with the last notes played marked on it.

use egui::{Label, RichText, Stroke, Ui, pos2};

use crate::editor::context::EditorContext;
use crate::editor::theme;

pub fn show(ui: &mut Ui, editor: &EditorContext) {
    let values = editor.values();
    let velocities: Vec<_> = editor.shared.live.velocities().collect();
    let frame = ui.max_rect();
    ui.painter().rect_filled(frame, 6.0, theme::BACKGROUND);
    let graph = frame.shrink(7.0).with_max_y(frame.bottom() - 36.0);
    let point = |sent: f32| {
        let played = values.curved_velocity(sent);
        pos2(graph.left() + sent * graph.width(), graph.bottom() - played * graph.height())
    };
    let curve = (0..=32u8).map(|step| point(f32::from(step) / 32.0)).collect();
    ui.painter().line(curve, Stroke::new(1.5, theme::ACCENT));
    for (age, &sent) in velocities.iter().enumerate().rev() {
        let colour = theme::SECONDARY.gamma_multiply(0.75f32.powi(age as i32));
        ui.painter().circle_filled(point(sent), 3.5, colour);
    }
    let text = velocities.first().map_or("Play a key for\nits velocity.".into(), |&sent| {
        let [sent, played] = [sent, values.curved_velocity(sent)].map(|share| 127.0 * share);
        format!("Velocity {sent:.0}\nplays as {played:.0}")
    });
    ui.place(
        frame.with_min_y(graph.bottom() + 3.0),
        Label::new(RichText::new(text).small().color(theme::WEAK_TEXT)),
    );
}
