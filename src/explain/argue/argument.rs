//! The shape of an explanation: steps that each claim a formula and rest on other steps.

use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::common::id::id;
use crate::explain::citation::Application;
use crate::explain::witness::{Excerpt, Finding};
use crate::ground::{GroundProgram, InstanceId, Ref};
use crate::plain::Cost;
use crate::solve::{Fork, Names};

id! {
    /// A position in [`Argument::scopes`].
    ScopeId
}

id! {
    /// A position in [`Argument::steps`].
    StepId
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Argument {
    /// The members of the guess that the steps rest on.
    pub guess: Vec<String>,
    /// False if some steps were left to the solver, or left out.
    pub complete: bool,
    pub scopes: Vec<ScopeView>,
    /// The first is the root.
    pub steps: Vec<Step>,
    pub turns_on: Vec<Turning>,
    /// The instances of constraints that the steps cite.
    #[serde(skip)]
    pub constraints: Vec<InstanceId>,
    /// The members that the steps reach, whether in the guess or not.
    #[serde(skip)]
    pub reached: Vec<Ref>,
}

/// Some answer sets of the world view: those that satisfy `case`, or just `answer_set`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ScopeView {
    pub case: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub answer_set: Option<Excerpt>,
    /// Whether the case is supposed only to be refuted, so that no answer set is in it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub supposed: bool,
    /// The scope that it is a part of.
    #[serde(skip)]
    pub outer: Option<ScopeId>,
}

/// The choices in which two nearest answer sets differ, one with a formula and one without it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Turning {
    pub formula: String,
    pub with: Names,
    pub without: Names,
    /// False if the effort ran out, so that two others may differ in fewer.
    pub minimal: bool,
    /// Whether the formula is an atom that some rule leaves to choice.
    #[serde(skip)]
    pub is_choice: bool,
}

impl Turning {
    pub fn of(program: &GroundProgram, formula: Ref, fork: &Fork) -> Self {
        let [with, without] =
            fork.differences.each_ref().map(|atoms| atoms.iter().map(|&atom| program.text(atom)).collect());
        let is_choice = formula.as_atom().is_some_and(|atom| program.is_choice(atom));
        Self { formula: program.text(formula), with, without, minimal: fork.is_minimal, is_choice }
    }
}

/// How far the facts alone give a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ground {
    Open,
    Given,
    /// It is given, and only says what there is.
    Domain,
}

/// The claim that `formula` has the truth `holds` in every answer set of a scope.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Step {
    pub formula: String,
    pub holds: bool,
    pub scope: ScopeId,
    #[serde(flatten)]
    pub reason: Reason,
    pub children: Vec<StepId>,
    /// The formula, or the literal that blocks, in the words of its rule.
    #[serde(skip)]
    pub words: Option<String>,
    #[serde(skip)]
    pub ground: Ground,
    /// Whether its scope is supposed.
    #[serde(skip)]
    pub is_supposed: bool,
    /// Whether it only says what an atom with `_` stands for.
    #[serde(skip)]
    pub is_restatement: bool,
    /// The place in [`Argument::turns_on`] of what it turns on, and the truth that it needs of that formula.
    #[serde(skip)]
    pub turning: Option<(usize, bool)>,
    /// Whether it has no claim of its own, and gives a reason for that of its parent.
    #[serde(skip)]
    pub is_cause: bool,
    /// The member of Ep(Π) that it is about.
    #[serde(skip)]
    pub member: Option<Ref>,
}

impl Step {
    /// Whether the guess or the world view bears it out, so that its child only illustrates it.
    pub fn stands_alone(&self) -> bool {
        matches!(self.reason, Reason::Known { .. } | Reason::Unknown { .. })
    }

    /// The children without which it does not follow.
    pub fn premises(&self) -> &[StepId] {
        if self.stands_alone() { &[] } else { &self.children }
    }

    pub fn is_absence(&self) -> bool {
        self.holds && matches!(self.reason, Reason::Absent { .. })
    }

    /// Whether the step says little by itself.
    pub fn is_minor(&self) -> bool {
        let is_bare = self.children.is_empty() && matches!(self.reason, Reason::Absent { derivable: false });
        self.is_given() || is_bare || matches!(self.reason, Reason::Fact(_) | Reason::Comparison)
    }

    /// Whether it follows from the facts alone.
    pub fn is_given(&self) -> bool {
        self.ground != Ground::Open
    }

    /// Whether the absences among its children are side conditions, as it rests on something else too.
    pub fn has_side_conditions(&self, steps: &[Step]) -> bool {
        matches!(self.reason, Reason::Rule(_) | Reason::Choice(_))
            && self.children.iter().any(|&child| !steps[child].is_minor() && !steps[child].is_absence())
    }
}

/// The kind of argument that a step of an explanation makes.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p.")?;
/// assert_eq!(knowledge.why("p", 1)?.steps[0].reason, worldviews::ReasonKind::Fact);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, strum::EnumDiscriminants)]
#[serde(tag = "reason", rename_all = "kebab-case")]
#[strum_discriminants(name(ReasonKind), vis(pub), non_exhaustive)]
pub(crate) enum Reason {
    /// The rule states the atom.
    Fact(Application),
    /// The body holds, and any other atom of the head is false.
    Rule(Application),
    /// The body holds, and the answer sets take up the choice or this part of the head.
    Choice(Application),
    /// The comparison is evaluated.
    Comparison,
    /// The atom or negated formula is absent from the answer sets. Any children say what keeps it out.
    Absent {
        /// Whether any rule could derive it.
        derivable: bool,
    },
    /// `not F`: the witness refutes F.
    Unknown {
        member: bool,
        witness: Excerpt,
        #[serde(skip)]
        finding: Box<Finding>,
    },
    /// `K F`: F holds throughout.
    Known {
        member: bool,
        /// Whether F is `!a`, and `a` needs the very opposite guess.
        #[serde(skip)]
        is_chosen: bool,
    },
    /// `C e`, `A e` or a negation of one.
    Permitted,
    /// It follows from its parts.
    Parts,
    /// The aggregate follows from its elements.
    Aggregate,
    /// The two children cover the answer sets with and without `on`.
    Cases { on: String },
    /// The case assumes it.
    Assumed,
    /// It stands above, and the steps between are a circle of support.
    Circular {
        /// The member that the circle goes through.
        #[serde(skip)]
        through: Option<String>,
        /// Whether the circle is why atoms are absent.
        #[serde(skip)]
        is_absence: bool,
    },
    /// No rule derives it; the base puts it in the answer sets.
    Forced,
    /// The solver confirms it; the argument is too long to give.
    Checked,
    /// The atom is absent: the children say what stops each rule, or what keeps it out.
    Underived,
    /// The literal of the instance fails.
    Blocked {
        #[serde(flatten)]
        application: Application,
        literal: String,
        /// Why, where the literal does not show it, such as the value of its aggregate.
        #[serde(skip_serializing_if = "Option::is_none")]
        detail: Option<String>,
    },
    /// The head is met without the atom, so a minimal answer set does not need it.
    Unchosen {
        #[serde(flatten)]
        application: Application,
        /// Whether the answer set merely chooses so.
        #[serde(skip)]
        is_free: bool,
        /// Whether the head is a disjunction of atoms.
        #[serde(skip)]
        is_plain: bool,
    },
    /// With the atom, an answer set would violate this constraint, or this rule.
    Forbidden(Application),
    /// It takes all these constraints to keep the atom out, or in.
    Together { constraints: Vec<Application> },
    /// With the atom, an answer set would hold an atom and its strong negation.
    Contradictory { atom: String },
    /// Without the atom, an answer set would violate this constraint.
    Required {
        #[serde(flatten)]
        application: Application,
        /// Whether the bounds of a choice have no other atom to count.
        #[serde(skip)]
        is_only: bool,
    },
    /// The atom is in the answer sets. Its child says what keeps it in.
    Present,
    /// The first child is an atom that this instance alone can still derive, and that decides the formula.
    Sole {
        #[serde(flatten)]
        application: Application,
        atom: String,
    },
    /// An answer set that decided the atom the other way would cost more than the `least`.
    Dearer {
        /// What the cheapest of those costs, if that was found in time.
        #[serde(skip_serializing_if = "Option::is_none")]
        cost: Option<Cost>,
        least: Cost,
    },
    /// The child supposes the opposite, and comes to a contradiction.
    Supposed,
    /// The children violate the instance.
    Violated(Application),
    /// The children contradict each other.
    Contradiction,
    /// The constraint does not permit this beside what its children say.
    Displaced {
        #[serde(flatten)]
        application: Application,
        /// The further instances that it takes.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        constraints: Vec<Application>,
    },
    /// The atoms have no support but each other: the children say what stops each instance for one of them.
    Unfounded { atoms: Vec<String> },
    /// The literal of the instance fails without the atom, or without the unfounded set.
    Inner {
        #[serde(flatten)]
        application: Application,
        literal: String,
    },
    /// This answer set has it so, and others do not.
    Picked,
    /// It is a `C e` that holds because the instance has it.
    Preferred {
        #[serde(flatten)]
        application: Application,
        /// Whether the rest of its body may hold.
        #[serde(skip)]
        fires: bool,
    },
    /// The decision has the atom, or leaves it out.
    Decided,
}

impl Reason {
    pub fn application(&self) -> Option<&Application> {
        match self {
            Self::Fact(application)
            | Self::Rule(application)
            | Self::Choice(application)
            | Self::Blocked { application, .. }
            | Self::Required { application, .. }
            | Self::Unchosen { application, .. }
            | Self::Inner { application, .. }
            | Self::Preferred { application, .. }
            | Self::Sole { application, .. }
            | Self::Violated(application)
            | Self::Displaced { application, .. }
            | Self::Forbidden(application) => Some(application),
            Self::Comparison
            | Self::Absent { .. }
            | Self::Unknown { .. }
            | Self::Known { .. }
            | Self::Permitted
            | Self::Parts
            | Self::Aggregate
            | Self::Cases { .. }
            | Self::Assumed
            | Self::Circular { .. }
            | Self::Forced
            | Self::Checked
            | Self::Underived
            | Self::Together { .. }
            | Self::Present
            | Self::Unfounded { .. }
            | Self::Picked
            | Self::Decided
            | Self::Dearer { .. }
            | Self::Supposed
            | Self::Contradiction
            | Self::Contradictory { .. } => None,
        }
    }

    /// All instances that it cites.
    pub fn applications(&self) -> impl Iterator<Item = &Application> {
        let several = match self {
            Self::Together { constraints } | Self::Displaced { constraints, .. } => &constraints[..],
            _ => &[],
        };
        self.application().into_iter().chain(several)
    }

    /// Whether it says what stops one instance.
    pub fn is_obstacle(&self) -> bool {
        matches!(self, Self::Blocked { .. } | Self::Unchosen { .. } | Self::Inner { .. })
    }

    /// Whether it says what keeps the atom of its parent in the answer sets, or out of them.
    pub fn is_forcing(&self) -> bool {
        matches!(
            self,
            Self::Forbidden(_)
                | Self::Required { .. }
                | Self::Together { .. }
                | Self::Sole { .. }
                | Self::Dearer { .. }
                | Self::Supposed
        )
    }
}

/// Whether `from` is a step that passes `test`, or does not follow without one.
pub(super) fn rests_on(steps: &[Step], from: StepId, test: impl Fn(StepId) -> bool) -> bool {
    let mut open = vec![from];
    let mut seen = FxHashSet::default();
    while let Some(step) = open.pop() {
        if test(step) {
            return true;
        }
        if seen.insert(step) {
            open.extend(steps[step].premises());
        }
    }
    false
}
