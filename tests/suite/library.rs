//! The library, as a program outside the crate uses it.

use std::process::ExitCode;
use std::time::Duration;

use worldviews::{
    Answer, Base, Error, ErrorKind, KnowledgeBase, Limits, Notation, Options, ReasonKind, Reply, Semantics, WorldView,
    WorldViews,
};

const RIVALS: &str = "p | q.  p :- not q.  q :- not p.";
/// Thirty pigeons for twenty-nine holes: no solver refutes that soon.
const PIGEONS: &str = "1 { in(P, 1..29) } 1 :- P = 1..30.  :- in(P, H), in(Q, H), P < Q.";

/// Programs were written against these signatures, so nothing in this test may change.
#[test]
fn the_first_release_keeps_working() -> Result<(), Error> {
    let _: fn() -> ExitCode = worldviews::run;
    let _: [KnowledgeBase; 2] = [KnowledgeBase::new(), KnowledgeBase::default()];
    let mut knowledge: KnowledgeBase = KnowledgeBase::with_options(&["--semantics", "se16", "--threads", "1"])?;
    let numbers: Vec<u32> = knowledge.add(RIVALS)?;
    assert_eq!(numbers, [1, 2, 3]);

    let found: WorldViews = knowledge.world_views(None)?;
    assert_eq!(found, found.clone());
    let WorldViews { views, complete, .. } = found;
    let WorldView { guess, known, possible, .. } = &views[0];
    let lists: [&Vec<String>; 3] = [guess, known, possible];
    assert_eq!((lists.map(|list| list.join(" ")), complete), (["not q", "p", ""].map(String::from), true));

    let Answer { consistent, some, all, bindings, .. } = knowledge.query("?- K p")?;
    let bindings: Vec<Vec<(String, String)>> = bindings;
    assert_eq!((consistent, some, all, bindings.len()), (true, true, false, 0));

    let replies: Vec<Reply> = knowledge.execute(":why\n:nonsense");
    assert!(replies[0].to_string().contains("by r2") && replies[0].error().is_none());
    let json: Option<String> = replies[1].to_json();
    let error: Option<&Error> = replies[1].error();
    assert!(json.unwrap().starts_with(r#"{"kind":"error""#));
    let error = error.unwrap().clone();
    let kind: ErrorKind = error.kind();
    let message: &str = error.message();
    let position: Option<(usize, usize)> = error.position();
    assert_eq!((kind, message, position), (ErrorKind::Input, "there is no command :nonsense", Some((2, 1))));
    assert_ne!(ErrorKind::Limit, ErrorKind::Interrupted);
    let boxed: Box<dyn std::error::Error + Send + Sync> = Box::new(error);
    assert!(boxed.to_string().starts_with("2:1: "));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rivals.ron");
    let () = knowledge.save(&path)?;
    let mut opened = KnowledgeBase::new();
    let () = opened.load(path)?;
    assert_eq!(std::thread::spawn(move || opened.world_views(Some(2))).join().unwrap()?.views.len(), 2);
    Ok(())
}

#[test]
fn typed_options_do_what_the_flags_do() -> Result<(), Error> {
    let options = Options::default().semantics(Semantics::G94).base(Base::Stable).notation(Notation::Asp);
    let mut typed = KnowledgeBase::with(options.constant("n", "2")?.threads(1))?;
    let flags = ["--semantics=g94", "--base=stable", "--notation=asp", "-c", "n=2", "--threads=1"];
    let mut flagged = KnowledgeBase::with_options(&flags)?;
    for knowledge in [&mut typed, &mut flagged] {
        knowledge.add("p(n) :- &k{p(n)}.  q :- not p(2).")?;
    }
    assert_eq!(typed.world_views(None)?.views.len(), 2);
    assert_eq!(typed.world_views(None)?, flagged.world_views(None)?);
    assert!(Options::default().constant("n", "1 +").is_err());
    Ok(())
}

#[test]
fn limits_stop_a_call() -> Result<(), Error> {
    let mut limits = Limits::default();
    limits.ground_size = 100;
    let mut knowledge = KnowledgeBase::with(Options::default().limits(limits))?;
    assert_eq!(knowledge.add("p(1..1000).").unwrap_err().kind(), ErrorKind::Limit);
    assert!(knowledge.rules().is_empty());
    Ok(())
}

#[test]
fn retracting_is_one_change_or_none() -> Result<(), Error> {
    let mut knowledge = KnowledgeBase::new();
    knowledge.add(RIVALS)?;
    let numbers = |knowledge: &KnowledgeBase| knowledge.rules().iter().map(|rule| rule.number).collect::<Vec<_>>();
    assert_eq!(knowledge.retract(&[1, 9]).unwrap_err().message(), "there is no rule r9");
    knowledge.retract(&[3, 2, 3])?;
    assert_eq!(numbers(&knowledge), [1]);
    assert_eq!(knowledge.answer_sets(1, None)?.sets, [["p"], ["q"]]);
    knowledge.undo()?;
    assert_eq!(numbers(&knowledge), [1, 2, 3]);
    knowledge.redo()?;
    assert_eq!(numbers(&knowledge), [1]);
    assert!(knowledge.redo().is_err());
    Ok(())
}

#[test]
fn evidence_names_the_world_views_that_explanations_take() -> Result<(), Error> {
    let mut knowledge = KnowledgeBase::new();
    knowledge.add(RIVALS)?;
    let evidence = knowledge.query("K p")?.evidence;
    assert_eq!(evidence.iter().map(|each| each.witness.join(" ")).collect::<Vec<_>>(), ["p", "q"]);
    let why = knowledge.why("p", evidence[0].view)?;
    let root = &why.steps[0];
    let premise = &why.steps[why.steps[0].children[0]];
    assert_eq!((root.reason, root.rule, premise.formula.as_str()), (ReasonKind::Rule, Some(2), "not q"));
    assert!(!knowledge.why_not("p", evidence[1].view)?.holds);
    for missing in [0, 3] {
        assert_eq!(knowledge.answer_sets(missing, None).unwrap_err().kind(), ErrorKind::Input);
    }
    Ok(())
}

#[test]
fn another_thread_cancels_a_call() -> Result<(), Error> {
    let mut knowledge = KnowledgeBase::with_options(&["--json"])?;
    let hard = knowledge.add(PIGEONS)?;
    let canceller = knowledge.canceller();
    let outcome = std::thread::scope(|scope| {
        let worker = scope.spawn(|| knowledge.query("in(1, 1)"));
        while !worker.is_finished() {
            canceller.cancel();
            std::thread::sleep(Duration::from_millis(10));
        }
        worker.join().unwrap()
    });
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Interrupted);
    knowledge.retract(&hard[1..])?;
    assert!(knowledge.query("M in(1, 1)")?.all);
    Ok(())
}

#[test]
fn results_can_cross_threads_and_panics() {
    fn is_plain<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe + 'static>(_: &T) {}
    let mut knowledge = KnowledgeBase::new();
    knowledge.add("p.").unwrap();
    let results = (knowledge.query("p").unwrap(), knowledge.world_views(None).unwrap(), knowledge.execute(":list"));
    is_plain(&results);
    let shown = std::thread::spawn(move || results.0.reply().to_string()).join().unwrap();
    assert!(shown.starts_with("yes, in the only world view"));
}

#[test]
fn the_summary_after_lazy_edits_covers_them() {
    let mut knowledge = KnowledgeBase::with(Options::default().lazy()).unwrap();
    knowledge.execute("a. b.");
    knowledge.add("c.").unwrap();
    knowledge.retract(&[1]).unwrap();
    assert_eq!(knowledge.execute("d.")[1].to_string(), "    1 world view · now known: c, d · no longer possible: a\n");
}
