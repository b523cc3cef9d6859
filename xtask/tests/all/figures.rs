//! Every figure against its snapshot. `cargo insta review` accepts a change.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use statrs::distribution::{ContinuousCDF, StudentsT};
use switchq::{Cell, Plot, Runner};
use xtask::agreement::Agreement;
use xtask::claims::Paper;
use xtask::figure::{Figure, Provenance, generate};
use xtask::figures::judge;
use xtask::kept::Folder;
use xtask::report::{manual::Manual, page};
use xtask::snapshots::{Snapshots, WithinRounding};

pub(super) fn regenerated(filter: &str, seed: u64, jobs: Option<usize>) -> Vec<Figure> {
    generate(&Runner::new(jobs).unwrap(), filter, &Provenance::new(seed, false), |_| Ok(()))
        .unwrap()
}

pub(super) static FIGURES: LazyLock<Vec<Figure>> = LazyLock::new(|| regenerated("", 0, None));

pub(super) static PAPERS: LazyLock<Vec<Paper>> =
    LazyLock::new(|| judge(&Runner::new(None).unwrap(), &FIGURES).unwrap());

#[test]
fn no_verdict_has_changed() {
    assert_eq!(PAPERS.len(), xtask::files_in(&xtask::root().join("fixtures/claims"), "toml").len());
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
    let page = page::render(&FIGURES, &PAPERS, None);
    assert_eq!(page.matches("<svg").count(), FIGURES.len() + PAPERS.len());
    assert!(page.contains("23 figures of the papers") && page.contains("for 2e6 arrivals"));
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
    assert_eq!(Snapshots::of_workspace().orphans(), Vec::<std::path::PathBuf>::new());
}

#[test]
fn every_point_has_an_answer_and_every_figure_a_plot() {
    for figure in FIGURES.iter() {
        assert_eq!(figure.sheet.column("note"), None, "{}", figure.name());
        let svg = &figure.svg;
        assert!(svg.contains("<polyline") && !svg.contains("NaN"), "{}", figure.name());
    }
}

/// Each curve is known by its keys, and found by the labels of its axes.
#[test]
fn every_point_within_the_axes_lies_on_its_curve() {
    for figure in FIGURES.iter() {
        let (sheet, panel) = (&figure.sheet, &crate::drawing::read(&figure.svg).panels[0]);
        let plot = Plot::of(&figure.scenario).unwrap();
        let x = sheet.column(plot.x()).unwrap();
        let x_unit = if figure.svg.contains("(kB)") { 1e3 } else { 1.0 };
        let mut checked = 0;
        for row in &sheet.rows {
            let keys = || {
                (0..sheet.key_columns())
                    .filter(|&key| !plot.shows_on_x(&sheet.columns[key]) && row[key] != Cell::Empty)
            };
            let is_its = |name: &str| {
                keys().all(|key| format!("{name},").contains(&format!("{},", row[key])))
            };
            for y in drawn_columns(figure).filter_map(|column| row[column].number()) {
                let Some(spot) = row[x].number().and_then(|x| panel.spot(x / x_unit, y)) else {
                    continue;
                };
                let is_drawn =
                    panel.curves.iter().any(|curve| is_its(&curve.name) && curve.passes(spot));
                assert!(is_drawn, "{}: {row:?}", figure.name());
                checked += 1;
            }
        }
        assert!(2 * checked > sheet.rows.len(), "{}: {checked} points", figure.name());
    }
}

/// Those that `plot.y` names, or else the first result.
fn drawn_columns(figure: &Figure) -> impl Iterator<Item = usize> {
    let scenario: toml::Table = figure.scenario.text().parse().unwrap();
    let named = scenario.get("plot").and_then(|plot| plot.get("y")).map(ToString::to_string);
    let is_named =
        move |name: &str| Some(named.as_ref()?.contains(&format!("{:?}", name.split('.').next()?)));
    let columns = &figure.sheet.columns;
    let is_result = |&column: &usize| !columns[column].ends_with("_bytes");
    let first = (figure.sheet.key_columns()..).find(is_result).unwrap();
    (first..columns.len())
        .filter(move |&column| is_named(&columns[column]).unwrap_or(column == first))
}

#[test]
fn in_one_column_of_a_journal_the_curves_of_a_figure_differ_in_grey() {
    for figure in FIGURES.iter() {
        let narrow = Plot::of(&figure.scenario.with("plot.width=3.5").unwrap()).unwrap();
        let curves =
            crate::drawing::read(&narrow.to_svg(&figure.sheet).unwrap()).panels.remove(0).curves;
        let curves: Vec<_> =
            curves.iter().filter(|c| !c.lines.is_empty() || !c.markers.is_empty()).collect();
        for (n, curve) in curves.iter().enumerate() {
            let twin = curves[..n].iter().find(|other| other.in_grey == curve.in_grey);
            assert_eq!(twin.map(|twin| &twin.name), None, "{}: {}", figure.name(), curve.name);
        }
    }
}

#[test]
fn a_folder_keeps_figures_and_verdicts_for_a_later_report() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, figure, paper) =
        (Folder::at(scratch.path().into()).unwrap(), &FIGURES[0], &PAPERS[0]);
    assert!(folder.figure(figure.name()).is_none() && folder.paper(paper.model).is_none());
    folder.keep_figure(figure).and_then(|()| folder.keep_paper(paper)).unwrap();
    let (figures, papers) =
        ([folder.figure(figure.name()).unwrap()], [folder.paper(paper.model).unwrap()]);
    assert_eq!(
        page::render(&figures, &papers, None),
        page::render(&FIGURES[..1], &PAPERS[..1], None)
    );
}

#[test]
fn the_number_of_jobs_changes_no_byte() {
    let alone = regenerated("fdl-buffer-fig2", 0, Some(1)).remove(0);
    assert_eq!(alone.csv, FIGURES[0].csv);
}
