//! Random programs as text, in `asp` notation, with the constructs that the reference lacks.

use fastrand::Rng;

use crate::generate::pick;

/// Replaces each `‹name›` in a template by a random expansion of it.
fn expand(rng: &mut Rng, template: &str) -> String {
    let Some((before, rest)) = template.split_once('‹') else { return template.to_owned() };
    let (name, after) = rest.split_once('›').expect("a name is closed");
    let options: &[&str] = match name {
        "p" => &["p", "q", "r"],
        "n" => &["0", "1", "2", "3", "1", "2", "-1"],
        "c" => &["‹n›", "‹n›", "‹n›", "‹n›", "a", "f(1)", "\"s\"", "(1,2)", "-a", "1..2", "(1;3)", "2..1"],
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
        ],
        "element" => &[
            "Y : ‹condition›",
            "Y,X : ‹condition›",
            "-Y : ‹condition›",
            "1,Y : ‹condition›",
            "‹n› : ‹not›s",
            "‹element›; ‹element›",
        ],
        "set" => &["‹p›(Y) : ‹condition›", "‹p›(‹h›)", "‹p›(‹h›); s", "‹p›(Y) : d(Y); t : s"],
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
            "‹not›‹n› { ‹set› } ‹n›",
            "{ not ‹p›(Y) : d(Y) } ‹op› ‹n›",
            "‹not›‹p›(Y) : ‹condition›",
            "‹p›(Y;Y+1) : d(Y)",
            "‹p›(1..Y) : d(Y)",
            "Y ‹op› X : ‹p›(Y)",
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
            "X = 0..2",
            "d(X+1)",
            "d(2*X)",
            "e(X,Z), ‹p›(Z)",
            "0 <= X, X < 3",
            "(X,1) = (‹n›,1)",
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
            "‹n› { ‹set› } 2",
            "{ ‹set› } = 1",
            "‹p›(Y) : ‹condition›",
            "s ; ‹p›(Y) : d(Y)",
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
        "fact" => &["d(‹c›).", "d(‹n›).", "e(‹n›,‹n›).", "e(‹n›,‹c›).", "‹p›(‹n›).", "‹p›(‹n›) | ‹p›(‹n›).", "s."],
        "epistemic" => &[
            "‹rule›",
            "‹fact›",
            "‹fact›",
            "‹head› :- ‹binder›; ‹modal›.",
            "‹p›(X) :- d(X), ‹modal›.",
            "‹p›(Y) :- ‹p›(X), e(X,Y).",
            "e(X,Z) :- e(X,Y), e(Y,Z).",
        ],
        other => panic!("no expansion for {other}"),
    };
    let chosen = pick(rng, options);
    format!("{before}{}{}", expand(rng, chosen), expand(rng, after))
}

/// A plain clingo program.
pub fn plain_program(rng: &mut Rng) -> String {
    let rules = rng.usize(1..5);
    expand(rng, &format!("d(1..2). e(1,2).\n‹fact› ‹fact›\n{}", "‹rule›\n".repeat(rules)))
}

/// One rule or fact, perhaps with a modal literal.
pub fn epistemic_rule(rng: &mut Rng) -> String {
    expand(rng, "‹epistemic›")
}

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
