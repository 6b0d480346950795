//! The About panel: the version, the manual and credits.

use egui::{RichText, ScrollArea, Ui};

use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::layout;
use crate::project::manual;

const CREDITS: [(&str, &str); 3] = [
    (
        "The physics",
        "Octávio Inácio, Luís Henrique and José Antunes, for the rubbed and struck bowl. Stefania \
         Serafin, Carr Wilkerson and Julius Smith, for the waveguide. Andrzej Gołaś and Roman \
         Filipek, for designing a bowl from its shape.",
    ),
    (
        "The factory sets",
        "Their partials were measured from public recordings: bowls by BambooBeast, Garuda1982, \
         ryancacophony, surly and franciscoguerrero, glasses by Roberto (zenvoid) for FreePats, \
         and the Westerkerk's carillon by James Forrest for the Peabody Essex Museum. None of \
         that sound is in Rimsong.",
    ),
    (
        "The software",
        "Rimsong is free software under the MIT licence. It is built on nice-plug and egui. VST is \
         a trademark of Steinberg Media Technologies GmbH.",
    ),
];

/// Shows the panel, and returns whether it stays open.
pub fn show(ui: &mut Ui, editor: &mut EditorContext) -> bool {
    let is_open = layout::title(ui, concat!("Rimsong ", env!("CARGO_PKG_VERSION")));
    ui.label("Singing bowls, glasses and bells, played from their physics.");
    if ui
        .button("Open the manual")
        .on_hover_text("It opens in your web browser, and needs no internet")
        .clicked()
    {
        editor.open_in_system(manual::write(&editor.library));
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for (heading, text) in CREDITS {
            ui.add_space(4.0);
            ui.label(RichText::new(heading).color(theme::ACCENT));
            ui.weak(text);
        }
    });
    is_open
}
