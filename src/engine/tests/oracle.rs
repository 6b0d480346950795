//! The model written as plainly as possible, in `f64`, sharing no code with the kernel.

use std::f64::consts::TAU;

use crate::body::Body;
use crate::engine::Simulation;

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

impl Oracle {
    /// Radial (outwards) and tangential shape at `theta`: Inácio eq. 5 and 6.
    fn shape(&self, theta: f64) -> (f64, f64) {
        let (sin, cos) = (self.order * theta).sin_cos();
        if self.is_b { (sin, cos / self.order) } else { (cos, -sin / self.order) }
    }

    /// The radial velocity at angle 0 after each of `samples`.
    pub fn play(body: &Body, run: &Simulation, samples: usize) -> Vec<f64> {
        let mut modes = Vec::new();
        for mode in &body.modes {
            for (frequency, is_b) in mode.frequency.into_iter().zip([false, true]) {
                let (order, omega) = (mode.order.into(), TAU * frequency);
                modes.push(Self {
                    order,
                    is_b,
                    omega,
                    zeta: mode.damping,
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
        let mut heard = Vec::new();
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
            y_dot -= h * force / mass;
            let pressing = (k * (rim - y) + c * (rim_dot - y_dot)) / (1.0 + c * y_r);
            let normal = if rim > y { pressing.max(0.0) } else { 0.0 };
            let friction = if (slip / y_t).abs() <= mu_s * normal {
                -slip / y_t
            } else {
                -slip.signum() * normal * (mu_d + (mu_s - mu_d) * (-fall * slip.abs()).exp())
            };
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
            heard.push(modes.iter().map(|mode| mode.shape(0.0).0 * mode.v).sum());
        }
        heard
    }
}
