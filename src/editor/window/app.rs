//! The root of the editor: it owns every view, and lays them out in each frame.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Align, Key, Layout, Modifiers, Rect, Sense, Stroke, Ui, Vec2, vec2};
use nice_plug::context::gui::GuiContext;

use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::views::body_list::BodyList;
use crate::editor::views::body_view::BodyView;
use crate::editor::views::capture::CaptureView;
use crate::editor::views::envelope::EnvelopeView;
use crate::editor::views::export::ExportView;
use crate::editor::views::file_dialogs::{FileAction, FileDialogs, FilePicker};
use crate::editor::views::header::Header;
use crate::editor::views::pages::{Page, Pages};
use crate::editor::views::preset_list::PresetList;
use crate::editor::views::regime_map::RegimeMap;
use crate::editor::views::set::{self, SetView};
use crate::editor::views::shape::ShapeView;
use crate::editor::views::stage::StageView;
use crate::editor::views::status_bar::{self, StatusBar};
use crate::editor::views::xy_pad::XyPad;
use crate::editor::views::{Panel, about, controller_map, device_menu, pages, partials};
use crate::editor::widgets::keyboard::Keyboard;
use crate::editor::widgets::{choice, focus, keyswitches, knob, layout, paint};
use crate::instrument::{Event, Param, PointerAction};
use crate::panics::injection_site;
use crate::panics::lock;
use crate::plugin::{SharedState, WindowSize};
use crate::project::{Library, Side};

const GAP: f32 = 10.0;

/// The body panel's tabs.
#[derive(Clone, Copy, PartialEq)]
enum Tab {
    View,
    Envelope,
    Partials,
    Shape,
    Capture,
    Set,
    Stage,
}

const TABS: [(Tab, &str); 7] = [
    (Tab::View, "View"),
    (Tab::Envelope, "Envelope"),
    (Tab::Partials, "Partials"),
    (Tab::Shape, "Shape"),
    (Tab::Capture, "Capture"),
    (Tab::Set, "Set"),
    (Tab::Stage, "Stage"),
];

pub struct App {
    pub editor: EditorContext,
    pub dialogs: FileDialogs,
    pub map: RegimeMap,
    pub capture: CaptureView,
    pub header: Header,
    pub export: ExportView,
    status_bar: StatusBar,
    presets: PresetList,
    panel: Panel,
    bodies: BodyList,
    pad: XyPad,
    envelope: EnvelopeView,
    body_view: BodyView,
    keyboard: Keyboard,
    shape: ShapeView,
    set: SetView,
    stage: StageView,
    pages: Pages,
    tab: Tab,
    is_theme_applied: bool,
}

impl App {
    pub fn new(
        shared: Arc<SharedState>,
        host: GuiContext,
        library: Library,
        picker: FilePicker,
    ) -> Self {
        injection_site("editor opens");
        let (mut editor, mut presets) =
            (EditorContext::new(shared, host, library), PresetList::default());
        // A file that cannot be read is reported when its list opens.
        drop(presets.catalogue.refresh(&editor.library));
        drop(editor.kept_bodies.read_named(&editor.library));
        if lock(&editor.shared.devices).as_ref().is_some_and(|devices| devices.is_silent) {
            editor.show_error(device_menu::NO_OUTPUT_MESSAGE.into());
        }
        editor.shared.live.watchers.fetch_add(1, Relaxed);
        Self {
            editor,
            dialogs: FileDialogs::new(picker),
            map: RegimeMap::default(),
            capture: CaptureView::default(),
            header: Header::default(),
            export: ExportView::default(),
            presets,
            status_bar: StatusBar::default(),
            panel: Panel::Body,
            bodies: BodyList::default(),
            pad: XyPad::default(),
            envelope: EnvelopeView::default(),
            body_view: BodyView::default(),
            keyboard: Keyboard::default(),
            shape: ShapeView::default(),
            set: SetView::default(),
            stage: StageView::default(),
            pages: Pages::default(),
            tab: Tab::View,
            is_theme_applied: false,
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        if !std::mem::replace(&mut self.is_theme_applied, true) {
            theme::apply(ctx);
            ui.set_style(ctx.global_style());
        }
        self.editor.refresh();
        self.handle_keys(ctx);
        let window = ctx.content_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        // A host that ignores our smallest size gets scroll bars, not overlapping views.
        let size = window.size().max(WindowSize::SMALLEST.into());
        let scrolled =
            egui::ScrollArea::new([size.x > window.width() + 1.0, size.y > window.height() + 1.0]);
        scrolled.show(&mut layout::child_ui(ui, "window", window), |ui| {
            let (rect, _) = ui.allocate_exact_size(size, Sense::hover());
            self.lay_out(ui, rect.shrink(GAP).with_max_y(rect.bottom() - status_bar::HEIGHT))
        });
        self.presets.show_prompt(ctx, &mut self.editor);
        self.bodies.show_prompt(ctx, &mut self.editor);
        self.set.show_prompt(ctx, &mut self.editor);
        match self.dialogs.show(ctx, &mut self.editor) {
            Some((FileAction::Capture(kind), paths)) => {
                self.capture.begin(kind, paths);
                (self.panel, self.tab) = (Panel::Body, Tab::Capture);
            }
            Some((action, mut paths)) => paths
                .pop()
                .into_iter()
                .for_each(|path| self.export.begin(action, path, &self.editor)),
            None => {}
        }
        self.export.update(ctx, &mut self.editor);
        if self.set.poll_design(ctx, &mut self.editor) {
            self.tab = Tab::Shape;
        }
        self.capture.update(ctx, &mut self.editor);
        self.shape.update(ctx, &mut self.editor);
        // The bar comes last, so that it has this frame's message. It does not scroll.
        let bar = window.with_min_y(window.bottom() - status_bar::HEIGHT);
        ui.painter().rect_filled(bar, 0.0, theme::BACKGROUND);
        let bar = &mut layout::child_ui(ui, "status", bar.shrink2(vec2(16.0, 0.0)));
        self.status_bar.show(bar, &mut self.editor, &mut self.panel);
        resize_corner(ui, window, &self.editor);
        focus::end_frame(ctx);
        if !std::mem::take(&mut self.editor.edit_continues)
            && !ui.input(|input| input.pointer.any_down())
        {
            self.editor.finish_edit();
        }
    }

    /// Handles the focus, and Escape during MIDI learn. The standalone has note keys and undo shortcuts too, which
    /// in a host are left to it.
    fn handle_keys(&mut self, ctx: &egui::Context) {
        if self.editor.learning().is_some()
            && ctx.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape))
        {
            self.editor.stop_midi_learn();
        }
        let is_hosted = lock(&self.editor.shared.devices).is_none();
        focus::begin_frame(ctx, is_hosted);
        let has_keyboard = !is_hosted && !focus::is_typing(ctx);
        self.keyboard.handle_computer_keys(ctx, &self.editor, has_keyboard);
        for (modifiers, key, side) in [
            (Modifiers::COMMAND | Modifiers::SHIFT, Key::Z, Side::After),
            (Modifiers::COMMAND, Key::Y, Side::After),
            (Modifiers::COMMAND, Key::Z, Side::Before),
        ] {
            if has_keyboard && ctx.input_mut(|input| input.consume_key(modifiers, key)) {
                self.editor.undo_or_redo(side);
            }
        }
    }

    /// Shows every panel within `rect`.
    fn lay_out(&mut self, ui: &mut Ui, rect: Rect) {
        let below = |rect: Rect| rect.with_min_y(rect.top() + GAP);
        let (top, rest) = rect.split_top_bottom_at_y(rect.top() + 34.0);
        let (rest, keys) = below(rest).split_top_bottom_at_y(rect.bottom() - 58.0);
        let (middle, knobs) = rest.split_top_bottom_at_y(rest.bottom() - 148.0);
        let (left, main_area) = middle.split_left_right_at_x(rect.left() + 312.0);
        let main_area = main_area.with_min_x(main_area.left() + GAP);

        let (editor, dialogs) = (&mut self.editor, &mut self.dialogs);
        self.header.show(
            &mut layout::child_ui(ui, "header", top),
            editor,
            &mut self.presets,
            &mut self.panel,
            dialogs,
        );
        self.gesture_panel(&mut layout::card(ui, "gesture", left));
        injection_site("editor draws");
        let card = &mut layout::card(ui, self.panel.name(), main_area);
        let is_open = match &mut self.panel {
            Panel::Browser(browser) => browser.show(card, &mut self.presets, &mut self.editor),
            Panel::ControllerMap => controller_map::show(card, &mut self.editor),
            Panel::Export => self.export.show(card, &mut self.editor, &mut self.dialogs),
            Panel::About => about::show(card, &mut self.editor),
            Panel::Body => {
                self.body_panel(card);
                true
            }
        };
        if !is_open {
            self.panel = Panel::Body;
            ui.ctx().request_repaint();
        }
        let card = &mut layout::card(ui, "pages", below(knobs));
        self.pages.show(card, &mut self.editor, &mut self.dialogs, &mut self.panel);
        let keys = keyswitches::show(ui, below(keys), &self.editor);
        self.keyboard.show(&mut layout::child_ui(ui, "keys", keys), &mut self.editor);
    }

    fn gesture_panel(&mut self, ui: &mut Ui) {
        choice::row(ui, &mut self.editor, Param::Gesture);
        self.map.update(ui.ctx(), &mut self.editor);
        let size = ui.available_size() - vec2(0.0, knob::SIZE.y + 6.0);
        let is_open = self.tab == Tab::Envelope && matches!(self.panel, Panel::Body);
        if !is_open {
            self.envelope.recorder.finish(&mut self.editor);
        }
        let edits_envelope = is_open && !self.envelope.recorder.is_armed();
        self.pad.show(
            ui,
            size,
            &mut self.editor,
            &self.map,
            edits_envelope.then_some(&mut self.envelope),
        );
        self.envelope.recorder.update(ui.ctx(), &mut self.editor, self.pad.is_pressed());
        knob::row(ui, &mut self.editor, &pages::UNDER_THE_PAD);
    }

    fn body_panel(&mut self, ui: &mut Ui) {
        let rect = ui.max_rect();
        let (top, mut rest) = rect.split_top_bottom_at_y(rect.top() + 32.0);
        let before = self.tab;
        let top = top.with_min_x(layout::tabs(ui, "Tabs", &mut self.tab, &TABS) + 4.0);
        if self.tab == Tab::Envelope && before != self.tab {
            self.pages.page = Page::Motion;
        }
        layout::child_ui(ui, "bodies", top).with_layout(Layout::right_to_left(Align::TOP), |ui| {
            self.bodies.show(ui, &mut self.editor)
        });
        if self.editor.body_count() > 1
            && !matches!(self.tab, Tab::Envelope | Tab::Capture | Tab::Set | Tab::Stage)
        {
            let row;
            (row, rest) = rest.split_top_bottom_at_y(rest.top() + set::ROW);
            set::selector(&mut layout::child_ui(ui, "selector", row), &self.editor);
        }
        // Each tab has ids of its own. egui would take a button for a text field that once had its id.
        let name = TABS.iter().find(|(tab, _)| *tab == self.tab).map_or("", |(_, name)| name);
        let (ui, editor) = (&mut layout::child_ui(ui, name, rest), &mut self.editor);
        match self.tab {
            Tab::View => self.body_view.show(ui, editor),
            Tab::Envelope => self.envelope.show(ui, editor),
            Tab::Partials => partials::show(ui, editor),
            Tab::Shape => self.shape.show(ui, editor, &mut self.dialogs),
            Tab::Capture => self.capture.show(ui, editor, &mut self.dialogs),
            Tab::Stage => self.stage.show(ui, editor),
            Tab::Set => self.set.show(ui, editor, &mut self.dialogs),
        }
    }
}

/// Closing the window must leave no note held and no gesture open.
impl Drop for App {
    fn drop(&mut self) {
        self.keyboard.release_all(&self.editor);
        self.envelope.recorder.finish(&mut self.editor);
        self.editor.shared.previews.stop();
        self.editor.stop_midi_learn();
        self.editor.finish_edit();
        let live = &self.editor.shared.live;
        live.send_event(Event::Pointer { body: 0, angle: 0.0, action: PointerAction::Release });
        live.watchers.fetch_sub(1, Relaxed);
        injection_site("editor closes");
    }
}

fn resize_corner(ui: &mut Ui, window: Rect, editor: &EditorContext) {
    let corner = Rect::from_min_max(window.max - Vec2::splat(12.0), window.max);
    let response = paint::custom_widget(
        ui,
        corner,
        "Resize",
        egui::Role::Splitter,
        Sense::CLICK | Sense::DRAG,
    )
    .on_hover_cursor(egui::CursorIcon::ResizeNwSe);
    for length in [5.0, 10.0] {
        ui.painter().line_segment(
            [window.max - vec2(length + 1.0, 1.0), window.max - vec2(1.0, length + 1.0)],
            Stroke::new(1.0, theme::WEAK_TEXT),
        );
    }
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        let mut sizing = lock(&editor.shared.window);
        sizing.requested = WindowSize::new(pointer.x + 6.0, pointer.y + 6.0, sizing.saved().zoom);
    }
}
