//! A rule with chances as plain rules.

use crate::common::fraction::Fraction;
use crate::ground::{Constants, query_variables, written_chance};
use crate::syntax::{Aggregate, Clause, Comparator, Element, Entry, Form, Formula, Operator, Statement, Term};

/// One head is chosen or derived. Of several, an atom whose name has the `prefix` says which is drawn.
pub(super) fn without_chances(entry: &Entry, prefix: &str, constants: &Constants) -> Option<Vec<Clause>> {
    let Statement::Rule(Clause { body, .. }) = &entry.statement else { return None };
    let span = entry.span;
    let mut rest = Fraction::one();
    let mut heads = Vec::new();
    for (chance, atom) in entry.statement.chances() {
        let mut chance = chance.clone();
        constants.apply(&mut chance);
        let chance = written_chance(&chance)?;
        rest = rest.minus(&chance);
        heads.extend((chance.float() > 0.0).then_some(atom.clone()));
    }
    let is_whole = rest.float() <= 0.0;
    let choice = |atoms: Vec<Formula>, right| {
        let element = |atom| Element { terms: Vec::new(), literal: Some(atom), condition: Vec::new() };
        let choice =
            Aggregate { function: None, left: None, right, elements: atoms.into_iter().map(element).collect() };
        Clause::new(vec![Formula { form: Form::Aggregate(Box::new(choice)), span }], body.clone())
    };
    if heads.len() < 2 {
        // The variables of the head are the rule's, so a comparison with themselves keeps them outside the braces.
        let mut rule = if is_whole { Clause::new(heads, body.clone()) } else { choice(heads, None) };
        rule.body.extend(
            variables(entry)
                .into_iter()
                .map(|own| Formula { form: Form::Compare(own.clone(), vec![(Comparator::Equal, own)]), span }),
        );
        return Some(vec![rule]);
    }
    let mut is_plain = true;
    let mut note = |term: &Term| {
        is_plain &= !term.has_anonymous()
            && !matches!(term, Term::Pool(_))
            && !matches!(term, Term::Chain(_, rest, _) if rest[0].0 == Operator::Interval)
    };
    heads
        .iter()
        .chain(body)
        .filter(|part| part.is_atom())
        .for_each(|atom| atom.walk_terms(&mut |term| term.walk(&mut note)));
    let drawn = |index: usize| {
        let term = Term::Function(format!("{prefix}draw{}_{index}", entry.id.0).into(), variables(entry));
        Formula { form: Form::Atom { negative: false, term }, span }
    };
    let bound = (if is_whole { Comparator::Equal } else { Comparator::AtMost }, Term::Number(1));
    let mut rules = vec![choice((0..heads.len()).map(drawn).collect(), Some(bound))];
    rules.extend(
        heads
            .into_iter()
            .enumerate()
            .map(|(index, head)| Clause::new(vec![head], [&body[..], &[drawn(index)]].concat())),
    );
    is_plain.then_some(rules)
}

/// Those of its heads and its body.
fn variables(entry: &Entry) -> Vec<Term> {
    let heads = entry.statement.chances().map(|(_, atom)| atom);
    let all = Formula::junction(true, heads.chain(entry.statement.formulas().skip(1)).cloned().collect(), entry.span);
    query_variables(&all).into_iter().map(|name| Term::Variable(name, entry.span)).collect()
}
