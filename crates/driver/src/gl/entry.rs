//! What happens around every GL command, and the macro that makes entry points.

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};

use galena_frontend::{Command, Context, GlError, GlResult, context_lost, gl};

use super::word::Word;
use crate::current;

/// Makes the entry points of one topic, and its `COMMANDS` list. The C signatures come from the registry.
///
/// ```text
/// glBindBuffer -> bind_buffer;
/// glGenBuffers(gl, count, names) => gl.gen_buffers(slice_mut(names, count)?);
/// ```
///
/// The first form converts each argument with `FromGl` and calls that method of the context. The second gets the C
/// values. A row also serves the command's aliases.
macro_rules! commands {
    ($($name:ident $(-> $method:ident)? $(($($argument:ident),*) => $body:expr)?;)*) => {
        $(galena_registry::$name!(entry_point $(-> $method)? $(($($argument),*) => $body)?);)*

        pub(in crate::gl) static COMMANDS: &[$crate::gl::entry::Implementation] =
            &[$($crate::gl::entry::Implementation(galena_registry::Command::$name, $name as *const _),)*];
    };
}

macro_rules! entry_point {
    ($name:ident ($($parameter:ident: $type:ty),*) -> $returned:ty; -> $method:ident) => {
        entry_point! {
            $name ($($parameter: $type),*) -> $returned;
            (gl $(, $parameter)*) => gl.$method($(galena_frontend::arg($parameter)?),*)
        }
    };
    ($name:ident ($($parameter:ident: $type:ty),*) -> $returned:ty; ($gl:ident $(, $argument:ident)*) => $body:expr) => {
        #[allow(non_snake_case, unused_unsafe, clippy::unused_unit, clippy::macro_metavars_in_unsafe)]
        unsafe extern "C" fn $name($($argument: $type),*) -> $returned {
            use $crate::gl::word::{InWord, Word};

            #[inline]
            unsafe fn body($gl: &mut galena_frontend::Context, words: &[Word]) -> galena_frontend::GlResult<Word> {
                let &[$($argument),*] = words else { unreachable!() };
                $(let $argument = <$type>::from_word($argument);)*
                // SAFETY: the program vouches that each pointer covers what GL specifies for the command, and a row
                // asks for no more than that.
                let outcome: galena_frontend::GlResult<_> = unsafe { $body };
                Ok(<$returned>::to_word(galena_frontend::ToGl::to_gl(outcome?)))
            }

            let command = galena_registry::Command::$name;
            const HOT: bool = $crate::gl::entry::is_hot(galena_registry::Command::$name);
            // SAFETY: these are the arguments of `body`.
            match unsafe { $crate::gl::entry::run::<HOT>(command, body, &[$($argument.to_word()),*]) } {
                Some(word) => <$returned>::from_word(word),
                None => <$returned as $crate::gl::entry::Returned>::on_error(command),
            }
        }
    };
}

/// A command and the address of its entry point.
pub struct Implementation(pub Command, pub *const c_void);

// SAFETY: the pointer is that of a function.
unsafe impl Sync for Implementation {}

/// What a command does, given its arguments.
pub type Body = unsafe fn(&mut Context, &[Word]) -> GlResult<Word>;

/// The commands that programs make thousands of times a frame. Each gets its own copy of [`run`], which saves a third
/// of what the cheapest cost. The rest share one, which keeps the library small and quick to build.
#[rustfmt::skip]
pub const fn is_hot(command: Command) -> bool {
    use Command::*;
    matches!(
        command,
        glDrawArrays | glDrawElements | glDrawElementsBaseVertex | glDrawElementsInstanced | glDrawRangeElements
            | glBindBuffer | glBindBufferRange | glBindTexture | glActiveTexture | glBindVertexArray | glUseProgram
            | glBufferData | glBufferSubData | glMapBufferRange | glUnmapBuffer | glGetBufferParameteriv
            | glUniform1i | glUniform1f | glUniform4f | glUniform3fv | glUniform4fv | glUniformMatrix4fv
            | glEnable | glDisable | glGetIntegerv | glGetError
            | glVertex2f | glVertex3f | glVertex3fv | glTexCoord2f | glNormal3f | glColor4f | glColor4ub
    )
}

/// Runs a command in the current context, and returns its result unless it fails. With no context it does nothing.
///
/// # Safety
/// `words` are valid arguments for `body`.
#[inline]
pub unsafe fn run<const HOT: bool>(command: Command, body: Body, words: &[Word]) -> Option<Word> {
    // SAFETY: the caller's contract.
    unsafe { if HOT { run_here(command, body, words) } else { run_shared(command, body, words) } }
}

#[inline(never)]
unsafe fn run_shared(command: Command, body: Body, words: &[Word]) -> Option<Word> {
    // SAFETY: the caller's contract.
    unsafe { run_here(command, body, words) }
}

#[inline(always)]
unsafe fn run_here(command: Command, body: Body, words: &[Word]) -> Option<Word> {
    // SAFETY: the contract of `current::set`. Nothing that runs while this reference is in use calls back into GL.
    let context = unsafe { current::enter(command).as_mut() }?;
    // The closure is kept small so that `catch_unwind` is inlined, and then costs nothing. The error leaves by a side
    // door, because copying a whole result that was just written stalls the processor.
    let mut error = None;
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        // SAFETY: the caller's contract.
        let result = unsafe {
            match context.runnable.contains(command) {
                true => body(context, words),
                false => super::legacy::record::divert(context, command, body, words).map(|()| 0),
            }
        };
        result.map_err(|failure| error = Some(failure)).ok()
    }));
    match outcome {
        Ok(Some(word)) if context.end_quiet_command() => Some(word),
        outcome => finish(context, command, outcome.ok(), error),
    }
}

/// Ends a command that failed, or left garbage or messages behind. There is no `outcome` if it panicked.
#[cold]
#[inline(never)]
fn finish(
    context: &mut Context,
    command: Command,
    outcome: Option<Option<Word>>,
    error: Option<GlError>,
) -> Option<Word> {
    let end = AssertUnwindSafe(|| {
        if let Some(error) = error {
            context.report(command, error);
        }
        context.end_command();
    });
    let survived = outcome.is_some() && catch_unwind(end).is_ok();
    if !survived {
        survive_panic(context, command);
    }
    if !context.debug.undelivered.is_empty() {
        super::debug::deliver(context.debug.callback, std::mem::take(&mut context.debug.undelivered));
    }
    outcome.flatten().filter(|_| survived)
}

#[cold]
fn survive_panic(context: &mut Context, command: Command) {
    log::error!("{} failed inside the driver; the context is lost", command.name());
    context.report(command, context_lost("the driver failed"));
    // A second panic is dropped too: the lock is released either way.
    drop(catch_unwind(AssertUnwindSafe(|| context.end_command())));
}

/// A type that entry points return.
pub trait Returned {
    /// What the command returns when it fails.
    fn on_error(command: Command) -> Self;
}

macro_rules! returned {
    ($($type:ty => |$command:pat_param| $value:expr,)*) => {$(
        impl Returned for $type {
            #[inline]
            fn on_error($command: Command) -> Self {
                $value
            }
        }
    )*};
}

returned! {
    () => |_| {},
    u8 => |_| 0,
    u64 => |_| 0,
    usize => |_| 0,
    *const u8 => |_| std::ptr::null(),
    *mut c_void => |_| std::ptr::null_mut(),
    // The rest are locations and indices.
    i32 => |command| if command == Command::glRenderMode { 0 } else { -1 },
    u32 => |command| match command {
        Command::glClientWaitSync => gl::WAIT_FAILED,
        Command::glGetUniformBlockIndex | Command::glGetSubroutineIndex | Command::glGetProgramResourceIndex => {
            gl::INVALID_INDEX
        }
        _ => 0,
    },
}
