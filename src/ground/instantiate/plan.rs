//! Orders the conditions of a scope into a join.

use super::relation::{IndexId, Path, Relations};
use crate::ground::compile::{
    AtomPattern, Condition, ConditionId, Pattern, Readiness, Scope, Slot, Test, initially_bound, readiness,
};
use crate::ground::interned::Store;

#[derive(Debug)]
pub(crate) struct Step {
    pub condition: ConditionId,
    pub access: Readiness,
    /// For a scan: the index that lists the atoms to try, under the values of these patterns.
    pub index: Option<(IndexId, Vec<Pattern>)>,
    /// The variables that get their values here.
    pub binds: Vec<Slot>,
}

#[derive(Debug, Default)]
pub(crate) struct Plan(pub Vec<Step>);

/// The guessed size of an interval whose ends are variables.
const INTERVAL: f64 = 100.0;

/// The subterms of an atom that are known, with the paths to them.
fn known_subterms(atom: &AtomPattern, bound: &[bool]) -> (Vec<Path>, Vec<Pattern>) {
    fn collect(patterns: &[Pattern], path: &Path, bound: &[bool], found: &mut (Vec<Path>, Vec<Pattern>)) {
        for (position, pattern) in patterns.iter().enumerate() {
            let path: Path = path.iter().copied().chain([position as u32]).collect();
            match pattern {
                Pattern::Function(_, arguments) => collect(arguments, &path, bound, found),
                Pattern::Variable(slot) if !bound[*slot] => {}
                _ => found.extend([(path, pattern.clone())]),
            }
        }
    }
    let mut found = (Vec::new(), Vec::new());
    collect(&atom.arguments, &Path::new(), bound, &mut found);
    found
}

/// The expected number of solutions of a step; filters come first, and comparisons before those.
fn cost(condition: &Condition, access: &Readiness, bound: &[bool], size: usize, store: &Store) -> f64 {
    match (&condition.test, access) {
        (Test::Match { .. }, Readiness::Check) => -2.0,
        (_, Readiness::Check) => -3.0,
        (Test::Match { atom, .. }, _) => {
            let mut all = 0.0;
            let mut free = 0.0;
            atom.variables(&mut |slot| (all, free) = (all + 1.0, free + f64::from(!bound[slot])));
            (size as f64).powf(free / all)
        }
        (Test::Range(_, Pattern::Value(low), Pattern::Value(high), _), _) => {
            let number = |value: &_| store.values.as_number(*value).map_or(0.0, f64::from);
            (number(high) - number(low)).max(0.0)
        }
        (Test::Range(..), _) => INTERVAL,
        _ => -1.0,
    }
}

impl Plan {
    /// Plans greedily, cheapest step first. Conditions that can never run are left out.
    ///
    /// `sizes` gives the atoms that each condition has to try. A join that is run only `once`
    /// scans its first relation instead of building an index on it.
    pub fn new(
        scope: &Scope,
        slots: usize,
        sizes: &[usize],
        once: bool,
        relations: &mut Relations,
        store: &Store,
    ) -> Self {
        let mut bound = initially_bound(scope, slots);
        let mut waiting: Vec<ConditionId> = ConditionId::all(scope.conditions.len()).collect();
        let mut steps = Vec::new();
        let mut scans_first = once;
        loop {
            // All checks are taken at once, which keeps planning linear for long ground bodies.
            let mut options: Vec<_> = (waiting.iter())
                .filter_map(|&index| {
                    let access = readiness(&scope.conditions[index], &bound)?;
                    Some((cost(&scope.conditions[index], &access, &bound, sizes[index], store), index, access))
                })
                .collect();
            options.sort_by(|left, right| left.0.total_cmp(&right.0));
            let checks = options.iter().take_while(|option| matches!(option.2, Readiness::Check)).count();
            options.truncate(checks.max(1));
            if options.is_empty() {
                return Self(steps);
            }
            let taken: rustc_hash::FxHashSet<ConditionId> = options.iter().map(|option| option.1).collect();
            waiting.retain(|index| !taken.contains(index));
            for (_, condition, access) in options {
                let mut index = None;
                if access == Readiness::Scan
                    && !std::mem::take(&mut scans_first)
                    && let Some(atom) = scope.conditions[condition].atom()
                {
                    let (paths, key) = known_subterms(atom, &bound);
                    if !paths.is_empty() {
                        index = Some((relations.index(atom.predicate, paths), key));
                    }
                }
                let mut binds = Vec::new();
                scope.conditions[condition].variables(&mut |slot| {
                    if !std::mem::replace(&mut bound[slot], true) {
                        binds.push(slot);
                    }
                });
                steps.push(Step { condition, access, index, binds });
            }
        }
    }

    /// Plans a join over whole relations.
    pub fn whole(scope: &Scope, slots: usize, once: bool, relations: &mut Relations, store: &Store) -> Self {
        let size =
            |condition: &Condition| condition.atom().map_or(0, |atom| relations.atoms(atom.predicate).len().max(2));
        let sizes: Vec<_> = scope.conditions.iter().map(size).collect();
        Self::new(scope, slots, &sizes, once, relations, store)
    }

    /// Brings the indexes that the plan uses up to date.
    pub fn prepare(&self, relations: &mut Relations, store: &Store) {
        for step in &self.0 {
            if let Some((index, _)) = step.index {
                relations.refresh(index, store);
            }
        }
    }
}
