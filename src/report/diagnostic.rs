//! Renders an error with the user's line and a marker under the place.

use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic, Label, Severity};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{Config, emit_to_write_style};

use super::markup::{Line, Style, harmless, is_unsafe};
use super::terminal::Look;
use crate::common::error::{Error, ErrorKind, Place, Result};

/// A file of which one line is known.
struct Excerpt<'a> {
    place: &'a Place,
    line: String,
}

impl<'a> Files<'a> for Excerpt<'_> {
    type FileId = ();
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<String, files::Error> {
        Ok(harmless(self.place.file.as_deref().unwrap_or("input")).into_owned())
    }

    fn source(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.line)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(self.place.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.place.column)
    }

    fn line_range(&'a self, (): (), _: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.line.len())
    }
}

pub(crate) fn render(error: &Error, look: Look) -> String {
    if error.kind() == ErrorKind::Interrupted {
        return look.render(&[Line::of(Style::Warning, "interrupted").plain("; the knowledge base is intact").into()]);
    }
    placed(Line::of(Style::No, "error: ").then(Style::Heading, error.message()), error, Severity::Error, look)
}

pub(crate) fn warning(warning: &Error, look: Look) -> String {
    placed(Line::of(Style::Warning, "warning: ").plain(warning.message()), warning, Severity::Warning, look)
}

/// A heading, with the place and the hint of an error under it.
fn placed(heading: Line, error: &Error, severity: Severity, look: Look) -> String {
    let mut text = look.render(&[heading.into()]);
    if let Some(place) = error.place() {
        let clean = |text: &str| text.replace(|c| c != '\t' && is_unsafe(c), "\u{fffd}");
        let marked = clean(&place.excerpt[..place.marked.start]).len()..clean(&place.excerpt[..place.marked.end]).len();
        let diagnostic = Diagnostic::new(severity).with_label(Label::primary((), marked));
        let mut buffer = if look.colour { Buffer::ansi() } else { Buffer::no_color() };
        if emit_to_write_style(
            &mut buffer,
            &Config::default(),
            &Excerpt { place, line: clean(&place.excerpt) },
            &diagnostic,
        )
        .is_ok()
        {
            // The renderer's own heading is left out, as it does not wrap.
            let drawn = String::from_utf8_lossy(buffer.as_slice());
            text.extend(drawn.split_inclusive('\n').skip(1).filter(|line| !line.trim().is_empty()));
        }
    }
    let hint = error.hint().map(|hint| Line::default().plain("  ").label("hint: ").plain(hint).into());
    text + &look.render(hint.as_slice())
}
