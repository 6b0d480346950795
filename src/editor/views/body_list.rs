//! The drop-down list of bodies and sets: the user's own, the recent ones and the factory's.

use egui::{Button, ComboBox, RichText, Ui};

use crate::body::{BodySet, note_names};
use crate::editor::context::EditorContext;
use crate::editor::widgets::focus;
use crate::editor::widgets::prompt::{Prompt, PromptResult};
use crate::files::{excerpt, same_name};

/// Factory bodies that have a better version. They are not listed, but presets and `--body` can still name them.
const SUPERSEDED: [&str; 7] = [
    "Carillon Bell",
    "Carillon Bell Full",
    "Church Bell",
    "Handbell",
    "Sigismund",
    "Sigismund Ideal",
    "Wine Glass",
];
/// Those that copy a paper's experiment.
const RESEARCH: [&str; 4] =
    ["Bowl 2 Symmetric", "Golas Bowl 1 Corrected", "Golas Bowl 2", "Sigismund Ideal Full"];

#[derive(Default)]
pub struct BodyList {
    name_prompt: Option<Prompt>,
}

fn noun(editor: &EditorContext) -> &'static str {
    if editor.body_count() > 1 { "set" } else { "body" }
}

/// Lists each body and set that `fits`, under its heading. Returns the one that is clicked.
pub fn choose(
    ui: &mut Ui,
    editor: &EditorContext,
    fits: impl Fn(&BodySet) -> bool,
) -> Option<BodySet> {
    let (kept, current, mut chosen) = (&editor.kept_bodies, editor.body_set(), None);
    let newest = BodySet::factory().iter().filter(|set| !SUPERSEDED.contains(&set.name()));
    let (research, factory) = newest.partition(|set| RESEARCH.contains(&set.name()));
    let lists: [(_, Vec<_>); 4] = [
        ("Yours", kept.named.iter().map(|(_, set)| set).collect()),
        ("Recent", kept.recent.iter().collect()),
        ("Factory", factory),
        ("Research", research),
    ];
    for (heading, mut sets) in lists {
        sets.retain(|set| fits(set));
        if !sets.is_empty() {
            ui.weak(heading);
        }
        for set in sets {
            // Recent ones often share a name, so a single body shows its pitch.
            let (label, pitch) = match set.members() {
                [one] => (set.name().into(), note_names::name(one.body.pitch())),
                several => (format!("{} ({})", set.name(), several.len()), String::new()),
            };
            let button = Button::selectable(*set == current, &label)
                .right_text(RichText::new(pitch).small().weak());
            if ui.add(button.truncate()).accessible_name(label).clicked() {
                chosen = Some(set.clone());
            }
        }
    }
    focus::reveal(ui);
    chosen
}

/// Offers to remove the present body or set from the user's list, if it is there.
fn remove_button(ui: &mut Ui, editor: &mut EditorContext) {
    let current = editor.body_set();
    if let Some((path, _)) = editor.kept_bodies.named.iter().find(|(_, set)| *set == current)
        && ui.button("Remove this one from the list").clicked()
        && editor.ok_or_report(editor.library.delete(path)).is_some()
    {
        editor.show_info(format!("Moved “{}” to the folder “deleted”.", excerpt(current.name())));
        editor.saved_set = None;
        editor.refresh_kept_bodies();
    }
}

impl BodyList {
    /// Shows the Keep button and the list. `ui` must have a right-to-left layout.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        let (current, noun) = (editor.body_set(), noun(editor));
        let help = format!("Name this {noun} and keep it in the list");
        if ui.button("Keep…").on_hover_text(help).clicked() {
            editor.refresh_kept_bodies();
            let name = if is_factory_name(current.name()) {
                format!("My {}", current.name())
            } else {
                current.name().into()
            };
            self.name_prompt = Some(Prompt::new(&format!("Keep this {noun}"), [("Name", name)]));
        }
        let (is_kept, width) = (editor.kept_bodies.has(&current), ui.available_width().min(170.0));
        let list = ComboBox::from_id_salt("body")
            .selected_text(format!("{}{}", if is_kept { "" } else { "* " }, current.name()))
            .width(width)
            .height(500.0)
            .truncate();
        let shown = ui.allocate_ui(egui::vec2(width, 24.0), |ui| {
            list.show_ui(ui, |ui| {
                ui.set_width(240.0);
                remove_button(ui, editor);
                if let Some(set) = choose(ui, editor, |_| true) {
                    editor.load_saved_set(set);
                }
            })
        });
        let mut help = String::from("Play another body or set with the same settings.");
        if !is_kept {
            help +=
                &format!(" * marks a {noun} that is edited or new, and that you have not kept.");
        }
        if shown.inner.response.accessible_name("Bodies").on_hover_text(help).clicked() {
            editor.refresh_kept_bodies();
        }
    }

    /// Shows the prompt for a name if it is open, and saves the body when it is accepted.
    pub fn show_prompt(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        let Some(mut prompt) = self.name_prompt.take() else { return };
        let replaces = editor.kept_bodies.named.iter().any(|(_, set)| set.name() == prompt.text(0));
        let label = format!("{} {}", if replaces { "Replace your" } else { "Keep" }, noun(editor));
        let is_free = replaces || !is_factory_name(prompt.text(0));
        let accept = if is_free { Ok(&*label) } else { Err("A factory body has this name.") };
        match prompt.show(ctx, accept) {
            Some(PromptResult::Accepted) => {
                let mut set = editor.body_set();
                set.rename(prompt.text(0).into());
                if editor.ok_or_report(editor.library.save(&set)).is_some() {
                    editor.show_info(format!(
                        "Kept “{}” in the list, under Yours.",
                        excerpt(set.name())
                    ));
                    editor.saved_set = Some(set.clone());
                    editor.edit(|project| project.rename_set(set.name()));
                    editor.refresh_kept_bodies();
                }
            }
            Some(PromptResult::Cancelled) => {}
            None => self.name_prompt = Some(prompt),
        }
    }
}

fn is_factory_name(name: &str) -> bool {
    BodySet::factory().iter().any(|set| same_name(set.name(), name))
}
