//! Which bowl a note plays, and that nothing leaves a stick rubbing.

use clack_host::events::event_types::{NoteChokeEvent, NoteOffEvent};
use clack_host::prelude::Pckn;

use crate::support::daw::{Daw, note};
use crate::support::measure::{above, below, hertz, near};

/// Which of `keys` are sounding a second from now.
pub fn sounding(daw: &mut Daw, keys: &[u8]) -> Vec<u8> {
    let sound = daw.wait(1.0).run(1.0);
    keys.iter().copied().filter(|&key| sound.level_at(hertz(key.into())) > -55.0).collect()
}

#[test]
fn a_repeated_key_strikes_the_same_ringing_bowl() {
    // A second bowl would take the other's voice.
    let mut daw = Daw::new("Gesture=strike; Voices=2");
    daw.midi([0x90, 67, 40]).off(67);
    for id in 1..4 {
        daw.start(note(0, 60, id)).wait(0.3).off(60);
    }
    assert_eq!(sounding(&mut daw, &[60, 67]), [60, 67]);
    assert_eq!(daw.ended, [note(0, 60, 1), note(0, 60, 2)]);
    // The faintest touch does not silence what was ringing.
    let before = daw.run(2.0).level_at(hertz(60.0));
    near("level", daw.midi([0x90, 60, 1]).run(2.0).level_at(hertz(60.0)), before - 1.7, 2.0);
}

#[test]
fn stealing_takes_the_quietest_released_voice_then_the_oldest_held() {
    let mut daw = Daw::new("Gesture=strike; Voices=3");
    daw.midi([0x90, 60, 20]).on(62).off(62).midi([0x90, 64, 60]).off(64).wait(0.1);
    let keys = [60, 62, 64, 66, 68, 70];
    assert_eq!(sounding(daw.on(66), &keys), [60, 62, 66]);
    assert_eq!(sounding(daw.on(68), &keys), [60, 66, 68]);
    assert_eq!(sounding(daw.on(70), &keys), [66, 68, 70]);
    assert_eq!(sounding(daw.set("Voices=1"), &keys), [70]);
}

#[test]
fn sustain_keeps_sticks_rubbing_and_held_keys_survive_it() {
    let mut daw = Daw::new("Gesture=rub; Release Damping=100");
    daw.cc(64, 127).on(60).on(64).on(67).off(60).off(67).wait(0.1).on(67);
    assert_eq!(sounding(&mut daw, &[60, 64, 67]), [60, 64, 67]);
    assert_eq!(sounding(daw.cc(64, 0), &[60, 64, 67]), [64, 67]);
}

#[test]
fn nothing_leaves_a_stick_rubbing() {
    type Stop = fn(&mut Daw) -> &mut Daw;
    let stops: [(&str, Stop); 8] = [
        ("All Notes Off and the pedal", |daw| daw.cc(123, 0).cc(64, 0)),
        ("All Sound Off", |daw| daw.cc(120, 0)),
        ("Poly Mode On", |daw| daw.cc(64, 0).cc(127, 0)),
        ("choke", |daw| daw.send(|time| NoteChokeEvent::new(time, Pckn::match_all()))),
        ("a wildcard note-off", |daw| {
            daw.send(|time| NoteOffEvent::new(time, Pckn::match_all(), 0.0))
        }),
        ("reset", Daw::reset),
        ("MPE", |daw| daw.set("MPE=on")),
        ("keys and pedal after a transposition", |daw| {
            daw.set("Transpose=3; Keys=measured").off(60).midi([0x90, 64, 0]).cc(64, 0)
        }),
    ];
    for (name, stop) in stops {
        let mut daw = Daw::new("Decay=0.005");
        above(name, daw.cc(64, 127).on(60).on(64).on(67).off(67).wait(1.0).run(0.5).level(), -20.0);
        below(name, stop(&mut daw).wait(1.0).run(0.5).peak(), -120.0);
    }
}

#[test]
fn a_choke_stops_only_its_own_note_and_tells_the_host() {
    let mut daw = Daw::new("");
    daw.start(note(0, 60, 7))
        .start(note(0, 64, 8))
        .wait(0.5)
        .send(|time| NoteChokeEvent::new(time, note(0, 60, 7)));
    assert_eq!(sounding(&mut daw, &[60, 64]), [64]);
    assert_eq!(daw.ended, [note(0, 60, 7)]);
}
