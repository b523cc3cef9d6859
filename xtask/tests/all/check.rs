//! The check itself: what it catches, what it lets pass, and what it tells.

use std::fs;

use switchq::{Runner, Sheet};
use xtask::change::Change;
use xtask::figure::generate;
use xtask::snapshots::Snapshots;

fn with_loss(loss: f64) -> Sheet {
    let exact =
        Sheet::from_csv(&format!("load,method,loss\n0.4,exact,0.5\n0.5,exact,{loss:e}\n")).unwrap();
    Sheet::from_csv(&exact.to_csv(Some(6))).unwrap()
}

#[test]
fn a_tenth_of_a_percent_in_a_tiny_loss_is_caught() {
    let change = Change::between(&with_loss(1e-12), &with_loss(1.001e-12));
    let moved = change.largest().unwrap();
    assert_eq!(
        (change.moved.len(), moved.row.as_str(), moved.column.as_str()),
        (1, "load = 0.5, method = exact", "loss")
    );
    assert!((moved.relative() - 1e-3).abs() < 1e-9);
    assert!(!Change::between(&with_loss(0.0), &with_loss(1e-300)).is_empty());
}

#[test]
fn the_last_bit_is_not_caught_even_where_it_flips_a_digit() {
    let edge: f64 = 1.000005e-12;
    let (below, above) = (with_loss(edge.next_down()), with_loss(edge.next_up()));
    assert_ne!(below, above);
    assert!(Change::between(&below, &above).is_empty());
}

#[test]
fn rows_and_columns_that_come_or_go_are_caught() {
    let other = Sheet::from_csv(
        "load,method,loss,throughput\n0.4,exact,0.5,1\n0.6,exact,1,1\n0.7,exact,1,1\n",
    )
    .unwrap();
    let change = Change::between(&with_loss(1.0), &other);
    assert_eq!((change.moved.len(), change.rows_added, change.rows_removed), (0, 2, 1));
    assert_eq!(change.layout, ["column `throughput` added"]);
}

#[test]
fn the_review_names_moved_missing_and_orphaned_snapshots_and_blessing_clears_them() {
    let folder = tempfile::tempdir().unwrap();
    let (snapshots, out) = (Snapshots(folder.path().join("snapshots")), folder.path());
    let figures = generate(&Runner::new(Some(1)).unwrap(), "fdl-buffer-fig3", false).unwrap();
    let summary = || snapshots.review(&figures, out).unwrap().to_markdown("fig3");
    assert!(summary().contains("`fdl-buffer-fig3` is missing"));

    assert_eq!(snapshots.bless(&figures).unwrap(), 1);
    let path = snapshots.0.join("fdl-buffer-fig3.snap");
    let text = fs::read_to_string(&path).unwrap();
    fs::write(&path, text.replace("0.5,99,published,0.00158553", "0.5,99,published,0.002"))
        .unwrap();
    fs::write(snapshots.0.join("gone.snap"), text).unwrap();
    insta::assert_snapshot!(summary(), @"
    ## Figures: 1 of 1 moved

    | Figure | Cells moved | Largest change | Column | Row | Rows added | Rows removed | Plot |
    |---|--:|---|---|---|--:|--:|---|
    | fdl-buffer-fig3 | 1 | -21% (`0.002` → `0.00158553`) | `loss` | `load = 0.5, granularity = 99, method = published` | 0 | 0 | fdl-buffer-fig3.diff.svg |

    - The snapshot `gone` is orphaned: no scenario has its name.

    To accept: `cargo xtask figures fig3 --bless`
    ");
    assert!(
        fs::read_to_string(out.join("fdl-buffer-fig3.diff.svg"))
            .unwrap()
            .contains("old: load = 0.5, published")
    );

    let pending = path.with_extension("snap.new");
    fs::write(&pending, "older numbers").unwrap();
    assert_eq!(snapshots.bless(&figures).unwrap(), 2);
    assert!(!pending.exists());
    assert!(snapshots.review(&figures, out).unwrap().is_clean());
    assert!(!out.join("fdl-buffer-fig3.diff.svg").exists());
}

#[test]
fn the_number_of_jobs_changes_no_byte() {
    let csv = |jobs| {
        generate(&Runner::new(Some(jobs)).unwrap(), "fdl-buffer-fig2", false).unwrap().remove(0).csv
    };
    assert_eq!(csv(1), csv(2));
}
