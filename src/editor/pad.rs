//! Force against Speed, over the regime map.

use egui::{Align2, Mesh, Pos2, Rect, Sense, Stroke, Ui, Vec2, pos2, vec2};

use super::desk::Desk;
use super::regime_map::{COLUMNS, ROWS, RegimeMap};
use super::theme;
use crate::engine::Regime;
use crate::instrument::Param;

const AXES: [Param; 2] = [Param::Speed, Param::Force];

pub fn show(ui: &mut Ui, size: Vec2, desk: &mut Desk, map: &RegimeMap) {
    let (whole, _) = ui.allocate_exact_size(size, Sense::hover());
    let rect = whole.with_max_y(whole.bottom() - 22.0);
    let response =
        theme::widget(ui, rect, "Force and Speed", egui::Role::Canvas, Sense::CLICK | Sense::DRAG);
    let place_of = |desk: &Desk| {
        let [x, y] = AXES.map(|param| param.spec().range.normalise(desk.value(param)));
        rect.lerp_inside(vec2(x, 1.0 - y))
    };
    if response.double_clicked() {
        AXES.into_iter().for_each(|param| desk.set(param, param.spec().default));
    } else if let Some(pointer) = response.interact_pointer_pos() {
        let to = if ui.input(|input| input.modifiers.shift) {
            place_of(desk) + 0.1 * response.drag_delta()
        } else {
            pointer
        };
        let share = (to - rect.min) / rect.size();
        for (param, place) in AXES.into_iter().zip([share.x, 1.0 - share.y]) {
            desk.drag(param, param.spec().range.value_at(place));
        }
    }

    ui.painter().rect_filled(rect, 0.0, theme::NIGHT);
    draw_map(ui, rect, map);
    let faint = Stroke::new(1.0, theme::TEXT.gamma_multiply(0.2));
    let at = place_of(desk);
    ui.painter().vline(at.x, rect.y_range(), faint);
    ui.painter().hline(rect.x_range(), at.y, faint);
    let inner = rect.shrink(5.0);
    for (corner, anchor, text) in [
        (inner.center_top(), Align2::CENTER_TOP, "20 N"),
        (inner.left_bottom(), Align2::LEFT_BOTTOM, "-1 m/s"),
        (inner.right_bottom(), Align2::RIGHT_BOTTOM, "1 m/s"),
    ] {
        theme::text(ui, corner, anchor, text, theme::SMALL, theme::TEXT);
    }
    ui.painter().circle_filled(at, 11.0, theme::GLOW.gamma_multiply(0.2));
    ui.painter().circle(at, 6.0, theme::GLOW, Stroke::new(1.5, theme::NIGHT));
    let mut left = pos2(whole.left() + 5.0, whole.bottom() - 9.0);
    for regime in Regime::ALL
        .into_iter()
        .filter(|regime| *regime != Regime::Silent || map.cells.contains(regime))
    {
        ui.painter().circle_filled(left, 4.0, theme::regime_colour(regime));
        left.x = theme::text(
            ui,
            left + vec2(8.0, 0.0),
            Align2::LEFT_CENTER,
            regime.name(),
            theme::SMALL,
            theme::QUIET,
        )
        .right()
            + 14.0;
    }
    response.on_hover_text("Drag to play Force and Speed together. The colours show what this body and stick do on the drone key.");
}

/// Blends the cells' colours between their centres.
fn draw_map(ui: &Ui, rect: Rect, map: &RegimeMap) {
    if map.cells.is_empty() {
        return;
    }
    let strength = if map.is_working() { 0.25 } else { 0.42 };
    let mut mesh = Mesh::default();
    // One more vertex at each edge carries the outer cells to the border.
    let (across, up) = (2 * COLUMNS + 2, ROWS + 2);
    for (row, column) in (0..up).flat_map(|row| (0..across).map(move |column| (row, column))) {
        let share = vec2(
            (column as f32 - 0.5) / (2 * COLUMNS) as f32,
            1.0 - (row as f32 - 0.5) / ROWS as f32,
        );
        let at: Pos2 = rect.clamp(rect.lerp_inside(share));
        let speed = if column <= COLUMNS { COLUMNS - column } else { column - COLUMNS - 1 };
        let regime =
            map.cells[row.clamp(1, ROWS).saturating_sub(1) * COLUMNS + speed.min(COLUMNS - 1)];
        let dimming = if regime == Regime::Steady { 1.0 } else { 0.75 };
        mesh.colored_vertex(
            at,
            theme::NIGHT.lerp_to_gamma(theme::regime_colour(regime), strength * dimming),
        );
        if row > 0 && column > 0 {
            let (here, width) = ((row * across + column) as u32, across as u32);
            // The diagonals follow the borders between regimes, which slope up from the middle.
            let corners = [here, here - 1, here - width - 1, here - width];
            let first = usize::from(column <= COLUMNS);
            mesh.add_triangle(corners[first], corners[first + 1], corners[first + 2]);
            mesh.add_triangle(corners[first], corners[first + 2], corners[(first + 3) % 4]);
        }
    }
    ui.painter().add(mesh);
}
