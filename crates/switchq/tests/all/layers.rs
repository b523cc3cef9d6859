//! No module imports a later one, here or in `xtask`.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> String {
    match path.is_dir() {
        true => modules(path).iter().map(|module| sources(module)).collect(),
        false => fs::read_to_string(path.with_extension("rs")).unwrap(),
    }
}

fn modules(folder: &Path) -> Vec<PathBuf> {
    let mut paths = crate::common::visible_files(folder);
    paths.retain(|path| path.is_dir() || path.extension().is_some_and(|end| end == "rs"));
    paths
}

/// The first name after each `crate::`, and in each `crate::{...}`, outside comments.
fn imports(text: &str) -> Vec<String> {
    let code: Vec<&str> =
        text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let first =
        |path: &str| path.trim().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    let names = |rest: &str| match rest.strip_prefix('{') {
        Some(group) => group.split('}').next().unwrap().split(',').map(first).collect(),
        None => vec![first(rest)],
    };
    code.join(" ").split("crate::").skip(1).flat_map(names).collect()
}

/// Each layer is a module, followed by the names that the crate's root takes from it.
fn check(folder: &str, layers: &[&str]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let module = |layer: &&'_ str| layer.split(' ').next().unwrap().to_owned();
    for path in modules(&folder) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        assert!(
            name == "lib" || name == "main" || layers.iter().any(|layer| module(layer) == name),
            "{name} has no layer"
        );
    }
    for (n, layer) in layers.iter().enumerate() {
        for import in imports(&sources(&folder.join(module(layer)))) {
            let later =
                layers[n + 1..].iter().find(|later| later.split(' ').any(|name| name == import));
            assert!(later.is_none(), "{} imports {import}, of a later layer", module(layer));
        }
    }
}

#[test]
fn the_library_imports_one_way() {
    check(
        "src",
        &[
            "base Error ErrorKind Result warnings write_atomically",
            "fit",
            "registry Model",
            "scenario Scenario",
            "engine FitRequest GivenLink Question Row Runner Shard Share Table",
            "table Cell Sheet",
            "plot Plot",
            "cli main with_progress_bar",
        ],
    );
}

#[test]
fn xtask_imports_one_way() {
    let layers = "progress git markup figure claims kept review agreement snapshots report figures bench coverage accuracy docs";
    check("../../xtask/src", &layers.split(' ').collect::<Vec<_>>());
}
