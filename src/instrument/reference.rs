//! Inácio's Bowl 2, on which the playing aids were fitted. Each aid is scaled to another body or key
//! by the ratio of its sung pair to this one.

/// The figures of a bowl's sung pair.
pub(super) struct Reference {
    /// In hertz.
    pub frequency: f32,
    /// The modal mass, in kilograms.
    pub mass: f64,
    /// The frequency of the next pair over this one's.
    pub next_ratio: f64,
    /// The radians a second at which Init's stick must turn its vibration pattern, split included.
    pub pattern_speed: f32,
}

pub(super) const BOWL_2: Reference =
    Reference { frequency: 311.15, mass: 0.2815, next_ratio: 2.6625, pattern_speed: 24.0 };
