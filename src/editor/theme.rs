//! Colours, font sizes and the egui style: brass on deep blue-green.

use egui::{Color32, CornerRadius, FontId, Stroke, TextStyle, vec2};

use crate::engine::Regime;

pub const BACKGROUND: Color32 = Color32::from_rgb(14, 22, 27);
pub const CARD: Color32 = Color32::from_rgb(22, 33, 40);
pub const RAISED: Color32 = Color32::from_rgb(35, 50, 59);
pub const OUTLINE: Color32 = Color32::from_rgb(56, 75, 85);
pub const TEXT: Color32 = Color32::from_rgb(238, 234, 224);
pub const WEAK_TEXT: Color32 = Color32::from_rgb(170, 186, 192);
pub const ACCENT: Color32 = Color32::from_rgb(228, 182, 102);
pub const HIGHLIGHT: Color32 = Color32::from_rgb(255, 232, 180);
pub const SECONDARY: Color32 = Color32::from_rgb(122, 196, 214);
pub const FOCUS: Color32 = Color32::from_rgb(150, 222, 255);
pub const ERROR: Color32 = Color32::from_rgb(236, 124, 100);

/// Of a control that does nothing to the present sound.
pub const IDLE_OPACITY: f32 = 0.42;

/// Font sizes, in points.
pub const SMALL_FONT: f32 = 12.5;
pub const BODY_FONT: f32 = 14.0;

pub fn regime_colour(regime: Regime) -> Color32 {
    match regime {
        Regime::Silent => WEAK_TEXT,
        Regime::Steady => Color32::from_rgb(96, 200, 168),
        Regime::Bouncing => Color32::from_rgb(232, 208, 110),
        Regime::Chatter => ERROR,
    }
}

/// The colour of a regime's area in the XY pad and in its legend.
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
    ctx.add_font_provider(std::sync::Arc::new(super::fonts::fallback_font));
    // Leave the zoom shortcuts to the host. The Size menu zooms instead.
    ctx.options_mut(|options| options.zoom_with_keyboard = false);
    ctx.global_style_mut(|style| {
        for (kind, size) in [
            (TextStyle::Small, SMALL_FONT),
            (TextStyle::Body, BODY_FONT),
            (TextStyle::Button, BODY_FONT),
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
        visuals.panel_fill = BACKGROUND;
        visuals.window_fill = CARD;
        visuals.extreme_bg_color = BACKGROUND;
        visuals.window_stroke = Stroke::new(1.0, OUTLINE);
        visuals.weak_text_color = Some(WEAK_TEXT);
        visuals.selection.bg_fill = Color32::from_rgb(84, 70, 44);
        visuals.selection.stroke = Stroke::new(1.0, HIGHLIGHT);
        let widgets = &mut visuals.widgets;
        for (widget, fill) in [
            (&mut widgets.noninteractive, CARD),
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, OUTLINE),
            (&mut widgets.active, OUTLINE),
            (&mut widgets.open, OUTLINE),
        ] {
            widget.bg_fill = fill;
            widget.weak_bg_fill = fill;
            widget.fg_stroke = Stroke::new(1.0, TEXT);
            widget.corner_radius = CornerRadius::same(6);
            widget.expansion = 0.0;
        }
        widgets.noninteractive.bg_stroke = Stroke::new(1.0, OUTLINE);
    });
}
