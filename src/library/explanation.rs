//! Explanations, as plain data.

use std::fmt;

use super::reply::{Reply, Shown};
use super::results::{pairs, strings};
use crate::explain::ReasonKind;
use crate::syntax::RuleId;
use crate::{explain, session};

/// Why a formula holds or fails in a world view. It displays as the prompt's tree.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p | q.  p :- not q.  q :- not p.")?;
/// let why = knowledge.why("p", 1)?;
/// assert!(why.holds && why.guess == ["not q"]);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The formula, in `paper` notation.
    pub formula: String,
    /// Whether it holds in the world view.
    pub holds: bool,
    /// The members of the guess that the steps rest on.
    pub guess: Vec<String>,
    /// For a known formula without modal operators: members that make it known whatever the others are,
    /// each with whether the guess has it.
    pub decisive: Option<Vec<(String, bool)>>,
    /// False if some steps were left to the solver.
    pub complete: bool,
    /// The first is the root.
    pub steps: Vec<Step>,
    shown: Shown,
}

impl Explanation {
    /// What the prompt would say.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.")?;
    /// println!("{}", knowledge.why("p", 1)?.reply());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn reply(&self) -> &Reply {
        &self.shown.0
    }

    pub(super) fn of(explanation: explain::Explanation) -> Self {
        Self {
            formula: explanation.formula.clone(),
            holds: explanation.holds,
            decisive: explanation
                .decisive
                .as_ref()
                .map(|decisive| decisive.members.iter().map(|each| (each.member.clone(), each.guessed)).collect()),
            guess: explanation.argument.guess.clone(),
            complete: explanation.argument.complete,
            steps: explanation.argument.steps.iter().map(|step| Step::of(step, &explanation)).collect(),
            shown: Shown::new(session::Reply::Explanation(explanation.into())),
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reply().fmt(f)
    }
}

/// One claim of an explanation: a formula holds, or fails, in some answer sets.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p.  q :- p.")?;
/// let root = &knowledge.why("q", 1)?.steps[0];
/// assert_eq!((root.formula.as_str(), root.rule), ("q", Some(2)));
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The formula, in `paper` notation.
    pub formula: String,
    /// Whether the claim is that it holds.
    pub holds: bool,
    /// The claim is about the answer sets that satisfy these formulas.
    pub case: Vec<String>,
    /// Whether the claim is about one answer set alone.
    pub in_one_answer_set: bool,
    /// The kind of argument.
    pub reason: ReasonKind,
    /// The number of the rule that it applies.
    pub rule: Option<u32>,
    /// The variables of that rule, with their values.
    pub bindings: Vec<(String, String)>,
    /// The steps that it rests on, by their positions in [`Explanation::steps`].
    pub children: Vec<usize>,
}

impl Step {
    fn of(step: &explain::Step, explanation: &explain::Explanation) -> Self {
        let scope = &explanation.argument.scopes[step.scope];
        let application = step.reason.application();
        Self {
            formula: step.formula.clone(),
            holds: step.holds,
            case: scope.case.clone(),
            in_one_answer_set: scope.answer_set.is_some(),
            reason: ReasonKind::from(&step.reason),
            rule: application.map(|application| application.rule.0),
            bindings: application.map(|application| pairs(&application.bindings)).unwrap_or_default(),
            children: step.children.iter().map(|child| child.index()).collect(),
        }
    }
}

/// Why a world view was chosen. The steps themselves are in its reply.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p | q.  r :- not p.")?;
/// assert_eq!(knowledge.steps(1)?.members, ["not p"]);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Walk {
    /// The number of the world view.
    pub view: usize,
    /// All epistemic negations of the ground program.
    pub members: Vec<String>,
    /// Those that hold in the world view.
    pub guess: Vec<String>,
    shown: Shown,
}

impl Walk {
    /// What the prompt would say.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.")?;
    /// println!("{}", knowledge.steps(1)?.reply());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn reply(&self) -> &Reply {
        &self.shown.0
    }

    pub(super) fn of(walk: explain::Walk) -> Self {
        let view = walk.view.unwrap_or_default();
        let members = strings(&walk.members);
        let guess = strings(&walk.guess);
        Self { view, members, guess, shown: Shown::new(session::Reply::Steps(walk.into())) }
    }
}

/// Why there is no world view, by the numbers of rules.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p | q.  :- p.  :- q.")?;
/// assert_eq!(knowledge.conflict()?.clash, [2, 3]);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// True if there is a world view after all; the rest is then empty.
    pub consistent: bool,
    /// Constraints that cannot all be met, and can once any one is lifted. It is empty if no constraint is to blame.
    pub clash: Vec<u32>,
    /// Rules that have no world view, and have one without any of them.
    pub rules: Vec<u32>,
    /// Each of these, retracted alone, gives the whole knowledge base a world view.
    pub repairs: Vec<u32>,
    shown: Shown,
}

impl Conflict {
    /// What the prompt would say.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.")?;
    /// println!("{}", knowledge.conflict()?.reply());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn reply(&self) -> &Reply {
        &self.shown.0
    }

    pub(super) fn of(conflict: explain::Conflict) -> Self {
        let numbers = |rules: &[RuleId]| rules.iter().map(|rule| rule.0).collect::<Vec<_>>();
        let kernel = conflict.kernel.as_ref();
        Self {
            consistent: conflict.consistent,
            clash: numbers(&conflict.clash.rules),
            rules: kernel.map(|kernel| numbers(&kernel.rules)).unwrap_or_default(),
            repairs: kernel.map(|kernel| numbers(&kernel.repairs)).unwrap_or_default(),
            shown: Shown::new(session::Reply::Conflict(conflict.into())),
        }
    }
}
