//! Runs every command on every model, at its own size and at ten times that, and shows where the log says that
//! work was out of the limits' reach.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::models::staff_facts;
use crate::process::BINARY;
use crate::ratios::{Table, bomb};

/// The seconds that one input may take, at each of the two sizes.
const TIME_LIMITS: [&str; 2] = ["2", "4"];

/// The seconds after which a script counts as stuck.
const LONGEST_RUN: &str = "150";

/// `Q` stands for a query on the model.
const SCRIPT: &str = "?- Q\n:export table.csv\n:here Q\n:views 3\n:view 2\n:count\n:count Q\n:share\n:share Q
:why Q\n:all\n:export why.html\n:whynot Q\n:step\n:guess {}\n:compare\n:verify\n:stats\n:list\n:export rules.lp\n:save saved.ron
:- Q.\n:conflict\n:undo\n:retract r1\n:undo\n:semantics g94\n?- Q\n:reload\n:load saved.ron\n:clear\n";

/// A model at the two sizes, as files and flags.
struct Model {
    name: &'static str,
    query: &'static str,
    sizes: Vec<String>,
}

/// Ten copies of a file of facts, in each of which the integers are `step` more. The last argument of a `kept` predicate stays.
fn tenfold(table: &Table, file: &str, step: i64, kept: &[&str]) -> String {
    let text = std::fs::read_to_string(&table.arguments(file)[0]).expect("the facts are readable");
    let facts = text.lines().filter(|line| !line.starts_with('%')).flat_map(str::split_whitespace);
    let mut copies = String::new();
    for fact in facts.filter(|fact| !fact.starts_with("total(")) {
        let is_kept = kept.iter().any(|name| fact.starts_with(name));
        let (moved, rest) = fact.split_at(if is_kept { fact.rfind(',').unwrap_or(0) } else { fact.len() });
        for copy in 0..10 {
            for part in moved.as_bytes().chunk_by(|left, right| left.is_ascii_digit() == right.is_ascii_digit()) {
                let part = String::from_utf8_lossy(part);
                copies += &part.parse().map_or(part.to_string(), |number: i64| (number + copy * step).to_string());
            }
            copies += &format!("{rest}\n");
        }
    }
    table.write(&file.replace('/', "-"), &copies)
}

/// The model of the antibiotics, beside a table with each patient ten times.
fn more_patients(table: &Table) -> String {
    let model = &table.arguments("models/antibiotics.wv")[0];
    let rows = std::fs::read_to_string(model.replace("antibiotics.wv", "patients.csv")).expect("the table is readable");
    let (header, rows) = rows.split_once('\n').expect("the table has a header");
    let copies = (0..10).flat_map(|copy| rows.lines().map(move |row| format!("c{copy}{row}\n")));
    table.write("patients.csv", &format!("{header}\n{}", copies.collect::<String>()));
    table.write("antibiotics.wv", &std::fs::read_to_string(model).expect("the model is readable"))
}

fn models(table: &Table) -> Vec<Model> {
    let mut models = Vec::new();
    let mut add = |name, query, sizes: &[&str]| {
        models.push(Model { name, query, sizes: sizes.iter().map(ToString::to_string).collect() })
    };
    for (name, query, file, larger) in [
        ("dining", "knows_someone(I)", "models/dining.wv", "n=6"),
        ("muddy", "lasts(T)", "models/muddy.wv -c n=7", "n=10"),
        ("muddy.lp", "lasts(T)", "models/muddy.lp -c n=7", "n=10"),
        ("robot", "do(A,T)", "models/robot.wv", "n=25"),
        ("rooks", "put(X,Y)", "models/rooks.lp", "n=22"),
        ("rota", "work(P,D,S)", "models/rota.wv", "days=140"),
        ("rota-by-m", "work(P,D,S)", "models/rota-by-m.wv", "days=140"),
        ("standby", "work(P,D,S)", "models/standby.wv", "days=140"),
        ("sum-product", "answer(X,Y)", "models/sum-product.wv", "n=316"),
        ("ladder", "safe(N)", "hard/ladder.lp -c rungs=1000", "rungs=10000"),
        ("ring", "occurs(A,T)", "hard/ring.lp", "n=25 -c h=74"),
        ("sorter", "occurs(A,T)", "hard/sorter.lp", "w=9 -c n=28"),
    ] {
        let without_constant = file.split(" -c").next().unwrap_or(file);
        add(name, query, &[file, &format!("{without_constant} -c {larger}")]);
    }
    for (name, query, rules, facts, step, kept) in [
        ("minesweeper", "mine(X,Y)", "minesweeper.wv", "board-30.wv", 31, &["seen("][..]),
        ("diagnosis", "ab(G)", "diagnosis.wv", "adder-40.wv", 41, &["input(", "obs("]),
        ("diagnosis-subset", "ab(G)", "diagnosis-subset.wv", "adder-40.wv", 41, &["input(", "obs("]),
        ("blood-groups", "carries(P,o)", "blood-groups.wv", "family-100.lp", 101, &[]),
        ("guards", "guarded(X)", "guards.lp", "links-200.lp", 199, &[]),
        ("neighbours", "b(X)", "neighbours.lp", "links-200.lp", 199, &[]),
        ("hedging", "down(X)", "hedging.lp", "links-60.lp", 59, &[]),
        ("exposure", "reach(H)", "exposure.wv", "network-300.lp", 299, &["price("]),
        ("patches", "patch(H)", "patches.wv", "network-150.lp", 149, &["price("]),
    ] {
        let copies = tenfold(table, &format!("models/{facts}"), step, kept);
        add(name, query, &[&format!("models/{rules} models/{facts}"), &format!("models/{rules} {copies}")]);
    }
    let policy = [5_000, 50_000].map(|rows| format!("models/policy.wv {}", staff_facts(table, rows)));
    add("policy", "may(P)", &[&policy[0], &policy[1]]);
    add("antibiotics", "refer(P)", &["models/antibiotics.wv", &more_patients(table)]);
    let asking = "p(1..n). {has(P)} :- p(P). ask(P) :- p(P), M has(P). asked(N) :- N = #count{P : K ask(P)}.";
    let asking = [200, 2_000].map(|size| format!("{} -c n={size}", table.write("asking.wv", asking)));
    add("asking", "asked(N)", &[&asking[0], &asking[1]]);
    for family in ["bt", "btc", "bmtc"] {
        add(family, "occurs(A,T)", &[&bomb(family, 50), &bomb(family, 150)]);
    }
    for (name, query, rules, small, large) in [
        ("eligible", "interview(X)", "eligible/eligible.lp", "eligible/students-1006.lp", "eligible/students-9968.lp"),
        ("joined-students", "interview(X)", "", "hard/joined-students-1000.lp", "hard/joined-students-10000.lp"),
        ("yale", "occurs(A,T)", "yale/yale.lp", "yale/yale05.lp -c length=5", "yale/yale13.lp -c length=13"),
        (
            "reversibility",
            "chosen(A)",
            "reversibility/encoding.lp",
            "reversibility/instance_021.lp",
            "reversibility/instance_051.lp",
        ),
        ("exists-forall", "w", "", "hard/exists-forall-30-300.lp", "hard/exists-forall-45-480.lp"),
    ] {
        add(name, query, &[&format!("{rules} {small}"), &format!("{rules} {large}")]);
    }
    // These have no size that could grow.
    for (name, query, files) in [
        ("cheryl", "answer(X,Y)", "models/cheryl.wv"),
        ("clue", "envelope(X)", "models/clue.wv models/clue-turn-7.wv"),
        ("russian-cards", "b_knows", "models/russian-cards.wv"),
        ("paths", "critical(X,Y)", "paths/paths.lp paths/critical.lp paths/gr1.lp"),
        ("anonymous-choice", "u(X,Y)", "hard/anonymous-choice.lp"),
        ("anonymous-facts", "v(X)", "hard/anonymous-facts.lp"),
        ("hard-consequences", "x", "hard/hard-consequences.lp"),
        ("successor", "next(X,Y)", "hard/successor.lp"),
    ] {
        add(name, query, &[files]);
    }
    models
}

/// The warnings of the log for one run of the script.
fn warnings(table: &Table, line: &str, query: &str, time_limit: &str) -> Vec<String> {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let mut child = Command::new("timeout")
        .args([LONGEST_RUN, BINARY, "--threads", "1", "--time-limit", time_limit])
        .args(table.arguments(line).iter().map(|word| std::fs::canonicalize(word).unwrap_or_else(|_| word.into())))
        .current_dir(folder.path())
        .env("WORLDVIEWS_LOG", "warn")
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .expect("the binary runs");
    let script = SCRIPT.replace('Q', query);
    child.stdin.take().expect("a pipe").write_all(script.as_bytes()).ok();
    let output = child.wait_with_output().expect("the binary ends");
    let log = String::from_utf8_lossy(&output.stderr);
    let mut found: Vec<String> =
        log.lines().filter(|line| line.contains(" seconds=")).map(|line| line.trim().to_owned()).collect();
    if !matches!(output.status.code(), Some(0 | 1 | 3)) {
        found.push(format!("no check seconds={LONGEST_RUN} {}", output.status));
    }
    found
}

/// The longest of the warnings of one kind, in seconds.
fn longest(warnings: &[String], kind: &str) -> String {
    let seconds = |line: &String| line.split_once(" seconds=")?.1.split(' ').next()?.parse::<f64>().ok();
    let most = warnings.iter().filter(|line| line.contains(kind)).filter_map(seconds).reduce(f64::max);
    most.map_or(String::new(), |seconds| format!("{seconds:.2}"))
}

/// `--only limits` runs all models, and `--only limits:NAME` those whose name starts so.
pub fn run(table: &Table) {
    let Some(wanted) = table.options.only.strip_prefix("limits") else { return };
    println!("\n| Model | Size | Longest gap, s | Slowest budget, s | Latest stop, s |\n|---|--:|--:|--:|--:|");

    for model in models(table).iter().filter(|model| model.name.starts_with(wanted.trim_start_matches(':'))) {
        for ((line, time_limit), size) in model.sizes.iter().zip(TIME_LIMITS).zip(["1×", "10×"]) {
            let found = warnings(table, line, model.query, time_limit);
            let [gap, budget, stop] = ["no check", "slow steps", "late stop"].map(|kind| longest(&found, kind));
            println!("| {} | {size} | {gap} | {budget} | {stop} |", model.name);
            for line in found {
                eprintln!("{} {size}: {line}", model.name);
            }
        }
    }
}
