//! Reads the options of a `#table` statement.

use super::builder::Builder;
use super::field::{HeaderRow, TableOptions};
use super::grammar::{Pair, part};
use super::print::Printer;
use super::term::build_term;
use super::tree::{Name, Term};
use crate::common::error::Result;

/// Each option, with the values that it takes.
const OPTIONS: [(&str, &str); 6] = [
    ("header", "`none`, or the number of a row"),
    ("separator", "one mark such as \"|\", or `tab`"),
    ("encoding", "a name such as \"cp1251\", \"latin1\" or \"shift_jis\""),
    ("missing", "cells such as (\"NA\"; \"-99\")"),
    ("decimal", "\".\" or \",\""),
    ("dates", "\"dmy\", \"mdy\" or \"ymd\""),
];

/// A string, a name or a number as the text that it stands for.
fn word(term: &Term) -> Option<Name> {
    match term {
        Term::String(text) => Some(text.clone()),
        Term::Function(name, arguments) if arguments.is_empty() => Some(name.clone()),
        Term::Number(_) | Term::Decimal(_) => Some(Printer::term(term).into()),
        _ => None,
    }
}

impl TableOptions {
    pub(super) fn add(&mut self, builder: &Builder, option: Pair) -> Result<()> {
        let mut parts = option.into_inner();
        let (name, value) = (part(&mut parts), part(&mut parts));
        let Some((known, values)) = OPTIONS.into_iter().find(|(known, _)| *known == name.as_str()) else {
            let hint = format!("the options are {}", OPTIONS.map(|(known, _)| known).join(", "));
            return Err(builder.error(builder.span(&name), "a table has no such option", &hint));
        };
        if self.written.iter().any(|(other, _)| *other == known) {
            return Err(builder.error(builder.span(&name), "this option is given twice", &format!("give it {values}")));
        }
        let (span, value) = (builder.span(&value), build_term(builder, value)?);
        let misfit = || builder.error(span, &format!("this is no value for `{known}`"), &format!("it takes {values}"));
        self.set(known, &value).ok_or_else(misfit)?;
        self.written.push((known, Printer::term(&value)));
        Ok(())
    }

    fn set(&mut self, name: &str, value: &Term) -> Option<()> {
        if let ("missing", Term::Pool(cells)) = (name, value) {
            return cells.iter().try_for_each(|cell| self.set(name, cell));
        }
        let word = word(value)?;
        match (name, word.as_bytes()) {
            ("header", b"none") => self.header = Some(HeaderRow::None),
            ("header", _) => self.header = Some(HeaderRow::Number(word.parse().ok().filter(|&row| row > 0)?)),
            ("separator", b"tab" | b"\t") => self.separator = Some(b'\t'),
            ("separator", &[mark]) if mark == b' ' || (mark.is_ascii_punctuation() && mark != b'"') => {
                self.separator = Some(mark)
            }
            ("encoding", label) => self.encoding = Some(encoding_rs::Encoding::for_label_no_replacement(label)?),
            ("missing", _) => self.missing.push(word.trim().into()),
            ("decimal", &[mark @ (b'.' | b',')]) => self.decimal = Some(mark.into()),
            ("dates", _) => self.dates = Some(word.parse().ok()?),
            _ => return None,
        }
        Some(())
    }
}
