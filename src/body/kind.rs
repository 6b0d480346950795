//! Telling what kind of thing a body is, where it has no shape to say so.

use super::set::BodySet;
use super::{Body, Kind};

impl Body {
    /// Whether the partials include a bell's prime, tierce and nominal.
    pub(crate) fn sounds_like_a_bell(&self) -> bool {
        let hum = self.modes[self.pair_of_order(2)].centre();
        [(2, 1.8..2.28), (3, 2.29..2.62), (4, 3.8..4.35)].into_iter().all(|(order, ratios)| {
            self.modes
                .iter()
                .any(|mode| mode.order == order && ratios.contains(&(mode.centre() / hum)))
        })
    }
}

impl BodySet {
    /// What those of its bodies are that have no shape: bells if most of them sound like bells, and glasses
    /// if its name says so, since partials do not tell a glass from a bowl.
    pub fn common_kind(&self) -> Option<Kind> {
        let members = Some(self.members()).filter(|members| members.len() > 1)?;
        if self.name().to_lowercase().contains("glass") {
            return Some(Kind::Glass);
        }
        let bells = members.iter().filter(|member| member.body.sounds_like_a_bell()).count();
        (2 * bells > members.len()).then_some(Kind::Bell)
    }
}
