//! The programs to time, and how to check their world views.

use std::collections::BTreeSet;
use std::path::Path;

use fastrand::Rng;

/// Tells whether the known atoms of a world view are right.
type Check = fn(&BTreeSet<&str>) -> bool;

pub struct Instance {
    pub name: String,
    /// Files and constants.
    pub arguments: Vec<String>,
    /// `None` if there is no world view under `g94`.
    pub check: Option<Check>,
    /// Whether it counts towards the mean of the peer's time over ours.
    pub headline: bool,
}

pub fn write(scratch: &Path, name: &str, text: &str) -> String {
    let path = scratch.join(name);
    std::fs::write(&path, text).expect("the scratch folder is writable");
    path.display().to_string()
}

/// Exactly the students that are known to be neither eligible nor ineligible are interviewed.
fn interviews(known: &BTreeSet<&str>) -> bool {
    let students: Vec<&str> = known.iter().filter_map(|atom| atom.strip_prefix("student")).collect();
    let cases = |student: &&str| {
        ["interview", "eligible", "-eligible"]
            .iter()
            .filter(|name| known.contains(&*format!("{name}{student}")))
            .count()
    };
    !students.is_empty() && students.iter().all(|student| cases(student) == 1)
}

fn reaches_goal(known: &BTreeSet<&str>) -> bool {
    known.contains("goal")
}

/// The public families, in a folder laid out as the eclingo benchmarks are named.
pub fn public(folder: &Path) -> Vec<Instance> {
    let instance = |name: String, files: &[&str], check, headline| Instance {
        name,
        arguments: files.iter().map(|file| folder.join(file).display().to_string()).collect(),
        check,
        headline,
    };
    let mut all = Vec::new();
    for size in [1006, 9968] {
        all.push(instance(
            format!("eligible {size}"),
            &["eligible/eligible.lp", &format!("eligible/students-{size}.lp")],
            Some(interviews as Check),
            size == 1006,
        ));
    }
    for length in [10, 12, 13] {
        let acts: Check = |known| known.iter().filter(|atom| atom.starts_with("occurs(")).count() >= 10;
        let mut yale = instance(
            format!("yale {length}"),
            &["yale/yale.lp", &format!("yale/yale{length}.lp")],
            (length != 13).then_some(acts),
            length == 10,
        );
        yale.arguments.extend(["-c".to_owned(), format!("length={length}")]);
        all.push(yale);
    }
    for (family, size) in [("bt", 20), ("bt", 100), ("btc", 20), ("btc", 50), ("bmtc", 20), ("bmtc", 100)] {
        let data = format!("bomb/bomb_{size:04}{}.lp", if family == "bmtc" { "_02" } else { "" });
        all.push(instance(
            format!("{family} {size}"),
            &["bomb/bt_base.lp", &format!("bomb/{family}.lp"), &data],
            Some(reaches_goal),
            size == 20,
        ));
    }
    for size in [21, 51, 101] {
        let reverses: Check =
            |known| known.iter().filter(|atom| atom.starts_with("chosen(")).count() == 1 && known.len() > 21;
        all.push(instance(
            format!("reversibility {size}"),
            &["reversibility/encoding.lp", &format!("reversibility/instance_{size:03}.lp")],
            Some(reverses),
            size == 21,
        ));
    }
    all
}

pub fn students(count: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let records = [
        "highGPA(#).",
        "fairGPA(#). minority(#).",
        "fairGPA(#).",
        "lowGPA(#).",
        "fairGPA(#) | highGPA(#).",
        "fairGPA(#) | lowGPA(#). minority(#).",
    ];
    let student =
        |number| format!("student(#). {}\n", records[rng.usize(..records.len())]).replace('#', &format!("s{number}"));
    let rules = "eligible(S) :- student(S), highGPA(S).\neligible(S) :- student(S), fairGPA(S), minority(S).\n-eligible(S) :- student(S), lowGPA(S).
        interview(S) :- student(S), not &k{eligible(S)}, not &k{-eligible(S)}.\n";
    rules.to_owned() + &(1..=count).map(student).collect::<String>()
}

/// One lamp of many is on, nobody knows which, and one can be switched off at each step.
fn lamps(count: usize) -> String {
    format!(
        "lamp(1..{count}). step(1..{count}).
         1 {{ on(L,0) : lamp(L) }} 1.
         off(L,T) :- lamp(L), step(T), not &k{{not off(L,T)}}.
         :- step(T), 2 {{ off(L,T) : lamp(L) }}.
         on(L,T) :- on(L,T-1), step(T), not off(L,T).
         lit :- on(L,{count}).  goal :- not lit.  :- not &k{{goal}}.\n"
    )
}

pub fn generated(scratch: &Path) -> Vec<Instance> {
    let instance = |name: String, text: String, check: Check| Instance {
        arguments: vec![write(scratch, &format!("{name}.lp"), &text)],
        name,
        check: Some(check),
        headline: true,
    };
    let students = [1_000, 10_000].map(|count| instance(format!("students {count}"), students(count), interviews));
    students
        .into_iter()
        .chain([20, 60].map(|count| instance(format!("lamps {count}"), lamps(count), reaches_goal)))
        .collect()
}

/// Many small graphs, in each of which one of two edges is there, and reachability in each.
pub fn graphs(count: usize) -> String {
    let mut rng = Rng::with_seed(2);
    let mut text = "path(G,X,Y) :- edge(G,X,Y).\npath(G,X,Z) :- path(G,X,Y), edge(G,Y,Z).\ndoubtful(G) :- graph(G), not path(G,1,5).\n".to_owned();
    for graph in 1..=count {
        text += &format!("graph({graph}). edge({graph},1,2) | edge({graph},1,3).");
        text.extend((0..5).map(|_| format!(" edge({graph},{},{}).", rng.usize(2..=5), rng.usize(2..=5))));
        text.push('\n');
    }
    text
}

/// The reduction of a random ∃Y∀Z Θ to a program that has a world view exactly if that is true,
/// and whether it is. Each of the `terms` of Θ has two literals on Y and three on Z.
pub fn quantified(seed: u64, variables: usize, terms: usize) -> (String, bool) {
    let mut rng = Rng::with_seed(seed);
    let mut text = format!(
        "y(1..{variables}). z(1..{variables}).
         yt(V) :- y(V), &k{{yt(V)}}.  yf(V) :- y(V), &k{{yf(V)}}.  :- yt(V), yf(V).  :- y(V), not yt(V), not yf(V).
         zt(V) :- z(V), not zf(V).  zf(V) :- z(V), not zt(V).  :- not &k{{w}}.\n"
    );
    // Each half of a term is the variables that it has, and their values, as bits.
    let mut halves = Vec::new();
    for _ in 0..terms {
        let [y, z] = [2, 3].map(|size| {
            (
                rng.choose_multiple(0..variables, size).iter().fold(0, |mask, variable| mask | 1 << variable),
                rng.usize(..),
            )
        });
        let literals = |name: char, (mask, values): (usize, usize)| {
            (0..variables)
                .filter(move |at| mask >> at & 1 == 1)
                .map(move |at| format!("{name}{}({})", if values >> at & 1 == 1 { 't' } else { 'f' }, at + 1))
        };
        text += &format!("w :- {}.\n", literals('y', y).chain(literals('z', z)).collect::<Vec<_>>().join(", "));
        halves.push((y, z));
    }
    let meets = |bits: usize, (mask, values): (usize, usize)| (bits ^ values) & mask == 0;
    let suffices = |y| {
        let left: Vec<_> = halves.iter().filter(|term| meets(y, term.0)).map(|term| term.1).collect();
        (0..1 << variables).all(|z| left.iter().any(|&half| meets(z, half)))
    };
    (text, (0..1 << variables).any(suffices))
}
