//! Asks clingo itself, with its own parser and grounder, about the text of a plain program.

use super::steering::Steering;
use ::clingo::{ClingoError, GenericControl, Part, ShowType, SolveMode};
use serde::{Deserialize, Serialize};

use crate::common::error::Result;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Question {
    pub statements: Vec<String>,
    /// Whether to do without the solver's preprocessing, which has faults of its own.
    pub careful: bool,
    /// Whether only the cheapest answer sets count.
    pub minimises: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Opinion {
    /// clingo does not accept the statement with this index.
    Refused(usize),
    Failed,
    NoAnswerSet,
    /// The atoms in all answer sets, and those in at least one.
    Consequences {
        cautious: Vec<String>,
        brave: Vec<String>,
    },
}

impl Question {
    pub(super) fn ask(&self) -> Opinion {
        let both = || Ok::<_, ClingoError>((self.consequences(false)?, self.consequences(true)?));
        match both() {
            Ok((Some(cautious), Some(brave))) => Opinion::Consequences { cautious, brave },
            Ok(_) => Opinion::NoAnswerSet,
            Err(_) => self.first_refused().map_or(Opinion::Failed, Opinion::Refused),
        }
    }

    fn control(&self, statements: &[String], is_brave: bool) -> Result<GenericControl<Steering>, ClingoError> {
        let mode = if is_brave { "--enum-mode=brave" } else { "--enum-mode=cautious" };
        let options = ["--models=0", "--warn=none", "--sign-def=rnd", "--restart-on-model", mode];
        let careful: &[&str] = if self.careful { &["--eq=0", "--no-gamma"] } else { &[] };
        let mut control = ::clingo::control_with_context(
            options
                .iter()
                .chain(careful)
                .chain(self.minimises.then_some(&"--opt-mode=optN"))
                .map(ToString::to_string)
                .collect(),
            Steering::towards(is_brave),
        )?;
        control.add("base", &[], &statements.join("\n"))?;
        Ok(control)
    }

    fn consequences(&self, is_brave: bool) -> Result<Option<Vec<String>>, ClingoError> {
        let mut control = self.control(&self.statements, is_brave)?;
        control.ground(&[Part::new("base", Vec::new())?])?;
        let mut handle = control.solve(SolveMode::YIELD, &[])?;
        let mut last = None;
        while let Some(model) = handle.model()? {
            last = Some(model.symbols(ShowType::SHOWN)?);
            handle.resume()?;
        }
        handle.close()?;
        Ok(last.map(|atoms| atoms.iter().map(ToString::to_string).collect()))
    }

    /// Bisects for the shortest run of statements that does not parse, or is unsafe.
    fn first_refused(&self) -> Option<usize> {
        let is_accepted = |&last: &usize| {
            let checked = self.control(&self.statements[..=last], true).and_then(|mut control| {
                // Grounding a part that has no rules checks those of all parts.
                control.ground(&[Part::new("none", Vec::new())?])
            });
            checked.is_ok()
        };
        let indexes: Vec<usize> = (0..self.statements.len()).collect();
        indexes.get(indexes.partition_point(is_accepted)).copied()
    }
}

/// The version of the linked solver.
pub(crate) fn version() -> String {
    let (major, minor, patch) = ::clingo::version();
    format!("{major}.{minor}.{patch}")
}
