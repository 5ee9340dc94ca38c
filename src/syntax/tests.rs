//! Binding, and round trips through the printer.

use fastrand::Rng;

use super::print::Printer;
use super::scan::Scanner;
use super::source::Source;
use super::statement::parse;
use super::tree::Statement;
use crate::common::settings::Notation::{self, Asp, Paper};

fn read(text: &str, notation: Notation) -> Option<Statement> {
    let source = Source::typed(text);
    parse(&source, &Scanner::new(&source.text).next()?, notation).ok()
}

#[test]
fn binding() {
    let same = [
        (Paper, "p :- !a & b | c -> d -> e <-> f, g.", "p :- ((((!a) & b) | c) -> (d -> e)) <-> f, g."),
        (Paper, "p ← ¬a ∧ ∼b ∨ ∀X q(X) ⊃ ⊥.", "p :- ((!a & -b) | forall X (q(X))) -> #false."),
        (Paper, "p <- K -q, M (a, b), not K c.", "p :- K (-q), M (a & b), not (K c)."),
        (Paper, "p :- K - 1 < M, -X < 2, (X+1)*2 = A, X<-1.", "p :- (K-1) < M, (-X) < 2, ((X+1)*2) = A, X < -1."),
        (Paper, "a ; b or c.", "a | b | c."),
        (Asp, "a, b v c ; d ← e ; f & g.", "a | b | c | d :- e, f, g."),
        (Asp, "p :- not K q, M ¬r, &k{~ s}, X <- 1.", "p :- not &k{q}, &m{-r}, &k{not s}, X < -1."),
        (Asp, "p(1+2*3**4**5..6?7^8&9).", "p((1+(2*(3**(4**5))))..((6?7)^(8&9)))."),
        (Asp, "1 {a} 2 :- X & 1 = 0.", "1 <= {a} <= 2 :- (X&1) = 0."),
        (Asp, "-edge(1, a).", "- edge( 1 ,a ) ."),
    ];
    for (notation, terse, explicit) in same {
        assert!(read(terse, notation).is_some(), "{terse}");
        assert_eq!(read(terse, notation), read(explicit, notation), "{terse}");
    }
}

/// Expands a random statement. In a template, `$x` stands for one of the expansions of `x`.
fn random(rng: &mut Rng, template: &str, notation: Notation, depth: usize) -> String {
    let Some((before, rest)) = template.split_once('$') else { return template.to_owned() };
    let options: &[&str] = match (&rest[..1], notation) {
        ("t", _) => &[
            "X",
            "1",
            "K",
            "a",
            "-2",
            "\"s\\\"\\n\"",
            "_",
            "#sup",
            "f($t,$t)",
            "($t,)",
            "()",
            "($t;$t)",
            "g($t;$t,$t)",
            "-$t",
            "~$t",
            "|$t|",
            "($t$o$t)",
            "$t+$t*$t",
        ],
        ("o", _) => &["+", "-", "*", "/", "\\", "**", "&", "?", "^", ".."],
        ("a", _) => &["p", "-q", "r($t)", "-s($t,$t)", "u($t;$t)"],
        ("l", Asp) => &[
            "$a",
            "$a",
            "not $a",
            "not not $a",
            "$t < $t <= $t",
            "not $t != $t",
            "&k{not $a}",
            "not M $a",
            "C $a",
            "not A not $a",
        ],
        ("l", Paper) => &[
            "$a",
            "$a",
            "!$l",
            "not $l",
            "K $l",
            "M $l",
            "-$l",
            "$t = $t",
            "($f)",
            "($f)",
            "forall X,Y ($f)",
            "exists X $l",
            "#true",
        ],
        ("f", _) => &["$l", "$l & $f", "$l | $f", "$l -> $f", "$l <-> $f"],
        ("b", _) => {
            &["$l", "$l, $b", "$t < #sum{ $t,$t : $l, $l; : $l } != $t, $l", "{ $a : $l; $a } $t", "$l, $a : $l, $l"]
        }
        ("h", _) => &["$a", "", "$a | $l", "$t { $a : $l } = $t", "#count{ $t : $a : $l }", "$a : $l; $a"],
        _ => &[
            "$h :- $b.",
            "$h :- $b.",
            "$h :- $b.",
            "#show $t : $b.",
            "#const c = $t.",
            "#show -p/2.",
            "#include \"a b\".",
        ],
    };
    let chosen = options[rng.usize(..if depth > 5 { 2 } else { options.len() })];
    format!("{before}{}{}", random(rng, chosen, notation, depth + 1), random(rng, &rest[1..], notation, depth))
}

#[test]
fn printing_and_parsing_round_trip() {
    let mut rng = Rng::with_seed(0);
    let mut parsed = 0;
    for notation in [Paper, Asp].repeat(1500) {
        let text = random(&mut rng, "$s", notation, 0);
        let Some(tree) = read(&text, notation) else { continue };
        parsed += 1;
        // `paper` can say all that `asp` can.
        for target in [notation, Paper] {
            let printed = Printer::statement(&tree, target).unwrap();
            assert_eq!(read(&printed, target).as_ref(), Some(&tree), "\n{text}\n{printed}");
        }
    }
    assert!(parsed > 2700, "only {parsed} statements were read");
}
