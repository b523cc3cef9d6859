//! The fit against processes that are known.

use markov_core::simulation::{GapSampler, Stream};
use markov_core::{Arrivals, fit};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn sample(transitions: &[Vec<f64>], rates: &[f64], count: usize) -> Vec<u64> {
    let source = Arrivals::Mmbp { transitions: transitions.to_vec(), rates: rates.to_vec() };
    let (sampler, mut stream) = (GapSampler::new(&source.dmap(None, 1.0).unwrap()), Stream::new(5));
    let mut phase = 0;
    (0..count).map(|_| sampler.sample(&mut phase, &mut stream)).collect()
}

#[track_caller]
fn recovers(transitions: &[Vec<f64>], rates: &[f64], count: usize) {
    let fit = fit::mmbp(&sample(transitions, rates, count), rates.len()).unwrap();
    let Arrivals::Mmbp { transitions: found, rates: found_rates } = &fit.arrivals else { panic!() };
    for i in 0..rates.len() {
        assert!((found_rates[i] / rates[i] - 1.0).abs() < 0.05, "{fit:?}");
        assert!(((1.0 - found[i][i]) / (1.0 - transitions[i][i]) - 1.0).abs() < 0.1, "{fit:?}");
    }
    assert_eq!(fit.warnings, []);
    for index in fit.statistics.iter().filter(|s| s.name.contains("dispersion")).take(3) {
        assert!((index.measured / index.fitted - 1.0).abs() < 0.15, "{index:?}");
    }
}

#[test]
fn known_processes_are_recovered() {
    recovers(&[vec![0.99, 0.01], vec![0.04, 0.96]], &[0.05, 0.6], 100_000);
    recovers(&[vec![0.999_999, 1e-6], vec![1e-5, 0.999_99]], &[2e-5, 1e-3], 300_000);
    let three = [vec![0.999, 0.0007, 0.0003], vec![0.002, 0.996, 0.002], vec![0.005, 0.005, 0.99]];
    recovers(&three, &[0.01, 0.1, 0.7], 150_000);
}

#[test]
fn steady_gaps_are_called_out_of_reach() {
    let warning = fit::mmbp(&[100; 2000], 2).unwrap().warnings.remove(0);
    assert!(warning.message.contains("more regular"), "{warning}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_gaps_give_a_valid_process(
        gaps in prop::collection::vec(prop_oneof![Just(1u64), 1..5u64, 1..500_000_000_000u64], 10..40),
        phases in 1..=4usize,
    ) {
        let fit = fit::mmbp(&gaps, phases).unwrap();
        prop_assert!(fit.statistics.iter().all(|s| s.measured.is_finite() && s.fitted.is_finite()));
    }
}
