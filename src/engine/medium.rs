//! What carries a bowl's vibration. This is the one place that chooses between the engines.

use fearless_simd::dispatch;

use super::contact::Contact;
use super::modal::{self, Parts};
use super::modes::{Block, Modes};
use super::resonator::Resonator;
use super::voicing::{Tuned, Voicing};
use super::waveguide::Waveguides;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Engine {
    Modal,
    Waveguide,
}

impl Engine {
    /// Whether the stick feels the wall move against it. If not, it cannot be thrown off, and one
    /// side of the rim is like the other.
    pub fn feels_the_wall(self) -> bool {
        self == Self::Modal
    }
}

/// A bowl as the loop that must step it.
pub(super) enum Work<'a> {
    Ringing(&'a mut Modes),
    Rubbed(Parts<'a>),
    Waveguides(&'a mut Waveguides, &'a mut [Block], &'a mut Contact),
}

/// The waveguides are kept ready, since the audio thread cannot build them.
#[derive(Debug, Clone)]
pub(super) struct Medium {
    engine: Engine,
    waveguides: Waveguides,
}

impl Medium {
    pub fn new(rate: f32) -> Self {
        Self { engine: Engine::Modal, waveguides: Waveguides::new(rate) }
    }

    pub fn start(&mut self, resonator: &Resonator, engine: Engine) {
        self.engine = engine;
        match engine {
            Engine::Modal => {}
            Engine::Waveguide => self.waveguides.start(resonator),
        }
    }

    #[inline]
    pub fn work<'a>(&'a mut self, modes: &'a mut Modes, contact: &'a mut Contact) -> Work<'a> {
        match self.engine {
            Engine::Waveguide => Work::Waveguides(&mut self.waveguides, modes.edit(), contact),
            Engine::Modal if contact.is_touching() => Work::Rubbed(Parts { modes, contact }),
            Engine::Modal => Work::Ringing(modes),
        }
    }

    pub fn feels_the_wall(&self) -> bool {
        self.engine.feels_the_wall()
    }

    /// As much of `voicing` as has a meaning here.
    pub fn heeds(&self, voicing: Voicing) -> Voicing {
        match self.engine {
            Engine::Modal => Voicing { hold: 0.0, ..voicing },
            Engine::Waveguide => voicing,
        }
    }

    pub fn tune(
        &mut self,
        modes: &mut Modes,
        resonator: &Resonator,
        voicing: &Voicing,
        period: f32,
    ) -> Tuned {
        dispatch!(modes.cpu.0, simd => voicing.apply(
                    simd,
                    resonator,
                    period,
        modes.retune(),
                    #[inline(always)]
                    |index, block, turns, decays| match self.engine {
                        Engine::Modal => modal::tune(block, turns, decays),
                        Engine::Waveguide => self.waveguides.tune(index, turns, decays),
                    },
                ))
    }

    /// How far the stick has carried the modes round the rim, in turns. `None` if it never does.
    pub fn turned(&self) -> Option<f64> {
        match self.engine {
            Engine::Modal => None,
            Engine::Waveguide => Some(self.waveguides.turned),
        }
    }

    pub fn carry(&mut self, turns: f64) {
        match self.engine {
            Engine::Modal => {}
            Engine::Waveguide => self.waveguides.turn(turns),
        }
    }

    /// The velocity that a newton along the rim gives it at once, where modes would give `modal`.
    pub fn admittance(&self, modes: &Modes, modal: f32) -> f32 {
        match self.engine {
            Engine::Modal => modal,
            Engine::Waveguide => self.waveguides.admittance(&modes.blocks),
        }
    }

    /// Has a residual enter where a strike has just been aimed, if one enters at all.
    pub fn aim_feed(&mut self, resonator: &Resonator, modes: &Modes) {
        match self.engine {
            Engine::Modal => {}
            Engine::Waveguide => self.waveguides.aim_feed(resonator, &modes.blocks),
        }
    }

    pub fn feed(&mut self, samples: impl Iterator<Item = f32>) {
        match self.engine {
            Engine::Modal => {}
            Engine::Waveguide => self.waveguides.feed(samples),
        }
    }
}
