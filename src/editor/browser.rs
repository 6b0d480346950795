//! The preset browser. It takes the large area, so the keyboard and the controls stay in reach.

use egui::{
    Align, Button, Id, Key, Layout, Modifiers, Rect, RichText, ScrollArea, TextEdit, Ui, vec2,
};

use super::desk::Desk;
use super::presets::Presets;
use super::{field, theme};
use crate::files::Error;
use crate::instrument::Patch;
use crate::plugin::Kept;

#[derive(Clone, PartialEq)]
enum Group {
    All,
    Favourites,
    Yours,
    Category(String),
}

pub struct Browser {
    group: Group,
    search: String,
    /// Whether the list must scroll to the current preset.
    reveals: bool,
}

fn search_id() -> Id {
    Id::unique("preset search")
}

impl Browser {
    pub fn open(ctx: &egui::Context, presets: &mut Presets, desk: &mut Desk) -> Self {
        let outcome = presets.refresh(desk);
        desk.check(outcome);
        field::open(ctx, search_id());
        Self { group: Group::All, search: String::new(), reveals: true }
    }

    fn listed(&self, presets: &Presets) -> Vec<usize> {
        let search = self.search.to_lowercase();
        let belongs = |&index: &usize| {
            let Patch { name, category, description, .. } = &presets.all[index];
            let words = format!("{name} {category} {description}").to_lowercase();
            search.split_whitespace().all(|word| words.contains(word))
                && match &self.group {
                    Group::All => true,
                    Group::Favourites => presets.favourites.contains(name),
                    Group::Yours => Presets::is_users(index),
                    Group::Category(chosen) => chosen == category,
                }
        };
        (0..presets.all.len()).filter(belongs).collect()
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, presets: &mut Presets, desk: &mut Desk) -> bool {
        let rect = ui.max_rect();
        let (top, rest) = rect.split_top_bottom_at_y(rect.top() + 32.0);
        let (middle, foot) = rest.split_top_bottom_at_y(rect.bottom() - 56.0);
        let (groups, list) = middle.split_left_right_at_x(rect.left() + 140.0);
        let (listed, mut is_open) = (self.listed(presets), true);
        if ui.memory(|memory| {
            memory.top_modal_layer().is_none()
                && memory.focused().is_none_or(|id| id == search_id())
        }) {
            let pressed = |key: Key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
            for (key, step) in [(Key::ArrowUp, -1), (Key::ArrowDown, 1)] {
                if pressed(key) {
                    presets.step(desk, &listed, step);
                    self.reveals = true;
                }
            }
            let is_entered = pressed(Key::Enter);
            if is_entered && presets.current(desk).is_none_or(|index| !listed.contains(&index)) {
                presets.step(desk, &listed, 0);
            }
            is_open = !is_entered && !pressed(Key::Escape);
        }
        theme::within(ui, "top", top).with_layout(Layout::right_to_left(Align::TOP), |ui| {
            is_open &= !ui.button("Close").clicked();
            field::keep_selected(ui, search_id(), &self.search);
            let search = TextEdit::singleline(&mut self.search)
                .id(search_id())
                .hint_text("Search names and descriptions");
            ui.add(search.margin(vec2(8.0, 4.0)).desired_width(f32::INFINITY))
                .accessible_name("Search");
        });
        self.groups(
            &mut theme::within(ui, "groups", groups.with_max_x(groups.right() - 8.0)),
            presets,
        );
        ScrollArea::vertical().auto_shrink(false).show(
            &mut theme::within(ui, "list", list),
            |ui| {
                ui.spacing_mut().item_spacing.y = 2.0;
                listed.iter().for_each(|&index| self.row(ui, presets, desk, index));
                if listed.is_empty() {
                    ui.weak("No preset matches.");
                }
            },
        );
        self.reveals = false;
        actions(&mut theme::within(ui, "foot", foot.with_min_y(foot.top() + 8.0)), presets, desk);
        is_open
    }

    fn groups(&mut self, ui: &mut Ui, presets: &Presets) {
        let mut categories: Vec<_> = presets.all.iter().map(|patch| &*patch.category).collect();
        categories.retain(|name| !name.is_empty());
        categories.sort();
        categories.dedup();
        let fixed =
            [("All", Group::All), ("Favourites", Group::Favourites), ("Yours", Group::Yours)];
        let named = categories.into_iter().map(|name| (name, Group::Category(name.into())));
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.with_layout(Layout::top_down_justified(Align::LEFT), |ui| {
                for (name, group) in fixed.into_iter().chain(named) {
                    if ui.add(Button::selectable(self.group == group, name).truncate()).clicked() {
                        self.group = group;
                        self.reveals = true;
                        field::open(ui.ctx(), search_id());
                    }
                }
            });
        });
    }

    fn row(&self, ui: &mut Ui, presets: &mut Presets, desk: &mut Desk, index: usize) {
        let (row, _) =
            ui.allocate_exact_size(vec2(ui.available_width(), 25.0), egui::Sense::hover());
        let (name, is_current) =
            (presets.all[index].name.clone(), presets.current(desk) == Some(index));
        if is_current && self.reveals {
            ui.scroll_to_rect_animation(
                row,
                Some(Align::Center),
                egui::style::ScrollAnimation::none(),
            );
        }
        let (star, rest): (Rect, Rect) = row.split_left_right_at_x(row.left() + 26.0);
        let is_favourite = presets.favourites.contains(&name);
        let mark = RichText::new("★").color(if is_favourite { theme::BRASS } else { theme::LINE });
        if ui
            .place(star, Button::new(mark).frame(false))
            .accessible_name(format!("Favourite {name}"))
            .clicked()
        {
            presets.set_favourite(desk, &name, !is_favourite);
            field::open(ui.ctx(), search_id());
        }
        let category = RichText::new(&presets.all[index].category).small().color(theme::QUIET);
        let button = Button::selectable(is_current, &name).right_text(category).truncate();
        if ui.place(rest, button).accessible_name(&name).clicked() {
            presets.load(desk, index);
            // The arrow keys come by way of the search field.
            field::open(ui.ctx(), search_id());
        }
    }
}

/// The current preset's description, and what can be done with it.
fn actions(ui: &mut Ui, presets: &mut Presets, desk: &mut Desk) {
    let current = presets.current(desk);
    let description = current.map_or("", |index| &presets.all[index].description);
    ui.add(egui::Label::new(description).truncate());
    ui.horizontal(|ui| {
        let own = current.filter(|&index| Presets::is_users(index));
        for (label, begin) in [
            ("Rename…", Presets::begin_renaming as fn(&mut Presets, usize)),
            ("Delete…", Presets::begin_deleting),
        ] {
            let button = ui.add_enabled(own.is_some(), Button::new(label));
            if button.on_disabled_hover_text("Only your own presets can be changed").clicked() {
                own.into_iter().for_each(|index| begin(presets, index));
            }
        }
        if ui.button("Open folder").clicked() {
            let opened = desk.library.folder(Patch::FOLDER).and_then(|folder| {
                open::that_detached(&folder)
                    .map_err(|_| Error::new("no file manager opened it").in_file(&folder))
            });
            desk.check(opened);
        }
    });
}
