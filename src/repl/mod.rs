//! The prompt, and its stand-in for piped input, on top of the library.
//!
//! In: lines. Out: replies on the console. Read `script`, then `prompt`. `console` writes to the streams,
//! with a `meter` of long work, and `signals` says what the keys do.

mod completion;
mod console;
mod editor;
mod highlight;
mod meter;
mod prompt;
mod script;
mod signals;

pub(crate) use console::Console;
pub(crate) use prompt::run_prompt;
pub(crate) use script::run_script;
