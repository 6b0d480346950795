//! A CLAP host that shows the editor in an X11 window, for test_clap_editor.py.
//!
//! It takes the bundle and the window's id, obeys the lines `open` and `close`, and ends with its
//! input. It prints a line for each thing that the plugin does.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clack_extensions::gui::{
    GuiApiType, GuiConfiguration, GuiSize, HostGui, HostGuiImpl, PluginGui, Window,
};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clack_host::process::StoppedPluginAudioProcessor;

const RATE: f64 = 48_000.0;
const BLOCK: usize = 512;

static WANTS_CALLBACK: AtomicBool = AtomicBool::new(false);
static STOPPING: AtomicBool = AtomicBool::new(false);

struct Host;

impl HostHandlers for Host {
    type Shared<'a> = Self;
    type MainThread<'a> = Self;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostGui>().register::<HostParams>();
    }
}

impl MainThreadHandler<'_> for Host {}

impl SharedHandler<'_> for Host {
    fn request_restart(&self) {}

    fn request_process(&self) {}

    fn request_callback(&self) {
        WANTS_CALLBACK.store(true, SeqCst);
    }
}

impl HostParamsImplShared for Host {
    fn request_flush(&self) {}
}

impl HostParamsImplMainThread for Host {
    fn rescan(&self, _: ParamRescanFlags) {}

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostGuiImpl for Host {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        println!("resize {} {}", size.width, size.height);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

/// Plays at about the real pace. Like a DAW, it stops once a silent plugin lets it.
fn play(processor: StoppedPluginAudioProcessor<Host>) -> StoppedPluginAudioProcessor<Host> {
    let mut processor = processor.start_processing().unwrap();
    let (mut inputs, mut outputs) =
        (AudioPorts::with_capacity(2, 1), AudioPorts::with_capacity(2, 1));
    let (mut side_chain, mut sound) = ([[0.0f32; BLOCK]; 2], [[0.0f32; BLOCK]; 2]);
    let (mut replies, mut was_sounding) = (EventBuffer::with_capacity(2048), false);
    while !STOPPING.load(SeqCst) {
        let channels =
            AudioPortBufferType::f32_input_only(side_chain.iter_mut().map(InputChannel::variable));
        let input = inputs.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels =
            AudioPortBufferType::f32_output_only(sound.iter_mut().map(|side| &mut side[..]));
        let mut output = outputs.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        replies.clear();
        let status = processor
            .process(
                &input,
                &mut output,
                &InputEvents::empty(),
                &mut replies.as_output(),
                None,
                None,
            )
            .unwrap();
        for reply in &replies {
            match reply.as_core_event() {
                Some(CoreEventSpace::ParamGestureBegin(_)) => println!("begin"),
                Some(CoreEventSpace::ParamValue(event)) => println!("value {}", event.value()),
                Some(CoreEventSpace::ParamGestureEnd(_)) => println!("end"),
                _ => {}
            }
        }
        let sounding = sound.as_flattened().iter().any(|&sample| sample != 0.0);
        if std::mem::replace(&mut was_sounding, sounding) != sounding {
            println!("{}", if sounding { "sound" } else { "silence" });
        }
        if !sounding && status != ProcessStatus::Continue {
            break;
        }
        thread::sleep(Duration::from_secs_f64(BLOCK as f64 / RATE));
    }
    processor.stop_processing()
}

#[expect(unsafe_code, reason = "a host has to trust the library that it loads, and its window")]
fn main() {
    let [bundle, window] = [1, 2].map(|index| std::env::args().nth(index).unwrap());
    // SAFETY: the checks pass our own bundle.
    let entry = unsafe { PluginEntry::load(bundle) }.unwrap();
    let info = HostInfo::new("Rimsong checks", "", "", "1").unwrap();
    let mut instance =
        PluginInstance::<Host>::new(|_| Host, |_| Host, &entry, c"org.rimsong.rimsong", &info)
            .unwrap();
    let config = PluginAudioConfiguration {
        sample_rate: RATE,
        min_frames_count: 1,
        max_frames_count: BLOCK as u32,
    };
    let processor = instance.activate(|_, _| (), config).unwrap();
    let audio = thread::spawn(|| play(processor));
    let (sender, commands) = mpsc::channel();
    thread::spawn(move || std::io::stdin().lines().try_for_each(|line| sender.send(line.unwrap())));
    loop {
        if WANTS_CALLBACK.swap(false, SeqCst) {
            instance.call_on_main_thread_callback();
        }
        let plugin = instance.plugin_handle();
        let gui: PluginGui = plugin.get_extension().unwrap();
        match commands.recv_timeout(Duration::from_millis(5)).as_deref() {
            Ok("open") => {
                let embedded = GuiConfiguration { api_type: GuiApiType::X11, is_floating: false };
                gui.create(&plugin, embedded).unwrap();
                let size = gui.get_size(&plugin).unwrap();
                let parent = Window::from_x11_handle(window.parse().unwrap());
                // SAFETY: the checks keep the window until this program has ended.
                unsafe { gui.set_parent(&plugin, parent) }.unwrap();
                gui.show(&plugin).unwrap();
                println!("opened {} {}", size.width, size.height);
            }
            Ok("close") => {
                gui.destroy(&plugin);
                println!("closed");
            }
            Ok(other) => panic!("unknown command {other}"),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    STOPPING.store(true, SeqCst);
    instance.deactivate(audio.join().unwrap());
}
