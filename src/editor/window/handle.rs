//! The host's calls on an open window. Sizes come from our `Sizing`, and no panic gets back to the host.

use std::sync::Arc;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle, SpawnedEditor};
use nice_plug_egui::{EguiEditorHandle, baseview};

use super::thread::WindowThread;
use super::{native_size, refusal};
use crate::files::{Error, Result};
use crate::panics::lock;
use crate::plugin::{Activity, SharedState, WindowState};

pub(crate) struct Handle {
    inner: EguiEditorHandle,
    shared: Arc<SharedState>,
}

impl Handle {
    pub(super) fn wrap(
        SpawnedEditor { handle, window }: SpawnedEditor<EguiEditorHandle>,
        thread: WindowThread,
        shared: &Arc<SharedState>,
    ) -> SpawnedEditor<Self> {
        SpawnedEditor {
            handle: Self { inner: handle, shared: shared.clone() },
            window: ContainedWindow { inner: Some(window), thread, shared: shared.clone() },
        }
    }
}

/// Under X11 the window has a thread of its own. If that has panicked, closing the window may raise the
/// panic again on the host's thread.
pub(crate) struct ContainedWindow {
    /// `None` once it is closing.
    inner: Option<baseview::Window>,
    thread: WindowThread,
    shared: Arc<SharedState>,
}

type WindowResult = std::result::Result<(), baseview::Error>;

fn contain(shared: &SharedState, call: impl FnOnce() -> WindowResult) -> Result<()> {
    let outcome = shared.containment.run(Activity::Editor, call);
    outcome.ok_or_else(|| Error::new("the window panicked"))?.map_err(Error::new)
}

impl ContainedWindow {
    fn call(&self, call: impl FnOnce(&baseview::Window) -> WindowResult) -> Result<()> {
        contain(&self.shared, || self.inner.as_ref().map_or(Ok(()), call))
    }
}

impl Drop for ContainedWindow {
    fn drop(&mut self) {
        self.shared.containment.run(Activity::Editor, || drop(self.inner.take()));
        self.thread.wait_until_ended();
    }
}

impl EditorHandle for Handle {
    type Window = ContainedWindow;
    type Error = Error;

    fn set_fallback_scale_factor(&self, scale: f64, window: &Self::Window) -> Result<()> {
        window.call(|window| {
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
        })
    }

    fn adjust_size(&self, size: NativeSize<u32>, _: &Self::Window) -> Option<NativeSize<u32>> {
        self.shared.containment.run(Activity::Editor, || {
            let mut sizing = *lock(&self.shared.window);
            sizing.resized([size.width, size.height]);
            native_size(&sizing)
        })
    }

    fn run_until_closed(mut window: Self::Window) -> Result<()> {
        if !window.shared.output_has_started() {
            window.shared.set_window_state(WindowState::Closed);
            return Err(Error::new("the audio output has not started"));
        }
        window.shared.set_window_state(WindowState::Open);
        let outcome = contain(&window.shared, || {
            window.inner.take().map_or(Ok(()), EguiEditorHandle::run_until_closed)
        });
        window.shared.set_window_state(WindowState::Closed);
        outcome
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Self::Window) -> Result<()> {
        // On Windows a CLAP's window is made only now, or as it is first shown.
        let outcome = window.call(|window| self.inner.set_parent(parent, window));
        outcome.inspect_err(|cause| refusal::tell(&self.shared, cause))
    }

    fn show(&self, window: &Self::Window) -> Result<()> {
        let outcome = window.call(|window| self.inner.show(window));
        outcome.inspect_err(|cause| refusal::tell(&self.shared, cause))
    }

    fn hide(&self, window: &Self::Window) -> Result<()> {
        window.call(|window| self.inner.hide(window))
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Result<()> {
        window.call(|window| self.inner.set_size(size, window))
    }

    fn host_main_thread_callback(&self, window: &Self::Window) {
        // Its only error is a panic, which has been recorded.
        _ = window.call(|window| {
            self.inner.host_main_thread_callback(window);
            Ok(())
        });
    }

    fn state_changed(&self) {
        self.shared.containment.run(Activity::Editor, || self.inner.state_changed());
    }

    fn param_value_changed(&self, _: &str, _: f32) {
        self.state_changed();
    }

    /// The framework is given no modulation. The audio thread shows that itself.
    fn param_modulation_changed(&self, _: &str, _: f32) {}
}
