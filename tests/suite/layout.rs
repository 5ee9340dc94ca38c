//! The one-way order of the source: of the folders, and of the files within them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Each folder may import from those before it.
const FOLDERS: [&str; 15] = [
    "common", "syntax", "plain", "clingo", "backend", "ground", "solve", "explain", "verify", "session", "report",
    "library", "repl", "cli", "bin",
];

/// A module by its path, such as `["solve", "search", "tester"]`.
type Module = Vec<String>;

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|file| file.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// Each module of the crate, with the paths that its code names.
fn modules() -> BTreeMap<Module, BTreeSet<Module>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut modules = BTreeMap::new();
    for path in sources(&root) {
        let name = path.strip_prefix(&root).unwrap().with_extension("");
        let module: Module = name.iter().map(|part| part.to_str().unwrap().to_owned()).collect();
        if !["lib", "main", "mod", "tests"].contains(&module.last().unwrap().as_str()) {
            modules.insert(module.clone(), imports(&module, &std::fs::read_to_string(&path).unwrap()));
        }
    }
    modules
}

fn imports(module: &Module, text: &str) -> BTreeSet<Module> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let code: Vec<&str> = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.join("\n");
    let mut found = BTreeSet::new();
    for (start, base) in [("crate::", &[][..]), ("super::", &module[..module.len() - 1])] {
        for rest in code.split(start).skip(1) {
            let path = &rest[..rest.find(|c| !is_word(c) && c != ':').unwrap()];
            let names = match rest[path.len()..].strip_prefix('{') {
                Some(list) => &list[..list.find('}').unwrap()],
                None => "",
            };
            for name in names.split(',') {
                let parts = path.split("::").chain([name.trim()]).filter(|part| !part.is_empty());
                found.insert(base.iter().cloned().chain(parts.map(str::to_owned)).collect());
            }
        }
    }
    found
}

#[test]
fn folders_import_in_one_direction() {
    let rank = |module: &Module| FOLDERS.iter().position(|folder| *folder == module[0]);
    for (module, imports) in modules() {
        assert_eq!(rank(&module).is_some(), module.len() > 1, "{module:?} is in no known folder");
        for import in imports {
            assert!(rank(&import) <= rank(&module), "{module:?} imports {import:?}");
        }
    }
}

/// Within each folder, the files and sub-folders can be put in an order in which each imports only earlier ones.
#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut needs: BTreeMap<Module, BTreeSet<Module>> = BTreeMap::new();
    for (module, imports) in modules() {
        for import in imports {
            if let Some(fork) = module.iter().zip(&import).position(|(own, other)| own != other) {
                needs.entry(module[..=fork].to_vec()).or_default().insert(import[..=fork].to_vec());
            }
        }
    }
    assert!(needs.len() > 100, "the imports were not found");
    while let Some(free) = needs.keys().find(|key| needs[*key].iter().all(|other| !needs.contains_key(other))).cloned()
    {
        needs.remove(&free);
    }
    assert!(needs.is_empty(), "these are on a circle, or import from one: {:?}", needs.keys());
}
