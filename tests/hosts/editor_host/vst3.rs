//! The VST3 side. It plays on its main thread, as the specification allows.

#![expect(unsafe_code, reason = "a host calls a plugin through raw COM pointers")]
// SAFETY, throughout: the library is our own, and every pointer given to it outlives its use.

use std::path::{Path, PathBuf};
use std::ptr::null_mut;

use ::vst3::Steinberg::Linux::*;
use ::vst3::Steinberg::Vst::*;
use ::vst3::Steinberg::*;
use ::vst3::{ComPtr, ComWrapper};

use crate::Format;
use crate::vst3_frame::Frame;
use crate::vst3_host::{BLOCK, Bus, Vst3};

pub struct Host {
    /// It goes before the view, which is the worse order.
    plugin: Vst3,
    view: Option<ComPtr<IPlugView>>,
    frame: ComWrapper<Frame>,
    is_stalled: bool,
    was_sounding: bool,
}

pub fn library_in(bundle: &str) -> PathBuf {
    let within = if cfg!(windows) { "win/Rimsong.vst3" } else { "linux/Rimsong.so" };
    Path::new(bundle).join(format!("Contents/{}-{within}", std::env::consts::ARCH))
}

impl Host {
    pub fn new(library: &Path) -> Self {
        let (mut plugin, frame) = (Vst3::open(library), ComWrapper::new(Frame::default()));
        unsafe {
            plugin.start().controller.setComponentHandler(frame.as_com_ref().unwrap().as_ptr())
        };
        Self { plugin, view: None, frame, is_stalled: false, was_sounding: false }
    }
}

impl Format for Host {
    fn open(&mut self, window: u64, scale: Option<f64>) -> Option<[u32; 2]> {
        unsafe {
            let view = self.view.insert(
                ComPtr::from_raw(self.plugin.controller.createView(ViewType::kEditor)).unwrap(),
            );
            self.frame.view.set(view.as_ptr());
            if let Some(scale) = scale {
                assert_eq!(
                    view.cast::<IPlugViewContentScaleSupport>()
                        .unwrap()
                        .setContentScaleFactor(scale as f32),
                    kResultOk
                );
            }
            let mut size = std::mem::zeroed();
            view.getSize(&mut size);
            view.setFrame(self.frame.as_com_ref().unwrap().as_ptr());
            let kind =
                if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
            let is_open = view.attached(window as _, kind) == kResultOk;
            is_open.then_some([size.right as u32, size.bottom as u32])
        }
    }

    fn play(&mut self) {
        self.plugin.midi([0x90, 60, 100]);
    }

    fn close(&mut self) {
        let view = self.view.take().unwrap();
        unsafe {
            view.removed();
            view.setFrame(null_mut());
        }
    }

    fn resize(&mut self, [width, height]: [u32; 2]) -> [u32; 2] {
        let (view, mut size) = (
            self.view.as_ref().unwrap(),
            ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 },
        );
        unsafe {
            view.checkSizeConstraint(&mut size);
            view.onSize(&mut size);
        }
        [size.right as u32, size.bottom as u32]
    }

    fn stall(&mut self) {
        self.is_stalled = true;
    }

    fn save(&mut self) -> Vec<u8> {
        self.plugin.save()
    }

    fn load(&mut self, state: &[u8]) {
        self.plugin.load(state);
    }

    fn idle(&mut self) {
        let handlers = self.frame.handlers.borrow().clone();
        for (handler, file) in handlers {
            unsafe { handler.onFDIsSet(file) };
        }
        if self.is_stalled {
            return;
        }
        let edits = std::mem::take(&mut *self.frame.edits.lock().unwrap());
        for (id, value) in edits {
            self.plugin.automate(id, value);
        }
        let sound = self.plugin.block(BLOCK / 2, Bus::Whole, Bus::Whole);
        let sounding = sound.iter().flatten().any(|&sample| sample != 0.0);
        if std::mem::replace(&mut self.was_sounding, sounding) != sounding {
            println!("{}", if sounding { "sound" } else { "silence" });
        }
    }
}
