//! Sorted lists of atoms or formulas as text.

use serde::{Serialize, Serializer};

use crate::common::error::Result;
use crate::common::words::natural_order;

/// What follows each name. No name holds a line break, and with quotes for these it is JSON's `","`.
pub(super) const SEPARATOR: &str = "\n,\n";

/// A sorted list of atoms or formulas as text, in one allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Names {
    /// Each name followed by the separator.
    pub(super) text: String,
}

impl Names {
    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.text.split_terminator('\n').step_by(2)
    }

    /// The names as a person expects them: with integers in the order of their values.
    pub fn in_order(&self) -> std::vec::IntoIter<&str> {
        let mut names: Vec<&str> = self.iter().collect();
        names.sort_by(|left, right| natural_order(left, right));
        names.into_iter()
    }

    pub fn len(&self) -> usize {
        self.text.bytes().filter(|&byte| byte == b'\n').count() / 2
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut names: Vec<S> = names.into_iter().collect();
        names.sort_unstable_by(|left, right| left.as_ref().cmp(right.as_ref()));
        names.dedup_by(|left, right| left.as_ref() == right.as_ref());
        Self { text: names.iter().flat_map(|name| [name.as_ref(), SEPARATOR]).collect() }
    }
}

/// A list that needs no escapes goes out as the bytes of a finished JSON array, which the
/// formatter of replies passes through. That is ten times as fast as going name by name.
impl Serialize for Names {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let needs_escape = |byte: u8| byte == b'"' || byte == b'\\' || (byte < b' ' && byte != b'\n');
        // A fold without an early exit is vectorised.
        let is_plain = self.text.bytes().fold(0, |found, byte| found | u8::from(needs_escape(byte))) == 0;
        let (Some(names), true) = (self.text.strip_suffix(SEPARATOR), is_plain) else {
            return serializer.collect_seq(self.iter());
        };
        let quoted = names.bytes().map(|byte| if byte == b'\n' { b'"' } else { byte });
        let mut array = Vec::with_capacity(names.len() + 4);
        array.extend(b"[\"");
        array.extend(quoted);
        array.extend(b"\"]");
        serializer.serialize_bytes(&array)
    }
}
