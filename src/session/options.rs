//! How a knowledge base starts, and how it works.

use std::ffi::OsString;
use std::sync::Arc;

use crate::clingo::Host;
use crate::common::budget;
use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::limits::Limits;
use crate::common::semantics::Semantics;
use crate::common::settings::{Base, Notation};
use crate::common::technique::Techniques;
use crate::common::threads::Threads;
use crate::common::watch::{Hooks, Watch};
use crate::explain::Detail;
use crate::syntax::{Name, Term, parse_definition};

/// The answer sets that text lists for a world view unless told otherwise.
pub(crate) const LISTED_ANSWER_SETS: usize = 4;

/// The choices that a knowledge base starts with. A file that is loaded does not override them.
///
/// ```
/// # use worldviews::{KnowledgeBase, Notation, Options, Semantics};
/// let options = Options::default().semantics(Semantics::G94).notation(Notation::Asp);
/// KnowledgeBase::with(options)?.add("p :- not &k{q}.")?;
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone)]
pub struct Options {
    pub(crate) semantics: Option<Semantics>,
    pub(crate) base: Option<Base>,
    pub(crate) notation: Option<Notation>,
    pub(crate) constants: Vec<(Name, Term)>,
    /// The constant whose least value with a world view is sought, once the files of the command line are loaded.
    pub(crate) least: Option<super::Horizon>,
    /// The answer sets to list for a world view; `None` for all.
    pub(crate) answer_sets: Option<usize>,
    pub(crate) limits: Limits,
    pub(crate) techniques: Techniques,
    pub(crate) threads: usize,
    pub(crate) samples: u64,
    /// Whether replies are for a program: with whole witnesses, and without summaries of edits.
    pub(crate) for_machine: bool,
    /// How long an edit may take to recompute before that waits for the next question.
    pub(crate) patience: Patience,
    /// How long a query may search the other world views before it answers in part.
    pub(crate) query_patience: Patience,
    /// The same for what is known and possible in the world views that are listed.
    pub(crate) listing_patience: Patience,
    pub(crate) lists_consequences: bool,
    /// Whether explanations show the sentences of `#describe` alone, without atoms and rules.
    pub(crate) is_in_words: bool,
    /// Whether evidence is cut to what the query touches.
    pub(crate) near_witnesses: bool,
    /// Whether the edits of the typed library leave all solving to the next question.
    pub(crate) is_lazy: bool,
    pub(crate) hooks: Hooks,
    /// Where `:verify` runs clingo.
    pub(crate) host: Host,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            semantics: None,
            base: None,
            notation: None,
            constants: Vec::new(),
            least: None,
            answer_sets: Some(LISTED_ANSWER_SETS),
            limits: Limits::default(),
            techniques: Techniques::default(),
            threads: std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4)),
            samples: budget::SAMPLES,
            for_machine: false,
            patience: budget::EDIT,
            query_patience: Patience::Endless,
            listing_patience: Patience::Endless,
            lists_consequences: true,
            near_witnesses: false,
            is_in_words: false,
            is_lazy: false,
            hooks: Hooks::default(),
            host: Host::Thread,
        }
    }
}

impl Options {
    /// Chooses the semantics; the default is `se16`.
    ///
    /// ```
    /// worldviews::Options::default().semantics(worldviews::Semantics::K15);
    /// ```
    pub fn semantics(self, semantics: Semantics) -> Self {
        Self { semantics: Some(semantics), ..self }
    }

    /// Chooses the base; the default is `flp` under `se16`, and else `stable`.
    ///
    /// ```
    /// worldviews::Options::default().base(worldviews::Base::Stable);
    /// ```
    pub fn base(self, base: Base) -> Self {
        Self { base: Some(base), ..self }
    }

    /// Chooses the notation of all rules; the default is `paper`, or what the name of a file says.
    ///
    /// ```
    /// worldviews::Options::default().notation(worldviews::Notation::Asp);
    /// ```
    pub fn notation(self, notation: Notation) -> Self {
        Self { notation: Some(notation), ..self }
    }

    /// Sets a constant to a term, as `-c` does.
    ///
    /// ```
    /// worldviews::Options::default().constant("length", "8")?;
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn constant(mut self, name: &str, term: &str) -> Result<Self> {
        self.constants.push(parse_definition(&format!("{name}={term}"))?);
        Ok(self)
    }

    /// Sets the samples from which a share is estimated, where it cannot be counted; the default is 20,000.
    ///
    /// ```
    /// worldviews::Options::default().samples(1_000_000);
    /// ```
    pub fn samples(self, samples: u64) -> Self {
        Self { samples, ..self }
    }

    /// Bounds what one call may take.
    ///
    /// ```
    /// let mut limits = worldviews::Limits::default();
    /// limits.ground_size = 100_000;
    /// worldviews::Options::default().limits(limits);
    /// ```
    pub fn limits(self, limits: Limits) -> Self {
        // Positions in the ground program are 32 bits wide.
        Self { limits: Limits { ground_size: limits.ground_size.min(200_000_000), ..limits }, ..self }
    }

    /// Sets the threads for solving, from 1 to 64. With 1, every run gives the same results in the same order.
    ///
    /// ```
    /// worldviews::Options::default().threads(1);
    /// ```
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.clamp(1, 64), ..self }
    }

    /// Cuts the guess and the witness of evidence to what the query touches, which is quicker in a large knowledge base.
    ///
    /// ```
    /// worldviews::Options::default().near_witnesses();
    /// ```
    pub fn near_witnesses(self) -> Self {
        Self { near_witnesses: true, ..self }
    }

    /// Has `add` and the other typed edits ground, and leave all solving to the next question. Otherwise they solve
    /// for a moment, so that `execute` can tell what each later edit changes.
    ///
    /// ```
    /// worldviews::Options::default().lazy();
    /// ```
    pub fn lazy(self) -> Self {
        Self { is_lazy: true, ..self }
    }

    /// For a person who waits, as at a terminal: an edit recomputes for a moment only, and a long search answers in part.
    /// Long work tells `progress` many times a second how far it is, which may then use a [`Canceller`](crate::Canceller).
    ///
    /// ```
    /// worldviews::Options::default().interactive(|progress| eprintln!("{progress}"));
    /// ```
    pub fn interactive(mut self, progress: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.hooks.progress = Some(Arc::new(move |own| progress(&own.to_string())));
        Self {
            patience: budget::EDIT_AT_A_TERMINAL,
            query_patience: budget::WAITING,
            listing_patience: budget::WAITING,
            ..self
        }
    }

    /// Has `:verify` run clingo in a child process, where a crash costs nothing. `command` starts the `worldviews` program.
    ///
    /// ```
    /// worldviews::Options::default().verify_through(vec!["worldviews".into()]);
    /// ```
    pub fn verify_through(self, command: Vec<OsString>) -> Self {
        Self { host: Host::Process(command), ..self }
    }

    /// The detail of evidence, for a program or for a person.
    pub(crate) fn detail(&self, for_machine: bool) -> Detail {
        match (for_machine, self.near_witnesses) {
            (false, _) => Detail::Brief,
            (true, true) => Detail::Near,
            (true, false) => Detail::Whole,
        }
    }

    /// The context in which to tell what a stopped operation had established. It takes a moment at most.
    pub(crate) fn aftermath(&self) -> Context {
        let mut options = Self { hooks: Hooks::default(), ..self.clone() };
        options.limits.time = None;
        options.context(budget::AFTERMATH)
    }

    /// Starts the clock of one operation. It is stopped when its `patience` runs out.
    #[track_caller]
    pub(crate) fn context(&self, patience: Patience) -> Context {
        let watch = Watch::start(self.limits, &self.hooks, patience);
        Context {
            techniques: self.techniques,
            threads: Threads::new(self.threads),
            watch,
            samples: self.samples,
            lists_idle: self.for_machine,
        }
    }
}
