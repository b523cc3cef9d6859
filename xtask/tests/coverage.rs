//! A small version of `cargo xtask coverage`.

use statrs::distribution::{Binomial, DiscreteCDF};
use switchq::{Runner, Scenario};
use xtask::coverage::measure;

/// Honest intervals would cover this seldom once in a thousand times.
fn check(model: &str, seeds: u64) {
    let cases = measure(model, seeds, &["simulation.relative_error=0.25"]).unwrap();
    let covered: usize = cases.iter().map(|case| case.covered()).sum();
    let chance = Binomial::new(0.95, seeds * cases.len() as u64).unwrap().cdf(covered as u64);
    assert!(chance > 1e-3, "{covered} intervals cover");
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
    check("fdl-buffer", 16);
}

#[test]
fn voq_onoff() {
    check("voq-onoff", 10);
}

#[test]
fn meanfield_optical() {
    check("meanfield-optical", 3);
}

#[test]
fn wdm_photonic() {
    check("wdm-photonic", 3);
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
