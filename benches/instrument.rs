//! Criterion benchmarks of one block. An element is one voice for one sample.

mod common;

use common::{BLOCK, Movement, Player};
use criterion::{Criterion, Throughput};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("block");
    group
        .warm_up_time(std::time::Duration::from_millis(300))
        .measurement_time(std::time::Duration::from_secs(1));
    for (name, mut player) in [
        ("1 rubbed", Player::rubbed(1)),
        ("16 rubbed", Player::rubbed(16)),
        ("64 rubbed", Player::rubbed(64)),
        ("16 bare", Player::bare(16)),
        ("8 MPE", Player::expressive()),
        ("16 ringing", Player::ringing(16)),
        ("16 waveguides", Player::waveguide(16)),
        ("16 automated", Player::moving(16, Movement::Dense)),
        ("16 with Speed and bend", Player::moving(16, Movement::SpeedAndBend)),
        ("16 with the wheel", Player::moving(16, Movement::Wheel)),
        ("16 with an envelope", Player::with_envelope(16)),
        ("16 rubbed Church Bells", Player::rubbed_bell(16)),
        ("16 rubbed, 64 pairs", Player::rubbed_with_pairs(16, 64)),
    ] {
        group.throughput(Throughput::Elements(u64::from(player.voices) * BLOCK as u64));
        group.bench_function(name, |bencher| bencher.iter(|| player.play(1)));
    }
    group.finish();
    criterion.final_summary();
}
