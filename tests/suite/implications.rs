//! `B -> H.` is a rule, and the notations of the papers are read or pointed at.

use worldviews::KnowledgeBase;

use crate::generate::{Kind, case_under, pick};
use crate::reference::{Formula, Rule, SEMANTICS};
use crate::semantics::expected;
use crate::support::{Conversation, for_seeds, solved, strings, transcript};

fn as_implication(rule: &Rule) -> String {
    let body: Vec<String> = rule.body.iter().map(Formula::to_string).collect();
    match &rule.head {
        _ if body.is_empty() || rule.choice => rule.to_string(),
        head => format!("{} -> {head}.", body.join(" & ")),
    }
}

#[test]
fn it_has_the_world_views_of_the_rule() {
    for_seeds(500, |rng| {
        let (kind, semantics) = (pick(rng, &[Kind::Literals, Kind::Relations]), pick(rng, &SEMANTICS));
        let (program, ground) = case_under(rng, kind, semantics, &["stable", "supported"]);
        let text = program.0.iter().map(as_implication).collect::<Vec<_>>().join("\n");
        assert_eq!(Conversation::like(&ground, &text).views(), expected(&ground), "{semantics}\n{text}");
    });
}

#[test]
fn its_premise_binds_its_variables() {
    for base in ["flp", "stable", "supported"] {
        assert_eq!(solved(&["--base", base], "n(1). n(X) ∧ X<4 → n(X+1)."), "{n(1) n(2) n(3) n(4)}", "{base}");
    }
}

#[test]
fn it_is_a_rule_to_explanations_and_to_clingo() {
    let g94 = ["--semantics", "g94"];
    let why = Conversation::with(&g94, "K y → y. w :- y. ¬y → ⊥.").ask(":why w");
    assert_eq!([&why["steps"][1]["reason"], &why["steps"][1]["rule"]], ["rule", "r1"]);
    assert_eq!(strings(&Conversation::with(&g94, "p | q. ¬K p → ⊥.").ask(":conflict")["clash"]), ["r2"]);
    let verified = transcript(&mut KnowledgeBase::with_options(&g94).unwrap(), ["p. K p → r.", ":verify"]);
    assert!(verified.contains("clingo confirms"), "{verified}");
}

#[test]
fn what_the_papers_write_is_read() {
    assert_eq!(solved(&[], "y | z. y' | z. y ∧ y' → ."), "{z}");
    assert_eq!(solved(&["--semantics", "esd"], "p ← ¬¬p."), "{} {p}");
    for (alias, name) in [("s16", "se16"), ("k14", "k15"), ("c19", "founded")] {
        assert_eq!(Conversation::new(&["--semantics", alias]).ask(":views")["semantics"], name);
    }
}

#[test]
fn a_notation_that_means_something_else_gets_a_hint() {
    let inputs = [
        "bird(t). bird(X) ∧ ¬ab(X) → flies(X).",
        "lowGPA(a). ¬eligible(X) ← lowGPA(X).",
        "p ← Kp.",
        "p ← Cp.",
        "a, b → c.",
        "?interview(mike)",
    ];
    let shown: String = inputs.iter().map(|input| transcript(&mut KnowledgeBase::new(), [input])).collect();
    insta::assert_snapshot!(shown);
}
