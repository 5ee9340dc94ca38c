//! The one error type: a cause in the user's terms, and the place in the user's text.

use std::fmt;
use std::ops::Range;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed.
///
/// ```
/// let error = worldviews::KnowledgeBase::new().add("q(").unwrap_err();
/// assert_eq!(error.kind(), worldviews::ErrorKind::Input);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is wrong, or a file cannot be read or written.
    Input,
    /// A limit on size, memory or time was reached.
    Limit,
    /// The user pressed Ctrl-C, or the call was cancelled.
    Interrupted,
    /// A fault of this library, such as a solver that contradicts itself.
    Internal,
}

/// A place in a text, with enough of its line to show it.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub file: Option<String>,
    pub line: usize,
    pub column: usize,
    /// The bytes of the whole text.
    pub span: Range<usize>,
    pub excerpt: String,
    /// The bytes of `excerpt` to mark.
    pub marked: Range<usize>,
}

/// A failed operation. The knowledge base is as it was before.
///
/// ```
/// let error = worldviews::KnowledgeBase::new().add("q(").unwrap_err();
/// assert!(error.to_string().starts_with("1:"));
/// ```
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    hint: Option<String>,
    place: Option<Place>,
    /// Whether it only says that the patience for some optional work ran out.
    is_impatience: bool,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), hint: None, place: None, is_impatience: false }))
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn impatience() -> Self {
        let mut error = Self::limit("this takes more than a moment");
        error.0.is_impatience = true;
        error
    }

    pub(crate) fn is_impatience(&self) -> bool {
        self.0.is_impatience
    }

    /// What cannot happen, unless this program is wrong.
    pub(crate) fn internal(what: &str) -> Self {
        let version = env!("CARGO_PKG_VERSION");
        Self::new(ErrorKind::Internal, format!("this is a fault of worldviews, and not of the input: {what}")).with_hint(format!(
            "the knowledge base is intact; please report this message, the version {version}, the input, and the rules as `:save` writes them"
        ))
    }

    /// A file operation that failed; `verb` is such as "read".
    pub(crate) fn file(verb: &str, path: &std::path::Path, cause: &std::io::Error) -> Self {
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default().to_lowercase();
        Self::input(format!("cannot {verb} {}: {cause}", path.display()))
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Sets the place, unless the error has a more precise one already.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// The same error in another text.
    pub(crate) fn moved(mut self, place: Place) -> Self {
        self.0.place = Some(place);
        self
    }

    /// Moves the place of an error in a one-line text to that text's line.
    pub(crate) fn on_line(mut self, line: usize) -> Self {
        if let Some(place) = &mut self.0.place {
            place.line = line;
        }
        self
    }

    /// The kind of failure.
    ///
    /// ```
    /// let error = worldviews::KnowledgeBase::new().add("q(").unwrap_err();
    /// assert_ne!(error.kind(), worldviews::ErrorKind::Limit);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, in one sentence.
    ///
    /// ```
    /// let error = worldviews::KnowledgeBase::new().add("q(").unwrap_err();
    /// assert!(error.to_string().contains(error.message()));
    /// ```
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line and column, counted from 1, where the cause lies.
    ///
    /// ```
    /// let error = worldviews::KnowledgeBase::new().add("q(").unwrap_err();
    /// assert!(matches!(error.position(), Some((1, _))));
    /// ```
    pub fn position(&self) -> Option<(usize, usize)> {
        self.place().map(|place| (place.line, place.column))
    }

    /// The bytes in which the cause lies, of the text with `\n` as its line ending.
    ///
    /// ```
    /// let error = worldviews::KnowledgeBase::new().add("p.  Rain.").unwrap_err();
    /// assert_eq!(error.span(), Some(4..8));
    /// ```
    pub fn span(&self) -> Option<Range<usize>> {
        self.place().map(|place| place.span.clone())
    }

    /// The file in which the cause lies, unless the text was given directly.
    ///
    /// ```
    /// assert_eq!(worldviews::KnowledgeBase::new().add("q(").unwrap_err().path(), None);
    /// ```
    pub fn path(&self) -> Option<&str> {
        self.place()?.file.as_deref()
    }

    /// What might mend it.
    ///
    /// ```
    /// let error = worldviews::KnowledgeBase::new().add("Rain.").unwrap_err();
    /// assert!(error.hint().unwrap().contains("`rain`"));
    /// ```
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            if let Some(file) = &place.file {
                write!(f, "{file}:")?;
            }
            write!(f, "{}:{}: ", place.line, place.column)?;
        }
        f.write_str(self.message())?;
        self.hint().map_or(Ok(()), |hint| write!(f, "; {hint}"))
    }
}

impl std::error::Error for Error {}

/// The result of work that can be left out; `None` if the patience ran out. Any other error stays one.
pub(crate) fn unless_impatient<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_impatience() => Ok(None),
        other => other.map(Some),
    }
}

/// Turns a panic of some work into an internal error.
pub(crate) fn catching_faults<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::internal(message.unwrap_or("a check of its own failed")))
    })
}
