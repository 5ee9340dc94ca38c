//! Writes replies to standard output and standard error.

use std::io::{IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::meter::Meter;
use super::signals::Signals;

use crate::common::error::{Error, ErrorKind};
use crate::explain::Walk;
use crate::report::{Line, Look, Style, render, to_json, walk_outline};
use crate::session::Reply;

/// The bytes written between two looks at the interrupt flag.
const CHUNK: usize = 2048;
/// The bytes that a pipe is made to hold for a long reply, so that writer and reader seldom take turns.
#[cfg(target_os = "linux")]
const WIDE_PIPE: usize = 1 << 20;

/// Whether output can go on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flow {
    Open,
    Interrupted,
    /// Nobody reads it any more.
    Closed,
}

pub(crate) struct Console {
    json: bool,
    /// Whether standard output is for a table alone, and all else goes to standard error.
    pub is_for_table: bool,
    /// Whether standard output, and standard error, take colour.
    colour: [bool; 2],
    pub meter: Arc<Meter>,
    pub interrupt: Arc<AtomicBool>,
    pub signals: Signals,
    /// When the work on the next reply began.
    clock: Instant,
    /// The last reply that may have been folded.
    last: Option<Reply>,
    /// The kinds of error so far.
    pub failures: Vec<ErrorKind>,
    pub flow: Flow,
}

impl Console {
    /// `colour` forces colour on or off.
    pub fn new(json: bool, colour: Option<bool>) -> Self {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let allowed = !is_set("NO_COLOR") && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        let colour = [std::io::stdout().is_terminal(), std::io::stderr().is_terminal()]
            .map(|terminal| colour.unwrap_or(terminal && allowed));
        colored::control::set_override(true);
        Self {
            json,
            is_for_table: false,
            colour,
            meter: Arc::default(),
            interrupt: Arc::default(),
            signals: Signals::default(),
            clock: Instant::now(),
            last: None,
            failures: Vec::new(),
            flow: Flow::Open,
        }
    }

    pub fn look(&self) -> Look {
        let terminal = std::io::stdout().is_terminal();
        let width = terminal.then(terminal_size::terminal_size).flatten().map(|(width, _)| usize::from(width.0));
        Look { colour: self.colour[0], width, folds: terminal, opens: false }
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    /// Marks the start of new work.
    pub fn begin(&mut self) {
        self.clock = Instant::now();
        self.interrupt.store(false, Relaxed);
        if self.flow == Flow::Interrupted {
            self.flow = Flow::Open;
        }
    }

    /// Writes a reply, and tells whether output can go on.
    pub fn emit(&mut self, reply: Reply) -> bool {
        self.meter.clear();
        // An answer that Ctrl-C cut short is still to be shown whole.
        if matches!(reply, Reply::Partial { .. } | Reply::Stopped { .. }) {
            self.interrupt.store(false, Relaxed);
        }
        let is_failure = matches!(reply, Reply::Error(_) | Reply::Confirm { .. });
        if let Some(error) = reply.error()
            && !self.failures.contains(&error.kind())
        {
            self.failures.push(error.kind());
        }
        if let Some(mut line) = self.json.then(|| to_json(&reply, self.clock.elapsed())).flatten() {
            line.push('\n');
            self.write(&line);
        } else if is_failure || matches!(reply, Reply::Note(_) | Reply::Warning(_)) {
            let text = render(&reply, Look { colour: self.colour[1], ..self.look() });
            std::io::stderr().write_all(text.as_bytes()).ok();
        } else if let Reply::Csv(table) = &reply {
            // A terminal would obey the control characters in a cell.
            let is_terminal = std::io::stdout().is_terminal();
            self.write(&if is_terminal { render(&reply, Look::default()) } else { table.clone() });
        } else if self.is_for_table {
            let text = render(&reply, Look { colour: self.colour[1], ..self.look() });
            std::io::stderr().write_all(text.as_bytes()).ok();
            if let Some(cause) = reply.error() {
                self.emit(Reply::Error(cause.clone()));
            }
        } else if let Reply::Unfold = reply {
            let text = self.last.as_ref().map(|last| render(last, Look { folds: false, opens: true, ..self.look() }));
            self.write(text.as_deref().unwrap_or("there is nothing to unfold\n"));
        } else {
            self.write(&render(&reply, self.look()));
            // What stopped a search comes after what it found.
            if let Some(cause) = reply.error() {
                self.emit(Reply::Error(cause.clone()));
            }
            self.remember(reply);
        }
        self.clock = Instant::now();
        self.flow == Flow::Open
    }

    pub fn remember(&mut self, reply: Reply) {
        if reply.can_fold() {
            self.last = Some(reply);
        }
    }

    /// The title of a walk, and then its steps, each as the text of one page.
    pub fn pages(&self, walk: &Walk) -> Vec<String> {
        let look = self.look();
        walk_outline(walk, look).chunks(1).map(|page| look.render(page)).collect()
    }

    /// Writes a line that is no reply, such as the banner.
    pub fn remark(&mut self, text: &str) {
        let line = Line::of(Style::Faint, text);
        if self.json {
            std::io::stderr().write_all(Look::default().render(&[line.into()]).as_bytes()).ok();
        } else {
            self.write(&self.look().render(&[line.into()]));
        }
    }

    pub fn write(&mut self, text: &str) {
        let mut out = std::io::stdout().lock();
        let chunk = if out.is_terminal() { CHUNK } else { usize::MAX };
        #[cfg(target_os = "linux")]
        if text.len() > WIDE_PIPE / 16 {
            // This fails, harmlessly, where the output is no pipe.
            rustix::pipe::fcntl_setpipe_size(&out, WIDE_PIPE).ok();
        }
        let mut rest = text.as_bytes();
        let mut outcome = Ok(());
        while !rest.is_empty() && outcome.is_ok() && self.flow == Flow::Open {
            let (now, later) = rest.split_at(rest.len().min(chunk));
            outcome = out.write_all(now).and_then(|()| out.flush());
            rest = later;
            if !rest.is_empty() && self.interrupt.load(Relaxed) {
                self.flow = Flow::Interrupted;
                outcome = out.write_all(if self.colour[0] { b"\x1b[0m\ninterrupted\n" } else { b"\ninterrupted\n" });
            }
        }
        if let Err(cause) = outcome {
            self.flow = Flow::Closed;
            if cause.kind() != std::io::ErrorKind::BrokenPipe {
                self.failures.push(ErrorKind::Input);
                let error = Error::file("write to", "standard output".as_ref(), &cause);
                std::io::stderr().write_all(render(&Reply::Error(error), Look::default()).as_bytes()).ok();
            }
        }
    }
}
