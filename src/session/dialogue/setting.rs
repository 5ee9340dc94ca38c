//! The commands and directives that show or set the semantics, the base, the notation and constants.

use super::constants::joined_with;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::semantics::{Logic, Semantics};
use crate::common::settings::{Base, Notation};
use crate::session::knowledge::{Change, Settings};
use crate::session::workspace::{Done, Workspace};
use crate::syntax::{Name, Printer, Term};

/// What a reply says of the settings.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Logic,
    Notation,
    Constants,
}

// Without a value, each of these only shows the setting. With one, it outranks the flag that it overrides.

pub(super) fn set_semantics(
    workspace: &mut Workspace,
    semantics: Option<Semantics>,
    said: &str,
    context: &Context,
) -> Result<Done> {
    let mut settings = workspace.knowledge().settings().clone();
    settings.semantics = semantics.or(settings.semantics);
    let done = commit_settings(workspace, settings, Subject::Logic, said, context)?;
    workspace.options.semantics.take_if(|_| semantics.is_some());
    Ok(done)
}

pub(super) fn set_base(
    workspace: &mut Workspace,
    base: Option<Option<Base>>,
    said: &str,
    context: &Context,
) -> Result<Done> {
    let mut settings = workspace.knowledge().settings().clone();
    settings.base = base.unwrap_or(settings.base);
    let done = commit_settings(workspace, settings, Subject::Logic, said, context)?;
    workspace.options.base.take_if(|_| base.is_some());
    Ok(done)
}

pub(super) fn set_notation(
    workspace: &mut Workspace,
    notation: Option<Notation>,
    said: &str,
    context: &Context,
) -> Result<Done> {
    let mut settings = workspace.knowledge().settings().clone();
    settings.notation = notation.unwrap_or(settings.notation);
    let done = commit_settings(workspace, settings, Subject::Notation, said, context)?;
    workspace.options.notation.take_if(|_| notation.is_some());
    Ok(done)
}

pub(super) fn set_constant(
    workspace: &mut Workspace,
    definition: Option<(Name, Option<Term>)>,
    said: &str,
    context: &Context,
) -> Result<Done> {
    let mut settings = workspace.knowledge().settings().clone();
    match &definition {
        Some((name, Some(term))) => _ = settings.constants.insert(name.clone(), term.clone()),
        Some((name, None)) => _ = settings.constants.remove(name),
        None => {}
    }
    let done = commit_settings(workspace, settings, Subject::Constants, said, context)?;
    if let Some((name, _)) = definition {
        workspace.options.constants.retain(|(flagged, _)| *flagged != name);
        if let Some(sort) = joined_with(workspace.knowledge(), &name) {
            workspace.note(format!("the names of {} `{}` follow `{name}` only after :reload", sort.id, sort.text()));
        }
    }
    Ok(done)
}

/// Commits new settings; `said` is the command or directive that made them.
pub(super) fn commit_settings(
    workspace: &mut Workspace,
    settings: Settings,
    subject: Subject,
    said: &str,
    context: &Context,
) -> Result<Done> {
    let knowledge = workspace.knowledge();
    let change = Change { settings, ..knowledge.change() };
    let Logic { semantics, base } = change.settings.logic();
    let keeps_meaning =
        change.settings.logic() == knowledge.logic() && change.settings.constants == knowledge.settings().constants;
    let message = match subject {
        Subject::Constants => {
            let constants = knowledge.constants_after(&change)?;
            let values: Vec<String> =
                constants.iter().map(|(name, term)| format!("{name} = {}", Printer::term(term))).collect();
            if values.is_empty() { "no constants are set".to_owned() } else { values.join(", ") }
        }
        Subject::Notation => match change.settings.notation {
            Notation::Paper => "notation paper: `not` is epistemic negation, and `!` default negation".to_owned(),
            Notation::Asp => "notation asp: `not` is default negation; queries stay in paper notation".to_owned(),
        },
        Subject::Logic => format!("semantics {semantics}, base {base}"),
    };
    let summary = workspace.commit(change, said.to_owned(), context)?;
    Ok(Done::new(message, if keeps_meaning { None } else { summary }))
}
