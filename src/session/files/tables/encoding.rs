//! The text of a table's file. One that is neither UTF-8 nor UTF-16 does not tell its encoding, which is then guessed.

use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{CoderResult, Encoding, UTF_8, WINDOWS_1252};
use rustc_hash::FxHashSet;

use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::session::streams::Streams;
use crate::syntax::{abridge, read_file, utf16_encoding};

/// The bytes that are decoded between two checks of the watch.
const STRIDE: usize = 1 << 20;
/// The bytes, of lines that are not ASCII, from which the encoding is guessed.
const SAMPLE: usize = 1 << 16;
/// The letters that have the same byte in the code pages of Western Europe, Central Europe and Turkey.
const COMMON_LETTERS: &str = "áâäçéëíîóôöúüßÁÂÄÇÉËÍÎÓÔÖÚÜ";
/// More letters of Western Europe. Those are left out, such as `ý` and `þ`, that betray a text in another code page.
const WESTERN_LETTERS: &str = "àãåæèêìïñòøùœÀÃÅÆÈÊÑØŒ’";
/// With fewer different words than this that are not ASCII, the detector often mistakes one Latin code page for another.
const TELLING_WORDS: usize = 20;

/// An encoding that was taken without proof.
#[derive(Clone, Copy)]
pub(super) enum Guess {
    Whole(&'static Encoding),
    /// Windows-1252, by the evidence of many words.
    Western,
    /// UTF-8 with stray bytes, which are read as Windows-1252.
    Mixed,
}

/// Reads a file or a stream. A byte-order mark overrules the `declared` encoding.
pub(super) fn read(
    path: &Path,
    declared: Option<&'static Encoding>,
    streams: &Streams,
    watch: &Watch,
) -> Result<(String, Option<Guess>)> {
    let mut bytes = if streams.has(path) {
        streams.bytes(path, watch)?.to_vec()
    } else {
        read_file(path, watch.limits().file_megabytes)?
    };
    watch.check()?;
    if let (Some(encoding), None) = (declared, Encoding::for_bom(&bytes)) {
        let (text, is_damaged) = decode(&bytes, encoding, watch)?;
        let Some(at) = text.find(char::REPLACEMENT_CHARACTER).filter(|_| is_damaged) else { return Ok((text, None)) };
        let line = 1 + text[..at].matches('\n').count();
        let error = Error::input(format!("line {line} of the table has bytes that are not {}", encoding.name()));
        return Err(error.with_hint("name another encoding, or none"));
    }
    if let Some(encoding) = utf16_encoding(&bytes) {
        let (text, is_damaged) = decode(&bytes, encoding, watch)?;
        return Ok((text, is_damaged.then_some(Guess::Whole(encoding))));
    }
    if Encoding::for_bom(&bytes).is_some_and(|(encoding, _)| encoding == UTF_8) {
        bytes.drain(..3);
    }
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok((text, None)),
        Err(error) => error.into_bytes(),
    };
    let guess = Guess::of(&bytes, watch)?;
    let text = match guess {
        Guess::Whole(encoding) => decode(&bytes, encoding, watch)?.0,
        Guess::Western => decode(&bytes, WINDOWS_1252, watch)?.0,
        Guess::Mixed => decode_mixed(&bytes, watch)?,
    };
    Ok((text, Some(guess)))
}

/// The text, and whether some bytes have no meaning in the encoding.
fn decode(bytes: &[u8], encoding: &'static Encoding, watch: &Watch) -> Result<(String, bool)> {
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let mut text = String::new();
    let mut is_damaged = false;
    let mut rest = bytes;
    loop {
        watch.check()?;
        let mut part = String::with_capacity(STRIDE);
        let (outcome, read, has_errors) = decoder.decode_to_string(rest, &mut part, true);
        text += &part;
        rest = &rest[read..];
        is_damaged |= has_errors;
        if outcome == CoderResult::InputEmpty {
            return Ok((text, is_damaged));
        }
    }
}

fn decode_mixed(bytes: &[u8], watch: &Watch) -> Result<String> {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        watch.check()?;
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    Ok(text)
}

impl Guess {
    fn of(bytes: &[u8], watch: &Watch) -> Result<Self> {
        let mut sample = Vec::new();
        for line in bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
            watch.check()?;
            if !line.is_ascii() {
                sample.extend(line.iter().take(SAMPLE));
            }
            if sample.len() >= SAMPLE {
                break;
            }
        }
        // Where stray bytes outnumber the wide characters, those are an accident.
        let stray: usize = sample.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        let wide = sample.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
        if stray <= wide {
            return Ok(Self::Mixed);
        }
        let western = WINDOWS_1252.decode_without_bom_handling(&sample).0;
        let words: FxHashSet<&str> = foreign_words(&western).collect();
        let is_telling = words.len() >= TELLING_WORDS;
        if !is_telling && words.iter().all(|word| is_western(word) || word.chars().count() == 1) {
            return Ok(Self::Whole(WINDOWS_1252));
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        // The sample may end within a character, so it is not given as the last.
        detector.feed(&sample, false);
        let encoding = detector.guess(None, Utf8Detection::Deny);
        Ok(if is_telling && encoding == WINDOWS_1252 { Self::Western } else { Self::Whole(encoding) })
    }

    /// A warning, if another likely encoding would give a cell other letters.
    pub fn doubt(self, file: &str, row: u32, cell: &str) -> Option<Error> {
        let is_sure = |word: &str| {
            let is_sum =
                word == "£" && cell.split('£').skip(1).all(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
            let is_letter =
                word.chars().count() == 1 && [COMMON_LETTERS, WESTERN_LETTERS].iter().any(|all| all.contains(word));
            is_sum
                || if let Self::Western = self {
                    is_letter || is_western(word)
                } else {
                    is_latin(word, &[COMMON_LETTERS])
                }
        };
        let word = foreign_words(cell).find(|word| !is_sure(word))?;
        let taken = match self {
            Self::Whole(encoding) => format!("is not UTF-8, and is read as {}", encoding.name()),
            Self::Western => "is not UTF-8, and is read as windows-1252".to_owned(),
            Self::Mixed => "has bytes that are not UTF-8, and those are read as windows-1252".to_owned(),
        };
        let warning = Error::input(format!("{file}, row {row}: `{}` may be misread; the file {taken}", abridge(word)));
        Some(
            warning
                .with_hint("save it as UTF-8, or name its encoding after the period, as in `[encoding = \"cp1251\"]`"),
        )
    }
}

/// The words that are not ASCII, where all that is not ASCII counts as a letter.
fn foreign_words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic()).filter(|word| !word.is_ascii())
}

/// Whether a word has ASCII letters, and otherwise only these.
fn is_latin(word: &str, letters: &[&str]) -> bool {
    word.contains(|c: char| c.is_ascii())
        && word.chars().all(|c| c.is_ascii() || letters.iter().any(|all| all.contains(c)))
}

fn is_western(word: &str) -> bool {
    is_latin(word, &[COMMON_LETTERS, WESTERN_LETTERS])
}
