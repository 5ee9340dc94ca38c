//! The flags that all subcommands share, and the options that they stand for.

use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, Resettable, TypedValueParser};
use clap::{Args, Parser, ValueEnum};

use crate::common::error::{Error, Result};
use crate::common::limits::Limits;
use crate::common::semantics::Semantics;
use crate::common::settings::{Base, Named, Notation};
use crate::common::technique::{Technique, Techniques};
use crate::library::KnowledgeBase;
use crate::session::{Horizon, Options};
use crate::syntax::{Name, Term, parse_definition};

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Colour {
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Extent {
    Whole,
    /// What the query touches
    Near,
}

#[derive(Args)]
pub(crate) struct Flags {
    /// Which guesses give world views [default: se16]
    #[arg(long, global = true, value_name = "S", ignore_case = true, value_parser = named::<Semantics>())]
    semantics: Option<Semantics>,
    /// What an answer set is [default: flp under se16, else stable]
    #[arg(long, global = true, value_name = "B", ignore_case = true, value_parser = named::<Base>())]
    base: Option<Base>,
    /// How the input is written [default: asp for .lp, .elp and .asp files, else paper]
    #[arg(long, global = true, value_name = "N", ignore_case = true, value_parser = named::<Notation>())]
    notation: Option<Notation>,
    /// Set a constant, as in clingo
    #[arg(short = 'c', long = "const", global = true, value_name = "NAME=TERM", value_parser = parse_definition)]
    constants: Vec<(Name, Term)>,
    /// Use the least value of this constant that has a world view
    #[arg(long, global = true, value_name = "NAME=FROM..TO", value_parser = str::parse::<Horizon>)]
    least: Option<Horizon>,
    /// The world views that solve prints; 0 for all
    #[arg(short = 'n', global = true, value_name = "N", default_value_t = 1)]
    pub views: usize,
    /// The answer sets listed for each world view [default: 4, and 0 in JSON]
    #[arg(long, global = true, value_name = "N|all", value_parser = answer_sets)]
    answer_sets: Option<usize>,
    /// Neither list nor compute what is known and possible in a world view
    #[arg(long, global = true)]
    no_consequences: bool,
    /// How much of the guess and the witness the evidence in JSON has
    #[arg(long, global = true, value_name = "EXTENT", default_value = "whole")]
    witness: Extent,
    /// Explain in the sentences of #describe alone, without atoms and rule text
    #[arg(long, global = true)]
    words: bool,
    /// Print JSON, one object to a line
    #[arg(long, global = true)]
    pub json: bool,
    /// Stop a run, or one input at the prompt, after this long
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Stop when the process holds more memory than this
    #[arg(long, global = true, value_name = "MB", default_value_t = Limits::default().memory_megabytes)]
    memory_limit: usize,
    /// Stop grounding after this many rule instances and aggregate elements
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().ground_size)]
    ground_limit: usize,
    /// Estimate a share that cannot be counted from this many samples
    #[arg(long, global = true, value_name = "N", default_value_t = Options::default().samples)]
    samples: u64,
    /// Refuse a larger file
    #[arg(long, global = true, value_name = "MB", default_value_t = Limits::default().file_megabytes)]
    pub file_limit: usize,
    /// Threads for solving; with 1, every run gives the same output [default: the cores, up to 4]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=64))]
    threads: Option<u8>,
    /// When to use colour; NO_COLOR turns auto off
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: Colour,
    /// Switch optimisations off, to test that they change no result
    #[arg(long, global = true, value_name = "TECHNIQUE", value_delimiter = ',', hide_short_help = true)]
    #[arg(value_parser = named::<Technique>())]
    without: Vec<Technique>,
}

/// Parses one of the values of an option, which help and completions then list.
fn named<T: Named + Send + Sync + 'static>() -> impl clap::builder::TypedValueParser<Value = T> {
    let values = T::VARIANTS.iter().map(|value| {
        PossibleValue::new(value.name())
            .aliases(value.aliases())
            .help(value.help().map(Into::into).map_or(Resettable::Reset, Resettable::Value))
    });
    PossibleValuesParser::new(values).try_map(|name| T::named(&name))
}

fn answer_sets(text: &str) -> Result<usize> {
    if text == "all" { Ok(usize::MAX) } else { text.parse().map_err(|_| Error::input("expected a number, or all")) }
}

fn seconds(text: &str) -> Result<Duration> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| Error::input("expected a number of seconds"))
}

impl Flags {
    pub fn options(&self) -> Options {
        let defaults = Options::default();
        let answer_sets = match self.answer_sets {
            Some(usize::MAX) => None,
            None if self.json => Some(0),
            given => given.or(defaults.answer_sets),
        };
        let limits = Limits {
            file_megabytes: self.file_limit,
            ground_size: self.ground_limit,
            memory_megabytes: self.memory_limit,
            // As in clingo, 0 is no limit.
            time: self.time_limit.filter(|limit| !limit.is_zero()),
            are_flags: true,
            ..Limits::default()
        };
        let first_value = self.least.as_ref().map(|least| (least.name.clone(), Term::Number(*least.values.start())));
        Options {
            semantics: self.semantics,
            base: self.base,
            notation: self.notation,
            constants: self.constants.iter().cloned().chain(first_value).collect(),
            least: self.least.clone(),
            answer_sets,
            techniques: Techniques::without(&self.without),
            threads: self.threads.map_or(defaults.threads, usize::from),
            samples: self.samples,
            for_machine: self.json,
            is_in_words: self.words,
            lists_consequences: !self.no_consequences,
            near_witnesses: self.witness == Extent::Near,
            ..defaults.limits(limits)
        }
    }
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct OnlyFlags {
    #[command(flatten)]
    flags: Flags,
}

impl KnowledgeBase {
    /// An empty knowledge base with flags of the command line. [`Self::with`] takes typed options.
    ///
    /// With `--json`, replies to queries carry whole witnesses, and edits are not summarised.
    ///
    /// ```
    /// assert!(worldviews::KnowledgeBase::with_options(&["--semantics", "g94"]).is_ok());
    /// ```
    pub fn with_options(options: &[&str]) -> Result<Self> {
        let unusable = |error: clap::Error| {
            let text = error.to_string();
            let first_paragraph = text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty());
            Error::input(first_paragraph.collect::<String>())
        };
        Self::with(OnlyFlags::try_parse_from(options).map_err(unusable)?.flags.options())
    }
}
