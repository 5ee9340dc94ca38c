//! `:least`: the least value of a constant under which there is a world view.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::constants::{joined_with, unused};
use super::setting::set_constant;
use crate::common::context::Context;
use crate::common::error::{Error, Result};
use crate::session::reply::{Established, RuledOut};
use crate::session::workspace::{Done, Workspace};
use crate::syntax::{Name, Term, abridge, parse_definition};

/// A constant with the values to try: `NAME=FROM..TO`.
#[derive(Clone, Debug)]
pub(crate) struct Horizon {
    pub name: Name,
    pub values: RangeInclusive<i32>,
}

impl FromStr for Horizon {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let read = || {
            let (name, values) = text.split_once('=')?;
            let (from, to) = values.split_once("..")?;
            let (name, _) = parse_definition(&format!("{name}=0")).ok()?;
            Some(Self { name, values: from.trim().parse().ok()?..=to.trim().parse().ok()? })
        };
        match read() {
            Some(horizon) if horizon.values.is_empty() => {
                Err(Error::input(format!("`{}` has no value; write the lower end first", abridge(text))))
            }
            Some(horizon) => Ok(horizon),
            None => {
                Err(Error::input(format!("expected NAME=FROM..TO, such as n=1..20, but found `{}`", abridge(text))))
            }
        }
    }
}

/// Tries the values in order, past those that a stopped search has ruled out. Returns the first with a world view,
/// and those before it.
pub(super) fn seek_least(
    workspace: &mut Workspace,
    Horizon { name, values }: &Horizon,
    context: &Context,
) -> Result<(Option<i32>, RuledOut)> {
    if let Some(error) = unused(workspace.knowledge(), name, &[]) {
        return Err(error);
    }
    if let Some(sort) = joined_with(workspace.knowledge(), name) {
        let error = sort.error(sort.span, format!("the names of this sort are made once, and do not follow `{name}`"));
        return Err(error.with_hint(format!("try the values one by one, with `-c {name}=…`")));
    }
    let earlier = workspace.ruled_out().filter(|earlier| earlier.constant == name.as_str()).cloned();
    let mut ruled_out = RuledOut { constant: name.to_string(), values: Vec::new() };
    for value in values.clone() {
        if earlier.as_ref().is_none_or(|earlier| earlier.values.binary_search(&value).is_err()) {
            let past = if ruled_out.values.is_empty() { String::new() } else { format!(", {ruled_out}") };
            context.watch.note_trial(Some(format!("trying {name} = {value}{past}")));
            let outcome = context.watch.check().and_then(|()| workspace.is_consistent_with(name, value, context));
            context.watch.note_trial(None);
            match outcome {
                Ok(true) => return Ok((Some(value), ruled_out)),
                Ok(false) => {}
                Err(cause) => {
                    if !ruled_out.values.is_empty() {
                        workspace.keep_ruled_out(ruled_out.clone());
                        workspace.established = Some(Established::RuledOut(ruled_out));
                    }
                    return Err(cause);
                }
            }
        }
        ruled_out.values.push(value);
    }
    Ok((None, ruled_out))
}

/// Sets a constant to its least value with a world view, as one change.
pub(super) fn set_least(workspace: &mut Workspace, horizon: &Horizon, said: &str, context: &Context) -> Result<Done> {
    let (least, ruled_out) = seek_least(workspace, horizon, context)?;
    let Some(least) = least else {
        let message = format!("{ruled_out}; nothing has changed");
        workspace.keep_ruled_out(ruled_out);
        return Ok(Done::new(message, None));
    };
    let done = set_constant(workspace, Some((horizon.name.clone(), Some(Term::Number(least)))), said, context)?;
    let below = if ruled_out.values.is_empty() { "the first value tried".to_owned() } else { ruled_out.to_string() };
    Ok(Done { message: format!("{} = {least}; {below}", horizon.name), ..done })
}
