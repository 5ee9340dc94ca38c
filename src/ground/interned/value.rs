//! Ground terms, interned so that equal terms are equal numbers.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::common::decimal::{self, Decimal};
use crate::syntax::{Name, Span, quote};

/// A ground term. Most integers are held in the number itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Value(u32);

const INLINE: u32 = 1 << 31;
const BIAS: i32 = 1 << 30;

impl Value {
    /// The content of a variable that has no value yet.
    pub const UNBOUND: Value = Value(INLINE - 1);

    pub fn is_zero(self) -> bool {
        self.0 == INLINE | BIAS as u32
    }
}

/// An interned name or string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(u32);

/// What a term is, apart from its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Functor {
    Infimum,
    Number(i32),
    /// Any other number, by its place among those.
    Decimal(u32),
    String(Symbol),
    Function {
        name: Symbol,
        negative: bool,
    },
    Supremum,
}

/// Interns pairs of a tag and a list of values.
pub(super) struct Tuples<T> {
    /// Each id with the hash of its tuple, so that the table can grow and miss without reading the tuples.
    table: HashTable<(u32, u32)>,
    /// Each tuple's tag, and where its arguments end.
    entries: Vec<(T, u32)>,
    arguments: Vec<Value>,
}

impl<T> Default for Tuples<T> {
    fn default() -> Self {
        Self { table: HashTable::new(), entries: Vec::new(), arguments: Vec::new() }
    }
}

fn short_hash(tag: impl std::hash::Hash, arguments: &[Value]) -> u32 {
    let hash = FxBuildHasher.hash_one((tag, arguments));
    (hash ^ hash >> 32) as u32
}

/// The table reads both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(32)
}

impl<T: Copy + Eq + std::hash::Hash> Tuples<T> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn get(&self, id: u32) -> (T, &[Value]) {
        let start = id.checked_sub(1).map_or(0, |previous| self.entries[previous as usize].1);
        let (tag, end) = self.entries[id as usize];
        (tag, &self.arguments[start as usize..end as usize])
    }

    pub fn find(&self, tag: T, arguments: &[Value]) -> Option<u32> {
        let hash = short_hash(tag, arguments);
        self.table.find(spread(hash), |&(id, own)| own == hash && self.get(id) == (tag, arguments)).map(|&(id, _)| id)
    }

    pub fn intern(&mut self, tag: T, arguments: &[Value]) -> u32 {
        self.find(tag, arguments).unwrap_or_else(|| {
            let id = self.entries.len() as u32;
            self.arguments.extend_from_slice(arguments);
            self.entries.push((tag, self.arguments.len() as u32));
            let hash = short_hash(tag, arguments);
            self.table.insert_unique(spread(hash), (id, hash), |&(_, hash)| spread(hash));
            id
        })
    }
}

#[derive(Default)]
pub(crate) struct Values {
    symbols: IndexSet<Name, FxBuildHasher>,
    decimals: IndexSet<Decimal, FxBuildHasher>,
    terms: Tuples<Functor>,
    depths: Vec<u16>,
    /// Where a calculation wrapped around, until whoever asked for it takes this.
    pub wrapped: Option<Span>,
}

impl Values {
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn symbol(&mut self, name: &Name) -> Symbol {
        Symbol(self.symbols.get_index_of(name).unwrap_or_else(|| self.symbols.insert_full(name.clone()).0) as u32)
    }

    pub fn name(&self, symbol: Symbol) -> &Name {
        &self.symbols[symbol.0 as usize]
    }

    #[inline]
    pub fn number(&mut self, number: i32) -> Value {
        match number {
            number if (-BIAS..BIAS).contains(&number) => Value(INLINE | (number + BIAS) as u32),
            _ => self.intern(Functor::Number(number), &[]),
        }
    }

    /// Takes a number without zeros at the end of its fraction.
    pub fn decimal(&mut self, number: Decimal) -> Value {
        if let Some(integer) = decimal::integer(number) {
            return self.number(integer);
        }
        let index = self.decimals.insert_full(number).0;
        self.intern(Functor::Decimal(index as u32), &[])
    }

    /// The numbers that are no integers of 32 bits.
    pub fn decimals(&self) -> impl ExactSizeIterator<Item = &Decimal> {
        self.decimals.iter()
    }

    pub fn constant(&mut self, name: &'static str, arguments: &[Value]) -> Value {
        let name = self.symbol(&Name::new_static(name));
        self.intern(Functor::Function { name, negative: false }, arguments)
    }

    /// Interns a term; numbers go through [`Self::number`] or [`Self::decimal`].
    pub fn intern(&mut self, functor: Functor, arguments: &[Value]) -> Value {
        let id = self.terms.intern(functor, arguments);
        if id as usize == self.depths.len() {
            let deepest = arguments.iter().map(|&argument| self.depth(argument)).max();
            self.depths.push(deepest.map_or(0, |depth| depth.saturating_add(1)));
        }
        Value(id)
    }

    pub fn depth(&self, value: Value) -> u16 {
        self.depths.get(value.0 as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub fn get(&self, value: Value) -> (Functor, &[Value]) {
        match value.0 & INLINE {
            0 => self.terms.get(value.0),
            _ => (Functor::Number((value.0 & !INLINE) as i32 - BIAS), &[]),
        }
    }

    #[inline]
    pub fn as_number(&self, value: Value) -> Option<i32> {
        match self.get(value).0 {
            Functor::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The value of any number.
    pub fn as_decimal(&self, value: Value) -> Option<Decimal> {
        match self.get(value).0 {
            Functor::Number(number) => Some(number.into()),
            Functor::Decimal(index) => Some(self.decimals[index as usize]),
            _ => None,
        }
    }

    /// Whether a term is a string that looks like a number, such as `"32.1"` or `"$5"`.
    pub fn is_numeral(&self, value: Value) -> bool {
        let Functor::String(text) = self.get(value).0 else { return false };
        let text = self.name(text);
        text.contains(|c: char| c.is_ascii_digit()) && !text.contains(|c: char| c.is_alphabetic() && !"eE".contains(c))
    }

    /// clingo's order of terms, with all numbers by their value.
    pub fn compare(&self, left: Value, right: Value) -> Ordering {
        if left == right || left.0 & right.0 & INLINE != 0 {
            return left.cmp(&right);
        }
        if let (Some(left), Some(right)) = (self.as_decimal(left), self.as_decimal(right)) {
            return left.cmp(&right);
        }
        let key = |value| match self.get(value) {
            (Functor::Infimum, _) => (0, false, 0, ""),
            (Functor::Number(_) | Functor::Decimal(_), _) => (1, false, 0, ""),
            (Functor::Function { name, negative }, []) => (2, negative, 0, self.name(name).as_str()),
            (Functor::String(text), _) => (3, false, 0, self.name(text).as_str()),
            (Functor::Function { name, negative }, arguments) => {
                (4, negative, arguments.len() as i64, self.name(name).as_str())
            }
            (Functor::Supremum, _) => (5, false, 0, ""),
        };
        key(left).cmp(&key(right)).then_with(|| self.compare_all(self.get(left).1, self.get(right).1))
    }

    /// The order of two lists of the same length.
    pub fn compare_all(&self, left: &[Value], right: &[Value]) -> Ordering {
        let differing = left.iter().zip(right).find(|(left, right)| left != right);
        differing.map_or(Ordering::Equal, |(&left, &right)| self.compare(left, right))
    }

    /// Appends a term as clingo prints it.
    pub fn write(&self, value: Value, out: &mut String) {
        match self.get(value) {
            (Functor::Infimum, _) => out.push_str("#inf"),
            (Functor::Supremum, _) => out.push_str("#sup"),
            (Functor::Number(number), _) => out.push_str(itoa::Buffer::new().format(number)),
            (Functor::Decimal(index), _) => out.push_str(&self.decimals[index as usize].to_string()),
            (Functor::String(text), _) => quote(self.name(text), out),
            (Functor::Function { name, negative }, arguments) => {
                self.write_function(self.name(name), negative, arguments, out)
            }
        }
    }

    pub fn write_function(&self, name: &str, negative: bool, arguments: &[Value], out: &mut String) {
        if negative {
            out.push('-');
        }
        out.push_str(name);
        if name.is_empty() || !arguments.is_empty() {
            out.push('(');
            for (index, &argument) in arguments.iter().enumerate() {
                if index > 0 {
                    out.push(',');
                }
                // Shared subterms can make a text exponentially longer than its term.
                if out.len() > MOST_TEXT {
                    out.push('…');
                    break;
                }
                self.write(argument, out);
            }
            out.push_str(if name.is_empty() && arguments.len() == 1 { ",)" } else { ")" });
        }
    }

    pub fn text(&self, value: Value) -> String {
        let mut text = String::new();
        self.write(value, &mut text);
        text
    }
}

/// The bytes after which the text of a term or formula is cut.
const MOST_TEXT: usize = 16 << 20;
