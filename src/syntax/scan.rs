//! Cuts a text into statements and commands, without parsing them.
//!
//! The prompt uses this to know when input is complete, and the parser to stay linear and to
//! go on after an error.

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PieceKind {
    Statement,
    Query,
    Command,
    /// A statement, query or block comment that the text ends in the middle of.
    Unfinished,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub kind: PieceKind,
    pub span: Span,
    /// The comments and space between the previous piece and this one.
    pub before: Span,
    /// The comment that follows on the piece's last line.
    pub after: Span,
    /// How deep its brackets nest.
    pub depth: usize,
}

pub(crate) struct Scanner<'a> {
    text: &'a str,
    at: usize,
    /// Where the last piece and its comment ended.
    rest: usize,
}

/// The characters that the grammar skips.
pub(crate) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\n' | '\t' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\u{200b}' | '\u{feff}' | '\u{c}')
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, rest: 0 }
    }

    /// The comments after the last piece.
    pub fn remainder(&self) -> &'a str {
        self.text[self.rest..].trim_matches(is_space)
    }

    fn ahead(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn line_end(&self) -> usize {
        self.ahead().iter().position(|&byte| byte == b'\n').map_or(self.text.len(), |length| self.at + length)
    }

    /// Skips the comment that starts here; false if it is a block that never closes.
    fn skip_comment(&mut self) -> bool {
        if !self.ahead().starts_with(b"%*") {
            self.at = self.line_end();
            return true;
        }
        let mut depth = 0;
        loop {
            match self.ahead() {
                [] => return false,
                [b'%', b'*', ..] => (depth, self.at) = (depth + 1, self.at + 2),
                [b'*', b'%', ..] => (depth, self.at) = (depth - 1, self.at + 2),
                _ => self.at += 1,
            }
            if depth == 0 {
                return true;
            }
        }
    }

    /// Skips the string that starts here; false if its line ends first.
    fn skip_string(&mut self) -> bool {
        self.at += 1;
        loop {
            match self.ahead() {
                [] | [b'\n', ..] => return false,
                [b'\\', b'"' | b'\\', ..] => self.at += 2,
                [byte, ..] => {
                    self.at += 1;
                    if *byte == b'"' {
                        return true;
                    }
                }
            }
        }
    }

    /// Whether the line after this line break is a query or a command, which no rule runs into.
    fn next_line_stands_alone(&self, in_condition: bool) -> bool {
        match &self.ahead()[1..] {
            [b'?', b'-', ..] => true,
            [b':', letter, ..] => !in_condition && letter.is_ascii_alphabetic(),
            _ => false,
        }
    }

    /// Scans to the end of a statement or query, and returns its kind, end and depth.
    fn statement(&mut self, kind: PieceKind) -> (PieceKind, usize, usize) {
        let start = self.at;
        let (mut depth, mut deepest, mut braces, mut end) = (0usize, 0, 0usize, start);
        let complete = |text: &str, depth| kind == PieceKind::Query && depth == 0 && !expects_more(text);
        loop {
            match self.ahead() {
                [] if complete(&self.text[start..end], depth) => return (kind, end, deepest),
                [] => return (PieceKind::Unfinished, end, deepest),
                [b'\n', ..] if complete(&self.text[start..end], depth) || self.next_line_stands_alone(braces > 0) => {
                    return (kind, end, deepest);
                }
                [b' ' | b'\n' | b'\t', ..] => {
                    self.at += 1;
                    continue;
                }
                [b'%', ..] => {
                    if !self.skip_comment() {
                        return (PieceKind::Unfinished, self.at, deepest);
                    }
                    continue;
                }
                [b'"', ..] => {
                    if !self.skip_string() {
                        return (kind, self.at, deepest);
                    }
                }
                [b'.', b'.', ..] => self.at += 2,
                // A decimal point in brackets is an error of its own, and ends nothing.
                [b'.', b'0'..=b'9', ..] if depth > 0 => self.at += 1,
                [b'.', ..] => {
                    self.at += 1;
                    return (kind, self.at, deepest);
                }
                [byte, ..] => {
                    match byte {
                        b'(' => depth += 1,
                        b')' => depth = depth.saturating_sub(1),
                        b'{' => (depth, braces) = (depth + 1, braces + 1),
                        b'}' => (depth, braces) = (depth.saturating_sub(1), braces.saturating_sub(1)),
                        _ => {}
                    }
                    deepest = deepest.max(depth);
                    self.at += 1;
                }
            }
            end = self.at;
        }
    }

    fn trailing_comment(&mut self, end: usize) -> Span {
        self.at = end + self.text[end..].bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        let start = self.at;
        if self.ahead().starts_with(b"%") && !self.ahead().starts_with(b"%*") {
            self.at = self.line_end();
        }
        Span::new(start, self.at)
    }
}

/// Whether a query that ends its line like this goes on in the next.
fn expects_more(text: &str) -> bool {
    text.ends_with([',', '&', '∧', '∨', '→', '↔', '⊃']) || text.ends_with("->") || text.ends_with(" |") || text == "?-"
}

impl Iterator for Scanner<'_> {
    type Item = Piece;

    fn next(&mut self) -> Option<Piece> {
        let (start, (kind, end, depth)) = loop {
            self.at = self.text.len() - self.text[self.at..].trim_start_matches(is_space).len();
            let start = self.at;
            let found = match self.ahead() {
                // Old editors end a file with Ctrl-Z.
                [] | [0x1a] => return None,
                [b'%', ..] if self.skip_comment() => continue,
                [b'%', ..] => (PieceKind::Unfinished, self.at, 0),
                [b':', b'a'..=b'z' | b'A'..=b'Z' | b'?', ..] => (PieceKind::Command, self.line_end(), 0),
                [b'?', b'-', ..] => self.statement(PieceKind::Query),
                _ => self.statement(PieceKind::Statement),
            };
            break (start, found);
        };
        let before = Span::new(self.rest, start);
        let after = self.trailing_comment(end);
        self.rest = self.at;
        Some(Piece { kind, span: Span::new(start, end), before, after, depth })
    }
}
