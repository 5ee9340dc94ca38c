//! Orders the conditions of a scope into a join.

use super::pattern::{AtomPattern, Pattern, Slot};
use super::relation::{Path, Relations};
use super::schema::{Condition, Scope, Test};
use super::store::Store;
use crate::syntax::Comparator;

/// How a step finds its solutions.
#[derive(Debug)]
pub(super) enum Access {
    /// All variables are bound.
    Check,
    /// Tries each atom of the relation, or each integer of the interval.
    Scan,
    /// Tries the atoms that an index lists under the values of these patterns.
    Index(usize, Vec<Pattern>),
    /// Matches the left side of an equation against the right if true, else the reverse.
    Solve(bool),
}

#[derive(Debug)]
pub(super) struct Step {
    pub condition: usize,
    pub access: Access,
    /// The variables that get their values here.
    pub binds: Vec<Slot>,
}

#[derive(Debug, Default)]
pub(super) struct Plan(pub Vec<Step>);

/// The guessed size of an interval whose ends are variables.
const INTERVAL: f64 = 100.0;

fn initially_bound(scope: &Scope, slots: usize) -> Vec<bool> {
    let mut bound = vec![true; slots];
    scope.locals.iter().for_each(|&slot| bound[slot] = false);
    bound
}

/// How a condition could run now, if it can.
pub(super) fn access(condition: &Condition, bound: &[bool]) -> Option<Access> {
    let closed = |pattern: &Pattern| pattern.is_closed(|slot| bound[slot]);
    let mut open = false;
    condition.variables(&mut |slot| open |= !bound[slot]);
    match &condition.test {
        _ if !open => Some(Access::Check),
        Test::Match { .. } => Some(Access::Scan),
        Test::Range(_, low, high, _) => (closed(low) && closed(high)).then_some(Access::Scan),
        Test::Compare(left, Comparator::Equal, right) => [(left, right, true), (right, left, false)]
            .into_iter()
            .find(|(unknown, known, _)| closed(known) && unknown.is_solvable(&mut bound.to_vec()))
            .map(|(.., left_is_unknown)| Access::Solve(left_is_unknown)),
        Test::Compare(..) | Test::Defined(_) | Test::Integer(_) => None,
    }
}

/// Which of all `slots` have a value once the conditions of `scope` have run.
pub(super) fn bound_by(scope: &Scope, slots: usize) -> Vec<bool> {
    let mut bound = initially_bound(scope, slots);
    let mut waiting: Vec<&Condition> = scope.conditions.iter().collect();
    loop {
        let before = waiting.len();
        waiting.retain(|condition| {
            let ready = access(condition, &bound).is_some();
            condition.variables(&mut |slot| bound[slot] |= ready);
            !ready
        });
        if waiting.len() == before {
            return bound;
        }
    }
}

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
fn cost(condition: &Condition, access: &Access, bound: &[bool], size: usize, store: &Store) -> f64 {
    match (&condition.test, access) {
        (Test::Match { .. }, Access::Check) => -2.0,
        (_, Access::Check) => -3.0,
        (Test::Match { atom, .. }, _) => {
            let (mut all, mut free) = (0.0, 0.0);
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
        let mut waiting: Vec<usize> = (0..scope.conditions.len()).collect();
        let (mut steps, mut scans_first) = (Vec::new(), once);
        loop {
            // All checks are taken at once, which keeps planning linear for long ground bodies.
            let mut options: Vec<_> = (waiting.iter())
                .filter_map(|&index| {
                    let access = access(&scope.conditions[index], &bound)?;
                    Some((cost(&scope.conditions[index], &access, &bound, sizes[index], store), index, access))
                })
                .collect();
            options.sort_by(|left, right| left.0.total_cmp(&right.0));
            let checks = options.iter().take_while(|option| matches!(option.2, Access::Check)).count();
            options.truncate(checks.max(1));
            if options.is_empty() {
                return Self(steps);
            }
            let taken: rustc_hash::FxHashSet<usize> = options.iter().map(|option| option.1).collect();
            waiting.retain(|index| !taken.contains(index));
            for (_, condition, mut access) in options {
                if let (Access::Scan, Some(atom)) = (&access, scope.conditions[condition].atom()) {
                    let (paths, key) = known_subterms(atom, &bound);
                    if !std::mem::take(&mut scans_first) && !paths.is_empty() {
                        access = Access::Index(relations.index(atom.predicate, paths), key);
                    }
                }
                scans_first &= !matches!(access, Access::Scan);
                let mut binds = Vec::new();
                scope.conditions[condition]
                    .variables(&mut |slot| binds.extend((!std::mem::replace(&mut bound[slot], true)).then_some(slot)));
                steps.push(Step { condition, access, binds });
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
            if let Access::Index(index, _) = step.access {
                relations.refresh(index, store);
            }
        }
    }
}
