//! The status bar's button that records what is played to a WAV file.

use egui::{Button, RichText, Ui};

use crate::editor::context::EditorContext;
use crate::editor::message::{Message, Offer};
use crate::editor::theme;
use crate::files::clock;
use crate::panics::lock;
use crate::plugin::Take;

const FOLDER: &str = "takes";

pub fn show(ui: &mut Ui, editor: &mut EditorContext) {
    let shared = editor.shared.clone();
    let slot = &mut *lock(&shared.take);
    let Some(take) = slot else {
        let button = ui.button("Record").accessible_name("Record a take");
        if button
            .on_hover_text("Record all that Rimsong plays to a WAV file, until you press Stop")
            .clicked()
        {
            let path = editor.library.new_recording(FOLDER, "Take");
            *slot = editor
                .ok_or_report(path.and_then(|path| Take::start(shared.taps.output.clone(), path)));
        }
        return;
    };
    ui.ctx().request_repaint_after_secs(0.5);
    let button =
        Button::new(RichText::new(format!("Stop {}", clock(take.seconds()))).color(theme::ERROR));
    if ui.add(button).accessible_name("Stop the take").clicked() || take.has_failed() {
        let (outcome, length) = (take.stop(), clock(take.seconds()));
        let name = take.path.file_name().unwrap_or_default().display();
        match (outcome, take.path.parent()) {
            (Ok(()), Some(folder)) => {
                editor.message = Some(Message::offering(
                    format!("Recorded {length} to “{name}”."),
                    Offer::Folder(folder.into()),
                ));
            }
            (Err(error), _) if take.seconds() > 0.0 => editor.show_error(format!(
                "Recording stopped at {length}, and what came before is kept. {error}"
            )),
            (outcome, _) => _ = editor.ok_or_report(outcome),
        }
        *slot = None;
    }
}
