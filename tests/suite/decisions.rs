//! `#decide`: world views, queries, edits and explanations against the reference, and what a person reads.

use fastrand::Rng;
use worldviews::KnowledgeBase;

use crate::checker::{Checker, whole_text};
use crate::generate::{Generator, Kind, pick};
use crate::reference::{Choosing, Decide, Decided, Formula, Ground, Program, SEMANTICS, listed};
use crate::support::{Conversation, answer_sets, counting_seeds, folder_with, for_seeds, list, strings, transcript};
use crate::techniques::selections;
use crate::whole::opened;

struct Case {
    program: Program,
    choosing: Vec<Choosing>,
    decide: Decide,
    /// The rules alone, for their semantics and their atoms.
    ground: Ground,
}

fn with_decided<'a>(rng: &'a mut Rng, kind: Kind, semantics: &'static str) -> Generator<'a> {
    let mut generator = Generator::new(rng, kind, semantics);
    generator.atoms.extend(["d", "e"].map(String::from));
    generator
}

impl Case {
    fn new(rng: &mut Rng) -> Self {
        let semantics = pick(rng, &[&SEMANTICS[..], &["se16"]].concat());
        let base =
            if matches!(semantics, "esd" | "founded") { "stable" } else { pick(rng, &["flp", "stable", "supported"]) };
        let least = pick(rng, &[0, 0, 1]);
        let decide = Decide { atoms: vec!["d".into(), "e".into()], least, most: rng.u32(1..3) };
        loop {
            let (kind, rules) = (pick(rng, &[Kind::Literals, Kind::Literals, Kind::Formulas]), rng.usize(1..5));
            let mut program = Generator::new(rng, kind, semantics).program(rules);
            for rule in &mut program.0 {
                let mut generator = Generator::new(rng, Kind::Literals, semantics);
                generator.atoms = decide.atoms.clone();
                rule.body.extend((generator.rng.u8(..3) > 0).then(|| generator.literal()));
            }
            let choosing =
                (0..rng.usize(..3)).map(|_| with_decided(rng, Kind::Formulas, semantics).choosing()).collect();
            let ground = Ground::new(&program, semantics, base);
            if ground.members.len() <= 6 {
                return Self { program, choosing, decide, ground };
            }
        }
    }

    fn text(&self) -> String {
        let rest = self.choosing.iter().map(ToString::to_string).chain([self.decide.to_string()]);
        format!("{}{}\n", self.program, rest.collect::<Vec<_>>().join("\n"))
    }

    fn views(&self) -> Vec<Decided> {
        self.decide.world_views(&self.program, &self.choosing, &self.ground)
    }

    fn context(&self) -> String {
        format!("{} {}\n{}", self.ground.semantics, self.ground.base, self.text())
    }
}

#[test]
fn world_views_queries_and_counts_match_the_reference() {
    for_seeds(900, |rng| {
        let case = Case::new(rng);
        let views = case.views();
        let without = selections(rng);
        let options =
            ["--semantics", case.ground.semantics, "--base", case.ground.base, "--without", &pick(rng, &without)];
        let mut conversation = Conversation::with(&options[..if rng.bool() { 4 } else { 6 }], &case.text());
        let context = format!("{options:?}\n{}", case.text());
        let query = with_decided(rng, Kind::Formulas, "g94").formula(2, 2);
        let holding = views.iter().filter(|each| each.ground.holds(&query.primitive(&[]), &each.view)).count();
        let answer = conversation.ask(&format!("?- {query}"));
        assert_eq!(
            [&answer["some"], &answer["all"]],
            [holding > 0, holding > 0 && holding == views.len()],
            "{context}{query}"
        );
        let count = conversation.ask(&format!(":count {query}"));
        assert_eq!(
            [&count["holding"], &count["total"]],
            [&holding.to_string(), &views.len().to_string()],
            "{context}{query}"
        );
        assert_eq!(conversation.views(), listed(&views), "{context}");
        for shown in list(&conversation.ask(":views all")["world_views"]) {
            let decided: Vec<String> =
                answer_sets(shown)[0].iter().filter(|atom| case.decide.atoms.contains(atom)).cloned().collect();
            assert_eq!(strings(&shown["decision"]), decided, "{context}");
            assert!(strings(&shown["guess"]).iter().all(|member| member.contains(' ')), "{context}");
        }
    });
}

#[test]
fn edits_match_the_reference() {
    for_seeds(150, |rng| {
        let mut case = Case::new(rng);
        let mut conversation = Conversation::like(&case.ground, &case.text());
        let number = case.program.0.len() + case.choosing.len() + 1;
        for _ in 0..3 {
            if rng.bool() {
                (case.decide.least, case.decide.most) = (rng.u32(..2), rng.u32(1..3));
                case.decide.atoms =
                    pick(rng, &[&["d"][..], &["e"], &["d", "e"]]).iter().map(ToString::to_string).collect();
                conversation.ask(&format!(":edit r{number} {}", case.decide));
            } else {
                let mut rule = Generator::new(rng, Kind::Literals, case.ground.semantics).rule();
                rule.body = vec![Formula::Atom(pick(rng, &["d", "e"]).into())];
                conversation.ask(&rule.to_string());
                case.program.0.push(rule);
            }
            assert_eq!(conversation.views(), listed(&case.views()), "{}", case.context());
        }
    });
}

#[test]
fn arguments_are_whole_and_end_in_the_decision() {
    counting_seeds(400, 300, |rng| {
        let case = Case { choosing: Vec::new(), ..Case::new(rng) };
        let views = case.views();
        let mut conversation = Conversation::like(&case.ground, &case.text());
        let mut decided = 0;
        for shown in list(&conversation.ask(":views 2")["world_views"]) {
            conversation.ask(&format!(":view {}", shown["number"]));
            assert_eq!(conversation.ask(":step")["decision"], shown["decision"]);
            let verification = conversation.ask(":verify");
            assert!(verification["confirmed"] == true || verification["obstacle"].is_object(), "{}", case.context());
            for atom in &case.ground.atoms {
                let command = format!(":{} {atom}", pick(rng, &["why", "whynot"]));
                let (explanation, text) = opened(&mut conversation, &command);
                let alike = views.iter().filter(|each| each.ground.listed(&each.view) == answer_sets(shown));
                let check = |each: &Decided| {
                    Checker { program: &case.program, ground: &each.ground }.explanation(&explanation, &each.view)
                };
                let checked = alike.map(check).reduce(Result::or).expect("the reference has this world view");
                let is_whole = if case.ground.base == "supported" { Ok(()) } else { whole_text(&explanation, &text) };
                if let Err(flaw) = checked.and(is_whole) {
                    panic!("{}{command}\n{text}{flaw}", case.context());
                }
                decided += list(&explanation["steps"]).iter().filter(|step| step["reason"] == "decided").count();
            }
        }
        if views.is_empty() {
            assert_eq!(conversation.ask(":conflict")["consistent"], false);
            assert!(conversation.ask(":step")["failure"].is_object(), "{}", case.context());
        }
        decided
    });
}

const NETWORK: &str = "link(gate,web). maybe(web,db; gate,mail; mail,db). price(web,3; mail,1; db,9).
    open(A,B) :- link(A,B).  { open(A,B) } :- maybe(A,B).
    #decide { patch(H) } :- price(H,_).
    reach(gate).  reach(B) :- reach(A), open(A,B), !patch(B).
    #require !M reach(db).  :~ patch(H), price(H,C). [C,H]  #show patch/1.";

#[test]
fn a_decision_as_a_person_reads_it() {
    let mut knowledge = KnowledgeBase::new();
    knowledge.add(NETWORK).unwrap();
    let inputs = [
        ":views",
        "?- patch(H)",
        ":why !reach(db)",
        ":why patch(web)",
        ":whynot patch(db)",
        ":step",
        ":step {patch(mail)}",
        ":guess {patch(db)}",
        ":compare",
        ":verify",
        ":- patch(web).  :- patch(db).",
        ":conflict",
    ];
    insta::assert_snapshot!(transcript(&mut knowledge, inputs));
    knowledge.execute(":undo");
    assert_eq!(knowledge.world_view(1).unwrap().unwrap().decision, ["patch(mail)", "patch(web)"]);
}

#[test]
fn what_is_no_decision_is_refused_and_the_traps_have_notes() {
    let inputs: [&[&str]; 8] = [
        &["#decide a | b."],
        &["{ wet }.", "#decide { stay } :- wet.", ":list"],
        &["#decide { go } :- K dry."],
        &["#decide { go(1..2) }.", "go(2).", "go(X) :- X = 1, !go(2).", "go(3).", ":base classical"],
        &["#decide { shut }. { open }. breach :- open, !shut.", ":- breach.", ":undo", "safe :- !breach.  :- !safe."],
        &["#decide { a; b }. :- a, b. { x; y }. :- x, y. ok :- K x.  :- a, ok."],
        &["host(1..2). patch(H) :- host(H), M patch(H).", ":~ M patch(H). [1,H]"],
        &["#semantics g94. host(1..2). patch(H) :- host(H), M patch(H).  :~ M patch(H). [1,H]"],
    ];
    let shown: String = inputs.iter().map(|inputs| transcript(&mut KnowledgeBase::new(), *inputs)).collect();
    insta::assert_snapshot!(shown);
}

#[test]
fn it_is_saved_and_only_clingo_s_format_refuses_it() {
    let folder = folder_with(&[]);
    let mut conversation = Conversation::with(&[], NETWORK);
    let views = conversation.views();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let refusal = conversation.try_ask(&format!(":export {}", path("x.lp")));
    assert!(refusal["message"].as_str().unwrap().contains("r6 is a `#decide`"), "{refusal}");
    for (command, name) in [(":export", "x.wv"), (":save", "x.ron")] {
        conversation.ask(&format!("{command} {}", path(name)));
        let mut other = Conversation::new(&[]);
        other.ask(&format!(":load {}", path(name)));
        assert_eq!(other.views(), views);
    }
}

#[test]
fn the_least_length_of_a_plan() {
    let program = "#const n = 1. step(1..n). 1 { at(1..3,0) } 1. #decide 1 { go(D,T) : D = (-1; 1) } 1 :- step(T).
        at(X+D,T) :- at(X,T-1), go(D,T), X+D = 1..3.  at(X,T) :- at(X,T-1), go(D,T), X+D = (0; 4).  #require K at(2,n).";
    let mut conversation = Conversation::with(&[], program);
    conversation.ask(":least n=1..9");
    assert_eq!(conversation.ask("?- step(3), !step(4)")["all"], true);
    assert_eq!(conversation.ask(":count")["total"], "2");
}
