//! The VST3 factory, which makes guarded instances.

use std::ffi::c_void;
use std::marker::PhantomData;

use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

use super::vst3::Guard;
use crate::panics::catch;
use crate::plugin::rimsong::{EditorFactory, Rimsong};

struct Factory<F>(PluginInfo, PhantomData<F>);

impl<F: EditorFactory> Class for Factory<F> {
    type Interfaces = (IPluginFactory3,);
}

pub(crate) fn enter<F: EditorFactory>() -> bool {
    nice_plug::wrapper::setup_logger::<Rimsong<F>>();
    true
}

pub(crate) fn factory<F: EditorFactory>() -> *mut c_void {
    let factory =
        ComWrapper::new(Factory::<F>(PluginInfo::for_plugin::<Rimsong<F>>(), PhantomData));
    factory.to_com_ptr::<IPluginFactory>().map_or(std::ptr::null_mut(), |own| own.into_raw().cast())
}

/// Describes class `index`, of which there is one.
///
/// # Safety
/// `place` is null or can be written.
unsafe fn describe<T>(index: int32, place: *mut T, description: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: `place` is not null, so the caller promises that it can be written.
    unsafe { place.write(description) };
    kResultOk
}

// SAFETY, for every method below: the host keeps to VST3, so its pointers are null or valid.

impl<F: EditorFactory> IPluginFactoryTrait for Factory<F> {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        unsafe { describe(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        unsafe { describe(index, info, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        if unsafe { class.cast::<[u8; 16]>().as_ref() } != Some(self.0.cid)
            || interface.is_null()
            || object.is_null()
        {
            return kInvalidArgument;
        }
        let Ok(guard) = catch(Guard::<F>::new).map(ComWrapper::new) else { return kInternalError };
        guard.as_com_ref::<FUnknown>().map_or(kNoInterface, |unknown| unsafe {
            ((*(*unknown.as_ptr()).vtbl).queryInterface)(unknown.as_ptr(), interface.cast(), object)
        })
    }
}

impl<F: EditorFactory> IPluginFactory2Trait for Factory<F> {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        unsafe { describe(index, info, self.0.create_class_info_2()) }
    }
}

impl<F: EditorFactory> IPluginFactory3Trait for Factory<F> {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        unsafe { describe(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
