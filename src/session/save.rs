//! Writes the knowledge base, as a `.ron` file or a program, and explanations as pictures.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::edit::counted;
use super::files::{extension, typed_path, write_atomically};
use super::input::entry;
use super::load::notation_of;
use super::stored::Stored;
use super::{Picture, Reply, Session};
use crate::error::{Error, Result};
use crate::ground::{admit, differs_under_flp, ranges_over_constants};
use crate::settings::{Base, Notation};
use crate::syntax::{Entry, Printer, Scanner, Source, Statement, parse};

impl Session {
    pub fn save(&mut self, path: &Path) -> Result<()> {
        let mut settings = self.settings.clone();
        settings.add_note(self.comments.trim());
        let text = Stored::new(&settings, self.next_rule, self.reasoner.entries()).to_text();
        write_atomically(path, &text)?;
        self.disk.note(path, &text);
        self.home = Some(path.to_owned());
        self.journal.iter_mut().for_each(super::Journal::discard);
        Ok(())
    }

    /// The question to ask before a file is overwritten, unless the session knows its content.
    fn confirmation(&self, command: &str, path: &Path, forced: bool) -> Option<Reply> {
        let has_content = path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
        let why =
            match (has_content && !forced).then(|| self.disk.has_changed(path, self.options.limits.file_megabytes))? {
                Some(false) => return None,
                Some(true) => "has changed on disk since it was last read or written here",
                None => "exists, and was not loaded here",
            };
        let error = Error::input(format!("{} {why}", path.display()))
            .with_hint(format!("`:{command}! {}` overwrites it", path.display()));
        Some(Reply::Confirm { error, command: format!(":{command}! \"{}\"", path.display()) })
    }

    pub(super) fn save_command(&mut self, argument: &str, forced: bool) -> Result<Reply> {
        let unnamed = || Error::input("this knowledge base has no file yet").with_hint("name one: `:save FILE.ron`");
        let mut path: PathBuf =
            if argument.is_empty() { self.home.clone().ok_or_else(unnamed)? } else { typed_path(argument) };
        match extension(&path).as_str() {
            "ron" => {}
            "" if !path.is_dir() => drop(path.set_extension("ron")),
            _ => {
                let error =
                    Error::input(format!("a knowledge base is saved as a .ron file, and {} is none", path.display()));
                return Err(error.with_hint(":export writes a program"));
            }
        }
        if let Some(question) = self.confirmation("save", &path, forced) {
            return Ok(question);
        }
        self.save(&path)?;
        Ok(Reply::Done(format!("saved {} to {}", counted(self.reasoner.entries().len(), "rule"), path.display())))
    }

    pub(super) fn export(&mut self, argument: &str, forced: bool) -> Result<Reply> {
        let path = typed_path(argument);
        let picture = match extension(&path).as_str() {
            "html" | "htm" => Picture::Html,
            "dot" | "gv" => Picture::Dot,
            _ => return self.export_program(&path, forced),
        };
        let nothing = || {
            Error::input("there is no explanation of the knowledge base as it is now")
                .with_hint("run :why, :whynot, :step, :guess or :conflict first")
        };
        write_atomically(&path, &(self.options.render)(self.last_shown.as_ref().ok_or_else(nothing)?, picture))?;
        Ok(Reply::Done(format!("wrote {}", path.display())))
    }

    fn export_program(&mut self, path: &Path, forced: bool) -> Result<Reply> {
        let notation = notation_of(path, "").ok_or_else(|| {
            let hint = "end it in .wv (paper notation), .lp (asp notation), .html or .dot; :save writes .ron";
            Error::input(format!("the name {} does not say what to export", path.display())).with_hint(hint)
        })?;
        let settings = &self.settings;
        let mut lines: Vec<String> =
            settings.semantics.map(|semantics| format!("#semantics {semantics}.")).into_iter().collect();
        // Unless it is told the base, loading an `asp` file with nested negation would choose `stable`.
        let differs =
            notation == Notation::Asp && self.reasoner.entries().any(|entry| differs_under_flp(entry).is_some());
        let base = settings.base.or(Some(self.logic().base).filter(|&base| differs && base != Base::Stable));
        lines.extend(base.map(|base| format!("#base {base}.")));
        lines.extend(settings.constants.iter().map(|(name, term)| format!("#const {name} = {}.", Printer::term(term))));
        for entry in self.reasoner.entries() {
            lines.extend((!entry.comment().is_empty()).then(|| entry.comment().to_owned()));
            if !matches!(&entry.statement, Statement::Const(name, ..) if settings.constants.contains_key(name)) {
                lines.push(format!("{} {}", self.translated(entry, notation)?, entry.remark()).trim_end().to_owned());
            }
        }
        lines.extend((!settings.notes.is_empty()).then(|| settings.notes.clone()));
        if let Some(question) = self.confirmation("export", path, forced) {
            return Ok(question);
        }
        let text = lines.join("\n") + "\n";
        write_atomically(path, &text)?;
        self.disk.note(path, &text);
        Ok(Reply::Done(format!(
            "wrote {} to {}, in {notation} notation",
            counted(self.reasoner.entries().len(), "rule"),
            path.display()
        )))
    }

    /// A statement in a notation, with the meaning that it has now.
    fn translated(&self, original: &Entry, notation: Notation) -> Result<String> {
        if original.notation == notation {
            return Ok(original.text().to_owned());
        }
        let inexpressible = |why: &str| {
            let error =
                original.error(original.span, format!("{notation} notation cannot express {}: {why}", original.id));
            error.with_hint(format!(
                "export to a {} file instead",
                if notation == Notation::Asp { ".wv" } else { ".lp" }
            ))
        };
        let text = Printer::statement(&original.statement, notation)
            .map_err(|construct| inexpressible(&format!("it has {construct}")))?;
        let source = Arc::new(Source::typed(&text));
        let piece = Scanner::new(&source.text).next().expect("a statement was printed");
        let statement = parse(&source, &piece, notation).map_err(|error| inexpressible(error.message()))?;
        let copy = entry(original.id.0, statement, notation, &source, &piece);
        admit(&copy, self.logic(), &self.constants).map_err(|error| inexpressible(error.message()))?;
        // What `K p(X)` or `0 < X < 9` binds in `asp` ranges over the constants in `paper`.
        match notation {
            Notation::Paper if ranges_over_constants(&copy, &self.constants)? => {
                Ok(format!("#notation asp. {} #notation paper.", original.text()))
            }
            Notation::Asp if ranges_over_constants(original, &self.constants)? => {
                Err(inexpressible("a variable ranges over the constants"))
            }
            _ => Ok(text),
        }
    }
}
