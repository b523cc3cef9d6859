//! Runs the built command, or a named scenario through the library.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use switchq::{Runner, Scenario, Table};

pub(crate) struct Done {
    pub(crate) code: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

pub(crate) fn switchq(arguments: &[&str], input: &(impl AsRef<[u8]> + ?Sized)) -> Done {
    let mut command = Command::new(env!("CARGO_BIN_EXE_switchq"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that refuses early does not read its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Done { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

/// The message of a command that must exit 2 and print no results.
#[track_caller]
pub(crate) fn refusal(arguments: &[&str], input: &str) -> String {
    let done = switchq(arguments, input);
    assert_eq!((done.code, done.out.as_str()), (2, ""), "{}", done.err);
    done.err
}

/// The rows of a command that must succeed.
#[track_caller]
pub(crate) fn rows(arguments: &[&str], input: &str) -> Vec<serde_json::Value> {
    let done = switchq(&[arguments, &["--format", "json"]].concat(), input);
    assert_eq!(done.code, 0, "{}", done.err);
    serde_json::from_str(&done.out).unwrap()
}

pub(crate) fn scenario(name: &str, settings: &[&str]) -> Scenario {
    settings
        .iter()
        .fold(Scenario::load(name).unwrap(), |scenario, setting| scenario.with(setting).unwrap())
}

pub(crate) fn run(name: &str, settings: &[&str]) -> Table {
    Runner::new(None).unwrap().run(&scenario(name, settings)).unwrap()
}

/// What a folder holds, without the hidden files that editors and file managers leave there.
pub(crate) fn visible_files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(Result::unwrap);
    let visible = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    visible.map(|entry| entry.path()).collect()
}
