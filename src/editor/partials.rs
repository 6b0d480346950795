//! The body's pairs: their live levels, and their frequency, beat and decay to edit.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use egui::{Align2, DragValue, Rect, Sense, Stroke, Ui, pos2, vec2};

use super::desk::Desk;
use super::theme;
use crate::body::{Body, Mode};

/// The right-hand edge of each column as a share of the width, and its heading.
const COLUMNS: [(f32, &str); 5] =
    [(0.07, "j"), (0.27, "Level"), (0.55, "Frequency"), (0.79, "Beat"), (1.0, "Decay")];

fn cells(ui: &mut Ui, height: f32) -> [Rect; 5] {
    let (row, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    let mut left = 0.0;
    COLUMNS.map(|(right, _)| {
        Rect::from_min_max(
            row.lerp_inside(vec2(std::mem::replace(&mut left, right), 0.0)),
            row.lerp_inside(vec2(right, 1.0)),
        )
        .shrink2(vec2(2.0, 0.0))
    })
}

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let before = desk.params.shelf.contents().body.clone();
    let mut body = before.clone();
    let chooser = egui::ComboBox::from_id_salt("body")
        .selected_text(&body.name)
        .width(ui.available_width())
        .height(420.0)
        .truncate();
    let chosen = chooser.show_ui(ui, |ui| {
        for factory in Body::factory() {
            if ui.selectable_label(*factory == before, &factory.name).clicked() {
                body = factory.clone();
            }
        }
    });
    chosen
        .response
        .accessible_name("Factory bodies")
        .on_hover_text("Play another body with the same settings");
    let spare = ui.available_height() - 28.0 - 30.0 * body.modes.len().min(7) as f32;
    if spare > 70.0 {
        spectrum(ui, spare.min(200.0), &body, desk);
    }
    for (cell, (_, heading)) in cells(ui, 16.0).into_iter().zip(COLUMNS) {
        theme::text(ui, cell.center(), Align2::CENTER_CENTER, heading, theme::SMALL, theme::QUIET);
    }
    egui::ScrollArea::vertical().show(ui, |ui| {
        ui.spacing_mut().button_padding.x = 2.0;
        for (pair, mode) in body.modes.iter_mut().enumerate() {
            ui.push_id(pair, |ui| row(ui, pair, mode, desk.snapshot.amplitude(pair)));
        }
    });
    if body != before {
        desk.edit(|contents| contents.body = body);
    }
}

/// An amplitude in metres per second on a scale that runs 70 dB down from 1.
fn level_share(amplitude: f32) -> f32 {
    (1.0 + amplitude.log10() / 3.5).clamp(0.0, 1.0)
}

/// A line for each pair along the octaves: faint and as tall as it rings long, and bright to its level.
fn spectrum(ui: &mut Ui, height: f32, body: &Body, desk: &Desk) {
    let (whole, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    ui.painter().rect_filled(whole, 6.0, theme::NIGHT);
    let rect = whole.shrink(8.0).with_max_y(whole.bottom() - 20.0);
    let along = |hertz: f64| {
        rect.left() + rect.width() * ((hertz / 50.0).log(400.0) as f32).clamp(0.0, 1.0)
    };
    for (hertz, label) in [(100.0, "100 Hz"), (1e3, "1 kHz"), (1e4, "10 kHz")] {
        theme::text(
            ui,
            pos2(along(hertz), whole.bottom() - 3.0),
            Align2::CENTER_BOTTOM,
            label,
            theme::SMALL,
            theme::QUIET,
        );
    }
    for (pair, mode) in body.modes.iter().enumerate() {
        let ringing = ((1.0 + mode.decay_time()).log(200.0) as f32).min(1.0);
        for (share, width, colour) in [
            (ringing, 7.0, theme::RAISED),
            (level_share(desk.snapshot.amplitude(pair)), 3.0, theme::BRASS),
        ] {
            ui.painter().vline(
                along(mode.centre()),
                rect.bottom() - share * rect.height()..=rect.bottom(),
                Stroke::new(width, colour),
            );
        }
    }
    response.on_hover_text(
        "Each pair at its frequency: grey for how long it rings, brass for its level now",
    );
}

fn row(ui: &mut Ui, pair: usize, mode: &mut Mode, amplitude: f32) {
    let [order, level, centre_cell, beat_cell, decay_cell] = cells(ui, 24.0);
    theme::text(ui, order.center(), Align2::CENTER_CENTER, mode.order, theme::BODY, theme::QUIET);
    let bar = level.shrink2(vec2(2.0, 9.0));
    ui.painter().rect_filled(bar, 3.0, theme::NIGHT);
    let share = level_share(amplitude);
    if share > 0.0 {
        ui.painter().rect_filled(
            bar.with_max_x(bar.left() + share * bar.width()),
            3.0,
            theme::BRASS,
        );
    }
    let mut field = |cell: Rect,
                     name: &str,
                     help: &str,
                     value: f64,
                     unit: &str,
                     decimals: usize,
                     range: RangeInclusive<f64>,
                     step: f64| {
        let mut edited = value;
        let number = DragValue::new(&mut edited)
            .range(range)
            .clamp_existing_to_range(false)
            .speed(step)
            .suffix(unit)
            .custom_formatter(move |value, _| format!("{value:.decimals$}"))
            .update_while_editing(false);
        let response = ui
            .place(cell, number)
            .accessible_name(format!("{name} of pair {}", pair + 1))
            .on_hover_text(help);
        // Leaving the field gives back its rounded text, which is no edit.
        (response.changed() && format!("{edited:.decimals$}") != format!("{value:.decimals$}")
            || response.dragged() && edited != value)
            .then_some(edited)
    };
    let (centre, split) = (mode.centre(), mode.frequency[1] - mode.frequency[0]);
    let time = mode.decay_time().min(9999.0);
    let new_centre = field(
        centre_cell,
        "Frequency",
        "The mean of A and B, before it is moved to the key",
        centre,
        " Hz",
        1,
        10.0..=30_000.0,
        0.001 * centre,
    );
    let new_split = field(
        beat_cell,
        "Beat",
        "How far apart A and B are",
        split.abs(),
        " Hz",
        2,
        0.0..=0.1 * centre,
        0.02,
    );
    let new_time = field(
        decay_cell,
        "Decay",
        "The time to fall by 60 dB",
        time,
        " s",
        if time < 10.0 { 2 } else { 1 },
        0.01..=9999.0,
        0.01 * time,
    );
    if new_centre.or(new_split).or(new_time).is_some() {
        let centre = new_centre.unwrap_or(centre);
        let half = 0.5 * new_split.unwrap_or(split.abs()).min(0.3 * centre).copysign(split);
        mode.frequency = [centre - half, centre + half]
            .map(|hertz| hertz.clamp(*Mode::FREQUENCY.start(), *Mode::FREQUENCY.end()));
        let (old, new) =
            (mode.mean_damping(), Mode::SIXTY_DB / (new_time.unwrap_or(time) * TAU * centre));
        let scaled = |own: f64| if old > 0.0 { new * own / old } else { new };
        mode.damping = mode.damping.map(|own| scaled(own).min(*Mode::DAMPING.end()));
    }
}
