//! The Partials tab: a spectrum with draggable handles, and a row of numbers for each partial.

mod spectrum;

use std::f64::consts::TAU;

use egui::scroll_area::ScrollBarVisibility;
use egui::{Align2, Button, Rect, RichText, Sense, Ui, vec2};

use crate::body::note_names;
use crate::body::{Body, MAX_PAIRS, Mode};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::field::NumberField;
use crate::editor::widgets::{focus, layout, paint};
use crate::files::counted;
use crate::instrument::TEST_STRIKE;
use crate::panics::Bounded;
use crate::workshop::capture::choose_sung;

/// Each column's share of the width, and its heading.
const COLUMNS: [(f32, &str); 11] = [
    (0.07, ""),
    (0.065, "Partial"),
    (0.11, "Note"),
    (0.065, "Ratio"),
    (0.14, "Frequency"),
    (0.11, "Beat"),
    (0.1, "Decay A"),
    (0.1, "Decay B"),
    (0.1, "Level A"),
    (0.1, "Level B"),
    (0.04, ""),
];
const ROW: f32 = 23.0;

fn cells(row: Rect) -> [Rect; 11] {
    let mut left = row.left();
    COLUMNS.map(|(share, _)| {
        left += share * row.width();
        Rect::from_x_y_ranges(left - share * row.width() + 1.5..=left - 1.5, row.y_range())
    })
}

pub fn show(ui: &mut Ui, editor: &mut EditorContext) {
    let (before, rect) = (editor.body(), ui.max_rect());
    let mut body = Body::clone(&before);
    let height = (rect.height() - 34.0 - (ROW + 6.0) * body.modes.len() as f32)
        .bounded(100.0, 0.45 * rect.height());
    let (picture, table) = rect.split_top_bottom_at_y(rect.top() + height);
    spectrum::show(ui, picture, &mut body, &editor.snapshot);
    let ui = &mut layout::child_ui(ui, "table", table.with_min_y(table.top() + 4.0));
    ui.spacing_mut().button_padding = vec2(2.0, 2.0);
    ui.spacing_mut().item_spacing.y = 3.0;
    ui.spacing_mut().interact_size = vec2(20.0, ROW);
    ui.style_mut().drag_value_text_style = egui::TextStyle::Small;
    let width = ui.available_width() - ui.spacing().scroll.allocated_width();
    let headings = cells(ui.allocate_exact_size(vec2(width, ROW), Sense::hover()).0);
    for (cell, (_, heading)) in headings.into_iter().zip(COLUMNS) {
        paint::caption(ui, cell.center(), Align2::CENTER_CENTER, heading);
    }
    let add = ui
        .place(headings[0], Button::new(RichText::new("Add").small()))
        .accessible_name("Add a partial");
    let is_added = add.on_hover_text("Add a partial above the highest").clicked()
        && body.modes.len() < MAX_PAIRS;
    if is_added {
        body.modes.push(next_mode(&body));
    }
    let (sung, pitch) = (body.sung_pair(0), body.pitch());
    let mut clicked = None;
    let list = egui::ScrollArea::vertical()
        .auto_shrink(false)
        .scroll_bar_visibility(ScrollBarVisibility::VisibleWhenNeeded);
    list.show(ui, |ui| {
        for (pair, mode) in body.modes.iter_mut().enumerate() {
            let cells = cells(ui.allocate_exact_size(vec2(width, ROW), Sense::hover()).0);
            let click = ui.push_id(pair, |ui| row(ui, cells, pair, mode, sung, pitch)).inner;
            clicked = clicked.or(click.map(|click| (pair, click)));
        }
        if is_added {
            ui.scroll_to_cursor(None);
        }
        focus::reveal(ui);
    });
    match clicked {
        Some((pair, Click::Remove)) if body.modes.len() > 1 => _ = body.modes.remove(pair),
        Some((pair, Click::Sing)) if pair != sung => choose_sung(&mut body, pair, TEST_STRIKE),
        _ => {}
    }
    if body != *before {
        body.retouched = body.shape.is_some();
        editor.edit_body(body);
    }
}

/// A new partial one order above the highest, at about the frequency that a thin ring would give
/// it.
fn next_mode(body: &Body) -> Mode {
    let highest = body
        .modes
        .iter()
        .max_by(|a, b| a.centre().total_cmp(&b.centre()))
        .unwrap_or(&body.modes[0]);
    let order = highest.order.bounded(2, Mode::MAX_ORDER - 1) + 1;
    let step = (f64::from(order * order - 1) / f64::from(order * (order - 2))).powf(0.95);
    let frequency = [(highest.centre() * step).min(20_000.0); 2];
    Mode {
        levels: [highest.level(); 2],
        ..Mode::new(order, frequency, highest.mean_damping(), highest.mass)
    }
}

/// The buttons of a row that change more than its own partial.
#[derive(Clone, Copy)]
enum Click {
    Sing,
    Remove,
}

/// Shows the row of `pair`, in a body whose pair `sung` has this `pitch`.
fn row(
    ui: &mut Ui,
    cells: [Rect; 11],
    pair: usize,
    mode: &mut Mode,
    sung: usize,
    pitch: f64,
) -> Option<Click> {
    let number = pair + 1;
    let mute =
        Button::selectable(mode.muted, RichText::new("Mute").small()).frame_when_inactive(true);
    mode.muted ^=
        ui.place(cells[0], mute).accessible_name(format!("Mute partial {number}")).clicked();
    let (centre, split) = (mode.centre(), mode.frequency[1] - mode.frequency[0]);
    let colour = if mode.muted { theme::OUTLINE } else { theme::TEXT };
    for (cell, text) in
        [(cells[1], number.to_string()), (cells[3], format!("{:.2}", mode.pitch() / pitch))]
    {
        paint::text(ui, cell.center(), Align2::CENTER_CENTER, text, theme::SMALL_FONT, colour);
    }
    ui.interact(cells[1], ui.unique_id().with("number"), Sense::hover()).on_hover_ui(|ui| {
        ui.label(format!(
            "This partial bends the rim in {}.",
            counted(mode.order as usize, "wave", "waves")
        ));
    });
    let note = RichText::new(note_names::name(mode.pitch())).small();
    let sing = ui
        .place(cells[2], Button::selectable(pair == sung, note).frame_when_inactive(true))
        .accessible_name(format!("Sing partial {number}"))
        .on_hover_text(
            "The lit partial sings when rubbed, and is put on the key. Click to choose it.",
        );
    let mut field = |column: usize, help: &str, field: NumberField| {
        let (response, edited) = field.show(ui, cells[column]);
        response
            .accessible_name(format!("{} of partial {number}", COLUMNS[column].1))
            .on_hover_text(help);
        edited
    };
    let frequency = NumberField {
        value: centre,
        unit: "Hz",
        decimals: 1,
        range: 10.0..=30_000.0,
        step: 0.001 * centre,
    };
    if let Some(centre) =
        field(4, "Its own pitch, before it is moved to the key. Type hertz or a note.", frequency)
    {
        spectrum::retune(mode, centre);
    }
    let beat = NumberField {
        value: split.abs(),
        unit: "Hz",
        decimals: 2,
        range: 0.0..=0.2 * centre,
        step: 0.02,
    };
    if let Some(beat) =
        field(5, "How often it beats. Each partial is two close tones, A and B.", beat)
    {
        mode.frequency =
            [-0.5, 0.5].map(|side| (centre + side * beat.copysign(split)).bounded(1.0, 1e5));
    }
    for side in 0..2 {
        let time = (Mode::SIXTY_DB / mode.decay_rates()[side]).min(9999.0);
        let decay = NumberField {
            value: time,
            unit: "s",
            decimals: if time < 10.0 { 2 } else { 1 },
            range: 0.01..=9999.0,
            step: 0.01 * time,
        };
        if let Some(time) =
            field(6 + side, "The time to fall by 60 dB. B follows A while they are alike.", decay)
        {
            let damping =
                (Mode::SIXTY_DB / (time * TAU * mode.frequency[side])).min(*Mode::DAMPING.end());
            set(&mut mode.damping, side, damping);
        }
    }
    for side in 0..2 {
        let value = (20.0 * mode.levels[side].abs().log10()).max(-99.0);
        let level = NumberField { value, unit: "dB", decimals: 1, range: -99.0..=80.0, step: 0.2 };
        if let Some(decibels) =
            field(8 + side, "How strongly it is heard. B follows A while they are alike.", level)
        {
            let level = 10f64.powf(decibels / 20.0).copysign(mode.levels[side]);
            set(&mut mode.levels, side, level);
        }
    }
    let remove =
        ui.place(cells[10], Button::new("×")).accessible_name(format!("Remove partial {number}"));
    let is_removed = remove.on_hover_text("Remove this partial").clicked();
    is_removed.then_some(Click::Remove).or(sing.clicked().then_some(Click::Sing))
}

/// Sets the value of mode A (`side` 0) or B (1). B follows A if the two were equal.
fn set(pair: &mut [f64; 2], side: usize, value: f64) {
    if pair[0] == pair[1] {
        pair[1] = value;
    }
    pair[side] = value;
}
