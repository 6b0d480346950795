//! The whole editor: its state, and where each view goes.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Id, Rect, RichText, Sense, Stroke, Ui, Vec2, vec2};
use nice_plug::context::gui::GuiContext;

use super::bowl::BowlView;
use super::browser::Browser;
use super::capture::CaptureView;
use super::desk::Desk;
use super::dialogs::{Chooser, Dialogs};
use super::keyboard::Keyboard;
use super::meter::Meter;
use super::regime_map::RegimeMap;
use super::shape::ShapeView;
use super::{header, knob, pad, pages, partials, theme};
use crate::instrument::{Event, Param, Pointing};
use crate::plugin::{HostParams, Library, WindowSize, lock};

const GAP: f32 = 10.0;

pub struct App {
    pub(super) desk: Desk,
    pub(super) browser: Browser,
    pub(super) dialogs: Dialogs,
    pub(super) meter: Meter,
    pub(super) map: RegimeMap,
    bowl: BowlView,
    keyboard: Keyboard,
    pub(super) capture: CaptureView,
    shape: ShapeView,
    /// The open page of knobs, and the open view of the body.
    page: usize,
    tab: usize,
    styled: bool,
}

impl App {
    pub fn new(
        params: Arc<HostParams>,
        host: GuiContext,
        library: Library,
        chooser: Chooser,
    ) -> Self {
        params.live.watchers.fetch_add(1, Relaxed);
        Self {
            desk: Desk::new(params, host),
            browser: Browser::new(library),
            dialogs: Dialogs::new(chooser),
            meter: Meter::default(),
            map: RegimeMap::default(),
            bowl: BowlView::default(),
            keyboard: Keyboard::default(),
            capture: CaptureView::default(),
            shape: ShapeView::default(),
            page: 0,
            tab: 0,
            styled: false,
        }
    }

    /// Keys, the space bar above all, stay with the host unless text is being typed.
    pub fn wants_keys(ctx: &egui::Context) -> bool {
        ctx.text_edit_focused()
    }

    pub fn show(&mut self, ui: &mut Ui) {
        if !std::mem::replace(&mut self.styled, true) {
            theme::apply(ui.ctx());
            ui.set_style(ui.ctx().global_style());
        }
        self.desk.snapshot = self.desk.params.live.snapshot();
        self.desk.listen();
        if let Some(problem) = self.desk.params.shelf.take_problem() {
            self.desk.complain(problem);
        }
        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::NIGHT);
        // A host that ignores our smallest size gets scroll bars, not overlapping views.
        let size = window.size().max(WindowSize::SMALLEST.into());
        egui::ScrollArea::new([size.x > window.width() + 1.0, size.y > window.height() + 1.0])
            .show(&mut theme::within(ui, "window", window), |ui| {
                let (rect, _) = ui.allocate_exact_size(size, Sense::hover());
                self.lay_out(ui, rect.shrink(GAP));
            });
        resize_corner(ui, window, &self.desk);
        self.browser.show(ui.ctx(), &mut self.desk);
        if let Some(recording) = self.dialogs.show(ui.ctx(), &mut self.desk) {
            self.capture.begin(recording);
        }
        self.capture.follow(ui.ctx(), &mut self.desk);
        self.shape.follow(ui.ctx(), &mut self.desk);
        show_message(ui.ctx(), &mut self.desk);
        if !ui.input(|input| input.pointer.any_down()) {
            self.desk.let_go();
        }
    }

    fn lay_out(&mut self, ui: &mut Ui, rect: Rect) {
        let below = |rect: Rect| rect.with_min_y(rect.top() + GAP);
        let (top, rest) = rect.split_top_bottom_at_y(rect.top() + 34.0);
        let (rest, keys) = below(rest).split_top_bottom_at_y(rect.bottom() - 62.0);
        let (middle, knobs) = rest.split_top_bottom_at_y(rest.bottom() - 148.0);
        let (left, rest) = middle.split_left_right_at_x(rect.left() + 312.0);
        let (centre, right) =
            rest.split_left_right_at_x(rect.right() - (0.31 * rect.width()).max(320.0));

        header::show(
            &mut theme::within(ui, "header", top),
            &mut self.desk,
            &mut self.browser,
            &mut self.dialogs,
            &mut self.meter,
        );
        self.gesture(&mut theme::card(ui, "gesture", left));
        self.bowl.show(&mut theme::within(ui, "bowl", centre), &mut self.desk);
        self.body(&mut theme::card(ui, "body", right));
        pages::show(
            &mut theme::card(ui, "pages", below(knobs)),
            &mut self.desk,
            &mut self.dialogs,
            &mut self.page,
        );
        self.keyboard.show(&mut theme::within(ui, "keys", below(keys)), &self.desk);
    }

    fn gesture(&mut self, ui: &mut Ui) {
        knob::segments(ui, &mut self.desk, Param::Gesture);
        self.map.follow(ui.ctx(), &self.desk);
        pad::show(
            ui,
            ui.available_size() - vec2(0.0, knob::SIZE.y + 6.0),
            &mut self.desk,
            &self.map,
        );
        knob::row(ui, &mut self.desk, &pages::BESIDE_THE_PAD);
    }

    fn body(&mut self, ui: &mut Ui) {
        theme::tabs(ui, &mut self.tab, ["Partials", "Shape", "Capture"]);
        match self.tab {
            0 => partials::show(ui, &mut self.desk),
            1 => self.shape.show(ui, &self.desk),
            _ => self.capture.show(ui, &mut self.desk, &mut self.dialogs),
        }
    }
}

/// Closing the window must leave no note held and no gesture open.
impl Drop for App {
    fn drop(&mut self) {
        self.keyboard.press(&self.desk, None);
        self.desk.let_go();
        let live = &self.desk.params.live;
        live.touch(Event::Pointer { angle: 0.0, action: Pointing::Release });
        live.watchers.fetch_sub(1, Relaxed);
    }
}

fn resize_corner(ui: &mut Ui, window: Rect, desk: &Desk) {
    let corner = Rect::from_min_max(window.max - Vec2::splat(12.0), window.max);
    let response =
        theme::widget(ui, corner, "Resize", egui::Role::Splitter, Sense::CLICK | Sense::DRAG)
            .on_hover_cursor(egui::CursorIcon::ResizeNwSe);
    for reach in [5.0, 10.0] {
        ui.painter().line_segment(
            [window.max - vec2(reach + 1.0, 1.0), window.max - vec2(1.0, reach + 1.0)],
            Stroke::new(1.0, theme::QUIET),
        );
    }
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        let mut sizing = lock(&desk.params.window);
        sizing.wished = WindowSize::new(pointer.x + 6.0, pointer.y + 6.0, sizing.saved().zoom);
    }
}

fn show_message(ctx: &egui::Context, desk: &mut Desk) {
    let Some(message) = &desk.message else { return };
    let colour = if message.is_error { theme::ALARM } else { theme::BRASS };
    let mut dismissed = false;
    egui::Area::new(Id::unique("message"))
        .order(egui::Order::Tooltip)
        .anchor(Align2::CENTER_TOP, vec2(0.0, 54.0))
        .show(ctx, |ui| {
            egui::Frame::popup(ui.style())
                .stroke(Stroke::new(1.0, colour))
                .inner_margin(12.0)
                .show(ui, |ui| {
                    ui.set_width(420.0);
                    ui.label(RichText::new(&message.text).color(theme::TEXT));
                    dismissed = ui.button("Dismiss").clicked();
                });
        });
    // Good news needs no answer, and goes with the next press.
    if dismissed
        || (!message.is_error
            && ctx.input(|input| input.pointer.any_pressed() && !input.pointer.any_released()))
    {
        desk.message = None;
    }
}
