//! The drop-down list of bodies and sets: the factory's, and those that the user has saved.

use egui::{ComboBox, Ui};

use crate::body::BodySet;
use crate::editor::context::EditorContext;
use crate::editor::widgets::prompt::{Prompt, PromptResult};

#[derive(Default)]
pub struct BodyList {
    pub user_bodies: Vec<BodySet>,
    name_prompt: Option<Prompt>,
}

fn noun(editor: &EditorContext) -> &'static str {
    if editor.body_count() > 1 { "set" } else { "body" }
}

/// How a list names `set`: with the number of its bodies, if it has several.
pub fn label(set: &BodySet) -> String {
    match set.members().len() {
        1 => set.name().into(),
        count => format!("{} ({count})", set.name()),
    }
}

impl BodyList {
    pub fn refresh(&mut self, editor: &mut EditorContext) {
        let files = editor.library.read::<BodySet>();
        self.user_bodies =
            files.into_iter().filter_map(|(_, body)| editor.ok_or_report(body)).collect();
    }

    /// Shows the Keep button and the list. `ui` must have a right-to-left layout.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        let (current, noun) = (editor.body_set(), noun(editor));
        let help = format!("Name this {noun} and keep it in the list");
        if ui.button("Keep…").on_hover_text(help).clicked() {
            self.refresh(editor);
            self.name_prompt =
                Some(Prompt::new(&format!("Keep this {noun}"), [("Name", current.name().into())]));
        }
        let mut removed = None;
        let list = ComboBox::from_id_salt("body")
            .selected_text(current.name())
            .width(200.0)
            .height(420.0)
            .truncate();
        let shown = ui.allocate_ui(egui::vec2(200.0, 24.0), |ui| {
            list.show_ui(ui, |ui| {
                for (heading, bodies) in
                    [("Yours", &self.user_bodies[..]), ("Factory", BodySet::factory())]
                {
                    if !bodies.is_empty() {
                        ui.weak(heading);
                    }
                    for body in bodies {
                        if ui.selectable_label(*body == current, label(body)).clicked() {
                            editor.load_saved_set(body.clone());
                        }
                    }
                    if heading == "Yours"
                        && bodies.contains(&current)
                        && ui.button("Remove this one from the list").clicked()
                    {
                        removed = Some(editor.library.delete::<BodySet>(current.name()));
                    }
                }
            })
        });
        removed.and_then(|outcome| editor.ok_or_report(outcome));
        if shown
            .inner
            .response
            .accessible_name("Bodies")
            .on_hover_text("Play another body or set with the same settings")
            .clicked()
        {
            self.refresh(editor);
        }
    }

    /// Shows the prompt for a name if it is open, and saves the body when it is accepted.
    pub fn show_prompt(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        let Some(mut prompt) = self.name_prompt.take() else { return };
        let replaces = self.user_bodies.iter().any(|body| body.name() == prompt.text(0));
        let accept = format!("{} {}", if replaces { "Replace your" } else { "Keep" }, noun(editor));
        match prompt.show(ctx, Some(&accept)) {
            Some(PromptResult::Accepted) => {
                let mut body = editor.body_set();
                body.rename(prompt.text(0).into());
                if editor.ok_or_report(editor.library.save(&body)).is_some() {
                    editor.saved_set = Some(body.clone());
                    editor.edit(|contents| contents.set = body);
                }
            }
            Some(PromptResult::Cancelled) => {}
            None => self.name_prompt = Some(prompt),
        }
    }
}
