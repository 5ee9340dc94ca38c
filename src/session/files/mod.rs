//! The knowledge base on disk.
//!
//! In: paths, and the knowledge base to write. Out: a `Change` to commit, and files.
//! Read `loading`, `stored` (the `.ron` format), `journal`, then `program` (the export).

mod disk;
mod examples;
mod journal;
mod loading;
mod part;
mod paths;
mod program;
mod stored;

pub(crate) use disk::Disk;
pub(crate) use examples::EXAMPLES;
pub(crate) use journal::{Journal, Origin};
pub(crate) use loading::{Loaded, Loading};
pub(crate) use part::{is_global, left_out};
pub(crate) use paths::{extension, notation_of, typed_path, write_atomically};
pub(crate) use program::program_text;
pub(crate) use stored::Stored;
