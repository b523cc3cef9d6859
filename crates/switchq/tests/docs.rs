//! The docs against the command.
//!
//! In a page, a `toml` block that starts with `# NAME` is a file. An `sh` block must succeed, and
//! the commands of a `console` block must print what it shows.
#![cfg(unix)]

mod common;

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use common::{refusal, rows};

const MODELS: [&str; 5] =
    ["fdl-buffer", "meanfield-optical", "pim-switch", "voq-onoff", "wdm-photonic"];

/// `.ci/run` tries the `cargo` commands. Without GNU parallel, a loop stands in for it.
const PRELUDE: &str = r#"
cargo() { :; }
parallel --version 2>/dev/null | grep -q GNU || parallel() {
  line="$*"
  for i in ${line#* ::: }; do $(echo "${line% ::: *}" | sed "s/{}/$i/g"); done
}
SLURM_ARRAY_TASK_ID=1
SLURM_CPUS_PER_TASK=2
"#;

fn page(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(name)).unwrap()
}

fn shell(script: &str, folder: &Path) -> String {
    let built = Path::new(env!("CARGO_BIN_EXE_switchq")).parent().unwrap();
    let path = format!("{}:{}", built.display(), env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    let done = shell
        .args(["-ec", &format!("{PRELUDE}{script}")])
        .env("PATH", path)
        .current_dir(folder)
        .output()
        .unwrap();
    assert!(done.status.success(), "{script}\n{}", String::from_utf8_lossy(&done.stderr));
    String::from_utf8(done.stdout).unwrap()
}

#[test]
fn what_the_docs_show_runs() {
    for name in [
        "README.md",
        "docs/scenarios.md",
        "docs/dimensioning.md",
        "docs/traffic.md",
        "docs/splitting.md",
    ] {
        let (text, folder, mut commands) = (page(name), tempfile::tempdir().unwrap(), 0);
        let packet = |n: u32| {
            format!("{:.6} {}\n", 0.002 * (f64::from(n) + f64::from(n).sin()), 64 + n * 97 % 1400)
        };
        fs::write(folder.path().join("trace.txt"), (0..500).map(packet).collect::<String>())
            .unwrap();
        for (language, block) in
            text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
        {
            commands += usize::from(language != "toml");
            match language {
                "toml" => fs::write(folder.path().join(&block.lines().next().unwrap()[2..]), block)
                    .unwrap(),
                "sh" => drop(shell(block, folder.path())),
                "console" => {
                    let typed = block.lines().filter_map(|line| line.strip_prefix("$ "));
                    let session: String = typed
                        .map(|command| format!("$ {command}\n{}", shell(command, folder.path())))
                        .collect();
                    assert_eq!(session, block, "{name}");
                }
                other => panic!("{name} has a block of `{other}`, which is not run"),
            }
        }
        assert!(commands > 0, "{name}");
    }
}

#[test]
fn the_examples_in_the_help_run() {
    let folder = tempfile::tempdir().unwrap();
    for command in ["run", "merge", "size"] {
        let help = common::switchq(&[command, "--help"], "").out;
        let examples: Vec<&str> =
            help.lines().filter(|line| line.starts_with("  switchq")).collect();
        assert!(!shell(&examples.join("\n"), folder.path()).is_empty(), "{command}");
    }
}

fn quoted(text: &str) -> BTreeSet<String> {
    text.split('`').skip(1).step_by(2).map(Into::into).collect()
}

/// The cells of a table in a model's README.
fn table(model: &str, heading: &str) -> Vec<Vec<String>> {
    let text = page(&format!("crates/{model}/README.md"));
    let section = text.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let cells = |line: &str| line.split('|').skip(1).map(Into::into).collect();
    section.lines().filter(|line| line.starts_with("| `")).map(cells).collect()
}

fn names(model: &str, heading: &str) -> BTreeSet<String> {
    table(model, heading)
        .iter()
        .flat_map(|row| quoted(&row[0]))
        .filter(|name| !name.contains('.'))
        .collect()
}

#[test]
fn the_tables_list_exactly_the_keys_and_methods_that_are_accepted() {
    for model in MODELS {
        let accepted = |method: &str| {
            let message = refusal(
                &["run", "-"],
                &format!("model = '{model}'\nmethods = ['{method}']\nparams.zzz = 1"),
            );
            quoted(message.split_once("one of").unwrap().1)
        };
        assert_eq!(accepted("simulation"), names(model, "Parameters"));
        assert_eq!(accepted("zzz"), names(model, "Methods"));
    }
}

#[test]
fn the_tables_list_every_metric_that_a_method_gives() {
    let params = [
        "load = 0.5, granularity = 3, lines = 2, sizes = { kind = 'fixed', size = 4 }",
        "wavelengths = 4, conversion_ratio = 1, target_loss = 0.5, ports = [{ load = 0.4, sizes = { kind = 'geometric', mean = 2 } }]",
        "ports = 2, iterations = 1, buffer = 2, load = 0.5",
        "ports = 2, service = 0.8, load = 0.5, mean_burst = 2, threshold = 1, tail_probability = 0.1, target_loss = 0.1",
        "ports = 2, wavelengths = 1, load = 0.5, demands = 2, input_buffer = 1, output_buffer = 1, delay_bound = 3",
    ];
    for (model, params) in MODELS.into_iter().zip(params) {
        for row in table(model, "Methods") {
            let (method, listed) = (quoted(&row[0]).pop_first().unwrap(), quoted(&row[2]));
            let buffer = if (model, method.as_str()) == ("voq-onoff", "splitting") {
                ", buffer = 2"
            } else {
                ""
            };
            let scenario = format!(
                "model = '{model}'\nmethods = ['{method}']\nsimulation.slots = 1e4\nparams = {{ {params}{buffer} }}"
            );
            let given = rows(&["run", "-"], &scenario).remove(0);
            let given = given.as_object().unwrap().keys().filter(|name| *name != "method");
            let unlisted: Vec<_> = given
                .filter(|name| {
                    !listed.contains(name.trim_end_matches("_low").trim_end_matches("_high"))
                })
                .collect();
            assert!(
                unlisted.is_empty() && listed.is_subset(&names(model, "Metrics")),
                "{model} {method}: {unlisted:?}"
            );
        }
    }
}
