//! Opens the knowledge base in the user's editor.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::console::Console;
use crate::common::error::{Error, Result};
use crate::library::KnowledgeBase;
use crate::session::{Reply, editable_text};
use crate::syntax::Source;

/// At a terminal, an editor that ends sooner than this cannot have been used.
const AT_ONCE: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(super) struct Editor {
    /// A text that has not been applied, and waits in its file.
    unfinished: Option<Draft>,
}

struct Draft {
    path: PathBuf,
    /// The text that was written, and the revision of the knowledge base that it says.
    original: String,
    revision: usize,
}

impl Draft {
    /// The file is private.
    fn write(knowledge: &KnowledgeBase) -> Result<Self> {
        let workspace = &knowledge.session.workspace;
        let original = editable_text(workspace.knowledge());
        let write = || {
            let (mut file, path) = tempfile::Builder::new().prefix("worldviews-").suffix(".wv").tempfile()?.keep()?;
            file.write_all(original.as_bytes()).map(|()| path)
        };
        let path = write().map_err(|cause| Error::file("write a draft in", &std::env::temp_dir(), &cause))?;
        Ok(Self { path, original, revision: workspace.revision() })
    }

    fn is_touched(&self) -> bool {
        std::fs::read(&self.path).is_ok_and(|text| text != self.original.as_bytes())
    }
}

impl Editor {
    /// Lets the user edit, and applies the difference.
    pub fn run(&mut self, knowledge: &mut KnowledgeBase, console: &mut Console) {
        let draft = match self.draft(knowledge, console) {
            Ok(draft) => draft,
            Err(error) => {
                console.emit(Reply::Error(error));
                return;
            }
        };
        let started = Instant::now();
        let launched = console.signals.leave_to(|| launch(&draft.path));
        // A script must not depend on the clock.
        let may_still_run = launched.is_ok() && (!std::io::stdin().is_terminal() || started.elapsed() < AT_ONCE);
        console.begin();
        let replies = knowledge.session.reply(&mut |_| (), |turn| {
            launched?;
            turn.rewrite(&Source::read(&draft.path, turn.workspace.options.limits.file_megabytes)?.text)
        });
        let has_failed = replies.iter().any(|reply| reply.error().is_some());
        for reply in replies {
            console.emit(reply);
        }
        let path = draft.path.display();
        let note = match draft.is_touched() {
            true if has_failed => format!("nothing has changed; :edit goes on with your text, which is in {path}"),
            false if may_still_run => format!(
                "if the editor is still open, save {path} there, and :edit applies it; \
                 an editor that returns at once needs a flag to wait, as in EDITOR='code --wait'"
            ),
            _ => {
                std::fs::remove_file(&draft.path).ok();
                return;
            }
        };
        console.emit(Reply::Note(note));
        self.unfinished = Some(draft);
    }

    /// The unfinished text if it was written from the present rules, and else a new one.
    fn draft(&mut self, knowledge: &KnowledgeBase, console: &mut Console) -> Result<Draft> {
        match self.unfinished.take().filter(|draft| draft.path.is_file()) {
            Some(draft) if draft.revision == knowledge.session.workspace.revision() => return Ok(draft),
            Some(draft) if draft.is_touched() => {
                let path = draft.path.display();
                console.emit(Reply::Note(format!(
                    "the rules have changed since your unfinished text, so this starts from them; that text stays in {path}"
                )));
            }
            Some(_) | None => {}
        }
        Draft::write(knowledge)
    }
}

fn launch(path: &Path) -> Result<()> {
    let chosen = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|editor| !editor.trim().is_empty()));
    let editor = chosen.unwrap_or("vi".to_owned());
    // As in git, the setting is a line for the shell, and may have arguments.
    // The shell outlives the signals that are meant for the editor, and passes its status on.
    let mut command = Command::new("sh");
    command.args(["-c", &format!("trap : INT QUIT; {editor} \"$1\""), "sh"]).arg(path);
    if !std::io::stdin().is_terminal() {
        command.stdin(Stdio::null());
    }
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        _ => Err(Error::input(format!("the editor `{editor}` failed")).with_hint("name another in VISUAL or EDITOR")),
    }
}
