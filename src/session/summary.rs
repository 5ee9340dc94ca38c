//! Recomputes after an edit, for a moment at most, and says what the edit changed.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Reply, Session, Summary};
use crate::error::Result;
use crate::ground::Status;
use crate::solve::{Context, Count, Standing};
use crate::syntax::RuleId;

/// What the user was last told.
#[derive(Default)]
pub(super) struct Baseline {
    /// By its text and whether it is a shown term, each atom that is not impossible.
    standings: FxHashMap<(String, bool), Standing>,
    count: Option<Count>,
    /// The generation of the engine that the standings came from.
    generation: usize,
    /// Whether edits have gone by without a summary.
    outdated: bool,
    /// The rules whose undefined terms have been reported.
    pub warned: FxHashSet<RuleId>,
}

impl Session {
    pub(super) fn recompute(&mut self) -> Result<Option<Reply>> {
        let context = self.new_context(Some(self.options.patience));
        let summary = match self.options.for_machine {
            true => self.engine(&context).map(|engine| engine.update_catalogs()).map(|()| None),
            false => self.summarise(&context).map(Some),
        };
        match summary {
            Err(_) if context.watch.gave_up() => {
                (self.baseline.outdated, self.baseline.count) = (true, None);
                Ok((!self.options.for_machine).then_some(Reply::Summary(Summary::Deferred)))
            }
            other => other.map(|summary| summary.map(Reply::Summary)),
        }
    }

    fn summarise(&mut self, context: &Context) -> Result<Summary> {
        let engine = self.engine(context)?;
        engine.update_catalogs();
        let changed = if engine.is_consistent(context)? { Some(engine.changed_standings(context)?) } else { None };
        let (count, generation, baseline) = (engine.count(), self.reasoner.generation(), &mut self.baseline);
        let before = baseline.count.replace(count);
        let Some(mut changed) = changed else { return Ok(Summary::Changed { count, before, atoms: Vec::new() }) };
        // A new engine reports all its atoms, and knows nothing of those that are gone.
        if std::mem::replace(&mut baseline.generation, generation) != generation && !baseline.standings.is_empty() {
            let reported: FxHashSet<_> =
                changed.iter().map(|(atom, standing)| (atom.as_str(), standing.is_term)).collect();
            let gone = baseline.standings.iter().filter(|((atom, is_term), _)| !reported.contains(&(atom, *is_term)));
            let gone = gone.map(|((atom, _), &standing)| {
                (atom.clone(), Standing { status: Some(Status::Impossible), ..standing })
            });
            changed.extend(gone.collect::<Vec<_>>());
        }
        let is_first = baseline.standings.is_empty();
        let mut groups: BTreeMap<Turn, Vec<String>> = BTreeMap::new();
        for (atom, now) in changed {
            let key = (atom.clone(), now.is_term);
            let earlier = match now.status {
                Some(Status::Impossible) => baseline.standings.remove(&key),
                _ => baseline.standings.insert(key, now),
            };
            if let Some(turn) = Turn::between(earlier, now) {
                groups.entry(turn).or_default().push(atom);
            }
        }
        if std::mem::take(&mut baseline.outdated) {
            groups.clear();
        }
        let atoms = groups.into_iter().map(|(turn, atoms)| (turn.label(is_first), atoms.into_iter().collect()));
        Ok(Summary::Changed { count, before, atoms: atoms.collect() })
    }
}

/// What an edit did to an atom.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    Known,
    Possible,
    NoLongerKnown,
    NoLongerPossible,
    Shown,
    Hidden,
    NoLongerShown,
}

impl Turn {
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
