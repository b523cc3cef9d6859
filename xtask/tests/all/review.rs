//! The review of a change: what it finds, what it lets pass, and what it tells.

use std::fs;
use std::path::Path;
use std::process::Command;

use switchq::{Cell, Sheet};
use xtask::claims::Verdict;
use xtask::figure::Figure;
use xtask::git::Revision;
use xtask::review::{Baseline, Outcome, Review, agree};
use xtask::snapshots::Snapshots;

use super::figures::{FIGURES, PAPERS, regenerated};

fn with_loss(loss: f64) -> Sheet {
    let exact =
        Sheet::from_csv(&format!("load,method,loss\n0.4,exact,0.5\n0.5,exact,{loss:e}\n")).unwrap();
    Sheet::from_csv(&exact.to_csv(Some(6))).unwrap()
}

fn baseline(figures: &[Figure]) -> Baseline {
    let file =
        |figure: &Figure| (format!("{}.snap", figure.name()).into(), figure.sheet.to_csv(None));
    Baseline::new("main".into(), figures.iter().map(file).collect(), Vec::new())
}

/// A built-in figure, with an `edit` of each row.
fn edited(name: &str, edit: impl Fn(&Sheet, &mut Vec<Cell>)) -> Figure {
    let original = FIGURES.iter().find(|figure| figure.name() == name).unwrap();
    let mut figure = original.clone();
    figure.sheet.rows.iter_mut().for_each(|row| edit(&original.sheet, row));
    figure
}

fn update(sheet: &Sheet, row: &mut [Cell], name: &str, change: impl Fn(f64) -> f64) {
    let cell = &mut row[sheet.column(name).unwrap()];
    *cell = cell.number().map_or(Cell::Empty, |x| Cell::Number(change(x)));
}

#[test]
fn a_tenth_of_a_percent_in_a_tiny_loss_is_caught_but_not_the_last_bit() {
    assert!(!agree(&with_loss(1e-12), &with_loss(1.001e-12)));
    assert!(!agree(&with_loss(0.0), &with_loss(1e-300)));
    let edge: f64 = 1.000005e-12;
    let (below, above) = (with_loss(edge.next_down()), with_loss(edge.next_up()));
    assert!(below != above && agree(&below, &above));
}

#[test]
fn a_newly_lost_burst_hides_no_halved_analysis() {
    let new =
        [edited("fdl-buffer-fig2", |sheet, row| match (sheet.method_of(row), row[0].number()) {
            ("exact", Some(20.0)) => update(sheet, row, "loss", |loss| loss / 2.0),
            ("simulation", Some(40.0)) => update(sheet, row, "loss", |loss| loss.max(5e-7)),
            _ => {}
        })];
    let review = Review::of(&baseline(&FIGURES), "fdl-buffer-fig2", &new, &[]);
    insta::assert_snapshot!(review.to_csv().unwrap(), @"
    figure,curve,method,metric,points_moved,median_ratio,greatest_ratio,verdict
    fdl-buffer-fig2,lines = 20,exact,loss,96,0.5,0.5,moved
    fdl-buffer-fig2,lines = 40,simulation,loss,0,,,within-noise
    ");
    let (markdown, page) = (review.to_markdown(), review.to_html());
    assert!(
        markdown.starts_with("## Against main: 1 curve moved")
            && markdown.contains("(changes.html)")
    );
    assert!(markdown.find("| exact |") < markdown.find("<details>"));
    assert!(markdown.find("<details>") < markdown.find("| simulation |"));

    let plot = &page[page.find("<svg").unwrap()..page.rfind("</svg>").unwrap() + 6];
    let ratios = &crate::drawing::read(plot).panels[1];
    assert!(ratios.curve("new, exact").passes(ratios.spot(0.5, 0.5).unwrap()));
}

#[test]
fn every_simulated_curve_is_found_when_shifted_by_twice_the_width_of_its_intervals() {
    let shift = |sheet: &Sheet, row: &mut Vec<Cell>| {
        for names in sheet.columns.iter().map(|name| Sheet::with_bounds(name)) {
            let [_, low, high] = names.each_ref().map(|name| row[sheet.column(name)?].number());
            let Some(width) = high.zip(low).map(|(high, low)| high - low) else { continue };
            names.iter().for_each(|name| update(sheet, row, name, |x| x + 2.0 * width));
        }
    };
    let shifted: Vec<Figure> = FIGURES.iter().map(|figure| edited(figure.name(), shift)).collect();
    let review = Review::of(&baseline(&FIGURES), "", &shifted, &[]);
    assert!(review.with(Outcome::Moved).count() > 100);
    assert_eq!(review.with(Outcome::WithinNoise).map(|c| &c.figure).collect::<Vec<_>>(), [""; 0]);
}

/// In how many of ten tries a mere change of seed calls something moved.
fn false_alarms(filter: &str) -> usize {
    let raises_alarm = |&seed: &u64| {
        let reseeded = regenerated(filter, seed, None);
        let review = Review::of(&baseline(&FIGURES), filter, &reseeded, &[]);
        assert!(review.with(Outcome::WithinNoise).count() > 0);
        review
            .with(Outcome::Moved)
            .inspect(|c| println!("seed {seed}: {} {}", c.figure, c.name.curve))
            .count()
            > 0
    };
    (1..=10).filter(raises_alarm).count()
}

#[test]
fn reseeding_a_study_near_saturation_moves_nothing() {
    assert!(false_alarms("log-diagonal") <= 1);
}

#[test]
#[ignore = "it takes minutes; .ci/before-release runs it"]
fn reseeding_every_figure_moves_nothing() {
    assert!(false_alarms("") <= 1);
}

#[test]
fn figures_curves_points_and_columns_that_come_or_go_are_listed() {
    let mut old = edited("fdl-buffer-fig3", |sheet, row| {
        update(sheet, row, "load", |x| if x == 0.4 { 0.3 } else { x })
    });
    old.sheet.rows.retain(|row| row[1] != Cell::Number(250.0) || row[0] != Cell::Number(0.6));
    old.sheet.columns.push("a|<b>".into());
    old.sheet.rows.iter_mut().for_each(|row| row.push(Cell::Empty));
    let review = Review::of(&baseline(&[old, FIGURES[3].clone()]), "", &FIGURES[1..3], &[]);
    insta::assert_snapshot!(review.to_markdown(), @r"
    ## Against main: 0 curves moved in 2 figures, and 0 verdicts changed

    ### Added or removed

    | Figure | Change |
    |---|---|
    | fdl-buffer-fig3 | column `a\|\<b>` removed; points of 1 `exact` curve added; 1 `exact` curve added; points of 1 `published` curve added; 1 `published` curve added; 1 `exact` curve removed; 1 `published` curve removed |
    | fdl-buffer-fig4 | figure added; 3 `exact` curves added; 3 `published` curves added |
    | fdl-buffer-study-wavelengths | figure removed; 10 `simulation` curves removed |
    ");
    assert!(review.to_csv().unwrap().contains("fig3,load = 0.6 (1 point),exact,loss,0,,,added"));
    assert!(review.to_html().contains("a|&lt;b&gt;"));
}

#[test]
fn a_changed_verdict_is_listed_even_if_its_claim_was_reworded() {
    let path = xtask::root().join("fixtures/claims/fdl-buffer.toml");
    let text = fs::read_to_string(&path)
        .unwrap()
        .replace("\r\n", "\n")
        .replace("is broad.\"\nverdict = \"holds\"", "is rather broad.\"\nverdict = \"fails\"");
    let review = Review::of(
        &Baseline::new("main".into(), Vec::new(), vec![(path, text)]),
        "",
        &[],
        &PAPERS[..1],
    );
    let listed: Vec<_> = review.verdicts.iter().map(|change| (change.old, change.new)).collect();
    assert_eq!(listed, [(Some(Verdict::Fails), Some(Verdict::Holds))]);
}

#[test]
fn blessing_clears_moved_missing_and_orphaned_snapshots() {
    let folder = tempfile::tempdir().unwrap();
    let (snapshots, figures) = (Snapshots(folder.path().into()), &FIGURES[1..2]);
    let is_clean = || Review::of(&snapshots.baseline().unwrap(), "", figures, &[]).is_clean();
    fs::write(folder.path().join(".DS_Store"), [0xff]).unwrap();
    assert!(!is_clean() && snapshots.bless(figures).unwrap() == 1 && is_clean());

    let path = folder.path().join("fdl-buffer-fig3.snap");
    let (text, pending) = (fs::read_to_string(&path).unwrap(), path.with_extension("snap.new"));
    let moved = text.replace("0.5,99,published,0.00158553", "0.5,99,published,0.002");
    for (name, damage) in [
        ("gone.snap", &*text),
        ("fdl-buffer-fig3.snap", &moved),
        ("fdl-buffer-fig3.snap", "a\nb,c"),
    ] {
        fs::write(folder.path().join(name), damage).unwrap();
        fs::write(&pending, "older numbers").unwrap();
        assert!(
            !is_clean()
                && snapshots.bless(figures).unwrap() == 1
                && is_clean()
                && !pending.exists()
        );
    }
}

fn git(folder: &Path, arguments: &str) -> bool {
    let identity =
        ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
    let done =
        Command::new("git").current_dir(folder).args(identity).args(arguments.split(' ')).output();
    done.is_ok_and(|done| done.status.success())
}

#[test]
fn a_revision_is_read_from_git_wherever_its_snapshots_lay() {
    let scratch = tempfile::tempdir().unwrap();
    let (whole, shallow) = (scratch.path().join("whole"), scratch.path().join("shallow"));
    Snapshots(whole.join("fixtures/snapshots")).bless(&FIGURES[1..2]).unwrap();
    let refusal = |folder: &Path, name: &str| {
        let baseline = Revision::find(folder, name).and_then(|revision| Baseline::at(&revision));
        baseline.err().unwrap().to_string()
    };
    if !git(&whole, "init") {
        // A machine with only Rust can still be told what it lacks.
        return assert!(refusal(&whole, "HEAD").contains("needs git"));
    }
    for command in [
        "commit --allow-empty -m none",
        "add .",
        "commit -m old",
        "rm -r fixtures",
        "commit -m gone",
        "clone --no-local --depth 1 . ../shallow",
    ] {
        assert!(git(&whole, command), "{command}");
    }
    let old = Baseline::at(&Revision::find(&whole, "HEAD~1").unwrap()).unwrap();
    assert!(Review::of(&old, "", &FIGURES[1..2], &[]).is_clean());
    assert!(refusal(&whole, "HEAD~2").contains("has no snapshots"));
    assert!(refusal(&whole, "--nonsense").contains("must be a commit, branch or tag"));
    assert!(refusal(&shallow, "HEAD~1").contains("git fetch --unshallow"));
}
