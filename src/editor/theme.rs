//! The look: brass on deep blue-green, and little else.

use egui::{
    Align2, Color32, CornerRadius, FontId, Id, Pos2, Rect, Response, Role, Sense, Stroke,
    TextStyle, Ui, UiBuilder, WidgetInfo, vec2,
};

use crate::engine::Regime;

pub const NIGHT: Color32 = Color32::from_rgb(14, 22, 27);
pub const CARD: Color32 = Color32::from_rgb(22, 33, 40);
pub const RAISED: Color32 = Color32::from_rgb(35, 50, 59);
pub const LINE: Color32 = Color32::from_rgb(56, 75, 85);
pub const TEXT: Color32 = Color32::from_rgb(238, 234, 224);
pub const QUIET: Color32 = Color32::from_rgb(170, 186, 192);
pub const BRASS: Color32 = Color32::from_rgb(228, 182, 102);
pub const GLOW: Color32 = Color32::from_rgb(255, 232, 180);
pub const WATER: Color32 = Color32::from_rgb(122, 196, 214);
pub const ALARM: Color32 = Color32::from_rgb(236, 124, 100);

pub const SMALL: f32 = 12.5;
pub const BODY: f32 = 14.0;

pub fn regime_colour(regime: Regime) -> Color32 {
    match regime {
        Regime::Silent => QUIET,
        Regime::Steady => Color32::from_rgb(96, 200, 168),
        Regime::Bouncing => Color32::from_rgb(232, 208, 110),
        Regime::Chatter => ALARM,
    }
}

/// The same as an area of the pad, and of its legend.
pub fn regime_fill(regime: Regime) -> Color32 {
    match regime {
        Regime::Silent => RAISED,
        Regime::Steady => Color32::from_rgb(44, 116, 102),
        Regime::Bouncing => Color32::from_rgb(158, 134, 62),
        Regime::Chatter => Color32::from_rgb(112, 58, 54),
    }
}

pub fn apply(ctx: &egui::Context) {
    ctx.set_theme(egui::Theme::Dark);
    ctx.add_font_provider(std::sync::Arc::new(super::fonts::fall_back));
    // The host has its own uses for these keys, and the Size menu does the same.
    ctx.options_mut(|options| options.zoom_with_keyboard = false);
    ctx.global_style_mut(|style| {
        for (kind, size) in [
            (TextStyle::Small, SMALL),
            (TextStyle::Body, BODY),
            (TextStyle::Button, BODY),
            (TextStyle::Heading, 20.0),
        ] {
            style.text_styles.insert(kind, FontId::proportional(size));
        }
        style.spacing.button_padding = vec2(10.0, 4.0);
        style.spacing.item_spacing = vec2(6.0, 6.0);
        style.spacing.interact_size.y = 24.0;
        style.spacing.tooltip_width = 320.0;
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.spacing.scroll.foreground_color = true;
        style.spacing.scroll.bar_width = 5.0;
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        visuals.panel_fill = NIGHT;
        visuals.window_fill = CARD;
        visuals.extreme_bg_color = NIGHT;
        visuals.window_stroke = Stroke::new(1.0, LINE);
        visuals.weak_text_color = Some(QUIET);
        visuals.selection.bg_fill = Color32::from_rgb(84, 70, 44);
        visuals.selection.stroke = Stroke::new(1.0, GLOW);
        let widgets = &mut visuals.widgets;
        for (widget, fill) in [
            (&mut widgets.noninteractive, CARD),
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, LINE),
            (&mut widgets.active, LINE),
            (&mut widgets.open, LINE),
        ] {
            widget.bg_fill = fill;
            widget.weak_bg_fill = fill;
            widget.fg_stroke = Stroke::new(1.0, TEXT);
            widget.corner_radius = CornerRadius::same(6);
            widget.expansion = 0.0;
        }
        widgets.noninteractive.bg_stroke = Stroke::new(1.0, LINE);
    });
}

pub fn text(
    ui: &Ui,
    at: Pos2,
    anchor: Align2,
    text: impl ToString,
    size: f32,
    colour: Color32,
) -> Rect {
    ui.painter().text(at, anchor, text, FontId::proportional(size), colour)
}

/// Small, quiet text, as on an axis.
pub fn caption(ui: &Ui, at: Pos2, anchor: Align2, words: impl ToString) -> Rect {
    text(ui, at, anchor, words, SMALL, QUIET)
}

/// A widget that we paint ourselves. Its `name` is its id, and what a screen reader calls it.
pub fn widget(ui: &Ui, rect: Rect, name: &str, role: Role, sense: Sense) -> Response {
    let response = ui.interact(rect, Id::unique(name), sense);
    response.widget_info(|| WidgetInfo::labeled(role, ui.is_enabled(), name));
    response
}

/// A child of `ui` that fills `rect`.
pub fn within(ui: &mut Ui, name: &str, rect: Rect) -> Ui {
    ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect))
}

/// Draws a card over `rect`, and returns the child that fills it.
pub fn card(ui: &mut Ui, name: &str, rect: Rect) -> Ui {
    ui.painter().rect_filled(rect, 10.0, CARD);
    within(ui, name, rect.shrink2(vec2(12.0, 10.0)))
}

/// A row of tabs that chooses among `names`.
pub fn tabs(ui: &mut Ui, chosen: &mut usize, names: impl IntoIterator<Item = &'static str>) {
    ui.horizontal(|ui| {
        for (index, name) in names.into_iter().enumerate() {
            ui.selectable_value(chosen, index, name);
        }
    });
}
