//! The prompt, and its stand-in for piped input, on top of the library.
//!
//! In: lines. Out: replies on the console. Read `script`, then `prompt`.

mod completion;
mod editor;
mod highlight;
mod prompt;
mod script;

pub(crate) use prompt::run_prompt;
pub(crate) use script::run_script;
