//! The plugin framework's editor interface. Opening the window makes a new [`App`], and closing it
//! drops that.

pub mod app;
pub mod contained_app;
mod handle;
mod open_window;
mod refusal;
mod renderer;
mod thread;

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize, PhysicalSize, Size};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::{EguiEditorState, EguiNiceSettings};

use crate::editor::platform;
use crate::editor::views::file_dialogs;
use crate::panics::lock;
use crate::plugin::{Activity, EditorFactory, Screen, SharedState, Sizing, WindowSize};
use crate::project::Library;
use app::App;
use contained_app::ContainedApp;
use handle::Handle;
use open_window::OpenWindow;
use thread::WindowThread;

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
        let screen =
            self.shared.containment.run(Activity::Editor, platform::screen).unwrap_or_default();
        let mut sizing = lock(&self.shared.window);
        // Windows tells a monitor's own scale only to a window on it, so keep the last one that was seen.
        let known_scale = sizing.screen.scale.filter(|_| cfg!(windows));
        sizing.screen = Screen { scale: known_scale.or(screen.scale), ..screen };
        *sizing
    }

    fn open(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn std::error::Error>> {
        platform::check_system()?;
        let sizing = self.sizing();
        let (size, [width, height]) = (sizing.saved(), sizing.native());
        // Except on macOS, baseview's scale for a new window may not be the one by which the host has sized it.
        let initial_size: Size = if cfg!(target_os = "macos") {
            LogicalSize::new(size.points[0], size.points[1]).into()
        } else {
            PhysicalSize::new(width, height).into()
        };
        let (shared, for_app) = (self.shared.clone(), context.clone());
        let app = ContainedApp::new(shared.clone(), move || {
            App::new(
                shared.clone(),
                for_app.clone(),
                Library::of_user(),
                file_dialogs::native_picker,
            )
        });
        let (thread, is_embedded) = (WindowThread::default(), parent.is_some() || wait_for_parent);
        let editor = nice_plug_egui::create_egui_editor(
            EguiEditorState::from_size(initial_size, size.zoom),
            self.shared.live.repaint.clone(),
            EguiNiceSettings::new()
                .with_tile("Rimsong")
                .with_resize_hint(resize_hint(WindowSize::LEAST_ZOOM)),
            OpenWindow::new(self.shared.clone(), app, thread.clone(), is_embedded),
        );
        let spawned = editor.ok_or("the editor could not be made")?.spawn(
            parent,
            wait_for_parent,
            sizing.host_scale.map(f64::from),
            context,
            host,
        )?;
        Ok(Handle::wrap(spawned, thread, &self.shared))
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
        let open = || self.open(parent, wait_for_parent, context, host);
        let opened = self.shared.containment.run(Activity::Editor, open);
        opened
            .unwrap_or_else(|| Err("it had an internal error".into()))
            .inspect_err(|cause| refusal::tell(&self.shared, cause))
    }

    fn size(&self) -> NativeSize<u32> {
        native_size(&self.sizing())
    }

    fn resize_hint(&self) -> ResizeHint {
        resize_hint(lock(&self.shared.window).saved().zoom)
    }
}
