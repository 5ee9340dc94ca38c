//! Turns a failed parse into a message that names the cause.

use pest::error::{ErrorVariant, InputLocation};

use super::builder::too_deep;
use super::grammar::Rule;
use super::lexer::{Lexer, TokenKind, is_word_char};
use super::source::{Source, Span, abridge};
use crate::common::error::Error;

/// Constructs of clingo that have no meaning here: how each starts, and its name.
const UNSUPPORTED: [(&str, &str); 3] =
    [("#script", "`#script`"), ("#edge", "`#edge`"), ("asp 1 ", "a ground program in the aspif format")];

/// What only the languages of other solvers have: a mark, whose it is, and what to write.
const DIALECTS: [(&[&str], &str, &str); 3] = [
    (&["K$", "M$"], "ELPS", "write `K p` and `M p`, without the `$`"),
    (&["$not$"], "selp and EASP", "write `not K p` in `asp` notation, or `not p` in `paper`"),
    (
        &["sorts", "predicates", "rules"],
        "ELPS and SPARC",
        "drop the sections and their declarations; state each sort as facts, such as `person(ann;bob).`, and bind variables by those",
    ),
];

/// Operators of other languages, and what stands for them here.
const COMPARISONS: [(&str, &str); 3] =
    [("=>", "`>=` to compare, or `HEAD :- BODY.` for a rule"), ("=<", "`<=`"), ("\\=", "`!=`")];

fn leading_name(text: &str) -> &str {
    &text[..text.find(|c| !is_word_char(c)).unwrap_or(text.len())]
}

/// The error for a capitalised name where an atom belongs.
pub(super) fn variable_as_atom(name: &str, error: impl Fn(&str, &str) -> Error) -> Error {
    let name = abridge(name);
    let message = format!("`{name}` starts with a capital, so it is a variable, and an atom is needed here");
    let (first, rest) = name.split_at(1);
    let lower = format!("{}{rest}", first.to_lowercase());
    match (first, rest.chars().next()) {
        ("_", _) => error("a variable cannot stand for an atom", "predicates start with a lower-case letter"),
        ("K" | "M" | "C" | "A", None) => {
            error(&message, &format!("as an operator, `{first}` needs a formula after it"))
        }
        ("K" | "M" | "C" | "A", Some(c)) if c.is_lowercase() => error(
            &message,
            &format!("write `{first} {rest}` with a space for the operator, or `{lower}` for a predicate"),
        ),
        _ if name.eq_ignore_ascii_case("not") => error(&message, "write `not` in lower case"),
        _ => error(&message, &format!("predicates start with a lower-case letter: `{lower}`")),
    }
}

/// The error for the statement at `span`, which the grammar was given as `text`.
pub(super) fn diagnose(source: &Source, span: Span, text: &str, error: &pest::error::Error<Rule>) -> Error {
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        return too_deep(source, span);
    };
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let (before, after) = text.split_at(at);
    let failure = Failure { source, offset: span.range().start, text, before, after, expected: positives };
    failure
        .unsupported()
        .or_else(|| failure.dialect())
        .or_else(|| failure.misplaced())
        .or_else(|| failure.cost())
        .or_else(|| failure.habit())
        .or_else(|| failure.near_miss())
        .unwrap_or_else(|| failure.unexpected())
}

/// A statement, cut where the parser stopped.
struct Failure<'a> {
    source: &'a Source,
    offset: usize,
    text: &'a str,
    before: &'a str,
    after: &'a str,
    expected: &'a [Rule],
}

impl Failure<'_> {
    fn error(&self, start: usize, length: usize, message: &str) -> Error {
        self.source.error(Span::new(self.offset + start, self.offset + start + length), message)
    }

    fn here(&self, length: usize, message: &str, hint: &str) -> Option<Error> {
        Some(self.error(self.before.len(), length, message).with_hint(hint))
    }

    fn unsupported(&self) -> Option<Error> {
        if let Some((start, name)) = UNSUPPORTED.iter().find(|(start, _)| self.text.starts_with(start)) {
            return Some(self.error(0, start.len(), &format!("{name} is not supported")));
        }
        if self.text.starts_with("#include") && self.after.starts_with('<') {
            let name = abridge(leading_name(&self.after[1..]));
            let message = format!("`#include <{name}>`, a script that comes with clingo, is not supported");
            let hint = "its parts other than `base` need several calls of the solver; write the steps as `step(1..n).`";
            return self.here(self.after.find('>').map_or(1, |end| end + 1), &message, hint);
        }
        self.theory_atom()
    }

    fn dialect(&self) -> Option<Error> {
        let is_section = |word: &&str| leading_name(self.text) == *word && self.before.trim_end() == *word;
        DIALECTS.iter().find_map(|(marks, solvers, hint)| {
            let place = |mark: &&'static str| {
                if mark.contains('$') { self.text.find(mark) } else { is_section(mark).then_some(0) }
            };
            let (at, mark) = marks.iter().find_map(|mark| Some((place(mark)?, mark)))?;
            Some(self.error(at, mark.len(), &format!("`{mark}` belongs to the dialect of {solvers}")).with_hint(*hint))
        })
    }

    /// Something of the language, where it cannot stand.
    fn misplaced(&self) -> Option<Error> {
        let inside = self.before.rfind('{').filter(|&open| !self.before[open..].contains('}'));
        let theory = inside.and_then(|open| {
            ["&k", "&m", "&c"].into_iter().find(|name| self.before[..open].trim_end().ends_with(name))
        });
        if let Some(name) = theory
            && self.after.starts_with([';', ',', '|', '&', ':'])
        {
            let hint = format!(
                "write `{name}{{a}}, {name}{{b}}`; or derive one atom from both by a rule, and put that in the braces"
            );
            return self.here(1, &format!("`{name}{{}}` takes one literal"), &hint);
        }
        let function = ["#count", "#sum", "#min", "#max"].into_iter().find(|name| self.after.starts_with(name));
        if let Some(function) = function.filter(|name| leading_name(&self.after[1..]) == &name[1..]) {
            let hint = format!("give its value a variable in the body: `n(N) :- N = {function}{{…}}.`");
            return self.here(
                function.len(),
                "an aggregate is no term, and cannot be an argument or be calculated with",
                &hint,
            );
        }
        let label = self.before.trim_end();
        let is_number = label.strip_prefix('r').is_some_and(|digits| digits.parse::<u32>().is_ok());
        (is_number && self.before.ends_with(' ') && !self.after.is_empty()).then(|| {
            let hint = format!("leave it out to add the rule, or change that rule with `:edit {label} RULE`");
            self.error(0, label.len(), "a rule's number is no part of it").with_hint(hint)
        })
    }

    /// A cost that lacks its weight, or has it as DLV or clingo 3 do.
    fn cost(&self) -> Option<Error> {
        let code = self.before.trim_end();
        let aim =
            ["#minimize", "#minimise", "#maximize", "#maximise"].into_iter().find(|aim| self.text.starts_with(aim));
        if let Some(aim) = aim {
            let rest = self.text[aim.len()..].trim_start();
            let hint = format!("write braces, and the weight first: `{aim}{{ 2,X : late(X) }}.`");
            return rest.starts_with('[').then(|| {
                self.error(self.text.len() - rest.len(), 1, "square brackets here are clingo 3's form").with_hint(hint)
            });
        }
        if !self.text.starts_with(":~") {
            return None;
        }
        let bracket = self.text.rfind('[').filter(|&open| self.text[..open].trim_end().ends_with('.'));
        match bracket {
            Some(open) if self.text[open..].contains(':') => {
                let error = self.error(open, self.text.len() - open, "`[WEIGHT:LEVEL]` is DLV's form");
                Some(error.with_hint(
                    "write `[WEIGHT@LEVEL]`, with the variables that tell instances apart: `:~ late(X). [1@2,X]`",
                ))
            }
            None if code.ends_with('.') || self.after.starts_with('[') || self.after.trim_end() == "." => {
                let hint = "write the period first, and then the weight: `:~ late(X). [1,X]`";
                self.here(
                    self.after.len().min(1),
                    "a weak constraint ends with a period and a weight in brackets",
                    hint,
                )
            }
            _ => None,
        }
    }

    /// What other languages write so.
    fn habit(&self) -> Option<Error> {
        if let Some(question) = self.text.trim_end().strip_suffix('?').filter(|text| !text.contains([':', '%'])) {
            let hint = format!("write `?- {}`", abridge(question.trim()));
            return Some(
                self.error(question.len(), 1, "a query starts with `?-`, and has no question mark").with_hint(hint),
            );
        }
        if let Some(question) = self.text.strip_prefix('?').filter(|rest| !rest.starts_with('-')) {
            return self.here(1, "a query starts with `?-`", &format!("write `?- {}`", abridge(question.trim())));
        }
        let code = self.before.trim_end();
        let name = &code[code.trim_end_matches(is_word_char).len()..];
        if ["count", "sum", "min", "max"].contains(&name) && self.after.starts_with('{') {
            let error = self.error(code.len() - name.len(), name.len(), "an aggregate starts with `#`");
            return Some(error.with_hint(format!("write `#{name}`")));
        }
        COMPARISONS.iter().find_map(|(foreign, own)| {
            let is_there = |&at: &usize| self.text.get(at..).is_some_and(|rest| rest.starts_with(foreign));
            let at = [self.before.len(), self.before.len().saturating_sub(1)].into_iter().find(is_there)?;
            Some(
                self.error(at, foreign.len(), &format!("there is no operator `{foreign}`"))
                    .with_hint(format!("write {own}")),
            )
        })
    }

    /// The parser stops at the `&` of a theory atom, or in it.
    fn theory_atom(&self) -> Option<Error> {
        let starts_literal = |&(at, _): &(usize, &str)| {
            let before = self.text[..at].trim_end();
            at <= self.before.len()
                && (before.is_empty() || before.ends_with([',', ';', '-']) || before.ends_with(" not"))
        };
        self.text.match_indices('&').filter(starts_literal).find_map(|(at, _)| {
            let name = leading_name(self.text[at + 1..].trim_start());
            let error = || {
                self.error(at, name.len() + 1, &format!("the theory atom `&{}` is not supported", abridge(name)))
                    .with_hint("the only theory atoms are `&k{}`, `&m{}` and `&c{}`")
            };
            (name.starts_with(char::is_lowercase) && !["k", "m", "c"].contains(&name)).then(error)
        })
    }

    fn near_miss(&self) -> Option<Error> {
        let code = self.before.trim_end();
        let last_name = &code[code.trim_end_matches(is_word_char).len()..];
        let next = self.after.chars().next();
        let width = next.map_or(0, char::len_utf8);
        let on_new_line = self.before[code.len()..].contains('\n');
        if self.text.starts_with("%*") || self.after.starts_with("%*") {
            return self.here(2.min(self.after.len()), "this block comment is never closed", "end it with `*%`");
        }
        if self.after.starts_with("\\+") || (code.ends_with('\\') && next == Some('+')) {
            let hint = "write `!` for default negation (`not` in `asp` notation)";
            return self.here(width, "`\\+` is Prolog's negation", hint);
        }
        if last_name.starts_with(|c: char| c.is_ascii_uppercase())
            && next.is_some_and(|c| {
                c == '(' || (c.is_ascii_lowercase() && !on_new_line && last_name.eq_ignore_ascii_case("not"))
            })
        {
            let start = code.len() - last_name.len();
            return Some(variable_as_atom(last_name, |message, hint| {
                self.error(start, last_name.len(), message).with_hint(hint)
            }));
        }

        let starts_rule =
            next.is_none_or(|c| on_new_line && (is_word_char(c) || matches!(c, ':' | '#' | '{' | '←' | '?')));
        if self.expected.contains(&Rule::period) && starts_rule {
            let error = self.error(code.len(), 0, "the final period is missing");
            return Some(error.with_hint("each rule and directive ends with `.`"));
        }
        match next? {
            '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
                self.here(width, "this is a curly quote", "strings take straight double quotes: \"…\"")
            }
            '\'' | '`' => self.here(1, "single quotes do not make a string", "write \"…\" with double quotes"),
            '–' | '—' | '−' | '‐' | '‑' => {
                self.here(width, "this is a typographic dash", "write a plain `-`")
            }
            '"' if Lexer::new(self.after).next().is_some_and(|token| token.kind != TokenKind::String) => {
                let hint = "close it with `\"` on the same line; the escapes are \\\", \\\\ and \\n";
                self.here(self.after.len(), "this string is not closed, or has an unknown escape", hint)
            }
            '@' => self.here(1, "external functions (`@`) are not supported", "they need `#script`"),
            '[' => self.here(1, "square brackets are not part of the language", "write a tuple: (a,b)"),
            '/' if self.after.starts_with("//") || self.after.starts_with("/*") => {
                self.here(2, "this is not a comment here", "write `% …`, or `%* … *%` for a block")
            }
            '#' => {
                let name = leading_name(&self.after[1..]);
                let hint = "the directives are #const, #show, #decide, #require, #minimize, #maximize, #external, #defined, #describe, #include, #table, #semantics, #base and #notation";
                self.here(name.len() + 1, &format!("`#{}` cannot stand here", abridge(name)), hint)
            }
            ':' if self.after[1..].starts_with(char::is_alphabetic) && code.is_empty() => self.here(
                1,
                "a command cannot stand in a program file",
                "pipe the file into `worldviews` to run it as a script",
            ),
            c if c.is_alphabetic() && !c.is_ascii() => self.here(
                width,
                &format!("`{c}` cannot be part of a name"),
                "names are ASCII; a string in \"…\" may hold anything",
            ),
            _ => None,
        }
    }

    fn unexpected(&self) -> Error {
        let token = match leading_name(self.after) {
            "" if self.after.starts_with(":-") => ":-",
            "" => &self.after[..self.after.chars().next().map_or(0, char::len_utf8)],
            name => name,
        };
        let found = match token.chars().next() {
            None => "the end of the input".to_owned(),
            Some(c) if c.is_control() => format!("the control character U+{:04X}", c as u32),
            Some(_) => format!("`{}`", abridge(token)),
        };
        let expects = |rule| self.expected.contains(&rule);
        let wanted = if expects(Rule::close) && !expects(Rule::formula) && !expects(Rule::term) {
            "`,` or `)`"
        } else if expects(Rule::close_brace) {
            "`;` or `}`"
        } else if expects(Rule::period) && expects(Rule::arrow) {
            "`:-`, a connective or the final `.`"
        } else if expects(Rule::period) && expects(Rule::comma) {
            "`,`, a connective or the final `.`"
        } else if self.before.is_empty() {
            "a rule, a query or a directive"
        } else if [Rule::literal, Rule::body, Rule::item, Rule::formula, Rule::not].into_iter().any(expects) {
            "an atom or a formula"
        } else if [Rule::term, Rule::terms, Rule::outer_term, Rule::variable].into_iter().any(expects) {
            "a term"
        } else if expects(Rule::string) {
            "a string in double quotes"
        } else if expects(Rule::identifier) || expects(Rule::signature) {
            "a name"
        } else {
            "the end of the statement"
        };
        self.error(self.before.len(), token.len(), &format!("expected {wanted}, but found {found}"))
    }
}
