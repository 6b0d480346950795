//! The preset browser. It replaces the body panel, so the keyboard and the controls stay usable.

use egui::{
    Align, Button, Id, Key, Layout, Modifiers, Rect, RichText, ScrollArea, Sense, TextEdit, Ui,
    vec2,
};

use super::preset_list::PresetList;
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::{field, focus, layout, paint};
use crate::files::same_name;
use crate::instrument::Patch;
use crate::project::{Entry, Group, LibraryItem};

pub struct PresetBrowser {
    /// Whether the user has chosen a group since it opened. Until then a search looks through every preset.
    is_group_chosen: bool,
    search: String,
    /// Whether the list must scroll to the current preset.
    scroll_to_current: bool,
    /// Whether the search has changed since a preset was chosen. Enter then loads the best match.
    is_search_new: bool,
}

fn search_id() -> Id {
    Id::unique("preset search")
}

impl PresetBrowser {
    pub fn open(ctx: &egui::Context, presets: &mut PresetList, editor: &mut EditorContext) -> Self {
        let outcome = presets.catalogue.refresh(&editor.library);
        editor.ok_or_report(outcome);
        field::focus(ctx, search_id());
        presets.group = presets.catalogue.group_of(&editor.project, &presets.group);
        Self {
            is_group_chosen: false,
            search: String::new(),
            scroll_to_current: true,
            is_search_new: false,
        }
    }

    /// How well `entry` matches the search, where less is better, or `None` if it does not.
    fn rank(&self, Entry { patch, label, .. }: &Entry) -> Option<usize> {
        let (search, name) = (self.search.trim().to_lowercase(), label.to_lowercase());
        let has_words = |text: &str| search.split_whitespace().all(|word| text.contains(word));
        let all = format!("{name} {} {}", patch.category, patch.description).to_lowercase();
        [same_name(&name, &search), name.starts_with(&search), has_words(&name), has_words(&all)]
            .into_iter()
            .position(|matches| matches)
    }

    fn group<'a>(&self, presets: &'a PresetList) -> &'a Group {
        if self.is_group_chosen || self.search.trim().is_empty() {
            &presets.group
        } else {
            &Group::All
        }
    }

    /// The indices of the presets that match, the best first.
    fn listed(&self, presets: &PresetList) -> Vec<usize> {
        let passes = |entry: &Entry| presets.catalogue.is_in(self.group(presets), entry);
        let entries = presets.catalogue.all.iter().enumerate().filter(|(_, entry)| passes(entry));
        let mut ranked: Vec<_> =
            entries.filter_map(|(index, entry)| Some((self.rank(entry)?, index))).collect();
        ranked.sort();
        ranked.into_iter().map(|(_, index)| index).collect()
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
        field::keep_selected(ui, search_id(), &self.search);
        // These keys are taken before the search field sees them, and acted on after it has its text.
        let has_keys = ui.memory(|memory| {
            memory.top_modal_layer().is_none()
                && memory.focused().is_none_or(|id| id == search_id())
        });
        let [is_up, is_down, is_entered, is_escaped] =
            [Key::ArrowUp, Key::ArrowDown, Key::Enter, Key::Escape].map(|key| {
                has_keys && ui.input_mut(|input| input.consume_key(Modifiers::NONE, key))
            });
        let mut is_open = !is_entered && !is_escaped;
        let mut scrolled = ScrollArea::vertical().auto_shrink(false);
        layout::child_ui(ui, "top", top).with_layout(Layout::right_to_left(Align::TOP), |ui| {
            is_open &= !ui.button("Close").clicked();
            let search = TextEdit::singleline(&mut self.search)
                .id(search_id())
                .hint_text("Search names and descriptions");
            let search = ui.add(search.margin(vec2(8.0, 4.0)).desired_width(f32::INFINITY));
            if search.accessible_name("Search").changed() {
                self.is_search_new = true;
                scrolled = scrolled.clone().vertical_scroll_offset(0.0);
            }
        });
        let listed = self.listed(presets);
        if is_up || is_down || is_entered {
            let is_listed = presets
                .catalogue
                .current(&editor.project)
                .is_some_and(|index| listed.contains(&index));
            let is_searched =
                std::mem::take(&mut self.is_search_new) && !self.search.trim().is_empty();
            if is_searched || !is_listed {
                listed.first().into_iter().for_each(|&best| presets.load(editor, best));
            } else if !is_entered {
                presets.step(editor, &listed, if is_up { -1 } else { 1 });
            }
            self.scroll_to_current = true;
        }
        self.groups(
            &mut layout::child_ui(ui, "groups", filters.with_max_x(filters.right() - 8.0)),
            presets,
        );
        let listed = self.listed(presets);
        scrolled.show(&mut layout::child_ui(ui, "list", list), |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            let current = presets.catalogue.current(&editor.project);
            listed
                .iter()
                .for_each(|&index| self.row(ui, presets, editor, index, current == Some(index)));
            if listed.is_empty() {
                ui.weak("No preset matches.");
            }
        });
        self.scroll_to_current = false;
        actions(
            &mut layout::child_ui(ui, "foot", footer.with_min_y(footer.top() + 8.0)),
            presets,
            editor,
        );
        is_open
    }

    fn groups(&mut self, ui: &mut Ui, presets: &mut PresetList) {
        let mut categories: Vec<_> =
            presets.catalogue.all.iter().map(|entry| &*entry.patch.category).collect();
        categories.retain(|name| !name.is_empty());
        categories.sort_by_key(|&name| (name == "Research", name));
        categories.dedup();
        let fixed = [
            ("Featured", Group::Featured),
            ("All", Group::All),
            ("Favourites", Group::Favourites),
            ("Yours", Group::Yours),
        ];
        let named = categories.into_iter().map(|name| (name, Group::Category(name.into())));
        let groups: Vec<_> = fixed.into_iter().chain(named).collect();
        let place = groups.iter().position(|(_, group)| group == self.group(presets));
        let stepped = focus::stepped(
            &focus::group(ui, ui.max_rect(), "Groups"),
            place.unwrap_or(0),
            groups.len(),
        );
        let mut chosen = stepped;
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let spacing = ui.spacing_mut();
            (spacing.item_spacing.y, spacing.button_padding.y, spacing.interact_size.y) =
                (1.0, 2.0, 21.0);
            ui.with_layout(Layout::top_down_justified(Align::LEFT), |ui| {
                for (index, (name, _)) in groups.iter().enumerate() {
                    let button = ui.add(
                        Button::selectable(place == Some(index), *name)
                            .truncate()
                            .sense(Sense::CLICK),
                    );
                    if stepped == Some(index) {
                        button.scroll_to_me(None);
                    }
                    if button.clicked() {
                        chosen = Some(index);
                        field::focus(ui.ctx(), search_id());
                    }
                }
            });
        });
        if let Some(index) = chosen {
            presets.group = groups[index].1.clone();
            (self.is_group_chosen, self.scroll_to_current) = (true, true);
        }
    }

    fn row(
        &mut self,
        ui: &mut Ui,
        presets: &mut PresetList,
        editor: &mut EditorContext,
        index: usize,
        is_current: bool,
    ) {
        let (row, _) = ui.allocate_exact_size(vec2(ui.available_width(), 25.0), Sense::hover());
        let name = presets.catalogue.all[index].label.clone();
        if is_current && self.scroll_to_current {
            ui.scroll_to_rect_animation(
                row,
                Some(Align::Center),
                egui::style::ScrollAnimation::none(),
            );
        }
        let (star, rest): (Rect, Rect) = row.split_left_right_at_x(row.left() + 26.0);
        let is_favourite = presets.catalogue.favourites.contains(&name);
        paint::star(
            ui,
            star.center(),
            7.0,
            if is_favourite { theme::ACCENT } else { theme::OUTLINE },
        );
        if ui
            .place(
                star,
                Button::new("").frame(false).min_size(star.size()).sense(if is_current {
                    Sense::click()
                } else {
                    Sense::CLICK
                }),
            )
            .accessible_name(format!("Favourite {name}"))
            .clicked()
        {
            presets.set_favourite(editor, &name, !is_favourite);
            field::focus(ui.ctx(), search_id());
        }
        let category = RichText::new(&presets.catalogue.all[index].patch.category)
            .small()
            .color(theme::WEAK_TEXT);
        let button = Button::selectable(is_current, &name)
            .right_text(category)
            .truncate()
            .sense(Sense::CLICK);
        if ui.place(rest, button).accessible_name(&name).clicked() {
            presets.load(editor, index);
            self.is_search_new = false;
            // Refocus the search field: the host passes on arrow keys only while a field has the
            // focus.
            field::focus(ui.ctx(), search_id());
        }
    }
}

/// Shows the current preset's description, and the Rename, Delete and Open folder buttons.
fn actions(ui: &mut Ui, presets: &mut PresetList, editor: &mut EditorContext) {
    let current = presets.catalogue.current(&editor.project);
    let description = current.map_or("", |index| &presets.catalogue.all[index].patch.description);
    ui.add(egui::Label::new(description).truncate());
    ui.horizontal(|ui| {
        let own = current.filter(|&index| presets.catalogue.all[index].file.is_some());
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
            editor.open_in_system(editor.library.folder(Patch::FOLDER));
        }
    });
}
