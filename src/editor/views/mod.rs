//! The editor's panels, menus and dialogs, built from the widgets. `window::app` lays them out.

pub mod about;
pub mod body_list;
pub mod body_view;
pub mod capture;
pub mod controller_map;
pub mod device_menu;
pub mod envelope;
pub mod export;
pub mod file_dialogs;
pub mod header;
pub mod pages;
pub mod partials;
pub mod player_keys;
pub mod preset_browser;
pub mod preset_list;
pub mod regime_map;
pub mod set;
pub mod shape;
pub mod stage;
pub mod status_bar;
pub mod take;
pub mod velocity;
pub mod xy_pad;

/// What the main area shows. The keyboard and the controls stay usable whichever it is.
pub enum Panel {
    /// The tabs that show and edit the body.
    Body,
    Browser(preset_browser::PresetBrowser),
    ControllerMap,
    Export,
    About,
}

impl Panel {
    /// Keeps the ids of its widgets apart from another panel's.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Body => "body",
            Self::Browser(_) => "browser",
            Self::ControllerMap => "controller map",
            Self::Export => "export",
            Self::About => "about",
        }
    }

    /// Opens `panel`, or goes back to the body if one of its kind is open.
    pub fn toggle(&mut self, panel: Self) {
        let is_open = self.name() == panel.name();
        *self = if is_open { Self::Body } else { panel };
    }
}
