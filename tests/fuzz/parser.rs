//! Feeds arbitrary text to the parser in both notations, and grounds what it accepts.

#![no_main]

use worldviews::KnowledgeBase;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    if text.contains("#include") {
        return;
    }
    for notation in ["paper", "asp"] {
        let options = ["--json", "--threads=1", "--semantics=g94", "--ground-limit=300", "--time-limit=0.2", "--notation", notation];
        let mut knowledge = KnowledgeBase::with_options(&options).expect("the options are valid");
        if let Err(error) = knowledge.add(&text) {
            assert!(!error.message().is_empty());
        }
    }
    // A query goes through a parser entry of its own.
    KnowledgeBase::with_options(&["--threads=1", "--ground-limit=300", "--time-limit=0.2"]).expect("the options are valid").query(&text).ok();
});
