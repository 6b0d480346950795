//! What a voice asks of its stick.

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::instrument) struct Intent {
    /// In newtons; 0 with no key down.
    pub force: f32,
    /// In metres per second.
    pub speed: f32,
    /// Where the stick should land, in turns.
    pub angle: f32,
    /// From 0 to 1.
    pub roughness: f32,
    /// The damping hand, from 0 to 1.
    pub hand: f32,
    /// The factor on the body's frequencies.
    pub pitch: f32,
    /// Whether the pitch has so far to go that the stick must be off the rim meanwhile.
    pub leaping: bool,
    /// Whether the speed must be kept exactly, whatever the hand would do.
    pub exact: bool,
    /// The time that a swell takes, in seconds.
    pub swell: f32,
    /// Whether the level must follow the speed closely, down as well as up.
    pub is_blown: bool,
    /// The same for the mod wheel, which takes the upper partials down with the note.
    pub follows_wheel: bool,
    /// Whether the level must keep up with a speed that rises steadily, which friction alone would lag behind.
    pub is_led: bool,
    /// Multiplies the rim's length.
    pub size: f32,
    /// Shortens or lengthens the stick's lap besides, which changes how fast the tone beats and nothing else.
    pub lap_share: f32,
    /// The seeds of this bowl's uneven rim, and of this note's Human Hand.
    pub rim_seed: u8,
    pub hand_seed: u32,
}

impl Intent {
    /// The length of the stick's lap, over that of the body's own rim.
    #[inline]
    pub fn lap_scale(&self) -> f32 {
        self.size * self.lap_share
    }
}
