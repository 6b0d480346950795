//! Reads one pair of modes: its motion, its nodes, and the force that would drive it.

use std::f32::consts::TAU;

use super::{Block, Modes};
use crate::body::Mode;
use crate::engine::lanes::LANES;

impl Modes {
    /// The block that holds `pair`, and the lanes of its A and B.
    pub fn pair(&self, pair: usize) -> (&Block, [usize; 2]) {
        let lane = 2 * pair % LANES;
        (&self.blocks[2 * pair / LANES], [lane, lane + 1])
    }

    /// Velocity and ω displacement of a pair's A, then of its B, in metres per second.
    pub fn pair_motion(&self, pair: usize) -> [[f32; 2]; 2] {
        let (block, lanes) = self.pair(pair);
        lanes.map(|lane| block.motion_of(lane).map(|state| state * block.scale.0[lane]))
    }

    /// The angle in turns of the radial node of `pair` that is closest to `near`. `mode` is that pair
    /// in the body, and the mode pattern is rotated by `rotation` turns.
    pub fn nearest_node(&self, pair: usize, mode: &Mode, rotation: f32, near: f32) -> f32 {
        let order = mode.order.max(1) as f32;
        let [a, b] = self.pair_motion(pair);
        let dot = |a: [f32; 2], b: [f32; 2]| a[0] * b[0] + a[1] * b[1];
        let antinode = 0.5 * (2.0 * dot(a, b)).atan2(dot(a, a) - dot(b, b));
        let from = mode.angle as f32 / 360.0 + rotation;
        let (node, spacing) = ((antinode / TAU + 0.25) / order + from, 0.5 / order);
        // A strike on a pair with no split leaves `near` midway, and rounding must not pick the side.
        let away = (near - node) / spacing;
        node + spacing * (away + 3e-6f32.copysign(away)).round()
    }

    /// The radial and tangential force for `Bowl::push`, as phasors in newtons, for a sample `period`
    /// in seconds. `None` if the pair is out of band or has no tangential motion at the stick.
    pub fn push_phasors(
        &self,
        pair: usize,
        growth: f32,
        calming: f32,
        period: f32,
    ) -> Option<[[f32; 2]; 2]> {
        let (block, [a, b]) = self.pair(pair);
        let motion = [block.motion_of(a), block.motion_of(b)];
        let project = |shape: &[f32; LANES]| {
            let phasor = [0, 1].map(|part| shape[a] * motion[0][part] + shape[b] * motion[1][part]);
            (phasor, shape[a] * shape[a] + shape[b] * shape[b])
        };
        let (along, along_weight) = project(&block.tangential.0);
        let (across, across_weight) = project(&block.radial.0);
        if block.band.0[a] < 0.5 || along_weight < 1e-20 {
            return None;
        }
        let size = (along[0] * along[0] + along[1] * along[1]).sqrt();
        let phase = if size > 1e-12 { along.map(|part| part / size) } else { [1.0, 0.0] };
        let drive = 2.0 * growth * period / (block.scale.0[a] * along_weight.sqrt());
        let brake = -2.0 * calming * period / across_weight.max(1e-4 * along_weight);
        Some([across.map(|part| part * brake), phase.map(|part| part * drive)])
    }
}
