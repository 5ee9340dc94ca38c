//! Has clingo solve the reduct of a world view, and compares its answer with ours.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::draws::without_chances;
use super::reduct::{Reduct, Role};
use crate::clingo::{Host, Opinion, Question};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::semantics::Selection;
use crate::common::settings::Support;
use crate::common::watch::Stage;
use crate::explain::Citation;
use crate::ground::{Atom, Node, Outer, Ref, Status, over_constants, over_offers};
use crate::solve::{Engine, WorldView};
use crate::syntax::{DECIMAL, Entry, Formula, Name, Printer, Statement, Term, Weak};

#[derive(Debug, Serialize)]
pub(crate) struct Verification {
    pub view: usize,
    pub confirmed: bool,
    /// Where clingo's result is not ours.
    pub differences: Vec<String>,
    /// What makes this a world view, and is beyond one reduct.
    pub unchecked: Vec<&'static str>,
    /// Why clingo gave no result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub obstacle: Option<Obstacle>,
    /// How many members, known atoms and possible atoms were compared.
    #[serde(skip)]
    pub compared: [usize; 3],
}

#[derive(Debug, Serialize)]
pub(crate) struct Obstacle {
    pub reason: String,
    #[serde(flatten)]
    pub rule: Option<Citation>,
}

/// A member `not l` or `not !l` of Ep(Π).
struct Member {
    text: String,
    atom: String,
    /// Whether it is `not l`.
    positive: bool,
    guessed: bool,
}

/// A world view in clingo's terms.
struct Claim {
    members: Vec<Member>,
    /// The constraints that leave the decision no choice.
    decision: Vec<String>,
    known: BTreeSet<String>,
    possible: BTreeSet<String>,
}

/// Verifies a world view. `overrides` are the constants that were set outside the rules.
pub(crate) fn verify(
    engine: &mut Engine,
    view: &WorldView,
    entries: &[&Entry],
    overrides: &BTreeMap<Name, Term>,
    host: &Host,
    context: &Context,
) -> Result<Verification> {
    let mut unchecked = match engine.logic().semantics.selection() {
        Selection::Every => Vec::new(),
        Selection::Maximal => vec!["maximality"],
        Selection::Justified => vec!["justification"],
        Selection::Founded => vec!["foundedness"],
    };
    let has = |test: fn(&Statement) -> bool| entries.iter().any(|entry| test(&entry.statement));
    if has(|statement| matches!(statement, Statement::Require(_))) {
        unchecked.push("requirements");
    }
    let minimises = has(|statement| matches!(statement, Statement::Costs(_)));
    if minimises && has(|statement| statement.is_decision() || statement.formulas().any(Formula::has_modal)) {
        unchecked.push("that no world view is cheaper");
    }
    let number = engine.number(view, context)?;
    let mut verification = Verification {
        view: number,
        confirmed: false,
        differences: Vec::new(),
        unchecked,
        obstacle: None,
        compared: [0; 3],
    };
    let mut reduct = Reduct::new(engine.logic(), entries.iter().copied());
    let (mut statements, sources) = match translated(&mut reduct, entries, engine, context)? {
        Ok(pairs) => pairs.into_iter().unzip::<_, _, Vec<_>, Vec<_>>(),
        Err(obstacle) => return Ok(Verification { obstacle: Some(obstacle), ..verification }),
    };
    let claim = Claim::of(engine, view, &reduct, context)?;
    statements
        .extend(constants(entries, overrides).into_iter().chain(reduct.definitions()).chain(claim.guess(&reduct)));
    statements.extend(claim.decision.iter().cloned());
    statements.extend(engine.program().domain().map(|constant| reduct.constant(&constant) + "."));
    if reduct.reads_terms {
        statements.extend(engine.program().terms().map(|term| reduct.term(&term) + "."));
    }
    verification.compared = [claim.members.len(), claim.known.len(), claim.possible.len()];

    context.watch.enter(Stage::Verifying);
    let mut question = Question { statements, careful: false, minimises };
    // Each of the solver's two modes has faults that the other lacks, so a difference must show in both.
    for careful in [false, true] {
        question.careful = careful;
        let obstacle = |reason: &str, rule| Some(Obstacle { reason: reason.to_owned(), rule });
        (verification.differences, verification.obstacle) = match host.ask(&question, &context.watch)? {
            Opinion::Refused(index) => {
                let rule = sources.get(index).map(|entry| Citation::of(entry));
                return Ok(Verification { obstacle: obstacle("clingo does not accept it", rule), ..verification });
            }
            Opinion::Failed if !verification.differences.is_empty() => break,
            Opinion::Failed => (Vec::new(), obstacle("clingo crashed, or ran out of memory", None)),
            Opinion::NoAnswerSet => (vec!["clingo finds no answer set of the reduct".to_owned()], None),
            Opinion::Consequences { cautious, brave } => (claim.differences(cautious, brave, &reduct), None),
        };
        verification.confirmed = verification.differences.is_empty() && verification.obstacle.is_none();
        if verification.confirmed {
            break;
        }
    }
    Ok(verification)
}

type Translation<'a> = std::result::Result<Vec<(String, &'a Entry)>, Obstacle>;

fn translated<'a>(
    reduct: &mut Reduct,
    entries: &[&'a Entry],
    engine: &Engine,
    context: &Context,
) -> Result<Translation<'a>> {
    let base = engine.logic().base;
    if base.support() != Support::Founded {
        return Ok(Err(Obstacle { reason: format!("clingo has no answer sets under the base {base}"), rule: None }));
    }
    let mut constants = engine.program().constants().iter();
    let written = entries.iter().find(|entry| entry.has_decimal());
    let is_calculated = engine.program().store().values.decimals().any(|number| number.is_integer());
    if written.is_some() || is_calculated || constants.any(|(_, term)| term.has_decimal()) {
        let subject = if written.is_some() { "it" } else { "the knowledge base" };
        let reason = format!("clingo cannot express {subject}, as it has {DECIMAL}");
        return Ok(Err(Obstacle { reason, rule: written.map(|entry| Citation::of(entry)) }));
    }
    let mut statements = Vec::new();
    for &entry in entries {
        context.watch.check()?;
        if let Some(table) = entry.table() {
            statements.push((table.facts(&context.watch)?, entry));
            continue;
        }
        let mut plain = None;
        if entry.statement.is_draw() {
            let Some(rules) = without_chances(entry, &reduct.prefix, engine.program().constants()) else {
                let reason = "clingo cannot express it, as it has a chance that is calculated, or several heads and `_` or a pool".to_owned();
                return Ok(Err(Obstacle { reason, rule: Some(Citation::of(entry)) }));
            };
            plain = Some(rules.into_iter().map(|rule| entry.restated(entry.id, Statement::Rule(rule))).collect());
        }
        // Each element of `#minimize` has variables of its own.
        let alone = |weak: &Weak| entry.restated(entry.id, Statement::Costs(vec![weak.clone()]));
        let elements: Option<Vec<Entry>> = if let Statement::Costs(costs) = &entry.statement {
            Some(costs.iter().map(alone).collect())
        } else {
            plain
        };
        for part in elements.as_deref().unwrap_or(std::slice::from_ref(entry)) {
            let constants = engine.program().constants();
            match reduct.statement(part, &over_constants(part, constants)?, &over_offers(part, constants)?) {
                Ok(text) => statements.extend(text.map(|text| (text, entry))),
                Err(construct) => {
                    let reason = format!("clingo cannot express it, as it has {construct}");
                    return Ok(Err(Obstacle { reason, rule: Some(Citation::of(entry)) }));
                }
            }
        }
    }
    Ok(Ok(statements))
}

/// One `#const` for each name.
fn constants(entries: &[&Entry], overrides: &BTreeMap<Name, Term>) -> Vec<String> {
    let mut definitions = BTreeMap::new();
    for entry in entries {
        if let Statement::Const(name, term, precedence) = &entry.statement {
            definitions.insert((name, precedence), term);
        }
    }
    let mut values = BTreeMap::new();
    values.extend(definitions.into_iter().map(|((name, _), term)| (name, term)).chain(overrides));
    values.into_iter().map(|(name, term)| format!("#const {name} = {}.", Printer::term(term))).collect()
}

impl Claim {
    fn of(engine: &mut Engine, view: &WorldView, reduct: &Reduct, context: &Context) -> Result<Self> {
        let members = engine.all_members(context)?;
        let store = engine.program().store();
        let (decided, members): (Vec<Ref>, _) =
            members.into_iter().partition(|&member| store.formulas.is_decided(member));
        let fixing = |member| {
            format!(":- {}{}.", if engine.solved().is_guessed(view, member) { "not " } else { "" }, store.text(member))
        };
        let member = |member: Ref| {
            let mut operand = store.formulas.operand(member);
            let mut positive = true;
            loop {
                match store.formulas.outer(operand) {
                    Outer::Atom(atom) => {
                        let text = store.member_text(member);
                        let guessed = engine.solved().is_guessed(view, member);
                        return Some(Member { text, atom: store.text(atom), positive, guessed });
                    }
                    Outer::Not(inner) => (operand, positive) = (inner, !positive),
                    Outer::Node(Node::Bracket(inner)) => operand = *inner,
                    Outer::Node(_) => return None,
                }
            }
        };
        let mut claim = Self {
            members: members.into_iter().filter_map(member).collect(),
            decision: decided.into_iter().map(fixing).collect(),
            known: BTreeSet::new(),
            possible: BTreeSet::new(),
        };
        let atoms: Vec<Atom> = engine.program().atoms().filter(|&atom| store.is_user_atom(atom)).collect();
        for (&atom, status) in atoms.iter().zip(engine.evaluator(view, context).statuses(&atoms)?) {
            let text = || if store.is_shown_term(atom) { reduct.shown(&store.text(atom)) } else { store.text(atom) };
            match status {
                Status::Certain => claim.known.insert(text()),
                Status::Possible => claim.possible.insert(text()),
                Status::Impossible => false,
            };
        }
        Ok(claim)
    }

    /// The facts that tell the reduct the guess. They are read off the atoms, as the members lack those that a fact
    /// decides. If the members say otherwise, one of the two differs from clingo's answer.
    fn guess(&self, reduct: &Reduct) -> impl Iterator<Item = String> {
        let known = self.known.iter().map(|atom| (Role::Known, atom));
        let possible = self.known.iter().chain(&self.possible).map(|atom| (Role::Possible, atom));
        known.chain(possible).filter_map(|(role, atom)| {
            let (negative, atom) = atom.strip_prefix('-').map_or((false, atom.as_str()), |atom| (true, atom));
            reduct.has_copies(atom.split('(').next()?).then(|| reduct.copy_name(role, negative, atom) + ".")
        })
    }

    fn differences(&self, cautious: Vec<String>, brave: Vec<String>, reduct: &Reduct) -> Vec<String> {
        let shown = format!("{}shown", reduct.prefix);
        let is_users = |atom: &String| !atom.starts_with(&reduct.prefix) || atom.starts_with(&shown);
        let [cautious, brave] =
            [cautious, brave].map(|atoms| atoms.into_iter().filter(is_users).collect::<BTreeSet<_>>());
        let standing = |in_all: bool, in_some: bool| match (in_all, in_some) {
            (true, _) => "in every answer set",
            (_, true) => "in some answer sets",
            _ => "in no answer set",
        };
        let theirs = |atom: &String| standing(cautious.contains(atom), brave.contains(atom));
        let mut differences = Vec::new();
        for Member { text, atom, positive, guessed } in &self.members {
            let is_known = if *positive { cautious.contains(atom) } else { !brave.contains(atom) };
            if is_known == *guessed {
                let guessed = if *guessed { "guessed" } else { "left out" };
                differences.push(format!("{text} is {guessed}, but for clingo {atom} is {}", theirs(atom)));
            }
        }
        for atom in brave.iter().chain(&self.known).chain(&self.possible).collect::<BTreeSet<_>>() {
            let ours = standing(self.known.contains(atom), self.possible.contains(atom));
            if ours != theirs(atom) {
                let name = atom.replace(&shown, "#show");
                differences.push(format!("{name} is {ours} here, and {} for clingo", theirs(atom)));
            }
        }
        differences
    }
}
