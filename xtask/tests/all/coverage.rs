//! A small version of `cargo xtask coverage`.

use statrs::distribution::{Binomial, DiscreteCDF};
use switchq::{Runner, Scenario};
use xtask::coverage::{Coverage, measure};

/// Honest intervals would cover this seldom once in a thousand times.
fn covering(file: &str, seeds: u64, settings: &[&str]) -> Vec<Coverage> {
    let cases = measure(file, seeds, settings).unwrap();
    let covered: usize = cases.iter().map(|case| case.covered()).sum();
    let chance = Binomial::new(0.95, seeds * cases.len() as u64).unwrap().cdf(covered as u64);
    assert!(chance > 1e-3, "{covered} intervals cover");
    cases
}

/// The intervals must also be as narrow as asked, around unbiased estimates.
fn check(file: &str, seeds: u64) {
    let cases = covering(file, seeds, &["simulation.relative_error=0.25"]);
    for case in cases {
        assert!(
            (case.bias() - 1.0).abs() < 0.5 / (seeds as f64).sqrt(),
            "{}: {}",
            case.name,
            case.bias()
        );
        assert!(
            case.estimates.iter().all(|[value, low, high]| high - low < 0.55 * value),
            "{}",
            case.name
        );
    }
}

#[test]
fn fdl_buffer() {
    check("fdl-buffer-splitting", 16);
}

#[test]
fn voq_onoff() {
    check("voq-onoff-splitting", 10);
}

#[test]
fn meanfield_optical() {
    check("meanfield-optical-splitting", 3);
}

#[test]
fn wdm_photonic() {
    check("wdm-photonic-splitting", 3);
}

#[test]
fn fdl_buffer_with_wavelengths() {
    check("fdl-buffer-wavelengths", 4);
}

#[test]
fn pim_switch() {
    check("pim-switch-splitting", 6);
}

#[test]
fn pools_bursts_and_packets() {
    check("pim-switch-pools", 3);
    check("pim-switch-as-built", 2);
}

#[test]
fn tails_of_the_delay() {
    check("pim-switch-delay", 4);
    check("voq-onoff-delay", 4);
}

#[test]
fn a_run_that_sees_too_little_still_bounds_every_metric() {
    covering("voq-onoff-bounds", 12, &[]);
    covering("fdl-buffer-bounds", 25, &[]);
}

#[test]
fn splitting_finds_every_way_to_a_loss() {
    check("fdl-buffer-huge-sizes", 4);
    check("wdm-photonic-lesser-cause", 4);
}

#[test]
fn a_run_to_an_error_waits_for_rare_traffic() {
    check("fdl-buffer-rare-traffic-to-an-error", 3);
}

#[test]
fn a_short_run_is_widened_for_rare_traffic_and_for_clumps() {
    covering("fdl-buffer-rare-traffic", 12, &[]);
    covering("voq-onoff-simulation", 12, &[]);
}

#[test]
fn a_run_shared_among_systems_holds_and_stays_narrow() {
    let many_losses = &covering("pim-switch-simulation", 6, &[])[0];
    // One seed's width is 4.3% ± 0.5%, so only the mean of several can be held to 5%.
    let widths = many_losses.estimates.iter().map(|[value, low, high]| (high - low) / value);
    assert!(widths.sum::<f64>() / 6.0 < 0.05);
}

/// The buffers take thousands of slots to fill, and nothing is lost until then.
#[test]
fn overload_is_measured_only_once_the_buffers_are_full() {
    for (model, params) in [
        ("voq-onoff", "service = 0.5, load = 0.99, buffer = 500"),
        (
            "fdl-buffer",
            "load = 1.2, granularity = 9, lines = 500, sizes = { kind = 'fixed', size = 10 }",
        ),
        (
            "wdm-photonic",
            "ports = 1, wavelengths = 1, load = 0.9, input_buffer = 400, output_buffer = 2, schedule = { frame = 2, first = [[0]], count = [[1]] }",
        ),
    ] {
        let text = format!(
            "model = '{model}'\nmethods = ['exact', 'splitting']\nmetrics = ['loss']\nparams = {{ {params} }}"
        );
        let sheet = Runner::new(None)
            .unwrap()
            .run(&Scenario::parse(model, &text).unwrap())
            .unwrap()
            .sheet();
        let loss = |row: usize| sheet.rows[row][1].number().unwrap();
        assert!((loss(1) / loss(0) - 1.0).abs() < 0.02, "{model}: {sheet:?}");
    }
}
