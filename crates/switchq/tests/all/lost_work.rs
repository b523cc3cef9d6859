//! No output replaces an input, and interrupted work goes on.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::common::visible_files;

/// Its rows take long enough for a signal to come between them.
const SWEEP: &str = "\
model = 'voq-onoff'
methods = ['simulation']
params = { service = 0.8, mean_burst = 4, buffer = 8 }
sweep.load = { from = 0.3, to = 0.7, step = 0.05 }
simulation.slots = 2e6
units = { slot_bytes = 64, line_rate = '1G' }
";

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("my.toml"), SWEEP).unwrap();
    folder
}

fn start(folder: &Path, words: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_switchq"));
    command.args(words.split(' ')).current_dir(folder).stdout(Stdio::null()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

/// The exit code and the messages.
fn end(child: Child) -> (Option<i32>, String) {
    let output = child.wait_with_output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

fn contents(folder: &Path) -> Vec<Vec<u8>> {
    let mut files = visible_files(folder);
    files.sort();
    files.iter().map(|file| fs::read(file).unwrap()).collect()
}

#[test]
fn an_output_never_replaces_an_input_another_output_or_a_read_only_file() {
    let folder = folder();
    let path = |name| folder.path().join(name);
    fs::write(path("trace.csv"), "time,size\n0,64\n1,64\n2,64\n").unwrap();
    fs::hard_link(path("my.toml"), path("linked.csv")).unwrap();
    fs::write(path("kept.csv"), "kept").unwrap();
    let mut permissions = fs::metadata(path("kept.csv")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path("kept.csv"), permissions).unwrap();
    assert_eq!(end(start(folder.path(), "run voq-onoff --shard 1/1 -o a.json")).0, Some(0));
    let before = contents(folder.path());
    for words in [
        "run my.toml -o my.toml",
        "run my.toml -o linked.csv",
        "replay my.toml trace.csv -o ./trace.csv",
        "size my.toml --trace trace.csv --vary buffer --target loss<=0.1 -o trace.csv",
        "merge a.json -o a.json",
        "run my.toml --plot p.svg -o ./p.svg -f csv",
        "run my.toml -o kept.csv",
    ] {
        let (code, message) = end(start(folder.path(), words));
        assert!(code == Some(2) && contents(folder.path()) == before, "{words}: {message}");
    }
}

/// Sends a `signal` once the first row is saved, and returns what the command said.
fn interrupt(folder: &Path, words: &str, signal: &str) -> String {
    let mut child = start(folder, words);
    let saved_lines = || {
        fs::read_to_string(folder.join("out.json.partial"))
            .map_or(0, |text| text.matches('\n').count())
    };
    while saved_lines() < 2 {
        assert!(child.try_wait().unwrap().is_none(), "{words}: {:?}", end(child));
        std::thread::sleep(Duration::from_millis(2));
    }
    let kill = format!("kill -s {signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    end(child).1
}

#[test]
fn resumed_work_gives_the_bytes_of_an_unbroken_run() {
    for (work, signal) in [
        ("run my.toml", "INT"),
        ("run my.toml --shard 1/2 --set simulation.slots=4e6", "TERM"),
        ("size my.toml --vary buffer --target loss<=1e-3 --set simulation.slots=5e5", "KILL"),
    ] {
        let (whole, broken) = (folder(), folder());
        let words = format!("{work} --jobs 1 -o out.json");
        assert_eq!(end(start(whole.path(), &words)).0, Some(0));
        let said = interrupt(broken.path(), &words, signal);
        assert!(signal == "KILL" || said.contains("--resume"), "{said}");

        let journal = broken.path().join("out.json.partial");
        fs::write(&journal, [fs::read(&journal).unwrap(), b"[[3,{\"met".to_vec()].concat())
            .unwrap();
        for (flags, why) in
            [("", "--resume"), (" --resume --set simulation.seed=1", "was saved for")]
        {
            let (code, message) = end(start(broken.path(), &format!("{words}{flags}")));
            assert!(code == Some(2) && message.contains(why), "{message}");
        }
        assert_eq!(end(start(broken.path(), &format!("{words} --resume"))).0, Some(0));
        assert!(contents(broken.path()) == contents(whole.path()), "{work}");
    }
}
