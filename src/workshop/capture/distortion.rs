//! Removes harmonic and intermodulation distortion from a list of partials.

use super::orders;
use super::partial::Partial;

/// Drops the tones at a multiple, sum or difference of much louder ones, which come from
/// non-linearity in the body or the microphone. With `after_rub` their frequencies may be less
/// exact, and with `in_rub` they may be louder than their parents.
pub(super) fn drop_distortion_products(partials: &mut Vec<Partial>, after_rub: bool, in_rub: bool) {
    let slack = if after_rub { 3e-3 } else { 3e-4 };
    let loudest: f64 = if in_rub { 10.0 } else { 0.1 };
    // A founder tunes a bell's nominal to exactly twice its prime.
    let nominal = if after_rub { None } else { orders::nominal(partials) };
    let mut loud = partials.clone();
    loud.sort_by(|a, b| b.energy().total_cmp(&a.energy()));
    loud.truncate(3);
    let sums = loud
        .iter()
        .enumerate()
        .flat_map(|(index, a)| loud[..=index].iter().map(move |b| vec![a, b]));
    let multiples =
        loud.iter().take(2).flat_map(|tone| (3..=8).map(move |times| vec![tone; times]));
    let combinations: Vec<_> = sums.chain(multiples).collect();
    partials.retain(|partial| {
        let is_product = |parents: &Vec<&Partial>| {
            let [low, high] =
                [0, 1].map(|side| parents.iter().map(|parent| parent.frequency[side]).sum::<f64>());
            let reach = (slack * low).max(0.3);
            // A mode that only happens to lie near a high multiple rings on for far longer.
            let decay: f64 = parents.iter().map(|parent| parent.decay_over(1.0)).sum();
            // A rub drives the rim so hard that its harmonics may be nearly as loud as its tone.
            // Once it ends they die no slower than that tone. A bowl may have a mode near three times
            // its pitch, but none at the octave.
            let is_harmonic = after_rub
                && parents.iter().all(|parent| parent.centre() == loud[0].centre())
                && partial.decay_over(1.0) > decay * if parents.len() == 2 { 0.45 } else { 0.7 };
            let loudest = if is_harmonic { loudest.max(1.0) } else { loudest };
            (parents.len() == 2 || partial.decay_over(1.0) > 0.5 * decay)
                && (low - reach..high + reach).contains(&partial.frequency[partial.stronger()])
                && parents.iter().all(|parent| partial.energy() < loudest * parent.energy())
        };
        let is_difference = |(low, high): (&Partial, &Partial)| {
            let band = high.frequency[0] - low.frequency[1] - 0.3
                ..high.frequency[1] - low.frequency[0] + 0.3;
            band.contains(&partial.frequency[partial.stronger()])
                && partial.energy() < 0.03 * low.energy().min(high.energy())
        };
        let mut pairs = loud.iter().flat_map(|low| loud.iter().map(move |high| (low, high)));
        nominal == Some(partial.centre())
            || !combinations.iter().any(is_product) && !pairs.any(is_difference)
    });
}
