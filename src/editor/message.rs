//! News and errors, shown for a while where they hide no menu.

use egui::{Align2, Id, Order, Pos2, Stroke};

use super::desk::Desk;
use super::theme;

/// Shows the desk's message with its foot `at` a point.
pub fn show(ctx: &egui::Context, desk: &mut Desk, at: Pos2) {
    let Some(mut message) = desk.message.take() else { return };
    let colour = if message.is_error { theme::ALARM } else { theme::BRASS };
    let needs_answer = message.is_error || message.offer.is_some();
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
                        let is_taken =
                            message.offer.is_some() && ui.button("Use its scale").clicked();
                        if let Some(tuning) = message.offer.take_if(|_| is_taken) {
                            desk.edit(|contents| contents.tuning = tuning);
                        }
                        is_taken | ui.button("Dismiss").clicked()
                    })
                    .inner
        };
        frame.show(ui, contents).inner
    });
    let now = ctx.input(|input| input.time);
    let since = message.since.filter(|_| !shown.response.contains_pointer()).unwrap_or(now);
    let left = since + if needs_answer { 12.0 } else { 4.0 } - now;
    if !shown.inner && left > 0.0 {
        ctx.request_repaint_after_secs(left as f32);
        message.since = Some(since);
        desk.message = Some(message);
    }
}
