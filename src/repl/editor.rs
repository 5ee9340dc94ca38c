//! Opens the knowledge base in the user's editor.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::error::{Error, Result};
use crate::library::KnowledgeBase;
use crate::report::Console;
use crate::session::{Reply, editable_text};
use crate::syntax::Source;

/// A text that could not be applied, and waits in its file to be mended.
#[derive(Default)]
pub(super) struct Editor {
    /// The file, and the revision of the knowledge base that it was written from.
    unfinished: Option<(PathBuf, usize)>,
}

impl Editor {
    /// Lets the user edit, and applies the difference.
    pub fn run(&mut self, knowledge: &mut KnowledgeBase, console: &mut Console) {
        let revision = knowledge.session.workspace.revision();
        let unfinished = self.unfinished.take().filter(|(path, own)| *own == revision && path.is_file());
        let is_fresh = unfinished.is_none();
        let path = match unfinished.map_or_else(|| write_draft(knowledge), |(path, _)| Ok(path)) {
            Ok(path) => path,
            Err(error) => {
                console.emit(Reply::Error(error));
                return;
            }
        };
        let (before, launched) = (std::fs::read(&path).ok(), launch(&path));
        let is_untouched = is_fresh && std::fs::read(&path).ok() == before;
        console.begin();
        let replies = knowledge.session.reply(&mut |_| (), |turn| {
            launched?;
            turn.rewrite(&Source::read(&path, turn.workspace.options.limits.file_megabytes)?.text)
        });
        let has_failed = replies.iter().any(|reply| reply.error().is_some());
        replies.into_iter().for_each(|reply| _ = console.emit(reply));
        if has_failed && !is_untouched {
            console.emit(Reply::Note(format!(
                "nothing has changed; :edit goes on with your text, which is in {}",
                path.display()
            )));
            self.unfinished = Some((path, revision));
        } else {
            std::fs::remove_file(path).ok();
        }
    }
}

/// The file is private.
fn write_draft(knowledge: &KnowledgeBase) -> Result<PathBuf> {
    let write = || {
        let (mut file, path) = tempfile::Builder::new().prefix("worldviews-").suffix(".wv").tempfile()?.keep()?;
        file.write_all(editable_text(knowledge.session.workspace.knowledge()).as_bytes()).map(|()| path)
    };
    write().map_err(|cause| Error::file("write a draft in", &std::env::temp_dir(), &cause))
}

fn launch(path: &Path) -> Result<()> {
    let chosen = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|editor| !editor.trim().is_empty()));
    let editor = chosen.unwrap_or("vi".to_owned());
    // As in git, the setting is a line for the shell, and may have arguments.
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{editor} \"$1\""), "sh"]).arg(path);
    if !std::io::stdin().is_terminal() {
        command.stdin(Stdio::null());
    }
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        _ => Err(Error::input(format!("the editor `{editor}` failed")).with_hint("name another in VISUAL or EDITOR")),
    }
}
