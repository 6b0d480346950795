//! The model written as plainly as possible, in `f64`, sharing no code with the kernel.

use std::f64::consts::TAU;

use crate::body::Body;
use crate::engine::contact::FINE_PER_COARSE;
use crate::engine::{Simulation, Surface};

/// One mode. `x` is ω times displacement.
pub(super) struct Oracle {
    order: f64,
    is_b: bool,
    omega: f64,
    zeta: f64,
    mass: f64,
    x: f64,
    v: f64,
}

/// The rim's height towards the wall and its change of grip, `turns` round. Each is gradient noise
/// in two layers, whose slopes come from a hash of the cell's number.
fn unevenness(surface: &Surface, turns: f64) -> [f64; 2] {
    let mut sums = [0.0; 2];
    for (salt, cells, share) in [(0, FINE_PER_COARSE, surface.fineness), (1 << 28, 1.0, 1.0)] {
        let cells = cells * f64::from(surface.cells.max(16));
        let (cell, within) = ((turns * cells) as u32, (turns * cells).fract());
        let slope = |cell: u32, shift: u32| {
            let number =
                0x4b00_0000 + salt + 16_411 * u32::from(surface.seed) + cell % cells as u32;
            let mixed = number.wrapping_mul(0x9e37_79b1);
            (f64::from((mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> shift & 0xfff) - 2047.5)
                / 1024.0
        };
        let eased = within * within * (3.0 - 2.0 * within);
        for (sum, shift) in sums.iter_mut().zip([20, 8]) {
            let value = (1.0 - eased) * slope(cell, shift) * within
                + eased * slope(cell + 1, shift) * (within - 1.0);
            *sum += f64::from(share) * value;
        }
    }
    [sums[0] * f64::from(surface.height), sums[1] * f64::from(surface.patchiness)]
}

impl Oracle {
    /// Radial (outwards) and tangential shape at `theta`: Inácio eq. 5 and 6.
    fn shape(&self, theta: f64) -> (f64, f64) {
        let (sin, cos) = (self.order * theta).sin_cos();
        if self.is_b { (sin, cos / self.order) } else { (cos, -sin / self.order) }
    }

    /// The radial velocity at angle 0 after each of `samples`, with `octave` s/m of each mode's octave.
    pub fn play(
        body: &Body,
        run: &Simulation,
        surface: &Surface,
        octave: f64,
        samples: usize,
    ) -> Vec<f64> {
        let mut modes = Vec::new();
        for mode in &body.modes {
            for (frequency, is_b) in mode.frequency.into_iter().zip([false, true]) {
                let (order, omega) = (mode.order.into(), TAU * frequency);
                modes.push(Self {
                    order,
                    is_b,
                    omega,
                    zeta: mode.mean_damping(),
                    mass: mode.mass,
                    x: 0.0,
                    v: 0.0,
                });
            }
        }
        let stick = run.stick;
        let [h, force, speed, mass, k, c, mu_s, mu_d, fall] = [
            run.rate.recip(),
            run.force,
            run.speed,
            stick.mass,
            stick.stiffness,
            stick.damping,
            stick.mu_static,
            stick.mu_dynamic,
            stick.fall,
        ]
        .map(f64::from);
        // The stick's radial position and velocity, outwards.
        let (mut y, mut y_dot) = (0.0, -f64::from(run.strike));
        let (give, drag) = (f64::from(stick.give), f64::from(stick.drag));
        let (mut friction, mut heard) = (0.0, Vec::new());
        for n in 0..samples {
            let theta = n as f64 * h * speed / (0.5 * body.diameter);
            let (mut rim, mut rim_dot, mut slip, mut y_r, mut y_t) =
                (0.0, 0.0, -speed, h / mass, 0.0);
            for mode in &modes {
                let (r, t) = mode.shape(theta);
                rim += r * mode.x / mode.omega;
                rim_dot += r * mode.v;
                slip += t * mode.v;
                y_r += h * r * r / mode.mass;
                y_t += h * t * t / mode.mass;
            }
            let [height, patch] = unevenness(surface, (theta / TAU).rem_euclid(1.0));
            rim -= height * force / k;
            y_dot = y_dot / (1.0 + drag * h) - h * force / mass;
            let (k, c) = stick.tip.map_or((k, c), |tip| {
                let [power, loss, firm] = [tip.power, tip.loss, tip.firm].map(f64::from);
                let (depth, firm_depth) = ((rim - y).max(0.0), firm * (mass / k).sqrt());
                let k = k * 0.5 * (power + 1.0) * (depth / firm_depth).powf(power - 1.0);
                (k, k * (depth * loss).max(0.1 * h))
            });
            let pressing = (k * (rim - y) + c * (rim_dot - y_dot)) / (1.0 + c * y_r);
            let normal = if rim > y { pressing.max(0.0) } else { 0.0 };
            let mu = mu_d + (mu_s - mu_d) * (-fall * slip.abs()).exp();
            // The spring along the rim stretches by what is left of the sliding once its force has acted.
            let holding = (give * friction - h * slip) / (give + h * y_t);
            let limit = if give > 0.0 { mu } else { mu_s };
            let load = normal * (1.0 + patch);
            friction =
                if holding.abs() <= limit * load { holding } else { holding.signum() * mu * load };
            y_dot += h * normal / mass;
            y += h * y_dot;
            for mode in &mut modes {
                let (r, t) = mode.shape(theta);
                let v = mode.v + h * (t * friction - r * normal) / mode.mass;
                let (left, (sin, cos)) =
                    ((-mode.zeta * mode.omega * h).exp(), (mode.omega * h).sin_cos());
                (mode.x, mode.v) =
                    (left * (mode.x * cos + v * sin), left * (v * cos - mode.x * sin));
            }
            heard.push(
                modes.iter().map(|mode| (mode.shape(0.0).0 + octave * mode.x) * mode.v).sum(),
            );
        }
        heard
    }
}
