//! Recomputes after an edit, for a moment at most, and says what the edit changed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Reply, Session, Summary};
use crate::error::Result;
use crate::ground::Status;
use crate::solve::{Context, Count};
use crate::syntax::RuleId;

/// What the user was last told.
#[derive(Default)]
pub(super) struct Baseline {
    /// Whether each atom is known in all world views or merely possible; `None` if that is not
    /// established. Impossible atoms are left out.
    standings: FxHashMap<String, Option<Status>>,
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
            let reported: FxHashSet<&str> = changed.iter().map(|(atom, _)| atom.as_str()).collect();
            let gone: Vec<String> =
                baseline.standings.keys().filter(|atom| !reported.contains(atom.as_str())).cloned().collect();
            changed.extend(gone.into_iter().map(|atom| (atom, Some(Status::Impossible))));
        }
        let labels = match baseline.standings.is_empty() {
            true => ["known", "possible", "", ""],
            false => ["now known", "now possible", "no longer known", "no longer possible"],
        };
        let mut groups: [Vec<&str>; 4] = Default::default();
        for (atom, standing) in &changed {
            let earlier = match standing {
                Some(Status::Impossible) => baseline.standings.remove(atom),
                _ => baseline.standings.insert(atom.clone(), *standing),
            };
            let group = match (earlier.unwrap_or(Some(Status::Impossible)), *standing) {
                (Some(earlier), Some(now)) if earlier == now => continue,
                (None, _) | (_, None) => continue,
                (_, Some(Status::Certain)) => 0,
                (Some(Status::Impossible), _) => 1,
                (_, Some(Status::Possible)) => 2,
                _ => 3,
            };
            groups[group].push(atom);
        }
        let outdated = std::mem::take(&mut baseline.outdated);
        let groups = labels.into_iter().zip(groups).filter(|(_, atoms)| !atoms.is_empty() && !outdated);
        Ok(Summary::Changed {
            count,
            before,
            atoms: groups.map(|(label, atoms)| (label, atoms.into_iter().collect())).collect(),
        })
    }
}
