//! The knowledge base on disk.
//!
//! In: paths, and the knowledge base to write. Out: a `Change` to commit, and files.
//! Read `named` (what a name stands for) and `loading`, which `earlier` and `dialects` serve. Then `stored` (the `.ron` format)
//! with its `migration`, `journal`, then `program` (the export), `rewriting` (for `:edit`) and
//! `layout` (for an editor that stays open).
//! `tables` reads the rows of `#table`.

mod dialects;
mod disk;
mod earlier;
mod examples;
mod journal;
mod keeper;
mod layout;
mod loading;
mod migration;
mod named;
mod part;
mod paths;
mod program;
mod replace;
mod rewriting;
mod stored;
mod tables;
mod values;

pub(crate) use disk::Disk;
pub(crate) use examples::EXAMPLES;
pub(crate) use keeper::Keeper;
pub(crate) use layout::Layout;
pub(crate) use loading::{Loaded, Loading};
pub(crate) use part::{is_global, left_out};
pub(crate) use paths::{extension, notation_of, typed_path};
pub(crate) use program::program_text;
pub(crate) use replace::{refuse_stream, write_atomically};
pub(crate) use rewriting::{editable_text, replacing, rewritten};
pub(crate) use stored::Stored;
pub(crate) use tables::{Supply, adding_table, columns_named, with_rows};
pub(crate) use values::{answer_csv, next_csv, range_csv, share_csv};
