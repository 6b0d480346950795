//! The list of keys that the Player plays while none is held.

use egui::{Id, RichText, TextEdit, Ui};

use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::instrument::{KeyList, Param};

pub fn show(ui: &mut Ui, editor: &mut EditorContext) {
    let (id, listed) = (Id::unique("player keys"), editor.project.sound().player_keys);
    let unlisted = if editor.body_count() > 1 { "The set's own keys" } else { "The drone key" };
    let mut help = String::from("Type note names, such as C3 G3 D4, and press Enter.");
    if editor.value(Param::Player) == 0.0 {
        ui.multiply_opacity(theme::IDLE_OPACITY);
        help += " They do nothing until Player is on.";
    }
    ui.label(RichText::new("Keys to play while none is held").small().color(theme::WEAK_TEXT));
    // What is being typed is kept apart until the field is left.
    let mut text = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_else(|| listed.to_string());
    let field = TextEdit::singleline(&mut text).id(id).hint_text(unlisted).char_limit(1024);
    let response = ui.add(field.desired_width(f32::INFINITY)).accessible_name("Player keys");
    let response = response.on_hover_text(help);
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
    } else if response.lost_focus()
        && !ui.input(|input| input.key_pressed(egui::Key::Escape))
        && let Some(keys) = editor.ok_or_report(KeyList::parse(&text))
        && keys != listed
    {
        editor.edit(|project| project.set_player_keys(keys));
    }
}
