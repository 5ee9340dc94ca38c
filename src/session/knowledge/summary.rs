//! Recomputes after an edit, for a moment at most, and says what the edit changed.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::Knowledge;
use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::{ErrorKind, Result};
use crate::ground::Status;
use crate::plain::Cost;
use crate::session::options::Options;
use crate::session::reply::Summary;
use crate::session::slips::Occasion;
use crate::solve::{Count, Standing};

/// What the user was last told.
#[derive(Default)]
pub(crate) struct Baseline {
    /// By its text and whether it is a shown term, each atom that is not impossible.
    standings: FxHashMap<(String, bool), Standing>,
    count: Option<Count>,
    cost: Option<Cost>,
    /// The generation of the engine that the standings came from.
    generation: usize,
    /// Whether edits have gone by without a summary.
    outdated: bool,
}

impl Baseline {
    /// Brings the engine up to date, if that takes a moment at most. Programs get no summary.
    pub fn recompute(
        &mut self,
        knowledge: &mut Knowledge,
        options: &Options,
        context: &Context,
    ) -> Result<Option<Summary>> {
        let mut context = context.within(options.patience);
        let mut summary = knowledge.engine(&context).and_then(|engine| engine.update_catalogs(&context)).map(|()| None);
        if summary.is_ok() && !options.for_machine {
            context = context.within(budget::SUMMARY);
            summary = self.summarise(knowledge, &context).map(Some);
        }
        let is_deferred =
            summary.as_ref().is_err_and(|error| error.kind() != ErrorKind::Internal) && context.watch.gave_up();
        if summary.is_ok() || is_deferred {
            knowledge.advise(Occasion::Edit);
        }
        if let Ok(Some(_)) = summary {
            knowledge.review(&context)?;
        }
        if is_deferred {
            self.outdated = true;
            self.count = None;
            return Ok(if options.for_machine { None } else { Some(Summary::Deferred) });
        }
        summary
    }

    fn summarise(&mut self, knowledge: &mut Knowledge, context: &Context) -> Result<Summary> {
        let engine = knowledge.engine(context)?;
        let is_consistent = engine.is_consistent(context)?;
        let solved = engine.solved();
        let count = solved.count();
        if !is_consistent {
            return Ok(Summary::Changed {
                count,
                before: self.count.replace(count),
                cost: [None, None],
                atoms: Vec::new(),
            });
        }
        let cost = [
            solved.cost(),
            std::mem::replace(&mut self.cost, solved.cost()).filter(|before| Some(before) != self.cost.as_ref()),
        ];
        let mut changed = engine.changed_standings(context)?;
        let generation = knowledge.reasoner().generation();
        // A new engine reports all its atoms, and knows nothing of those that are gone.
        if std::mem::replace(&mut self.generation, generation) != generation && !self.standings.is_empty() {
            changed.extend(self.missing_from(&changed));
        }
        let is_first = self.standings.is_empty();
        let mut groups = self.follow(changed);
        if std::mem::take(&mut self.outdated) {
            groups.clear();
        }
        let atoms = groups.into_iter().map(|(shift, atoms)| (shift.label(is_first), atoms.into_iter().collect()));
        Ok(Summary::Changed { count, before: self.count.replace(count), cost, atoms: atoms.collect() })
    }

    /// The atoms that the user was told of and that are not `reported`, as impossible.
    fn missing_from(&self, reported: &[(String, Standing)]) -> Vec<(String, Standing)> {
        let reported: FxHashSet<_> =
            reported.iter().map(|(atom, standing)| (atom.as_str(), standing.is_term)).collect();
        let gone = self.standings.iter().filter(|((atom, is_term), _)| !reported.contains(&(atom, *is_term)));
        gone.map(|((atom, _), &standing)| (atom.clone(), Standing { status: Some(Status::Impossible), ..standing }))
            .collect()
    }

    /// Takes new standings, and groups their atoms by what happened to them.
    fn follow(&mut self, changed: Vec<(String, Standing)>) -> BTreeMap<Shift, Vec<String>> {
        let mut groups: BTreeMap<Shift, Vec<String>> = BTreeMap::new();
        for (atom, now) in changed {
            let key = (atom.clone(), now.is_term);
            let earlier = match now.status {
                Some(Status::Impossible) => self.standings.remove(&key),
                _ => self.standings.insert(key, now),
            };
            if let Some(shift) = Shift::between(earlier, now) {
                groups.entry(shift).or_default().push(atom);
            }
        }
        groups
    }
}

/// What an edit did to an atom.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shift {
    Known,
    Possible,
    NoLongerKnown,
    NoLongerPossible,
    Shown,
    Hidden,
    NoLongerShown,
}

impl Shift {
    /// An atom that has no `earlier` standing was impossible.
    fn between(earlier: Option<Standing>, now: Standing) -> Option<Self> {
        let is_gone = now.status == Some(Status::Impossible);
        let earlier = earlier.unwrap_or(Standing { status: Some(Status::Impossible), ..now });
        match (earlier.is_shown, now.is_shown) {
            (false, false) => return None,
            (false, true) => return (!is_gone && now.status.is_some()).then_some(Self::Shown),
            (true, false) if !is_gone => return Some(Self::Hidden),
            (true, _) => {}
        }
        match (earlier.status?, now.status?) {
            (earlier, now) if earlier == now => None,
            (Status::Impossible, _) if now.is_term => Some(Self::Shown),
            _ if now.is_term => is_gone.then_some(Self::NoLongerShown),
            (_, Status::Certain) => Some(Self::Known),
            (Status::Impossible, _) => Some(Self::Possible),
            (_, Status::Possible) => Some(Self::NoLongerKnown),
            _ => Some(Self::NoLongerPossible),
        }
    }

    fn label(self, is_first: bool) -> &'static str {
        match self {
            Self::Known if is_first => "known",
            Self::Possible if is_first => "possible",
            Self::Known => "now known",
            Self::Possible => "now possible",
            Self::NoLongerKnown => "no longer known",
            Self::NoLongerPossible => "no longer possible",
            Self::Shown => "now shown",
            Self::Hidden => "now hidden",
            Self::NoLongerShown => "no longer shown",
        }
    }
}
