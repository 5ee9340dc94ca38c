//! Compiles a query to schemas that find its instances.

use super::constants::Constants;
use super::mode::Mode;
use super::normal::Normaliser;
use super::pool::unpool;
use super::reading::needed_to_hold;
use super::schema::{Effect, Schema};
use super::template::Side;
use super::unit::Unit;
use super::variables::free_variables;
use crate::common::error::Result;
use crate::ground::interned::Store;
use crate::syntax::{Entry, Form, Formula};

/// Schemas whose heads are the instances of a query. An instance may come from several.
/// Before each come those that list the values of its aggregates.
pub(crate) fn compile_query(
    entry: &Entry,
    query: &Formula,
    constants: &Constants,
    store: &mut Store,
) -> Result<Vec<Schema>> {
    let mut unit = Unit::new(entry, Mode::PLAIN, constants, store);
    for query in unpool(Normaliser::new(entry, constants).formula(query)?, entry)? {
        let mut variables = Vec::new();
        free_variables([&query], &[], &mut variables);
        let mut needed = Vec::new();
        let mut atoms = Vec::new();
        if !variables.is_empty() {
            needed = needed_to_hold(&query);
            atoms = query.all(|part| part.is_atom() && is_open(part));
        }
        let aggregates: Vec<Formula> =
            needed.iter().filter(|part| matches!(part.form, Form::Aggregate(_))).cloned().collect();
        // A variable that no necessary part binds takes the constants, and what any atom offers.
        let mut offers = vec![None];
        while let Some(offer) = offers.pop() {
            unit.schema(Effect::Mention, &variables, true, |compiler| {
                compiler.is_shown = true;
                let head = compiler.template(&query, Side::Body)?;
                compiler.restrict_to(needed.iter().chain(offer).cloned().collect())?;
                compiler.is_shown = false;
                compiler.bind_all(&aggregates)?;
                Ok((vec![head], Vec::new()))
            })?;
            if offer.is_none() && !std::mem::take(&mut unit.over_domain).is_empty() {
                offers.extend(atoms.iter().copied().map(Some));
            }
        }
    }
    Ok(unit.schemas)
}

fn is_open(formula: &Formula) -> bool {
    let mut variables = Vec::new();
    free_variables([formula], &[], &mut variables);
    !variables.is_empty()
}
