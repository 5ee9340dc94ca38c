//! Where clingo's own grounder runs. It cannot be stopped, and some input crashes it.

use std::ffi::OsString;
use std::io::{BufRead, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use super::oracle::{Opinion, Question};
use crate::common::budget::Patience;
use crate::common::error::{Error, Result};
use crate::common::limits::Limits;
use crate::common::watch::{Hooks, Watch};

/// The argument that makes the `worldviews` program `serve`.
pub(crate) const HOST_FLAG: &str = "--host-clingo";

#[derive(Clone, Debug)]
pub(crate) enum Host {
    /// A thread, which is left behind if the work is stopped.
    Thread,
    /// A child process: this command line runs the `worldviews` program.
    Process(Vec<OsString>),
}

impl Host {
    pub fn ask(&self, question: &Question, watch: &Watch) -> Result<Opinion> {
        match self {
            Host::Process(command) if !command.is_empty() => ask_child(command, question, watch),
            Host::Thread | Host::Process(_) => {
                let question = question.clone();
                watch.on_thread(move || question.ask())
            }
        }
    }
}

fn ask_child(command: &[OsString], question: &Question, watch: &Watch) -> Result<Opinion> {
    let request = serde_json::to_string(&(watch.limits().memory_megabytes, question)).expect("strings can be written");
    // In a group of its own, the child does not get the terminal's Ctrl-C.
    let mut child = Command::new(&command[0])
        .args(&command[1..])
        .arg(HOST_FLAG)
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .map_err(|cause| Error::file("start clingo through", command[0].as_ref(), &cause))?;
    let pipes = child.stdin.take().zip(child.stdout.take());
    let reply = watch.on_thread(move || {
        let (mut input, mut output) = pipes?;
        writeln!(input, "{request}").ok()?;
        let mut reply = String::new();
        output.read_to_string(&mut reply).ok()?;
        serde_json::from_str(&reply).ok()
    });
    child.kill().ok();
    child.wait().ok();
    Ok(reply?.unwrap_or(Opinion::Failed))
}

/// Answers the question on standard input. Ends when that closes, as the parent has then gone.
#[cfg(feature = "cli")]
pub(crate) fn serve() -> Option<()> {
    let mut request = String::new();
    std::io::stdin().lock().read_line(&mut request).ok()?;
    let (memory_megabytes, question): (usize, Question) = serde_json::from_str(&request).ok()?;
    let orphan_guard = || {
        std::io::stdin().read_to_end(&mut Vec::new()).ok();
        signal_hook::low_level::exit(1)
    };
    std::thread::Builder::new().spawn(orphan_guard).ok()?;
    let limits = Limits { memory_megabytes, owns_process: true, ..Limits::default() };
    let opinion = Host::Thread.ask(&question, &Watch::start(limits, &Hooks::default(), Patience::Endless)).ok()?;
    let mut output = std::io::stdout().lock();
    output.write_all(serde_json::to_string(&opinion).ok()?.as_bytes()).and_then(|()| output.flush()).ok()
}
