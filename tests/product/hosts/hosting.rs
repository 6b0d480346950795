//! The CLAP plugin's side of its contract with a host: blocks, automation and state.

use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::tail::TailLength;
use clack_extensions::voice_info::PluginVoiceInfo;
use clack_host::prelude::ProcessStatus;
use serde_json::{Value, json};

use crate::support::command::{Scratch, fixture};
use crate::support::daw::{Daw, LONGEST_BLOCK, framed};
use crate::support::measure::{above, below, near};

const BOWL_4: &str = include_str!("../../../presets/bodies/bowl-4.toml");

#[test]
fn output_does_not_depend_on_the_block_size() {
    ["modal", "waveguide"].into_iter().for_each(block_size_is_unheard);
}

fn block_size_is_unheard(engine: &str) {
    let play = |block| {
        let mut daw =
            Daw::new(&format!("Roughness=30; Voices=4; Release Damping=40; Engine={engine}"));
        daw.block = block;
        daw.side_chain =
            (0..9000).map(|n| if n > 3000 { (n as f32 * 0.03).sin() } else { 0.0 }).collect();
        for step in 0..24u8 {
            daw.delay = 13 + 997 * usize::from(step);
            match step % 4 {
                0 => daw.on(50 + step),
                1 => daw.set(&format!("Force={}; Speed=0.{step:02}; Output Gain=20", step % 20)),
                2 => daw.midi([0xe0, 0, 5 * step]).off(44 + step),
                _ => daw.set(&format!("Mic Angle={step}; Hardness=1.{step}")),
            };
        }
        daw.run(0.6)
    };
    let reference = play(256);
    above("level", reference.level(), -30.0);
    for block in [1, 2, 7, 63, 64, 65, 256, 1000, LONGEST_BLOCK] {
        assert_eq!(play(block).first_difference(&reference), None, "{engine} in blocks of {block}");
    }
}

#[test]
fn the_plugin_and_render_play_the_same_instrument() {
    let rendered = Scratch::new().render("--note 57 --hold 0.5 --length 1");
    let mut daw = Daw::new("");
    let hosted = daw.on(57).run(0.5).then(&daw.off(57).run(0.5));
    assert_eq!(hosted.first_difference(&rendered), None);
}

#[test]
fn notes_and_automation_act_at_their_own_sample() {
    let play = |change: &dyn Fn(&mut Daw)| {
        let mut daw = Daw::new("");
        daw.on(60).wait(1.0).delay = 101;
        change(&mut daw);
        daw.run(0.02)
    };
    let plain = play(&|_| ());
    for (what, changed) in [
        ("force", play(&|daw| _ = daw.set("Force=20"))),
        ("speed", play(&|daw| _ = daw.set("Speed=0.1"))),
        ("a note", play(&|daw| _ = daw.on(72))),
    ] {
        // A glide can take a few samples to outgrow rounding. The next tick is at 128.
        near(what, changed.first_difference(&plain).unwrap() as f64, 105.0, 4.0);
    }
}

#[test]
fn a_released_bowl_rings_on_and_keeps_the_plugin_awake() {
    let mut daw = Daw::bare("");
    let held = daw.on(60).wait(1.0).run(2.0).level();
    // Bowl 2 loses 0.85 dB a second.
    near("level 4 s after the key", daw.off(60).wait(3.0).run(2.0).level(), held - 3.4, 1.0);
    assert_eq!((daw.status, daw.tail()), (ProcessStatus::Continue, TailLength::Infinite));
    // It stays awake in silence too, since its editor may play at any time.
    daw.set("Damping Hand=100").wait(1.0);
    assert_eq!((daw.status, daw.tail()), (ProcessStatus::Continue, TailLength::Infinite));
}

#[test]
fn state_comes_back_whole_with_its_body_before_the_first_block() {
    let mut first = Daw::new("Keys=measured; Stick=rubber; Force=5.5");
    first
        .load_field("body", BOWL_4)
        .load_field("scale", "fifths\n1\n3/2\n")
        .load_field("controllers", "20=force");
    let state = first.save();
    let expected = first.on(61).run(2.0);
    near("pitch", expected.part(0.5..2.0).pitch(), 1.5 * 86.7, 0.7);
    let mut second = Daw::new("");
    assert_eq!(second.load(&state).on(61).run(2.0).first_difference(&expected), None);
    assert_eq!((second.save(), second.shown("Force")), (state, "5.50 N".into()));
    near(
        "pitch at a new rate",
        second.activate(96_000.0).on(61).wait(0.5).run(1.5).pitch(),
        1.5 * 86.7,
        0.7,
    );
}

#[test]
fn a_project_of_format_1_still_opens_whole() {
    let saved: Value =
        serde_json::from_slice(&std::fs::read(fixture("state-1.json")).unwrap()).unwrap();
    let mut daw = Daw::new("");
    let state = daw.load(&saved).save();
    for part in ["params", "fields"] {
        saved[part]
            .as_object()
            .unwrap()
            .iter()
            .filter(|(key, _)| *key != "format")
            .for_each(|(key, value)| assert_eq!(&state[part][key], value, "{key}"));
    }
    near("pitch", daw.on(61).wait(1.0).run(1.0).pitch(), 600.75, 0.7);
}

#[test]
fn the_window_size_is_remembered_within_its_limits() {
    for (saved, restored) in
        [("1300 800 1.5", "1300 800 1.5"), ("5 1e9 40", "1000 4000 2"), ("huge", "1160 760 1")]
    {
        assert_eq!(Daw::new("").load_field("window", saved).save()["fields"]["window"], restored);
    }
}

#[test]
fn wild_values_in_a_state_are_brought_into_range() {
    let mut daw = Daw::new("Grip=2");
    let mut state = daw.wait(0.01).save();
    state["params"] = json!({"force": {"f32": 1e30}, "voices": {"i32": -5}, "stick": {"i32": 99}, "speed": {"string": "fast"}, "trigger": {"bool": true}, "x": {"i32": 1}});
    assert_eq!(daw.load(&state).run(0.1).peak(), -300.0);
    assert_eq!(
        ["Force", "Voices", "Speed", "Grip"].map(|name| daw.shown(name)),
        ["20.00 N", "1", "0.23 m/s", "1.00 x"]
    );
    daw.on(60).wait(1.0).run(4.0).sings(60.0);
}

#[test]
fn a_damaged_or_newer_state_changes_nothing() {
    let mut daw = Daw::new("Force=9");
    let good = daw.on(60).wait(0.5).save();
    for (field, text) in [
        ("format", "99"),
        ("body", "format = 1"),
        ("scale", "x\n9\n"),
        ("controllers", "200=force"),
    ] {
        let mut bad = good.clone();
        (bad["fields"][field], bad["params"]["force"]) = (text.into(), json!({"f32": 1.0}));
        assert!(!daw.load_bytes(&framed(&bad)), "{field}");
        assert_eq!(daw.save(), good, "{field}");
    }
    let bytes = framed(&good);
    for length in (0..bytes.len()).step_by(97) {
        assert!(!daw.load_bytes(&bytes[..length]));
    }
    assert_eq!(daw.save(), good);
    daw.run(1.0).sings(60.0);
}

#[test]
fn a_note_that_is_held_over_a_new_body_ends_with_its_key() {
    let mut daw = Daw::new("Gesture=rub; Release Damping=100");
    daw.on(60).wait(0.5).load_field("body", BOWL_4).wait(1.0).run(2.0).sings(60.0);
    below("after the key", daw.off(60).wait(1.5).run(0.1).peak(), -200.0);
}

#[test]
fn hosts_get_remote_pages_and_voice_info() {
    let mut daw = Daw::new("");
    let force = daw.id("Force");
    let plugin = daw.instance.plugin_handle();
    let pages: PluginRemoteControls = plugin.get_extension().unwrap();
    assert_eq!(pages.count(&plugin), 7);
    let mut buffer = RemoteControlsPageBuffer::new();
    let first = pages.get(&plugin, 0, &mut buffer).unwrap();
    assert_eq!(
        (first.page_name, first.param_ids[0], first.param_ids.iter().flatten().count()),
        (&b"Play"[..], Some(force), 8)
    );
    assert_eq!(
        plugin.get_extension::<PluginVoiceInfo>().unwrap().get(&plugin).unwrap().voice_capacity,
        64
    );
}
