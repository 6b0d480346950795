//! The editor's window. Each opening makes a new [`App`], and closing it drops that.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp, baseview,
};

use super::app::App;
use super::dialogs;
use crate::plugin::{Face, HostParams, Library, WindowSize, lock};

pub(crate) struct Window {
    params: Arc<HostParams>,
    /// The screen's pixels to a point, once a window has learnt it.
    scale: Arc<AtomicF32>,
}

impl Face for Window {
    fn new(params: Arc<HostParams>) -> Self {
        Self { params, scale: Arc::new(AtomicF32::new(1.0)) }
    }
}

fn logical([width, height]: [f32; 2], zoom: f32) -> LogicalSize<f32> {
    LogicalSize::new(width * zoom, height * zoom)
}

impl Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn std::error::Error>> {
        let size = *lock(&self.params.window);
        let app =
            App::new(self.params.clone(), context.clone(), Library::of_user(), dialogs::native);
        let open = Open { app, params: self.params.clone(), scale: self.scale.clone() };
        let settings = EguiNiceSettings::new().with_tile("Rimsong").with_resize_hint(
            ResizeHint::RESIZABLE.with_min_logical_size(logical(WindowSize::SMALLEST, 1.0)),
        );
        let state = EguiEditorState::from_size(logical(size.points, 1.0), size.zoom);
        let editor = nice_plug_egui::create_egui_editor(
            state,
            self.params.live.repaint.clone(),
            settings,
            open,
        );
        editor.ok_or("the editor could not be made")?.spawn(
            parent,
            wait_for_parent,
            fallback_scale,
            context,
            host,
        )
    }

    fn size(&self) -> NativeSize<u32> {
        let size = *lock(&self.params.window);
        NativeSize::from_size(
            logical(size.points, size.zoom).into(),
            self.scale.load(Relaxed).into(),
        )
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::RESIZABLE
            .with_min_logical_size(logical(WindowSize::SMALLEST, lock(&self.params.window).zoom))
    }
}

struct Open {
    app: App,
    params: Arc<HostParams>,
    scale: Arc<AtomicF32>,
}

impl NiceEguiApp for Open {
    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.scale.store(ui.ctx().native_pixels_per_point().unwrap_or(1.0), Relaxed);
        self.app.show(ui);
        frame.set_key_capture(if App::wants_keys(ui.ctx()) {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::IgnoreAll
        });
    }

    fn resized(&mut self, size: baseview::WindowSize) {
        let mut saved = lock(&self.params.window);
        *saved = WindowSize::new(size.logical.width as f32, size.logical.height as f32, saved.zoom);
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        lock(&self.params.window).zoom = zoom;
    }
}
