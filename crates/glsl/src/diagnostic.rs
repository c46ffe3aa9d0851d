//! Errors and warnings, as the info log shows them.

use std::fmt::Write;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u16,
    /// The source string number, which `#line` sets.
    pub source: u16,
}

#[derive(Debug)]
pub struct Diagnostic {
    pub at: Position,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

impl Diagnostic {
    #[cold]
    pub fn new(at: Position, message: std::fmt::Arguments) -> Box<Self> {
        Box::new(Self { at, message: message.to_string() })
    }

    pub fn write(&self, severity: &str, log: &mut String) {
        let Position { line, column, source } = self.at;
        // Writing to a string cannot fail.
        let _ = writeln!(log, "{source}:{line}({column}): {severity}: {}", self.message);
    }
}

/// Returns a compile error.
macro_rules! fail {
    ($at:expr, $($message:tt)*) => {
        return Err($crate::diagnostic::Diagnostic::new($at, format_args!($($message)*)))
    };
}

/// Returns a compile error unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $at:expr, $($message:tt)*) => {{
        let holds: bool = $condition;
        if !holds {
            $crate::diagnostic::fail!($at, $($message)*);
        }
    }};
}

pub(crate) use {ensure, fail};
