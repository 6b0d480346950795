//! Panics injected into the built plugin, in both formats. A request for one holds for the whole process,
//! so each test has a process to itself. `tests/hosts/test_panics.py` does the same to the editor.

use clack_extensions::params::PluginParams;
use clack_extensions::state::PluginState;
use clack_host::prelude::PluginAudioConfiguration;
use serde_json::Value;
use vst3::Steinberg::Vst::{IComponentTrait, IEditControllerTrait, ViewType};
use vst3::Steinberg::{IPlugViewTrait, kInternalError, kResultOk};
use vst3::{ComPtr, ComWrapper};

use crate::support::command::is_own_process;
use crate::support::daw::{Daw, library};
use crate::support::factory::{project, with, with_set_list};
use crate::support::host::Host;
use crate::support::injection::{Fault, inject};
use crate::support::measure::{Sound, above, below, near};
use crate::support::vst3_host::{Stream, Vst3};

/// The calls that a panic makes fail.
trait Fallible: Host {
    /// Whether it succeeded, and how many bytes it wrote.
    fn try_save(&mut self) -> (bool, usize);
    /// Deactivates the plugin, and returns whether it could be activated again. It is left inactive.
    fn try_activate(&mut self) -> bool;
    /// The text of Force at the top of its range, and whether "3" could be read as a value.
    fn force_texts(&mut self) -> (String, bool);
    fn host_reset(&mut self);
}

impl Fallible for Daw {
    fn try_save(&mut self) -> (bool, usize) {
        let (plugin, mut bytes) = (self.instance.plugin_handle(), Vec::new());
        let outcome = plugin.get_extension::<PluginState>().unwrap().save(&plugin, &mut bytes);
        (outcome.is_ok(), bytes.len())
    }

    fn try_activate(&mut self) -> bool {
        self.deactivate();
        let config = PluginAudioConfiguration {
            sample_rate: self.rate,
            min_frames_count: 1,
            max_frames_count: 64,
        };
        let processor = self.instance.activate(|_, _| (), config);
        processor.map(|processor| self.instance.deactivate(processor)).is_ok()
    }

    fn force_texts(&mut self) -> (String, bool) {
        let (id, plugin) = (self.id("Force"), self.instance.plugin_handle());
        let (params, mut room) = (plugin.get_extension::<PluginParams>().unwrap(), [0; 64]);
        let text = params.value_to_text(&plugin, id, 1.0, &mut room).unwrap();
        (String::from_utf8_lossy(text).into(), params.text_to_value(&plugin, id, c"3").is_some())
    }

    fn host_reset(&mut self) {
        self.reset();
    }
}

// SAFETY, for every block: each pointer is to a local that outlives the call.
#[expect(unsafe_code, reason = "a host calls a plugin through raw COM pointers")]
impl Fallible for Vst3 {
    fn try_save(&mut self) -> (bool, usize) {
        let stream = ComWrapper::new(Stream::of(&[]));
        let outcome = unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) };
        (outcome == kResultOk, stream.bytes.take().len())
    }

    fn try_activate(&mut self) -> bool {
        self.set_processing(false).set_active(false);
        let outcome = unsafe { self.component.setActive(1) };
        self.set_active(false);
        outcome == kResultOk
    }

    fn force_texts(&mut self) -> (String, bool) {
        let (id, mut text, mut typed) = (self.id("Force"), [0; 128], [u16::from(b'3'), 0]);
        let read = unsafe {
            self.controller.getParamStringByValue(id, 1.0, &mut text);
            self.controller.getParamValueByString(id, typed.as_mut_ptr(), &mut 0.0)
        };
        (String::from_utf16_lossy(&text).trim_end_matches('\0').into(), read == kResultOk)
    }

    fn host_reset(&mut self) {
        self.set_processing(false).set_processing(true);
    }
}

/// Runs `act`, in which the plugin must reach `site` so many `times`, and panics at each.
#[track_caller]
fn panicking<T>(site: &str, times: u32, act: impl FnOnce() -> T) -> T {
    inject(&library(), site, Fault::Panic, times);
    let outcome = act();
    assert_eq!(inject(&library(), "", Fault::Panic, 0), 0, "{site} was not reached");
    outcome
}

/// A project with something in each of its parts.
fn rich(preset: &str) -> Value {
    let mut project =
        with_set_list(with(project(preset), &[("room", "40")]), &["Init", "Carillon"]);
    project["fields"]["controllers"] = "20=force".into();
    project
}

fn chord<H: Host>(host: &mut H) -> Sound {
    [48, 55, 64].into_iter().fold(host, |host, key| host.message([0x90, key, 110])).play(0.4)
}

/// The largest change from one sample to the next.
fn steepest(sound: &Sound) -> f64 {
    let steps = sound.channels.iter().flat_map(|samples| samples.windows(2));
    steps.map(|pair| f64::from((pair[1] - pair[0]).abs())).fold(0.0, f64::max)
}

/// Checks that what is played `after` a panic fades smoothly from what came `before`, and that the
/// instance then has the project and the sound of one that was never disturbed.
#[track_caller]
fn assert_recovers<H: Host>(
    what: &str,
    host: &mut H,
    project: &Value,
    [before, after]: [Sound; 2],
) {
    let (level, slope) = (before.peak(), steepest(&before));
    above(&format!("{what}, before"), level, -40.0);
    assert!(after.peak() <= level && steepest(&before.then(&after)) <= slope, "{what} bangs");
    below(&format!("{what}, after 11 ms"), after.part(0.011..after.seconds()).peak(), -200.0);
    let mut undisturbed = H::with(project);
    undisturbed.play(0.01);
    assert_eq!(host.saved(), undisturbed.saved(), "{what}");
    assert_eq!(chord(host).first_difference(&chord(&mut undisturbed)), None, "{what}");
}

fn a_panic_in_the_audio_leaves_silence_and_then_a_fresh_instrument<H: Fallible>() {
    for preset in ["Init", "Carillon", "MPE Lead", "Waveguide Bowl"] {
        for site in ["render", "event"] {
            let project = rich(preset);
            let mut host = H::with(&project);
            let before = chord(&mut host);
            let after = panicking(site, 1, || host.message([0x80, 48, 0]).play(0.1));
            assert_recovers(&format!("{preset}, {site}"), &mut host, &project, [before, after]);
        }
    }
}

fn a_panic_loses_neither_the_pedal_nor_the_rest_of_its_block<H: Fallible>() {
    let project = with(project("Init"), &[("gesture", "rub"), ("release", "100")]);
    let mut host = H::with(&project);
    host.message([0xb0, 64, 127]).play(0.1);
    panicking("event", 1, || host.message([0x90, 50, 100]).message([0x90, 60, 100]).play(0.2));
    let under_pedal = host.message([0x80, 60, 0]).play(2.0).part(1.5..2.0);
    above("under the pedal", under_pedal.level(), -35.0);
    under_pedal.sings(60.0);
}

fn a_lasting_fault_costs_few_panics_and_the_drone_comes_back_after_it<H: Fallible>() {
    let mut host = H::with(&with(project("Init"), &[("drone", "on")]));
    let level = host.play(2.0).part(1.5..2.0).level();
    inject(&library(), "render", Fault::Panic, 1000);
    below("during the fault", host.play(2.0).part(0.02..2.0).peak(), -200.0);
    let panics = 1000 - inject(&library(), "", Fault::Panic, 0);
    assert!((2..=9).contains(&panics), "{panics} panics in two seconds");
    above("after it", host.play(2.5).part(2.0..2.5).level(), level - 3.0);
}

fn a_panic_as_a_parameter_changes_still_leaves_it_changed<H: Fallible>() {
    let mut host = H::with(&rich("Init"));
    let before = chord(&mut host);
    let after = panicking("parameter", 1, || host.settings("Stick=felt; Side=inside").play(0.1));
    let changed = with(rich("Init"), &[("stick", "felt"), ("side", "inside")]);
    assert_recovers("automation", &mut host, &changed, [before, after]);
}

fn a_panic_in_a_parameters_text_stops_the_notes_once<H: Fallible>() {
    let mut host = H::with(&rich("Init"));
    let (before, usual) = (chord(&mut host), host.force_texts());
    let (text, is_read) = panicking("text", 2, || host.force_texts());
    assert!(usual.1 && !is_read && usual.0.starts_with(&text), "{text} for {usual:?}");
    let after = host.play(0.1);
    assert_recovers("text", &mut host, &rich("Init"), [before, after]);
    for _ in 0..8 {
        panicking("text", 2, || host.force_texts());
        above("while the host keeps asking", host.play(0.3).part(0.2..0.3).level(), -40.0);
    }
}

fn a_panic_in_a_save_writes_nothing_and_the_next_save_is_whole<H: Fallible>() {
    let mut host = H::with(&rich("Carillon"));
    let before = chord(&mut host);
    assert_eq!(panicking("save", 1, || host.try_save()), (false, 0));
    let after = host.play(0.1);
    assert_recovers("save", &mut host, &rich("Carillon"), [before, after]);
}

const LOADING: [&str; 3] = ["saved values", "load", "patch"];

fn a_panic_in_a_load_keeps_the_project_that_was_open<H: Fallible>() {
    for site in LOADING {
        let mut host = H::with(&rich("Carillon"));
        let before = chord(&mut host);
        let level = before.level();
        assert!(!panicking(site, 1, || host.try_open(&project("MPE Lead"))));
        let after = host.play(0.1);
        assert_recovers(site, &mut host, &rich("Carillon"), [before, after]);
        host.settings("Output Gain=-48").message([0xb0, 120, 0]).play(0.3);
        near("automation still arrives", chord(&mut host).level(), level - 48.0, 1.0);
    }
}

fn a_project_that_panics_as_it_opens_is_not_written_over_by_init<H: Fallible>() {
    let project = H::with(&rich("Carillon")).saved();
    for site in LOADING {
        let mut host = H::fresh();
        let init = host.saved();
        assert!(!panicking(site, 1, || host.try_open(&project)));
        // Some hosts go on to restore each parameter by itself.
        above("Init plays", chord(host.settings("Room=40")).level(), -40.0);
        assert_eq!(host.saved(), project, "{site}");
        assert_eq!(host.open(&init).saved(), init, "{site}");
    }
}

fn a_panic_in_an_activation_or_a_reset_leaves_the_next_one_working<H: Fallible>() {
    let mut host = H::with(&rich("Init"));
    let (saved, first) = (host.saved(), chord(&mut host));
    panicking("reset", 1, || host.host_reset());
    assert_eq!(chord(&mut host).first_difference(&first), None);
    assert!(!panicking("activate", 1, || host.try_activate()));
    assert_eq!(host.saved(), saved);
    assert_eq!(chord(host.restart()).first_difference(&first), None);
}

/// Makes a test of each of these generic functions, which runs it in both formats.
macro_rules! each_in_its_own_process {
    ($($name:ident),* $(,)?) => {
        mod each_in_its_own_process {$(
            #[test]
            fn $name() {
                if super::is_own_process(stringify!($name), &[]) {
                    super::$name::<super::Daw>();
                    super::$name::<super::Vst3>();
                }
            }
        )*}
    };
}

each_in_its_own_process!(
    a_panic_in_the_audio_leaves_silence_and_then_a_fresh_instrument,
    a_panic_loses_neither_the_pedal_nor_the_rest_of_its_block,
    a_lasting_fault_costs_few_panics_and_the_drone_comes_back_after_it,
    a_panic_as_a_parameter_changes_still_leaves_it_changed,
    a_panic_in_a_parameters_text_stops_the_notes_once,
    a_panic_in_a_save_writes_nothing_and_the_next_save_is_whole,
    a_panic_in_a_load_keeps_the_project_that_was_open,
    a_project_that_panics_as_it_opens_is_not_written_over_by_init,
    a_panic_in_an_activation_or_a_reset_leaves_the_next_one_working,
);

#[test]
#[expect(unsafe_code, reason = "a host calls a plugin through raw COM pointers")]
fn a_panic_in_a_call_on_a_vst3_view_fails_only_that_call() {
    if !is_own_process("a_panic_in_a_call_on_a_vst3_view", &[]) {
        return;
    }
    let mut host = Vst3::with(&rich("Init"));
    let before = chord(&mut host);
    // SAFETY: the view is the plugin's own, and a null frame is allowed.
    let view = unsafe { ComPtr::from_raw(host.controller.createView(ViewType::kEditor)) }.unwrap();
    let clear_frame = || unsafe { view.setFrame(std::ptr::null_mut()) };
    assert_eq!(panicking("view", 1, clear_frame), kInternalError);
    assert_eq!(clear_frame(), kResultOk);
    let after = host.play(0.1);
    assert_recovers("view", &mut host, &rich("Init"), [before, after]);
}

/// Checks that `fault` on the audio thread ends the test `name`, with this `reason`.
#[cfg(unix)]
fn assert_aborts(name: &str, fault: Fault, reason: &str) {
    let Some(output) = crate::support::command::run_in_own_process(name, &[]) else {
        let mut daw = Daw::new("");
        inject(&library(), "render", fault, 1);
        daw.on(60).run(0.1);
        return;
    };
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && errors.contains(reason), "{errors}");
}

#[cfg(unix)]
#[test]
fn a_test_fails_on_a_panic_that_it_did_not_ask_for() {
    let reason = "a panic was caught in a test: an unexpected panic (panics/injection.rs:";
    assert_aborts("a_test_fails_on_a_panic", Fault::UnexpectedPanic, reason);
}

#[cfg(unix)]
#[test]
fn a_test_fails_on_an_allocation_in_a_block() {
    assert_aborts("a_test_fails_on_an_allocation", Fault::Allocation, "the audio thread allocated");
}
