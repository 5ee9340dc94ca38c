//! Times a query through the typed library, for `python/benchmark.py`.
//!
//! The arguments are a program file, a query and a number of calls. It prints the seconds of one call.

#[path = "../src/bin/worldviews/allocator.rs"]
mod allocator;

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use worldviews::{KnowledgeBase, Options, Semantics};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [file, query, calls] = &arguments[..] else {
        eprintln!("`make bench-python` runs this benchmark");
        return Ok(());
    };
    let calls: u32 = calls.parse()?;
    let mut knowledge = KnowledgeBase::with(Options::default().semantics(Semantics::G94))?;
    knowledge.load(file)?;
    knowledge.query(query)?;
    let clock = Instant::now();
    for _ in 0..calls {
        black_box(knowledge.query(query)?);
    }
    println!("{}", (clock.elapsed() / calls).as_secs_f64());
    Ok(())
}
