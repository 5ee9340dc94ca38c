//! Cuts a text into tokens. This is the one place that knows what space, a comment and a string are.
//!
//! The scanner finds the end of a statement by these tokens, the parser reads a text in which they
//! have blanked out comments and strings, and the prompt colours them.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// One line break, or a run of other space.
    Space,
    Comment,
    /// A block comment that the text ends in.
    OpenComment,
    String,
    /// A string with an escape that the language lacks.
    BadString,
    /// A string that its line ends in.
    OpenString,
    /// A name, a variable or a number.
    Word,
    /// `#` and a word.
    Keyword,
    /// `:-`, `:~`, `?-`, `..`, or any other single character.
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// Whether it is neither space nor a finished comment.
    pub fn is_code(&self) -> bool {
        !matches!(self.kind, TokenKind::Space | TokenKind::Comment)
    }

    pub fn is_line_comment(&self) -> bool {
        self.kind == TokenKind::Comment && !self.text.starts_with("%*")
    }
}

pub(crate) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\n' | '\t' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\u{200b}' | '\u{feff}' | '\u{c}')
}

pub(crate) fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '\'')
}

/// What a lone `%` does inside a block comment.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Percent {
    /// It hides the rest of its line, a `*%` included. This is clingo's reading.
    HidesLine,
    /// Nothing. A text is read so from the first block comment on that would not close otherwise.
    IsText,
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    percent: Percent,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, percent: Percent::HidesLine }
    }

    /// A lexer for which a lone `%` inside a block comment is text like any other.
    pub fn with_plain_blocks(text: &'a str) -> Self {
        Self { text, at: 0, percent: Percent::IsText }
    }

    pub fn position(&self) -> usize {
        self.at
    }

    /// The text from here on.
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Goes on at another position, which must not be inside a character.
    pub fn seek(&mut self, position: usize) {
        self.at = position;
    }

    /// Whether further lines could still be part of a block comment that was taken to be closed.
    pub fn has_doubtful_comment(&self) -> bool {
        self.percent == Percent::IsText
    }

    pub fn next_code(&mut self) -> Option<Token<'a>> {
        self.find(Token::is_code)
    }

    fn block_comment(&mut self) -> (TokenKind, usize) {
        let rest = self.rest();
        let mut length = block_length(rest, self.percent);
        if length.is_none() && self.percent == Percent::HidesLine {
            self.percent = Percent::IsText;
            length = block_length(rest, self.percent);
        }
        length.map_or((TokenKind::OpenComment, rest.len()), |length| (TokenKind::Comment, length))
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        let rest = self.rest();
        let (kind, length) = match rest.as_bytes() {
            [] => return None,
            [first, ..] if is_word_char(char::from(*first)) => (TokenKind::Word, word_length(rest)),
            [b'\n', ..] => (TokenKind::Space, 1),
            [b'%', b'*', ..] => self.block_comment(),
            [b'%', ..] | [b'#', b'!', ..] => (TokenKind::Comment, line_length(rest.as_bytes())),
            [b'"', ..] => string(rest),
            [b'#', ..] => (TokenKind::Keyword, 1 + word_length(&rest[1..])),
            [b':', b'-' | b'~', ..] | [b'?', b'-', ..] | [b'.', b'.', ..] => (TokenKind::Symbol, 2),
            [b'!'..=b'~', ..] => (TokenKind::Symbol, 1),
            _ => match rest.len() - rest.trim_start_matches(|c| c != '\n' && is_space(c)).len() {
                0 => (TokenKind::Symbol, rest.chars().next().map_or(1, char::len_utf8)),
                length => (TokenKind::Space, length),
            },
        };
        let token = Token { kind, text: &rest[..length], start: self.at };
        self.at += length;
        Some(token)
    }
}

fn word_length(text: &str) -> usize {
    text.bytes().take_while(|&byte| is_word_char(char::from(byte))).count()
}

pub(super) fn line_length(text: &[u8]) -> usize {
    text.iter().position(|&byte| byte == b'\n').unwrap_or(text.len())
}

/// The length of the block comment that a text starts with, if it closes. Blocks nest.
fn block_length(text: &str, percent: Percent) -> Option<usize> {
    let mut depth = 0;
    let mut at = 0;
    loop {
        let rest = &text.as_bytes()[at..];
        match rest {
            [] => return None,
            [b'%', b'*', ..] => (depth, at) = (depth + 1, at + 2),
            [b'*', b'%', ..] if depth == 1 => return Some(at + 2),
            [b'*', b'%', ..] => (depth, at) = (depth - 1, at + 2),
            [b'%', ..] if percent == Percent::HidesLine => at += line_length(rest),
            _ => at += 1,
        }
    }
}

/// The kind and length of the string that a text starts with.
fn string(text: &str) -> (TokenKind, usize) {
    let mut kind = TokenKind::String;
    let mut at = 1;
    loop {
        match text.as_bytes()[at..] {
            [] | [b'\n', ..] => return (TokenKind::OpenString, at),
            [b'"', ..] => return (kind, at + 1),
            [b'\\', b'"' | b'\\' | b'n', ..] => at += 2,
            [b'\\', ..] => (kind, at) = (TokenKind::BadString, at + 1),
            _ => at += 1,
        }
    }
}

/// The text that a string token stands for.
pub(crate) fn unquote(literal: &str) -> String {
    let mut text = String::new();
    let mut chars = literal[1..literal.len() - 1].chars();
    while let Some(c) = chars.next() {
        let escaped = if c == '\\' { chars.next() } else { None };
        text.push(if escaped == Some('n') { '\n' } else { escaped.unwrap_or(c) });
    }
    text
}

/// Appends a string as clingo writes it.
pub(crate) fn quote(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            _ => out.push(c),
        }
    }
    out.push('"');
}

/// The text as the grammar reads it: comments and unusual space are blanks, and a string holds only
/// `_`. Every byte keeps its position, and every line break stays.
pub(super) fn blanked(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| matches!(byte, b'\n' | b' '..=b'~') && !matches!(byte, b'%' | b'#' | b'"')) {
        return text.into();
    }
    let mut out = String::with_capacity(text.len());
    for token in Lexer::new(text) {
        match token.kind {
            TokenKind::Space | TokenKind::Comment => {
                out.extend(token.text.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
            }
            TokenKind::String => out.extend(["\"", &"_".repeat(token.text.len() - 2), "\""]),
            TokenKind::OpenComment
            | TokenKind::BadString
            | TokenKind::OpenString
            | TokenKind::Word
            | TokenKind::Keyword
            | TokenKind::Symbol => out.push_str(token.text),
        }
    }
    out.into()
}
