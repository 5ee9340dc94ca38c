//! The user's own words: how they spell each modal literal, and the sentences of `#describe`.
//!
//! Replies hold formulas in one form, `not !p`. Only text for people turns that into `M p` or `not &k{not p}`.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::entry::Entry;
use super::lexer::{Lexer, is_word_char, unquote};
use super::printed::Printed;
use super::source::Span;
use super::tree::{Form, Formula, Name, Prefix, Signature, Statement};
use crate::common::settings::Notation;

/// What is written before and after the atom of a literal.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Frame {
    pub before: String,
    pub after: String,
}

/// A modal literal on one predicate, for `K F` and for `not F`.
#[derive(Clone, Debug)]
struct Spelling {
    known: Frame,
    unknown: Frame,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Wording {
    /// Whether sentences stand in place of atoms and rules.
    pub is_alone: bool,
    /// By the predicate, and the default negations between it and `K`.
    spellings: FxHashMap<(Signature, usize), Spelling>,
    descriptions: Vec<Arc<Entry>>,
}

/// The text of a part of a statement on one line, with values in place of variables.
pub(crate) fn written(entry: &Entry, span: Span, bindings: &[(Name, String)]) -> String {
    let mut text = String::new();
    for token in Lexer::new(entry.source.slice(span)) {
        if token.is_code() {
            text += bindings.iter().find(|(name, _)| name == token.text).map_or(token.text, |(_, value)| value);
        } else if !text.is_empty() && !text.ends_with([' ', '{']) {
            text.push(' ');
        }
    }
    text.replace(" }", "}")
}

/// The prefixes of a literal, outermost first, and its atom.
fn as_literal(mut formula: &Formula) -> Option<(Vec<Prefix>, &Formula)> {
    let mut prefixes = Vec::new();
    while let Form::Prefixed(prefix, operand) = &formula.form {
        prefixes.push(*prefix);
        formula = operand;
    }
    formula.is_atom().then_some((prefixes, formula))
}

impl Frame {
    /// The frame of a literal of a statement; `None` for a larger formula.
    pub fn of(entry: &Entry, literal: &Formula) -> Option<Self> {
        let whole = literal.span;
        let atom = as_literal(literal)?.1.span;
        let [before, after] = [Span { end: atom.start, ..whole }, Span { start: atom.end, ..whole }];
        let after = whole.contains(atom).then(|| written(entry, after, &[]).trim().to_owned())?;
        Some(Self { before: written(entry, before, &[]), after })
    }

    pub fn around(&self, atom: &str) -> String {
        format!("{}{atom}{}", self.before, self.after)
    }

    /// The frame of the opposite modal literal, in the same notation.
    fn negated(&self, notation: Notation) -> Self {
        let first = ["not ", "!", "¬"].into_iter().find_map(|word| self.before.strip_prefix(word)).map(str::trim_start);
        let is_modal = |text: &str| ["K", "M", "&", "not "].into_iter().any(|word| text.starts_with(word));
        let before = match (first, self.before.strip_prefix('K'), notation) {
            (Some(rest), ..) if is_modal(rest) => rest.to_owned(),
            (.., Notation::Asp) => format!("not {}", self.before),
            (Some(rest), ..) if self.before.starts_with("not") => format!("K {rest}"),
            (_, Some(rest), _) => format!("not {}", rest.trim_start()),
            _ => format!("!{}", self.before),
        };
        Self { before, after: self.after.clone() }
    }
}

impl Wording {
    /// Whether a statement has a part in the wording.
    pub fn is_shaped_by(entry: &Entry) -> bool {
        matches!(entry.statement, Statement::Describe(..)) || entry.statement.formulas().any(Formula::has_modal)
    }

    pub fn new<'a>(entries: impl IntoIterator<Item = &'a Arc<Entry>>) -> Self {
        let mut this = Self::default();
        for entry in entries {
            if let Statement::Describe(..) = entry.statement {
                this.descriptions.push(entry.clone());
            }
            // Outer literals come first, and the first spelling counts.
            for formula in entry.statement.formulas() {
                formula.walk(&mut |part| _ = this.note(entry, part));
            }
        }
        this
    }

    fn note(&mut self, entry: &Entry, literal: &Formula) -> Option<()> {
        let (prefixes, atom) = as_literal(literal)?;
        let modal = prefixes.iter().rposition(|&prefix| prefix != Prefix::Default)?;
        let (is_negated, inner) = match prefixes[modal] {
            Prefix::Known => (false, 0),
            Prefix::Epistemic => (true, 0),
            Prefix::Possible => (true, 1),
            _ => return None,
        };
        if !prefixes[..modal].iter().all(|prefix| matches!(prefix, Prefix::Default | Prefix::Epistemic)) {
            return None;
        }
        let own = Frame::of(entry, literal)?;
        let is_known = is_negated == (modal % 2 == 1);
        let opposite = own.negated(entry.notation);
        let (known, unknown) = if is_known { (own, opposite) } else { (opposite, own) };
        atom.walk_predicates(&mut |signature| {
            let spelling = || Spelling { known: known.clone(), unknown: unknown.clone() };
            self.spellings.entry((signature, inner + prefixes.len() - modal - 1)).or_insert_with(spelling);
        });
        Some(())
    }

    /// For a member `not F` on a literal: the frame that says that it is guessed, or that it is not; and the atom.
    pub fn frame<'a>(&self, member: &'a str, is_guessed: bool) -> Option<(&Frame, &'a str)> {
        let operand = member.strip_prefix("not ")?;
        let atom = operand.trim_start_matches('!');
        let spelling = self.spellings.get(&(Printed::atom(atom)?.signature(), operand.len() - atom.len()))?;
        Some((if is_guessed { &spelling.unknown } else { &spelling.known }, atom))
    }

    /// What it says that a member is in the guess, or that it is not.
    pub fn member(&self, member: &str, is_guessed: bool) -> String {
        match (self.frame(member, is_guessed), member.strip_prefix("not ")) {
            (Some((frame, atom)), _) => frame.around(atom),
            _ if is_guessed => with_possibly(member),
            (_, Some(operand)) => with_possibly(&format!("K {operand}")),
            (_, None) => format!("!{member}"),
        }
    }

    /// A formula, which may be a member or its opposite.
    pub fn formula(&self, formula: &str) -> String {
        match formula.strip_prefix("K ").map(|operand| format!("not {operand}")) {
            Some(member) if self.frame(&member, false).is_some() => self.member(&member, false),
            _ => self.member(formula, true),
        }
    }

    pub fn has_sentences(&self) -> bool {
        !self.descriptions.is_empty()
    }

    /// The same wording, with its sentences in place of atoms and rules.
    pub fn alone(&self) -> Self {
        Self { is_alone: true, ..self.clone() }
    }

    /// The sentence for an atom.
    pub fn sentence(&self, atom: &str) -> Option<String> {
        self.description(atom, true)
    }

    /// The sentence for the presence or the absence of an atom. That one with `_` is absent is said with "nothing".
    pub fn description(&self, atom: &str, is_present: bool) -> Option<String> {
        if is_present || !Lexer::new(atom).any(|token| token.text == "_") {
            return self.filled(atom, is_present, ["something"; 2]);
        }
        self.filled(atom, true, ["nothing", "anything"]).filter(|denial| Some(denial) != self.sentence(atom).as_ref())
    }

    /// Of several sentences that fit, the last counts. The first `_`, and each further one, is said by a word of `unnamed`.
    fn filled(&self, atom: &str, is_present: bool, unnamed: [&str; 2]) -> Option<String> {
        self.descriptions.iter().rev().find_map(|entry| {
            let Statement::Describe(pattern, sentence) = &entry.statement else { return None };
            let pattern = if is_present { pattern } else { pattern.under(Prefix::Default)? };
            let Form::Atom { negative, term } = &pattern.form else { return None };
            let text = if *negative { atom.strip_prefix('-')? } else { atom };
            let mut values = Vec::new();
            (Printed::atom(text).is_some() && Printed::matches(term, text, &mut values))
                .then(|| filled(sentence, &values, unnamed))
        })
    }
}

/// Whether the text of a member is that of a decided atom. Those of Ep(Π) start with an operator.
pub(crate) fn is_decided_atom(member: &str) -> bool {
    !member.starts_with("not ") && !member.starts_with("A ")
}

/// A formula with `M F` for each `not !F`.
fn with_possibly(formula: &str) -> String {
    let mut text = String::new();
    for token in Lexer::new(formula) {
        match text.strip_suffix("not ") {
            Some(rest) if token.text == "!" && !rest.ends_with(is_word_char) => text = format!("{rest}M "),
            _ => text += token.text,
        }
    }
    text
}

/// A sentence with each `{X}` replaced. A string loses its quotes.
fn filled(sentence: &str, values: &[(Name, &str)], [mut unnamed, further]: [&str; 2]) -> String {
    let mut parts = sentence.split('{');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let value = |(name, rest)| Some((values.iter().find(|(own, _)| own == name)?.1, rest));
        match part.split_once('}').and_then(value) {
            Some((value, rest)) if value.starts_with('"') => text.extend([&unquote(value), rest]),
            Some(("_", rest)) => text.extend([std::mem::replace(&mut unnamed, further), rest]),
            Some((value, rest)) => text.extend([value, rest]),
            None => text.extend(["{", part]),
        }
    }
    text
}
