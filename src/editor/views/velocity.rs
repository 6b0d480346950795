//! A graph of Velocity Curve, with the last notes played marked on it.

use egui::{Rect, RichText, Sense, Stroke, Ui, pos2, vec2};

use crate::editor::context::EditorContext;
use crate::editor::theme;

pub fn show(ui: &mut Ui, editor: &EditorContext) {
    let values = editor.values();
    let velocities: Vec<_> = editor.shared.live.velocities().collect();
    let size = vec2(130.0, ui.available_height());
    ui.horizontal_top(|ui| {
        let (frame, _) = ui.allocate_exact_size(size, Sense::hover());
        ui.painter().rect_filled(frame, 6.0, theme::BACKGROUND);
        let graph: Rect = frame.shrink(7.0);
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
        let text = velocities.first().map_or("Play a key to see\nits velocity.".into(), |&sent| {
            let [sent, played] = [sent, values.curved_velocity(sent)].map(|share| 127.0 * share);
            format!("Velocity {sent:.0}\nplays as {played:.0}")
        });
        ui.label(RichText::new(text).small().color(theme::WEAK_TEXT));
    });
}
