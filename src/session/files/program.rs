//! The knowledge base as the text of a program, in one notation.

use std::sync::Arc;

use crate::common::error::{Error, Result};
use crate::common::settings::{Base, Notation};
use crate::common::watch::Watch;
use crate::ground::{admit, differs_under_flp, ranges_over_constants};
use crate::session::knowledge::Knowledge;
use crate::syntax::{CLASSICAL_IMPLICATION, DECIMAL, Entry, Printer, Scanner, Source, Statement, parse};

pub(crate) fn program_text(knowledge: &Knowledge, notation: Notation, watch: &Watch) -> Result<String> {
    let settings = knowledge.settings();
    let mut lines = Vec::new();
    if let Some(semantics) = settings.semantics {
        lines.push(format!("#semantics {semantics}."));
    }
    // Unless it is told the base, loading an `asp` file with nested negation would choose `stable`.
    let base = knowledge.logic().base;
    let differs = notation == Notation::Asp && knowledge.entries().any(|entry| differs_under_flp(entry).is_some());
    if settings.base.is_some() || (differs && base != Base::Stable) {
        lines.push(format!("#base {base}."));
    }
    if let Some((name, _)) = settings.constants.iter().find(|(_, term)| notation == Notation::Asp && term.has_decimal())
    {
        let error = Error::input(format!("asp notation cannot express the constant {name}: it has {DECIMAL}"));
        return Err(error.with_hint("export to a .wv file instead"));
    }
    lines.extend(settings.constants.iter().map(|(name, term)| format!("#const {name} = {}.", Printer::term(term))));
    for entry in knowledge.entries() {
        if !entry.comment().is_empty() {
            lines.push(entry.comment().to_owned());
        }
        if !matches!(&entry.statement, Statement::Const(name, ..) if settings.constants.contains_key(name)) {
            lines.push(
                format!("{} {}", translated(knowledge, entry, notation, watch)?, entry.remark()).trim_end().to_owned(),
            );
        }
    }
    if !settings.notes.is_empty() {
        lines.push(settings.notes.clone());
    }
    Ok(lines.join("\n") + "\n")
}

/// A statement in a notation, with the meaning that it has now.
fn translated(knowledge: &Knowledge, original: &Entry, notation: Notation, watch: &Watch) -> Result<String> {
    let inexpressible = |why: &str| {
        let error = original.error(original.span, format!("{notation} notation cannot express {}: {why}", original.id));
        error.with_hint(format!("export to a {} file instead", if notation == Notation::Asp { ".wv" } else { ".lp" }))
    };
    if notation == Notation::Asp && original.has_decimal() {
        return Err(inexpressible(&format!("it has {DECIMAL}")));
    }
    // A program is to stand alone, and to be read by clingo too.
    if let Some(table) = original.table() {
        return Ok(format!("% {}\n{}", original.text().replace('\n', "\n% "), table.facts(watch)?));
    }
    if notation == Notation::Asp && original.statement.is_decision() {
        let error = original.error(original.span, format!("{} is a `#decide`, which other solvers lack", original.id));
        return Err(error.with_hint("export to a .wv file instead"));
    }
    if original.notation == notation || matches!(original.statement, Statement::Require(_)) {
        return Ok(original.code().into_owned());
    }
    if original.statement.is_formula_under(knowledge.logic().base) {
        return Err(inexpressible(&format!("it has {CLASSICAL_IMPLICATION}")));
    }
    let text = Printer::statement(&original.statement, notation)
        .map_err(|construct| inexpressible(&format!("it has {construct}")))?;
    let source = Arc::new(Source::typed(&text));
    let piece = Scanner::new(&source.text).next().expect("a statement was printed");
    let statement = parse(&source, &piece, notation).map_err(|error| inexpressible(error.message()))?;
    let copy = Entry::new(original.id.0, statement, notation, &source, &piece);
    admit(&copy, knowledge.logic(), knowledge.constants()).map_err(|error| inexpressible(error.message()))?;
    // What `K p(X)` or `0 < X < 9` binds in `asp` ranges over the constants in `paper`.
    match notation {
        Notation::Paper if ranges_over_constants(&copy, knowledge.constants())? => {
            Ok(format!("#notation asp. {} #notation paper.", original.code()))
        }
        Notation::Asp if ranges_over_constants(original, knowledge.constants())? => {
            Err(inexpressible("a variable ranges over the constants"))
        }
        Notation::Paper | Notation::Asp => Ok(text),
    }
}
