//! A small version of `cargo xtask coverage`.

use statrs::distribution::{Binomial, DiscreteCDF};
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
