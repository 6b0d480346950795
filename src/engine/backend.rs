//! Switches a bowl between the modal and waveguide engines. Nothing else chooses between them.

use fearless_simd::dispatch;

use super::air::Air;
use super::contact::Contact;
use super::modal::{self, RubbedBowl};
use super::modes::{BlocksDirty, Modes};
use super::resonator::Resonator;
use super::scaling::{BandChanges, Scaling};
use super::waveguide::{GuidedBowl, Waveguides};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Engine {
    Modal,
    Waveguide,
}

impl Engine {
    /// Whether the wall's radial motion acts back on the stick. If not, the stick cannot be thrown
    /// off, and rubbing inside the rim is the same as rubbing outside.
    pub fn has_radial_coupling(self) -> bool {
        self == Self::Modal
    }
}

/// Which audio-rate loop must step a bowl, with the state that the loop needs.
pub(super) enum Job<'a> {
    Ringing(&'a mut Modes),
    Rubbed(RubbedBowl<'a>),
    Waveguides(GuidedBowl<'a>),
}

/// The engine in use. The waveguides always exist, since the audio thread cannot allocate them.
#[derive(Debug, Clone)]
pub(super) struct Backend {
    engine: Engine,
    waveguides: Waveguides,
}

impl Backend {
    pub fn new(rate: f32) -> Self {
        Self { engine: Engine::Modal, waveguides: Waveguides::new(rate) }
    }

    /// Readies the memory that `engine` will need. Returns whether it needs any.
    pub fn prepare_for(&mut self, engine: Engine) -> bool {
        (engine == Engine::Waveguide).then(|| self.waveguides.prepare()).is_some()
    }

    pub fn start(&mut self, resonator: &Resonator, engine: Engine) {
        self.engine = engine;
        match engine {
            Engine::Modal => {}
            Engine::Waveguide => self.waveguides.start(resonator),
        }
    }

    #[inline]
    pub fn job<'a>(
        &'a mut self,
        modes: &'a mut Modes,
        contact: &'a mut Contact,
        air: &'a mut Air,
    ) -> Job<'a> {
        match self.engine {
            Engine::Waveguide => {
                Job::Waveguides(GuidedBowl { guides: &mut self.waveguides, modes, contact, air })
            }
            Engine::Modal if contact.is_touching() => {
                Job::Rubbed(RubbedBowl { modes, contact, air })
            }
            Engine::Modal => Job::Ringing(modes),
        }
    }

    pub fn has_radial_coupling(&self) -> bool {
        self.engine.has_radial_coupling()
    }

    /// Whether [`Self::admittance`] stays as it is while the stick travels.
    pub fn has_steady_admittance(&self) -> bool {
        self.engine == Engine::Modal
    }

    /// `scaling` without the fields that this engine ignores, so that changing those costs no
    /// retune.
    pub fn relevant_scaling(&self, scaling: Scaling) -> Scaling {
        match self.engine {
            Engine::Modal => Scaling { hold: 0.0, ..scaling },
            Engine::Waveguide => scaling,
        }
    }

    pub fn tune(
        &mut self,
        modes: &mut Modes,
        resonator: &Resonator,
        scaling: &Scaling,
        period: f32,
    ) -> BandChanges {
        let blocks = modes.blocks.edit(BlocksDirty::Tuning);
        dispatch!(modes.cpu.0, simd => scaling.apply(
            simd,
            resonator,
            period,
            blocks,
            #[inline(always)]
            |index, block, turns, decays| match self.engine {
                Engine::Modal => modal::tune(block, turns, decays),
                Engine::Waveguide => self.waveguides.tune(index, turns, decays),
            },
        ))
    }

    /// The angle in turns by which the mode pattern has rotated with the stick. `None` for the
    /// modal engine, whose pattern is fixed to the body.
    pub fn rotation(&self) -> Option<f64> {
        match self.engine {
            Engine::Modal => None,
            Engine::Waveguide => Some(self.waveguides.rotation),
        }
    }

    pub fn rotate(&mut self, turns: f64) {
        match self.engine {
            Engine::Modal => {}
            Engine::Waveguide => self.waveguides.rotate(turns),
        }
    }

    /// The tangential mobility at the contact. `modal` is its value for the modal engine.
    pub fn admittance(&self, modes: &Modes, modal: f32) -> f32 {
        match self.engine {
            Engine::Modal => modal,
            Engine::Waveguide => {
                dispatch!(modes.cpu.0, simd => self.waveguides.admittance(simd, &modes.blocks))
            }
        }
    }

    /// Makes a strike's recorded residual enter at the contact point. Only waveguides take one.
    pub fn couple_residual(&mut self, resonator: &Resonator, modes: &Modes) {
        match self.engine {
            Engine::Modal => {}
            Engine::Waveguide => self.waveguides.couple_residual(resonator, &modes.blocks),
        }
    }

    pub fn feed(&mut self, samples: impl Iterator<Item = f32>) {
        match self.engine {
            Engine::Modal => {}
            Engine::Waveguide => self.waveguides.feed(samples),
        }
    }
}
