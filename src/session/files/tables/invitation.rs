//! What to say when a table is loaded like a program: its columns, and a statement to start from.

use std::path::Path;

use super::encoding;
use super::header::Header;
use super::sheet::Sheet;
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::session::files::paths::extension;
use crate::session::streams::Streams;
use crate::syntax::quote;

pub(crate) fn is_table(path: &Path) -> bool {
    matches!(extension(path).as_str(), "csv" | "tsv")
}

pub(crate) fn invitation(path: &Path, streams: &Streams, watch: &Watch) -> Error {
    match describe(path, streams, watch) {
        Ok((message, statement)) => {
            Error::input(message).with_hint(format!("say which facts each row gives, as in\n{statement}"))
        }
        Err(error) => error,
    }
}

fn describe(path: &Path, streams: &Streams, watch: &Watch) -> Result<(String, String)> {
    let name = &*path.to_string_lossy();
    let (text, guess) = encoding::read(path, streams, watch)?;
    let layout = Sheet { name, text: &text, guess }.layout(&[], watch)?;
    let header = Header::new(layout.header.cells.iter().map(|name| &**name));
    let mut message = format!("{name} is a table, with the columns {}", header.listed());
    let foreign = layout.header.filled().find_map(|cell| guess?.doubt(name, layout.header.number, cell));
    for doubt in layout.doubts.iter().chain(&foreign) {
        message += &format!("\n  {}", doubt.message());
    }
    Ok((message, statement(name, &header.variables())))
}

fn statement(file: &str, variables: &[String]) -> String {
    let predicate = |variable: &str| match variable[..1].to_ascii_lowercase() + &variable[1..] {
        keyword if keyword == "not" => "not_".to_owned(),
        name => name,
    };
    let first = &variables[0];
    let mut statement = "#table ".to_owned();
    quote(file, &mut statement);
    statement += &format!(" : row({first})");
    for variable in &variables[1..] {
        statement += &format!(", {}({first},{variable})", predicate(variable));
    }
    statement + "."
}
