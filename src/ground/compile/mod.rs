//! A statement to its schemas: conditions that find instances, and templates that build them.
//!
//! `schema` and `pattern` are the result, which `walk` looks into. `statement` drives the work on a `unit`: `normal` and `pool` rewrite the
//! tree, `template` compiles formulas into a `draft`, `projection` takes `_` out of joins, and `ranges` bounds integer variables.
//! `mention` adds the members of instances that never fire.
//! `admit` runs the same to refuse a statement early; `fact`, `draw`, `query`, `total` and `generated` are special cases, and `reading` serves what is read on a world view.

mod admit;
mod arithmetic;
mod constants;
mod draft;
mod draw;
mod fact;
mod generated;
mod inequalities;
mod mention;
mod mode;
mod normal;
mod pattern;
mod pool;
mod projection;
mod query;
mod ranges;
mod reading;
mod safety;
mod schema;
mod statement;
mod table;
mod template;
mod total;
mod unit;
mod variables;
mod walk;

pub(crate) use admit::{admit, differs_under_flp, over_constants, over_offers, ranges_over_constants};
pub(crate) use arithmetic::Fault;
pub(crate) use constants::Constants;
pub(crate) use draw::written_chance;
pub(crate) use fact::plain_fact;
pub(crate) use generated::{circular_seed, consistency, domain_terms};
pub(crate) use mode::Mode;
pub(crate) use pattern::{Arguments, AtomPattern, Pattern, Slot, evaluate_all};
pub(crate) use query::compile_query;
pub(crate) use safety::{Readiness, initially_bound, readiness};
pub(crate) use schema::{
    AggregateTemplate, Amount, Assigned, Blocker, Condition, ConditionId, Connective, Drawing, Effect, Part, Polarity,
    Schema, Scope, ScopeId, Template, Test,
};
pub(crate) use statement::compile;
pub(crate) use total::{compile_total, total_variables};
pub(crate) use variables::{Variables, free_variables};

pub(crate) use table::Templates;

pub(crate) use variables::{lacks_constants, query_variables};
