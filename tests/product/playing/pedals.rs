//! The sustain pedal and release velocity, where Release Damping is up.

use crate::playing::songs::Song;
use crate::support::measure::{above, below, near};

/// The level of Rubber Keys in `render`, the CLAP and the VST3, `after` seconds after the key comes up.
fn ring(song: &str, params: &[(&str, &str)], after: f64) -> [f64; 3] {
    let sounds = Song::new(&format!("0:903c64 {song}")).everywhere("Rubber Keys", params, 2);
    sounds.map(|sound| sound.part(0.3 + after..0.4 + after).level())
}

#[test]
fn a_late_pedal_catches_what_is_left() {
    let [early, late, none] = ["200:b0407f", "320:b0407f", ""]
        .map(|pedal| ring(&format!("300:803c40 {pedal}"), &[], 1.0));
    let switch = ring("300:803c40 320:b0407f", &[("sustain", "switch")], 1.0);
    for host in 0..3 {
        near("the ring that is caught", late[host], early[host] - 6.0, 6.0);
        below("with no pedal", none[host], late[host] - 40.0);
        assert_eq!(switch[host], none[host]);
    }
}

#[test]
fn the_pedal_damps_by_its_depth() {
    let levels = [0, 32, 63, 64, 96, 127]
        .map(|depth| ring(&format!("0:b040{depth:02x} 300:803c40"), &[], 0.2));
    for host in 0..3 {
        let levels = levels.map(|level| level[host]);
        assert!(levels.is_sorted(), "{levels:?}");
        near("from 63 to 64", levels[3], levels[2], 1.5);
        above("half pedal over none", levels[3], levels[0] + 6.0);
        below("half pedal under full", levels[3], levels[5] - 3.0);
    }
}

#[test]
fn a_quick_release_damps_sooner() {
    let [slow, plain, quick, unknown] =
        ["08", "40", "7f", "00"].map(|velocity| ring(&format!("300:803c{velocity}"), &[], 0.1));
    for host in 0..3 {
        above("a slow release", slow[host], plain[host] + 2.0);
        below("a quick release", quick[host], plain[host] - 2.0);
        near("a keyboard that sends none", unknown[host], plain[host], 0.3);
    }
}
