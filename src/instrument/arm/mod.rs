//! The player's arm: what the stick does, and when.
//!
//! The playing aids, each with its reason. λ is the factor on the body's frequencies.
//!
//! - Radius and modal masses stay as measured: every key has the same level, beat rate and edge of
//!   chatter.
//! - Above λ = 1, each split keeps its width in hertz: a wider one throws the stick off.
//! - The stick's stiffness goes as λ² and its damping as λ: every key has the same timbre.
//! - Below λ = 1 a rubbing stick gets heavier, as 1/λ², in place of softer; with chromatic keys, also
//!   on a body lower or heavier than Bowl 2: a light one pulls the pitch as it turns the pattern.
//! - A body whose lowest pair weighs over 1 kg is played as if it weighed 1 kg: a bell needs a clapper
//!   to match.
//! - For Sung Partial j, the force is (j/2)² times Force and the pairs below are muted: higher orders
//!   move less along the rim.
//! - Swell pushes the sung pair in a closed loop, and caps its loss while rubbing: see Playing.
//! - A rubbing stick is coupled less to modes whose level is over four times the sung one's: a point
//!   contact would make them screech.
//! - A light body played low is gripped less, in proportion: friction would drag its pitch flat.
//! - A stick that gives is sized to the sung pair's mass, pitch and turning, and its spring to the
//!   force and speed: every body and key has pulses as deep, and stays in tune.
//! - It gives less as Force falls short of what the speed needs: a light, fast stick must still knock
//!   and chatter.
//! - On a slow or low rub it presses and grips less, and draws A and B together: it would bend the wall
//!   further than the tone does, and dwell on A or on B.
//! - With Swell on, upper pairs that near the sung one's level are damped: strong friction would make
//!   (3,0) take over.
//! - The unevenness is finer on higher keys, and lower where upper pairs radiate well or are light: the
//!   upper partials are as loud everywhere.
//! - Level Match turns a body up or down by its sung pair's level, and scales each strike by a trial
//!   strike beside Bowl 2's: any body peaks between -22 and -8 dBFS on key 60.
//! - With Stick Match, a strike drives no mode of a designed bowl or glass over three times as loudly
//!   as its lowest, and the high modes of a low body less: a point contact would be shrill.
//! - With Stick Match, a rubbed pair is drawn to within 2 Hz: a wider split, such as Bowl 3's, throws
//!   the stick off.
//! - With Stick Match, a glass's upper pairs are rubbed less on low keys, and a rub on an upper pair
//!   has less octave and a more uneven rim: they keep the traits of a rub.
//! - The rim is up to twice as uneven on high keys, and a rub damps a glass's upper pairs: the upper
//!   partials of a rub stay as loud as real ones, whatever their decay.
//! - Level Match takes out four fifths of the decibels that microphones nearer than 0.5 m add: they
//!   would add 20 dB.
//! - On chromatic keys a note starts as much higher as Water and Swirl lower it: it is in tune.
//! - A stick meets a ringing bowl at a node, and its touch fades in and out: it would otherwise knock.
//!
//! On a body with no shape, Strike Height uses Rayleigh's inextensional modes of a hemisphere.
//! Roughness is a fixed profile of 8192 bumps round the rim, the same on every lap.
//!
//! Three things make the mod wheel playable over its 30 dB. Below Speed the force falls as the speed
//! does, and above it the force grows as the cube, which widens the margin against chatter. The push
//! that Swell gives follows the wheel down as well as up, and upper partials that are left standing out
//! are damped. And the stick's lap shortens as the speed to the power 0.7, since at 0.01 m/s a whole
//! one would take most of a minute, and the beat would be heard as a fade.

mod accent;
pub(super) mod air;
mod assist;
mod blow;
mod fitted;
mod intent;
mod phrasing;
mod rim;
mod roll;
mod rub;
mod stroke;
mod swell;
mod tip;
mod wander;

pub(super) use blow::{Blow, Inaccuracy};
pub(super) use intent::Intent;
pub(super) use phrasing::Phrasing;
pub(crate) use phrasing::wheel_position;
pub(super) use roll::Roll;
pub(super) use rub::spare_force;
pub(super) use stroke::Stroke;
