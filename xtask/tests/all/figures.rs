//! Every figure against its snapshot. `cargo insta review` accepts a change.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use statrs::distribution::{ContinuousCDF, StudentsT};
use switchq::Runner;
use xtask::agreement::Agreement;
use xtask::claims::Paper;
use xtask::figure::{Figure, generate};
use xtask::figures::judge;
use xtask::report::{manual::Manual, page};
use xtask::snapshots::{Snapshots, WithinRounding};

static FIGURES: LazyLock<Vec<Figure>> =
    LazyLock::new(|| generate(&Runner::new(None).unwrap(), "", false).unwrap());

static PAPERS: LazyLock<Vec<Paper>> =
    LazyLock::new(|| judge(&Runner::new(None).unwrap(), &FIGURES).unwrap());

#[test]
fn no_verdict_has_changed() {
    assert_eq!(
        PAPERS.len(),
        std::fs::read_dir(xtask::root().join("fixtures/claims")).unwrap().count() - 1
    );
    assert_eq!(PAPERS.iter().flat_map(Paper::surprises).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_docs_have_the_current_verdicts() {
    assert_eq!(Manual::of(&FIGURES, &PAPERS).unwrap().staleness(), None);
}

#[test]
fn every_exact_point_lies_in_its_simulated_interval() {
    let agreements = FIGURES.iter().flat_map(|figure| Agreement::all(&figure.sheet));
    let pairs: Vec<_> =
        agreements.filter(|each| each.method == "exact").flat_map(|each| each.pairs).collect();
    assert!(pairs.len() > 100);
    // Bonferroni: all the intervals together miss by chance once in a hundred times.
    let student = StudentsT::new(0.0, 1.0, 31.0).unwrap();
    let wider = student.inverse_cdf(1.0 - 0.005 / pairs.len() as f64) / student.inverse_cdf(0.975);
    for pair in pairs {
        assert!(pair.agrees(wider), "{}: {} against {:?}", pair.row, pair.analysed, pair.simulated);
    }
}

#[test]
fn the_report_needs_no_network_and_keeps_text_as_text() {
    let page = page::render(&FIGURES, &PAPERS);
    assert_eq!(page.matches("<svg").count(), FIGURES.len());
    assert!(
        ["src=", "href=\"http", "<script", "<link"].iter().all(|outside| !page.contains(outside))
    );
    assert!(page.contains("P(delay &gt; 30)"));
}

#[test]
fn figures_match_their_snapshots() {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(Snapshots::of_workspace().0);
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.set_comparator(Box::new(WithinRounding));
    // Go on after a mismatch, so that one run leaves every change for `cargo insta review`.
    let has_moved = |figure: &&Figure| {
        let compare = || insta::assert_snapshot!(figure.name(), figure.csv);
        catch_unwind(AssertUnwindSafe(|| settings.bind(compare))).is_err()
    };
    assert_eq!(FIGURES.iter().filter(has_moved).map(Figure::name).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_snapshots_lie_where_cargo_insta_looks() {
    assert!(Snapshots::of_workspace().0.starts_with(env!("CARGO_MANIFEST_DIR")));
}

#[test]
fn no_snapshot_is_orphaned() {
    assert_eq!(Snapshots::of_workspace().orphans(), [""; 0]);
}

#[test]
fn every_point_has_an_answer_and_every_figure_a_plot() {
    for figure in FIGURES.iter() {
        assert_eq!(figure.sheet.column("note"), None, "{}", figure.name());
        let svg = &figure.svg;
        assert!(svg.contains("<polyline") && !svg.contains("NaN"), "{}", figure.name());
    }
}
