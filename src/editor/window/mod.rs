//! The plugin framework's editor interface. Opening the window makes a new [`App`], and closing it
//! drops that.

pub mod app;
mod open_window;
mod renderer;

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize, PhysicalSize, Size};
use nice_plug::editor::{
    Editor, EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor,
};
use nice_plug_egui::{EguiEditorHandle, EguiEditorState, EguiNiceSettings, baseview};

use crate::editor::platform;
use crate::editor::views::file_dialogs;
use crate::plugin::{EditorFactory, Library, Screen, SharedState, Sizing, WindowSize, lock};
use app::App;
use open_window::OpenWindow;

/// The editor as the plugin holds it, whether or not a window is open.
pub(crate) struct Window {
    shared: Arc<SharedState>,
}

impl EditorFactory for Window {
    fn new(shared: Arc<SharedState>) -> Self {
        Self { shared }
    }
}

impl Window {
    /// Queries the screen again, and returns the updated sizing.
    fn sizing(&self) -> Sizing {
        let screen = platform::screen();
        let mut sizing = lock(&self.shared.window);
        // Windows reports the scale only to an open window, so keep the last one that was seen.
        let known_scale = sizing.screen.scale.filter(|_| cfg!(windows));
        sizing.screen = Screen { scale: screen.scale.or(known_scale), ..screen };
        *sizing
    }
}

fn native_size(sizing: &Sizing) -> NativeSize<u32> {
    let [width, height] = sizing.native();
    NativeSize::new(width, height)
}

fn resize_hint(zoom: f32) -> ResizeHint {
    let [width, height] = WindowSize::SMALLEST;
    ResizeHint::RESIZABLE.with_min_logical_size(LogicalSize::new(width * zoom, height * zoom))
}

impl Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        _: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn std::error::Error>> {
        let sizing = self.sizing();
        let (size, [width, height]) = (sizing.saved(), sizing.native());
        // Under X11, baseview ignores the host's scale when it sizes a new window.
        let initial_size: Size = if cfg!(target_os = "linux") {
            PhysicalSize::new(width, height).into()
        } else {
            LogicalSize::new(size.points[0], size.points[1]).into()
        };
        let app = App::new(
            self.shared.clone(),
            context.clone(),
            Library::of_user(),
            file_dialogs::native_picker,
        );
        let editor = nice_plug_egui::create_egui_editor(
            EguiEditorState::from_size(initial_size, size.zoom),
            self.shared.live.repaint.clone(),
            EguiNiceSettings::new()
                .with_tile("Rimsong")
                .with_resize_hint(resize_hint(WindowSize::LEAST_ZOOM)),
            OpenWindow::new(app, parent.is_some() || wait_for_parent),
        );
        let SpawnedEditor { handle, window } = editor
            .ok_or("the editor could not be made")?
            .spawn(parent, wait_for_parent, sizing.host_scale.map(f64::from), context, host)?;
        Ok(SpawnedEditor { handle: Handle { inner: handle, shared: self.shared.clone() }, window })
    }

    fn size(&self) -> NativeSize<u32> {
        native_size(&self.sizing())
    }

    fn resize_hint(&self) -> ResizeHint {
        resize_hint(lock(&self.shared.window).saved().zoom)
    }
}

/// Wraps the framework's handle on an open window, so that sizes come from our `Sizing`.
pub(crate) struct Handle {
    inner: EguiEditorHandle,
    shared: Arc<SharedState>,
}

impl EditorHandle for Handle {
    type Window = baseview::Window;
    type Error = baseview::Error;

    fn set_fallback_scale_factor(
        &self,
        scale: f64,
        window: &Self::Window,
    ) -> Result<(), Self::Error> {
        let size = {
            let mut sizing = lock(&self.shared.window);
            if !sizing.suggest_scale(scale as f32) {
                return Ok(());
            }
            native_size(&sizing)
        };
        self.inner.set_fallback_scale_factor(scale, window)?;
        self.inner.set_size(size, window)?;
        self.state_changed();
        Ok(())
    }

    fn adjust_size(&self, size: NativeSize<u32>, _: &Self::Window) -> Option<NativeSize<u32>> {
        let mut sizing = *lock(&self.shared.window);
        sizing.resized([size.width, size.height]);
        Some(native_size(&sizing))
    }

    fn run_until_closed(window: Self::Window) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(window)
    }

    fn set_parent(
        &self,
        parent: ParentWindowHandle,
        window: &Self::Window,
    ) -> Result<(), Self::Error> {
        self.inner.set_parent(parent, window)
    }

    fn show(&self, window: &Self::Window) -> Result<(), Self::Error> {
        self.inner.show(window)
    }

    fn hide(&self, window: &Self::Window) -> Result<(), Self::Error> {
        self.inner.hide(window)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Result<(), Self::Error> {
        self.inner.set_size(size, window)
    }

    fn host_main_thread_callback(&self, window: &Self::Window) {
        self.inner.host_main_thread_callback(window);
    }

    fn state_changed(&self) {
        self.inner.state_changed();
    }

    fn param_value_changed(&self, _: &str, _: f32) {
        self.state_changed();
    }

    fn param_modulation_changed(&self, _: &str, _: f32) {
        self.state_changed();
    }
}
