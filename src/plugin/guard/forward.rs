//! Passing a COM call on unchanged.

/// Implements the listed methods of a COM trait by calling the same on `self.$target`.
macro_rules! forward {
    ($target:ident: $name:path; $(fn $method:ident($($arg:ident: $kind:ty),*) -> $out:ty;)*) => {$(
        unsafe fn $method(&self, $($arg: $kind),*) -> $out {
            use $name as Forwarded;
            // SAFETY: the host's own arguments are passed on as they came.
            unsafe { Forwarded::$method(&self.$target, $($arg),*) }
        }
    )*};
}
pub(super) use forward;
