//! The list of bodies: the factory's, and those that the user has named and kept.

use egui::{ComboBox, Ui};

use super::desk::Desk;
use super::sheet::{Answer, Sheet};
use crate::body::Body;

#[derive(Default)]
pub struct Bodies {
    kept: Vec<Body>,
    naming: Option<Sheet>,
}

impl Bodies {
    fn refresh(&mut self, desk: &mut Desk) {
        let files = desk.library.read::<Body>();
        self.kept = files.into_iter().filter_map(|(_, body)| desk.check(body)).collect();
    }

    /// Shows the list and its button, from the right.
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let current = desk.body();
        if ui.button("Keep…").on_hover_text("Name this body and keep it in the list").clicked() {
            self.refresh(desk);
            self.naming = Some(Sheet::new("Keep this body", [("Name", current.name.clone())]));
        }
        let mut removed = None;
        let list = ComboBox::from_id_salt("body")
            .selected_text(&current.name)
            .width(200.0)
            .height(420.0)
            .truncate();
        let shown = ui.allocate_ui(egui::vec2(200.0, 24.0), |ui| {
            list.show_ui(ui, |ui| {
                for (heading, bodies) in [("Yours", &self.kept[..]), ("Factory", Body::factory())] {
                    if !bodies.is_empty() {
                        ui.weak(heading);
                    }
                    for body in bodies {
                        if ui.selectable_label(*body == current, &body.name).clicked() {
                            desk.edit(|contents| contents.body = body.clone());
                        }
                    }
                    if heading == "Yours"
                        && bodies.contains(&current)
                        && ui.button("Remove this one from the list").clicked()
                    {
                        removed = Some(desk.library.delete::<Body>(&current.name));
                    }
                }
            })
        });
        removed.and_then(|outcome| desk.check(outcome));
        if shown
            .inner
            .response
            .accessible_name("Bodies")
            .on_hover_text("Play another body with the same settings")
            .clicked()
        {
            self.refresh(desk);
        }
    }

    /// Shows the question of a name, and acts on its answer.
    pub fn ask(&mut self, ctx: &egui::Context, desk: &mut Desk) {
        let Some(mut sheet) = self.naming.take() else { return };
        let replaces = self.kept.iter().any(|body| body.name == sheet.text(0));
        match sheet.show(ctx, Some(if replaces { "Replace your body" } else { "Keep body" })) {
            Some(Answer::Accepted) => {
                let body = Body { name: sheet.text(0).into(), ..desk.body() };
                if desk.check(desk.library.save(&body)).is_some() {
                    desk.edit(|contents| contents.body = body);
                }
            }
            Some(Answer::Cancelled) => {}
            None => self.naming = Some(sheet),
        }
    }
}
