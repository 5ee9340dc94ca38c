//! The schemas of one statement, as they are built.

use super::constants::Constants;
use super::draft::{Draft, Offer};
use super::mode::Mode;
use super::schema::{Effect, Schema, Template};
use super::template::Compiler;
use super::variables::Variables;
use crate::common::error::Result;
use crate::ground::interned::Store;
use crate::syntax::{Entry, Formula, Name};

pub(super) struct Unit<'a> {
    pub entry: &'a Entry,
    pub mode: Mode,
    constants: &'a Constants,
    pub store: &'a mut Store,
    pub schemas: Vec<Schema>,
    /// The variables that were made to range over the constants.
    pub over_domain: Vec<Name>,
    pub offers: Vec<Offer>,
}

/// The head of a schema, and its body with what the user wrote for each part.
type Parts = (Vec<Template>, Vec<(Template, Formula)>);

impl<'a> Unit<'a> {
    pub fn new(entry: &'a Entry, mode: Mode, constants: &'a Constants, store: &'a mut Store) -> Self {
        Self { entry, mode, constants, store, schemas: Vec::new(), over_domain: Vec::new(), offers: Vec::new() }
    }

    pub fn schema(
        &mut self,
        effect: Effect,
        variables: &Variables,
        uses_domain: bool,
        build: impl FnOnce(&mut Compiler) -> Result<Parts>,
    ) -> Result<()> {
        let draft = Draft::new(self.entry, variables.clone(), self.store);
        let mode = self.mode;
        let constants = self.constants;
        let mut compiler = Compiler { draft, mode, constants, uses_domain, helpers: Vec::new(), is_shown: false };
        let (head, body) = build(&mut compiler)?;
        compiler.bind_all(&[])?;
        let (body, written) = body.into_iter().unzip();
        let names = compiler.draft.names();
        let scope = compiler.draft.open.remove(0);
        self.schemas.extend(compiler.helpers);
        self.schemas.push(Schema {
            effect,
            scope,
            nested: compiler.draft.nested,
            head,
            body,
            written,
            names,
            idle_on: None,
            drawing: None,
        });
        self.over_domain.extend(compiler.draft.over_domain);
        self.offers.extend(compiler.draft.offers);
        Ok(())
    }

    /// Where an atom can be true without a derivation, makes all atoms of the last schema possible.
    pub fn seed_last(&mut self) {
        let (Some(last), true) = (self.schemas.last(), self.mode.seeds_bodies()) else { return };
        let mut head: Vec<_> =
            last.head.iter().chain(&last.body).filter(|part| !matches!(part, Template::Matched(_))).cloned().collect();
        for part in &mut head {
            part.forget_matches();
        }
        self.schemas.push(Schema {
            effect: Effect::Seed,
            head,
            body: Vec::new(),
            written: Vec::new(),
            drawing: None,
            ..last.clone()
        });
    }
}
