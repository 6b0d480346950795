//! The editor's root with its panics contained. After one the views are discarded, and a plain page says
//! what happened and offers new ones.

use std::sync::Arc;

use egui::{RichText, Ui, vec2};

use super::app::App;
use crate::editor::theme;
use crate::plugin::{Activity, SharedState};

pub struct ContainedApp {
    shared: Arc<SharedState>,
    make: Box<dyn Fn() -> App + Send>,
    /// `None` after a panic. It does not come back by itself, since it might panic again in every frame.
    pub app: Option<App>,
    /// What the plain page says.
    message: String,
    /// See [`crate::editor::views::file_dialogs::FileDialogs::template`].
    dialog_template: rfd::FileDialog,
}

impl ContainedApp {
    pub fn new(shared: Arc<SharedState>, make: impl Fn() -> App + Send + 'static) -> Self {
        let app = shared.containment.run(Activity::Editor, &make);
        let (message, dialog_template) = Default::default();
        Self { shared, make: Box::new(make), app, message, dialog_template }
    }

    pub fn set_dialog_template(&mut self, template: rfd::FileDialog) {
        self.app.iter_mut().for_each(|app| app.dialogs.template = template.clone());
        self.dialog_template = template;
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let shared = self.shared.clone();
        let Some(app) = &mut self.app else {
            shared.containment.run(Activity::Editor, || self.show_plain_page(ui));
            return;
        };
        if shared.containment.run(Activity::Editor, || app.show(ui)).is_none() {
            self.drop_app();
            // Widgets keep their drags and half-typed text in egui's memory.
            ui.ctx().data_mut(|data| data.clear());
            ui.ctx().request_repaint();
        }
    }

    /// Dropping it releases its notes and ends its gestures.
    fn drop_app(&mut self) {
        self.shared.containment.run(Activity::Editor, || drop(self.app.take()));
    }

    fn show_plain_page(&mut self, ui: &mut Ui) {
        if let Some(message) = self.shared.containment.take_message() {
            self.message = message;
        }
        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        ui.set_max_width(window.width());
        ui.vertical_centered(|ui| {
            ui.add_space(0.35 * window.height());
            ui.set_max_width(window.width().min(560.0));
            ui.spacing_mut().item_spacing = vec2(0.0, 18.0);
            let text =
                |text: &str, colour| RichText::new(text).size(theme::BODY_FONT).color(colour);
            ui.label(text(&self.message, theme::ERROR));
            ui.label(text("You can go on playing, and save as usual.", theme::TEXT));
            if ui.button(text("Show the controls again", theme::TEXT)).clicked() {
                self.app = self.shared.containment.run(Activity::Editor, &self.make);
                self.set_dialog_template(self.dialog_template.clone());
                ui.ctx().request_repaint();
            }
        });
    }
}

impl Drop for ContainedApp {
    fn drop(&mut self) {
        self.drop_app();
    }
}
