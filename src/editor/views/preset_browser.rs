//! The preset browser. It replaces the body panel, so the keyboard and the controls stay usable.

use egui::{
    Align, Button, Id, Key, Layout, Modifiers, Rect, RichText, ScrollArea, TextEdit, Ui, vec2,
};

use super::preset_list::PresetList;
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::{field, layout};
use crate::files::Error;
use crate::instrument::Patch;
use crate::plugin::LibraryItem;

#[derive(Clone, PartialEq)]
enum Filter {
    All,
    Favourites,
    Yours,
    Category(String),
}

pub struct PresetBrowser {
    filter: Filter,
    search: String,
    /// Whether the list must scroll to the current preset.
    scroll_to_current: bool,
}

fn search_id() -> Id {
    Id::unique("preset search")
}

impl PresetBrowser {
    pub fn open(ctx: &egui::Context, presets: &mut PresetList, editor: &mut EditorContext) -> Self {
        let outcome = presets.refresh(editor);
        editor.ok_or_report(outcome);
        field::focus(ctx, search_id());
        Self { filter: Filter::All, search: String::new(), scroll_to_current: true }
    }

    fn listed(&self, presets: &PresetList) -> Vec<usize> {
        let search = self.search.to_lowercase();
        let is_match = |&index: &usize| {
            let Patch { name, category, description, .. } = &presets.all[index];
            let words = format!("{name} {category} {description}").to_lowercase();
            search.split_whitespace().all(|word| words.contains(word))
                && match &self.filter {
                    Filter::All => true,
                    Filter::Favourites => presets.favourites.contains(name),
                    Filter::Yours => PresetList::is_user_preset(index),
                    Filter::Category(chosen) => chosen == category,
                }
        };
        (0..presets.all.len()).filter(is_match).collect()
    }

    /// Shows the browser, and returns whether it stays open.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        presets: &mut PresetList,
        editor: &mut EditorContext,
    ) -> bool {
        let rect = ui.max_rect();
        let (top, rest) = rect.split_top_bottom_at_y(rect.top() + 32.0);
        let (middle, footer) = rest.split_top_bottom_at_y(rect.bottom() - 56.0);
        let (filters, list) = middle.split_left_right_at_x(rect.left() + 140.0);
        let (listed, mut is_open) = (self.listed(presets), true);
        if ui.memory(|memory| {
            memory.top_modal_layer().is_none()
                && memory.focused().is_none_or(|id| id == search_id())
        }) {
            let pressed = |key: Key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
            for (key, step) in [(Key::ArrowUp, -1), (Key::ArrowDown, 1)] {
                if pressed(key) {
                    presets.step(editor, &listed, step);
                    self.scroll_to_current = true;
                }
            }
            let is_entered = pressed(Key::Enter);
            if is_entered && presets.current(editor).is_none_or(|index| !listed.contains(&index)) {
                presets.step(editor, &listed, 0);
            }
            is_open = !is_entered && !pressed(Key::Escape);
        }
        layout::child_ui(ui, "top", top).with_layout(Layout::right_to_left(Align::TOP), |ui| {
            is_open &= !ui.button("Close").clicked();
            field::keep_selected(ui, search_id(), &self.search);
            let search = TextEdit::singleline(&mut self.search)
                .id(search_id())
                .hint_text("Search names and descriptions");
            ui.add(search.margin(vec2(8.0, 4.0)).desired_width(f32::INFINITY))
                .accessible_name("Search");
        });
        self.filters(
            &mut layout::child_ui(ui, "groups", filters.with_max_x(filters.right() - 8.0)),
            presets,
        );
        ScrollArea::vertical().auto_shrink(false).show(
            &mut layout::child_ui(ui, "list", list),
            |ui| {
                ui.spacing_mut().item_spacing.y = 2.0;
                listed.iter().for_each(|&index| self.row(ui, presets, editor, index));
                if listed.is_empty() {
                    ui.weak("No preset matches.");
                }
            },
        );
        self.scroll_to_current = false;
        actions(
            &mut layout::child_ui(ui, "foot", footer.with_min_y(footer.top() + 8.0)),
            presets,
            editor,
        );
        is_open
    }

    fn filters(&mut self, ui: &mut Ui, presets: &PresetList) {
        let mut categories: Vec<_> = presets.all.iter().map(|patch| &*patch.category).collect();
        categories.retain(|name| !name.is_empty());
        categories.sort();
        categories.dedup();
        let fixed =
            [("All", Filter::All), ("Favourites", Filter::Favourites), ("Yours", Filter::Yours)];
        let named = categories.into_iter().map(|name| (name, Filter::Category(name.into())));
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.with_layout(Layout::top_down_justified(Align::LEFT), |ui| {
                for (name, filter) in fixed.into_iter().chain(named) {
                    if ui.add(Button::selectable(self.filter == filter, name).truncate()).clicked()
                    {
                        self.filter = filter;
                        self.scroll_to_current = true;
                        field::focus(ui.ctx(), search_id());
                    }
                }
            });
        });
    }

    fn row(&self, ui: &mut Ui, presets: &mut PresetList, editor: &mut EditorContext, index: usize) {
        let (row, _) =
            ui.allocate_exact_size(vec2(ui.available_width(), 25.0), egui::Sense::hover());
        let (name, is_current) =
            (presets.all[index].name.clone(), presets.current(editor) == Some(index));
        if is_current && self.scroll_to_current {
            ui.scroll_to_rect_animation(
                row,
                Some(Align::Center),
                egui::style::ScrollAnimation::none(),
            );
        }
        let (star, rest): (Rect, Rect) = row.split_left_right_at_x(row.left() + 26.0);
        let is_favourite = presets.favourites.contains(&name);
        let mark =
            RichText::new("★").color(if is_favourite { theme::ACCENT } else { theme::OUTLINE });
        if ui
            .place(star, Button::new(mark).frame(false))
            .accessible_name(format!("Favourite {name}"))
            .clicked()
        {
            presets.set_favourite(editor, &name, !is_favourite);
            field::focus(ui.ctx(), search_id());
        }
        let category = RichText::new(&presets.all[index].category).small().color(theme::WEAK_TEXT);
        let button = Button::selectable(is_current, &name).right_text(category).truncate();
        if ui.place(rest, button).accessible_name(&name).clicked() {
            presets.load(editor, index);
            // Refocus the search field: the host passes on arrow keys only while a field has the
            // focus.
            field::focus(ui.ctx(), search_id());
        }
    }
}

/// Shows the current preset's description, and the Rename, Delete and Open folder buttons.
fn actions(ui: &mut Ui, presets: &mut PresetList, editor: &mut EditorContext) {
    let current = presets.current(editor);
    let description = current.map_or("", |index| &presets.all[index].description);
    ui.add(egui::Label::new(description).truncate());
    ui.horizontal(|ui| {
        let own = current.filter(|&index| PresetList::is_user_preset(index));
        for (label, begin) in [
            ("Rename…", PresetList::begin_renaming as fn(&mut PresetList, usize)),
            ("Delete…", PresetList::begin_deleting),
        ] {
            let button = ui.add_enabled(own.is_some(), Button::new(label));
            if button.on_disabled_hover_text("Only your own presets can be changed").clicked() {
                own.into_iter().for_each(|index| begin(presets, index));
            }
        }
        if ui.button("Open folder").clicked() {
            let opened = editor.library.folder(Patch::FOLDER).and_then(|folder| {
                open::that_detached(&folder)
                    .map_err(|_| Error::new("no file manager opened it").in_file(&folder))
            });
            editor.ok_or_report(opened);
        }
    });
}
