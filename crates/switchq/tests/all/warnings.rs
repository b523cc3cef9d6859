//! Every kind of warning is raised by some scenario. Those about traces have tests of their own.

use std::collections::BTreeSet;

use markov_core::warnings::{POOR_FIT, RATE_SHIFT};
use switchq::fit::{Link, Trace};
use switchq::warnings::FORMAT_GUESSED;
use switchq::{Goal, Model, Question, Runner, Scenario, Table};

/// The code, the model, and the settings of its starter, parted by `;`.
const RUNS: &[(&str, &str, &str)] = &[
    ("metric-absent", "fdl-buffer", "methods=published; metrics=mean_delay"),
    ("from-starter", "fdl-buffer", "load=0.4"),
    (
        "arrivals-scaled",
        "fdl-buffer",
        "load=0.4; arrivals={ kind = 'dmap', d0 = [[0.9]], d1 = [[0.1]] }",
    ),
    ("rounded", "voq-onoff", "units.slot_bytes=64; buffer=1kB"),
    ("percentile", "voq-onoff", "metrics=p99.9"),
    ("no-line-rate", "fdl-buffer", "units.slot_bytes=64"),
    ("nothing-seen", "voq-onoff", "methods=simulation; metrics=queue_tail; threshold=29"),
    (
        "work-cap",
        "voq-onoff",
        "methods=splitting; simulation.relative_error=1e-3; simulation.slots=3e6",
    ),
    (
        "short-run",
        "fdl-buffer",
        "methods=simulation; sizes={ kind = 'table', sizes = [10, 100000], weights = [1, 1e-7] }",
    ),
    (
        "cause-unseen",
        "wdm-photonic",
        "methods=splitting; input_buffer=2; output_buffer=400; simulation.slots=1e6",
    ),
    ("heavy-loss", "voq-onoff", "buffer=2; metrics=mean_delay"),
    ("method-passed-over", "fdl-buffer", "wavelengths=2"),
    ("unstable", "pim-switch", "buffer=; iterations=1; simulation.slots=1e4"),
    ("approximation", "pim-switch", "methods=refined"),
    ("unmeasured-range", "pim-switch", "methods=refined; load=1e-6"),
    ("heuristic-high-loss", "fdl-buffer", "methods=published; load=0.9"),
    ("heuristic-above-one", "fdl-buffer", "methods=published; load=5; lines=1"),
    ("infinite-wavelengths", "meanfield-optical", "methods=published"),
    ("target-unreachable", "meanfield-optical", "methods=refined; target_loss=1e-100"),
    ("loss-underestimated", "pim-switch", "methods=published"),
    ("n-queue-approximation", "voq-onoff", "methods=published; buffer="),
    ("service-capped", "voq-onoff", "methods=published; buffer=; ports=32"),
    (
        "tail-overstated",
        "voq-onoff",
        "methods=refined; buffer=; ports=2; service=0.7; threshold=20",
    ),
    ("quantile-unresolved", "voq-onoff", "methods=simulation; tail_probability=1e-9"),
    ("input-overloaded", "wdm-photonic", "methods=published; tuning_latency=20"),
    ("output-loss-underestimated", "wdm-photonic", "methods=published"),
    (
        "too-few-levels",
        "wdm-photonic",
        "methods=refined; levels=1; input_buffer=12; output_buffer=12; arrivals={ kind = 'on-off', mean_on = 20, mean_off = 20 }",
    ),
];

/// The same, and the key to vary for a loss of 1e-9.
const SEARCHES: &[(&str, &str, &str, &str)] = &[
    ("approximate-design", "pim-switch", "methods=published; ports=4", "buffer"),
    ("simulation-left-out", "voq-onoff", "methods=exact,splitting", "buffer"),
    ("values-skipped", "pim-switch", "methods=exact; ports=2; load=0.5; iterations=1", "buffer"),
    (
        "neighbour-undecided",
        "voq-onoff",
        "methods=splitting; mean_burst=40; service=0.5; load=0.1; simulation.relative_error=0.3",
        "buffer",
    ),
];

fn scenario(model: &str, settings: &str) -> Scenario {
    settings
        .split("; ")
        .fold(Scenario::load(model).unwrap(), |scenario, setting| scenario.with(setting).unwrap())
}

fn codes(table: &Table) -> Vec<&'static str> {
    table
        .rows()
        .flat_map(|row| row.warnings())
        .chain(table.notices())
        .map(|warning| warning.code)
        .collect()
}

#[test]
fn every_kind_of_warning_is_raised() {
    let runner = Runner::new(None).unwrap();
    let size = |scenario, question| runner.size(&scenario, &question).unwrap();
    let target = |key| Question::target(key, "loss<=1e-9").unwrap();
    let runs = RUNS
        .iter()
        .map(|&(code, model, settings)| (code, runner.run(&scenario(model, settings)).unwrap()));
    let searches = SEARCHES
        .iter()
        .map(|&(code, model, settings, key)| (code, size(scenario(model, settings), target(key))));
    let replay =
        runner.replay(&scenario("fdl-buffer", "lines=2"), || [(1, 1), (9, 1)], &[]).unwrap();
    let appended = Scenario::load("voq-onoff").unwrap().text().to_owned()
        + "[full]\nsimulation.slots = 1e8\nload = 0.1\n";
    let least = Question::new("iterations", "loss", Goal::Minimum).with_range(1.0, 2.0);
    let rough = "methods=splitting; simulation.relative_error=0.01; simulation.slots=4e5";
    let lopsided = (0..40).map(|seed| {
        runner.run(&scenario("voq-onoff", &format!("{rough}; simulation.seed={seed}"))).unwrap()
    });
    let trace = Trace::from_packets(&[0.0, 1.0, 2.0], Some(&[100; 3])).unwrap();
    let other_link = Link::new(10).with_line_rate(8000);
    let in_units = scenario("fdl-buffer", "units.slot_bytes=64");
    let others = [
        ("units-differ", runner.replay_trace(&in_units, trace, &other_link).unwrap()),
        (
            "search-cut-short",
            size(
                scenario("fdl-buffer", "methods=simulation; simulation.arrivals=1e5"),
                Question::target("granularity", "loss<=0.05").unwrap().with_range(1.0, 1000.0),
            ),
        ),
        ("few-losses", replay.clone()),
        ("other-traffic", replay),
        ("full-ignored", runner.run(&Scenario::parse("appended", &appended).unwrap()).unwrap()),
        (
            "range-end",
            size(scenario("voq-onoff", "load=0.6"), target("buffer").with_range(90.0, 99.0)),
        ),
        ("chosen-by-analysis", size(scenario("pim-switch", "ports=4; buffer=2"), least)),
        (
            "poor-importance",
            lopsided.into_iter().find(|table| codes(table).contains(&"poor-importance")).unwrap(),
        ),
    ];
    let (mut raised, mut missed) = (BTreeSet::new(), Vec::new());
    for (code, table) in runs.chain(searches).chain(others).chain(crate::on_trace::doubts()) {
        raised.extend(codes(&table));
        missed.extend((!codes(&table).contains(&code)).then_some(code));
    }
    assert!(missed.is_empty(), "not raised: {missed:?}");
    let long = scenario("voq-onoff", "methods=simulation; simulation.slots=1e12");
    raised.extend(runner.forecast(&long, None).map(|warning| warning.code));
    let fitted = |gaps: &[u64]| markov_core::fit::mmbp(gaps, 2).unwrap().warnings;
    assert!(fitted(&[100; 2000]).iter().any(|warning| warning.is(&POOR_FIT)));
    let shifting: Vec<u64> =
        (0..4000).map(|n| (1 + n * 7 % 5) * if n < 2000 { 2 } else { 200 }).collect();
    assert!(fitted(&shifting).iter().any(|warning| warning.is(&RATE_SHIFT)));
    // The last two are the command's, and are raised among the tests of its files.
    raised.extend([
        POOR_FIT.code,
        RATE_SHIFT.code,
        FORMAT_GUESSED.code,
        switchq::warnings::COLUMNS_GUESSED.code,
    ]);
    let declared =
        Model::all().iter().flat_map(Model::warning_kinds).map(|kind| kind.code).collect();
    assert_eq!(raised.symmetric_difference(&declared).collect::<Vec<_>>(), [""; 0].each_ref());
}

#[test]
fn a_mistake_under_full_is_named_in_every_run() {
    let text =
        Scenario::load("voq-onoff").unwrap().text().to_owned() + "[full]\nsimulation.slot = 1e8\n";
    let table =
        Runner::new(None).unwrap().run(&Scenario::parse("mistaken", &text).unwrap()).unwrap();
    assert!(table.warnings()[0].contains("`simulation.slot`"), "{:?}", table.warnings());
}
