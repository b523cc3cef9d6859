//! `run --shard` and `merge` against a plain run.

use crate::common::{refusal, switchq};

const SWEEP: &str = "\
model = \"voq-onoff\"
methods = [\"published\", \"exact\", \"simulation\"]
params = { service = 0.8, ports = 3, mean_burst = 4 }
sweep.load = [0.1, 0.3, 0.5, 0.7, 0.9]
simulation.slots = 2000
";

/// Writes one shard, and returns its path.
fn shard(folder: &tempfile::TempDir, share: &str, flags: &[&str]) -> String {
    let path = folder.path().join(share.replace('/', "of") + &flags.concat()).display().to_string();
    assert_eq!(
        switchq(&[&["run", "-", "--shard", share, "--output", &path], flags].concat(), SWEEP).code,
        0
    );
    path
}

#[test]
fn merged_shards_are_the_unsharded_output() {
    let folder = tempfile::tempdir().unwrap();
    for (count, format) in [(1, "table"), (3, "csv"), (4, "json"), (20, "table")] {
        let paths: Vec<String> = (1..=count)
            .rev()
            .map(|i| shard(&folder, &format!("{i}/{count}"), &["-f", format]))
            .collect();
        let merged = switchq(
            &["merge"].into_iter().chain(paths.iter().map(String::as_str)).collect::<Vec<_>>(),
            "",
        );
        let whole = switchq(&["run", "-", "-f", format], SWEEP);
        assert!(whole.out.contains("load") && whole.err.contains("warning"));
        assert_eq!((merged.out, merged.err), (whole.out, whole.err));
    }
}

#[test]
fn each_shard_gets_its_share_of_the_simulations() {
    for share in ["1/3", "2/3", "3/3"] {
        let simulations =
            switchq(&["run", "-", "--shard", share, "--set", "sweep.load=[0.1, 0.2, 0.3]"], SWEEP)
                .out;
        assert_eq!(simulations.matches("\"loss_high\"").count(), 1);
    }
}

#[test]
fn a_missing_repeated_foreign_or_cut_shard_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (first, second) = (shard(&folder, "1/2", &[]), shard(&folder, "2/2", &[]));
    let merge = |other: &str| refusal(&["merge", &first, other], "");
    assert!(refusal(&["merge", &first], "").contains("missing: 2/2"));
    assert!(merge(&first).contains("shard 1/2 is repeated"));
    assert!(merge(&shard(&folder, "2/2", &["--set", "simulation.seed=1"])).contains("foreign"));
    assert!(merge(&shard(&folder, "2/3", &[])).contains("another number of shards"));
    std::fs::write(&second, &std::fs::read(&second).unwrap()[..500]).unwrap();
    assert!(merge(&second).contains("no whole shard"));
    assert!(refusal(&["run", "-", "--shard", "0/2"], SWEEP).contains("from 1 to N"));
}

#[test]
fn a_shard_in_a_file_named_as_csv_is_said_to_be_json() {
    let folder = tempfile::tempdir().unwrap();
    for (name, is_misleading) in [("part.csv", true), ("part.json", false)] {
        let path = folder.path().join(name).display().to_string();
        let done = switchq(&["run", "-", "--shard", "1/2", "--output", &path], SWEEP);
        assert_eq!((done.code, done.err.contains("a shard in JSON")), (0, is_misleading));
    }
}

#[test]
fn the_shards_of_every_release_merge_to_the_values_that_they_hold() {
    let path = |release: &str, name: &str| {
        format!("{}/../../fixtures/shards/{release}/{name}", env!("CARGO_MANIFEST_DIR"))
    };
    for release in ["61a5e06", "e3378e0"] {
        let shards = ["shard1.json", "shard2.json"].map(|name| path(release, name));
        let merged = switchq(&["merge", &shards[0], &shards[1], "--format", "csv"], "");
        assert_eq!(merged.out, std::fs::read_to_string(path(release, "merged.csv")).unwrap());
    }
    let mixed = ["merge", &path("61a5e06", "shard1.json"), &path("e3378e0", "shard2.json")];
    assert!(refusal(&mixed, "").contains("release"));
}
