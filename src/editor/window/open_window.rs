//! An open window. It keeps its size and zoom in step with `Sizing`, and routes the keyboard to the
//! editor or the host.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use egui::{Context, ViewportCommand};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::{Frame, Key, KeyCapture, NiceEguiApp, baseview};

use super::contained_app::ContainedApp;
use super::renderer;
use super::thread::WindowThread;
use crate::editor::platform::{self, KeyboardFocus};
use crate::editor::widgets::focus;
use crate::panics::lock;
use crate::plugin::{Activity, SharedState};

/// For this long after we request a size, resize events are taken as the host catching up, and not
/// as the user resizing. For as long after a text field opens, we retake the focus if the host
/// takes it.
const GRACE_PERIOD: Duration = Duration::from_millis(700);

/// The keys that work a control which has the focus. On macOS all others go on to the host.
fn navigation_keys() -> Vec<Key> {
    let names = [
        "Tab",
        "Enter",
        "Escape",
        "ArrowLeft",
        "ArrowRight",
        "ArrowUp",
        "ArrowDown",
        "Home",
        "End",
        "Delete",
        "Backspace",
    ];
    names.into_iter().filter_map(|name| name.parse().ok()).collect()
}

pub struct OpenWindow {
    shared: Arc<SharedState>,
    content: ContainedApp,
    thread: WindowThread,
    /// `None` in the standalone, which has no host to share the keyboard with.
    focus: Option<KeyboardFocus>,
    /// The size and scale last requested, and when.
    requested: Option<([u32; 2], f32, Instant)>,
    /// When the editor began to want the keyboard, or the time of the latest click since then.
    typing_since: Option<Instant>,
}

impl OpenWindow {
    pub fn new(
        shared: Arc<SharedState>,
        content: ContainedApp,
        thread: WindowThread,
        is_embedded: bool,
    ) -> Self {
        Self {
            shared,
            content,
            thread,
            focus: is_embedded.then(KeyboardFocus::default),
            requested: None,
            typing_since: None,
        }
    }

    fn follow_monitor(&self, frame: &Frame) {
        if let Some(scale) = platform::monitor_scale(frame.baseview_window()) {
            lock(&self.shared.window).screen.scale = Some(scale);
        }
    }

    fn sync_size(&mut self, ctx: &Context) {
        let sizing = *lock(&self.shared.window);
        let size = sizing.saved();
        // On Windows baseview keeps a scale of its own, and what that lacks is made up by zooming. It is not the
        // host's, and before version 1803 or under Wine it is not the monitor's either.
        let own_scale = ctx.native_pixels_per_point().filter(|_| cfg!(windows));
        let zoom = size.zoom * (sizing.scale() / own_scale.unwrap_or(sizing.scale()));
        if ctx.zoom_factor() != zoom {
            // The zoom takes effect in the next frame, and the size request must wait for it.
            self.requested = Some(([0; 2], sizing.scale(), Instant::now()));
            ctx.set_zoom_factor(zoom);
        } else if self.requested.is_none_or(|(requested, ..)| requested != sizing.native()) {
            self.requested = Some((sizing.native(), sizing.scale(), Instant::now()));
            ctx.send_viewport_cmd(ViewportCommand::InnerSize(size.points.into()));
        }
    }

    fn route_keyboard(&mut self, ctx: &Context, frame: &mut Frame) {
        // MIDI learn needs the keyboard for Escape.
        let is_learning =
            self.content.app.as_ref().is_some_and(|app| app.editor.learning().is_some());
        let wants_all = focus::is_typing(ctx) || is_learning || self.focus.is_none();
        let wanted = wants_all || focus::is_navigating(ctx);
        frame.set_key_capture(match (wants_all, wanted) {
            (true, _) => KeyCapture::CaptureAll,
            (_, true) => KeyCapture::CaptureKeys(navigation_keys()),
            _ => KeyCapture::IgnoreAll,
        });
        let (window, is_pressed) =
            (frame.baseview_window(), ctx.input(|input| input.pointer.any_down()));
        let Some(keyboard) = &mut self.focus else { return };
        (0..focus::take_spaces(ctx)).for_each(|_| keyboard.send_space_to_host(window));
        if !wanted {
            self.typing_since = None;
            if !is_pressed {
                keyboard.release_to_host(window);
            }
            return;
        }
        keyboard.take(window);
        let since = self.typing_since.filter(|_| !is_pressed).unwrap_or_else(Instant::now);
        self.typing_since = Some(since);
        if since.elapsed() < GRACE_PERIOD && !window.has_focus() {
            // A failure is harmless: the field still shows its text, and the next click tries
            // again.
            let _ = window.focus();
        } else if !wants_all && !window.has_focus() {
            // The user has gone to another window.
            focus::leave(ctx);
            ctx.request_repaint();
        }
    }

    fn follow_resize(&mut self, size: baseview::WindowSize) {
        let mut sizing = lock(&self.shared.window);
        let Some((requested, scale, when)) = &mut self.requested else { return };
        if *scale != sizing.scale() {
            *scale = sizing.scale();
            *when = Instant::now();
        }
        if when.elapsed() < GRACE_PERIOD {
            return;
        }
        // macOS measures windows in points. `scale_factor` includes our zoom, which is taken out.
        let units = if cfg!(target_os = "macos") {
            f64::from(sizing.saved().zoom) / size.scale_factor
        } else {
            1.0
        };
        sizing.resized(
            [size.physical.width, size.physical.height]
                .map(|pixels| (f64::from(pixels) * units).round() as u32),
        );
        *requested = sizing.native();
    }

    /// The system calls each of the framework's callbacks, and a panic could not unwind through it.
    fn contain(&mut self, work: impl FnOnce(&mut Self)) {
        self.shared.containment.clone().run(Activity::Editor, || work(self));
    }
}

/// Under X11, a panic in the framework's drawing unwinds the window's thread. The panic itself reaches us
/// only if baseview joins that thread, so it is recorded here too.
impl Drop for OpenWindow {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.shared.containment.record(Activity::Editor, "the window's thread panicked".into());
        }
    }
}

impl NiceEguiApp for OpenWindow {
    fn build(
        &mut self,
        ctx: Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), baseview::HandlerError> {
        self.contain(|window| {
            window.thread.set_to_current();
            #[cfg(target_os = "linux")]
            platform::select_present_events(frame.baseview_window());
            window.follow_monitor(frame);
            ctx.options_mut(|options| options.zoom_with_keyboard = false);
            window
                .content
                .set_dialog_template(rfd::FileDialog::new().set_parent(frame.baseview_window()));
            window.shared.live.is_drawn_in_software.store(renderer::is_software(frame), Relaxed);
        });
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.contain(|window| {
            window.content.show(ui);
            window.follow_monitor(frame);
            window.sync_size(ui.ctx());
            window.route_keyboard(ui.ctx(), frame);
        });
        // This stands for a panic in the framework's own drawing, which ends the window's thread.
        #[cfg(target_os = "linux")]
        crate::panics::injection_site("window thread");
    }

    fn resized(&mut self, size: baseview::WindowSize) {
        self.contain(|window| window.follow_resize(size));
    }
}
