//! The commands and directives that show or set the semantics, the base, the notation and constants.

use super::call::Call;
use crate::context::Context;
use crate::error::Result;
use crate::session::knowledge::{Change, Settings};
use crate::session::workspace::{Done, Workspace};
use crate::settings::{Logic, Notation};
use crate::syntax::{Printer, parse_definition};

pub(super) fn set(workspace: &mut Workspace, call: &Call, context: &Context) -> Result<Done> {
    let Call { name, argument, .. } = call;
    let mut settings = workspace.knowledge().settings().clone();
    match *name {
        "semantics" => settings.semantics = argument.parsed()?.or(settings.semantics),
        "base" if argument.word() == "default" => settings.base = None,
        "base" => settings.base = argument.parsed()?.or(settings.base),
        "notation" => settings.notation = argument.parsed()?.unwrap_or(settings.notation),
        _ if argument.word().is_empty() => {}
        _ => match argument.word().trim_end_matches('.').trim_end().strip_suffix('=').map(str::trim_end) {
            Some(name) if settings.constants.remove(name).is_some() => {}
            Some(name) => {
                let error = argument.error(format!("`{name}` is not set by :const or -c"));
                return Err(error.with_hint("a `#const` statement is a rule, which :retract removes"));
            }
            None => {
                let (name, term) =
                    parse_definition(argument.text()).map_err(|error| argument.error(error.message()))?;
                settings.constants.insert(name, term);
            }
        },
    }
    let done = commit_settings(workspace, settings, &format!(":{name} {}", argument.word()), context)?;
    // A command outranks the flag that it overrides.
    let options = &mut workspace.options;
    match *name {
        _ if argument.word().is_empty() => {}
        "semantics" => options.semantics = None,
        "base" => options.base = None,
        "notation" => options.notation = None,
        _ => options.constants.retain(|(name, _)| argument.word().split('=').next().map(str::trim) != Some(name)),
    }
    Ok(done)
}

/// Commits new settings; `said` is the command or directive that made them.
pub(super) fn commit_settings(
    workspace: &mut Workspace,
    settings: Settings,
    said: &str,
    context: &Context,
) -> Result<Done> {
    let knowledge = workspace.knowledge();
    let change = Change { settings, ..knowledge.change() };
    let Logic { semantics, base } = change.settings.logic();
    let keeps_meaning =
        change.settings.logic() == knowledge.logic() && change.settings.constants == knowledge.settings().constants;
    let message = match &said[1..] {
        said if said.starts_with("const") => {
            let constants = knowledge.constants_after(&change)?;
            let values: Vec<String> =
                constants.iter().map(|(name, term)| format!("{name} = {}", Printer::term(term))).collect();
            if values.is_empty() { "no constants are set".to_owned() } else { values.join(", ") }
        }
        said if said.starts_with("notation") => match change.settings.notation {
            Notation::Paper => "notation paper: `not` is epistemic negation, and `!` default negation".to_owned(),
            Notation::Asp => "notation asp: `not` is default negation; queries stay in paper notation".to_owned(),
        },
        _ => format!("semantics {semantics}, base {base}"),
    };
    let summary = workspace.commit(change, said.to_owned(), context)?;
    Ok(Done::new(message, if keeps_meaning { None } else { summary }))
}
