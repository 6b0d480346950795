//! The tabbed pages of knobs under the body panel.

use egui::{Align, Layout, RichText, Stroke, Ui};

use super::file_dialogs::{FileAction, FileDialogs};
use super::{Panel, controller_map, player_keys, velocity};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::{knob, layout};
use crate::instrument::{Param, Tuning};

pub const UNDER_THE_PAD: [Param; 4] =
    [Param::Force, Param::Speed, Param::StrikeVelocity, Param::Swell];

/// The controls that are shown on every page.
const ALWAYS_SHOWN: [Param; 2] = [Param::Drone, Param::Gain];

/// Between groups of controls, and the most that is added to each control's own width, in points.
const GAP: f32 = 11.0;
const MOST_SPARE: f32 = 44.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Page {
    #[default]
    Sound,
    Motion,
    Player,
    Live,
    Tuning,
    Advanced,
}

pub const PAGES: [(Page, &str); 6] = [
    (Page::Sound, "Sound"),
    (Page::Motion, "Add motion"),
    (Page::Player, "Let it play"),
    (Page::Live, "Play live"),
    (Page::Tuning, "Tune up"),
    (Page::Advanced, "Advanced"),
];

/// Controls, in groups that belong together.
type Groups = &'static [&'static [Param]];

/// The sections of the Advanced page.
#[rustfmt::skip]
pub const ADVANCED: [(&str, Groups); 5] = {
    use Param::*;
    [
        ("Contact", &[&[Weight, Cushion], &[Position, Height, Side], &[Grip, Slip, Friction, Give]]),
        ("Body", &[&[SungMode, Octave, Residual], &[Unevenness, Variety], &[Input, Engine]]),
        ("Microphones", &[&[MicAngle, MicWidth, MicDistance, MicElevation, Diffusion], &[Spread]]),
        ("Touch", &[&[RubDynamics, PressureForce, ReleaseVelocity], &[SoftPedal, SlideRest, Sustain], &[Wheel, WheelSpeed]]),
        ("Aids", &[&[Even, Headroom, Voices], &[LevelMatch, StickMatch], &[Human]]),
    ]
};

#[derive(Default)]
pub struct Pages {
    pub page: Page,
    /// The index of the open section of [`ADVANCED`].
    section: usize,
}

impl Pages {
    /// The controls of the open page, and the width in points that it needs beside them.
    #[rustfmt::skip]
    fn contents(&self) -> (Groups, f32) {
        use Param::*;
        match self.page {
            Page::Sound => (&[&[Mallet, Stick, Hardness], &[Decay, Brightness, Air, Water, Release], &[Room, RoomSize]], 0.0),
            Page::Motion => (&[&[Envelope, EnvelopeTime, EnvelopeSync], &[Roll, Swirl], &[Sync, Asymmetry], &[Roughness, Hand]], 0.0),
            Page::Player => (&[&[Player, Follow], &[Pace, PaceSync, Rubs, Intensity, Seed], &[DroneKey, Trigger]], 130.0),
            Page::Live => (&[&[Mode, Glide, Keyswitches], &[Mpe, BendRange, MpeBendRange], &[Breath, VelocityCurve]], 100.0),
            Page::Tuning => (&[&[Keys, KeyNote], &[Reference, Transpose, Fine, MtsEsp]], 290.0),
            Page::Advanced => (ADVANCED[self.section].1, 0.0),
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        editor: &mut EditorContext,
        dialogs: &mut FileDialogs,
        panel: &mut Panel,
    ) {
        let whole = ui.max_rect();
        let end = layout::tabs(ui, "Pages", &mut self.page, &PAGES);
        let rect = whole.with_min_y(ui.cursor().top());
        let corner = &mut layout::child_ui(
            ui,
            "corner",
            whole.with_max_y(rect.top()).with_min_x(end + 2.0 * GAP),
        );
        match self.page {
            Page::Live => {
                _ = corner.with_layout(Layout::right_to_left(Align::TOP), |ui| {
                    controller_map::button(ui, panel)
                })
            }
            Page::Advanced => {
                corner.painter().vline(
                    end + GAP,
                    whole.top()..=whole.top() + 24.0,
                    Stroke::new(1.0, theme::OUTLINE),
                );
                let sections: Vec<_> = ADVANCED.iter().map(|&(name, _)| name).enumerate().collect();
                layout::tabs(corner, "Sections", &mut self.section, &sections);
            }
            _ => {}
        }

        let (mut rest, always) = rect.split_left_right_at_x(rect.right() - 150.0);
        let (groups, beside) = self.contents();
        let offered = |group: &&[Param]| {
            group.iter().copied().filter(|&param| editor.offers(param)).collect::<Vec<_>>()
        };
        let groups: Vec<_> = groups.iter().map(offered).filter(|group| !group.is_empty()).collect();
        let least = |group: &Vec<Param>| {
            group.iter().map(|&param| knob::least_width(ui, editor, param)).sum::<f32>()
        };
        let widths: Vec<_> = groups.iter().map(least).collect();
        let free = rest.width() - beside - widths.iter().map(|width| width + GAP).sum::<f32>();
        let spare = (free / groups.concat().len() as f32).min(MOST_SPARE);
        let separator = |ui: &Ui, x: f32| {
            ui.painter().vline(x, rect.y_range().shrink(8.0), Stroke::new(1.0, theme::RAISED))
        };
        for (index, (group, width)) in groups.iter().zip(widths).enumerate() {
            if index > 0 {
                separator(ui, rest.left() - 0.5 * GAP);
            }
            let cell = rest.with_max_x(rest.left() + width + spare * group.len() as f32);
            knob::row(&mut layout::child_ui(ui, group[0].spec().name, cell), editor, group);
            rest.min.x = cell.right() + GAP;
        }
        let beside = &mut layout::child_ui(ui, "beside", rest.with_max_x(rest.right() - GAP));
        match self.page {
            Page::Tuning => scale(beside, editor, dialogs),
            Page::Player => player_keys::show(beside, editor),
            Page::Live => velocity::show(beside, editor),
            _ => {}
        }
        separator(ui, always.left() - 0.5 * GAP);
        knob::row(&mut layout::child_ui(ui, "always", always), editor, &ALWAYS_SHOWN);
    }
}

fn scale(ui: &mut Ui, editor: &mut EditorContext, dialogs: &mut FileDialogs) {
    let tuning = editor.project.sound().tuning.clone();
    let map = if tuning.keymap_text().is_empty() { "" } else { ", with a keyboard map" };
    let client = editor.shared.mts_esp.get().filter(|_| editor.value(Param::MtsEsp) > 0.0);
    let (title, name) = match client.and_then(|client| client.scale_name()) {
        Some(name) => ("Scale, from MTS-ESP", name),
        None => ("Scale", tuning.description() + map),
    };
    ui.spacing_mut().button_padding.x = 6.0;
    ui.horizontal(|ui| {
        ui.label(RichText::new(title).small().color(theme::WEAK_TEXT));
        ui.add(egui::Label::new(name).truncate());
    });
    ui.horizontal_wrapped(|ui| {
        for action in [FileAction::ImportScale, FileAction::ImportKeymap] {
            if ui.button(action.title()).clicked() {
                dialogs.begin(action, editor);
            }
        }
        if ui
            .add_enabled(
                tuning != Tuning::default(),
                egui::Button::new("Back to equal temperament"),
            )
            .clicked()
        {
            editor.edit(|project| project.set_tuning(Tuning::default()));
        }
    });
}
