//! Importing and exporting files through the system's dialogs.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use rfd::FileDialog;

use crate::body::BodySet;
use crate::editor::context::EditorContext;
use crate::editor::platform;
use crate::editor::widgets::prompt::{Prompt, PromptResult};
use crate::files::{self, Error, Result};
use crate::instrument::{Patch, Tuning};
use crate::project::{Destination, file_stem};
use crate::workshop::design::Section;

/// What a capture is made from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CaptureKind {
    /// One recording of one body.
    One(Destination),
    /// The rest make a set.
    Files,
    Folder,
    Take,
}

/// What to do with the file that the user picks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileAction {
    ImportPreset,
    ImportBody,
    ImportScale,
    ImportKeymap,
    ExportPreset,
    ExportBody,
    ExportScale,
    ExportKeymap,
    ExportStl,
    ExportSound,
    ExportPerformance,
    Capture(CaptureKind),
}

impl FileAction {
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
            Self::ExportSound => "Export WAV…",
            Self::ExportPerformance => "Export MIDI…",
            Self::Capture(CaptureKind::One(_)) => "Capture a recording…",
            Self::Capture(CaptureKind::Files) => "From several recordings…",
            Self::Capture(CaptureKind::Folder) => "From a folder of recordings…",
            Self::Capture(CaptureKind::Take) => "From one take…",
        }
    }

    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::ImportScale | Self::ExportScale => &["scl"],
            Self::ImportKeymap | Self::ExportKeymap => &["kbm"],
            Self::ExportStl => &["stl"],
            Self::ExportSound => &["wav"],
            Self::ExportPerformance => &["mid"],
            Self::Capture(_) => &crate::workshop::capture::ENDINGS,
            _ => &["toml"],
        }
    }

    fn is_render(self) -> bool {
        matches!(self, Self::ExportSound | Self::ExportPerformance)
    }

    /// For an export that is made at once, returns a suggested file name and the file's contents. Otherwise `None`.
    fn export(self, editor: &EditorContext) -> Option<(String, Result<Vec<u8>>)> {
        let patch = editor.project.sound();
        let (name, text) = match self {
            Self::ExportPreset => (patch.name.clone(), patch.file_text().map(Vec::from)),
            Self::ExportBody => (patch.set.name().into(), patch.set.file_text().map(Vec::from)),
            Self::ExportScale => (patch.tuning.description(), Ok(patch.tuning.scale_text().into())),
            Self::ExportKeymap => ("keyboard map".into(), Ok(patch.tuning.keymap_text().into())),
            Self::ExportStl => {
                let body = editor.body();
                let section = body.shape.as_ref().and_then(|shape| Section::of(shape).ok());
                (body.name.clone(), Ok(section.map_or(Vec::new(), |section| section.to_stl())))
            }
            _ => return None,
        };
        Some((format!("{}.{}", file_stem(&name), self.extensions()[0]), text))
    }

    fn run(self, path: &Path, editor: &mut EditorContext) -> Result<()> {
        let retune = |editor: &mut EditorContext, load: fn(&mut Tuning, &Path) -> Result<()>| {
            let mut tuning = editor.project.sound().tuning.clone();
            load(&mut tuning, path).map(|()| editor.edit(|project| project.set_tuning(tuning)))
        };
        match self {
            _ if let Some((_, text)) = self.export(editor) => {
                files::write_whole(path, &text?)?;
                if matches!(self, Self::ExportBody | Self::ExportPreset) {
                    editor.saved_set = Some(editor.body_set());
                }
                editor.show_info(format!("Wrote {}", path.display()));
            }
            Self::ImportScale => retune(editor, Tuning::load_scale)?,
            Self::ImportKeymap => retune(editor, Tuning::load_keymap)?,
            Self::ImportBody => BodySet::load(path).map(|set| editor.load_saved_set(set))?,
            _ => editor.load_patch(&Patch::load(path)?),
        }
        Ok(())
    }
}

pub enum PickResult {
    /// At least one, and more only for [`CaptureKind::Files`].
    Paths(Vec<PathBuf>),
    Cancelled,
    /// This system has no file dialog.
    Unavailable,
}

/// Asks the user for a file to open or, given a suggested name, for where to save one. It may
/// block. Tests supply their own.
pub type FilePicker = fn(FileDialog, FileAction, Option<String>) -> PickResult;

pub fn native_picker(
    dialog: FileDialog,
    action: FileAction,
    save_as: Option<String>,
) -> PickResult {
    platform::pin_library();
    let extensions: Vec<_> = action
        .extensions()
        .iter()
        .flat_map(|ending| [ending.to_lowercase(), ending.to_uppercase()])
        .collect();
    let dialog = dialog
        .set_title(action.title().trim_end_matches('…'))
        .add_filter(action.extensions().join(", "), &extensions);
    let opened = Instant::now();
    let one = |path: Option<PathBuf>| path.map(|path| vec![path]);
    let paths = match (save_as, action) {
        (Some(name), _) => one(dialog.set_file_name(name).save_file()),
        (_, FileAction::Capture(CaptureKind::Files)) => dialog.pick_files(),
        (_, FileAction::Capture(CaptureKind::Folder)) => one(dialog.pick_folder()),
        _ => one(dialog.pick_file()),
    };
    // rfd reports a missing dialog as a cancelled one, but no user cancels this quickly.
    paths.filter(|paths| !paths.is_empty()).map_or(
        if opened.elapsed() < Duration::from_millis(400) {
            PickResult::Unavailable
        } else {
            PickResult::Cancelled
        },
        PickResult::Paths,
    )
}

pub struct FileDialogs {
    picker: FilePicker,
    /// Each dialog starts as a copy of this one, whose parent is set to the editor's window.
    pub template: FileDialog,
    open: Option<(FileAction, Receiver<PickResult>)>,
    /// The prompt for a typed path, which is used when the system has no file dialog.
    path_prompt: Option<(FileAction, Prompt)>,
}

impl FileDialogs {
    pub fn new(picker: FilePicker) -> Self {
        Self { picker, template: FileDialog::new(), open: None, path_prompt: None }
    }

    pub fn begin(&mut self, action: FileAction, editor: &mut EditorContext) {
        let export = action.export(editor);
        match &export {
            Some((_, Ok(text))) if text.is_empty() => {
                return editor.show_error("None is loaded, so there is nothing to export.".into());
            }
            Some((_, Err(error))) => return editor.show_error(error.to_string()),
            _ => {}
        }
        if self.open.is_none() {
            // A system dialog cannot be cancelled from here, so unlike a `Job` this thread is never
            // joined.
            let (picker, (sender, receiver)) = (self.picker, mpsc::channel());
            let template = self.template.clone();
            let rendered = || {
                format!("{}.{}", file_stem(&editor.project.sound().name), action.extensions()[0])
            };
            let name = export.map(|(name, _)| name).or(action.is_render().then(rendered));
            let thread = std::thread::Builder::new()
                .spawn(move || sender.send(picker(template, action, name)).is_ok());
            self.open = editor.ok_or_report(thread.map_err(Error::new)).map(|_| (action, receiver));
        }
    }

    /// Runs the pending action once its file has been chosen. For a capture or a render it returns the
    /// paths instead, because that work needs a background job.
    pub fn show(
        &mut self,
        ctx: &egui::Context,
        editor: &mut EditorContext,
    ) -> Option<(FileAction, Vec<PathBuf>)> {
        let (action, paths) =
            self.poll_dialog(ctx).or_else(|| self.show_path_prompt(ctx, editor))?;
        editor.message = None;
        if matches!(action, FileAction::Capture(_)) || action.is_render() {
            return Some((action, paths));
        }
        let outcome = action.run(paths.first()?, editor);
        editor.ok_or_report(outcome);
        None
    }

    fn poll_dialog(&mut self, ctx: &egui::Context) -> Option<(FileAction, Vec<PathBuf>)> {
        let (action, receiver) = self.open.take()?;
        ctx.request_repaint_after_secs(0.1);
        match receiver.try_recv() {
            Ok(PickResult::Paths(paths)) => return Some((action, paths)),
            Ok(PickResult::Cancelled) => {}
            Ok(PickResult::Unavailable) | Err(TryRecvError::Disconnected) => {
                let mut prompt =
                    Prompt::new(action.title().trim_end_matches('…'), [("Path", String::new())]);
                let wanted = match action {
                    FileAction::Capture(CaptureKind::Files) => {
                        "each file's full path, with ; between them,"
                    }
                    FileAction::Capture(CaptureKind::Folder) => "the folder's full path",
                    _ => "the file's full path",
                };
                prompt.note = format!(
                    "No file dialog opened; on Linux that needs xdg-desktop-portal or zenity. Type {wanted} instead."
                );
                self.path_prompt = Some((action, prompt));
            }
            Err(TryRecvError::Empty) => self.open = Some((action, receiver)),
        }
        None
    }

    fn show_path_prompt(
        &mut self,
        ctx: &egui::Context,
        editor: &EditorContext,
    ) -> Option<(FileAction, Vec<PathBuf>)> {
        let (action, mut prompt) = self.path_prompt.take()?;
        let replaces = Path::new(prompt.text(0)).exists()
            && (action.is_render() || action.export(editor).is_some());
        let answer = prompt.show(ctx, Ok(if replaces { "Replace that file" } else { "OK" }));
        let typed = prompt.text(0);
        let paths =
            if action == FileAction::Capture(CaptureKind::Files) && !Path::new(typed).exists() {
                typed
                    .split(';')
                    .map(str::trim)
                    .filter(|path| !path.is_empty())
                    .map(PathBuf::from)
                    .collect()
            } else {
                vec![typed.into()]
            };
        self.path_prompt = answer.is_none().then_some((action, prompt));
        (answer == Some(PromptResult::Accepted)).then_some((action, paths))
    }
}
