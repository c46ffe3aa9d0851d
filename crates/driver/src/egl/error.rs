//! How an EGL function's outcome reaches the program.

use std::cell::Cell;

use galena_registry::egl;

use super::Boolean;
use crate::platform::ffi::Out;
use crate::platform::process;

pub struct Error {
    code: i32,
    reason: &'static str,
}

pub type Result<T = ()> = std::result::Result<T, Error>;

pub const fn error(code: i32, reason: &'static str) -> Error {
    Error { code, reason }
}

pub fn ensure(condition: bool, code: i32, reason: &'static str) -> Result {
    if condition { Ok(()) } else { Err(error(code, reason)) }
}

pub const UNKNOWN_ATTRIBUTE: Error = error(egl::BAD_ATTRIBUTE, "an attribute or its value is not valid here");

thread_local! {
    static LAST_ERROR: Cell<i32> = const { Cell::new(egl::SUCCESS) };
}

/// Runs the body of an EGL function. On failure that returns zero or null.
pub fn call<T: Default>(body: impl FnOnce() -> Result<T>) -> T {
    match process::contain(body).unwrap_or(Err(error(egl::BAD_ALLOC, "the driver panicked"))) {
        Ok(value) => {
            LAST_ERROR.set(egl::SUCCESS);
            value
        }
        Err(Error { code, reason }) => {
            log::warn!("EGL error {code:#x}: {reason}");
            LAST_ERROR.set(code);
            T::default()
        }
    }
}

/// Runs the body of an EGL function that says only whether it succeeded.
pub fn attempt(body: impl FnOnce() -> Result) -> Boolean {
    call(|| body().map(|()| true)).into()
}

/// Runs the body of an EGL function that writes one value.
pub fn query<T>(out: Out<T>, body: impl FnOnce() -> Result<T>) -> Boolean {
    attempt(|| {
        let value = body()?;
        ensure(!out.is_null(), egl::BAD_PARAMETER, "the pointer for the result is null")?;
        out.set(value);
        Ok(())
    })
}

pub extern "C" fn eglGetError() -> i32 {
    LAST_ERROR.replace(egl::SUCCESS)
}
