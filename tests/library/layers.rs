//! Imports run one way: between folders in the order of the table in `docs/internals/architecture.md`, and
//! between files in no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::path;

/// A module's path from its crate's root.
type Module = Vec<String>;

/// The code of each module of one crate, without comments and without its inline tests.
struct Sources(BTreeMap<Module, String>);

impl Sources {
    fn read(folder: &Path) -> Self {
        let (mut sources, mut open) = (BTreeMap::new(), vec![folder.to_owned()]);
        while let Some(file) = open.pop() {
            if file.is_dir() {
                let entries = std::fs::read_dir(&file).unwrap().map(|entry| entry.unwrap().path());
                open.extend(entries.filter(|entry: &PathBuf| !entry.ends_with("bin")));
                continue;
            }
            let name = file.strip_prefix(folder).unwrap().with_extension("");
            let mut module: Module =
                name.iter().map(|part| part.to_string_lossy().into()).collect();
            module.pop_if(|last| ["mod", "lib", "main"].contains(&last.as_str()));
            let text = std::fs::read_to_string(&file).unwrap();
            let lines = text.lines().take_while(|line| !line.starts_with("mod tests {"));
            let code: Vec<&str> =
                lines.filter(|line| !line.trim_start().starts_with("//")).collect();
            sources.insert(module, code.join("\n"));
        }
        Self(sources)
    }

    fn library() -> Self {
        Self::read(&path("src"))
    }

    /// The paths into this crate in `code`, which belongs to `module`, each from the root.
    fn paths(&self, module: &Module, code: &str) -> Vec<Module> {
        let words = tokens(code);
        let is_child =
            |word: &str| self.0.contains_key(&[&module[..], &[word.to_owned()]].concat());
        let begins_path = |&at: &usize| {
            (["crate", "super", "self"].contains(&words[at]) || is_child(words[at]))
                && words.get(at + 1) == Some(&"::")
                && (at == 0 || !["::", "in"].contains(&words[at - 1]))
        };
        let starts = (0..words.len()).filter(begins_path);
        starts
            .flat_map(|at| expand(&mut words[at..].iter().copied().peekable(), module.clone()))
            .collect()
    }

    /// The file that defines what `path` names, through any re-exports.
    fn home(&self, path: &[String]) -> Module {
        let length =
            (0..=path.len()).rfind(|&length| self.0.contains_key(&path[..length])).unwrap();
        let module = path[..length].to_vec();
        let Some(item) = path.get(length) else { return module };
        let exports = statements(&self.0[&module]).filter(|statement| is_export(statement));
        let mut exported = exports.flat_map(|statement| self.paths(&module, statement));
        exported
            .find(|source| source.last() == Some(item))
            .map_or(module.clone(), |source| self.home(&source))
    }

    /// The other files that each file uses. To pass a name on is not to use it.
    fn imports(&self) -> BTreeMap<Module, BTreeSet<Module>> {
        let uses = |(module, code): (&Module, &String)| {
            let statements = statements(code).filter(|statement| !is_export(statement));
            let paths = statements.flat_map(|statement| self.paths(module, statement));
            (
                module.clone(),
                paths.map(|path| self.home(&path)).filter(|home| home != module).collect(),
            )
        };
        self.0.iter().map(uses).collect()
    }

    /// Each file that is on a circle of imports, with the next files on it.
    fn circles(&self) -> Vec<String> {
        let imports = self.imports();
        let leads_to = |start: &Module, goal: &Module| {
            let (mut seen, mut open) = (BTreeSet::new(), vec![start]);
            while let Some(module) = open.pop() {
                open.extend(imports[module].iter().filter(|&used| seen.insert(used)));
            }
            seen.contains(goal)
        };
        let steps =
            imports.iter().flat_map(|(module, used)| used.iter().map(move |next| (module, next)));
        let circular = steps.filter(|(module, next)| leads_to(next, module));
        circular
            .map(|(module, next)| format!("{} uses {}", module.join("/"), next.join("/")))
            .collect()
    }
}

fn statements(code: &str) -> impl Iterator<Item = &str> {
    code.split(';')
}

fn is_export(statement: &str) -> bool {
    statement.lines().any(|line| line.starts_with("pub") && line.split(' ').nth(1) == Some("use"))
}

/// Words, `::`, and single signs.
fn tokens(mut code: &str) -> Vec<&str> {
    let (mut words, is_letter) = (Vec::new(), |c: char| c.is_alphanumeric() || c == '_');
    while let Some(first) = code.chars().next() {
        let length = match first {
            _ if is_letter(first) => code.find(|c| !is_letter(c)).unwrap_or(code.len()),
            _ if code.starts_with("::") => 2,
            _ => first.len_utf8(),
        };
        words.extend((!first.is_whitespace()).then_some(&code[..length]));
        code = &code[length..];
    }
    words
}

/// Reads a path, which may branch in braces, as going on from `base`.
fn expand<'a>(
    words: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>,
    mut base: Module,
) -> Vec<Module> {
    loop {
        match words.next() {
            Some("{") => {
                let mut paths = Vec::new();
                while words.next_if_eq(&"}").is_none() {
                    paths.extend(expand(words, base.clone()));
                    while words.next_if(|&word| word != "," && word != "}").is_some() {}
                    words.next_if_eq(&",");
                }
                return paths;
            }
            Some("crate") => base.clear(),
            Some("super") => _ = base.pop(),
            Some("self") | None => {}
            Some(word) => base.push(word.to_owned()),
        }
        if words.next_if_eq(&"::").is_none() {
            return vec![base];
        }
    }
}

#[test]
fn each_module_imports_only_from_those_above_it() {
    let page = std::fs::read_to_string(path("docs/internals/architecture.md")).unwrap();
    let table = page.split("| Folder |").nth(1).unwrap().split("\n\n").next().unwrap();
    let cells = table.lines().filter_map(|line| line.strip_prefix("| `")?.split(" |").next());
    let layers: Vec<&str> =
        cells.flat_map(|cell| cell.split(", ")).map(|name| name.trim_matches(['`', '/'])).collect();
    let sources = Sources::library();
    let folders: BTreeSet<&str> =
        sources.0.keys().filter_map(|module| Some(module.first()?.as_str())).collect();
    assert_eq!(folders, layers.iter().copied().collect());
    let rank = |module: &Module| {
        layers.iter().position(|&layer| module.first().is_some_and(|first| first == layer))
    };
    for (module, used) in sources.imports() {
        let later: Vec<_> = used.iter().filter(|used| rank(used) > rank(&module)).collect();
        assert!(later.is_empty(), "{module:?} imports from {later:?}");
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for folder in ["src", "src/bin/inclusion", "bindings/c/src", "bindings/python/src"] {
        let circles = Sources::read(&path(folder)).circles();
        assert!(circles.is_empty(), "{folder}: {circles:#?}");
    }
}

#[test]
fn a_circle_is_found_through_a_re_export() {
    let sources = |last: &str| {
        let files = [
            ("", "mod a; mod z;"),
            ("a", "mod b;\nmod c;\npub(crate) use b::B;\npub(crate) use c::{C, D};"),
            ("a/b", "use super::{B, D as E};"),
            ("a/c", "fn f() { crate::z::g() }"),
            ("z", last),
        ];
        let module = |name: &str| {
            name.split('/').filter(|part| !part.is_empty()).map(String::from).collect()
        };
        Sources(files.iter().map(|(name, code)| (module(name), code.to_string())).collect())
    };
    assert_eq!(sources("use crate::a::B;").circles(), ["a/b uses a/c", "a/c uses z", "z uses a/b"]);
    assert!(sources("use std::fmt;").circles().is_empty());
}

#[test]
fn the_checker_of_certificates_shares_only_containers_and_what_was_read() {
    let allowed = [
        "automaton/acceptance",
        "automaton/draft",
        "automaton/explicit",
        "automaton/label/alphabet",
        "automaton/label/formula",
        "automaton/label/order",
        "base/budget",
        "base/error",
        "base/limit",
        "base/store",
        "certificate/checker",
        "format/cursor",
        "format/reader",
        "formula/syntax",
        "language/alignment",
        "language/hiding",
        "language/kinds",
        "language/pair",
        "language/relation",
    ];
    let sources = Sources::library();
    let is_checker = |module: &Module| module.join("/").starts_with("certificate/checker");
    assert!(sources.0.contains_key(&["certificate", "checker", "verify"].map(String::from)[..]));
    for (module, used) in sources.imports().into_iter().filter(|(module, _)| is_checker(module)) {
        let is_foreign = |name: &String| !allowed.iter().any(|prefix| name.starts_with(prefix));
        let foreign: Vec<String> =
            used.iter().map(|used| used.join("/")).filter(is_foreign).collect();
        assert!(foreign.is_empty(), "{module:?} imports {foreign:?}");
    }
}

#[test]
fn the_symbolic_system_shares_no_translation_with_the_tableau() {
    let of_tableau = ["fairness", "minimal", "normal", "rewriting", "tableau"];
    for (module, used) in Sources::library().imports() {
        let is_of_tableau =
            |used: &&Module| used[0] == "formula" && of_tableau.contains(&&*used[used.len() - 1]);
        let shared = used.iter().find(is_of_tableau);
        assert!(
            module.first().is_none_or(|folder| folder != "symbolic") || shared.is_none(),
            "{module:?} imports {shared:?}"
        );
    }
}
