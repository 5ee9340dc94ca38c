//! Cuts a text into statements and commands.
//!
//! The prompt uses this to know when input is complete, and the parser to stay linear and to
//! go on after an error.

use super::lexer::{Lexer, Token, TokenKind, is_space, line_length};
use super::piece::{Piece, PieceKind};
use super::source::{Source, Span, abridge};
use super::statement::parse;
use super::tree::{Name, Statement, Term};
use strum::VariantArray;

use crate::common::error::{Error, Result};

use crate::common::settings::Notation;

pub(crate) struct Scanner<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    /// Whether a line that starts like a command or a query ends the statement before it.
    is_dialogue: bool,
    /// Where the last piece and its comment ended.
    rest: usize,
}

/// How far a statement has been scanned.
struct Extent {
    kind: PieceKind,
    start: usize,
    /// The end of its last token.
    end: usize,
    depth: usize,
    braces: usize,
    deepest: usize,
    has_decimal: bool,
}

/// Whether typed text stops in the middle of a rule, a query or a block comment.
pub(crate) fn is_unfinished(text: &str) -> bool {
    let mut scanner = Scanner::dialogue(text);
    let ends_early = scanner.by_ref().last().is_some_and(|piece| piece.kind == PieceKind::Unfinished);
    // A line inside a block comment may end like one: `% see *%`.
    let may_go_on = || text.trim_end().lines().last().is_some_and(|line| line.trim_start().starts_with("% "));
    ends_early || (scanner.lexer.has_doubtful_comment() && may_go_on())
}

/// Whether a text stops inside a block comment, where an empty line means nothing.
pub(crate) fn ends_in_comment(text: &str) -> bool {
    let mut lexer = Lexer::new(text);
    lexer.by_ref().last().is_some_and(|token| token.kind == TokenKind::OpenComment) || lexer.has_doubtful_comment()
}

impl<'a> Scanner<'a> {
    /// A scanner for a program, where line breaks are space like any other.
    pub fn new(text: &'a str) -> Self {
        Self { text, lexer: Lexer::new(text), is_dialogue: false, rest: 0 }
    }

    /// A scanner for what is typed, where no rule runs into a command or a query.
    pub fn dialogue(text: &'a str) -> Self {
        Self { is_dialogue: true, ..Self::new(text) }
    }

    /// The comments after the last piece.
    pub fn remainder(&self) -> &'a str {
        self.text[self.rest..].trim_matches(is_space)
    }

    fn is_at_command(&self, colon: usize) -> bool {
        matches!(self.text.as_bytes()[colon..], [b':', b'a'..=b'z' | b'A'..=b'Z' | b'?', ..])
    }

    /// Whether a line break, which has just been read, ends the statement before it.
    fn ends_with_line(&self, extent: &Extent) -> bool {
        let next_line = self.lexer.position();
        let stands_alone = self.lexer.rest().starts_with("?-") || (extent.braces == 0 && self.is_at_command(next_line));
        self.is_complete_query(extent) || (self.is_dialogue && stands_alone)
    }

    fn is_complete_query(&self, extent: &Extent) -> bool {
        extent.kind == PieceKind::Query && extent.depth == 0 && !expects_more(&self.text[extent.start..extent.end])
    }

    /// Scans the statement or query that starts with `first`.
    fn statement(&mut self, first: Token) -> Extent {
        let kind = if first.text == "?-" { PieceKind::Query } else { PieceKind::Statement };
        let start = first.start;
        let mut extent = Extent { kind, start, end: start, depth: 0, braces: 0, deepest: 0, has_decimal: false };
        // The code of a script is no part of the language.
        let script = if first.text == "#script" { self.text[start..].find("#end") } else { None };
        self.lexer.seek(start + script.unwrap_or(0));
        while let Some(token) = self.lexer.next() {
            if token.text == "\n" && self.ends_with_line(&extent) {
                return extent;
            }
            if token.is_code() {
                extent.take(token);
            }
            let in_theory = first.text == "#theory" && extent.braces > 0;
            if token.text == "." && !in_theory && !self.is_decimal_point(&mut extent) {
                self.attribute(first.text, &mut extent);
                return extent;
            }
            match token.kind {
                TokenKind::OpenString => return extent,
                TokenKind::OpenComment => return Extent { kind: PieceKind::Unfinished, ..extent },
                _ => {}
            }
        }
        if self.is_complete_query(&extent) { extent } else { Extent { kind: PieceKind::Unfinished, ..extent } }
    }

    /// Whether the period that has just been read is that of a number, as in `0.5`. In `a :- n > 0.1 {b} 2.`, it stands
    /// between two statements.
    fn is_decimal_point(&self, extent: &mut Extent) -> bool {
        let before = &self.text[extent.start..extent.end];
        let after = self.lexer.rest();
        if !after.starts_with(|c: char| c.is_ascii_digit()) {
            return false;
        }
        let follows_digit = before[..before.len() - 1].ends_with(|c: char| c.is_ascii_digit());
        let are_statements = || {
            let next = Lexer::new(after).find(|token| token.text == ".").map(|period| &after[..period.end()]);
            next.is_some_and(|next| {
                is_statement(next) && is_statement(before) && !is_statement(&[before, next].concat())
            })
        };
        let is_point =
            extent.depth > 0 || (follows_digit && (extent.has_decimal || before == "0." || !are_statements()));
        extent.has_decimal |= is_point;
        is_point
    }

    /// Takes in the `[…]` that follows the period of some directives.
    fn attribute(&mut self, directive: &str, extent: &mut Extent) {
        let is_required = matches!(directive, "#heuristic" | ":~");
        if !is_required && !matches!(directive, "#const" | "#external" | "#table") {
            return;
        }
        let mut ahead = self.lexer.clone();
        match ahead.next_code() {
            Some(open) if open.text == "[" => extent.take(open),
            None if is_required => return extent.kind = PieceKind::Unfinished,
            _ => return,
        }
        while let Some(token) = ahead.next_code() {
            extent.take(token);
            let is_point = || ahead.rest().starts_with(|c: char| c.is_ascii_digit());
            if token.text == "]" || (token.text == "." && !is_point()) {
                return;
            }
        }
        extent.kind = PieceKind::Unfinished;
    }

    /// The comment that follows on the line where a piece ends.
    fn trailing_comment(&mut self, end: usize) -> Span {
        self.lexer.seek(end);
        let mut line = self.lexer.rest().trim_start_matches([' ', '\t']);
        let start = self.text.len() - line.len();
        line = if line.starts_with("%*") { "" } else { line };
        let comment = Lexer::new(line).next().filter(Token::is_line_comment);
        self.lexer.seek(start + comment.map_or(0, |comment| comment.text.len()));
        Span::new(start, self.lexer.position())
    }
}

impl Extent {
    fn take(&mut self, token: Token) {
        match token.text {
            "(" => self.depth += 1,
            ")" => self.depth = self.depth.saturating_sub(1),
            "{" => (self.depth, self.braces) = (self.depth + 1, self.braces + 1),
            "}" => (self.depth, self.braces) = (self.depth.saturating_sub(1), self.braces.saturating_sub(1)),
            _ => {}
        }
        self.deepest = self.deepest.max(self.depth);
        self.end = token.end();
    }
}

fn is_statement(text: &str) -> bool {
    let depth = text.bytes().filter(|byte| matches!(byte, b'(' | b'{')).count();
    let piece = Piece { depth, ..Piece::bare(Span::new(0, text.len())) };
    let source = Source::typed(text);
    Notation::VARIANTS.iter().any(|&notation| parse(&source, &piece, notation).is_ok())
}

/// Whether a query that ends its line like this goes on in the next.
fn expects_more(text: &str) -> bool {
    text.ends_with([',', '&', '∧', '∨', '→', '↔', '⊃']) || text.ends_with("->") || text.ends_with(" |") || text == "?-"
}

impl Iterator for Scanner<'_> {
    type Item = Piece;

    fn next(&mut self) -> Option<Piece> {
        // Old editors end a file with Ctrl-Z.
        let first = self.lexer.next_code().filter(|first| &self.text[first.start..] != "\u{1a}")?;
        let (kind, end, depth) = if self.is_at_command(first.start) {
            (PieceKind::Command, first.start + line_length(&self.text.as_bytes()[first.start..]), 0)
        } else {
            let extent = self.statement(first);
            (extent.kind, extent.end, extent.deepest)
        };
        let before = Span::new(self.rest, first.start);
        let after = self.trailing_comment(end);
        self.rest = self.lexer.position();
        Some(Piece { kind, span: Span::new(first.start, end), before, after, depth })
    }
}

/// Parses `NAME=TERM`, the definition of a constant outside a program.
pub(crate) fn parse_definition(text: &str) -> Result<(Name, Term)> {
    let source = Source::typed(&format!("#const {} .", text.trim().trim_end_matches('.')));
    let piece = Scanner::new(&source.text).next().filter(|piece| piece.span.range().end == source.text.len());
    let read = |piece| {
        parse(&source, &piece, Notation::Asp)
            .or_else(|error| parse(&source, &piece, Notation::Paper).map_err(|_| error))
    };
    match piece.map(read) {
        Some(Ok(Statement::Const(name, term, _))) => Ok((name, term)),
        Some(Err(error)) if text.contains('=') => {
            Err(Error::input(format!("in `{}`: {}", abridge(text), error.message())))
        }
        _ => Err(Error::input(format!("expected NAME=TERM, such as n=5, but found `{}`", abridge(text)))),
    }
}
