//! Designs by simulation, against models that have an exact answer.

use crate::common::scenario;
use switchq::{Question, Runner, Scenario, Table};

fn size(scenario: &Scenario, vary: &str, target: &str) -> Table {
    Runner::new(None).unwrap().size(scenario, &Question::target(vary, target).unwrap()).unwrap()
}

fn found(table: &Table) -> f64 {
    table
        .rows()
        .next()
        .unwrap()
        .found()
        .unwrap_or_else(|| panic!("{}", table.to_text()))
        .number()
        .unwrap()
}

/// Five unsafe designs in 100 are allowed, and the median must be within a step or 3% of the exact one.
#[test]
fn designs_are_safe_and_not_wasteful() {
    const SEEDS: usize = 10;
    let mut unsafe_designs = Vec::new();
    let cases = [
        ("voq-onoff", "load=0.7", "splitting", "buffer", "loss<=1e-7"),
        ("voq-onoff", "mean_burst=", "splitting", "load", "loss<=1e-7"),
        ("voq-onoff", "buffer=15", "splitting", "service", "loss<=1e-6"),
        ("voq-onoff", "buffer=", "simulation", "load", "mean_delay<=3"),
        ("fdl-buffer", "load=0.4", "splitting", "lines", "loss<=1e-6"),
        ("pim-switch", "ports=2", "simulation", "buffer", "loss<=1e-3"),
    ];
    for (model, setting, method, key, target) in cases {
        let by = |method: &str, seed: usize| {
            let settings =
                [setting, &format!("methods={method}"), &format!("simulation.seed={seed}")];
            found(&size(&scenario(model, &settings), key, target))
        };
        let (least, sign) = (by("exact", 0), if key == "load" { -1.0 } else { 1.0 });
        let mut spare: Vec<f64> =
            (0..SEEDS).map(|seed| sign * (by(method, seed) - least)).collect();
        spare.sort_by(f64::total_cmp);
        unsafe_designs.extend(spare.iter().filter(|&&spare| spare < 0.0).map(|_| (model, key)));
        let step = if least.fract() == 0.0 { 1.0 } else { 0.0 };
        assert!(
            spare[SEEDS / 2] <= (0.03 * least).max(step),
            "{model} {key}: {spare:?} beyond {least}"
        );
    }
    assert!(100 * unsafe_designs.len() <= 5 * SEEDS * cases.len(), "{unsafe_designs:?}");
}

#[test]
fn a_system_that_no_analysis_covers_is_sized_by_default_on_the_simulator() {
    let islip = scenario("pim-switch", &["ports=4", "scheduler=islip", "load=0.6", "mean_burst=2"]);
    let table = size(&islip, "buffer", "loss<=1e-5");
    let (row, buffer) = (table.rows().next().unwrap(), found(&table));
    assert!(
        row.method() == "splitting" && row.metric("loss").unwrap().estimate().unwrap().high <= 1e-5
    );
    let plain = islip.with("methods=simulation").unwrap().with("simulation.slots=1e7").unwrap();
    let smaller = Runner::new(None)
        .unwrap()
        .run(&plain.with(&format!("buffer={}", buffer - 2.0)).unwrap())
        .unwrap();
    assert!(smaller.rows().next().unwrap().metric("loss").unwrap().number() > Some(1e-5));
}

#[test]
fn a_default_design_is_exact_only_where_exact_covers_the_search() {
    let method = |table: Table| table.rows().next().unwrap().method();
    assert_eq!(method(size(&scenario("voq-onoff", &[]), "buffer", "loss<=1e-9")), "exact");
    let ports = "ports=[{ count = 2, load = 0.3, sizes = { kind = 'geometric', mean = 10 } }]";
    let pool = scenario("meanfield-optical", &[ports, "wavelengths=30"]);
    assert_eq!(
        found(&size(&pool.with("methods=exact").unwrap(), "converters", "loss<=1e-5")),
        60.0
    );
    let by_default = size(&pool, "converters", "loss<=1e-3");
    assert!(found(&by_default) < 30.0 && method(by_default) == "splitting");
}

#[test]
fn overload_is_unreachable_by_simulation_too() {
    let table =
        size(&scenario("voq-onoff", &["service=0.5", "methods=splitting"]), "buffer", "loss<=1e-9");
    assert_eq!(
        table.rows().next().unwrap().refusal().unwrap().kind(),
        switchq::ErrorKind::Unreachable
    );
}

#[test]
fn fitted_traffic_is_scaled_to_a_load() {
    let on_off = "arrivals={ kind = 'on-off', mean_on = 20, mean_off = 10 }";
    let fitted =
        "arrivals={ kind = 'mmbp', transitions = [[0.9, 0.1], [0.05, 0.95]], rates = [0, 0.3] }";
    let load = |arrivals| {
        found(&size(
            &scenario("voq-onoff", &["mean_burst=", "load=", "service=0.5", arrivals]),
            "load",
            "loss<=1e-6",
        ))
    };
    assert!((load(fitted) / load(on_off) - 1.0).abs() < 1e-6);
}

#[test]
fn a_metric_that_improves_towards_the_wanted_end_is_followed_there() {
    let islip = scenario("pim-switch", &["ports=2", "scheduler=islip", "simulation.slots=5e4"]);
    assert_eq!(found(&size(&islip, "load", "throughput>=0.7")), 1.0);
    // Bursts of 8 carry a load of 8/9 at most.
    let load = found(&size(
        &scenario("voq-onoff", &["methods=simulation", "simulation.slots=5e4"]),
        "load",
        "throughput>=0.5",
    ));
    assert!((0.88..=8.0 / 9.0).contains(&load), "{load}");
}

#[test]
fn a_very_steep_loss_gets_the_digits_that_it_needs() {
    let idle = |method| {
        1.0 - found(&size(&scenario("voq-onoff", &["buffer=3", method]), "service", "loss<=1e-5"))
    };
    let ratio = idle("methods=splitting") / idle("methods=exact");
    assert!((0.8..=1.0).contains(&ratio), "{ratio}");
}
