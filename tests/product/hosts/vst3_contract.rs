//! The built VST3's answers to a host's questions, its streams, and what it lets go of.

#![expect(unsafe_code, reason = "a host calls a plugin through raw COM pointers")]
// SAFETY, throughout: the library is our own, and every pointer given to it outlives the call.

use std::mem::zeroed;

use vst3::ComWrapper;
use vst3::Steinberg::Vst::NoteExpressionTypeInfo_::NoteExpressionTypeFlags_::kIsBipolar;
use vst3::Steinberg::Vst::SpeakerArr::{kMono, kStereo};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use crate::support::daw::library;
use crate::support::measure::{above, below};
use crate::support::vst3_host::{BLOCK, Bus, Stream, Vst3};

#[test]
fn each_note_expression_does_something_and_nothing_at_its_default() {
    let expressions = Vst3::new("").controller.cast::<INoteExpressionController>().unwrap();
    let play = |expression: Option<(u32, f64)>| {
        let mut host = Vst3::new("");
        host.note_on(0, 60, 0.8, 1, 0.0).wait(0.01);
        expression.into_iter().for_each(|(kind, value)| _ = host.express(1, kind, value));
        host.run(0.5)
    };
    let (plain, mut offered) = (play(None), Vec::new());
    let difference = |expression| {
        let mut sound = play(Some(expression));
        let samples = sound.channels.iter_mut().flatten();
        samples.zip(plain.channels.iter().flatten()).for_each(|(own, plain)| *own -= plain);
        sound.level() - plain.level()
    };
    for index in 0..unsafe { expressions.getNoteExpressionCount(0, 0) } {
        let mut info: NoteExpressionTypeInfo = unsafe { zeroed() };
        assert_eq!(unsafe { expressions.getNoteExpressionInfo(0, 0, index, &mut info) }, kResultOk);
        let name = String::from_utf16_lossy(&info.title).trim_end_matches('\0').to_owned();
        below(&name, difference((info.typeId, info.valueDesc.defaultValue)), -60.0);
        above(&name, difference((info.typeId, 0.7)), -30.0);
        let bipolar: i32 = kIsBipolar as _;
        offered.push(format!("{name} {}", info.flags & bipolar != 0));
    }
    assert_eq!(
        offered,
        ["Volume false", "Pan true", "Tuning true", "Expression false", "Brightness false"]
    );
}

#[test]
fn a_stream_may_move_little_at_a_time_and_hold_more_but_a_failure_is_reported() {
    let source = Vst3::new("Force=3");
    let state = source.save();
    let pointer = |stream: &ComWrapper<Stream>| stream.as_com_ref::<IBStream>().unwrap().as_ptr();
    for (step, limit) in [(512, usize::MAX), (1, usize::MAX), (512, 0), (usize::MAX, 700)] {
        let is_whole = limit == usize::MAX;
        let stream = ComWrapper::new(Stream { step, limit, ..Stream::of(&[]) });
        assert_eq!(unsafe { source.component.getState(pointer(&stream)) } == kResultOk, is_whole);
        assert_eq!(stream.bytes.take() == state, is_whole);
        let (host, more) = (Vst3::new(""), [&state[..], b"\0\xff{the host's own"].concat());
        let (before, stream) =
            (host.save(), ComWrapper::new(Stream { step, limit, ..Stream::of(&more) }));
        assert_eq!(unsafe { host.component.setState(pointer(&stream)) } == kResultOk, is_whole);
        assert!(host.save() == *if is_whole { &state } else { &before });
        assert!(!is_whole || stream.place.get() == state.len());
    }
}

#[test]
fn there_is_no_parameter_outside_the_count() {
    let controller = Vst3::open(&library()).controller;
    let count = unsafe { controller.getParameterCount() };
    let exists = |index| unsafe { controller.getParameterInfo(index, &mut zeroed()) } == kResultOk;
    assert_eq!([-1, 0, count - 1, count, count + 1].map(exists), [false, true, true, false, false]);
}

#[test]
fn a_mono_output_plays_the_mean_of_both_sides() {
    let play = |host: &mut Vst3, input, output| {
        host.start().midi([0x90, 60, 100]).block(BLOCK, input, output)
    };
    let [left, right] = play(&mut Vst3::open(&library()), Bus::Whole, Bus::Whole);
    let mean: Vec<_> = left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)).collect();
    assert!(mean.iter().any(|sample| sample.abs() > 0.01));
    for (mut side_chain, count, input) in
        [(kStereo, 1, Bus::Whole), (kMono, 1, Bus::Mono), (0, 0, Bus::NullList)]
    {
        let (mut host, mut output) = (Vst3::open(&library()), kMono);
        unsafe {
            assert_eq!(
                host.processor.setBusArrangements(&mut side_chain, count, &mut output, 1),
                kResultOk
            );
            output = 0;
            host.processor.getBusArrangement(BusDirections_::kOutput as _, 0, &mut output);
        }
        assert_eq!(output.count_ones(), 1);
        let [mono, unused] = play(&mut host, input, Bus::Mono);
        assert!(mono == mean && unused == [0.0; BLOCK], "{input:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn nothing_of_the_hosts_is_held_once_the_view_has_gone() {
    use crate::support::vst3_frame::Frame;
    // Other tests open files too.
    if !crate::support::command::is_own_process("nothing_of_the_hosts_is_held", &[]) {
        return;
    }
    let (host, frame) = (Vst3::new(""), ComWrapper::new(Frame::default()));
    let own = frame.as_com_ref::<IPlugFrame>().unwrap();
    let held = || {
        let unknown = own.as_ptr().cast::<FUnknown>();
        let references = unsafe {
            ((*(*unknown).vtbl).addRef)(unknown);
            ((*(*unknown).vtbl).release)(unknown)
        };
        (
            references,
            frame.handlers.borrow().len(),
            std::fs::read_dir("/proc/self/fd").unwrap().count(),
        )
    };
    let before = held();
    unsafe {
        host.controller.setComponentHandler(frame.as_com_ref().unwrap().as_ptr());
        for round in 0..20 {
            let view =
                vst3::ComPtr::from_raw(host.controller.createView(ViewType::kEditor)).unwrap();
            view.setFrame(own.as_ptr());
            assert_eq!(held().1, 1);
            // A host may also let the view go with its frame still set.
            if round % 4 < 3 {
                view.setFrame(std::ptr::null_mut());
            }
        }
        host.component.terminate();
    }
    assert_eq!(held(), before);
}
