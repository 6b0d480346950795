//! The Capture tab while it listens: the input's level, what to do next, and the bowls found so far.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use egui::{ProgressBar, RichText, ScrollArea, Ui};

use super::hearing::{Exchange, Heard, Hearing, Status};
use crate::body::note_names::with_cents;
use crate::editor::context::EditorContext;
use crate::editor::job::Job;
use crate::editor::theme;
use crate::instrument::Param;
use crate::panics::lock;
use crate::workshop::capture::{Known, Stage};

/// The meter's range in decibels, and how many of them it falls in a second.
const RANGE: f32 = 72.0;
const FALL: f32 = 30.0;

pub struct Listen {
    pub job: Option<Job<Heard>>,
    exchange: Arc<Exchange>,
    is_set: bool,
    /// In decibels.
    level: f32,
}

impl Listen {
    pub fn start(editor: &mut EditorContext, is_set: bool, known: Known) -> Self {
        let uses_side_chain =
            lock(&editor.shared.devices).as_ref().is_none_or(|devices| devices.is_jack);
        // A microphone that is left on the side-chain would hear the bowls that it drives.
        if editor.value(Param::Input) > 0.0 && uses_side_chain {
            editor.set(Param::Input, 0.0);
            editor.show_info(
                "Side-chain is now at 0, so that your microphone cannot feed back.".into(),
            );
        }
        let exchange = Arc::<Exchange>::default();
        let hearing = Hearing {
            shared: editor.shared.clone(),
            library: editor.library.clone(),
            exchange: exchange.clone(),
        };
        let job = Job::start(move |progress| hearing.run(is_set, known, progress));
        Self { job: Some(job), exchange, is_set, level: -RANGE }
    }

    pub fn was_clipped(&self) -> bool {
        lock(&self.exchange.status).is_clipped
    }

    fn advice(&self, status: &Status, is_host: bool) -> &'static str {
        match status.stage {
            _ if !status.has_had_sound && is_host => {
                "No sound has come yet. In your host, send a microphone to Rimsong's side-chain."
            }
            _ if !status.has_had_sound => {
                "No sound has come yet. Choose a microphone under Devices."
            }
            _ if self.is_set => {
                "Strike each bowl in turn, five seconds or more apart. After the last has rung, press Done."
            }
            Stage::Waiting if status.was_no_ring => {
                "That did not ring. Strike the bowl once, near the rim."
            }
            Stage::Waiting => "Strike the bowl once, near the rim.",
            Stage::Ringing => {
                "Let it ring. After ten seconds you can press Done, or wait until it has died away."
            }
            Stage::Ended => "Making the bowl…",
        }
    }

    /// Returns whether it goes on.
    pub fn show(&mut self, ui: &mut Ui, editor: &EditorContext) -> bool {
        let status = {
            let status = &mut *lock(&self.exchange.status);
            Status { peak: std::mem::take(&mut status.peak), ..status.clone() }
        };
        self.level = (20.0 * status.peak.log10())
            .max(self.level - FALL * ui.input(|input| input.stable_dt))
            .max(-RANGE);
        let row = ui.horizontal(|ui| {
            if ui.button("Done").clicked() {
                self.exchange.is_done.store(true, SeqCst);
            }
            let goes_on = !ui.button("Cancel").accessible_name("Stop listening").clicked();
            let meter = ProgressBar::new(1.0 + self.level / RANGE).fill(if status.is_clipped {
                theme::ERROR
            } else {
                theme::SECONDARY
            });
            ui.add(meter).accessible_name("Input level");
            goes_on
        });
        ui.add_space(12.0);
        ui.label(
            RichText::new(self.advice(&status, lock(&editor.shared.devices).is_none())).size(18.0),
        );
        ui.weak("Rimsong is silent while it listens.");
        if status.is_clipped {
            ui.colored_label(
                theme::ERROR,
                "The input has clipped. Turn it down, or move the microphone further away.",
            );
        }
        ui.add_space(6.0);
        ScrollArea::vertical().auto_shrink(false).stick_to_bottom(true).show(ui, |ui| {
            for (number, body) in (1..).zip(&status.found) {
                ui.label(format!(
                    "Found {number}: {}, {:.1} Hz",
                    with_cents(body.pitch()),
                    body.pitch()
                ));
            }
        });
        row.inner
    }
}
