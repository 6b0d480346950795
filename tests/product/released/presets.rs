//! Released presets, played by `rimsong render` on each instruction set.

use super::instruction_sets;
use super::pins::{Nudge, sounds_as_released};
use super::songs::{Song, format_3_pins};
use crate::support::command::{Scratch, fixture};
use crate::support::measure::{Sound, above, below};

/// Each format's defaults for the parameters that are nudged.
const DEFAULTS: [(&str, [f32; 3]); 2] =
    [("force", [8.0, 10.0, 10.0]), ("speed", [0.3, 0.23, 0.23])];

/// A preset and a song, ready to render on one instruction set.
struct Renderer {
    scratch: Scratch,
    seconds: f64,
}

impl Renderer {
    fn new(set: &'static str, format: u32, preset: &str, song: &Song) -> Self {
        let scratch = Scratch::with_simd(set);
        scratch.bring(&fixture(&format!("released-{format}/{preset}.toml")), "preset.toml");
        scratch.write("song.mid", song.midi_file());
        Self { scratch, seconds: song.seconds }
    }

    /// The flag that applies `nudge` to the preset's own value.
    fn flag(&self, format: u32, nudge: &Nudge) -> String {
        let text = std::fs::read_to_string(self.scratch.path("preset.toml")).unwrap();
        let named = text.lines().find_map(|line| line.strip_prefix(&format!("{} = ", nudge.id)));
        let (_, defaults) = DEFAULTS.iter().find(|(id, _)| *id == nudge.id).unwrap();
        let value = named.map_or(defaults[format as usize - 1], |text| text.parse().unwrap());
        format!(" --set {}={}", nudge.id, nudge.apply(value))
    }

    fn render(&self, flags: &str) -> Sound {
        let seconds = self.seconds;
        self.scratch.render(&format!("song.mid --preset preset.toml --length {seconds} {flags}"))
    }
}

fn check(format: u32, pin: &str, preset: &str, song: &Song, flags: &str) {
    for set in instruction_sets() {
        println!("RIMSONG_SIMD={set}");
        let renderer = Renderer::new(set, format, preset, song);
        sounds_as_released(format, pin, |nudges| {
            let nudges: String = nudges.iter().map(|nudge| renderer.flag(format, nudge)).collect();
            renderer.render(&format!("{flags}{nudges}"))
        });
    }
}

macro_rules! presets {
    ($format:literal: $($name:ident)*) => {$(
        #[test]
        fn $name() {
            check($format, stringify!($name), stringify!($name), &Song::two_notes(), "");
        }
    )*};
}

/// `init.toml` spells out each of its format's defaults, so its pin holds both presets.
#[test]
fn a_preset_that_names_no_parameters_is_init() {
    for format in [2, 3] {
        for set in instruction_sets() {
            let [defaults, init] = ["defaults", "init"]
                .map(|preset| Renderer::new(set, format, preset, &Song::two_notes()).render(""));
            assert_eq!(defaults.first_difference(&init), None, "format {format}, {set}");
        }
    }
}

mod format_1 {
    use super::*;

    presets!(1: defaults strike rub water bell waveguide captured);

    #[test]
    fn glass() {
        check(1, "glass", "glass", &Song::released_mid_frame(), "");
    }

    #[test]
    fn captured_in_waveguides() {
        check(1, "captured waveguide", "captured", &Song::two_notes(), "--set engine=waveguide");
    }

    #[test]
    fn soft_pedal() {
        check(1, "soft pedal", "defaults", &Song::soft_pedal(), "");
    }
}

mod format_2 {
    use super::*;

    presets!(2: init bell glass captured waveguide factory_body);

    #[test]
    fn dense() {
        check(2, "dense", "dense", &Song::dense(), "");
    }

    #[test]
    fn even_playing_turns_the_dense_passage_down() {
        let renderer = Renderer::new("best", 2, "dense", &Song::dense());
        // The preset's gain is 6 dB. At 30 dB less, the passage is too quiet to be turned down.
        let [loud, quiet] =
            ["", "--set gain=-24"].map(|flags| renderer.render(flags).part(2.0..4.0));
        above("gain reduction", quiet.level() + 30.0 - loud.level(), 3.0);
        below("peak, which must be clear of the limiter", loud.peak(), -3.0);
    }
}

mod format_3 {
    use super::*;

    fn check_preset(pin: &str, preset: &str, song: &Song) {
        check(3, pin, preset, song, "");
    }

    format_3_pins!(check_preset);

    #[test]
    fn factory_set() {
        check_preset("factory_set", "factory_set", &Song::arpeggio());
    }

    #[test]
    fn set_list() {
        for set in instruction_sets() {
            let renderer = Renderer::new(set, 3, "init", &Song::program_changes());
            for name in ["set.toml", "strike.toml", "captured.toml"] {
                renderer.scratch.bring(&fixture(&format!("released-3/{name}")), name);
            }
            let list = "--program 1=set.toml --program 2=strike.toml --program 3=captured.toml";
            sounds_as_released(3, "set_list", |_| renderer.render(list));
        }
    }
}
