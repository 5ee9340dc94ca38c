//! Compiles a statement to the schemas that ground it.

use super::constants::Constants;
use super::grounder::Mode;
use super::normal::Normaliser;
use super::pattern::{Arguments, AtomPattern, Pattern};
use super::pool::unpool;
use super::schema::*;
use super::store::{Atom, Predicate, Store};
use super::template::{Compiler, Side};
use super::value::{Functor, Value};
use crate::error::Result;
use crate::settings::{Base, Notation};
use crate::syntax::{
    Aggregate, Clause, Comparator, Element, Entry, Form, Formula, Function, Name, Operator, Prefix, Show, Signature,
    Span, Statement, Term,
};

type Variables = Vec<(Name, Span)>;

/// Adds the named variables that no quantifier binds and that occur outside conditions and elements.
pub(super) fn free_variables<'a>(
    formulas: impl IntoIterator<Item = &'a Formula>,
    terms: &[Term],
    found: &mut Variables,
) {
    fn in_term(term: &Term, found: &mut Variables) {
        term.walk(&mut |term| match term {
            Term::Variable(name, span) if name != "_" && found.iter().all(|(known, _)| known != name) => {
                found.push((name.clone(), *span));
            }
            _ => {}
        });
    }
    terms.iter().for_each(|term| in_term(term, found));
    for formula in formulas {
        match &formula.form {
            Form::Truth(_) | Form::Conditional(..) => {}
            Form::Atom { .. } | Form::Compare(..) => formula.walk_terms(&mut |term| in_term(term, found)),
            Form::Aggregate(aggregate) => aggregate.bounds().for_each(|(_, term)| in_term(term, found)),
            Form::Prefixed(_, operand) => free_variables([&**operand], &[], found),
            Form::And(parts) | Form::Or(parts) => free_variables(parts, &[], found),
            Form::Implies(left, right) | Form::Iff(left, right) => free_variables([&**left, &**right], &[], found),
            Form::Quantified(_, names, operand) => {
                let mut inner = Vec::new();
                free_variables([&**operand], &[], &mut inner);
                inner.retain(|(name, _)| !names.contains(name) && found.iter().all(|(known, _)| known != name));
                found.extend(inner);
            }
        }
    }
}

fn fact_parts(entry: &Entry) -> Option<(bool, &Name, &[Term])> {
    let Statement::Rule(Clause { head, body }) = &entry.statement else { return None };
    match (&head[..], body.is_empty()) {
        ([Formula { form: Form::Atom { negative, term: Term::Function(name, arguments) }, .. }], true) => {
            Some((*negative, name, arguments))
        }
        _ => None,
    }
}

/// Whether the statement is one atom with nothing to replace or calculate, which needs no schema.
pub(super) fn is_plain_fact(entry: &Entry, constants: &Constants) -> bool {
    fn is_plain(term: &Term, constants: &Constants) -> bool {
        match term {
            Term::Number(_) | Term::String(_) => true,
            Term::Function(name, arguments) if arguments.is_empty() => constants.get(name).is_none(),
            Term::Function(_, arguments) => arguments.iter().all(|argument| is_plain(argument, constants)),
            _ => false,
        }
    }
    fact_parts(entry).is_some_and(|(.., arguments)| arguments.iter().all(|argument| is_plain(argument, constants)))
}

/// The atom of a plain fact.
pub(super) fn plain_fact(entry: &Entry, constants: &Constants, store: &mut Store) -> Option<Atom> {
    fn value(term: &Term, store: &mut Store) -> Value {
        let (functor, arguments) = match term {
            Term::Number(number) => return store.values.number(*number),
            Term::String(text) => (Functor::String(store.values.symbol(text)), &[][..]),
            Term::Function(name, arguments) => {
                (Functor::Function { name: store.values.symbol(name), negative: false }, &arguments[..])
            }
            _ => unreachable!("the term is plain"),
        };
        let arguments: Arguments = arguments.iter().map(|argument| value(argument, store)).collect();
        store.values.intern(functor, &arguments)
    }
    let (negative, name, arguments) = fact_parts(entry).filter(|_| is_plain_fact(entry, constants))?;
    let predicate = store.predicate(Signature { name: name.clone(), arity: arguments.len(), negative });
    let arguments: Arguments = arguments.iter().map(|argument| value(argument, store)).collect();
    Some(store.atom(predicate, &arguments))
}

/// The schemas of a rule or a `#show` statement. Those of a query only make the atoms under its
/// `C` and `A` possible, so that the rules which could forbid them are grounded.
pub(super) fn compile(entry: &Entry, mode: Mode, constants: &Constants, store: &mut Store) -> Result<Vec<Schema>> {
    let mut normal = Normaliser::new(entry, constants);
    let clause = match &entry.statement {
        Statement::Rule(rule) => Clause { head: normal.formulas(&rule.head)?, body: normal.formulas(&rule.body)? },
        Statement::Show(Show::Term(term, body)) => {
            let term = Term::Function(store.signature(Predicate::SHOWN).name.clone(), vec![normal.term(term)]);
            let shown = Formula { form: Form::Atom { negative: false, term }, span: entry.span };
            Clause { head: vec![shown], body: normal.formulas(body)? }
        }
        Statement::Query(query) => Clause { head: Vec::new(), body: vec![normal.formula(query)?] },
        _ => return Ok(Vec::new()),
    };
    let mut unit = Unit { entry, mode, store, schemas: Vec::new(), over_domain: Vec::new() };
    if let Statement::Query(_) = entry.statement {
        let mut permitted = Vec::new();
        clause.body[0].walk(&mut |part| permitted.extend(part.is_default().then_some(part)));
        permitted.into_iter().try_for_each(|formula| unit.mention(formula, &[Effect::Seed]))?;
    } else {
        unpool(clause, entry)?.iter().try_for_each(|clause| unit.clause(clause))?;
    }
    Ok(unit.schemas)
}

/// Schemas whose heads are the instances of a query. An instance may come from several.
pub(super) fn compile_query(
    entry: &Entry,
    query: &Formula,
    constants: &Constants,
    store: &mut Store,
) -> Result<Vec<Schema>> {
    let mode = Mode { base: Base::Stable, defaults: false };
    let mut unit = Unit { entry, mode, store, schemas: Vec::new(), over_domain: Vec::new() };
    for query in unpool(Normaliser::new(entry, constants).formula(query)?, entry)? {
        let mut variables = Vec::new();
        free_variables([&query], &[], &mut variables);
        let (mut needed, mut atoms) = (Vec::new(), Vec::new());
        if !variables.is_empty() {
            necessary(&query, &mut needed);
            free_atoms(&query, &mut atoms);
        }
        // A variable that no necessary part binds takes the constants, and what any atom offers.
        let mut offers = vec![None];
        while let Some(offer) = offers.pop() {
            unit.schema(Effect::Mention, &variables, true, |compiler| {
                let head = compiler.template(&query, Side::Body)?;
                compiler.condition(&needed.iter().copied().chain(offer).cloned().collect::<Vec<_>>())?;
                Ok((vec![head], Vec::new()))
            })?;
            if offer.is_none() && !std::mem::take(&mut unit.over_domain).is_empty() {
                offers.extend(atoms.iter().copied().map(Some));
            }
        }
    }
    Ok(unit.schemas)
}

/// The atoms and comparisons that must be possible for a normal formula to hold.
fn necessary<'a>(formula: &'a Formula, found: &mut Vec<&'a Formula>) {
    let possible = || formula.under(Prefix::Default)?.under(Prefix::Known)?.under(Prefix::Default);
    match &formula.form {
        Form::Atom { .. } | Form::Compare(..) => found.push(formula),
        Form::And(parts) => parts.iter().for_each(|part| necessary(part, found)),
        _ => formula.under(Prefix::Known).or_else(possible).into_iter().for_each(|inner| necessary(inner, found)),
    }
}

fn free_atoms<'a>(formula: &'a Formula, found: &mut Vec<&'a Formula>) {
    formula.walk(&mut |part| {
        let mut variables = Vec::new();
        if matches!(part.form, Form::Atom { .. }) {
            free_variables([part], &[], &mut variables);
        }
        found.extend(variables.first().map(|_| part));
    });
}

/// The schemas of one statement, as they are built.
struct Unit<'a> {
    entry: &'a Entry,
    mode: Mode,
    store: &'a mut Store,
    schemas: Vec<Schema>,
    over_domain: Vec<Name>,
}

/// The head of a schema, and its body with what the user wrote for each part.
type Parts = (Vec<Template>, Vec<(Template, Formula)>);

impl Compiler<'_> {
    pub(super) fn names(&self) -> Vec<Name> {
        self.variables.iter().map(|(name, _)| name.clone()).collect()
    }

    fn body(&mut self, body: &[Formula]) -> Result<Vec<(Template, Formula)>> {
        // A rule without variables is its own instance, and matches nothing, unless it may support itself.
        let mut ground = self.variables.is_empty() && self.mode.base != Base::Supported;
        for formula in body.iter().filter(|formula| matches!(formula.form, Form::Atom { .. } | Form::Compare(..))) {
            formula.walk_terms(&mut |term| {
                term.walk(&mut |term| ground &= !matches!(term, Term::Variable(..) | Term::Chain(..)))
            });
        }
        let mut parts = Vec::new();
        for formula in body {
            let template = match ground {
                true => Some(self.template(formula, Side::Body)?),
                false => self.conjunct(formula, false)?,
            };
            parts.extend(template.map(|template| (template, formula.clone())));
        }
        self.bind_all(body)?;
        Ok(parts)
    }
}

impl Unit<'_> {
    fn schema(
        &mut self,
        effect: Effect,
        variables: &Variables,
        uses_domain: bool,
        build: impl FnOnce(&mut Compiler) -> Result<Parts>,
    ) -> Result<()> {
        let mut compiler = Compiler {
            entry: self.entry,
            mode: self.mode,
            store: self.store,
            uses_domain,
            variables: variables.clone(),
            open: vec![Scope { locals: (0..variables.len()).collect(), conditions: Vec::new() }],
            nested: Vec::new(),
            helpers: Vec::new(),
            over_domain: Vec::new(),
        };
        let (head, body) = build(&mut compiler)?;
        compiler.bind_all(&[])?;
        let (body, written) = body.into_iter().unzip();
        let (names, scope) = (compiler.names(), compiler.open.remove(0));
        self.schemas.extend(compiler.helpers);
        self.schemas.push(Schema { effect, scope, nested: compiler.nested, head, body, written, names });
        self.over_domain.extend(compiler.over_domain);
        Ok(())
    }

    fn clause(&mut self, Clause { head, body }: &Clause) -> Result<()> {
        let mut variables = Vec::new();
        free_variables(body.iter().chain(head), &[], &mut variables);
        match &head[..] {
            [Formula { form: Form::Aggregate(choice), span }] => self.choice(choice, *span, body, &variables)?,
            [Formula { form: Form::And(parts), .. }] => {
                parts.iter().try_for_each(|part| self.rule(std::slice::from_ref(part), body, &variables))?;
            }
            _ => self.rule(head, body, &variables)?,
        }
        let mut mentioned = Vec::new();
        for formula in head.iter().chain(body) {
            let free = |part: &Formula| self.mode.base == Base::Classical && matches!(part.form, Form::Atom { .. });
            formula.walk(&mut |part| mentioned.extend(free(part).then_some(part)));
            outermost_modals(formula, &mut mentioned);
        }
        mentioned.into_iter().try_for_each(|formula| match formula.form {
            Form::Prefixed(Prefix::Known, _) => self.mention(formula, &[Effect::Mention]),
            Form::Prefixed(..) => self.mention(formula, &[Effect::Mention, Effect::Seed]),
            _ => self.mention(formula, &[Effect::Seed]),
        })
    }

    fn uses_domain(&self) -> bool {
        self.entry.notation == Notation::Paper
    }

    fn rule(&mut self, head: &[Formula], body: &[Formula], variables: &Variables) -> Result<()> {
        self.schema(Effect::Derive, variables, self.uses_domain(), |compiler| {
            let body = compiler.body(body)?;
            Ok((head.iter().map(|formula| compiler.template(formula, Side::Head)).collect::<Result<_>>()?, body))
        })?;
        self.seed_last();
        Ok(())
    }

    /// A choice is one rule for each element, and a constraint for its bounds.
    fn choice(&mut self, choice: &Aggregate, span: Span, body: &[Formula], variables: &Variables) -> Result<()> {
        let mut counted = Aggregate { elements: Vec::new(), ..choice.clone() };
        for element in &choice.elements {
            for Element { terms, mut literal, mut condition } in unpool(element.clone(), self.entry)? {
                if choice.function.is_some() {
                    if literal.is_none() && condition.len() == 1 {
                        literal = condition.pop();
                    }
                    let Some(literal) = &literal else {
                        let error =
                            self.entry.error(span, "each element of an aggregate in a head must choose one atom");
                        return Err(error.with_hint("write `terms : atom : condition`"));
                    };
                    let counted_if = std::iter::once(literal).chain(&condition).cloned().collect();
                    let weight = terms
                        .first()
                        .filter(|_| matches!(choice.function, Some(Function::Sum | Function::SumPlus)))
                        .cloned();
                    counted.elements.push(Element { terms, literal: None, condition: counted_if });
                    // As in clingo, an element whose weight is no integer chooses nothing.
                    condition.extend(weight.map(|weight| {
                        let calculated = Term::Chain(Box::new(weight.clone()), vec![(Operator::Add, Term::Number(0))]);
                        Formula { form: Form::Compare(calculated, vec![(Comparator::Equal, weight)]), span }
                    }));
                } else {
                    counted.elements.push(Element { terms, literal: literal.clone(), condition: condition.clone() });
                }
                match &literal {
                    Some(atom @ Formula { form: Form::Atom { .. }, .. }) => {
                        self.choose(atom, &condition, body, variables)?
                    }
                    Some(other) if other.is_modal() || matches!(other.form, Form::And(_) | Form::Or(_)) => {
                        return Err(self.entry.error(other.span, "only atoms can be chosen"));
                    }
                    _ => {}
                }
            }
        }
        if choice.bounds().next().is_none() {
            return Ok(());
        }
        let violated = Formula { form: Form::Aggregate(Box::new(counted)), span }.prefixed(Prefix::Default);
        self.rule(&[], &[body, &[violated]].concat(), variables)
    }

    fn choose(&mut self, atom: &Formula, condition: &[Formula], body: &[Formula], variables: &Variables) -> Result<()> {
        self.schema(Effect::Choose, variables, self.uses_domain(), |compiler| {
            let mut body = compiler.body(body)?;
            for formula in condition {
                body.extend(compiler.conjunct(formula, true)?.map(|template| (template, formula.clone())));
            }
            let head = compiler.template(atom, Side::Head)?;
            compiler.bind_all(condition)?;
            Ok((vec![head], body))
        })?;
        self.seed_last();
        Ok(())
    }

    /// Where an atom can be true without a derivation, makes all atoms of the last schema possible.
    fn seed_last(&mut self) {
        let Some(last) = self.schemas.last().filter(|_| self.mode.seeds_bodies()) else { return };
        let head: Vec<_> =
            last.head.iter().chain(&last.body).filter(|part| !matches!(part, Template::Matched(_))).cloned().collect();
        self.schemas.push(Schema { effect: Effect::Seed, head, body: Vec::new(), written: Vec::new(), ..last.clone() });
    }

    /// Puts the instances of a formula into the program, whether or not its rule can fire.
    ///
    /// An instance of `K F` in which no atom is possible has the same truth under every guess,
    /// and is left out. `C e`, `A e` and, under `classical`, atoms range over the constants.
    fn mention(&mut self, formula: &Formula, effects: &[Effect]) -> Result<()> {
        for formula in unpool(formula.clone(), self.entry)? {
            let mut variables = Vec::new();
            free_variables([&formula], &[], &mut variables);
            let is_known = formula.under(Prefix::Known).is_some();
            let mut binders = Vec::new();
            if is_known && !variables.is_empty() {
                formula.walk(&mut |part| binders.extend(matches!(part.form, Form::Atom { .. }).then_some(Some(part))));
            } else {
                binders.push(None);
            }
            let restricted = self.over_domain.clone();
            for (binder, effect) in binders.iter().flat_map(|binder| effects.iter().map(move |effect| (binder, effect)))
            {
                self.schema(*effect, &variables, true, |compiler| {
                    let head = compiler.template(&formula, Side::Body)?;
                    for binder in
                        binder.iter().flat_map(|binder| unpool((*binder).clone(), compiler.entry)).flatten().take(1)
                    {
                        compiler.require_atom(&binder, false);
                    }
                    for slot in (0..variables.len()).filter(|&slot| restricted.contains(&variables[slot].0)) {
                        compiler.range_over_domain(slot);
                    }
                    Ok((vec![head], Vec::new()))
                })?;
            }
            self.over_domain = restricted;
        }
        Ok(())
    }
}

fn outermost_modals<'a>(formula: &'a Formula, found: &mut Vec<&'a Formula>) {
    let mut inner = 0;
    formula.walk(&mut |part| {
        if inner > 0 {
            inner -= 1;
        } else if part.is_modal() {
            found.push(part);
            part.walk(&mut |_| inner += 1);
            inner -= 1;
        }
    });
}

/// The constraint that keeps the atoms of two complementary predicates apart.
pub(super) fn consistency(predicates: [Predicate; 2], arity: usize) -> Schema {
    let matched = |predicate| {
        let atom = AtomPattern { predicate, arguments: (0..arity).map(Pattern::Variable).collect() };
        Condition::generated(Test::Match { atom, circular: false })
    };
    Schema {
        effect: Effect::Derive,
        scope: Scope { locals: (0..arity).collect(), conditions: predicates.map(matched).into() },
        nested: Vec::new(),
        head: Vec::new(),
        body: vec![Template::Matched(0), Template::Matched(1)],
        written: Vec::new(),
        names: vec![Name::default(); arity],
    }
}

/// Schemas that make the constants of a statement members of the domain: the integers of an
/// interval, the value of a calculation, and the constants inside functions.
pub(super) fn domain_terms(
    entry: &Entry,
    constants: &Constants,
    store: &mut Store,
) -> Result<(Vec<Value>, Vec<Schema>)> {
    fn collect(term: &Term, found: &mut Vec<Term>) {
        let mut ground = true;
        if matches!(term, Term::Chain(..) | Term::Unary(..)) {
            term.walk(&mut |term| ground &= !matches!(term, Term::Variable(..) | Term::Pool(_) | Term::Function(..)));
        }
        match term {
            Term::Variable(..) => {}
            Term::Function(_, terms) | Term::Pool(terms) if !terms.is_empty() => {
                terms.iter().for_each(|term| collect(term, found))
            }
            _ if ground => found.push(term.clone()),
            _ => term.clone().children_mut().into_iter().for_each(|child| collect(child, found)),
        }
    }
    let mut terms = Vec::new();
    if let Statement::Rule(_) = entry.statement {
        let normal = Normaliser::new(entry, constants);
        entry
            .statement
            .formulas()
            .for_each(|formula| formula.walk_terms(&mut |term| collect(&normal.term(term), &mut terms)));
    }
    let mode = Mode { base: Base::Stable, defaults: false };
    let mut unit = Unit { entry, mode, store, schemas: Vec::new(), over_domain: Vec::new() };
    let mut values = Vec::new();
    for term in terms {
        unit.schema(Effect::Seed, &Vec::new(), false, |compiler| {
            let atom = AtomPattern { predicate: Predicate::DOMAIN, arguments: vec![compiler.pattern(&term)] };
            Ok((vec![Template::Atom(atom)], Vec::new()))
        })?;
        if let Some([Template::Atom(atom)]) = unit.schemas.last().map(|schema| &schema.head[..])
            && let Pattern::Value(value) = atom.arguments[0]
        {
            values.push(value);
            unit.schemas.pop();
        }
    }
    Ok((values, unit.schemas))
}

/// A schema that makes the atom of a circular condition possible for all values of its variables:
/// those that the `grounded` conditions give, and otherwise the constants.
pub(super) fn circular_seed(schema: &Schema, atom: &AtomPattern, grounded: impl Fn(&Condition) -> bool) -> Schema {
    let conditions = schema.scope.conditions.iter().filter(|condition| grounded(condition)).cloned().collect();
    let mut scope = Scope { locals: schema.scope.locals.clone(), conditions };
    let mut needed = Vec::new();
    atom.variables(&mut |slot| needed.push(slot));
    // Named variables come first, as they give generated ones their values.
    let order = needed.iter().filter(|&&slot| !schema.names[slot].is_empty()).chain(&schema.scope.locals);
    for &slot in order {
        let bound = super::plan::bound_by(&scope, schema.names.len());
        if !bound[slot] && needed.iter().any(|&slot| !bound[slot]) {
            scope.conditions.push(Condition::domain(slot));
        }
    }
    let head = vec![Template::Atom(atom.clone())];
    Schema {
        effect: Effect::Seed,
        scope,
        nested: Vec::new(),
        head,
        body: Vec::new(),
        written: Vec::new(),
        names: schema.names.clone(),
    }
}
