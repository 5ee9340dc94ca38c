//! What the body of a schema reads besides plain literals, which decides how far it can be
//! evaluated while the atoms of its own level are still being found.

use crate::ground::compile::{Connective, Polarity, Schema, ScopeId, Template};
use crate::ground::interned::Predicate;
use crate::syntax::Function;

/// What one part of a body reads.
#[derive(Default)]
pub(super) struct Reads {
    /// The predicates of a compound formula, through which an instance could seem to support itself.
    pub compound: Vec<Predicate>,
    /// The predicates that its nested scopes range over. The formula grows with their atoms.
    pub scopes: Vec<Predicate>,
    /// Those of `scopes` under a negation, where a formula that has yet to grow says nothing.
    pub negated_scopes: Vec<Predicate>,
    /// Whether it is an aggregate whose further elements can only raise its value.
    pub only_rises: bool,
}

impl Reads {
    pub fn of(template: &Template, schema: &Schema) -> Self {
        let mut reads = Self::default();
        reads.note_scopes(template, schema, false);
        if !is_literal(template) {
            reads.compound.clone_from(&reads.scopes);
            template.walk(Polarity::Positive, &mut |part, _| {
                if let Template::Atom(atom) = part {
                    reads.compound.push(atom.predicate);
                }
            });
        }
        reads.only_rises = matches!(template, Template::Aggregate(aggregate, _) if aggregate.function != Function::Sum);
        reads
    }

    fn note_scope(&mut self, scope: ScopeId, schema: &Schema, negated: bool) {
        self.scopes.extend(schema.scope_predicates(scope));
        if negated {
            self.negated_scopes.extend(schema.scope_predicates(scope));
        }
    }

    fn note_scopes(&mut self, template: &Template, schema: &Schema, negated: bool) {
        match template {
            Template::Truth(_) | Template::Atom(_) | Template::Matched(_) | Template::Compare(..) => {}
            Template::Unary(_, operand) | Template::Written(operand, ..) => self.note_scopes(operand, schema, true),
            Template::Junction(_, parts) => {
                for part in parts {
                    self.note_scopes(part, schema, negated);
                }
            }
            Template::Implies(left, right) | Template::Iff(left, right) => {
                self.note_scopes(left, schema, true);
                self.note_scopes(right, schema, negated || matches!(template, Template::Iff(..)));
            }
            Template::Over { scope, each, .. }
            | Template::Cases { scope, each }
            | Template::First { scope, each, .. } => {
                self.note_scope(*scope, schema, negated);
                self.note_scopes(each, schema, negated);
            }
            Template::Aggregate(aggregate, _) | Template::Values(aggregate, _) => {
                for element in &aggregate.elements {
                    self.note_scope(element.scope, schema, negated);
                    for part in &element.conjuncts {
                        self.note_scopes(part, schema, true);
                    }
                }
            }
        }
    }
}

/// An atom, a modal formula, or the negation of either.
fn is_literal(template: &Template) -> bool {
    let mut inner = template;
    for skipped in [Connective::Not, Connective::Held] {
        if let Template::Unary(connective, operand) = inner
            && *connective == skipped
        {
            inner = operand;
        }
    }
    match inner {
        Template::Unary(connective, _) => !matches!(connective, Connective::Not | Connective::Held),
        _ => matches!(inner, Template::Atom(_) | Template::Matched(_)),
    }
}
