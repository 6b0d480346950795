//! The one error type: a cause, and the file and line it was found at.

use std::fmt;
use std::path::Path;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Input that Rimsong cannot use. It displays as one message naming the file, place and cause.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    file: Option<String>,
    line: Option<usize>,
    cause: String,
}

/// Takes out the system's code, as in `No such file or directory (os error 2)`. Its words say as much.
fn without_error_number(text: String) -> String {
    let parts = text.split_once(" (os error ").and_then(|(before, rest)| {
        let (code, after) = rest.split_once(')')?;
        code.parse::<i32>().ok().map(|_| format!("{before}{after}"))
    });
    parts.unwrap_or(text)
}

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { file: None, line: None, cause: without_error_number(cause.to_string()) }
    }

    /// For work that has panicked with these `details`.
    pub(crate) fn internal(details: String) -> Self {
        Self::new(format!(
            "Rimsong had an internal error, and could not finish this. For a bug report: {details}"
        ))
    }

    pub(crate) fn cause(&self) -> &str {
        &self.cause
    }

    /// Says in which `part` of the file the cause lies.
    pub(crate) fn within(self, part: impl fmt::Display) -> Self {
        Self { cause: format!("in {part}, {}", self.cause), ..self }
    }

    /// Places the error on a line, counted from 1.
    pub(crate) fn on_line(mut self, line: usize) -> Self {
        self.line.get_or_insert(line);
        self
    }

    /// Names the file, unless the error already names one.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.file.get_or_insert_with(|| path.display().to_string());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}, line {line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}
