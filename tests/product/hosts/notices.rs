//! What each format's host is told when MIDI or a load changes something, and what it tells the plugin.

#![expect(unsafe_code, reason = "a host and a plugin call each other through raw COM pointers")]
// SAFETY, throughout: every pointer is to a local that outlives the call.

use std::cell::Cell;
use std::sync::atomic::Ordering::SeqCst;

use clack_extensions::note_name::{NoteNameBuffer, PluginNoteName};
use clack_host::events::event_types::{ParamModEvent, TransportEvent};
use clack_host::events::{Event as _, EventFlags, EventHeader};
use clack_host::prelude::Pckn;
use clack_host::utils::SecondsTime;
use serde_json::Value;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{int32, kResultOk, tresult};
use vst3::{Class, ComWrapper};

use crate::support::daw::Daw;
use crate::support::factory::{project, with_set_list};
use crate::support::host::Host;
use crate::support::measure::{Sound, near};
use crate::support::vst3_host::Vst3;

fn show(names: &[&str]) -> Value {
    let mut project = with_set_list(project("Init"), names);
    project["fields"]["controllers"] = "20=force 21=voices 80=next".into();
    project
}

const LIST: [&str; 4] = ["Handbell", "Carillon", "Gravel", "Sleet"];

#[test]
fn a_clap_host_gets_a_mapped_controller_as_values_that_it_must_not_record() {
    let mut daw = Daw::with(&show(&LIST));
    assert_eq!(daw.take_notices(), [1, 0]);
    (1..=100).for_each(|value| _ = daw.cc(20, value).wait(0.01));
    daw.cc(21, 127).wait(0.01);
    assert_eq!((daw.take_notices(), daw.moved.len()), ([0, 0], 101));
    assert!(daw.moved.iter().all(|event| event.header().flags() == EventFlags::DONT_RECORD));
    let ids = ["Force", "Voices"].map(|name| Some(daw.id(name)));
    assert_eq!([99, 100].map(|index| daw.moved[index].param_id()), ids);
    near("Force", daw.moved[99].value(), 100.0 / 127.0, 1e-6);
    near("Voices", daw.moved[100].value(), 63.0, 1e-6);
    assert_eq!(daw.midi([0xc0, 1, 0]).wait(0.01).take_notices(), [1, 0]);
}

#[test]
fn modulation_lasts_through_a_load_a_program_and_a_restart_and_is_never_saved() {
    let [modulated, turned] = [true, false].map(|is_modulated| {
        let mut daw = Daw::new("");
        let (gain, offset) = (daw.id("Output Gain"), if is_modulated { -0.2 } else { 0.0 });
        daw.send(move |time| ParamModEvent::new(time, gain, Pckn::match_all(), offset)).wait(0.01);
        let mut play = |change: &dyn Fn(&mut Daw)| {
            change(daw.reset());
            (daw.on(60).run(0.3).level(), daw.save())
        };
        [
            play(&|daw| _ = daw.load(&show(&LIST))),
            play(&|daw| _ = daw.midi([0xc0, 0, 0])),
            play(&|daw| _ = daw.restart()),
        ]
    });
    for ((quiet, saved), (loud, expected)) in modulated.into_iter().zip(turned) {
        assert!(quiet < loud - 6.0, "{quiet} dB and {loud} dB");
        assert_eq!(saved, expected);
    }
}

#[test]
fn a_transport_event_within_a_block_that_changes_nothing_leaves_the_player_alone() {
    let plain = play_with_transport_at(&[]);
    for times in [&[1800][..], &[10, 1900, 2000]] {
        assert_eq!(play_with_transport_at(times).first_difference(&plain), None, "{times:?}");
    }
}

/// The Player in blocks of 2048, of which one has transport events at these `times`.
fn play_with_transport_at(times: &[usize]) -> Sound {
    let mut daw = Daw::with(&project("Sound Bath"));
    (daw.block, daw.position) = (2048, Some(0.0));
    let first = daw.run(2048.0 * 50.0 / daw.rate);
    for &time in times {
        let song_pos_seconds =
            SecondsTime::from_float(daw.position.unwrap() + time as f64 / daw.rate);
        let transport = TransportEvent { song_pos_seconds, ..daw.transport() };
        daw.delay = time;
        daw.send(move |time| TransportEvent {
            header: EventHeader::new_core(time, EventFlags::empty()),
            ..transport
        });
    }
    first.then(&daw.run(2.0))
}

#[test]
fn a_flood_of_bends_in_one_block_loses_no_note() {
    let mut daw = Daw::new("");
    daw.on(60);
    (0..40_000).for_each(|_| _ = daw.midi([0xe0, 0, 64]));
    let flooded = daw.on(67).run(0.2);
    assert_eq!(flooded.first_difference(&Daw::new("").on(60).on(67).run(0.2)), None);
}

#[test]
fn a_vst3_host_finds_the_root_unit_on_every_channel() {
    let units = Vst3::fresh().controller.cast::<IUnitInfo>().unwrap();
    let unit = |media: MediaTypes, channel| {
        let mut id = -5;
        let outcome = unsafe {
            units.getUnitByBus(media as _, BusDirections_::kInput as _, 0, channel, &mut id)
        };
        (outcome == kResultOk).then_some(id)
    };
    assert!((0..16).all(|channel| unit(MediaTypes_::kEvent, channel) == Some(kRootUnitId)));
    assert_eq!([unit(MediaTypes_::kEvent, 16), unit(MediaTypes_::kAudio, 0)], [None; 2]);
}

/// Counts the changes to the names of the programs, and gathers the flags of each restart.
#[derive(Default)]
struct Handler(Cell<usize>, Cell<int32>);

impl Class for Handler {
    type Interfaces = (IComponentHandler, IUnitHandler);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        panic!("a gesture")
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        panic!("a gesture")
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        panic!("a gesture")
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.1.set(self.1.get() | flags);
        kResultOk
    }
}

impl IUnitHandlerTrait for Handler {
    unsafe fn notifyUnitSelection(&self, _: UnitID) -> tresult {
        kResultOk
    }

    unsafe fn notifyProgramListChange(&self, _: ProgramListID, _: int32) -> tresult {
        self.0.set(self.0.get() + 1);
        kResultOk
    }
}

#[test]
fn a_vst3s_program_is_restored_and_reported_and_a_new_list_is_notified() {
    let mut first = Vst3::with(&show(&LIST));
    first.message([0xc0, 2, 0]).play(0.1);
    let (saved, mut host, handler) =
        (first.saved(), Vst3::fresh(), ComWrapper::new(Handler::default()));
    unsafe { host.controller.setComponentHandler(handler.as_com_ref().unwrap().as_ptr()) };
    assert_eq!(host.open(&saved).open(&saved).value("Program"), 2.0 / 127.0);
    assert_eq!(handler.0.get(), 1);
    host.message([0xb0, 80, 127]).play(0.1);
    assert!(host.moved.contains(&(host.id("Program"), 3.0 / 127.0)), "{:?}", host.moved);
    assert_eq!((host.open(&show(&LIST[1..])).value("Program"), handler.0.get()), (1.0, 2));
    host.message([0xc0, 2, 0]).play(0.1);
    assert_eq!(host.saved()["fields"]["preset"], LIST[3]);
}

#[test]
fn a_clap_host_gets_the_keyswitches_as_note_names_and_hears_when_they_move() {
    let mut daw = Daw::new("");
    let mut names_after = |settings: &str| {
        daw.set(settings).wait(0.01).take_notices();
        let changes = daw.instance.access_shared_handler(|notices| notices.1.swap(0, SeqCst));
        let (plugin, mut buffer) = (daw.instance.plugin_handle(), NoteNameBuffer::new());
        let names: PluginNoteName = plugin.get_extension().unwrap();
        let name = |index| {
            let named = names.get(&plugin, index, &mut buffer).unwrap();
            format!(
                "{} {}",
                named.key.into_specific().unwrap(),
                String::from_utf8_lossy(named.name)
            )
        };
        (changes, (0..names.count(&plugin) as u32).map(name).collect::<Vec<_>>())
    };
    let (changes, names) = names_after("");
    assert_eq!((changes, names.len(), &*names[2], &*names[7]), (0, 8, "14 Rub", "19 Hard mallet"));
    let (changes, names) = names_after("Keyswitches=120");
    assert_eq!((changes, &*names[7]), (1, "127 Hard mallet"));
    assert_eq!(names_after("Keyswitches=off"), (1, Vec::new()));
}

#[test]
fn a_vst3_host_gets_the_keyswitches_and_hears_when_they_or_the_program_channel_move() {
    let (mut host, handler) = (Vst3::fresh(), ComWrapper::new(Handler::default()));
    unsafe { host.controller.setComponentHandler(handler.as_com_ref().unwrap().as_ptr()) };
    let switches = host.controller.cast::<IKeyswitchController>().unwrap();
    let roll = || unsafe {
        let mut info: KeyswitchInfo = std::mem::zeroed();
        let found = switches.getKeyswitchInfo(0, 0, 4, &mut info) == kResultOk;
        let is_named = info.title.iter().copied().take(5).eq("Roll\0".encode_utf16());
        (
            switches.getKeyswitchCount(0, 0),
            (found && is_named).then_some([info.keyswitchMin, info.keyswitchMax]),
        )
    };
    assert_eq!(roll(), (8, Some([16; 2])));
    host.turn("Keyswitches", 1.0);
    assert_eq!((roll(), handler.1.take()), ((8, Some([124; 2])), RestartFlags_::kKeyswitchChanged));
    let mut old = project("Init");
    (old["fields"]["format"], old["fields"]["program_channel"]) = ("3".into(), "5".into());
    host.open(&old);
    let flags = RestartFlags_::kKeyswitchChanged | RestartFlags_::kMidiCCAssignmentChanged;
    assert_eq!((roll(), handler.1.take()), ((0, None), flags));
}
