//! Every figure against its snapshot. `cargo insta review` accepts a change.

use std::sync::LazyLock;

use switchq::{Plot, Runner};
use xtask::figures::{Figure, generate};
use xtask::snapshots::{Snapshots, WithinRounding};

static FIGURES: LazyLock<Vec<Figure>> =
    LazyLock::new(|| generate(&Runner::new(None).unwrap(), "", false).unwrap());

#[test]
fn figures_match_their_snapshots() {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(Snapshots::of_workspace().0);
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.set_comparator(Box::new(WithinRounding));
    settings.bind(|| {
        FIGURES.iter().for_each(|figure| insta::assert_snapshot!(figure.name(), figure.csv))
    });
}

#[test]
fn no_snapshot_is_orphaned() {
    assert_eq!(Snapshots::of_workspace().orphans(), [""; 0]);
}

#[test]
fn every_point_has_an_answer_and_every_figure_a_plot() {
    for figure in FIGURES.iter() {
        assert_eq!(figure.sheet.column("note"), None, "{}", figure.name());
        let svg = Plot::of(&figure.scenario).unwrap().to_svg(&figure.sheet).unwrap();
        assert!(svg.contains("<polyline") && !svg.contains("NaN"), "{}", figure.name());
    }
}
