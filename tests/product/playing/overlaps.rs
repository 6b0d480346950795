//! Whatever notes, pedals and modes overlap, exactly the right bowls are being rubbed.

use crate::support::daw::Daw;
use crate::support::measure::{Noise, below, hertz};

/// No key's partials lie near another's pitch.
const KEYS: [u8; 3] = [60, 65, 70];

/// What MIDI says of one key on one channel.
#[derive(Clone, Copy, Default)]
struct Key {
    /// Note-ons that have had no note-off.
    down: u32,
    /// Counts up with each note-on.
    played: u32,
    is_sustained: bool,
    is_caught: bool,
}

#[derive(Default)]
struct Channel {
    keys: [Key; 3],
    sustain: bool,
    sostenuto: bool,
}

impl Channel {
    /// Makes a random move at time `now`, and returns its message for channel 1.
    fn act(&mut self, noise: &mut Noise, now: u32) -> [u8; 3] {
        let index = (noise.unit() * 3.0) as usize;
        let key = &mut self.keys[index];
        match (noise.unit() * 12.0) as u32 {
            0..4 => {
                *key = Key { down: key.down + 1, played: now, is_sustained: false, ..*key };
                [0x90, KEYS[index], 60 + (noise.unit() * 60.0) as u8]
            }
            4..9 => {
                key.is_sustained |= key.down == 1 && self.sustain;
                key.down = key.down.saturating_sub(1);
                [0x80, KEYS[index], 0]
            }
            9 => {
                self.sustain ^= true;
                self.keys.iter_mut().for_each(|key| key.is_sustained = false);
                [0xb0, 64, 127 * u8::from(self.sustain)]
            }
            10 => {
                self.sostenuto ^= true;
                self.keys.iter_mut().for_each(|key| key.is_caught = self.sostenuto && key.down > 0);
                [0xb0, 66, 127 * u8::from(self.sostenuto)]
            }
            _ => {
                for key in &mut self.keys {
                    key.is_sustained |= std::mem::take(&mut key.down) > 0 && self.sustain;
                }
                [0xb0, 123, 0]
            }
        }
    }

    /// Whether the key at `index` must sound, must not, or may.
    fn sounds(&self, index: usize, is_poly: bool, is_piano: bool) -> Option<bool> {
        let key = self.keys[index];
        let is_held = key.down > 0 || key.is_sustained || key.is_caught;
        let newest = self.keys.iter().filter(|key| key.down > 0).map(|key| key.played).max();
        match newest {
            // A piano's pedal may have caught what was left of the ring.
            _ if is_piano && self.sustain && !is_held => None,
            _ if is_poly || !is_held => Some(is_held),
            Some(newest) => Some(key.played == newest),
            None => None,
        }
    }
}

#[test]
fn no_note_is_cut_short_and_none_is_left_rubbing() {
    for seed in 0..36 {
        let mode = ["poly", "poly", "mono", "legato"][seed % 4];
        let (gesture, even) = (["rub", "both"][seed / 4 % 2], ["on", "off", "on"][seed % 3]);
        let pedal = ["piano", "switch"][seed / 8 % 2];
        let settings =
            format!("Mode={mode}; Gesture={gesture}; Even Playing={even}; Sustain Pedal={pedal}");
        let mut daw =
            Daw::new(&format!("{settings}; Release Damping=100; Room=0; Octave=0; Swell=0.1"));
        let (mut noise, mut channels) = (Noise(seed as u64 + 1), <[Channel; 2]>::default());
        // Each channel has a side to itself.
        daw.midi([0xb0, 10, 0]).midi([0xb1, 10, 127]);
        for now in 1..=120 {
            let channel = usize::from(noise.unit() < 0.5);
            let [status, first, second] = channels[channel].act(&mut noise, now);
            daw.midi([status | channel as u8, first, second]);
            if noise.unit() < 0.6 {
                daw.wait(0.001 + 0.05 * noise.unit());
            }
            if now % 10 > 0 {
                continue;
            }
            let sound = daw.wait(0.4).run(0.4);
            for (side, channel) in channels.iter().enumerate() {
                for (index, key) in KEYS.into_iter().enumerate() {
                    let level = sound.side(side).level_at(hertz(key.into()));
                    assert!(
                        channel
                            .sounds(index, mode == "poly", pedal == "piano")
                            .is_none_or(|sounds| sounds == (level > -50.0)),
                        "seed {seed}, {settings}, step {now}: key {key} of channel {side} is at {level} dB"
                    );
                }
            }
        }
        for (status, channel) in (0..).zip(channels) {
            for (key, state) in KEYS.into_iter().zip(channel.keys) {
                (0..state.down).for_each(|_| _ = daw.midi([0x80 | status, key, 0]));
            }
            daw.midi([0xb0 | status, 64, 0]).midi([0xb0 | status, 66, 0]);
        }
        below(&settings, daw.wait(1.0).run(0.1).peak(), -200.0);
    }
}
