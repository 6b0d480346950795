//! The host's frame and run loop, as the framework's view is given them.

use std::cell::Cell;
use std::ptr::null_mut;
use std::rc::Rc;

use vst3::Steinberg::Linux::{
    FileDescriptor, IEventHandler, IRunLoop, IRunLoopTrait, ITimerHandler, TimerInterval,
};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

/// The event handler that the framework has registered with a host's run loop, on Linux.
///
/// The framework gives that handler a reference to itself, so it would never be dropped: it would stay
/// in the run loop, with its two sockets and the host's frame, after the plugin had gone.
pub(super) struct Registration {
    run_loop: ComPtr<IRunLoop>,
    handler: Cell<*mut IEventHandler>,
}

impl Registration {
    /// Takes the handler out of the run loop, and releases its reference to itself.
    pub fn end(&self) {
        let handler = self.handler.replace(null_mut());
        if !handler.is_null() {
            // SAFETY: that reference has kept the handler alive, and nothing else releases it.
            unsafe {
                self.run_loop.unregisterEventHandler(handler);
                drop(ComPtr::from_raw(handler));
            }
        }
    }
}

/// Wraps the host's frame, and replaces the framework's view in each call with the view that the
/// host holds.
struct Frame<L> {
    host: ComPtr<IPlugFrame>,
    view: *mut IPlugView,
    registration: L,
}

/// A frame for the framework, and its registration if the host has a run loop.
pub(super) fn wrap(
    host: ComPtr<IPlugFrame>,
    view: *mut IPlugView,
) -> (Option<ComPtr<IPlugFrame>>, Option<Rc<Registration>>) {
    let Some(run_loop) = host.cast() else {
        return (ComWrapper::new(Frame { host, view, registration: () }).to_com_ptr(), None);
    };
    let registration = Rc::new(Registration { run_loop, handler: Cell::new(null_mut()) });
    let frame = ComWrapper::new(Frame { host, view, registration: registration.clone() });
    (frame.to_com_ptr(), Some(registration))
}

impl Class for Frame<()> {
    type Interfaces = (IPlugFrame,);
}

impl Class for Frame<Rc<Registration>> {
    type Interfaces = (IPlugFrame, IRunLoop);
}

// SAFETY, for every method below: the framework's pointers are valid, and it calls on the main thread.

impl<L> IPlugFrameTrait for Frame<L> {
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        unsafe { self.host.resizeView(self.view, size) }
    }
}

impl IRunLoopTrait for Frame<Rc<Registration>> {
    /// The framework would panic at a refusal, so it is told of none.
    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        file: FileDescriptor,
    ) -> tresult {
        self.registration.handler.set(handler);
        unsafe { self.registration.run_loop.registerEventHandler(handler, file) };
        kResultOk
    }

    /// The handler calls this as it is dropped, which is after [`Registration::end`] has done the work.
    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(
        &self,
        handler: *mut ITimerHandler,
        interval: TimerInterval,
    ) -> tresult {
        unsafe { self.registration.run_loop.registerTimer(handler, interval) }
    }

    unsafe fn unregisterTimer(&self, handler: *mut ITimerHandler) -> tresult {
        unsafe { self.registration.run_loop.unregisterTimer(handler) }
    }
}
