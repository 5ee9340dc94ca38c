//! Reads an ELPS file (Balai and Kahl) as ordinary statements.
//!
//! A sort `#s` becomes the predicate `_s`, and each rule gets such an atom for each argument that has a variable.
//! `header` parses sorts and declarations, `sort` gives their members and their rules, with the `condition` of a record.
//! `typing` adds those atoms, after `variables` has given each variable the scope that it has in ELPS.

mod condition;
mod header;
mod sort;
mod typing;
mod variables;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::lexer::{Lexer, TokenKind, blanked};
use super::piece::{Piece, PieceKind};
use super::scan::Scanner;
use super::source::{Source, Span};
use super::statement::parse_code;
use super::tree::{Name, Precedence, Show, Signature, Statement, Term};
use crate::common::error::{Place, Result};
use crate::common::settings::Notation;
use crate::common::watch::Watch;
use header::Header;
use sort::{Sort, Sorts};
use typing::Typing;

/// The constant that `#maxint` becomes, and its value unless the file sets one.
const MAXINT: &str = "_maxint";
const DEFAULT_MAXINT: i32 = 2_000;

/// Where the words `sorts`, `predicates` and `rules` stand.
#[derive(Clone, Copy)]
pub(crate) struct Sections {
    sorts: Option<Span>,
    predicates: Span,
    rules: Span,
}

impl Sections {
    /// `None` unless the text is an ELPS file. No other has these words before a statement.
    pub fn of(text: &str) -> Option<Self> {
        if !text.contains("predicates") {
            return None;
        }
        let mut found: FxHashMap<&str, Span> = FxHashMap::default();
        let mut tokens = Lexer::new(text).filter(|token| token.is_code()).peekable();
        let mut starts_statement = true;
        while let Some(token) = tokens.next() {
            let precedes_statement = tokens.peek().is_some_and(|next| {
                matches!(next.kind, TokenKind::Word | TokenKind::Keyword) && !matches!(next.text, "v" | "or")
            });
            let is_heading = starts_statement
                && match token.text {
                    "sorts" | "predicates" => precedes_statement,
                    "rules" => found.contains_key("predicates"),
                    _ => false,
                };
            if is_heading {
                found.insert(token.text, Span::new(token.start, token.end()));
            }
            if let Some(&rules) = found.get("rules") {
                return Some(Self { sorts: found.get("sorts").copied(), predicates: found["predicates"], rules });
            }
            starts_statement = is_heading || token.text == ".";
        }
        None
    }

    fn all(self) -> impl Iterator<Item = Span> {
        self.sorts.into_iter().chain([self.predicates, self.rules])
    }
}

/// What an ELPS file is read as.
pub(crate) struct Translation {
    /// Each with the piece that it comes from. One piece may give several.
    pub statements: Vec<(Piece, Statement)>,
    pub notes: Vec<String>,
}

/// `overrides` are the constants that are set from outside.
pub(crate) fn read_elps<'a>(
    source: &Source,
    sections: Sections,
    overrides: impl Iterator<Item = (&'a Name, &'a Term)>,
    watch: &Watch,
) -> Result<Translation> {
    let mut text = source.text.clone();
    for heading in sections.all() {
        text.replace_range(heading.range(), &" ".repeat(heading.range().len()));
    }
    let mut reader = Reader {
        source,
        sorts: Sorts::new(overrides),
        declared: FxHashMap::default(),
        statements: Vec::new(),
        surprises: IndexMap::new(),
    };
    for mut piece in Scanner::new(&text) {
        watch.check()?;
        // A heading is no comment of the statement after it.
        let heading = sections.all().filter(|&heading| piece.before.contains(heading)).last();
        piece.before.start = heading.map_or(piece.before.start, |heading| heading.end);
        if piece.kind == PieceKind::Command {
            return Err(source.error(piece.span, "a command cannot stand in a file"));
        } else if piece.span.start > sections.rules.start || text[piece.span.range()].starts_with("#const") {
            reader.rule(&piece)?;
        } else if piece.span.start > sections.predicates.start {
            reader.declaration(&piece)?;
        } else {
            reader.definition(&piece)?;
        }
    }
    let note = |(surprise, span): (&String, &Span)| {
        let Place { file, line, .. } = source.place(*span);
        let of_file = file.map(|file| format!(" of {file}")).unwrap_or_default();
        format!("line {line}{of_file}: as in ELPS, {surprise}")
    };
    let notes = reader.surprises.iter().map(note).collect();
    Ok(Translation { statements: reader.finish(), notes })
}

struct Reader<'a> {
    source: &'a Source,
    sorts: Sorts,
    /// The sort of each argument of each predicate.
    declared: FxHashMap<Name, Vec<Name>>,
    statements: Vec<(Piece, Statement)>,
    /// How rules are read unlike in clingo, each with the first such rule.
    surprises: IndexMap<String, Span>,
}

impl Reader<'_> {
    /// A directive or the definition of a sort.
    fn definition(&mut self, piece: &Piece) -> Result<()> {
        let header = Header::new(self.source, piece, &self.sorts)?;
        if self.source.slice(piece.span).starts_with("#maxint") {
            let value = header.maxint()?;
            self.add(piece, Statement::Const(MAXINT.into(), value, Precedence::Default));
            return Ok(());
        }
        let (name, sort) = header.definition()?;
        for rule in
            self.sorts.define(name, sort, piece.span).map_err(|error| error.at(self.source.place(piece.span)))?
        {
            self.add(piece, Statement::Rule(rule));
        }
        Ok(())
    }

    fn declaration(&mut self, piece: &Piece) -> Result<()> {
        let (name, sorts) = Header::new(self.source, piece, &self.sorts)?.declaration()?;
        let signature = Signature { name: name.clone(), arity: sorts.len(), negative: false };
        if self.declared.insert(name, sorts).is_some() {
            return Err(self.source.error(piece.span, format!("`{}` is declared a second time", signature.name)));
        }
        self.add(piece, Statement::Defined(signature));
        Ok(())
    }

    fn rule(&mut self, piece: &Piece) -> Result<()> {
        let code = self.as_asp(&blanked(self.source.slice(piece.span)));
        let mut statement = parse_code(self.source, piece, &code, Notation::Asp)?;
        if let Statement::Rule(clause) = &mut statement {
            let typing = Typing { source: self.source, sorts: &self.sorts, declared: &self.declared, span: piece.span };
            for surprise in typing.clause(clause)? {
                self.surprises.entry(surprise).or_insert(piece.span);
            }
        }
        self.add(piece, statement);
        Ok(())
    }

    fn add(&mut self, piece: &Piece, statement: Statement) {
        if let Statement::Const(name, value, _) = &statement {
            self.sorts.note_constant(name, value);
        }
        let is_further = self.statements.last().is_some_and(|(last, _)| last.span.start == piece.span.start);
        self.statements.push((if is_further { Piece::bare(piece.span) } else { *piece }, statement));
    }

    /// A rule in `asp` notation, with each token in its place.
    fn as_asp(&self, code: &str) -> String {
        let code = code.replace("$not$ ", "not K ").replace(" $not$", "not K ");
        let mut asp = String::with_capacity(code.len());
        for token in Lexer::new(&code) {
            let is_ours =
                token.kind == TokenKind::Keyword && (token.text == "#maxint" || self.sorts.has(&token.text[1..]));
            match token.text {
                "$" if asp.ends_with(['K', 'M']) => asp.push(' '),
                _ if is_ours => asp.extend(["_", &token.text[1..]]),
                text => asp += text,
            }
        }
        asp
    }

    /// Adds what the file uses and does not define, and hides the sorts.
    fn finish(mut self) -> Vec<(Piece, Statement)> {
        let first_use = |statements: &[(Piece, Statement)], word: &str| {
            let has_word = |piece: &&Piece| Lexer::new(self.source.slice(piece.span)).any(|token| token.text == word);
            statements.iter().map(|(piece, _)| piece).find(has_word).map(|piece| Piece::bare(piece.span))
        };
        let tests_nat = |(_, statement): &&(Piece, Statement)| {
            let mut found = false;
            statement.formulas().for_each(|part| part.walk_predicates(&mut |used| found |= used.name == "_nat"));
            found
        };
        let mut naturals = None;
        if self.sorts.is_nat_built_in() {
            let implied = || self.statements.iter().find(tests_nat).map(|(piece, _)| Piece::bare(piece.span));
            naturals = first_use(&self.statements, "#nat").or_else(implied);
        }
        let sets_maxint =
            self.statements.iter().any(|(_, each)| matches!(each, Statement::Const(name, ..) if name == MAXINT));
        if !sets_maxint && let Some(piece) = naturals.or(first_use(&self.statements, "#maxint")) {
            self.statements
                .push((piece, Statement::Const(MAXINT.into(), Term::Number(DEFAULT_MAXINT), Precedence::Default)));
        }
        if let Some(piece) = naturals {
            let rules = Sort::naturals().rules("_nat", piece.span);
            self.statements.extend(rules.into_iter().map(|rule| (piece, Statement::Rule(rule))));
        }
        let shows = self.statements.iter().any(|(_, each)| matches!(each, Statement::Show(_)));
        if shows || (naturals.is_none() && !self.sorts.has_own()) {
            return self.statements;
        }
        // Each predicate is shown by its declaration, or else by the first rule that has it.
        let mut unshown: IndexMap<Signature, Span> = IndexMap::new();
        for (piece, statement) in &self.statements {
            for formula in statement.formulas() {
                formula.walk_predicates(&mut |signature| _ = unshown.entry(signature).or_insert(piece.span));
            }
        }
        let show = |signature| Statement::Show(Show::Predicate(signature));
        let mut statements = Vec::new();
        for (piece, statement) in self.statements {
            let Statement::Defined(signature) = statement else {
                statements.push((piece, statement));
                continue;
            };
            let negative = Signature { negative: true, ..signature.clone() };
            unshown.shift_remove(&signature);
            statements.push((piece, show(signature)));
            statements.extend(unshown.shift_remove(&negative).map(|_| (Piece::bare(piece.span), show(negative))));
        }
        let undeclared = unshown.into_iter().filter(|(signature, _)| !signature.name.starts_with('_'));
        statements.extend(undeclared.map(|(signature, span)| (Piece::bare(span), show(signature))));
        statements
    }
}
