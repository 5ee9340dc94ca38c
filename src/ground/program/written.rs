//! An instance in the user's words.

use super::ground::GroundProgram;
use super::instance::{GroundRule, InstanceId, Status};
use crate::common::settings::Notation;
use crate::ground::compile::{Schema, Test};
use crate::ground::interned::{Node, Outer, Ref, Value};
use crate::syntax::{Form, Formula, Frame, Function, Name, Prefix, Printer, RuleId, written};

/// Variables with their values as text.
pub(crate) type Bindings = Vec<(Name, String)>;

pub(crate) struct Written<'a> {
    program: &'a GroundProgram,
    schema: &'a Schema,
    rule: GroundRule<'a>,
}

impl<'a> Written<'a> {
    pub fn of(program: &'a GroundProgram, id: InstanceId) -> Self {
        Self { program, schema: &program.schemas[program.instances[id].schema].schema, rule: program.whole_rule(id) }
    }

    /// An instance that grounding has left out, by its body and the values of its variables.
    pub(in crate::ground) fn unbuilt(
        program: &'a GroundProgram,
        schema: &'a Schema,
        source: RuleId,
        body: &'a [Ref],
        values: &'a [Value],
    ) -> Self {
        let (effect, modal, status) = (schema.effect, schema.is_modal(), Status::Impossible);
        Self {
            program,
            schema,
            rule: GroundRule { source, effect, head: &[], body, guards: &[], values, modal, status },
        }
    }

    /// Whether it takes all the instances of some atom for a part of the body to have the truth `holds`.
    pub fn speaks_of_all(&self, position: usize, holds: bool) -> bool {
        !self.schema.body[position].exhausted_scopes(holds).is_empty()
    }

    pub fn bindings(&self) -> Bindings {
        let pairs = self.schema.scope.locals.iter().map(|&slot| &self.schema.names[slot]).zip(self.rule.values);
        let named = pairs.filter(|(name, _)| !matches!(name.as_str(), "" | "_"));
        named.map(|(name, &value)| (name.clone(), self.program.store.values.text(value))).collect()
    }

    /// The comparisons that the instance has passed.
    pub fn comparisons(&self) -> Vec<String> {
        let conditions = self.schema.scope.conditions.iter();
        let written = conditions
            .filter(|condition| matches!(condition.test, Test::Compare(..)))
            .filter_map(|condition| condition.origin.as_ref());
        let mut texts: Vec<String> = written.map(|formula| Printer::formula(formula, &self.bindings())).collect();
        texts.dedup();
        texts
    }

    /// A part of the instance's body as text. What grounding expands or evaluates is shown as written.
    pub fn body_text(&self, position: usize) -> String {
        let expands = |part: &Formula| match &part.form {
            Form::Aggregate(_) | Form::Conditional(..) | Form::Quantified(..) | Form::Compare(..) => true,
            Form::Atom { term, .. } => term.has_anonymous(),
            _ => false,
        };
        let formula = self.rule.body[position];
        let is_junction = matches!(self.program.store.formulas.outer(formula), Outer::Node(Node::And(_) | Node::Or(_)));
        match self.schema.written.get(position) {
            // A quantifier with a single instance is explained as that instance.
            Some(Formula { form: Form::Quantified(..), .. }) if !is_junction && formula.value().is_none() => {
                self.program.store.text(formula)
            }
            Some(written)
                if written.find(expands).is_some()
                    && formula.as_atom().is_none()
                    && !written.is_modal()
                    && !written.under(Prefix::Default).is_some_and(Formula::is_modal) =>
            {
                Printer::formula(written, &self.bindings())
            }
            _ => self.program.store.text(formula),
        }
    }

    /// A part of the instance's body in the very words of its rule.
    pub fn body_words(&self, position: usize) -> String {
        let (Some(entry), Some(part)) = (self.program.entry(self.rule.source), self.schema.written.get(position))
        else {
            return self.body_text(position);
        };
        let mut atoms = Vec::new();
        self.program.formulas().atoms(self.rule.body[position], &mut |atom| atoms.push(atom));
        let is_whole = |part: &Formula| matches!(&part.form, Form::Atom { term, .. } if !term.has_anonymous());
        match (Frame::of(entry, part), &atoms[..]) {
            (Some(frame), &[atom]) if part.find(is_whole).is_some() => frame.around(&self.program.text(atom)),
            _ if entry.notation == Notation::Asp && !self.is_bounds() && !part.span.range().is_empty() => {
                written(entry, part.span, &self.bindings()).trim_end().to_owned()
            }
            _ => self.body_text(position),
        }
    }

    /// Whether the instance is one of several that an interval or a variable makes of its rule.
    pub fn has_values(&self) -> bool {
        !self.rule.values.is_empty()
    }

    /// Whether the instance is the constraint for the bounds of a choice.
    pub fn is_bounds(&self) -> bool {
        let entry = self.program.entry(self.rule.source);
        self.rule.is_constraint() && entry.is_some_and(|entry| entry.statement.bounded_choice().is_some())
    }

    /// The function of the aggregate that a part of the instance's body is, if it is one.
    pub fn aggregate_function(&self, position: usize) -> Option<Function> {
        match &self.schema.written.get(position)?.form {
            Form::Aggregate(aggregate) => Some(aggregate.function.unwrap_or(Function::Count)),
            _ => None,
        }
    }
}
