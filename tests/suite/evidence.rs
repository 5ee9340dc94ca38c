//! Explanations of observations, constraints and puzzles point at the evidence.

use worldviews::KnowledgeBase;

use crate::support::{Conversation, list, strings, transcript};

/// Each sensor counts the leaks in the pipes beside it. A pipe that was inspected has none.
const LEAKS: &str = "pipe(1..12). { leak(P) } :- pipe(P).
beside(S,P) :- pipe(S), pipe(P), |S-P| <= 1.
:- reads(S,N), !N { leak(P) : beside(S,P) } N.
:- inspected(P), leak(P).
dig(P) :- pipe(P), K leak(P).
#describe leak(P) \"pipe {P} leaks\". #describe !leak(P) \"pipe {P} is tight\".
#describe reads(S,N) \"sensor {S} reads {N}\". #describe inspected(P) \"pipe {P} was inspected\".
#describe dig(P) \"we dig at pipe {P}\".
reads(2,1). inspected(1). inspected(2). reads(4,1). reads(8,1). reads(9,2). reads(11,1).";

/// Who may borrow a book, where a card lacks an entry.
const LOANS: &str = "card(kim;lou). town(ash;elm;oak). near(ash). near(elm).
lives(kim,oak) :- card(kim).
1 { lives(lou,T) : town(T) } 1.
may(P) :- card(P), lives(P,T), near(T).
ask(P) :- card(P), M may(P), not may(P).
refuse(P) :- card(P), !M may(P).";

/// One of four cards is drawn. Ann sees its suit, and says that she knows the card.
const CARDS: &str = "card(heart,(2;9)). card(spade,4). card(club,4).
1 { drawn(S,N) : card(S,N) } 1.
knows(S) :- card(S,N), K (drawn(S,_) -> drawn(S,N)).
said :- drawn(S,_), knows(S).
fits(S,N) :- card(S,N), M (said & drawn(S,N)).";

/// Two strings of lamps in series; as few as can be are blown.
const LAMPS: &str = "lamp(a,1..2). lamp(b,1..3). { blown(S,L) } :- lamp(S,L).
lit(S,L) :- lamp(S,L), !blown(S,L), L = 1.
lit(S,L) :- lamp(S,L), !blown(S,L), lit(S,L-1).
:- glows(S,L), !lit(S,L).  :- dark(S,L), lit(S,L).
:- blown(a,1), !blown(a,2).
#minimize { 1,S,L : blown(S,L) }.
dark(a,2). dark(b,3).";

fn session(options: &[&str], program: &str) -> KnowledgeBase {
    let mut knowledge = KnowledgeBase::with_options(&[&["--threads", "1"], options].concat()).unwrap();
    knowledge.add(program).unwrap();
    knowledge
}

#[test]
fn observations() {
    let inputs = [
        ":why leak(3)",
        ":whynot leak(5)",
        ":why leak(10)",
        ":why leak(8)",
        "?- dig(P)",
        "reads(5,0). reads(3,2).",
        ":conflict",
    ];
    insta::assert_snapshot!(transcript(&mut session(&[], LEAKS), inputs));
}

#[test]
fn in_words_alone() {
    let inputs = [
        ":words on",
        ":why dig(3)",
        ":why leak(10)",
        ":why leak(8)",
        "inspected(3).",
        ":conflict",
        ":words off",
        ":words loud",
    ];
    insta::assert_snapshot!(transcript(&mut session(&[], LEAKS), inputs));
}

#[test]
fn a_gap_in_a_record() {
    insta::assert_snapshot!(transcript(&mut session(&[], LOANS), [":why ask(lou)", ":why refuse(kim)"]));
}

#[test]
fn what_someone_else_knows() {
    insta::assert_snapshot!(transcript(&mut session(&[], CARDS), [":whynot fits(heart,9)", ":why knows(club)"]));
}

#[test]
fn the_fewest_faults() {
    insta::assert_snapshot!(transcript(&mut session(&[], LAMPS), [":whynot blown(a,1)", ":why lit(a,1)"]));
}

#[test]
fn a_default_in_the_place_of_another() {
    let program = "guest(ann;bob). :- sits(X), sits(Y), X < Y. sits(X) :- guest(X), C sits(X).";
    insta::assert_snapshot!(transcript(&mut session(&["--semantics", "esd"], program), [":whynot sits(ann)"]));
}

#[test]
fn why_the_semantics_differ() {
    let inputs = ["a | b. sure :- K a.", ":compare", ":- !sure.", ":compare", ":undo", "p :- q. q :- M p.", ":compare"];
    insta::assert_snapshot!(transcript(&mut session(&[], ""), inputs));
}

#[test]
fn premises_name_their_facts() {
    let why = Conversation::with(&[], LEAKS).ask(":why leak(3)");
    let facts: Vec<Vec<String>> = list(&why["premises"]).iter().map(|premise| strings(&premise["facts"])).collect();
    assert_eq!(facts, [["reads(2,1)"], ["inspected(1)"], ["inspected(2)"]]);
}

#[test]
fn a_conflict_prefers_the_latest_edit() {
    let mut conversation = Conversation::with(&[], LEAKS);
    for (edit, other) in
        [("inspected(3).", "reads(2,1)"), ("reads(12,3).", "reads(12,3)"), (":edit r13 reads(4,4).", "reads(4,4)")]
    {
        conversation.ask(edit);
        let conflict = conversation.ask(":conflict");
        let facts: Vec<&str> = list(&conflict["facts"]).iter().map(|fact| fact["fact"].as_str().unwrap()).collect();
        assert!(edit.contains(facts[0]) && facts.contains(&other), "{conflict}");
    }
}
