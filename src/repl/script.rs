//! Runs standard input line by line, as if it were typed, so that a program can converse.

use std::io::{BufRead, Cursor, Read};

use super::console::Console;
use super::editor::Editor;
use crate::common::error::{Error, Result};
use crate::library::KnowledgeBase;
use crate::session::Reply;
use crate::syntax::{Source, is_unfinished};

const LONG_STATEMENT: usize = 4_096;

pub(crate) fn run_script(knowledge: &mut KnowledgeBase, console: &mut Console, megabytes: usize) {
    knowledge.session.workspace.knowledge().streams().take_standard_input();
    if let Err(error) = converse(knowledge, console, megabytes) {
        console.emit(Reply::Error(error));
    }
}

fn converse(knowledge: &mut KnowledgeBase, console: &mut Console, megabytes: usize) -> Result<(), Error> {
    let failed = |cause| Error::file("read", "standard input".as_ref(), &cause);
    let mut input: Box<dyn BufRead> = Box::new(std::io::stdin().lock());
    let most = megabytes.saturating_mul(1 << 20);
    if Source::is_utf16(input.fill_buf().map_err(failed)?) {
        let mut bytes = Vec::new();
        input.take(most as u64).read_to_end(&mut bytes).map_err(failed)?;
        input = Box::new(Cursor::new(Source::decode(bytes)));
    }
    let mut text = String::new();
    let mut first_line = 1;
    let mut editor = Editor::default();
    loop {
        let mut bytes = Vec::new();
        let ended = input.by_ref().take(most as u64 + 1).read_until(b'\n', &mut bytes).map_err(failed)? == 0;
        let line = Source::decode(bytes);
        text.push_str(&line);
        if text.len() > most {
            return Err(Error::limit(format!("one statement is larger than the file size limit of {megabytes} MB")));
        }
        // A long statement is scanned again only when a line could end it.
        let could_end = text.len() < LONG_STATEMENT
            || line.contains(['.', ']'])
            || line.contains("*%")
            || line.starts_with([':', '?']);
        if !ended && (!could_end || is_unfinished(&text)) {
            continue;
        }
        let mut goes_on = !ended;
        let mut edits = false;
        console.begin();
        knowledge.converse(&text, first_line, &mut |reply| {
            if let Reply::Edit(None) = reply {
                edits = true;
                return true;
            }
            let quits = matches!(reply, Reply::Quit);
            let open = console.emit(reply) && !quits;
            goes_on &= open;
            open
        });
        if edits {
            editor.run(knowledge, console);
        }
        if !goes_on {
            return Ok(());
        }
        first_line += std::mem::take(&mut text).matches('\n').count();
    }
}
