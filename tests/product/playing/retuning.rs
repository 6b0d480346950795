//! Tuning from the studio: registered parameters, SysEx and MTS-ESP.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};

use crate::playing::songs::Song;
use crate::support::command::is_own_process;
use crate::support::daw::Daw;
use crate::support::measure::{below, cents, hertz, near};

#[test]
fn registered_parameters_and_sysex_retune_a_key() {
    let twelve = |same: &str, a: &str| format!("{}{a}{}", same.repeat(9), same.repeat(2));
    for (messages, key) in [
        ("0:b06500 0:b06401 0:b00660 0:b02600", 69.5),
        ("0:b06500 0:b06401 0:b00620 0:b02640", 68.51),
        ("0:b06500 0:b06402 0:b00642 1:b07900", 71.0),
        ("0:b06500 0:b06402 0:b00640 1:b06000 2:b06000 3:b06000 4:b06100", 71.0),
        ("0:b06500 0:b06402 0:b06100", 68.0),
        ("0:b06500 0:b06402 1:b0657f 1:b0647f 2:b06000", 69.0),
        ("0:b16500 0:b16402 0:b10642", 69.0),
        ("0:f07f7f0802000145454000f7", 69.5),
        ("500:f07f000807000002447f7f7f45400000f7", 64.0),
        ("0:f07f7f08020001457f7f7ff7", 69.0),
        (&format!("0:f07e7f0808037f7f{}f7", twelve("40", "22")), 68.7),
        (&format!("0:f07f7f0809000001{}f7", twelve("4000", "6000")), 69.5),
        (&format!("0:f07f7f0809037f7e{}f7", twelve("4000", "6000")), 69.0),
        (&format!("0:f07e7f08050000{}{}00f7", "20".repeat(16), twelve("40", "54")), 69.2),
    ] {
        let song = Song::new(&format!("{messages} 10:904564"));
        for sound in [song.render("", 3), song.clap("", 3), song.vst3("", 3)] {
            near(messages, cents(sound.part(1.0..3.0).pitch(), hertz(key)), 0.0, 4.0);
        }
    }
}

#[test]
fn non_real_time_sysex_retunes_only_new_notes() {
    let twelve = |same: &str, a: &str| format!("{}{a}{}", same.repeat(9), same.repeat(2));
    for body in [
        "7f080700000145454000".into(),
        format!("7f0808037f7f{}", twelve("40", "72")),
        format!("7f0809037f7f{}", twelve("4000", "6000")),
    ] {
        for (header, held) in [("7e", 69.0), ("7f", 69.5)] {
            let messages = format!("0:904564 500:f0{header}{body}f7 3000:b07800 3100:904564");
            let song = Song::new(&messages);
            for sound in [song.render("", 6), song.clap("", 6), song.vst3("", 6)] {
                near(&messages, cents(sound.part(1.0..3.0).pitch(), hertz(held)), 0.0, 4.0);
                near(&messages, cents(sound.part(4.0..6.0).pitch(), hertz(69.5)), 0.0, 4.0);
            }
        }
    }
}

#[test]
fn a_bulk_dump_lasts_through_reactivation_until_a_scale_is_loaded() {
    let keys = (0..128u8).flat_map(|key| [key / 2 + 30, key % 2 * 64, 0]);
    let header = b"\xf0\x7e\x7f\x08\x01\0Quarter tones   ".iter().copied();
    let dump: Vec<_> = header.chain(keys).chain([0, 0xf7]).collect();
    let mut daw = Daw::bare("");
    daw.sysex(&dump).on(69).wait(1.0).run(2.0).sings(64.5);
    daw.activate(44_100.0).on(80).wait(1.0).run(2.0).sings(70.0);
    daw.load_field("scale", "octaves\n1\n2/1\n").reset().on(61).wait(1.0).run(2.0).sings(72.0);
}

#[test]
#[expect(unsafe_code, reason = "the test plays the master through a C library")]
fn an_mts_esp_master_is_followed_with_no_editor() {
    let name = format!("../examples/{DLL_PREFIX}mts_stand_in{DLL_SUFFIX}");
    let path = std::env::current_exe().unwrap().parent().unwrap().join(name);
    // The master would retune every other test.
    if !is_own_process("an_mts_esp_master_is_followed", &[("RIMSONG_MTS_LIBRARY", &path)]) {
        return;
    }
    // SAFETY: it is our own library, and this is the function's type.
    let library = unsafe { libloading::Library::new(path) }.unwrap();
    let tune = unsafe { *library.get::<extern "C" fn(f64) -> i32>(b"stand_in_tune").unwrap() };
    let mut daw = Daw::bare("Gesture=rub");
    daw.on(69).wait(1.0).run(2.0).sings(69.0);
    let steady = daw.run(0.5).peak_above(8000.0);
    assert_eq!(tune(hertz(69.5)), 1, "clients");
    below("a click", daw.run(0.5).peak_above(8000.0), steady + 6.0);
    daw.run(2.0).sings(69.5);
    daw.off(69).wait(0.1);
    tune(hertz(70.0));
    near("the ring", cents(daw.wait(0.1).run(2.0).pitch(), hertz(70.0)), 0.0, 8.0);
    below("a filtered key", daw.reset().on(61).run(0.5).peak(), -200.0);
    daw.midi([0x93, 61, 127]).wait(1.0).run(2.0).sings(74.0);
    // Under MPE that channel's own table and filter do not count, and a master's hertz are final.
    daw.reset().set("MPE=on; Reference Pitch=432").wait(0.01);
    below("filtered under MPE", daw.midi([0x93, 61, 127]).run(0.5).peak(), -200.0);
    daw.midi([0x93, 69, 127]).wait(1.0).run(2.0).sings(70.0);
    daw.reset().set("MPE=off; Reference Pitch=440");
    let state = daw.set("MTS-ESP=off").wait(0.01).save();
    Daw::new("").load(&state).on(61).wait(1.0).run(2.0).sings(61.0);
    tune(0.0);
    daw.reset().set("MTS-ESP=on").on(61).wait(1.0).run(2.0).sings(61.0);
    drop(daw);
    assert_eq!(tune(0.0), 0, "clients");
}
