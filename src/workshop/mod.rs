//! Making bodies, away from the audio thread.

mod audio;
pub(crate) mod capture;
pub(crate) mod decoding;
pub(crate) mod design;
mod least_squares;
pub(crate) mod response;
mod spectrogram;

pub(crate) use audio::Audio;
pub(crate) use spectrogram::Spectrogram;

pub(crate) type Complex = nalgebra::Complex<f64>;

/// The median of `values`, or 0 if there are none.
fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// `value` to this many significant digits, so that a body file stays readable.
fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
