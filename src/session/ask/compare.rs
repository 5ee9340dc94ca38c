//! The world views of the knowledge base under each semantics.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::describe::{answer_set_names, consequences};
use crate::common::budget;
use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::error::{ErrorKind, Result, unless_impatient};
use crate::common::semantics::{Logic, Semantics};
use crate::explain::{Sensitivity, sensitivities};
use crate::ground::{Atom, InstanceId, Ref, Status, admit};
use crate::session::knowledge::Knowledge;
use crate::session::options::Options;
use crate::session::reply::{Column, Comparison, Reach, Row};
use crate::solve::{Consequences, Count, Engine, Names, Reasoner, Sighting};

/// The world views of one semantics that are compared, and the answer sets of each.
const MOST_VIEWS: usize = 16;
const MOST_ANSWER_SETS: usize = 64;

pub(super) fn compare(knowledge: &Knowledge, options: &Options, context: &Context) -> Result<Comparison> {
    let mut reasoner = Reasoner::with(knowledge.entries().cloned());
    let mut columns = Vec::new();
    let mut rows = Vec::new();
    for &semantics in <Semantics as strum::VariantArray>::VARIANTS {
        let base = match knowledge.settings().base {
            Some(base) if !semantics.has_one_base() => base,
            _ => semantics.default_base(),
        };
        let logic = Logic { semantics, base };
        let refused = refusal(knowledge, logic);
        let mut column = Column { semantics, base, refused, complete: false, count: Count::exactly(0), atoms: None };
        if column.refused.is_none() {
            let engine = match reasoner.engine(logic, knowledge.constants(), context) {
                Err(error) if error.kind() == ErrorKind::Input => {
                    columns.push(Column { refused: Some(error.message().to_owned()), ..column });
                    continue;
                }
                engine => engine?,
            };
            let brief = context.within(options.listing_patience);
            if unless_impatient(list(engine, &mut column, &mut rows, options, &brief))?.is_some()
                && !options.for_machine
            {
                let brief = context.within(budget::COMPARISON);
                column.atoms = unless_impatient(survey(engine, &brief))?;
            }
        }
        columns.push(column);
    }
    for row in &mut rows {
        row.differs = columns.iter().any(|column| column.complete && !row.under.contains(&column.semantics));
    }
    let differing = differing_atoms(&columns, &rows);
    let differ = !differing.is_empty() || rows.iter().any(|row| row.differs);
    // The least demanding semantics keeps the most instances.
    let accepting = columns
        .iter()
        .filter(|column| column.refused.is_none())
        .min_by_key(|column| column.semantics.keeps_formula(false));
    let mut places = None;
    if let Some(&Column { semantics, base, .. }) = accepting {
        places = Some(causes(
            reasoner.engine(Logic { semantics, base }, knowledge.constants(), context)?,
            &differing,
            context,
        )?);
    }
    let stratified = places.as_ref().is_some_and(Vec::is_empty);
    let causes = if differ { places.unwrap_or_default() } else { Vec::new() };
    Ok(Comparison { columns, rows, stratified, causes })
}

/// The atoms that the semantics are seen to take differently.
fn differing_atoms(columns: &[Column], rows: &[Row]) -> FxHashSet<String> {
    let tables: Vec<_> = columns.iter().filter_map(|column| column.atoms.as_ref()).collect();
    let mut found = FxHashSet::default();
    for pair in tables.windows(2).filter(|pair| pair[0] != pair[1]) {
        let atoms = pair[0].keys().chain(pair[1].keys());
        found.extend(atoms.filter(|atom| pair[0].get(*atom) != pair[1].get(*atom)).cloned());
    }
    if found.is_empty() && rows.iter().any(|row| row.differs) {
        let lists = |row: &Row| {
            [&row.known, &row.possible].map(|names| names.iter().map(str::to_owned).collect::<FxHashSet<_>>())
        };
        let lists: Vec<_> = rows.iter().map(lists).collect();
        for (_, own) in rows.iter().zip(&lists).filter(|(row, _)| row.differs) {
            found.extend(
                lists
                    .iter()
                    .flat_map(|other| {
                        own[0].symmetric_difference(&other[0]).chain(own[1].symmetric_difference(&other[1]))
                    })
                    .cloned(),
            );
        }
    }
    found
}

/// The places where the semantics can part; if some lie in the components of atoms that differ, just those.
fn causes(engine: &Engine, differing: &FxHashSet<String>, context: &Context) -> Result<Vec<Sensitivity>> {
    let solved = engine.solved();
    let program = solved.program;
    let atoms = program.atoms().filter(|&atom| {
        !differing.is_empty() && program.status(atom) == Status::Possible && differing.contains(&program.text(atom))
    });
    let components = solved.components_of_all(&atoms.map(Ref::from).collect::<Vec<_>>());
    let near: FxHashSet<InstanceId> = components.iter().flat_map(|&id| solved.instances(id)).copied().collect();
    let mut found =
        sensitivities(program, &program.sorted_instances(&context.watch)?, &|id| near.contains(&id), &context.watch)?;
    if found.iter().any(|place| near.contains(&place.instance)) {
        found.retain(|place| near.contains(&place.instance));
    }
    Ok(found)
}

fn list(
    engine: &mut Engine,
    column: &mut Column,
    rows: &mut Vec<Row>,
    options: &Options,
    context: &Context,
) -> Result<()> {
    let (views, complete) = engine.world_views(Some(MOST_VIEWS), context)?;
    // A person who waits is shown no sample of many world views.
    let shown = if complete || options.listing_patience == Patience::Endless { views } else { Vec::new() };
    for view in shown {
        let answer_sets = answer_set_names(engine, &view, Some(MOST_ANSWER_SETS), context)?;
        let consequences = consequences(engine, &view, Patience::Endless, context)?;
        context.watch.check()?;
        enter(rows, consequences, answer_sets, column.semantics);
    }
    column.complete = complete;
    column.count = engine.solved().count();
    Ok(())
}

/// How far each shown atom goes, over all world views.
fn survey(engine: &mut Engine, context: &Context) -> Result<BTreeMap<String, Reach>> {
    let mut reaches = BTreeMap::new();
    if !engine.is_consistent(context)? {
        return Ok(reaches);
    }
    let (listings, solved) = engine.listings();
    let is_listed =
        |&atom: &Atom| solved.program.status(atom) != Status::Impossible && listings.is_shown(solved.program, atom);
    let atoms: Vec<Ref> = solved.program.atoms().filter(is_listed).map(Ref::from).collect();
    let mut never_known = Vec::new();
    for (&atom, verdict) in atoms.iter().zip(engine.decide(&atoms, context)?) {
        match (verdict.holds, verdict.fails) {
            (_, Sighting::Never) => _ = reaches.insert(engine.program().text(atom), Reach::KnownInAll),
            (Sighting::Never, _) => never_known.push(atom.complement()),
            _ => _ = reaches.insert(engine.program().text(atom), Reach::KnownInSome),
        }
    }
    for (absent, verdict) in never_known.iter().zip(engine.decide(&never_known, context)?) {
        if verdict.fails != Sighting::Never {
            reaches.insert(engine.program().text(absent.complement()), Reach::Possible);
        }
    }
    Ok(reaches)
}

/// Why a logic gives the knowledge base no meaning.
fn refusal(knowledge: &Knowledge, logic: Logic) -> Option<String> {
    knowledge.entries().find_map(|entry| {
        let error = admit(entry, logic, knowledge.constants()).err()?;
        Some(format!("{}: {}", entry.id, error.message()))
    })
}

/// Adds a world view to the row that has it under another semantics, or as a new row.
fn enter(rows: &mut Vec<Row>, consequences: Consequences, answer_sets: (Vec<Names>, bool), semantics: Semantics) {
    let Consequences { known, possible, .. } = consequences;
    let (mut answer_sets, answer_sets_complete) = answer_sets;
    // A sample of answer sets tells nothing, as each semantics may draw another.
    if !answer_sets_complete {
        answer_sets.clear();
    }
    let is_same = |row: &Row| row.known == known && row.possible == possible && row.answer_sets == answer_sets;
    match rows.iter_mut().find(|row| is_same(row) && !row.under.contains(&semantics)) {
        Some(row) => row.under.push(semantics),
        None => rows.push(Row {
            known,
            possible,
            answer_sets,
            answer_sets_complete,
            under: vec![semantics],
            differs: false,
        }),
    }
}
