//! A wrapper for the framework's VST3 view, which mishandles scale factors: it forgets one that is
//! set before the window opens, as most are, and requests no resize after one that is set later.

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::null_mut;
use std::rc::Rc;
use std::sync::Arc;

use vst3::Steinberg::IPlugViewContentScaleSupport_::ScaleFactor;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::forward::forward;
use super::vst3_frame::{self, Registration};
use crate::panics::injection_site;
use crate::panics::lock;
use crate::plugin::containment::Activity;
use crate::plugin::shared::SharedState;

/// Hosts call a view on their main thread alone.
pub(super) struct View {
    inner: ComPtr<IPlugView>,
    shared: Arc<SharedState>,
    /// The pointer to this view that the host holds.
    own: Cell<*mut IPlugView>,
    frame: Cell<Option<ComPtr<IPlugFrame>>>,
    registration: Cell<Option<Rc<Registration>>>,
    is_attached: Cell<bool>,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl View {
    pub fn wrap(inner: ComPtr<IPlugView>, shared: Arc<SharedState>) -> ComWrapper<Self> {
        let view = ComWrapper::new(Self {
            inner,
            shared,
            own: Cell::new(null_mut()),
            frame: Cell::new(None),
            registration: Cell::new(None),
            is_attached: Cell::new(false),
        });
        view.own.set(view.as_com_ref::<IPlugView>().map_or(null_mut(), |own| own.as_ptr()));
        view
    }

    fn contain(&self, call: impl FnOnce() -> tresult) -> tresult {
        let call = || {
            injection_site("view");
            call()
        };
        self.shared.containment.run(Activity::Editor, call).unwrap_or(kInternalError)
    }

    /// The editor's width and height.
    fn size(&self) -> Option<[i32; 2]> {
        let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: the rectangle outlives the call.
        (unsafe { self.getSize(&mut size) } == kResultOk).then_some([size.right, size.bottom])
    }

    /// Asks the host to give an open window the editor's size.
    fn request_resize(&self) {
        let frame = self.frame.take();
        self.frame.set(frame.clone());
        if let Some(frame) = frame.filter(|_| self.is_attached.get())
            && let Some([right, bottom]) = self.size()
        {
            // SAFETY: the frame is the host's, and `own` is the view that the host knows.
            unsafe {
                frame.resizeView(self.own.get(), &mut ViewRect { left: 0, top: 0, right, bottom })
            };
        }
    }

    /// Closes the window, and lets go of the host's frame.
    pub fn close(&self) {
        // SAFETY: a null frame is allowed.
        unsafe {
            self.removed();
            self.setFrame(null_mut());
        }
    }
}

/// The framework's frame must not outlive the pointer to this view that it holds.
impl Drop for View {
    fn drop(&mut self) {
        self.close();
    }
}

// SAFETY, for every method below: the host keeps to VST3, so its pointers are null or valid.

impl IPlugViewTrait for View {
    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        let promised = self.size();
        let outcome = self.contain(|| unsafe { self.inner.attached(parent, kind) });
        self.is_attached.set(self.is_attached.get() || outcome == kResultOk);
        // On Windows the window learns its monitor's scale as it opens, and the framework drops its request then.
        if self.size() != promised {
            self.request_resize();
        }
        outcome
    }

    unsafe fn removed(&self) -> tresult {
        if self.is_attached.take() {
            self.contain(|| unsafe { self.inner.removed() })
        } else {
            kResultFalse
        }
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        let wrap = |host: ComRef<_>| vst3_frame::wrap(host.to_com_ptr(), self.own.get());
        let (frame, registration) =
            unsafe { ComRef::from_raw(frame) }.map(wrap).unwrap_or_default();
        let pointer = frame.as_ref().map_or(null_mut(), ComPtr::as_ptr);
        let outcome = self.contain(|| unsafe { self.inner.setFrame(pointer) });
        self.frame.set(frame);
        self.registration.replace(registration).into_iter().for_each(|old| old.end());
        outcome
    }

    forward! { inner: IPlugViewTrait;
        fn isPlatformTypeSupported(kind: FIDString) -> tresult;
        fn onWheel(distance: f32) -> tresult;
        fn onKeyDown(key: char16, code: int16, modifiers: int16) -> tresult;
        fn onKeyUp(key: char16, code: int16, modifiers: int16) -> tresult;
        fn getSize(size: *mut ViewRect) -> tresult;
        fn onSize(size: *mut ViewRect) -> tresult;
        fn onFocus(state: TBool) -> tresult;
        fn canResize() -> tresult;
        fn checkSizeConstraint(size: *mut ViewRect) -> tresult;
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: ScaleFactor) -> tresult {
        // macOS scales by itself.
        if cfg!(target_os = "macos") || !lock(&self.shared.window).suggest_scale(scale) {
            return kResultFalse;
        }
        if let Some(inner) =
            self.inner.cast::<IPlugViewContentScaleSupport>().filter(|_| self.is_attached.get())
        {
            self.contain(|| unsafe { inner.setContentScaleFactor(scale) });
        }
        self.request_resize();
        kResultOk
    }
}
