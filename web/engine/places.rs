//! Places in a text as JavaScript counts them: in units of UTF-16.

use std::ops::Range;

use serde::Serialize;
use worldviews::Error;

#[derive(Serialize)]
pub struct Span {
    from: usize,
    to: usize,
}

/// An error or a warning for the editor.
#[derive(Serialize)]
pub struct Problem {
    span: Option<Span>,
    message: String,
    hint: Option<String>,
}

/// Converts places. Those in ascending order take one pass over the text.
pub struct Places<'a> {
    text: &'a str,
    byte: usize,
    unit: usize,
}

impl<'a> Places<'a> {
    pub fn of(text: &'a str) -> Self {
        Self { text, byte: 0, unit: 0 }
    }

    fn unit(&mut self, byte: usize) -> Option<usize> {
        if byte < self.byte {
            *self = Self::of(self.text);
        }
        self.unit += self.text.get(self.byte..byte)?.encode_utf16().count();
        self.byte = byte;
        Some(self.unit)
    }

    pub fn span(&mut self, bytes: Range<usize>) -> Option<Span> {
        Some(Span { from: self.unit(bytes.start)?, to: self.unit(bytes.end)? })
    }

    /// An error has no span if it lies in a file, or in the text that an earlier rule came from.
    pub fn problem(&mut self, error: &Error) -> Problem {
        let is_here = |bytes: &Range<usize>| error.path().is_none() && self.position(bytes.start) == error.position();
        let span = error.span().filter(is_here).and_then(|bytes| self.span(bytes));
        Problem { span, message: error.message().to_owned(), hint: error.hint().map(str::to_owned) }
    }

    fn position(&self, byte: usize) -> Option<(usize, usize)> {
        let mut lines = self.text.get(..byte)?.rsplit('\n');
        let column = lines.next()?.chars().count() + 1;
        Some((lines.count() + 1, column))
    }
}
