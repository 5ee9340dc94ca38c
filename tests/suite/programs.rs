//! Random programs as text, in `asp` notation, with the constructs that the reference lacks.

use fastrand::Rng;

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

/// Replaces each `‹name›` in a template by a random expansion of it.
fn expand(rng: &mut Rng, template: &str) -> String {
    let Some((before, rest)) = template.split_once('‹') else { return template.to_owned() };
    let (name, after) = rest.split_once('›').expect("a name is closed");
    let options: &[&str] = match name {
        "p" => &["p", "q", "r"],
        "n" => &["0", "1", "2", "3", "1", "2", "-1"],
        "c" => &["‹n›", "‹n›", "‹n›", "‹n›", "a", "f(1)", "\"s\"", "(1,2)", "-a", "1..2", "(1;3)", "2..1"],
        // Bounds and tuples, which may be undefined.
        "b" => &["‹n›", "‹n›", "‹n›", "‹n›", "X", "k", "v", "|X|", "n-1", "2/X", "X&k"],
        "t" => {
            &["X", "X", "X", "X", "‹c›", "X+1", "X-1", "(X;‹n›)", "X..2", "|X-2|", "X\\2", "X/2", "X&1", "X**2", "-X"]
        }
        "h" => &["X", "X", "X", "‹c›", "(X+1)\\3", "(X;‹n›)", "X..2"],
        "not" => &["", "", "", "not ", "not ", "not not "],
        "op" => &["=", "!=", "<", "<=", ">", ">="],
        "f" => &["#count", "#sum", "#sum", "#sum+", "#min", "#max"],
        // In a head, clingo's `#sum+` counts negative weights.
        "head function" => &["#count", "#sum", "#min", "#max"],
        "condition" => &[
            "‹p›(Y)",
            "‹p›(Y), ‹not›‹p›(Y)",
            "d(Y), ‹not›‹p›(Y)",
            "e(X,Y), ‹not›‹p›(Y)",
            "‹p›(Y), Y ‹op› X",
            "Y = 1..2, ‹not›‹p›(Y)",
            "0 < 2*Y < 5",
        ],
        "element" => &[
            "Y : ‹condition›",
            "Y,X : ‹condition›",
            "-Y : ‹condition›",
            "1,Y : ‹condition›",
            "‹n› : ‹not›s",
            "‹element›; ‹element›",
        ],
        "set" => &["‹p›(Y) : ‹condition›", "‹p›(‹h›)", "‹p›(‹h›); s", "‹p›(Y) : d(Y); t : s", "#true; s; 1 < 2"],
        "literal" => &[
            "‹not›‹p›(‹t›)",
            "‹not›‹p›(X)",
            "‹not›‹p›(X)",
            "‹not›s",
            "‹not›t",
            "‹not›-p(X)",
            "X ‹op› ‹t›",
            "not X ‹op› ‹c›",
            "‹n› < X <= ‹n›",
            "‹not›e(X,_)",
            "‹not›‹p›(_)",
            "‹not›‹f›{ ‹element› } ‹op› ‹n›",
            "‹n› ‹op› ‹f›{ ‹element› } ‹op› X",
            "‹not›‹b› { ‹set› } ‹b›",
            "X & k ‹op› ‹n›",
            "‹n› ‹op› k & X",
            "not ‹n› < X < 2/X",
            "e(Y,W) ‹gap›: d(Y)",
            "{ not ‹p›(Y) : d(Y) } ‹op› ‹n›",
            "‹not›‹p›(Y) : ‹condition›",
            "‹p›(Y;Y+1) : d(Y)",
            "‹p›(1..Y) : d(Y)",
            "Y ‹op› X : ‹p›(Y)",
            "#false : d(Y), X < Y",
            "Y ‹op› X : d(Y), e(Y,_)",
        ],
        "modal" => {
            &["&k{‹p›(X)}", "not &k{‹p›(X)}", "not &k{‹p›(‹n›)}", "&m{‹p›(X)}", "not &m{s}", "not &k{s}", "&k{not t}"]
        }
        "binder" => &[
            "d(X)",
            "d(X)",
            "‹p›(X)",
            "e(X,_)",
            "e(_,X)",
            "e(X,_), e(_,X)",
            "‹p›(_), e(X,_)",
            "X = 0..2",
            "d(X+1)",
            "d(2*X)",
            "e(X,Z), ‹p›(Z)",
            "0 <= X, X < 3",
            "(X,1) = (‹n›,1)",
            "d(4/2*X)",
            "0 <= X < Z <= 3",
            "0 < 2*X < 7",
            "X+Z = 2, X >= 0, Z >= 0",
            "not not X = (1;2)",
            "X = #max{ Y : d(Y), Y = 1..3 } = Z, X > 0",
        ],
        "head" => &[
            "‹p›(‹h›)",
            "‹p›(X)",
            "‹p›(X)",
            "s",
            "t",
            "-p(X)",
            "",
            "‹p›(X) | ‹p›(‹h›)",
            "s ; t",
            "{ ‹set› }",
            "{ ‹p›(X) }",
            "‹b› { ‹set› } ‹b›",
            "{ ‹set› } = 1",
            "u(Y) : ‹condition›",
            "s ; ‹p›(Y) : d(Y)",
            "‹p›(Y) : d(Y) | t",
            "‹p›(X) | X ‹op› ‹n›",
            "#count{ ‹b› : s; Y : ‹p›(Y) : d(Y) }",
            "‹p›(X) | not s",
            "‹head function›{ Y : ‹p›(Y) : d(Y) } ‹op› ‹n›",
            "#sum+{ |Y| : ‹p›(Y) : d(Y) } ‹op› ‹n›",
        ],
        "rule" => &[
            "‹head› :- ‹binder›.",
            "‹head› :- ‹binder›; ‹literal›.",
            "‹head› :- ‹binder›; ‹literal›.",
            "‹head› :- ‹binder›; ‹literal›; ‹literal›.",
            "v(X,N) :- d(X), N = ‹f›{ ‹element› }.",
            "‹p›(N) :- d(X), N = #count{ Y : e(X,Y) }, N < 3.",
            "‹fact›",
            "{ ‹p›(‹c›) }.",
            "s :- not t.",
            "t :- not s.",
        ],
        "gap" => &["", " ", "\n", "% .\n", "%* % *%\n *%", "%* %* . *% *%", "%*\n%%*** . ***\n*%", "#! .\n"],
        // What ends a recursion through an aggregate or a condition.
        "guard" => &[
            "1 { ok(I) }",
            "ok(I) : d(D)",
            "ok(J) : J = 0..I",
            "#sum{ D : ok(I), D = 1..2 } > 1",
            "#max{ J : ok(J) } >= I",
            "#count{ J : ok(J) } = I+1",
        ],
        "recursion" => &[
            "n(0). n(I+1) :- n(I), ‹guard›. ok(I) :- n(I), I < 2, ‹not›s.",
            "n(0). n(I+1) : not d(I) :- n(I), I < 9.",
            "n(0). n(I+1) :- n(I), not end(I). end(2). end(I) :- n(I), t.",
        ],
        "directive" => &[
            "#external x(X) : ‹binder›, ‹not›d(X+1). [‹value›] ‹p›(X) :- x(X).",
            "#external y. ‹gap›[‹value›] s :- y. y :- e(1,1).",
            "#program other(i). s. p(i). #program base.",
            "#heuristic ‹p›(X) : d(X). [X@1,true]",
            "#project p/1.",
            "#const n = 2. [default]",
            "w(;‹n›; ). w('a,_'b).",
        ],
        "value" => &["true", "false", "free"],
        "fact" => &["d(‹c›).", "d(‹n›).", "e(‹n›,‹n›).", "e(‹n›,‹c›).", "‹p›(‹n›).", "‹p›(‹n›) | ‹p›(‹n›).", "s."],
        "epistemic" => &[
            "‹rule›",
            "‹fact›",
            "‹fact›",
            "‹head› :- ‹binder›; ‹modal›.",
            "‹p›(X) :- d(X), ‹modal›.",
            "‹p›(Y) :- ‹p›(X), e(X,Y).",
            "e(X,Z) :- e(X,Y), e(Y,Z).",
            "‹p›(X) :- d(X), 1 { ‹p›(Y) : e(X,Y) }.",
            "‹p›(X) :- d(X), ‹p›(Y) : e(X,Y).",
            "#external ‹p›(X) : d(X). [‹value›]",
        ],
        "summing" => &[
            "‹p›(X) | ‹p›(X+1) :- d(X), d(X+1).",
            "‹p›(X) | ‹p›(X) :- d(X), ‹not›‹p›(X).",
            "{ ‹p›(X) } :- d(X), ‹p›(X).",
            "‹p›(X) :- d(X), ‹head function›{ Y : d(Y), ‹p›(Y) } ‹op› X.",
            "v(S) :- S = ‹f›{ 2*Y : d(Y), ‹p›(Y); ‹n›,Y : d(Y), ‹p›(Y) }.",
            ":~ d(X), ‹p›(X). [X@‹n›,X]",
        ],
        "g" => &["a", "b", "c", "f", "-a"],
        "some" => &["X\\2 = 0", "X\\3 = 1", "X < 15", "X\\5 > 1"],
        "subjective" => {
            &["&k{‹g›(X)}", "not &k{‹g›(X)}", "&m{‹g›(X)}", "not &m{‹g›(X)}", "&k{not ‹g›(X)}", "&m{not ‹g›(X)}"]
        }
        "large" => &[
            "‹g›(X) | ‹g›(X) :- o(X), ‹some›.",
            "{ ‹g›(X) } :- o(X), ‹some›, ‹not›‹g›(X).",
            "‹g›(Y) :- ‹g›(X), link(X,Y).",
            "‹g›(X) :- o(X), ‹some›, ‹subjective›.",
            "‹g›(X) :- o(X), ‹not›‹g›(X), ‹subjective›.",
            "h(Y) :- link(X,Y), ‹subjective›, ‹subjective›.",
            "‹g›(X) :- o(X), 1 { ‹g›(Y) : link(X,Y) }.",
            "m(N) :- N = #count{ X : X = 1..5, ‹subjective› }.",
            ":- ‹g›(X), ‹g›(Y), link(X,Y), X < 9.",
        ],
        other => panic!("no expansion for {other}"),
    };
    let chosen = pick(rng, options);
    format!("{before}{}{}", expand(rng, chosen), expand(rng, after))
}

/// A plain clingo program.
pub fn plain_program(rng: &mut Rng) -> String {
    let rules = rng.usize(1..5);
    let extra = pick(rng, &["", "", "‹recursion›", "‹directive›"]);
    let constants = pick(rng, &["#const k = 1.", "#const k = 3. #const k = 1. [override] #const v = 2."]);
    expand(rng, &format!("{constants} d(1..2). e(1,2).\n‹fact› ‹gap›‹fact›\n{}{extra}", "‹rule›\n".repeat(rules)))
}

/// Disjunctions, choices and aggregates on a few objects, which often form loops.
pub fn summing_program(rng: &mut Rng) -> String {
    let rules = rng.usize(2..5);
    expand(rng, &format!("d(1..2).\n{}", "‹summing›\n".repeat(rules)))
}

/// One rule or fact, perhaps with a modal literal.
pub fn epistemic_rule(rng: &mut Rng) -> String {
    expand(rng, "‹epistemic›")
}

/// A rule over the objects `1..90` of [`LARGE_FACTS`], so that a few of them give hundreds of atoms.
pub fn large_rule(rng: &mut Rng) -> String {
    expand(rng, "‹large›")
}

pub const LARGE_FACTS: &str = "o(1..90). link(X,(X*7+3)\\90+1) :- o(X). link(X,X+1) :- o(X), o(X+1), X\\3 = 0.";

/// A conformant planning problem: actions are guessed, and the goal must follow from every start.
pub fn planning_program(rng: &mut Rng) -> String {
    let mut text = String::from(
        "step(0..2). action(a;b;c). fluent(f;g;h).
         occurs(A,S) :- action(A), step(S), &m{occurs(A,S)}.
         :- occurs(A,S), occurs(B,S), A < B.
         holds(F,S+1) :- step(S), holds(F,S), not -holds(F,S+1).
         -holds(F,S+1) :- step(S), -holds(F,S), not holds(F,S+1).
         -holds(F,0) :- fluent(F), not holds(F,0).
         :- not &k{goal}.\n",
    );
    let starts = [
        "{holds(F,0)} :- fluent(F), F != h.",
        "holds(f,0) | holds(g,0).",
        "holds(f,0) :- not holds(g,0). holds(g,0) :- not holds(f,0).",
        "1 {holds(F,0) : fluent(F)} 1.",
    ];
    text += pick(rng, &starts);
    let literal =
        |rng: &mut Rng, time: &str| format!("{}holds({},{time})", pick(rng, &["", "-"]), pick(rng, &["f", "g", "h"]));
    for _ in 0..rng.usize(3..7) {
        let condition = if rng.bool() { format!(", {}", literal(rng, "S")) } else { String::new() };
        text += &format!("\n{} :- occurs({},S){condition}.", literal(rng, "S+1"), pick(rng, &["a", "b", "c"]));
    }
    text + &format!("\ngoal :- {}, {}.\n", literal(rng, "3"), literal(rng, "3"))
}

/// Truszczyński's reduction of ∃Y∀Z Θ, for a random Θ in disjunctive normal form, and whether that is true.
pub fn quantified_formula(rng: &mut Rng, variables: usize, terms: usize) -> (String, bool) {
    let terms: Vec<Vec<(usize, bool)>> =
        (0..terms).map(|_| (0..3).map(|_| (rng.usize(..2 * variables), rng.bool())).collect()).collect();
    let mut text = format!(
        "y(0..{0}). z({variables}..{1}).
         t(V) :- y(V), &k{{t(V)}}.  f(V) :- y(V), &k{{f(V)}}.  :- t(V), f(V), y(V).  :- y(V), not t(V), not f(V).
         t(V) :- z(V), not f(V).  f(V) :- z(V), not t(V).  :- not &k{{w}}.\n",
        variables - 1,
        2 * variables - 1
    );
    for term in &terms {
        let literals: Vec<String> =
            term.iter().map(|(variable, sign)| format!("{}({variable})", if *sign { "t" } else { "f" })).collect();
        text += &format!("w :- {}.\n", literals.join(", "));
    }
    let satisfied =
        |bits: usize| terms.iter().any(|term| term.iter().all(|&(variable, sign)| (bits >> variable & 1 == 1) == sign));
    (text, (0..1 << variables).any(|y| (0..1usize << variables).all(|z| satisfied(y | z << variables))))
}

/// One world view is found at once. That `rare` holds in no other is a pigeonhole problem without symmetries.
pub const HARD_TO_RULE_OUT: &str = "rare :- K rare.  n(1..15).  in(P,H) :- n(P), n(H), H < 15, rare, M in(P,H).
    :- rare, n(P), #count{ H : in(P,H) } < 1.  :- in(P,H), in(Q,H), P < Q.  :- in(P,P).  :- in(P,H), P + 3*H = 17.
    :- in(P,H), in(P+1,H+2), P > H.  sure(1).  sure(2) :- !rare.";
