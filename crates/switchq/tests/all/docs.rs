//! The docs against the command.
//!
//! In a page, a `toml` block that starts with `# NAME` is a file. An `sh` block must succeed, and
//! the commands of a `console` block must print what it shows.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;
use std::{env, fs};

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

/// Packets at about 3 Mbit/s.
fn trace() -> String {
    let packet = |n: u32| {
        format!("{:.6} {}\n", 0.002 * (f64::from(n) + f64::from(n).sin()), 64 + n * 97 % 1400)
    };
    (0..500).map(packet).collect()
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

/// A fit's last digits differ between processors, and with them the seed of what is simulated on it.
/// So two lines that end in intervals need only overlap.
fn agree(printed: &str, shown: &str) -> bool {
    let interval = |line: &str| {
        let (start, half) = line.split_once(" ± ")?;
        let (words, middle) = start.rsplit_once(' ')?;
        Some((words.to_owned(), middle.parse::<f64>().ok()?, half.parse::<f64>().ok()?))
    };
    let overlap = interval(printed).zip(interval(shown));
    printed == shown || overlap.is_some_and(|(a, b)| a.0 == b.0 && (a.1 - b.1).abs() <= a.2 + b.2)
}

#[test]
fn what_the_docs_show_runs() {
    for name in [
        "README.md",
        "docs/tutorial.md",
        "docs/scenarios.md",
        "docs/plots.md",
        "docs/dimensioning.md",
        "docs/traffic.md",
        "docs/real-traffic.md",
        "docs/simulation.md",
    ] {
        let (text, folder, mut commands) = (page(name), tempfile::tempdir().unwrap(), 0);
        fs::write(folder.path().join("trace.txt"), trace()).unwrap();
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
                    assert_eq!(session.lines().count(), block.lines().count(), "{name}: {session}");
                    for (printed, shown) in session.lines().zip(block.lines()) {
                        assert!(agree(printed, shown), "{name}: `{shown}` in {session}");
                    }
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
    let mine =
        "model = 'voq-onoff'\nparams.service = 0.85\nunits = { line_rate = '5M', slot_bytes = 64 }";
    fs::write(folder.path().join("my.toml"), mine).unwrap();
    fs::write(folder.path().join("capture.pcap"), trace()).unwrap();
    for command in ["run", "merge", "size"] {
        let help = crate::common::switchq(&[command, "--help"], "").out;
        let examples: Vec<&str> =
            help.lines().filter(|line| line.starts_with("  switchq")).collect();
        assert!(!shell(&examples.join("\n"), folder.path()).is_empty(), "{command}");
    }
}
