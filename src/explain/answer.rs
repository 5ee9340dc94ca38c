//! The answer to a query, put together from the verdicts on its instances.

use serde::Serialize;

use super::evidence::{Detail, Evidence};
use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::{Bindings, QueryInstance, Ref};
use crate::solve::{Count, Counter, Engine, Sighting, Verdict, WorldView};

/// Over how many world views that must be listed the share of an answer is counted.
const COUNTED: usize = 256;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Answer {
    pub query: String,
    /// The one world view that was asked about, unless all were.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub view: Option<usize>,
    pub consistent: bool,
    pub some: bool,
    pub all: bool,
    pub evidence: Vec<Evidence>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bindings: Option<Vec<Binding>>,
    /// The value that `--least` has found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub constants: Option<std::collections::BTreeMap<String, String>>,
    #[serde(skip)]
    pub total: Count,
    /// For people: in how many world views the query holds and in how many it fails, if that is known.
    #[serde(skip)]
    pub share: Option<[Count; 2]>,
    /// What `#describe` says of the instances that hold, each with whether it does in all world views.
    #[serde(skip)]
    pub sentences: Vec<(String, bool)>,
    /// Whether the query came from a file, so that a person needs to see it with the answer.
    #[serde(skip)]
    pub echo: bool,
}

impl Answer {
    pub fn echoed(self) -> Self {
        Self { echo: true, ..self }
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Binding {
    #[serde(serialize_with = "super::citation::as_object")]
    pub values: Bindings,
    pub all: bool,
}

/// What was established of a query when its search stopped. `None` stands for what is open.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Partial {
    pub query: String,
    pub consistent: bool,
    pub some: Option<bool>,
    pub all: Option<bool>,
    /// Of the world view that was looked at first.
    pub evidence: Vec<Evidence>,
    /// The instances that hold, or may hold, in some world view.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bindings: Option<Vec<PartialBinding>>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct PartialBinding {
    #[serde(serialize_with = "super::citation::as_object")]
    pub values: Bindings,
    pub some: Option<bool>,
    pub all: Option<bool>,
}

/// A query whose instances are being decided.
pub(crate) struct Survey {
    query: String,
    detail: Detail,
    /// The values of the variables in each instance; `None` for a query that has none.
    bindings: Option<Vec<Bindings>>,
    instances: Vec<Ref>,
    /// For each instance, the formula that says that it is known; and what is established of that.
    claims: Vec<Ref>,
    verdicts: Vec<Verdict>,
    /// Whether some world view has no instance that holds.
    fails: Sighting,
}

impl Survey {
    pub fn new(engine: &Engine, query: String, found: Vec<QueryInstance>, detail: Detail) -> Self {
        let has_variables = found.first().is_none_or(|instance| !instance.bindings.is_empty());
        let (bindings, instances): (_, Vec<Ref>) = found.into_iter().map(|each| (each.bindings, each.formula)).unzip();
        let claims = instances.iter().map(|&formula| engine.claim(formula)).collect();
        let bindings = has_variables.then_some(bindings);
        Self { query, detail, bindings, instances, claims, verdicts: Vec::new(), fails: Sighting::Open }
    }

    fn blank(&self, engine: &Engine, consistent: bool) -> Answer {
        Answer {
            query: self.query.clone(),
            view: None,
            consistent,
            constants: None,
            some: false,
            all: false,
            evidence: Vec::new(),
            bindings: self.bindings.as_ref().map(|_| Vec::new()),
            total: engine.solved().count(),
            share: None,
            sentences: Vec::new(),
            echo: false,
        }
    }

    /// The answer of a knowledge base that has no world view.
    pub fn inconsistent(&self, engine: &Engine) -> Answer {
        self.blank(engine, false)
    }

    /// The answer for one world view alone.
    pub fn within(&self, engine: &mut Engine, view: &WorldView, context: &Context) -> Result<Answer> {
        let truths = engine.evaluator(view, context).truths(&self.claims)?;
        let leading = truths.iter().position(|&holds| holds);
        let mut answer = self.blank(engine, true);
        answer.view = Some(engine.number(view, context)?);
        answer.some = leading.is_some();
        answer.all = leading.is_some();
        answer.sentences = self.sentences(engine, truths.iter().map(|&holds| holds.then_some(true)));
        answer.bindings = self.bindings.as_ref().map(|bindings| {
            let holding = bindings.iter().zip(truths).filter(|(_, holds)| *holds);
            holding.map(|(values, _)| Binding { values: values.clone(), all: true }).collect()
        });
        answer.evidence.push(self.evidence(engine, view, leading, answer.some, context)?);
        Ok(answer)
    }

    /// The sentences for the instances that are atoms, or say that one is known, and that have an extent.
    fn sentences(&self, engine: &Engine, extents: impl Iterator<Item = Option<bool>>) -> Vec<(String, bool)> {
        let program = engine.program();
        let wording = &engine.wording;
        let sentence = |(&formula, extent): (&Ref, Option<bool>)| {
            let known = program.formulas().without_known(formula);
            extent.and_then(|extent| Some((wording.sentence(&program.text(known.as_atom()?))?, extent)))
        };
        self.instances.iter().zip(extents).take_while(|_| wording.has_sentences()).filter_map(sentence).collect()
    }

    /// The evidence of one world view, on the `leading` instance or else the first.
    fn evidence(
        &self,
        engine: &mut Engine,
        view: &WorldView,
        leading: Option<usize>,
        holds: bool,
        context: &Context,
    ) -> Result<Evidence> {
        let is_closed = self.bindings.is_none();
        let formula = leading.or(is_closed.then_some(0)).map_or(Ref::FALSE, |index| self.instances[index]);
        Evidence::new(engine, view, formula, (holds, holds || is_closed), self.detail, context)
    }

    /// Tries the world views that are known, and tells whether they settle the query.
    pub fn glance(&mut self, engine: &mut Engine, context: &Context) -> Result<bool> {
        self.verdicts = engine.glance(&self.claims, context)?;
        let is_settled = !self.verdicts.iter().any(Verdict::is_open);
        if is_settled {
            let any = self.any_claim(engine);
            self.fails = engine.glance(&[any], context)?.remove(0).fails;
        }
        Ok(is_settled && self.fails != Sighting::Open)
    }

    /// With variables, a query holds in a world view when some instance does.
    fn any_claim(&self, engine: &mut Engine) -> Ref {
        if self.verdicts.iter().any(|verdict| verdict.fails == Sighting::Never) {
            return Ref::TRUE;
        }
        let holding = self.claims.iter().zip(&self.verdicts).filter(|(_, verdict)| verdict.holds != Sighting::Never);
        let holding: Vec<Ref> = holding.map(|(&claim, _)| claim).collect();
        if let [only] = holding[..] {
            return only;
        }
        let formulas = engine.formulas_mut();
        let known: Vec<Ref> = holding.into_iter().map(|claim| formulas.known(claim)).collect();
        formulas.junction(false, &known)
    }

    /// Settles what the glance left open.
    pub fn seek(&mut self, engine: &mut Engine, context: &Context) -> Result<()> {
        if self.fails != Sighting::Open {
            return Ok(());
        }
        engine.seek(&self.claims, &mut self.verdicts, context)?;
        let any = [self.any_claim(engine)];
        let mut verdict = engine.glance(&any, context)?;
        if verdict[0].fails == Sighting::Open {
            engine.seek(&any, &mut verdict, context)?;
        }
        self.fails = verdict.remove(0).fails;
        Ok(())
    }

    /// The answer, once all is settled.
    pub fn answer(&self, engine: &mut Engine, context: &Context) -> Result<Answer> {
        let mut answer = self.blank(engine, true);
        let is_everywhere = |verdict: &Verdict| verdict.fails == Sighting::Never;
        // The instance that speaks for the query.
        let leading = (self.verdicts.iter().position(is_everywhere))
            .or_else(|| self.verdicts.iter().position(|verdict| verdict.holds.view().is_some()));
        answer.some = leading.is_some();
        answer.all = self.fails == Sighting::Never;
        answer.bindings = self.bindings.as_ref().map(|bindings| {
            let holding = bindings.iter().zip(&self.verdicts).filter(|(_, verdict)| verdict.holds != Sighting::Never);
            holding.map(|(values, verdict)| Binding { values: values.clone(), all: is_everywhere(verdict) }).collect()
        });
        let extent = |verdict: &Verdict| (verdict.holds != Sighting::Never).then(|| is_everywhere(verdict));
        answer.sentences = self.sentences(engine, self.verdicts.iter().map(extent));
        if answer.some
            && !answer.all
            && answer.total.exact
            && (self.detail == Detail::Brief || answer.total.at_most(COUNTED))
        {
            let any = self.any_claim(engine);
            let brief = context.within(budget::REMARK);
            let mut counter = Counter::new(engine.solved(), COUNTED, &brief);
            let holding = counter.holding(any)?;
            let share = [Count::of(&holding, true), Count::of(&(counter.total() - holding), true)];
            answer.share = counter.is_exact.then_some(share);
        }
        for (holds, view) in
            [(true, leading.and_then(|index| self.verdicts[index].holds.view())), (false, self.fails.view())]
        {
            if let Some(view) = view {
                answer.evidence.push(self.evidence(engine, view, leading, holds, context)?);
            }
        }
        Ok(answer)
    }

    /// What is established so far, beside the answer for one world view.
    pub fn partial(&self, within: Answer) -> Partial {
        let truths = |verdict: &Verdict| (verdict.holds.exists(), verdict.fails.exists().map(|fails| !fails));
        let has = |truth: Option<bool>| self.verdicts.iter().any(|verdict| verdict.holds.exists() == truth);
        let some = if within.some || has(Some(true)) { Some(true) } else { (!has(None)).then_some(false) };
        let all = match &self.verdicts[..] {
            _ if !within.all => Some(false),
            [only] => truths(only).1,
            several => several.iter().any(|verdict| verdict.fails == Sighting::Never).then_some(true),
        };
        let bindings = self.bindings.as_ref().map(|bindings| {
            let each = bindings.iter().zip(self.verdicts.iter().map(truths));
            let each = each.map(|(values, (some, all))| PartialBinding { values: values.clone(), some, all });
            each.filter(|binding| binding.some != Some(false)).collect()
        });
        Partial { query: within.query, consistent: true, some, all, evidence: within.evidence, bindings }
    }
}
