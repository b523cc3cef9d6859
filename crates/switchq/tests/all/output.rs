//! `--output` to what is no plain file: descriptors, pipes and links.
#![cfg(target_os = "linux")]

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

const SCENARIO: &str = "\
model = \"voq-onoff\"
methods = [\"exact\"]
metrics = [\"throughput\"]
params = { service = 1, load = 0.5 }
";
const CSV: &str = "method,throughput\nexact,0.5\n";

/// What `script` prints, in a folder where `out` is a link to `target` and `run` writes to `out`.
#[track_caller]
fn through_a_link(target: &str, script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("out");
    symlink(target, &link).unwrap();
    fs::write(folder.path().join("queue.toml"), SCENARIO).unwrap();
    let script = format!("run() {{ \"$0\" run queue.toml --format csv --output out; }}\n{script}");
    let done = Command::new("sh")
        .args(["-ec", &script, env!("CARGO_BIN_EXE_switchq")])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    assert!(link.is_symlink(), "the link was replaced");
    String::from_utf8(done.stdout).unwrap()
}

#[test]
fn a_redirected_log_keeps_what_comes_before_and_after() {
    for (target, script) in [
        ("/proc/self/fd/1", "{ echo a; run; echo b; } > log"),
        ("/proc/self/fd/1", "echo a > log; { run; echo b; } >> log"),
        ("/proc/thread-self/fd/1", "{ echo a; run; echo b; } > log"),
        ("/proc/self/fd/2", "{ echo a >&2; run; echo b >&2; } 2> log"),
        ("/proc/self/fd/3", "{ echo a >&3; run; echo b >&3; } 3>> log"),
        ("fds/1", "ln -s /proc/self/fd fds; { echo a; run; echo b; } > log"),
    ] {
        let log = through_a_link(target, &format!("{script}; cat log"));
        assert_eq!(log, format!("a\n{CSV}b\n"), "{target}: {script}");
    }
}

#[test]
fn a_descriptor_needs_no_file_with_a_name() {
    assert_eq!(through_a_link("/proc/self/fd/1", "run"), CSV);
    let deleted = "exec 3> log 4< log; rm log; run >&3; cat <&4";
    assert_eq!(through_a_link("/proc/self/fd/1", deleted), CSV);
}

#[test]
fn a_descriptor_that_is_closed_or_an_input_is_refused() {
    let refusal =
        "error: cannot write out: it names a descriptor that is not open for writing\n2\n";
    for redirection in ["7>&-", "7< queue.toml"] {
        let script = format!("run {redirection} 2>&1 || echo $?; cat queue.toml");
        assert_eq!(through_a_link("/proc/self/fd/7", &script), format!("{refusal}{SCENARIO}"));
    }
}

#[test]
fn a_named_pipe_stays_one() {
    let script = "mkfifo pipe; timeout 60 cat pipe & run; wait; test -p pipe";
    assert_eq!(through_a_link("pipe", script), CSV);
}

#[test]
fn a_link_leads_to_its_file_whether_that_exists_or_not() {
    assert_eq!(through_a_link("file", "echo old > file; run; cat file"), CSV);
    assert_eq!(through_a_link("file", "run; cat file"), CSV);
    assert_eq!(
        through_a_link("out", "run 2>&1 || echo $?"),
        "error: cannot write out: it leads through too many links\n2\n"
    );
}
