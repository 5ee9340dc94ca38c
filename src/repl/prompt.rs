//! The interactive prompt.

use std::cell::RefCell;
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Assistant;
use super::console::{Console, Flow};
use crate::common::error::{Error, Result};
use crate::explain::{Citation, Walk};
use crate::library::KnowledgeBase;
use crate::session::Reply;
use crate::session::Verb;
use crate::syntax::{ends_in_comment, is_unfinished};

const HISTORY_LINES: usize = 2_000;
/// A longer input, such as a pasted program, stays out of the history.
const HISTORY_BYTES: usize = 10_000;

struct Prompt<'a> {
    editor: Editor<Assistant, FileHistory>,
    knowledge: Rc<RefCell<KnowledgeBase>>,
    console: &'a mut Console,
    history: Option<PathBuf>,
    outer_editor: super::editor::Editor,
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
    let folder =
        state_folder().filter(|folder| std::fs::DirBuilder::new().recursive(true).mode(0o700).create(folder).is_ok());
    let history = folder.as_ref().map(|folder| folder.join("history"));
    if let Some(path) = &history {
        let _ = editor.load_history(path);
    }

    console.remark(&format!(
        "worldviews {} · type rules, ask with ?-, or try :help and :load scholarship",
        env!("CARGO_PKG_VERSION")
    ));
    start(&mut knowledge.borrow_mut(), console);
    let has_offer = folder.map(|folder| knowledge.borrow_mut().session.workspace.keeper.keep_in(folder));
    match has_offer {
        Some(true) => console.remark(&(knowledge.borrow().session.workspace.keeper.list() + "; y restores the first")),
        Some(false) => {}
        None => console.remark("There is no folder to keep a journal in; only :save keeps your work."),
    }
    let mut prompt = Prompt { editor, knowledge, console, history, outer_editor: Default::default() };
    let mut offered = has_offer == Some(true);
    while let Some(text) = prompt.read(std::mem::take(&mut offered)) {
        if !prompt.run(&text) {
            break;
        }
    }
    prompt.console.begin();
    if prompt.knowledge.borrow().session.workspace.keeper.has_unsaved_work() {
        prompt.console.remark("The work is not saved; the next start offers to restore it.");
    }
    // The system takes the memory back faster than dropping would.
    std::mem::forget(prompt);
    Ok(())
}

/// The command that a bare word stands for. A declined offer is no command.
fn shorthand(text: &str, offered: bool) -> Option<&'static str> {
    match text.trim() {
        "y" | "yes" if offered => Some(":restore"),
        "n" | "no" if offered => Some(""),
        "help" => Some(":help"),
        "quit" | "exit" => Some(":quit"),
        _ => None,
    }
}

impl Prompt<'_> {
    /// Reads one input, which may take several lines; `None` at the end. It may answer the
    /// offer to restore, if that has just been `offered`.
    fn read(&mut self, offered: bool) -> Option<String> {
        let is_question = |text: &str| text.trim_end().ends_with(")?") && !text.contains([':', '%']);
        let text = self.read_lines("> ", "", &|text| shorthand(text, offered).is_some() || is_question(text))?;
        if let Some(command) = shorthand(&text, offered) {
            if command.is_empty() {
                self.knowledge.borrow_mut().session.workspace.keeper.decline();
            }
            return Some(command.to_owned());
        }
        if text.len() <= HISTORY_BYTES
            && self.editor.add_history_entry(text.trim_end()).unwrap_or(false)
            && let Some(path) = &self.history
        {
            let _ = self.editor.append_history(path);
        }
        Some(text)
    }

    /// Reads lines until they are finished or `enough`, starting from an `initial` text. Ctrl-C gives an empty text.
    fn read_lines(&mut self, prompt: &str, initial: &str, enough: &dyn Fn(&str) -> bool) -> Option<String> {
        let mut text = String::new();
        loop {
            self.console.begin();
            let (prompt, initial) = if text.is_empty() { (prompt, initial) } else { ("… ", "") };
            match self.editor.readline_with_initial(prompt, (initial, "")) {
                Ok(line) => {
                    // A dumb terminal has no editor, and Ctrl-C comes as a signal.
                    if self.console.interrupt.load(Relaxed) {
                        text.clear();
                    }
                    text.push_str(&line);
                    // An empty line ends an unfinished rule, whose error then says what it lacks.
                    if enough(&text) || (line.trim().is_empty() && !ends_in_comment(&text)) || !is_unfinished(&text) {
                        return Some(text);
                    }
                    if Verb::named(text.trim()).is_some() {
                        self.console.remark(&format!(
                            "This starts a rule. For the command, press Ctrl-C and type :{}",
                            text.trim()
                        ));
                    }
                    text.push('\n');
                }
                Err(ReadlineError::Interrupted) => return Some(String::new()),
                Err(ReadlineError::Io(cause)) if cause.kind() == std::io::ErrorKind::InvalidData => {
                    self.console.emit(Reply::Error(Error::input("the terminal sent text that is not UTF-8")));
                }
                Err(ReadlineError::Eof) if !text.is_empty() => return Some(text),
                Err(_) => return None,
            }
        }
    }

    /// Puts a rule on the input line, again after each error, until it is replaced or given up.
    fn edit(&mut self, Citation { rule, mut text, .. }: Citation) {
        while let Some(edited) =
            self.read_lines(&format!("{rule}  "), &text, &|_| false).filter(|edited| !edited.trim().is_empty())
        {
            self.console.begin();
            let replies = self.knowledge.borrow_mut().session.reply(&mut |_| (), |turn| turn.replace(rule, &edited));
            let has_failed = replies.iter().any(|reply| reply.error().is_some());
            for reply in replies {
                self.console.emit(reply);
            }
            if !has_failed {
                return;
            }
            self.editor.add_history_entry(format!(":edit {rule} {edited}")).ok();
            text = edited;
        }
        self.console.emit(Reply::Done(format!("{rule} is unchanged")));
    }

    /// Runs an input, and tells whether the prompt goes on.
    fn run(&mut self, text: &str) -> bool {
        let knowledge = self.knowledge.clone();
        let mut quits = false;
        let mut confirmed = None;
        let mut edited = None;
        self.console.begin();
        knowledge.borrow_mut().converse(text, 1, &mut |reply| match reply {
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
            Reply::Edit(rule) => {
                edited = Some(rule);
                true
            }
            reply => self.console.emit(reply),
        });
        match edited {
            Some(Some(rule)) => self.edit(rule),
            Some(None) => self.outer_editor.run(&mut knowledge.borrow_mut(), self.console),
            None => {}
        }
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
