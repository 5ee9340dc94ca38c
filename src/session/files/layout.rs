//! A text of the whole knowledge base that stays open beside the prompt. It follows each change, and keeps its layout.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::part::is_global;
use super::rewriting::is_same;
use crate::common::semantics::Semantics;
use crate::common::settings::Notation;
use crate::session::knowledge::{Knowledge, Settings};
use crate::syntax::{Entry, Piece, PieceKind, RuleId, Scanner, Source, Statement, parse};

#[derive(Default)]
pub(crate) struct Layout {
    blocks: Vec<Block>,
    /// The comments and the space after the last block.
    tail: String,
    /// Whether it has rules that are no blocks, as they are included or translated. Such a text cannot follow a change.
    pub is_indirect: bool,
}

/// A rule, and its bytes in the text.
type Placed<'a> = (&'a Arc<Entry>, Range<usize>);

/// A statement or a query, with what stands around it.
struct Block {
    gap: String,
    /// The comments above it, up to its first character.
    above: String,
    code: String,
    /// From its last character to the end of the comment on that line.
    beside: String,
    role: Role,
}

enum Role {
    Rule(Arc<Entry>),
    Semantics,
    Base,
    Notation(Notation),
    Program {
        is_base: bool,
    },
    /// What the knowledge base does not keep, with its comments: a query, or a rule of another part.
    Aside,
    Include,
}

impl Block {
    fn read(source: &Source, piece: &Piece, role: Role) -> Self {
        let Range { start, end } = piece.span.range();
        let above = source.slice(piece.before).trim_start();
        let earlier = &source.text[..start - above.len()];
        let gap = &earlier[earlier.trim_end().len()..];
        let beside = source.text[end..piece.after.range().end.max(end)].trim_end();
        let code = source.slice(piece.span).to_owned();
        Self { gap: gap.to_owned(), above: above.to_owned(), code, beside: beside.to_owned(), role }
    }

    /// A rule as it stood in its own source. One that stood alone gets a line, and a blank one before its comment.
    fn of_rule(entry: &Arc<Entry>) -> Self {
        let piece = Piece { before: entry.before, after: entry.after, ..Piece::bare(entry.span) };
        let mut block = Self::read(&entry.source, &piece, Role::Rule(entry.clone()));
        block.code = entry.code().into_owned();
        if block.gap.is_empty() {
            block.gap = if block.above.is_empty() { "\n" } else { "\n\n" }.to_owned();
        }
        block
    }

    fn directive(code: String, role: Role) -> Self {
        Self { gap: "\n".to_owned(), above: String::new(), code, beside: String::new(), role }
    }

    fn entry(&self) -> Option<&Arc<Entry>> {
        if let Role::Rule(entry) = &self.role { Some(entry) } else { None }
    }

    /// Has it start a line, at least as far from what precedes it as `gap` says.
    fn widen(&mut self, gap: &str) {
        if self.gap.matches('\n').count() < gap.matches('\n').count() {
            gap.clone_into(&mut self.gap);
        }
    }
}

impl Layout {
    /// The layout of a text that says what the knowledge base has, and starts in a `notation`.
    pub fn of(source: &Arc<Source>, mut notation: Notation, knowledge: &Knowledge) -> Self {
        let mut unplaced: FxHashMap<_, VecDeque<&Arc<Entry>>> = FxHashMap::default();
        for entry in knowledge.entries().filter(|entry| !entry.is_translated) {
            unplaced
                .entry((entry.notation, [entry.comment(), entry.text(), entry.remark()].map(str::trim)))
                .or_default()
                .push_back(entry);
        }
        let mut blocks = Vec::new();
        let mut is_base = true;
        let mut end = 0;
        for piece in Scanner::new(&source.text) {
            let code = source.slice(piece.span);
            let own = if code.starts_with("#require") { Notation::Paper } else { notation };
            let counts = piece.kind == PieceKind::Statement && (is_base || is_global(source, &piece, notation));
            let texts = [piece.before, piece.span, piece.after].map(|span| source.slice(span).trim());
            let entry = unplaced.get_mut(&(own, texts)).filter(|_| counts).and_then(VecDeque::pop_front);
            let role = entry.map_or_else(|| role_of(source, &piece, notation), |entry| Role::Rule(entry.clone()));
            match role {
                Role::Notation(chosen) => notation = chosen,
                Role::Program { is_base: now } => is_base = now,
                Role::Rule(_) | Role::Semantics | Role::Base | Role::Aside | Role::Include => {}
            }
            let block = Block::read(source, &piece, role);
            end = piece.span.range().end + block.beside.len();
            blocks.push(block);
        }
        let is_indirect = blocks.iter().filter_map(Block::entry).count() < knowledge.entries().len();
        Self { blocks, tail: source.text[end..].to_owned(), is_indirect }
    }

    pub fn text(&self) -> (String, Vec<Placed<'_>>) {
        let mut text = String::new();
        let mut places = Vec::new();
        for block in &self.blocks {
            text.extend([&*block.gap, &block.above]);
            places.extend(block.entry().map(|entry| (entry, text.len()..text.len() + block.code.len())));
            text.extend([&*block.code, &block.beside]);
        }
        (text + &self.tail, places)
    }

    /// Makes the text say what the knowledge base has now, if it is read from a `notation` on.
    pub fn follow(&mut self, knowledge: &Knowledge, notation: Notation) {
        let start = self.blocks.first().map_or(String::new(), |first| first.gap.clone());
        let had_rules = self.blocks.iter().any(|block| block.entry().is_some());
        let stays = |entry: &Arc<Entry>| knowledge.entry(entry.id).is_ok();
        if self.is_indirect || (had_rules && !self.blocks.iter().filter_map(Block::entry).any(stays)) {
            *self = Self::default();
        }
        self.follow_rules(knowledge);
        self.follow_logic(knowledge.settings());
        self.state_notations(notation);
        if !self.follow_notes(knowledge.settings()) {
            *self = Self::default();
            return self.follow(knowledge, notation);
        }
        if let Some(first) = self.blocks.first_mut() {
            first.gap = start;
        }
    }

    /// Rules that have gone are cut, and changed ones keep their place. One that returns follows the rule with the
    /// next lower number, and a new one comes last.
    fn follow_rules(&mut self, knowledge: &Knowledge) {
        let mut placed: BTreeMap<RuleId, Vec<&Arc<Entry>>> = BTreeMap::new();
        placed.extend(self.blocks.iter().filter_map(Block::entry).map(|entry| (entry.id, Vec::new())));
        let newest = placed.last_key_value().map_or(RuleId::BUILT_IN, |(&id, _)| id);
        let [mut first, mut last] = [Vec::new(), Vec::new()];
        for entry in knowledge.entries() {
            match placed.range_mut(..=entry.id).next_back() {
                Some((&id, _)) if id == entry.id => {}
                _ if entry.id > newest => last.push(entry),
                Some((_, followers)) => followers.push(entry),
                None => first.push(entry),
            }
        }
        let mut splice = Splice::default();
        for block in std::mem::take(&mut self.blocks) {
            let Some(old) = block.entry().cloned() else {
                splice.keep(block);
                continue;
            };
            splice.insert(first.drain(..).map(Block::of_rule));
            match knowledge.entry(old.id) {
                Ok(new) if Arc::ptr_eq(&old, &new) || is_same(&old, &new) => {
                    splice.keep(Block { role: Role::Rule(new), ..block })
                }
                Ok(new) => splice.insert([Block { gap: block.gap, ..Block::of_rule(&new) }]),
                Err(_) => splice.cut(block),
            }
            splice.insert(placed[&old.id].iter().copied().map(Block::of_rule));
        }
        splice.insert(last.into_iter().map(Block::of_rule));
        if splice.is_seam && !splice.blocks.is_empty() && !self.tail.trim_start_matches(' ').starts_with('\n') {
            self.tail.insert_str(0, if self.tail.trim().is_empty() { "\n" } else { "\n\n" });
        }
        self.blocks = splice.blocks;
    }

    fn follow_logic(&mut self, settings: &Settings) {
        let semantics = settings.logic().semantics;
        let base = settings.base.map(|base| format!("#base {base}."));
        self.state(Role::Base, base, false);
        self.state(Role::Semantics, Some(format!("#semantics {semantics}.")), semantics == Semantics::DEFAULT);
    }

    /// Has the last directive of a kind say `code`, or cuts them all. What `goes_without_saying` gets no new one.
    fn state(&mut self, role: Role, code: Option<String>, goes_without_saying: bool) {
        let kind = std::mem::discriminant(&role);
        let is_of_kind = |block: &Block| std::mem::discriminant(&block.role) == kind;
        let mut splice = Splice::default();
        match (self.blocks.iter_mut().rfind(|block| is_of_kind(block)), &code) {
            (Some(last), Some(code)) if last.code.split_whitespace().ne(code.split(' ')) => last.code.clone_from(code),
            (None, Some(code)) if !goes_without_saying => splice.insert([Block::directive(code.clone(), role)]),
            _ => {}
        }
        for block in std::mem::take(&mut self.blocks) {
            if code.is_none() && is_of_kind(&block) { splice.cut(block) } else { splice.keep(block) }
        }
        self.blocks = splice.blocks;
    }

    /// Puts a directive before each rule that would otherwise be read in another notation, or left out.
    fn state_notations(&mut self, mut notation: Notation) {
        let mut splice = Splice::default();
        let mut is_base = true;
        for block in std::mem::take(&mut self.blocks) {
            let directive = |code, role| [Block { gap: block.gap.clone(), ..Block::directive(code, role) }];
            match &block.role {
                Role::Notation(chosen) => notation = *chosen,
                Role::Program { is_base: now } => is_base = *now,
                Role::Rule(entry) => {
                    if !is_base && !is_global(&entry.source, &Piece::bare(entry.span), entry.notation) {
                        is_base = true;
                        splice.insert(directive("#program base.".to_owned(), Role::Program { is_base }));
                    }
                    if entry.notation != notation && !matches!(entry.statement, Statement::Require(_)) {
                        notation = entry.notation;
                        splice.insert(directive(format!("#notation {notation}."), Role::Notation(notation)));
                    }
                }
                Role::Semantics | Role::Base | Role::Aside | Role::Include => {}
            }
            splice.keep(block);
        }
        self.blocks = splice.blocks;
    }

    /// Adds the notes that are new, and tells whether the text then has just those of the `settings`.
    fn follow_notes(&mut self, settings: &Settings) -> bool {
        let mut own = Settings { notes: String::new(), ..settings.clone() };
        for block in self.blocks.iter().filter(|block| !matches!(block.role, Role::Rule(_) | Role::Aside)) {
            own.add_note(block.above.trim());
            own.add_note(block.beside.trim());
        }
        own.add_note(self.tail.trim());
        let Some(new) = settings.notes.strip_prefix(&own.notes) else { return false };
        if !new.is_empty() {
            let gap = if self.tail.trim().is_empty() && !self.blocks.is_empty() { "\n\n" } else { "" };
            let new = if self.tail.trim().is_empty() { new.trim_start() } else { new };
            self.tail = format!("{}{gap}{new}\n", self.tail.trim_end());
        }
        true
    }
}

/// The role of a piece that is no rule of the knowledge base.
fn role_of(source: &Source, piece: &Piece, notation: Notation) -> Role {
    match parse(source, piece, notation) {
        Ok(Statement::Semantics(_)) => Role::Semantics,
        Ok(Statement::Base(_)) => Role::Base,
        Ok(Statement::Notation(chosen)) => Role::Notation(chosen),
        Ok(Statement::Program(part)) => Role::Program { is_base: part.is_none() },
        Ok(Statement::Include(_)) => Role::Include,
        _ => Role::Aside,
    }
}

/// Joins blocks so that no comment swallows a statement, or passes to another.
#[derive(Default)]
struct Splice {
    blocks: Vec<Block>,
    /// Whether the next block has a new neighbour, and the space before the first that was cut there.
    is_seam: bool,
    cut_gap: Option<String>,
}

impl Splice {
    fn keep(&mut self, mut block: Block) {
        if let Some(gap) = self.cut_gap.take() {
            block.widen(&gap);
        }
        if std::mem::take(&mut self.is_seam) {
            let is_tight = |before: &Block| {
                let is_rule = before.entry().is_some() && block.entry().is_some();
                is_rule && before.beside.trim().is_empty() && block.above.is_empty() && !block.gap.is_empty()
            };
            if !self.blocks.last().is_some_and(is_tight) {
                block.widen("\n");
            }
        }
        self.blocks.push(block);
    }

    fn insert(&mut self, blocks: impl IntoIterator<Item = Block>) {
        for block in blocks {
            self.is_seam = true;
            self.keep(block);
            self.is_seam = true;
        }
    }

    fn cut(&mut self, block: Block) {
        self.cut_gap.get_or_insert(block.gap);
        self.is_seam = true;
    }
}
