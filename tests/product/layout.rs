//! What docs/architecture.md says of the source's imports.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module's or an item's path from the crate's root.
type Route = Vec<String>;

/// Adds each module under `folder`, with its code but not its comments or tests.
fn read_modules(folder: &Path, route: &[String], modules: &mut BTreeMap<Route, String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own = if matches!(name, "mod" | "lib") {
            route.to_vec()
        } else {
            [route, &[name.into()]].concat()
        };
        if matches!(name, "tests" | "bin" | "main") {
            continue;
        } else if path.is_dir() {
            read_modules(&path, &own, modules);
        } else {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.split("mod tests {").next().unwrap().lines();
            modules.insert(
                own,
                lines.map(|line| line.split("//").next().unwrap().to_owned() + "\n").collect(),
            );
        }
    }
}

fn modules() -> BTreeMap<Route, String> {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut modules);
    modules
}

/// Every path in `code`, with the braces of each `use` multiplied out.
fn paths_in(code: &str) -> Vec<Route> {
    let (mut paths, mut prefixes, mut path) = (Vec::new(), Vec::<Route>::new(), String::new());
    for letter in code.chars() {
        if letter.is_alphanumeric() || matches!(letter, '_' | ':') {
            path.push(letter);
            continue;
        }
        let mut route = prefixes.last().cloned().unwrap_or_default();
        route.extend(path.split("::").filter(|part| !part.is_empty()).map(String::from));
        if letter == '{' && path.ends_with("::") {
            prefixes.push(route);
        } else if !path.is_empty() && route.len() > 1 {
            paths.push(route);
        }
        if letter == '}' {
            prefixes.pop();
        }
        path.clear();
    }
    paths
}

/// For each module, the routes in this crate that it names.
fn imports(modules: &BTreeMap<Route, String>) -> BTreeMap<Route, Vec<Route>> {
    let from_root = |module: &Route, path: Route| {
        let ups = path.iter().take_while(|part| *part == "super").count();
        match &*path[0] {
            "crate" => Some(path[1..].to_vec()),
            "super" => Some([&module[..module.len() - ups], &path[ups..]].concat()),
            _ => modules
                .contains_key(&[module, &path[..1]].concat())
                .then(|| [module.clone(), path].concat()),
        }
    };
    let named = |(module, code): (&Route, &String)| {
        (
            module.clone(),
            paths_in(code).into_iter().filter_map(|path| from_root(module, path)).collect(),
        )
    };
    modules.iter().map(named).collect()
}

/// The module that declares `route`, past any that only export it again.
fn home(route: &[String], imports: &BTreeMap<Route, Vec<Route>>) -> Route {
    let length = (0..=route.len()).rfind(|&length| imports.contains_key(&route[..length])).unwrap();
    let (module, item) = (&route[..length], route.get(length));
    let is_source = |other: &&Route| {
        other.starts_with(module) && other.len() > length + 1 && other.last() == item
    };
    imports[module].iter().find(is_source).map_or(module.to_vec(), |source| home(source, imports))
}

/// Pairs of modules in one folder, of which the first or something in it uses the second.
fn uses() -> BTreeSet<(Route, Route)> {
    let (imports, mut pairs) = (imports(&modules()), BTreeSet::new());
    for (module, routes) in &imports {
        for used in routes.iter().map(|route| home(route, &imports)) {
            if let Some(fork) = module.iter().zip(&used).position(|(own, other)| own != other) {
                pairs.insert((module[..=fork].to_vec(), used[..=fork].to_vec()));
            }
        }
    }
    pairs
}

#[test]
fn no_imports_go_round_in_a_circle() {
    let mut pairs = uses();
    assert!(pairs.len() > 500, "only {} imports were found", pairs.len());
    // What is left once those that use nothing have gone, again and again, is circles and their users.
    loop {
        let (users, before): (BTreeSet<_>, _) =
            (pairs.iter().map(|(user, _)| user.clone()).collect(), pairs.len());
        pairs.retain(|(_, used)| users.contains(used));
        if pairs.len() == before {
            break;
        }
    }
    assert!(pairs.is_empty(), "{pairs:?}");
}

#[test]
fn each_folder_uses_just_what_its_row_of_the_table_says() {
    let (manual, pairs) = (include_str!("../../docs/architecture.md"), uses());
    let rows = manual.split("\n\n").find(|part| part.starts_with("| folder in")).unwrap().lines();
    for row in rows.skip(2) {
        let cells: Vec<_> = row.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
        let used = pairs.iter().filter(|(user, _)| user == &[cells[1]]).map(|(_, used)| &*used[0]);
        let used: BTreeSet<_> = used.filter(|used| !matches!(*used, "files" | "panics")).collect();
        assert_eq!(
            used,
            cells[3].split(", ").filter(|name| !name.is_empty()).collect(),
            "{}",
            cells[1]
        );
    }
}

#[test]
fn only_the_back_end_tells_the_engines_apart_and_the_project_knows_no_host_window_or_thread() {
    for (module, code) in modules() {
        let name = module.join("/");
        let may_choose = ["engine/backend", "instrument/parameters/choices"].contains(&&*name);
        assert!(
            may_choose || !code.contains("Engine::Waveguide") && !code.contains("= Engine::"),
            "{name}"
        );
        let has_glue =
            ["nice_plug", "egui", "std::thread", "Mutex"].iter().any(|word| code.contains(word));
        assert!(!(name.starts_with("project") && has_glue), "{name}");
    }
}
