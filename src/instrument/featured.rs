//! The factory presets that the browser opens on.

use super::patch::Patch;

/// `tests/product/sound/presets.rs` holds each of them apart from every other.
const FEATURED: [&str; 30] = [
    "Init",
    "Bouncing Mallet",
    "Bowed Bowl",
    "Breath Flute",
    "Brimming Bowl",
    "Church Bell",
    "Crystal Bowl",
    "Dark Halo",
    "Fall",
    "Felt Mallet",
    "Gathered Bowls Struck",
    "Glass Choir",
    "Glass Harmonica",
    "Glass Marimba",
    "Gravel",
    "Handbell",
    "Insects",
    "MPE Growl",
    "MPE Lead",
    "Pulse",
    "Riser",
    "Rubber Keys",
    "Shimmer Gong",
    "Slow Tide",
    "Soft Roll",
    "Sound Bath",
    "Swirling Water",
    "Westerkerk Carillon",
    "Wind Bells",
    "Wine Glasses",
];

impl Patch {
    /// Whether it has the name of a featured factory preset.
    pub(crate) fn is_featured(&self) -> bool {
        FEATURED.contains(&&*self.name)
    }
}
