//! The physical values of sticks, mallets, fingers and bows.

use super::tip::Tip;

/// The physical values of a stick (Inácio et al., eq. 11, 12 and 14).
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stick {
    /// m_p, in kilograms.
    pub mass: f32,
    /// K_c, in newtons per metre.
    pub stiffness: f32,
    /// C_c, in newton seconds per metre.
    pub damping: f32,
    /// The rate per second at which the player's hand damps the stick's bouncing.
    pub drag: f32,
    /// 1 / k_t: the tangential compliance, in metres per newton.
    pub give: f32,
    /// μ_s: the friction coefficient at rest.
    pub mu_static: f32,
    /// μ_∞: the friction coefficient at high sliding speed.
    pub mu_dynamic: f32,
    /// C: how fast friction falls with sliding speed, in seconds per metre.
    pub fall: f32,
    /// Whether friction falls as Serafin et al.'s eq. 3, with v₀ = 1 / C, and not exponentially.
    pub hyperbolic: bool,
    /// Whether it goes round the rim. A bow slides past one point instead.
    pub travels: bool,
    /// With a tip, `stiffness` is that of a firm stroke and the solver does not use `damping`.
    pub tip: Option<Tip>,
}

impl Stick {
    /// The paper's bare wooden puja.
    pub const WOOD: Self = Self {
        mass: 0.02,
        stiffness: 1e6,
        damping: 50.0,
        drag: 0.0,
        give: 0.0,
        mu_static: 0.4,
        mu_dynamic: 0.2,
        fall: 10.0,
        hyperbolic: false,
        travels: true,
        tip: None,
    };
    /// The paper's rubber-covered puja.
    pub const RUBBER: Self = Self { stiffness: 1e5, mu_static: 0.8, mu_dynamic: 0.4, ..Self::WOOD };
    // The rest are our estimates, placed round the paper's two.
    pub const SUEDE: Self = Self { stiffness: 3e5, mu_static: 0.6, mu_dynamic: 0.3, ..Self::WOOD };
    pub const FELT: Self = Self {
        mass: 0.03,
        stiffness: 4e4,
        damping: 20.0,
        mu_static: 0.5,
        mu_dynamic: 0.25,
        ..Self::WOOD
    };
    pub const METAL: Self =
        Self { stiffness: 1e7, mu_static: 0.35, mu_dynamic: 0.15, ..Self::WOOD };

    /// A wet fingertip.
    pub const FINGER: Self = Self {
        mass: 0.01,
        stiffness: 5e4,
        damping: 15.0,
        mu_static: 0.9,
        mu_dynamic: 0.3,
        ..Self::WOOD
    };
    /// Rosined violin hair.
    pub const BOW: Self = Self {
        mass: 0.03,
        stiffness: 1e5,
        damping: 20.0,
        mu_static: 0.8,
        mu_dynamic: 0.3,
        travels: false,
        ..Self::WOOD
    };

    /// The stick that makes the same sound, transposed, on a bowl `pitch` times as high, and that
    /// is then `size` times as heavy, stiff and damped.
    pub fn scaled(self, pitch: f32, size: f32) -> Self {
        Self {
            mass: self.mass * size,
            stiffness: self.stiffness * pitch * pitch * size,
            damping: self.damping * pitch * size,
            ..self
        }
    }

    /// This stick with `tip`, for a strike at `velocity` metres per second on a body whose pitch is `hertz`. It is
    /// made stiffer if it would stay on so long that it cancelled that pitch.
    pub fn with_tip(self, tip: Tip, velocity: f32, hertz: f32) -> Self {
        let excess =
            tip.contact_time(self.mass, self.stiffness, velocity) * hertz / tip.longest_contact();
        Self { stiffness: self.stiffness * excess.max(1.0).powi(2), tip: Some(tip), ..self }
    }

    /// Interpolates geometrically by `share` towards `other`. A value within 0.1 % snaps to its
    /// target.
    pub fn towards(&self, other: &Self, share: f32) -> Self {
        let move_to = |from: f32, to: f32| {
            if (to / from - 1.0).abs() < 1e-3 { to } else { from * (to / from).powf(share) }
        };
        Self {
            mass: move_to(self.mass, other.mass),
            stiffness: move_to(self.stiffness, other.stiffness),
            damping: move_to(self.damping, other.damping),
            mu_static: move_to(self.mu_static, other.mu_static),
            mu_dynamic: move_to(self.mu_dynamic, other.mu_dynamic),
            fall: move_to(self.fall, other.fall),
            ..*other
        }
    }
}
