//! The shape of an explanation: steps that each claim a formula and rest on other steps.

use serde::Serialize;

use super::witness::{Excerpt, Finding};
use crate::ground::Bindings;
use crate::id::id;
use crate::syntax::RuleId;

id! {
    /// A position in [`Explanation::scopes`].
    ScopeId
}

id! {
    /// A position in [`Explanation::steps`].
    StepId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Question {
    Why,
    WhyNot,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Explanation {
    pub question: Question,
    pub formula: String,
    pub view: usize,
    /// Whether the formula holds in the world view.
    pub holds: bool,
    /// The members of the guess that the steps rest on.
    pub guess: Vec<String>,
    /// False if some steps were left to the solver.
    pub complete: bool,
    pub scopes: Vec<ScopeView>,
    /// The first is the root.
    pub steps: Vec<Step>,
    /// Whether the formula has no modal operator in front.
    #[serde(skip)]
    pub objective: bool,
}

/// Some answer sets of the world view: those that satisfy `case`, or just `answer_set`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ScopeView {
    pub case: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub answer_set: Option<Excerpt>,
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
}

/// An instance of a rule.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Application {
    pub rule: RuleId,
    /// The rule as the user wrote it.
    pub text: String,
    #[serde(serialize_with = "super::citation::as_object")]
    pub bindings: Bindings,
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
    /// The atom or negated formula is absent from the answer sets.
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
    Known { member: bool },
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
    /// It is being explained already: it supports itself.
    Circular,
    /// No rule derives it; the base puts it in the answer sets.
    Forced,
    /// The solver confirms it; the argument is too long to give.
    Checked,
    /// No rule derives the atom: the children say what stops each.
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
    /// The body holds, but the answer set satisfies the head in another way.
    Unchosen(Application),
    /// With the atom, an answer set would violate this constraint.
    Forbidden(Application),
    /// With the atom, an answer set would hold an atom and its strong negation.
    Contradictory { atom: String },
}

impl Reason {
    pub fn application(&self) -> Option<&Application> {
        match self {
            Self::Fact(application)
            | Self::Rule(application)
            | Self::Choice(application)
            | Self::Blocked { application, .. }
            | Self::Unchosen(application)
            | Self::Forbidden(application) => Some(application),
            _ => None,
        }
    }
}
