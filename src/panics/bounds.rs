//! Versions of `clamp` and of slicing that cannot panic.

use std::ops::Range;

pub(crate) trait Bounded: PartialOrd + Sized {
    /// As `clamp`, for any bounds. If they cross, `max` wins. One that is not a number is ignored.
    #[inline(always)]
    fn bounded(self, min: Self, max: Self) -> Self {
        // Such bounds do no harm here, but they show a fault further up, which the fuzzer should find.
        #[cfg(all(feature = "fuzz", not(test)))]
        assert!(min <= max, "the bounds cross, or one is not a number");
        let raised = if self < min { min } else { self };
        if raised > max { max } else { raised }
    }
}

impl<T: PartialOrd> Bounded for T {}

/// The `samples` in `range`, or none if they end before it does.
#[inline(always)]
pub(crate) fn part_of(samples: &mut [f32], range: Range<usize>) -> &mut [f32] {
    samples.get_mut(range).unwrap_or_default()
}

#[test]
fn any_bounds_give_a_value() {
    assert_eq!([-1.0, 0.5, 2.0].map(|value: f32| value.bounded(0.0, 1.0)), [0.0, 0.5, 1.0]);
    assert_eq!(0.5.bounded(-0.1, -0.2), -0.2);
    assert_eq!((2.0.bounded(f32::NAN, 1.0), 2.0.bounded(0.0, f32::NAN)), (1.0, 2.0));
    assert!(f32::NAN.bounded(0.0, 1.0).is_nan());
}
