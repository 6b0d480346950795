//! Browsing, stepping through and saving presets.

use egui::{Button, Id, Modal, RichText, ScrollArea, TextEdit, Ui};

use super::desk::Desk;
use super::theme;
use crate::instrument::Patch;
use crate::plugin::Library;

const ALL: &str = "All";
const YOURS: &str = "Yours";

enum Sheet {
    /// With the chosen category.
    Browsing(String),
    Saving {
        name: String,
        category: String,
    },
}

pub struct Browser {
    library: Library,
    /// The factory's presets, then the user's.
    presets: Vec<Patch>,
    /// The preset loaded last. A name alone cannot tell a user's from the factory's.
    loaded: Option<usize>,
    sheet: Option<Sheet>,
}

impl Browser {
    pub fn new(library: Library) -> Self {
        Self { library, presets: Vec::new(), loaded: None, sheet: None }
    }

    /// Reads the user's folder again, since another instance may have saved to it.
    fn refresh(&mut self, desk: &mut Desk) {
        self.presets = Patch::factory().to_vec();
        self.presets
            .extend(self.library.read().into_iter().filter_map(|(_, patch)| desk.check(patch)));
    }

    fn current(&self, desk: &Desk) -> Option<usize> {
        let name = &desk.params.shelf.contents().preset;
        let loaded = self
            .loaded
            .filter(|&index| self.presets.get(index).is_some_and(|patch| patch.name == *name));
        loaded.or_else(|| self.presets.iter().position(|patch| patch.name == *name))
    }

    fn load(&mut self, desk: &mut Desk, index: usize) {
        self.loaded = Some(index);
        desk.load(&self.presets[index]);
    }

    pub fn step(&mut self, desk: &mut Desk, step: isize) {
        if self.presets.is_empty() {
            self.refresh(desk);
        }
        let next = self
            .current(desk)
            .map_or(0, |index| (index as isize + step).rem_euclid(self.presets.len() as isize));
        self.load(desk, next as usize);
    }

    pub fn browse(&mut self, desk: &mut Desk) {
        self.refresh(desk);
        self.sheet = Some(Sheet::Browsing(ALL.into()));
    }

    pub fn begin_saving(&mut self, desk: &mut Desk) {
        self.refresh(desk);
        let category = self
            .current(desk)
            .map_or_else(String::new, |index| self.presets[index].category.clone());
        self.sheet =
            Some(Sheet::Saving { name: desk.params.shelf.contents().preset.clone(), category });
    }

    pub fn show(&mut self, ctx: &egui::Context, desk: &mut Desk) {
        let Some(mut sheet) = self.sheet.take() else { return };
        let closed = sheet_over(ctx, |ui| match &mut sheet {
            Sheet::Browsing(category) => self.list(ui, desk, category),
            Sheet::Saving { name, category } => self.save(ui, desk, name, category),
        });
        self.sheet = Some(sheet).filter(|_| !closed);
    }

    fn list(&mut self, ui: &mut Ui, desk: &mut Desk, chosen: &mut String) -> bool {
        const HEIGHT: f32 = 400.0;
        ui.set_width(760.0);
        ui.heading("Choose a preset");
        let mut categories: Vec<_> = self
            .presets
            .iter()
            .map(|patch| patch.category.clone())
            .filter(|name| !["", ALL, YOURS].contains(&&**name))
            .collect();
        categories.sort();
        categories.dedup();
        let (current, mut picked) = (self.current(desk), None);
        ui.horizontal_top(|ui| {
            ui.allocate_ui_with_layout(
                [130.0, HEIGHT].into(),
                egui::Layout::top_down_justified(egui::Align::LEFT),
                |ui| {
                    ScrollArea::vertical().id_salt("categories").show(ui, |ui| {
                        for name in [ALL.into()].into_iter().chain(categories).chain([YOURS.into()])
                        {
                            if ui
                                .add(Button::selectable(*chosen == name, &name).truncate())
                                .clicked()
                            {
                                *chosen = name;
                            }
                        }
                    });
                },
            );
            ui.allocate_ui_with_layout(
                [620.0, HEIGHT].into(),
                egui::Layout::top_down_justified(egui::Align::LEFT),
                |ui| {
                    ScrollArea::vertical().id_salt(&*chosen).auto_shrink(false).show(ui, |ui| {
                        let belongs = |(index, patch): &(usize, &Patch)| {
                            chosen == ALL
                                || patch.category == *chosen
                                || (chosen == YOURS && *index >= Patch::factory().len())
                        };
                        for (index, patch) in self.presets.iter().enumerate().filter(belongs) {
                            let note =
                                RichText::new(&patch.description).small().color(theme::QUIET);
                            let button = Button::selectable(current == Some(index), &patch.name)
                                .right_text(note)
                                .truncate();
                            if ui.add(button).accessible_name(&patch.name).clicked() {
                                picked = Some(index);
                            }
                        }
                    });
                },
            );
        });
        if let Some(index) = picked {
            self.load(desk, index);
        }
        ui.button("Close").clicked()
    }

    fn save(
        &mut self,
        ui: &mut Ui,
        desk: &mut Desk,
        name: &mut String,
        category: &mut String,
    ) -> bool {
        ui.set_width(340.0);
        ui.heading("Save this sound");
        for (label, text) in [("Name", &mut *name), ("Category", &mut *category)] {
            ui.weak(label);
            ui.add(TextEdit::singleline(text).char_limit(200).desired_width(f32::INFINITY))
                .accessible_name(format!("Preset {}", label.to_lowercase()));
        }
        let replaces =
            self.presets[Patch::factory().len()..].iter().any(|patch| patch.name == *name);
        let buttons = ui.horizontal(|ui| {
            let save = ui.add_enabled(
                !name.trim().is_empty(),
                Button::new(if replaces { "Replace your preset" } else { "Save preset" }),
            );
            (save.clicked(), ui.button("Cancel").clicked())
        });
        let (saved, cancelled) = buttons.inner;
        if saved
            && desk
                .check(self.library.save(&Patch {
                    name: name.clone(),
                    category: category.clone(),
                    ..desk.patch()
                }))
                .is_some()
        {
            desk.edit(|contents| contents.preset.clone_from(name));
            self.refresh(desk);
            self.loaded = self.presets.iter().rposition(|patch| patch.name == *name);
            return true;
        }
        cancelled
    }
}

/// Shows a sheet over the editor. Returns whether `contents`, or a click outside, closed it.
pub fn sheet_over(ctx: &egui::Context, contents: impl FnOnce(&mut Ui) -> bool) -> bool {
    let frame = egui::Frame::popup(&ctx.global_style()).inner_margin(18.0).corner_radius(10.0);
    let sheet = Modal::new(Id::unique("sheet")).frame(frame).show(ctx, contents);
    sheet.inner || sheet.should_close()
}
