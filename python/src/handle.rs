//! One knowledge base. Its calls run one at a time, without the interpreter's lock.

use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use worldviews::{Canceller, Cell, Error, ErrorKind, KnowledgeBase, Limits, Options};

use crate::error::{InputError, exception};
use crate::interrupt::Guard;
use crate::results::{self, Answer, Fields, Reply};
use crate::values::cell;

/// How long a thread sleeps before it asks again for a knowledge base that is busy.
const NAP: Duration = Duration::from_millis(1);

/// The arguments of `KnowledgeBase()`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    semantics: Option<String>,
    base: Option<String>,
    notation: Option<String>,
    constants: Vec<(String, String)>,
    threads: Option<usize>,
    time_limit: Option<f64>,
    memory_limit: Option<usize>,
    ground_limit: Option<usize>,
    near_witnesses: bool,
    command: Vec<OsString>,
}

impl Settings {
    fn options(self) -> PyResult<Options> {
        let mut options = Options::default().lazy().limits(self.limits()?).verify_through(self.command);
        options = choose(options, self.semantics, Options::semantics)?;
        options = choose(options, self.base, Options::base)?;
        options = choose(options, self.notation, Options::notation)?;
        for (name, term) in &self.constants {
            options = options.constant(name, term).map_err(exception)?;
        }
        if let Some(threads) = self.threads {
            options = options.threads(threads);
        }
        Ok(if self.near_witnesses { options.near_witnesses() } else { options })
    }

    fn limits(&self) -> PyResult<Limits> {
        let mut limits = Limits::default();
        let time = self.time_limit.map(Duration::try_from_secs_f64).transpose();
        limits.time = time.map_err(|_| InputError::new_err("time_limit must be a number of seconds"))?;
        limits.memory_megabytes = self.memory_limit.unwrap_or(limits.memory_megabytes);
        limits.ground_size = self.ground_limit.unwrap_or(limits.ground_size);
        Ok(limits)
    }
}

/// Sets an option by its name, if one is given.
fn choose<T: FromStr<Err = Error>>(
    options: Options,
    name: Option<String>,
    set: fn(Options, T) -> Options,
) -> PyResult<Options> {
    match name {
        Some(name) => Ok(set(options, name.parse().map_err(exception)?)),
        None => Ok(options),
    }
}

#[pyclass(frozen, module = "worldviews._native")]
pub struct Handle {
    knowledge: Mutex<KnowledgeBase>,
    canceller: Canceller,
}

impl Handle {
    fn lock(&self, py: Python<'_>) -> PyResult<MutexGuard<'_, KnowledgeBase>> {
        loop {
            py.check_signals()?;
            match self.knowledge.try_lock() {
                Ok(knowledge) => return Ok(knowledge),
                Err(TryLockError::Poisoned(poisoned)) => return Ok(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) => py.detach(|| std::thread::sleep(NAP)),
            }
        }
    }

    /// Runs work that Ctrl-C can stop, and tells whether it came.
    fn attempt<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut KnowledgeBase) -> T + Send,
    ) -> PyResult<(T, bool)> {
        let knowledge = &mut *self.lock(py)?;
        let guard = Guard::new(py, &self.canceller)?;
        let outcome = py.detach(|| work(knowledge));
        Ok((outcome, guard.is_some_and(|guard| guard.has_fired())))
    }

    /// Runs a typed call, and issues its notes as warnings.
    fn call<T: Send>(
        &self,
        py: Python<'_>,
        work: impl Fn(&mut KnowledgeBase) -> Result<T, Error> + Sync,
    ) -> PyResult<T> {
        loop {
            let ((outcome, notes, partial), has_fired) = self
                .attempt(py, |knowledge| (work(knowledge), knowledge.notes().to_vec(), knowledge.partial().cloned()))?;
            py.check_signals()?;
            for note in notes {
                py.import("worldviews.errors")?.call_method1("_warn", (note.to_string(),))?;
            }
            match outcome {
                // The user's handler of the signal has raised nothing, so the program is to go on.
                Err(error) if has_fired && error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    let raised = exception(error);
                    if let Some(partial) = partial {
                        raised.value(py).call_method1("_establish", (Reply(partial),))?;
                    }
                    return Err(raised);
                }
                Ok(outcome) => return Ok(outcome),
            }
        }
    }
}

#[pymethods]
impl Handle {
    #[new]
    fn new(settings: Settings) -> PyResult<Self> {
        let knowledge = KnowledgeBase::with(settings.options()?).map_err(exception)?;
        Ok(Self { canceller: knowledge.canceller(), knowledge: Mutex::new(knowledge) })
    }

    fn cancel(&self) {
        self.canceller.cancel();
    }

    fn revision(&self, py: Python<'_>) -> PyResult<usize> {
        Ok(self.lock(py)?.revision())
    }

    fn rules(&self, py: Python<'_>) -> PyResult<Vec<(u32, String)>> {
        Ok(self.lock(py)?.rules().into_iter().map(|rule| (rule.number, rule.text)).collect())
    }

    fn add(&self, py: Python<'_>, rules: &str) -> PyResult<Vec<u32>> {
        self.call(py, |knowledge| knowledge.add(rules))
    }

    fn add_table(&self, py: Python<'_>, file: &str, templates: &str) -> PyResult<u32> {
        self.call(py, |knowledge| knowledge.add_table(file, templates, None))
    }

    /// `cells` is called with the position of each column that the templates read.
    fn add_frame(
        &self,
        py: Python<'_>,
        name: &str,
        templates: &str,
        header: Vec<String>,
        cells: &Bound<'_, PyAny>,
    ) -> PyResult<u32> {
        let header: Vec<&str> = header.iter().map(String::as_str).collect();
        let mut lists = vec![Vec::new(); header.len()];
        for position in self.call(py, |knowledge| knowledge.frame_columns(name, templates, &header))? {
            lists[position] = cells.call1((position,))?.extract()?;
        }
        let cells: Vec<Vec<Cell>> =
            lists.iter().map(|list| list.iter().map(cell).collect()).collect::<PyResult<_>>()?;
        let columns: Vec<(&str, &[Cell])> = header.into_iter().zip(cells.iter().map(Vec::as_slice)).collect();
        self.call(py, |knowledge| knowledge.add_frame(name, templates, &columns))
    }

    fn retract(&self, py: Python<'_>, numbers: Vec<u32>) -> PyResult<()> {
        self.call(py, |knowledge| knowledge.retract(&numbers))
    }

    fn replace(&self, py: Python<'_>, number: u32, rule: &str) -> PyResult<()> {
        self.call(py, |knowledge| knowledge.replace(number, rule))
    }

    fn undo(&self, py: Python<'_>) -> PyResult<()> {
        self.call(py, KnowledgeBase::undo)
    }

    fn redo(&self, py: Python<'_>) -> PyResult<()> {
        self.call(py, KnowledgeBase::redo)
    }

    fn load(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.call(py, |knowledge| knowledge.load(&path))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.call(py, |knowledge| knowledge.save(&path))
    }

    fn world_view<'py>(&self, py: Python<'py>, number: usize) -> PyResult<Option<Bound<'py, PyDict>>> {
        let view = self.call(py, |knowledge| knowledge.world_view(number))?;
        view.map(|view| results::world_view(py, &view)).transpose()
    }

    fn answer_sets(&self, py: Python<'_>, view: usize, most: usize) -> PyResult<(Vec<Vec<String>>, bool)> {
        self.call(py, |knowledge| knowledge.answer_sets(view, Some(most))).map(|found| (found.sets, found.complete))
    }

    fn query(&self, py: Python<'_>, query: &str, view: Option<usize>) -> PyResult<Answer> {
        let ask = |knowledge: &mut KnowledgeBase| match view {
            Some(view) => knowledge.query_in(query, view),
            None => knowledge.query(query),
        };
        self.call(py, ask).map(Answer)
    }

    fn next<'py>(&self, py: Python<'py>, formula: &str, among: Option<&str>, view: usize) -> Fields<'py> {
        results::next(py, &self.call(py, |knowledge| knowledge.next(formula, among, view))?)
    }

    fn range<'py>(&self, py: Python<'py>, aggregate: &str, view: usize) -> Fields<'py> {
        results::range(py, &self.call(py, |knowledge| knowledge.range(aggregate, view))?)
    }

    fn share<'py>(&self, py: Python<'py>, formula: Option<&str>, view: usize) -> Fields<'py> {
        results::share(py, &self.call(py, |knowledge| knowledge.share(formula, view))?)
    }

    fn count<'py>(&self, py: Python<'py>, query: Option<&str>) -> Fields<'py> {
        results::count(py, &self.call(py, |knowledge| knowledge.count(query))?)
    }

    fn why<'py>(&self, py: Python<'py>, formula: &str, view: usize) -> Fields<'py> {
        results::explanation(py, &self.call(py, |knowledge| knowledge.why(formula, view))?)
    }

    fn whynot<'py>(&self, py: Python<'py>, formula: &str, view: usize) -> Fields<'py> {
        results::explanation(py, &self.call(py, |knowledge| knowledge.why_not(formula, view))?)
    }

    fn steps<'py>(&self, py: Python<'py>, view: usize) -> Fields<'py> {
        results::walk(py, &self.call(py, |knowledge| knowledge.steps(view))?)
    }

    fn conflict<'py>(&self, py: Python<'py>) -> Fields<'py> {
        results::conflict(py, &self.call(py, KnowledgeBase::conflict)?)
    }

    /// The replies so far, and what a signal has raised, which would else discard them.
    fn execute(&self, py: Python<'_>, input: &str, cell: Option<&str>) -> PyResult<(Vec<Reply>, Option<PyErr>)> {
        let (replies, _) = self.attempt(py, |knowledge| match cell {
            Some(cell) => knowledge.execute_cell(cell, input),
            None => knowledge.execute(input),
        })?;
        Ok((replies.into_iter().map(Reply).collect(), py.check_signals().err()))
    }
}
