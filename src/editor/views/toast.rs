//! A notice or error that is shown for a few seconds, placed where it hides no menu.

use egui::{Align2, Color32, Id, InnerResponse, Order, Pos2, Stroke, Ui};

use crate::editor::context::EditorContext;
use crate::editor::set_edits::DisplacedSet;
use crate::editor::theme;
use crate::files::excerpt;

fn popup<T>(
    ctx: &egui::Context,
    at: Pos2,
    colour: Color32,
    contents: impl FnOnce(&mut Ui) -> T,
) -> InnerResponse<T> {
    let frame =
        egui::Frame::popup(&ctx.global_style()).stroke(Stroke::new(1.0, colour)).inner_margin(10.0);
    let area =
        egui::Area::new(Id::unique("message")).order(Order::Middle).pivot(Align2::CENTER_BOTTOM);
    area.fixed_pos(at).show(ctx, |ui| {
        let sized = |ui: &mut Ui| {
            ui.set_width(440.0);
            contents(ui)
        };
        frame.show(ui, sized).inner
    })
}

/// Says that a set which was saved nowhere has been replaced. This stays until it is answered.
fn offer_displaced_set(ctx: &egui::Context, editor: &mut EditorContext, at: Pos2) {
    let is_gone = |displaced: &DisplacedSet| displaced.set != editor.shared.store.contents().set;
    let Some(displaced) = editor.displaced_set.take().filter(is_gone) else { return };
    let shown = popup(ctx, at, theme::ACCENT, |ui| {
        let (name, count) = (excerpt(displaced.set.name()), displaced.set.members().len());
        ui.label(format!(
            "This took the place of your set “{name}” of {count} bodies, which you have not kept."
        ));
        ui.horizontal(|ui| {
            let back =
                ui.button("Bring the set back").on_hover_text("Play it with the present settings");
            (back.clicked(), ui.button("Let it go").clicked())
        })
        .inner
    });
    match shown.inner {
        (true, _) => editor.restore_set(displaced),
        (_, true) => {}
        _ => editor.displaced_set = Some(displaced),
    }
}

/// Shows the editor's current message, with its bottom centre at `at`.
pub fn show(ctx: &egui::Context, editor: &mut EditorContext, at: Pos2) {
    let Some(mut message) = editor.message.take() else {
        return offer_displaced_set(ctx, editor, at);
    };
    let colour = if message.is_error { theme::ERROR } else { theme::ACCENT };
    let needs_answer = message.is_error || message.offered_tuning.is_some();
    let shown = popup(ctx, at, colour, |ui| {
        ui.label(&message.text);
        needs_answer
            && ui
                .horizontal(|ui| {
                    let is_accepted =
                        message.offered_tuning.is_some() && ui.button("Use its scale").clicked();
                    if let Some(tuning) = message.offered_tuning.take_if(|_| is_accepted) {
                        editor.edit(|contents| contents.tuning = tuning);
                    }
                    is_accepted | ui.button("Dismiss").clicked()
                })
                .inner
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
