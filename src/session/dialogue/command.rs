//! The commands of the prompt: each with its argument, and what help and completion say of it.

use std::path::PathBuf;
use std::sync::Arc;

use strum::VariantArray;

use super::least::Horizon;
use crate::common::semantics::Semantics;
use crate::common::settings::{Base, Named, Notation};
use crate::syntax::{Entry, Name, Qualified, RuleId, Term};

/// A command whose argument has been read.
#[derive(strum::EnumDiscriminants)]
#[strum_discriminants(name(Verb), vis(pub(crate)), derive(strum::VariantArray, strum::IntoStaticStr))]
#[strum_discriminants(strum(serialize_all = "lowercase"))]
pub(super) enum Command {
    List(Vec<Arc<Entry>>),
    Edit(Editing),
    Retract(Vec<Arc<Entry>>),
    Clear,
    Undo,
    Redo,
    /// `None` for all.
    Views(Option<usize>),
    View(usize),
    Here(Arc<Entry>),
    More,
    Count(Option<Arc<Entry>>),
    Share(Option<Qualified>),
    Next(Qualified),
    Range(Arc<Entry>),
    Why(Option<Arc<Entry>>),
    WhyNot(Option<Arc<Entry>>),
    Open(Option<usize>),
    Step(Stepping),
    Guess(Option<Arc<Entry>>),
    Conflict,
    Words(Option<bool>),
    Verify(Option<usize>),
    Semantics(Option<Semantics>),
    /// `Some(None)` for the default of the semantics.
    Base(Option<Option<Base>>),
    Notation(Option<Notation>),
    /// A name without a term is unset.
    Const(Option<(Name, Option<Term>)>),
    Least(Horizon),
    Compare,
    Load(Vec<PathBuf>),
    Reload,
    Save(Option<PathBuf>),
    Export(PathBuf),
    Unsaved,
    Restore(usize),
    /// `None` for all.
    Discard(Option<usize>),
    Stats,
    All,
    Help(Option<String>),
    Quit,
}

/// What `:step` walks through.
pub(super) enum Stepping {
    /// The selected world view, or else the guess that comes nearest to one.
    Selected,
    View(usize),
    Guess(Option<Arc<Entry>>),
}

/// What `:edit` is to change.
pub(super) enum Editing {
    All,
    Rule(Arc<Entry>),
    Replacing(RuleId, String),
}

/// Whether a command takes an argument, and how help shows that.
#[derive(Clone, Copy)]
pub(crate) enum Arity {
    None,
    Optional(&'static str),
    Required(&'static str),
}

pub(crate) struct Usage {
    pub arity: Arity,
    pub purpose: String,
    pub example: &'static str,
}

/// What a user wants to do; help lists the commands under these.
#[derive(Clone, Copy, PartialEq, strum::VariantArray)]
pub(crate) enum Aim {
    Change,
    Ask,
    Understand,
    Choose,
    Keep,
    Other,
}

impl Verb {
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Self::VARIANTS.iter().copied()
    }

    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|verb| verb.name() == name)
    }

    /// The command that a typed text starts with, and as much of its argument as there is.
    pub fn called(typed: &str) -> Option<(Self, &str)> {
        let (name, argument) = typed.trim_start().strip_prefix(':')?.split_once(' ')?;
        Some((Self::named(name.trim_end_matches('!'))?, argument))
    }

    /// The words that its argument may be, if it is one of a few.
    pub fn values(self) -> Vec<&'static str> {
        let of = [
            (Self::Semantics, Semantics::names()),
            (Self::Base, [Base::names(), vec!["default"]].concat()),
            (Self::Notation, Notation::names()),
            (Self::Words, vec!["on", "off"]),
        ];
        of.into_iter().find(|(verb, _)| *verb == self).map(|(_, values)| values).unwrap_or_default()
    }

    /// Whether a `!` after its name lets it overwrite a file.
    pub fn writes_a_file(self) -> bool {
        matches!(self, Self::Save | Self::Export)
    }

    pub fn aim(self) -> Aim {
        use Verb::*;
        match self {
            List | Edit | Retract | Clear | Undo | Redo | Const | Least => Aim::Change,
            Views | View | Here | More | Count | Share | Next | Range => Aim::Ask,
            Why | WhyNot | Open | Step | Guess | Conflict | Words | Verify => Aim::Understand,
            Semantics | Base | Notation | Compare => Aim::Choose,
            Load | Reload | Save | Export | Unsaved | Restore | Discard => Aim::Keep,
            Stats | All | Help | Quit => Aim::Other,
        }
    }

    pub fn usage(self) -> Usage {
        use Arity::{None, Optional, Required};
        let setting = format!("show or set: {}", self.values().join(", "));
        let (arity, purpose, example) = match self {
            Self::List => {
                (Optional("r3-r7 | NAME"), "list the rules, or some by number or by predicate", ":list eligible/1")
            }
            Self::Edit => {
                (Optional("r3 [RULE]"), "change a rule in place; alone, all rules in your editor", ":edit r3")
            }
            Self::Retract => (Required("r3 | RULE"), "remove rules, by number, range or text", ":retract r2 r5-r7"),
            Self::Clear => (None, "remove all rules", ":clear"),
            Self::Undo => (None, "take back the last change", ":undo"),
            Self::Redo => (None, "make it again", ":redo"),
            Self::Views => (Optional("N|all"), "list world views", ":views all"),
            Self::View => (Required("N"), "select the world view that explanations speak of", ":view 2"),
            Self::Here => (Required("F"), "ask about the selected world view alone", ":here occurs(A,T)"),
            Self::More => (None, "go on with an answer that was left open", ":more"),
            Self::Count => (Optional("F"), "how many world views there are, and in how many F holds", ":count K goal"),
            Self::Share => {
                (Optional("F [given G]"), "how likely F is: its share of the answer sets", ":share mine(X,Y)")
            }
            Self::Next => {
                (Required("F [among ATOM]"), "which atoms tell most about F", ":next broken(fuse) among live(P)")
            }
            Self::Range => {
                (Required("AGGREGATE"), "its least and greatest value in a world view", ":range #sum{ W,P : pay(P,W) }")
            }
            Self::Why => (Optional("F"), "why F holds; alone, why the last answer", ":why interview(mike)"),
            Self::WhyNot => (Required("F"), "why F fails", ":whynot eligible(mike)"),
            Self::Open => (Required("N"), "open the step marked [N] in the last explanation", ":open 12"),
            Self::Step => {
                (Optional("N|GUESS"), "step through why a world view was chosen, or a guess fails", ":step {not p}")
            }
            Self::Guess => (Required("{…}"), "try a guess of your own", ":guess {not p, not !q}"),
            Self::Conflict => (None, "why there is no world view", ":conflict"),
            Self::Words => (Optional("on|off"), "explain in the sentences of #describe alone", ":words on"),
            Self::Verify => (Optional("N"), "have clingo, with its own grounder, check a world view", ":verify"),
            Self::Semantics => (Optional("S"), setting.as_str(), ":semantics g94"),
            Self::Base => (Optional("B"), setting.as_str(), ":base stable"),
            Self::Notation => (Optional("N"), setting.as_str(), ":notation asp"),
            Self::Const => (Optional("NAME=TERM"), "show or set constants; NAME= unsets one", ":const length=8"),
            Self::Least => (
                Required("NAME=FROM..TO"),
                "set a constant to the least value with a world view",
                ":least length=1..20",
            ),
            Self::Compare => (None, "the world views under each semantics", ":compare"),
            Self::Load => (Required("FILE"), "add a program, or open a .ron file or an example", ":load scholarship"),
            Self::Reload => (None, "read the loaded files again", ":reload"),
            Self::Save => (Optional("FILE"), "save the knowledge base as a .ron file", ":save ~/students.ron"),
            Self::Export => {
                (Required("FILE"), "write rules (.wv, .lp), answers (.csv) or a :why (.html, .dot)", ":export why.html")
            }
            Self::Unsaved => (None, "list the work that earlier prompts left unsaved", ":unsaved"),
            Self::Restore => (Optional("N"), "bring such work back", ":restore 2"),
            Self::Discard => (Required("N|all"), "delete such work", ":discard 2"),
            Self::Stats => (None, "what the last recomputation solved and reused", ":stats"),
            Self::All => (None, "show the last reply again, unfolded", ":all"),
            Self::Help => (Optional("TOPIC"), "help on a command or a topic", ":help negation"),
            Self::Quit => (None, "leave; so does Ctrl-D", ":quit"),
        };
        Usage { arity, purpose: purpose.to_owned(), example }
    }
}
