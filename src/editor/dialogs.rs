//! Importing and exporting files through the system's dialogs.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use rfd::FileDialog;

use super::desk::Desk;
use super::sheet::{Answer, Sheet};
use super::system;
use crate::body::Body;
use crate::files::{self, Error, Result};
use crate::instrument::{Patch, Tuning};
use crate::plugin::file_stem;
use crate::workshop::design::Section;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Errand {
    ImportPreset,
    ImportBody,
    ImportScale,
    ImportKeymap,
    ExportPreset,
    ExportBody,
    ExportScale,
    ExportKeymap,
    ExportStl,
    Capture,
}

impl Errand {
    pub const IN_MENU: [Self; 8] = [
        Self::ImportPreset,
        Self::ImportBody,
        Self::ImportScale,
        Self::ImportKeymap,
        Self::ExportPreset,
        Self::ExportBody,
        Self::ExportScale,
        Self::ExportKeymap,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::ImportPreset => "Import preset…",
            Self::ImportBody => "Import body…",
            Self::ImportScale => "Import scale…",
            Self::ImportKeymap => "Import keyboard map…",
            Self::ExportPreset => "Export preset…",
            Self::ExportBody => "Export body…",
            Self::ExportScale => "Export scale…",
            Self::ExportKeymap => "Export keyboard map…",
            Self::ExportStl => "Export STL…",
            Self::Capture => "Capture a recording…",
        }
    }

    fn endings(self) -> &'static [&'static str] {
        match self {
            Self::ImportScale | Self::ExportScale => &["scl"],
            Self::ImportKeymap | Self::ExportKeymap => &["kbm"],
            Self::ExportStl => &["stl"],
            Self::Capture => &crate::workshop::capture::ENDINGS,
            _ => &["toml"],
        }
    }

    /// For an export, a name for the file and its bytes.
    fn export(self, patch: &Patch) -> Option<(String, Vec<u8>)> {
        let (name, text) = match self {
            Self::ExportPreset => (patch.name.clone(), patch.to_toml().into()),
            Self::ExportBody => (patch.body.name.clone(), patch.body.to_toml().into()),
            Self::ExportScale => (patch.tuning.description(), patch.tuning.scale_text().into()),
            Self::ExportKeymap => ("keyboard map".into(), patch.tuning.keymap_text().into()),
            Self::ExportStl => {
                let section = patch.body.shape.as_ref().and_then(|shape| Section::of(shape).ok());
                (patch.body.name.clone(), section.map_or(Vec::new(), |section| section.to_stl()))
            }
            _ => return None,
        };
        Some((format!("{}.{}", file_stem(&name), self.endings()[0]), text))
    }

    fn run(self, path: &Path, desk: &mut Desk) -> Result<()> {
        let retune = |desk: &mut Desk, load: fn(&mut Tuning, &Path) -> Result<()>| {
            let mut tuning = desk.patch().tuning;
            load(&mut tuning, path).map(|()| desk.edit(|contents| contents.tuning = tuning))
        };
        match self {
            _ if let Some((_, text)) = self.export(&desk.patch()) => {
                files::write_whole(path, &text)?;
                desk.say(format!("Wrote {}", path.display()));
            }
            Self::ImportScale => retune(desk, Tuning::load_scale)?,
            Self::ImportKeymap => retune(desk, Tuning::load_keymap)?,
            Self::ImportBody => {
                Body::load(path).map(|body| desk.edit(|contents| contents.body = body))?
            }
            _ => desk.load(&Patch::load(path)?),
        }
        Ok(())
    }
}

pub enum Choice {
    File(PathBuf),
    Cancelled,
    /// This system has no file dialog.
    Unavailable,
}

/// Asks for a file to open, or given a name, for where to save it. It may block.
pub type Chooser = fn(FileDialog, Errand, Option<String>) -> Choice;

pub fn native(dialog: FileDialog, errand: Errand, save_as: Option<String>) -> Choice {
    system::pin_library();
    let endings: Vec<_> = errand
        .endings()
        .iter()
        .flat_map(|ending| [ending.to_lowercase(), ending.to_uppercase()])
        .collect();
    let dialog = dialog
        .set_title(errand.title().trim_end_matches('…'))
        .add_filter(errand.endings().join(", "), &endings);
    let opened = Instant::now();
    let path = match save_as {
        Some(name) => dialog.set_file_name(name).save_file(),
        None => dialog.pick_file(),
    };
    // A missing dialog looks like a cancelled one, except that nobody cancels this quickly.
    path.map_or(
        if opened.elapsed() < Duration::from_millis(400) {
            Choice::Unavailable
        } else {
            Choice::Cancelled
        },
        Choice::File,
    )
}

pub struct Dialogs {
    chooser: Chooser,
    /// What each dialog starts from. The window makes itself its parent.
    pub blank: FileDialog,
    open: Option<(Errand, Receiver<Choice>)>,
    /// A path being typed in place of a dialog.
    typing: Option<(Errand, Sheet)>,
}

impl Dialogs {
    pub fn new(chooser: Chooser) -> Self {
        Self { chooser, blank: FileDialog::new(), open: None, typing: None }
    }

    pub fn begin(&mut self, errand: Errand, desk: &mut Desk) {
        let export = errand.export(&desk.patch());
        if export.as_ref().is_some_and(|(_, text)| text.is_empty()) {
            return desk.complain("None is loaded, so there is nothing to export.".into());
        }
        if self.open.is_none() {
            // The dialog cannot be cancelled from here, so unlike a job its thread is never joined.
            let (chooser, (sender, receiver)) = (self.chooser, mpsc::channel());
            let blank = self.blank.clone();
            let thread = std::thread::Builder::new().spawn(move || {
                sender.send(chooser(blank, errand, export.map(|(name, _)| name))).is_ok()
            });
            self.open = desk.check(thread.map_err(Error::new)).map(|_| (errand, receiver));
        }
    }

    /// Runs an errand once it has its file. A recording takes longer, and is handed back instead.
    pub fn show(&mut self, ctx: &egui::Context, desk: &mut Desk) -> Option<PathBuf> {
        let (errand, path) = self.chosen(ctx).or_else(|| self.typed(ctx, desk))?;
        desk.message = None;
        if errand == Errand::Capture {
            return Some(path);
        }
        let outcome = errand.run(&path, desk);
        desk.check(outcome);
        None
    }

    fn chosen(&mut self, ctx: &egui::Context) -> Option<(Errand, PathBuf)> {
        let (errand, receiver) = self.open.take()?;
        ctx.request_repaint_after_secs(0.1);
        match receiver.try_recv() {
            Ok(Choice::File(path)) => return Some((errand, path)),
            Ok(Choice::Cancelled) => {}
            Ok(Choice::Unavailable) | Err(TryRecvError::Disconnected) => {
                let mut sheet =
                    Sheet::new(errand.title().trim_end_matches('…'), [("Path", String::new())]);
                sheet.note = "No file dialog opened; on Linux that needs xdg-desktop-portal or zenity. Type the file's full path instead.".into();
                self.typing = Some((errand, sheet));
            }
            Err(TryRecvError::Empty) => self.open = Some((errand, receiver)),
        }
        None
    }

    fn typed(&mut self, ctx: &egui::Context, desk: &Desk) -> Option<(Errand, PathBuf)> {
        let (errand, mut sheet) = self.typing.take()?;
        let replaces = Path::new(sheet.text(0)).exists() && errand.export(&desk.patch()).is_some();
        let answer = sheet.show(ctx, Some(if replaces { "Replace that file" } else { "OK" }));
        let path = PathBuf::from(sheet.text(0));
        self.typing = answer.is_none().then_some((errand, sheet));
        (answer == Some(Answer::Accepted)).then_some((errand, path))
    }
}
