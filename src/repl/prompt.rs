//! The interactive prompt.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Assistant;
use crate::error::{Error, Result};
use crate::explain::Walk;
use crate::library::KnowledgeBase;
use crate::report::{Console, Flow};
use crate::session::Reply;
use crate::syntax::is_unfinished;
use crate::words::counted;

const HISTORY_LINES: usize = 2_000;
/// A longer input, such as a pasted program, stays out of the history.
const HISTORY_BYTES: usize = 10_000;

struct Prompt<'a> {
    editor: Editor<Assistant, FileHistory>,
    knowledge: Rc<RefCell<KnowledgeBase>>,
    console: &'a mut Console,
    history: Option<PathBuf>,
}

/// Where the history and the journals are kept.
fn state_folder() -> Option<PathBuf> {
    std::env::var_os("WORLDVIEWS_STATE").map(PathBuf::from).or_else(|| {
        let folders = directories::ProjectDirs::from("", "", "worldviews")?;
        Some(folders.state_dir().unwrap_or(folders.data_local_dir()).to_owned())
    })
}

/// Runs the prompt until the user leaves. `start` loads the files of the command line.
pub(crate) fn run_prompt(
    knowledge: KnowledgeBase,
    console: &mut Console,
    start: impl FnOnce(&mut KnowledgeBase, &mut Console),
) -> Result<(), Error> {
    let broken = |cause: ReadlineError| Error::input(format!("cannot use the terminal: {cause}"));
    let colour = if console.look().colour { rustyline::ColorMode::Forced } else { rustyline::ColorMode::Disabled };
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .color_mode(colour)
        .max_history_size(HISTORY_LINES)
        .map_err(broken)?;
    let mut editor = Editor::with_config(config.build()).map_err(broken)?;
    let knowledge = Rc::new(RefCell::new(knowledge));
    editor.set_helper(Some(Assistant::new(knowledge.clone(), console.look().colour)));
    let folder = state_folder().filter(|folder| std::fs::create_dir_all(folder).is_ok());
    let history = folder.as_ref().map(|folder| folder.join("history"));
    history.iter().for_each(|path| drop(editor.load_history(path)));

    console.remark(&format!(
        "worldviews {} · type rules, ask with ?-, or try :help and :load scholarship",
        env!("CARGO_PKG_VERSION")
    ));
    start(&mut knowledge.borrow_mut(), console);
    let unsaved = folder.map(|folder| knowledge.borrow_mut().session.workspace.keep_journal(folder));
    match unsaved {
        Some(Some(rules)) => console.remark(&format!(
            "An earlier prompt left unsaved work ({}). To restore it, type y or :restore.",
            counted(rules, "rule")
        )),
        Some(None) => {}
        None => console.remark("There is no folder to keep a journal in; only :save keeps your work."),
    }
    let mut prompt = Prompt { editor, knowledge, console, history };
    let mut offered = unsaved.flatten().is_some();
    while let Some(text) = prompt.read(std::mem::take(&mut offered)) {
        if !prompt.run(&text) {
            break;
        }
    }
    prompt.console.begin();
    if prompt.knowledge.borrow().session.workspace.has_unsaved_work() {
        prompt.console.remark("The work is not saved; the next start offers to restore it.");
    }
    // The system takes the memory back faster than dropping would.
    std::mem::forget(prompt);
    Ok(())
}

impl Prompt<'_> {
    /// Reads one input, which may take several lines; `None` at the end. It may answer the
    /// offer to restore, if that has just been `offered`.
    fn read(&mut self, offered: bool) -> Option<String> {
        let mut text = String::new();
        loop {
            match self.editor.readline(if text.is_empty() { "> " } else { "… " }) {
                Ok(line) => {
                    text.push_str(&line);
                    match text.trim() {
                        "y" | "yes" if offered => return Some(":restore".to_owned()),
                        "n" | "no" if offered => return Some(String::new()),
                        word @ ("help" | "quit" | "exit") => return Some(format!(":{word}")),
                        _ => {}
                    }
                    // An empty line ends an unfinished rule, whose error then says what it lacks.
                    if line.trim().is_empty() && !text.contains("%*") || !is_unfinished(&text) {
                        break;
                    }
                    text.push('\n');
                }
                Err(ReadlineError::Interrupted) => text.clear(),
                Err(ReadlineError::Io(cause)) if cause.kind() == std::io::ErrorKind::InvalidData => {
                    self.console.emit(Reply::Error(Error::input("the terminal sent text that is not UTF-8")));
                }
                Err(ReadlineError::Eof) if !text.is_empty() => break,
                Err(_) => return None,
            }
        }
        if text.len() <= HISTORY_BYTES && self.editor.add_history_entry(text.trim_end()).unwrap_or(false) {
            self.history.iter().for_each(|path| drop(self.editor.append_history(path)));
        }
        Some(text)
    }

    /// Runs an input, and tells whether the prompt goes on.
    fn run(&mut self, text: &str) -> bool {
        let (knowledge, mut quits, mut confirmed) = (self.knowledge.clone(), false, None);
        self.console.begin();
        knowledge.borrow_mut().converse_safely(text, 1, &mut |reply| match reply {
            Reply::Quit => {
                quits = true;
                self.console.emit(reply)
            }
            Reply::Steps(ref walk) if !self.console.is_json() => {
                self.page_through(walk);
                self.console.remember(reply);
                true
            }
            Reply::Confirm { error, command } if !self.console.is_json() => {
                self.console.meter.clear();
                self.console.remark(error.message());
                confirmed = matches!(self.ask("overwrite it? [y/N] ").as_deref(), Some("y" | "yes")).then_some(command);
                confirmed.is_none() && self.console.emit(Reply::Done("nothing was written".to_owned()))
            }
            reply => self.console.emit(reply),
        });
        confirmed.map_or(!quits && self.console.flow != Flow::Closed, |command| self.run(&command))
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        let assistant = self.editor.helper().cloned();
        self.editor.set_helper(None);
        let answer = self.editor.readline(question).ok();
        self.editor.set_helper(assistant);
        answer.map(|answer| answer.trim().trim_start_matches(':').to_lowercase())
    }

    fn page_through(&mut self, walk: &Walk) {
        self.console.meter.clear();
        let pages = self.console.pages(walk);
        self.console.write(&pages[0]);
        let mut page = 1;
        while page < pages.len() {
            self.console.write(&pages[page]);
            let question = if page + 1 < pages.len() { "[n]ext, [b]ack, [a]ll, [q]uit: " } else { "[b]ack, [q]uit: " };
            page = loop {
                match self.ask(question).as_deref() {
                    Some("" | "n" | "next") => break page + 1,
                    Some("b" | "back") => break (page - 1).max(1),
                    Some("a" | "all") => return self.console.write(&pages[page + 1..].concat()),
                    None | Some("q" | "quit") => return,
                    Some(_) => {}
                }
            };
        }
    }
}
