//! A text as the user gave it, decoded, and places in it.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::common::error::{Error, Place, Result};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// All spans are equal, so that trees compare by what they say and not by where.
impl PartialEq for Span {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Debug)]
pub(crate) struct Source {
    pub path: Option<PathBuf>,
    /// The text, with `\n` as its only line ending.
    pub text: String,
    /// The number of the text's first line.
    pub first_line: isize,
}

/// Characters of a long line that an excerpt keeps on each side of the mark.
const CONTEXT: usize = 60;

impl Source {
    pub fn typed(text: &str) -> Self {
        Self { path: None, text: unify_line_endings(text.to_owned()), first_line: 1 }
    }

    /// Reads a plain file.
    pub fn read(path: &Path, megabytes: usize) -> Result<Self> {
        Ok(Self { path: Some(path.to_owned()), text: Self::decode(read_file(path, megabytes)?), first_line: 1 })
    }

    /// Decodes UTF-8, UTF-16 or, failing those, Windows-1252.
    pub fn decode(bytes: Vec<u8>) -> String {
        let text = match Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf16(&bytes)?, 0))) {
            Some((encoding, mark)) if encoding == UTF_8 => partly_utf8(&bytes[mark..]),
            Some((encoding, _)) => encoding.decode(&bytes).0.into_owned(),
            None => String::from_utf8(bytes).unwrap_or_else(|error| partly_utf8(error.as_bytes())),
        };
        unify_line_endings(text)
    }

    pub fn is_utf16(bytes: &[u8]) -> bool {
        utf16_encoding(bytes).is_some()
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Error {
        Error::input(message).at(self.place(span))
    }

    pub fn place(&self, span: Span) -> Place {
        let text = &self.text;
        let start = span.range().start.min(text.len());
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let before = &text[line_start..start];
        let (marked, after) = text[start..line_end].split_at(span.range().end.clamp(start, line_end) - start);

        let mut excerpt = match before.char_indices().nth_back(CONTEXT) {
            Some((at, _)) => format!("…{}", &before[at..]),
            None => before.to_owned(),
        };
        let mark_start = excerpt.len();
        let whole = push_cut(&mut excerpt, marked, 2 * CONTEXT);
        let marked = mark_start..excerpt.len();
        if whole {
            push_cut(&mut excerpt, after, CONTEXT);
        }
        Place {
            file: self.path.as_ref().map(|path| path.display().to_string()),
            line: text[..line_start].matches('\n').count().saturating_add_signed(self.first_line).max(1),
            column: before.chars().count() + 1,
            span: start..span.range().end.clamp(start, text.len()),
            excerpt,
            marked,
        }
    }
}

/// Spans are 32 bits wide, and decoding can triple the size.
fn most_bytes(megabytes: usize) -> u64 {
    (megabytes.min(1_024) as u64) << 20
}

fn check_size(bytes: u64, path: &Path, megabytes: usize) -> Result<()> {
    let most = most_bytes(megabytes);
    if bytes <= most {
        return Ok(());
    }
    let error = Error::limit(format!("{} is larger than the file size limit of {} MB", path.display(), most >> 20));
    Err(error.with_hint("raise it with --file-limit, up to 1024"))
}

/// The bytes of a plain file.
pub(crate) fn read_file(path: &Path, megabytes: usize) -> Result<Vec<u8>> {
    let failed = |cause| Error::file("read", path, &cause);
    let file = std::fs::File::open(path).map_err(failed)?;
    check_size(file.metadata().map_err(failed)?.len(), path, megabytes)?;
    read_bytes(file, path, megabytes)
}

/// All of the `input` that was opened at a path, within the limit on the size of a file.
pub(crate) fn read_bytes(input: impl Read, path: &Path, megabytes: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(most_bytes(megabytes) + 1).read_to_end(&mut bytes).map_err(|cause| Error::file("read", path, &cause))?;
    check_size(bytes.len() as u64, path, megabytes).map(|()| bytes)
}

/// Appends at most `most` characters, and tells whether that was all.
fn push_cut(out: &mut String, text: &str, most: usize) -> bool {
    let cut = text.char_indices().nth(most).map(|(at, _)| at);
    out.push_str(&text[..cut.unwrap_or(text.len())]);
    out.extend(cut.map(|_| '…'));
    cut.is_none()
}

/// The encoding of bytes that begin with a UTF-16 mark or look like UTF-16.
pub(crate) fn utf16_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match Encoding::for_bom(bytes) {
        Some((encoding, _)) => (encoding != UTF_8).then_some(encoding),
        None => unmarked_utf16(bytes),
    }
}

/// Programs are mostly ASCII, so UTF-16 without a mark shows as a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(256)].chunks_exact(2);
    let mostly =
        |side: usize| 2 * pairs.clone().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > pairs.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| mostly(side)).map(|(_, encoding)| encoding)
}

fn unify_line_endings(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// The start of a text that may be too long for a message.
pub(crate) fn abridge(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
    }
}

/// Reads stray bytes as Windows-1252. If they outnumber the wide characters, those are an accident, and all is read so.
fn partly_utf8(bytes: &[u8]) -> String {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let wide = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    if stray > wide {
        return legacy(bytes).into_owned();
    }
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect()
}
