//! What explanations say to a person, on programs of the kinds that users write.

use worldviews::KnowledgeBase;

use crate::support::{folder_with, transcript};

/// Any one of the fuses may be blown. Each must be changed, with the power off, and a test turns it on again.
const FUSES: &str = "#const n = 3. fuse(1..n). time(0..2*n-1). act(off). act(change(F)) :- fuse(F).
1 { blown(F,0) : fuse(F) } 1.  live(0).
do(A,T) :- act(A), time(T), &m{ do(A,T) }.
:- time(T), #count{ A : do(A,T) } > 1.
:- do(change(F),T), not &k{ safe(T) }.
safe(T) :- time(T), not live(T).
live(T+1) :- do(change(_),T).
live(T+1) :- live(T), time(T), not do(off,T).
new(F,T+1) :- do(change(F),T).
blown(F,T+1) :- blown(F,T), time(T), not new(F,T+1).
dark :- blown(F,2*n).
goal :- not dark.
:- not &k{ goal }.
#show do/2.";

fn session(options: &[&str], program: &str) -> KnowledgeBase {
    let mut knowledge = KnowledgeBase::with_options(&[&["--threads", "1"], options].concat()).unwrap();
    knowledge.add(program).unwrap();
    knowledge
}

fn fuses(count: &str) -> KnowledgeBase {
    session(&["--semantics", "g94", "--notation", "asp", "-c", &format!("n={count}")], FUSES)
}

#[test]
fn a_plan() {
    let inputs = [
        "?- K goal",
        ":why goal",
        ":open 2",
        ":whynot do(change(1),0)",
        ":whynot do(change(1),3)",
        ":why do(off,2)",
        ":step",
    ];
    insta::assert_snapshot!(transcript(&mut fuses("3"), inputs));
}

#[test]
fn a_plan_of_ten_actions_fits_a_screen() {
    let mut knowledge = fuses("5");
    let shown = transcript(&mut knowledge, [":why goal"]);
    let plan = knowledge.world_views(Some(1)).unwrap();
    assert_eq!(plan.views[0].known.len(), 10);
    assert!(shown.lines().count() <= 60, "{shown}");
    let mut changes = plan.views[0].known.iter().filter(|action| action.contains("change"));
    assert!(changes.all(|action| shown.lines().nth(2).unwrap().contains(action.as_str())), "{shown}");
}

#[test]
fn no_plan() {
    let inputs = [":- do(A,5).", ":conflict", ":undo", ":guess {M do(off,0), M do(change(1),0)}"];
    insta::assert_snapshot!(transcript(&mut fuses("3"), inputs));
}

#[test]
fn choices_and_bounds() {
    let program = "road(a,b). road(b,c). road(b,d). at(a).
        1 { take(X,Y) : road(X,Y) } 1 :- at(X), road(X,_).
        at(Y) :- take(X,Y).";
    let inputs = [":why take(a,b)", ":- at(d).", ":why take(b,c)", ":why !take(b,d)", ":- at(c).", ":conflict"];
    insta::assert_snapshot!(transcript(&mut session(&[], program), inputs));
}

#[test]
fn why_not_goes_to_the_bottom_and_says_where_it_moves() {
    let program = "works(eva,north). stored(f7,south). near(P,F) :- works(P,S), stored(F,S). reads(P,F) :- near(P,F).
        left | right. sure :- K left.";
    insta::assert_snapshot!(transcript(&mut session(&[], program), [":whynot reads(eva,f7)", ":whynot sure"]));
}

#[test]
fn the_words_of_the_rules() {
    let mut knowledge = session(&[], "rain :- M rain. #describe wet(P,on(D)) \"{P} gets wet on {D}\".");
    let inputs = [
        ":notation asp",
        "wet(\"Ann Lee\",on(1..2)) :- &k{rain}, not coat, not K sun.",
        "?- wet(P,D)",
        ":why wet(\"Ann Lee\",on(1))",
        ":step",
        "#describe wet(P,D) \"{Q} is wet\".",
        "#describe wet(P,D+1) \"wet\".",
    ];
    insta::assert_snapshot!(transcript(&mut knowledge, inputs));
}

#[test]
fn a_comparison_names_only_what_differs() {
    let mut knowledge = session(&[], "d(1..40). a(X) | b(X) :- d(X). ask(X) :- d(X), not a(X).");
    let agreeing = transcript(&mut knowledge, [":compare"]);
    assert!(agreeing.lines().count() == 3 && agreeing.contains("stratified"), "{agreeing}");
    insta::assert_snapshot!(transcript(&mut knowledge, ["x(X) :- d(X), X < 9, K x(X). y :- M y.", ":compare"]));
}

#[test]
fn the_page_and_the_graph() {
    let folder = folder_with(&[]);
    let mut knowledge = fuses("5");
    knowledge.execute(":why goal");
    let [page, graph] = ["why.html", "why.dot"].map(|name| {
        knowledge.execute(&format!(":export {}", folder.path().join(name).display()));
        std::fs::read_to_string(folder.path().join(name)).unwrap()
    });
    assert!(page.contains("Semantics g94, base stable") && page.contains("&amp;m{do(off,0)}"), "{page}");
    assert!(page.contains("<details>") && page.contains("<details open>"));
    assert!(graph.matches(" -> ").count() < 40 && graph.contains("bold,filled") && graph.contains("dashed"), "{graph}");
}
