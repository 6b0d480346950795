//! A VST3 host's frame, run loop and component handler. It prints a line for each thing that the plugin does.

#![expect(unsafe_code, reason = "a plugin calls a host through raw COM pointers")]
// SAFETY, throughout: the plugin is our own, and its pointers are valid for the call.

use std::cell::{Cell, RefCell};
use std::sync::Mutex;

use ::vst3::Steinberg::Linux::*;
use ::vst3::Steinberg::Vst::*;
use ::vst3::Steinberg::*;
use ::vst3::{Class, ComPtr, ComRef};

#[derive(Default)]
pub struct Frame {
    pub view: Cell<*mut IPlugView>,
    pub handlers: RefCell<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
    pub edits: Mutex<Vec<(ParamID, f64)>>,
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop, IComponentHandler, IComponentHandler2);
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        assert_eq!(view, self.view.get());
        unsafe {
            println!("resize {} {}", (*size).right, (*size).bottom);
            ComRef::from_raw(view).unwrap().onSize(size)
        }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        file: FileDescriptor,
    ) -> tresult {
        self.handlers
            .borrow_mut()
            .push((unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr(), file));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        self.handlers.borrow_mut().retain(|(own, _)| own.as_ptr() != handler);
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

impl IComponentHandlerTrait for Frame {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        println!("begin");
        kResultOk
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        println!("value {value}");
        self.edits.lock().unwrap().push((id, value));
        kResultOk
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        println!("end");
        kResultOk
    }

    unsafe fn restartComponent(&self, _: int32) -> tresult {
        kResultOk
    }
}

impl IComponentHandler2Trait for Frame {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        println!("dirty");
        kResultOk
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}
