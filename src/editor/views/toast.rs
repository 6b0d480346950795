//! A notice or error that is shown for a few seconds, placed where it hides no menu.

use egui::{Align2, Id, Order, Pos2, Stroke};

use crate::editor::context::EditorContext;
use crate::editor::theme;

/// Shows the editor's current message, with its bottom centre at `at`.
pub fn show(ctx: &egui::Context, editor: &mut EditorContext, at: Pos2) {
    let Some(mut message) = editor.message.take() else { return };
    let colour = if message.is_error { theme::ERROR } else { theme::ACCENT };
    let needs_answer = message.is_error || message.offered_tuning.is_some();
    let frame =
        egui::Frame::popup(&ctx.global_style()).stroke(Stroke::new(1.0, colour)).inner_margin(10.0);
    let area =
        egui::Area::new(Id::unique("message")).order(Order::Middle).pivot(Align2::CENTER_BOTTOM);
    let shown = area.fixed_pos(at).show(ctx, |ui| {
        let contents = |ui: &mut egui::Ui| {
            ui.set_width(440.0);
            ui.label(&message.text);
            needs_answer
                && ui
                    .horizontal(|ui| {
                        let is_accepted = message.offered_tuning.is_some()
                            && ui.button("Use its scale").clicked();
                        if let Some(tuning) = message.offered_tuning.take_if(|_| is_accepted) {
                            editor.edit(|contents| contents.tuning = tuning);
                        }
                        is_accepted | ui.button("Dismiss").clicked()
                    })
                    .inner
        };
        frame.show(ui, contents).inner
    });
    let now = ctx.input(|input| input.time);
    let since = message.timer_start.filter(|_| !shown.response.contains_pointer()).unwrap_or(now);
    let remaining = since + if needs_answer { 12.0 } else { 4.0 } - now;
    if !shown.inner && remaining > 0.0 {
        ctx.request_repaint_after_secs(remaining as f32);
        message.timer_start = Some(since);
        editor.message = Some(message);
    }
}
