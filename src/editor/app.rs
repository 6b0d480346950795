//! The whole editor: its state, and where each view goes.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Align, Key, Layout, Modifiers, Pos2, Rect, Sense, Stroke, Ui, Vec2, vec2};
use nice_plug::context::gui::GuiContext;

use super::bodies::Bodies;
use super::browser::Browser;
use super::capture::CaptureView;
use super::desk::Desk;
use super::dialogs::{Chooser, Dialogs};
use super::header::Header;
use super::keyboard::Keyboard;
use super::pad::Pad;
use super::presets::Presets;
use super::regime_map::RegimeMap;
use super::shape::ShapeView;
use super::stage::Stage;
use super::{choice, devices, knob, message, pages, partials, theme};
use crate::instrument::{Event, Param, Pointing};
use crate::plugin::{HostParams, Library, Side, WindowSize, lock};

const GAP: f32 = 10.0;

pub struct App {
    pub(super) desk: Desk,
    pub(super) dialogs: Dialogs,
    pub(super) map: RegimeMap,
    pub(super) capture: CaptureView,
    header: Header,
    presets: Presets,
    /// While it is open it has the large area.
    browser: Option<Browser>,
    bodies: Bodies,
    pad: Pad,
    stage: Stage,
    keyboard: Keyboard,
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
        let (mut desk, mut presets) = (Desk::new(params, host, library), Presets::default());
        // A preset that cannot be read is reported when the browser opens.
        drop(presets.refresh(&desk));
        if lock(&desk.params.devices).as_ref().is_some_and(|devices| devices.is_silent) {
            desk.complain(devices::SILENT.into());
        }
        Self {
            desk,
            dialogs: Dialogs::new(chooser),
            map: RegimeMap::default(),
            capture: CaptureView::default(),
            header: Header::default(),
            presets,
            browser: None,
            bodies: Bodies::default(),
            pad: Pad::default(),
            stage: Stage::default(),
            keyboard: Keyboard::default(),
            shape: ShapeView::default(),
            page: 0,
            tab: 0,
            styled: false,
        }
    }

    /// Keys, the space bar above all, stay with the host unless text is typed or a question open.
    pub fn wants_keys(ctx: &egui::Context) -> bool {
        ctx.text_edit_focused() || ctx.memory(|memory| memory.top_modal_layer().is_some())
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        if !std::mem::replace(&mut self.styled, true) {
            theme::apply(ctx);
            ui.set_style(ctx.global_style());
        }
        self.desk.snapshot = self.desk.params.live.snapshot();
        self.desk.listen();
        if let Some(problem) = self.desk.params.store.take_problem() {
            self.desk.complain(problem);
        }
        self.follow_keys(ctx);
        let window = ctx.content_rect();
        ui.painter().rect_filled(window, 0.0, theme::NIGHT);
        // A host that ignores our smallest size gets scroll bars, not overlapping views.
        let size = window.size().max(WindowSize::SMALLEST.into());
        let laid_out =
            egui::ScrollArea::new([size.x > window.width() + 1.0, size.y > window.height() + 1.0])
                .show(&mut theme::within(ui, "window", window), |ui| {
                    let (rect, _) = ui.allocate_exact_size(size, Sense::hover());
                    self.lay_out(ui, rect.shrink(GAP))
                });
        resize_corner(ui, window, &self.desk);
        self.presets.ask(ctx, &mut self.desk);
        self.bodies.ask(ctx, &mut self.desk);
        if let Some(recording) = self.dialogs.show(ctx, &mut self.desk) {
            self.capture.begin(recording);
        }
        self.capture.follow(ctx, &mut self.desk);
        self.shape.follow(ctx, &mut self.desk);
        message::show(ctx, &mut self.desk, laid_out.inner);
        if !std::mem::take(&mut self.desk.is_busy) && !ui.input(|input| input.pointer.any_down()) {
            self.desk.let_go();
        }
    }

    /// The standalone has the keys to itself. In a host they are the host's.
    fn follow_keys(&mut self, ctx: &egui::Context) {
        let is_listening = lock(&self.desk.params.devices).is_some() && !Self::wants_keys(ctx);
        self.keyboard.follow_letters(ctx, &self.desk, is_listening);
        for (modifiers, key, side) in [
            (Modifiers::COMMAND | Modifiers::SHIFT, Key::Z, Side::After),
            (Modifiers::COMMAND, Key::Y, Side::After),
            (Modifiers::COMMAND, Key::Z, Side::Before),
        ] {
            if is_listening && ctx.input_mut(|input| input.consume_key(modifiers, key)) {
                self.desk.go(side);
            }
        }
    }

    /// Returns the place for messages.
    fn lay_out(&mut self, ui: &mut Ui, rect: Rect) -> Pos2 {
        let below = |rect: Rect| rect.with_min_y(rect.top() + GAP);
        let (top, rest) = rect.split_top_bottom_at_y(rect.top() + 34.0);
        let (rest, keys) = below(rest).split_top_bottom_at_y(rect.bottom() - 62.0);
        let (middle, knobs) = rest.split_top_bottom_at_y(rest.bottom() - 148.0);
        let (left, large) = middle.split_left_right_at_x(rect.left() + 312.0);
        let large = large.with_min_x(large.left() + GAP);

        let (desk, dialogs) = (&mut self.desk, &mut self.dialogs);
        self.header.show(
            &mut theme::within(ui, "header", top),
            desk,
            &mut self.presets,
            &mut self.browser,
            dialogs,
        );
        self.gesture(&mut theme::card(ui, "gesture", left));
        let card = &mut theme::card(ui, "large", large);
        match &mut self.browser {
            Some(browser) => {
                if !browser.show(card, &mut self.presets, &mut self.desk) {
                    self.browser = None;
                    ui.ctx().request_repaint();
                }
            }
            None => self.body(card),
        }
        let card = &mut theme::card(ui, "pages", below(knobs));
        pages::show(card, &mut self.desk, &mut self.dialogs, &mut self.page);
        self.keyboard.show(&mut theme::within(ui, "keys", below(keys)), &self.desk);
        large.center_bottom() - vec2(0.0, GAP)
    }

    fn gesture(&mut self, ui: &mut Ui) {
        choice::row(ui, &mut self.desk, Param::Gesture);
        self.map.follow(ui.ctx(), &self.desk);
        let size = ui.available_size() - vec2(0.0, knob::SIZE.y + 6.0);
        self.pad.show(ui, size, &mut self.desk, &self.map);
        knob::row(ui, &mut self.desk, &pages::BESIDE_THE_PAD);
    }

    fn body(&mut self, ui: &mut Ui) {
        let rect = ui.max_rect();
        let (top, rest) = rect.split_top_bottom_at_y(rect.top() + 32.0);
        theme::tabs(ui, &mut self.tab, ["View", "Partials", "Shape", "Capture"]);
        theme::within(ui, "bodies", top).with_layout(Layout::right_to_left(Align::TOP), |ui| {
            self.bodies.show(ui, &mut self.desk)
        });
        let (ui, desk) = (&mut theme::within(ui, "view", rest), &mut self.desk);
        match self.tab {
            0 => self.stage.show(ui, desk),
            1 => partials::show(ui, desk),
            2 => self.shape.show(ui, desk, &mut self.dialogs),
            _ => self.capture.show(ui, desk, &mut self.dialogs),
        }
    }
}

/// Closing the window must leave no note held and no gesture open.
impl Drop for App {
    fn drop(&mut self) {
        self.keyboard.let_go(&self.desk);
        self.desk.params.previews.stop();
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
