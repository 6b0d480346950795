//! Tells the user why the window cannot open, in one of the system's own dialogs.

use std::fmt::Display;
use std::sync::Once;

use rfd::{MessageDialog, MessageLevel};

use crate::editor::platform;
use crate::panics::{self, lock};
use crate::plugin::{SharedState, WindowState};

pub(super) fn tell(shared: &SharedState, cause: &dyn Display) {
    let is_standalone = lock(&shared.devices).is_some();
    let advice = if is_standalone {
        "The plugin still plays in a DAW, with the DAW's own controls."
    } else {
        "Rimsong still plays, and your project is unharmed. Switch this plugin to your DAW's own controls, \
         which have every parameter."
    };
    let text = format!(
        "Rimsong's window needs {}, and could not open: {cause}. {advice}",
        platform::NEEDS
    );
    nice_plug::nice_error!("{text}");
    let show = move || {
        let dialog = MessageDialog::new().set_level(MessageLevel::Warning).set_title("Rimsong");
        drop(panics::catch(|| dialog.set_description(text).show()));
    };
    if is_standalone {
        show();
        shared.set_window_state(WindowState::Failed);
        return;
    }
    // A project may open many windows at once, and the host's thread must not wait for an answer.
    static TOLD: Once = Once::new();
    TOLD.call_once(|| {
        platform::pin_library();
        drop(std::thread::Builder::new().spawn(show));
    });
}
