//! What the library returns, for the classes of `worldviews.results`. A dict has the fields of such a class.

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyString};
use rustc_hash::FxHashMap;

use crate::error::exception;
use crate::values::printed;

/// A dict of named values.
macro_rules! fields {
    ($py:expr, $($name:ident: $value:expr),+ $(,)?) => {{
        let fields = PyDict::new($py);
        $(fields.set_item(pyo3::intern!($py, stringify!($name)), $value)?;)+
        Ok(fields)
    }};
}

pub type Fields<'py> = PyResult<Bound<'py, PyDict>>;

#[pyclass(frozen, module = "worldviews._native")]
pub struct Reply(pub worldviews::Reply);

impl Reply {
    fn of(reply: &worldviews::Reply) -> Self {
        Self(reply.clone())
    }
}

#[pymethods]
impl Reply {
    fn text(&self, is_folded: bool) -> String {
        if is_folded { format!("{:#}", self.0) } else { self.0.to_string() }
    }

    fn json(&self) -> Option<String> {
        self.0.to_json()
    }

    fn error(&self) -> Option<PyErr> {
        self.0.error().cloned().map(exception)
    }
}

#[pyfunction]
pub fn to_html(replies: Vec<PyRef<'_, Reply>>) -> PyResult<String> {
    worldviews::to_html(&replies.iter().map(|reply| reply.0.clone()).collect::<Vec<_>>()).map_err(exception)
}

/// Its lists are converted only when they are read, as a witness can have a million atoms.
#[pyclass(frozen, module = "worldviews._native")]
pub struct Answer(pub worldviews::Answer);

#[pymethods]
impl Answer {
    #[getter]
    fn consistent(&self) -> bool {
        self.0.consistent
    }

    #[getter]
    fn some(&self) -> bool {
        self.0.some
    }

    #[getter]
    fn all(&self) -> bool {
        self.0.all
    }

    fn in_all(&self) -> &[bool] {
        &self.0.in_all
    }

    fn bindings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let mut converter = Converter::new(py);
        self.0.bindings.iter().map(|pairs| converter.bindings(pairs)).collect()
    }

    fn evidence<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let fields = |each: &worldviews::Evidence| -> Fields<'py> {
            fields!(py, holds: each.holds, view: each.view, guess: &each.guess, witness: &each.witness, decision: &each.decision)
        };
        self.0.evidence.iter().map(fields).collect()
    }

    fn reply(&self) -> Reply {
        Reply::of(self.0.reply())
    }
}

/// Converts bindings, and each name among them once.
struct Converter<'a, 'py> {
    py: Python<'py>,
    names: FxHashMap<&'a str, Bound<'py, PyString>>,
}

impl<'a, 'py> Converter<'a, 'py> {
    fn new(py: Python<'py>) -> Self {
        Self { py, names: FxHashMap::default() }
    }

    fn bindings(&mut self, pairs: &'a [(String, String)]) -> Fields<'py> {
        let bindings = PyDict::new(self.py);
        for (name, text) in pairs {
            let name = &*self.names.entry(name).or_insert_with(|| PyString::intern(self.py, name));
            bindings.set_item(name, printed(self.py, text)?)?;
        }
        Ok(bindings)
    }
}

pub fn world_view<'py>(py: Python<'py>, view: &worldviews::WorldView) -> Fields<'py> {
    let sums = view.exact_cost.iter().map(|(level, sum)| Ok((level, printed(py, sum)?)));
    let cost = sums.collect::<PyResult<Vec<_>>>()?.into_py_dict(py)?;
    let reply = Reply::of(view.reply());
    fields!(
        py,
        _reply: reply,
        number: view.number,
        decision: &view.decision,
        guess: &view.guess,
        known: &view.known,
        possible: &view.possible,
        cost: cost,
    )
}

/// `int` refuses a text of more than 4,300 digits.
fn integer<'py>(py: Python<'py>, digits: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("decimal")?.getattr("Decimal")?.call1((digits,))?.call_method0("__int__")
}

pub fn range<'py>(py: Python<'py>, range: &worldviews::Range) -> Fields<'py> {
    let mut converter = Converter::new(py);
    let mut ends = Vec::new();
    for each in &range.ends {
        let fields: Fields = fields!(
            py,
            bindings: converter.bindings(&each.bindings)?,
            least: printed(py, &each.least)?,
            greatest: printed(py, &each.greatest)?,
            least_in: &each.least_in,
            greatest_in: &each.greatest_in,
        );
        ends.push(fields?);
    }
    fields!(py, _reply: Reply::of(range.reply()), ends: ends, exact: range.exact)
}

pub fn share<'py>(py: Python<'py>, share: &worldviews::Share) -> Fields<'py> {
    let mut converter = Converter::new(py);
    let bindings = share.bindings.iter().map(|pairs| converter.bindings(pairs)).collect::<PyResult<Vec<_>>>()?;
    let mut holdings = Vec::new();
    for equal in share.holdings.chunk_by(|left, right| left == right) {
        holdings.extend(std::iter::repeat_n(integer(py, &equal[0])?, equal.len()));
    }
    let total = integer(py, if share.total.is_empty() { "0" } else { &share.total })?;
    let estimate = |own: Option<worldviews::Estimate>| own.map(|own| (own.value, own.low, own.high, own.samples));
    let estimates: Vec<_> = share.estimates().into_iter().map(estimate).collect();
    let holding = share.holding.as_ref().map(|digits| integer(py, digits)).transpose()?;
    let reply = Reply::of(share.reply());
    fields!(py, _reply: reply, total: total, holding: holding, bindings: bindings, holdings: holdings, exact: share.exact, probabilities: share.probabilities(), estimates: estimates)
}

pub fn next<'py>(py: Python<'py>, next: &worldviews::Next) -> Fields<'py> {
    let question =
        |own: &worldviews::Question| (own.atom.clone(), own.bits, own.probability, own.if_true, own.if_false);
    let questions: Vec<_> = next.questions.iter().map(question).collect();
    fields!(py, _reply: Reply::of(next.reply()), questions: questions, exact: next.exact)
}

pub fn count<'py>(py: Python<'py>, count: &worldviews::Count) -> Fields<'py> {
    let total = integer(py, &count.total)?;
    let holding = count.holding.as_ref().map(|digits| integer(py, digits)).transpose()?;
    fields!(py, _reply: Reply::of(count.reply()), total: total, holding: holding, exact: count.exact)
}

pub fn explanation<'py>(py: Python<'py>, why: &worldviews::Explanation) -> Fields<'py> {
    let mut converter = Converter::new(py);
    let mut steps = Vec::new();
    for step in &why.steps {
        let fields: Fields = fields!(
            py,
            formula: &step.formula,
            holds: step.holds,
            case: &step.case,
            in_one_answer_set: step.in_one_answer_set,
            reason: format!("{:?}", step.reason).to_lowercase(),
            rule: step.rule,
            bindings: converter.bindings(&step.bindings)?,
            children: &step.children,
        );
        steps.push(fields?);
    }
    fields!(
        py,
        _reply: Reply::of(why.reply()),
        formula: &why.formula,
        holds: why.holds,
        guess: &why.guess,
        decisive: why.decisive.as_ref().map(|members| members.into_py_dict(py)).transpose()?,
        complete: why.complete,
        steps: steps,
    )
}

pub fn walk<'py>(py: Python<'py>, walk: &worldviews::Walk) -> Fields<'py> {
    fields!(py, _reply: Reply::of(walk.reply()), view: walk.view, members: &walk.members, guess: &walk.guess)
}

pub fn conflict<'py>(py: Python<'py>, conflict: &worldviews::Conflict) -> Fields<'py> {
    let worldviews::Conflict { consistent, clash, rules, repairs, .. } = conflict;
    fields!(py, _reply: Reply::of(conflict.reply()), consistent: consistent, clash: clash, rules: rules, repairs: repairs)
}
