//! The editor's panels, menus and dialogs, built from the widgets. `window::app` lays them out.

pub mod body_list;
pub mod body_view;
pub mod capture;
pub mod controller_map;
pub mod device_menu;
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
pub mod toast;
pub mod velocity;
pub mod xy_pad;
