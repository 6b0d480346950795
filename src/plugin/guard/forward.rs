//! Passing a COM call on unchanged.

/// Implements the listed methods of a COM trait by calling the same on `self.$target`. After a panic, one
/// that returns a `tresult` fails, and any other returns zero.
macro_rules! forward {
    (@after_panic tresult) => { kInternalError };
    (@after_panic $number:ident) => { 0 };
    ($target:ident: $name:path; $(fn $method:ident($($arg:ident: $kind:ty),*) -> $out:ident;)*) => {$(
        unsafe fn $method(&self, $($arg: $kind),*) -> $out {
            use $name as Forwarded;
            // SAFETY: the host's own arguments are passed on as they came.
            let call = || unsafe { Forwarded::$method(&self.$target, $($arg),*) };
            let outcome = self.shared.containment.run($crate::plugin::Activity::HostCall, call);
            outcome.unwrap_or(forward!(@after_panic $out))
        }
    )*};
}
pub(super) use forward;
