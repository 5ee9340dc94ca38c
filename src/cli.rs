//! The command line.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use signal_hook::consts::{SIGINT, SIGXFSZ};

use crate::clingo::{HOST_FLAG, Host};
use crate::error::{Error, ErrorKind, Result};
use crate::explain::Question;
use crate::limits::{Limits, with_deep_stack};
use crate::report::{self, Console};
use crate::session::{Options, Reply, Session, parse_query};
use crate::settings::{Base, Notation, Semantics, Technique, Techniques};
use crate::syntax::{Name, Term, parse_definition};
use crate::watch::Hooks;

const EXIT_INPUT: u8 = 1;
const EXIT_USAGE: u8 = 2;
const EXIT_LIMIT: u8 = 3;
const EXIT_INTERRUPTED: u8 = 130;

/// The answer sets that text lists for a world view unless told otherwise.
const LISTED_ANSWER_SETS: usize = 4;
/// How long an edit may take to recompute at once: at a terminal, and elsewhere.
const PATIENCE: [Duration; 2] = [Duration::from_millis(600), Duration::from_secs(2)];

/// An interactive prompt for epistemic logic programs: world views, queries and explanations.
#[derive(Parser)]
#[command(name = "worldviews", version, long_version = long_version(), disable_help_subcommand = true)]
#[command(
    after_help = "Exit status: 0 solved, 1 an error in the input, 2 a wrong call, 3 a limit reached, 130 interrupted."
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Programs, saved knowledge bases (.ron) or examples to load before the prompt
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

fn long_version() -> String {
    format!("{} (clingo {})", env!("CARGO_PKG_VERSION"), crate::clingo::version())
}

#[derive(Subcommand)]
enum Command {
    /// Print the world views of some files
    Solve {
        /// Have clingo, with its own grounder, check each world view
        #[arg(long)]
        verify: bool,
        /// Programs or a saved knowledge base; - is standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Answer one query, such as "K p" or "not eligible(X)"
    Query {
        /// Explain the answer too
        #[arg(long)]
        why: bool,
        /// A formula in paper notation; put -- before one that starts like a flag
        #[arg(allow_hyphen_values = true)]
        query: String,
        /// Programs or a saved knowledge base; - is standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, ValueEnum)]
enum Colour {
    Auto,
    Always,
    Never,
}

#[derive(Args)]
pub(crate) struct Flags {
    /// Which guesses give world views [default: se16]
    #[arg(long, global = true, value_name = "S", ignore_case = true, value_parser = named::<Semantics>(&[("g94", "g91"), ("esd", "zz17")], Semantics::ALL))]
    semantics: Option<Semantics>,
    /// What an answer set is [default: flp under se16, else stable]
    #[arg(long, global = true, value_name = "B", ignore_case = true, value_parser = named::<Base>(&[], Base::ALL))]
    base: Option<Base>,
    /// How the input is written [default: asp for .lp, .elp and .asp files, else paper]
    #[arg(long, global = true, value_name = "N", ignore_case = true, value_parser = named::<Notation>(&[], Notation::ALL))]
    notation: Option<Notation>,
    /// Set a constant, as in clingo
    #[arg(short = 'c', long = "const", global = true, value_name = "NAME=TERM", value_parser = parse_definition)]
    constants: Vec<(Name, Term)>,
    /// The world views that solve prints; 0 for all
    #[arg(short = 'n', global = true, value_name = "N", default_value_t = 1)]
    views: usize,
    /// The answer sets listed for each world view [default: 4, and 0 in JSON]
    #[arg(long, global = true, value_name = "N|all", value_parser = answer_sets)]
    answer_sets: Option<usize>,
    /// Print JSON, one object to a line
    #[arg(long, global = true)]
    json: bool,
    /// Stop a run, or one input at the prompt, after this long
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Stop when the process holds more memory than this
    #[arg(long, global = true, value_name = "MB", default_value_t = Limits::default().memory_megabytes)]
    memory_limit: usize,
    /// Stop grounding after this many rule instances and aggregate elements
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().ground_size)]
    ground_limit: usize,
    /// Refuse a larger file
    #[arg(long, global = true, value_name = "MB", default_value_t = Limits::default().file_megabytes)]
    file_limit: usize,
    /// Threads for solving; with 1, every run gives the same output [default: the cores, up to 4]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=64))]
    threads: Option<u8>,
    /// When to use colour; NO_COLOR turns auto off
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    color: Colour,
    /// Switch optimisations off, to test that they change no result
    #[arg(long, global = true, value_name = "TECHNIQUE", value_delimiter = ',', hide_short_help = true)]
    without: Vec<Technique>,
}

/// Parses one of the values of an option, which help and completions then list.
fn named<T>(
    aliases: &[(&'static str, &'static str)],
    values: &[T],
) -> impl clap::builder::TypedValueParser<Value = T> + use<T>
where
    T: std::str::FromStr<Err = Error> + ToString + Clone + Send + Sync + 'static,
{
    use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
    let value = |name: String| {
        PossibleValue::new(&name).aliases(aliases.iter().filter(|pair| pair.0 == name).map(|pair| pair.1))
    };
    PossibleValuesParser::new(values.iter().map(ToString::to_string).map(value)).try_map(|name| name.parse())
}

fn answer_sets(text: &str) -> Result<usize> {
    if text == "all" { Ok(usize::MAX) } else { text.parse().map_err(|_| Error::input("expected a number, or all")) }
}

fn seconds(text: &str) -> Result<Duration> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| Error::input("expected a number of seconds"))
}

impl Flags {
    pub(crate) fn options(&self, hooks: Hooks, interactive: bool) -> Options {
        let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4));
        Options {
            semantics: self.semantics,
            base: self.base,
            notation: self.notation,
            constants: self.constants.clone(),
            answer_sets: Some(self.answer_sets.unwrap_or(if self.json { 0 } else { LISTED_ANSWER_SETS }))
                .filter(|&most| most < usize::MAX),
            limits: Limits {
                file_megabytes: self.file_limit,
                // Positions in the ground program are 32 bits wide.
                ground_size: self.ground_limit.min(200_000_000),
                memory_megabytes: self.memory_limit,
                owns_process: false,
                // As in clingo, 0 is no limit.
                time: self.time_limit.filter(|limit| !limit.is_zero()),
            },
            techniques: Techniques::without(&self.without),
            threads: self.threads.map_or_else(cores, usize::from),
            for_machine: self.json,
            patience: PATIENCE[usize::from(!interactive)],
            hooks,
            host: Host::Thread,
            render: report::draw,
        }
    }
}

/// Runs the `worldviews` program on the arguments and streams of this process.
pub fn run() -> ExitCode {
    if std::env::args_os().nth(1).is_some_and(|first| first == HOST_FLAG) {
        return if crate::clingo::serve().is_some() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    }
    let cli = Cli::parse();
    let json = cli.flags.json;
    ExitCode::from(with_deep_stack(|| Ok(run_with(cli))).unwrap_or_else(|error| {
        Console::new(json, None).emit(Reply::Error(error));
        EXIT_LIMIT
    }))
}

fn run_with(Cli { command, files, flags }: Cli) -> u8 {
    let colour = match flags.color {
        Colour::Auto => None,
        choice => Some(matches!(choice, Colour::Always)),
    };
    let mut console = Console::new(flags.json, colour);
    let interactive = command.is_none() && std::io::stdin().is_terminal();
    // Ctrl-C stops the work at the prompt, and the process elsewhere. A file size quota is an error to report.
    let handlers = match interactive {
        true => signal_hook::flag::register(SIGINT, console.interrupt.clone()),
        false => signal_hook::flag::register_conditional_shutdown(
            SIGINT,
            EXIT_INTERRUPTED.into(),
            Arc::new(AtomicBool::new(true)),
        ),
    };
    if handlers.and_then(|_| signal_hook::flag::register(SIGXFSZ, Arc::default())).is_err() {
        console.emit(Reply::Note("signals cannot be caught here, so Ctrl-C ends the program".to_owned()));
    }
    let meter = console.meter.clone();
    let progress = std::io::stderr().is_terminal().then(|| Arc::new(move |progress| meter.show(progress)) as _);
    let hooks = Hooks { interrupt: console.interrupt.clone(), progress };
    let mut options = flags.options(hooks, interactive);
    options.limits.owns_process = true;
    options.host = std::env::current_exe().map_or(Host::Thread, |own| Host::Process(vec![own.into()]));
    let mut session = match Session::new(options) {
        Ok(session) if files.is_empty() || command.is_none() => session,
        failure => {
            console.emit(Reply::Error(
                failure.err().unwrap_or_else(|| Error::input("name the files after the subcommand")),
            ));
            return EXIT_USAGE;
        }
    };
    match command {
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "worldviews", &mut script);
            console.write(&String::from_utf8_lossy(&script));
        }
        Some(Command::Solve { verify, files }) => {
            batch(&mut session, &mut console, &files, None, Some(flags.views).filter(|&most| most > 0), verify)
        }
        Some(Command::Query { why, query, files }) => {
            batch(&mut session, &mut console, &files, Some((&query, why)), None, false)
        }
        None if interactive => {
            return match crate::repl::prompt(session, &mut console, |session, console| {
                preload(session, console, &files)
            }) {
                Ok(()) => 0,
                Err(error) => u8::from(console.emit(Reply::Error(error))).max(EXIT_INPUT),
            };
        }
        None => {
            preload(&mut session, &mut console, &files);
            // Answers about a knowledge base that failed to load would mislead.
            if console.failures.is_empty() {
                crate::repl::script(&mut session, &mut console, flags.file_limit);
            }
        }
    }
    // The system takes the memory back faster than dropping would.
    std::mem::forget(session);
    let statuses =
        [(ErrorKind::Input, EXIT_INPUT), (ErrorKind::Limit, EXIT_LIMIT), (ErrorKind::Interrupted, EXIT_INTERRUPTED)];
    statuses.into_iter().find(|(kind, _)| console.failures.contains(kind)).map_or(0, |(_, status)| status)
}

/// Loads the files of the command line. A program that converses gets no line for that, as it sent none.
fn preload(session: &mut Session, console: &mut Console, files: &[PathBuf]) {
    if files.is_empty() {
        return;
    }
    let replies = session
        .supervised(|session, context| session.load(files, context))
        .unwrap_or_else(|error| vec![Reply::Error(error)]);
    for reply in replies.into_iter().chain(session.take_outbox()) {
        if !(console.is_json() && matches!(reply, Reply::Done(_))) {
            console.emit(reply);
        }
    }
}

/// Answers `query`, and explains it if asked; without one, prints up to `most` world views.
fn batch(
    session: &mut Session,
    console: &mut Console,
    files: &[PathBuf],
    query: Option<(&str, bool)>,
    most: Option<usize>,
    verifies: bool,
) {
    let json = console.is_json();
    let replies = session.supervised(|session, context| {
        let asked = query.map(|(text, _)| parse_query(text)).transpose()?;
        let in_files = session.load_lazily(files, context)?;
        let mut views = asked.is_none().then(|| session.views(most, context)).transpose()?;
        let answers =
            in_files.iter().map(|query| Ok(session.answer(query, context)?.echoed())).collect::<Result<Vec<_>>>()?;
        let mut replies = Vec::new();
        match &mut views {
            Some(views) => views.answers = answers,
            None => replies.extend(answers.into_iter().map(Reply::Answer)),
        }
        let verified = views.as_ref().filter(|_| verifies).map_or(0, |views| views.world_views.len());
        replies.extend(views.map(Reply::Views));
        for number in 1..=verified {
            replies.push(session.verify(Some(number), context)?);
        }
        if let Some(asked) = asked {
            let answer = session.answer(&asked, context)?;
            let explains = query.is_some_and(|(_, why)| why);
            let why = match (answer.consistent, answer.some || answer.bindings.is_none()) {
                (false, _) if explains => Some(session.conflict(context)?),
                (_, true) if explains => Some(session.explain(None, Question::Why, context)?),
                _ => None,
            };
            replies.push(Reply::Answer(if replies.is_empty() || json { answer } else { answer.echoed() }));
            replies.extend(why);
        }
        Ok(replies)
    });
    for reply in session.take_outbox().into_iter().chain(replies.unwrap_or_else(|error| vec![Reply::Error(error)])) {
        console.emit(reply);
    }
}
