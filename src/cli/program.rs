//! The subcommands, the signals and the exit status of the `worldviews` program.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use clap::{CommandFactory, Parser, Subcommand};

use super::batch;
use super::flags::{Colour, Flags};
use crate::clingo::HOST_FLAG;
use crate::common::budget;
use crate::common::error::{Error, ErrorKind, Result};
use crate::common::limits::with_deep_stack;
use crate::common::watch::Progress;
use crate::library::KnowledgeBase;
use crate::repl::{Console, run_prompt, run_script};

use crate::session::{Options, Reply, Tabular, Turn};
use crate::syntax::{parse_qualified, parse_query, parse_total};

const EXIT_INPUT: u8 = 1;
const EXIT_USAGE: u8 = 2;
const EXIT_LIMIT: u8 = 3;
const EXIT_INTERNAL: u8 = 4;
const EXIT_INTERRUPTED: u8 = 130;

/// The status for each kind of error. Where a run has had several, the first here counts.
const STATUSES: [(ErrorKind, u8); 4] = [
    (ErrorKind::Internal, EXIT_INTERNAL),
    (ErrorKind::Input, EXIT_INPUT),
    (ErrorKind::Limit, EXIT_LIMIT),
    (ErrorKind::Interrupted, EXIT_INTERRUPTED),
];

fn exit_status(failures: &[ErrorKind]) -> u8 {
    STATUSES.into_iter().find(|(kind, _)| failures.contains(kind)).map_or(0, |(_, status)| status)
}

/// An interactive prompt for epistemic logic programs: world views, queries and explanations.
#[derive(Parser)]
#[command(name = "worldviews", version, long_version = long_version(), disable_help_subcommand = true)]
#[command(
    after_help = "Exit status: 0 solved, 1 an error in the input, 2 a wrong call, 3 a limit reached, 4 a fault of this program, 130 interrupted."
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
        /// Count the answer sets in which it holds, as :share does
        #[arg(long, conflicts_with = "why")]
        share: bool,
        /// Rank the atoms by what they tell about it, as :next does
        #[arg(long, conflicts_with_all = ["why", "share", "range"])]
        next: bool,
        /// Give the least and the greatest value of an aggregate, as :range does
        #[arg(long, conflicts_with_all = ["why", "share"])]
        range: bool,
        /// Print the values as a table
        #[arg(long, conflicts_with_all = ["why", "json"])]
        csv: bool,
        /// Answer for this world view alone
        #[arg(long, value_name = "N")]
        view: Option<NonZero<usize>>,
        /// A formula in paper notation; put -- before one that starts like a flag
        #[arg(allow_hyphen_values = true)]
        query: String,
        /// Programs or a saved knowledge base; - is standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Report errors and warnings, without solving
    Check {
        /// Programs or a saved knowledge base; - is standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the `worldviews` program on the arguments and streams of this process.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     worldviews::run()
/// }
/// ```
pub fn run() -> ExitCode {
    let command = Vec::from_iter(std::env::current_exe().map(OsString::from));
    ExitCode::from(run_as(command, std::env::args_os().skip(1).collect()))
}

/// Runs the `worldviews` program inside another, whose signals and streams it takes over, and returns
/// the exit status. `command` starts it anew, as for [`Options::verify_through`].
///
/// ```no_run
/// let command = ["python3", "-m", "worldviews"].map(Into::into).to_vec();
/// std::process::exit(worldviews::run_as(command, vec!["--help".into()]).into());
/// ```
pub fn run_as(command: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    if arguments.first().is_some_and(|first| first == HOST_FLAG) {
        return u8::from(crate::clingo::serve().is_none());
    }
    let cli = Cli::parse_from(std::iter::once("worldviews".into()).chain(arguments));
    let json = cli.flags.json;
    with_deep_stack(|| Ok(run_with(cli, command))).unwrap_or_else(|error| {
        let status = exit_status(&[error.kind()]);
        Console::new(json, None).emit(Reply::Error(error));
        status
    })
}

fn run_with(Cli { command, files, flags }: Cli, own_command: Vec<OsString>) -> u8 {
    let colour = match flags.color {
        Colour::Auto => None,
        choice @ (Colour::Always | Colour::Never) => Some(matches!(choice, Colour::Always)),
    };
    let mut console = Console::new(flags.json, colour);
    let interactive = command.is_none() && std::io::stdin().is_terminal();
    console.signals.interrupt_is_fatal.store(!interactive, Relaxed);
    let is_fatal = console.signals.interrupt_is_fatal.clone();
    let opened = if command.is_some() && !files.is_empty() {
        Err(Error::input("name the files after the subcommand"))
    } else {
        let options = process_options(&flags, &console, interactive, command.as_ref().map(|_| is_fatal.clone()));
        KnowledgeBase::with(options.verify_through(own_command))
    };
    let mut knowledge = match opened {
        Ok(knowledge) => knowledge,
        Err(error) => {
            console.emit(Reply::Error(error));
            return EXIT_USAGE;
        }
    };
    console.interrupt = knowledge.canceller().flag();
    if console.signals.catch(&console.interrupt, EXIT_INTERRUPTED).is_err() {
        console.emit(Reply::Note("signals cannot be caught here, so Ctrl-C ends the program".to_owned()));
    }
    match command {
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "worldviews", &mut script);
            console.write(&String::from_utf8_lossy(&script));
        }
        Some(Command::Solve { verify, files }) => {
            let most = Some(flags.views).filter(|&most| most > 0);
            print_turn(&mut knowledge, &mut console, |turn| batch::solve(turn, &files, most, verify));
        }
        Some(Command::Query { csv, share, next, range, view, query, files, .. }) if csv || share || next || range => {
            console.is_for_table = csv;
            print_turn(&mut knowledge, &mut console, |turn| {
                let view = view.map(NonZero::get);
                let question = match (share, next, range) {
                    (true, ..) => Tabular::Share(parse_qualified(&query, "given")?, view.unwrap_or(1)),
                    (_, true, _) => Tabular::Next(parse_qualified(&query, "among")?, view.unwrap_or(1)),
                    (.., true) => Tabular::Range(parse_total(&query)?, view.unwrap_or(1)),
                    _ => Tabular::Answer(parse_query(&query)?, view),
                };
                batch::values(turn, &files, question, csv)
            });
        }
        Some(Command::Query { why, view, query, files, .. }) => {
            print_turn(&mut knowledge, &mut console, |turn| {
                batch::query(turn, &files, &query, view.map(NonZero::get), why)
            });
        }
        Some(Command::Check { files }) => print_turn(&mut knowledge, &mut console, |turn| batch::check(turn, &files)),
        None if interactive => {
            let Err(error) =
                run_prompt(knowledge, &mut console, |knowledge, console| preload(knowledge, console, &files))
            else {
                return 0;
            };
            console.emit(Reply::Error(error));
            return EXIT_INPUT;
        }
        None => {
            preload(&mut knowledge, &mut console, &files);
            // Answers about a knowledge base that failed to load would mislead.
            if console.failures.is_empty() {
                run_script(&mut knowledge, &mut console, flags.file_limit);
            }
        }
    }
    // The system takes the memory back faster than dropping would.
    std::mem::forget(knowledge);
    exit_status(&console.failures)
}

/// The options of the flags, for a knowledge base that has the process to itself. A batch run
/// gives the flag that makes Ctrl-C end it, which is lowered once it has something to print.
fn process_options(flags: &Flags, console: &Console, interactive: bool, is_fatal: Option<Arc<AtomicBool>>) -> Options {
    let mut options = flags.options();
    options.limits.owns_process = true;
    if interactive {
        options.patience = budget::EDIT_AT_A_TERMINAL;
    }
    if interactive && !flags.json {
        options.query_patience = budget::WAITING;
        options.listing_patience = budget::WAITING;
    } else if is_fatal.is_some() && !flags.json {
        options.listing_patience = budget::LISTING;
    }
    let meter = std::io::stderr().is_terminal().then(|| console.meter.clone());
    options.hooks.progress = Some(Arc::new(move |progress: Progress| {
        if let Some(is_fatal) = &is_fatal
            && (progress.best.is_some() || progress.trial.is_some())
        {
            is_fatal.store(false, Relaxed);
        }
        if let Some(meter) = &meter {
            meter.show(progress);
        }
    }));
    options
}

fn print_turn(
    knowledge: &mut KnowledgeBase,
    console: &mut Console,
    work: impl FnOnce(&mut Turn) -> Result<Vec<Reply>>,
) {
    for reply in knowledge.session.reply(&mut |reply| _ = console.emit(reply), work) {
        console.emit(reply);
    }
}

/// Loads the files of the command line. A program that converses gets no line for that, as it sent none.
fn preload(knowledge: &mut KnowledgeBase, console: &mut Console, files: &[PathBuf]) {
    if files.is_empty() {
        return;
    }
    let is_json = console.is_json();
    print_turn(knowledge, console, |turn| {
        let mut replies = turn.load(files)?;
        replies.retain(|reply| !(is_json && matches!(reply, Reply::Done(_))));
        Ok(replies)
    });
    if console.failures.is_empty() {
        print_turn(knowledge, console, |turn| turn.apply_least().map(|()| Vec::new()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_has_the_status_4_whatever_else_has_failed() {
        assert_eq!(exit_status(&[ErrorKind::Input, ErrorKind::Internal, ErrorKind::Limit]), 4);
    }
}
