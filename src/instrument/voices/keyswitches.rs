//! The articulation that the keyswitches have chosen for new notes.

use crate::instrument::parameters::Articulation;

/// What has happened so far among the events of one sample.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Order {
    #[default]
    NoSwitch,
    /// There has been one switch, and no note since.
    SwitchLast,
    /// The events say by their order which switch each note has.
    Explicit,
}

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::instrument) struct Keyswitches {
    chosen: Articulation,
    order: Order,
}

impl Keyswitches {
    pub fn chosen(&self) -> Articulation {
        self.chosen
    }

    pub fn choose(&mut self, articulation: Articulation) {
        self.chosen = articulation;
        self.order =
            if self.order == Order::NoSwitch { Order::SwitchLast } else { Order::Explicit };
    }

    /// The articulation of a note that begins now.
    pub(super) fn begin_note(&mut self) -> Articulation {
        if self.order == Order::SwitchLast {
            self.order = Order::Explicit;
        }
        self.chosen
    }

    /// Ends a sample's events. A switch that is written on the same beat as its notes may arrive after them, and
    /// then this returns the articulation that they should have had.
    pub(super) fn finish_events(&mut self) -> Option<Articulation> {
        (std::mem::take(&mut self.order) == Order::SwitchLast).then_some(self.chosen)
    }
}
