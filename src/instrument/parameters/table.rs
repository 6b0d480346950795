//! Every parameter, declared once. The host, editor, presets, `--set` and the manual all read this.
//!
//! Hosts store automation normalised, so a released id, range, midpoint or list of choices may
//! never change. New parameters go at the end.

use super::range::Range::{self, Choice, Key, KeyOrOff, Number, Switch, Whole};
use crate::files::{self, Result};

pub(crate) struct Spec {
    pub id: &'static str,
    pub name: &'static str,
    pub group: &'static str,
    pub range: Range,
    pub default: f32,
    pub help: &'static str,
}

const fn linear(min: f32, max: f32, unit: &'static str) -> Range {
    Number { min, max, middle: 0.5 * (min + max), unit, top: None }
}

/// A range with `middle` half way along the control.
const fn curved(min: f32, middle: f32, max: f32, unit: &'static str) -> Range {
    Number { min, max, middle, unit, top: None }
}

const PERCENT: Range = linear(0.0, 100.0, "%");

macro_rules! params {
    ($($variant:ident $id:literal $name:literal $group:literal $range:expr, $default:literal, $help:literal;)*) => {
        /// A control of the instrument. docs/parameters.md gives each one's range and unit.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Param {
            $(#[doc = $help] $variant,)*
        }

        impl Param {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant,)*];
        }

        static SPECS: [Spec; Param::COUNT] =
            [$(Spec { id: $id, name: $name, group: $group, range: $range, default: $default, help: $help },)*];
    };
}

params! {
    Gesture "gesture" "Gesture" "Play" Choice(&["strike", "rub", "both"]), 2.0,
        "What a key does: strike the bowl, rub it while held, or strike and then rub.";
    Force "force" "Force" "Play" linear(0.0, 20.0, "N"), 10.0,
        "How hard the stick presses on the rim. Too little for the speed, and it chatters.";
    Speed "speed" "Speed" "Play" linear(-1.0, 1.0, "m/s"), 0.23,
        "How fast the stick travels; the sign is the direction. It sets loudness and beat rate.";
    StrikeVelocity "strike_velocity" "Strike Velocity" "Play" linear(0.0, 3.0, "m/s"), 2.0,
        "The stick's speed at impact, at full key velocity.";
    Swell "swell" "Swell" "Play" Number { min: 0.1, max: 10.0, middle: 1.0, unit: "s", top: Some("off") }, 0.25,
        "The time a rub takes to speak. At the top it is off, and the bowl takes its own time.";
    SungMode "sung_mode" "Sung Partial" "Play" Choice(&["(2,0)", "(3,0)", "(4,0)"]), 0.0,
        "The partial that sings when rubbed, and that is tuned to the key: the lowest, the second or the third. A captured body counts from the one that was heard.";
    RubDynamics "rub_dynamics" "Rub Dynamics" "Play" PERCENT, 93.0,
        "How much a soft key slows the stick.";
    Sync "sync" "Speed Sync" "Play" Choice(&["off", "1/1", "1/2", "1/2t", "1/4d", "1/4", "1/4t", "1/8d", "1/8", "1/8t", "1/16"]), 0.0,
        "Locks the beat to the host's tempo, one pulse to this note value. Speed gives only the direction.";
    Drone "drone" "Drone" "Drone" Switch, 0.0,
        "Rubs the drone key with no MIDI note.";
    DroneKey "drone_key" "Drone Key" "Drone" Key, 60.0,
        "The key that Drone rubs and Trigger strikes.";
    Trigger "trigger" "Trigger" "Drone" Switch, 0.0,
        "Strikes the drone key each time it turns on.";
    Input "input" "Side-chain" "Drone" curved(0.0, 25.0, 100.0, "%"), 25.0,
        "How hard the side-chain input drives held and droning bowls.";
    Stick "stick" "Stick" "Stick" Choice(&["wood", "rubber", "suede", "felt", "metal", "finger", "bow"]), 0.0,
        "What rubs the body, and strikes it unless there is a Mallet. The finger is wet, and the bow stays at one point. Hardness, Weight, Cushion, Grip and Slip scale its physical values.";
    Hardness "hardness" "Hardness" "Stick" curved(0.05, 1.0, 20.0, "x"), 1.0,
        "The stiffness of the stick's tip. Harder strikes are brighter.";
    Grip "grip" "Grip" "Stick" curved(0.25, 1.0, 3.0, "x"), 1.0,
        "Scales the stick's friction. More grip sticks for longer and adds harmonics.";
    Weight "weight" "Weight" "Stick" curved(0.1, 1.0, 10.0, "x"), 1.0,
        "Scales the stick's mass. A heavier one strikes louder and darker.";
    Cushion "cushion" "Cushion" "Stick" curved(0.1, 1.0, 10.0, "x"), 1.0,
        "How much the tip absorbs. With less, the stick bounces for longer.";
    Slip "slip" "Slip" "Stick" curved(0.25, 1.0, 4.0, "x"), 1.0,
        "Scales how quickly friction falls as the stick slides.";
    Roughness "roughness" "Roughness" "Stick" PERCENT, 0.0,
        "Bumps on the rim, which the travelling stick turns into grain and shimmer.";
    Side "side" "Side" "Stick" Choice(&["outside", "inside"]), 0.0,
        "Which side of the rim the stick plays.";
    Position "position" "Strike Position" "Stick" linear(-180.0, 180.0, "deg"), 25.0,
        "Where round the rim the stick lands. That changes how deeply a strike beats.";
    Height "height" "Strike Height" "Stick" linear(30.0, 100.0, "%"), 100.0,
        "How far up the wall the stick strikes. Lower is softer and darker.";
    Keys "keys" "Keys" "Body" Choice(&["chromatic", "measured"]), 0.0,
        "Chromatic tunes the body to each key. Measured keeps its own pitch on middle C, or in a set on its own key.";
    Decay "decay" "Decay" "Body" curved(0.005, 0.5, 4.0, "x"), 1.0,
        "Scales how long the body rings.";
    Brightness "brightness" "Brightness" "Body" linear(-100.0, 100.0, "%"), 0.0,
        "How long high partials ring beside low ones.";
    Asymmetry "asymmetry" "Asymmetry" "Body" curved(0.0, 100.0, 400.0, "%"), 100.0,
        "How fast each partial beats: 0 is a perfect bowl, 100 is as measured, and each 100 more detunes it by 1 %.";
    Hand "hand" "Damping Hand" "Body" PERCENT, 0.0,
        "A hand laid on the wall.";
    Release "release" "Release Damping" "Body" PERCENT, 0.0,
        "A hand laid on the wall when the key comes up.";
    MicAngle "mic_angle" "Mic Angle" "Output" linear(-180.0, 180.0, "deg"), 30.0,
        "Where round the rim the pair of microphones stands.";
    MicWidth "mic_width" "Mic Width" "Output" linear(0.0, 180.0, "deg"), 40.0,
        "The angle between the microphones. 0 is mono; near 45 the beat swings from side to side.";
    Gain "gain" "Output Gain" "Output" linear(-48.0, 24.0, "dB"), 0.0,
        "The level before the safety limiter.";
    Voices "voices" "Voices" "Output" Whole { min: 1, max: 64, unit: "" }, 16.0,
        "The most bowls that ring at once.";
    Reference "reference" "Reference Pitch" "Tuning" linear(400.0, 480.0, "Hz"), 440.0,
        "The pitch of A4. It scales a loaded tuning by the same ratio.";
    Transpose "transpose" "Transpose" "Tuning" Whole { min: -36, max: 36, unit: "st" }, 0.0,
        "Moves every key by whole semitones.";
    Fine "fine" "Fine Tune" "Tuning" linear(-100.0, 100.0, "ct"), 0.0,
        "Moves every key by cents.";
    PressureForce "pressure_force" "Pressure Force" "Controllers" linear(0.0, 20.0, "N"), 12.0,
        "The force that full pressure or breath adds.";
    WheelSpeed "wheel_speed" "Wheel Speed" "Controllers" linear(0.0, 1.0, "m/s"), 0.3,
        "The speed that the mod wheel adds at its top.";
    BendRange "bend_range" "Bend Range" "MIDI" Whole { min: 0, max: 48, unit: "st" }, 2.0,
        "The reach of pitch bend, until a controller sends its own range.";
    Mpe "mpe" "MPE" "MIDI" Switch, 0.0,
        "Gives each of channels 2 to 16 its own bend, pressure and slide, with channel 1 over them all.";
    MpeBendRange "mpe_bend_range" "MPE Bend Range" "MIDI" Whole { min: 0, max: 96, unit: "st" }, 48.0,
        "The reach of each MPE note's pitch bend, until a controller sends its own range.";
    Residual "residual" "Recorded Knock" "Body" linear(0.0, 200.0, "%"), 100.0,
        "How much of the stick's knock in a captured body's recording is mixed into each strike.";
    Water "water" "Water" "Body" PERCENT, 0.0,
        "How far up the body is filled. Water lowers the pitch and shortens the ring. On chromatic keys each note starts in tune, and moving Water bends it.";
    MicDistance "mic_distance" "Mic Distance" "Output" curved(0.15, 0.5, 3.0, "m"), 0.5,
        "From the centre of the base. Near is louder, and changes the balance of the partials.";
    MicElevation "mic_elevation" "Mic Elevation" "Output" linear(-80.0, 80.0, "deg"), 0.0,
        "Above the plane of the base. Overhead, the high partials fade first.";
    Friction "friction" "Friction" "Stick" Choice(&["exponential", "hyperbolic"]), 0.0,
        "How friction falls as the stick slides: Inácio's curve, or Serafin's gentler one.";
    Engine "engine" "Engine" "Play" Choice(&["modal", "waveguide"]), 0.0,
        "Modal is the full physics. Waveguide is Serafin's model, whose stick never leaves the rim.";
    Give "give" "Give" "Rub" PERCENT, 100.0,
        "How much a rubbing stick yields, along the rim and against it. That lets the upper partials ring.";
    Unevenness "unevenness" "Uneven Rim" "Rub" linear(0.0, 200.0, "%"), 100.0,
        "The hammer marks and patches on the rim, which keep the upper partials ringing under the stick.";
    Human "human" "Human Hand" "Rub" linear(0.0, 200.0, "%"), 100.0,
        "How much a rub's speed and force wander, and how far repeated strikes differ in place, height and speed.";
    Octave "octave" "Octave" "Rub" curved(0.0, 100.0, 400.0, "%"), 100.0,
        "The octave that a loud bowl sounds above its note, struck or rubbed. It dies twice as fast as the note.";
    Variety "variety" "Variety" "Body" PERCENT, 60.0,
        "Makes each key its own bowl in size, beats, upper partials, decays and rim. Middle C stays the body itself.";
    Spread "spread" "Spread" "Space" PERCENT, 25.0,
        "Places low keys to the left and high keys to the right.";
    Room "room" "Room" "Space" PERCENT, 10.0,
        "How much of a room is heard. At 0 it costs nothing.";
    RoomSize "room_size" "Room Size" "Space" curved(3.0, 8.0, 20.0, "m"), 5.0,
        "The room's width. A larger one rings for longer.";
    Diffusion "diffusion" "Mic Diffusion" "Space" PERCENT, 0.0,
        "How much of each partial's level comes from all round the body, and not from one direction.";
    LevelMatch "level_match" "Level Match" "Output" PERCENT, 100.0,
        "Makes any body as loud as Bowl 2, struck and rubbed.";
    KeyNote "key_note" "Key Note" "Body" Choice(&["sung mode", "strike note"]), 0.0,
        "What chromatic keys tune: the partial that sings, or a bell's strike note, an octave under its nominal.";
    Mode "mode" "Mode" "Touch" Choice(&["poly", "mono", "legato"]), 0.0,
        "A bowl for each key, or one bowl that the keys retune. Legato glides only between joined notes.";
    Glide "glide" "Glide" "Touch" curved(0.01, 0.15, 3.0, "s"), 0.05,
        "The time from one pitch to the next in mono and legato, and under the portamento pedal.";
    Even "even" "Even Playing" "Touch" Switch, 1.0,
        "Keeps repeated strikes level, lets short rubbed notes speak, and keeps headroom for many bowls.";
    Breath "breath" "Breath Dynamics" "Controllers" PERCENT, 0.0,
        "How much breath or pressure moves the stick in place of key velocity, from silence to full Speed.";
    SoftPedal "soft_pedal" "Soft Pedal" "Controllers" Choice(&["soft", "hand"]), 0.0,
        "Whether the soft pedal plays more softly, or lays the damping hand on the bowls.";
    SlideRest "slide_rest" "Slide Start" "Controllers" Choice(&["either", "middle"]), 0.0,
        "Where your controller's slide starts a note: always in the middle, or either there or at the bottom. The speed changes as it moves from there.";
    MtsEsp "mts_esp" "MTS-ESP" "Tuning" Switch, 1.0,
        "Follows the tuning of an MTS-ESP master, when there is one.";
    Headroom "headroom" "Headroom" "Touch" Choice(&["voices", "level", "off"]), 0.0,
        "How Even Playing makes room for many bowls: by their number, which keeps your dynamics, or by their level, which flattens them.";
    Sustain "sustain" "Sustain Pedal" "Controllers" Choice(&["piano", "switch"]), 0.0,
        "As on a piano, the pedal lifts Release Damping from every ring by its depth. As a switch it only holds the keys that were down.";
    ReleaseVelocity "release_velocity" "Release Velocity" "Touch" PERCENT, 50.0,
        "How much a quickly lifted key hastens Release Damping, and a slow one delays it.";
    VelocityCurve "velocity_curve" "Velocity Curve" "MIDI" linear(-100.0, 100.0, "%"), 0.0,
        "Suits the keys to your touch: above 0, soft playing comes out louder. Presets leave it alone.";
    Air "air" "Air" "Body" PERCENT, 50.0,
        "The top octaves: the tick of a strike, the scrape of a rub and the clang of a bell. At 100 it is as a close microphone hears them.";
    StickMatch "stick_match" "Stick Match" "Stick" PERCENT, 100.0,
        "Suits the stick to the body, so that a bright bowl is not shrill and one with a fast beat does not rattle.";
    Player "player" "Player" "Player" Switch, 0.0,
        "A second pair of hands, which strikes and rubs the keys that you hold, or the preset's own.";
    Follow "player_follows" "Player Follows" "Player" Choice(&["held", "latched", "list"]), 0.0,
        "Which keys the Player takes: those that you hold, the last chord that you played, or only its own list.";
    Pace "pace" "Pace" "Player" curved(0.1, 12.0, 240.0, "/min"), 10.0,
        "About how many strikes and rubs the Player makes in a minute.";
    PaceSync "pace_sync" "Pace Sync" "Player" Choice(&["off", "8/1", "4/1", "2/1", "1/1", "1/2", "1/4", "1/8", "1/16"]), 0.0,
        "Puts the Player's gestures on this note value of the host's tempo, in place of Pace.";
    Rubs "rubs" "Rubs" "Player" PERCENT, 40.0,
        "The share of the Player's gestures that are rubs. The rest are strikes.";
    Intensity "intensity" "Intensity" "Player" PERCENT, 50.0,
        "How hard the Player strikes, how far its rubs swell, and how much it lets ring at once.";
    Seed "seed" "Seed" "Player" Whole { min: 0, max: 999, unit: "" }, 1.0,
        "Each number is another performance, and always the same one.";
    Mallet "mallet" "Mallet" "Stick" Choice(&["stick", "wood", "rubber", "suede", "felt", "metal"]), 0.0,
        "What strikes: the stick that rubs, or a mallet of its own. Hardness, Weight and Cushion scale either.";
    Envelope "envelope" "Envelope" "Motion" Choice(&["off", "once", "loop"]), 0.0,
        "Each note plays the gesture that is drawn in the Envelope tab, from its own start and for as long as it is held.";
    EnvelopeTime "envelope_time" "Envelope Time" "Motion" curved(0.05, 1.0, 20.0, "x"), 1.0,
        "Stretches the envelope: at 2 it takes twice as long.";
    EnvelopeSync "envelope_sync" "Envelope Sync" "Motion" Choice(&["off", "16/1", "8/1", "4/1", "2/1", "1/1", "1/2", "1/4", "1/8", "1/16"]), 0.0,
        "Fits the whole envelope to this length at the host's tempo, in place of Envelope Time. From 1/1 up it counts bars.";
    Roll "roll" "Roll" "Motion" linear(0.0, 20.0, "/s"), 0.0,
        "Strokes a second with which two mallets roll on a bowl while its key is held, in place of a rub.";
    Swirl "swirl" "Swirl" "Motion" PERCENT, 0.0,
        "How much the water is kept sloshing, which makes each partial waver.";
    Keyswitches "keyswitches" "Keyswitches" "MIDI" KeyOrOff { highest: 120 }, 12.0,
        "The lowest of eight silent keys that choose how the next notes are played. Presets leave it alone.";
    Wheel "wheel" "Mod Wheel" "Controllers" Choice(&["dynamics", "speed"]), 0.0,
        "Whether the mod wheel plays rubs and rolls from pianissimo to fortissimo, or only adds Wheel Speed.";
}

impl Param {
    pub(crate) const COUNT: usize = Self::ALL.len();

    /// The parameters that CLAP hosts can modulate for each note.
    pub(crate) const POLYPHONIC: [Self; 6] =
        [Self::Force, Self::Speed, Self::StrikeVelocity, Self::Roughness, Self::Hand, Self::Fine];

    /// The switches that make sound with no key down.
    pub(crate) const SELF_PLAYING: [Self; 3] = [Self::Drone, Self::Trigger, Self::Player];

    /// Its place in [`Param::POLYPHONIC`].
    #[inline(always)]
    pub(crate) fn polyphonic_slot(self) -> Option<usize> {
        Self::POLYPHONIC.iter().position(|&other| other == self)
    }

    pub(crate) fn spec(self) -> &'static Spec {
        &SPECS[self as usize]
    }

    /// Finds a parameter by its id or its name. Each name that has been changed matches its id.
    pub(crate) fn named(name: &str) -> Result<Self> {
        let is_alike =
            |spec: &Spec| files::same_name(spec.id, name) || files::same_name(spec.name, name);
        // A set list names ten thousand, nearly always exactly.
        let found = SPECS
            .iter()
            .position(|spec| spec.id == name)
            .or_else(|| SPECS.iter().position(is_alike));
        found
            .map(|index| Self::ALL[index])
            .ok_or_else(|| files::unknown("parameter", name, SPECS.iter().map(|spec| spec.id)))
    }

    /// Reads a value as a person would type it.
    pub(crate) fn parse(self, text: &str) -> Result<f32> {
        let Spec { id, range, .. } = self.spec();
        range.parse(text).ok_or_else(|| {
            files::Error::new(format!("`{id}` takes {range}, not `{}`", files::excerpt(text)))
        })
    }

    /// The nearest value that the parameter can take. Not-a-number gives the default.
    pub(crate) fn clamp(self, value: f32) -> f32 {
        if value.is_nan() { self.spec().default } else { self.spec().range.clamp(value) }
    }

    /// Whether two values are the same but for a host's rounding.
    pub(crate) fn is_near(self, first: f32, second: f32) -> bool {
        let (min, max) = self.spec().range.bounds();
        (first - second).abs() < 1e-5 * (max - min)
    }

    /// Whether it is part of a sound. The rest belong to the musician's set-up, and presets leave them alone.
    pub(crate) fn in_presets(self) -> bool {
        self != Self::Trigger && !matches!(self.spec().group, "Tuning" | "MIDI")
    }

    /// The parameters that are [in presets](Self::in_presets).
    pub(crate) fn in_sound() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|param| param.in_presets())
    }

    pub(crate) fn is_continuous(self) -> bool {
        matches!(self.spec().range, Number { .. })
    }
}
