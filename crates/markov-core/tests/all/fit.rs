//! The fit against processes that are known.

use markov_core::simulation::{GapSampler, Stream};
use markov_core::{Arrivals, ErrorKind, Watch, fit};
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
    assert!(warning.code == "poor-fit" && warning.message.contains("more regular"), "{warning}");
}

#[test]
fn a_rate_that_changes_once_is_kept_and_reported() {
    let part = |rate: f64| sample(&[vec![1.0]], &[rate], 400);
    let fit = fit::mmbp(&[part(0.05), part(0.001)].concat(), 2).unwrap();
    let dmap = fit.arrivals.dmap(None, 1.0).unwrap();
    // The busy phase keeps its own rate, and has its share of the time: 20 of 1020 slots.
    assert!((dmap.phase_rates()[1] / 0.05 - 1.0).abs() < 0.1, "{fit:?}");
    assert!((dmap.stationary()[1] * 51.0 - 1.0).abs() < 0.1, "{fit:?}");
    assert!(fit.warnings.iter().any(|warning| warning.code == "rate-shift"), "{fit:?}");
}

#[test]
fn the_number_of_phases_is_found() {
    let three = vec![vec![0.99, 0.007, 0.003], vec![0.01, 0.98, 0.01], vec![0.01, 0.01, 0.98]];
    for (transitions, rates) in [
        (vec![vec![1.0]], vec![0.1]),
        (vec![vec![0.99, 0.01], vec![0.04, 0.96]], vec![0.05, 0.6]),
        (three, vec![0.01, 0.2, 0.9]),
    ] {
        let fit = fit::mmbp_auto(&sample(&transitions, &rates, 5000)).unwrap();
        assert_eq!(fit.arrivals.dmap(None, 1.0).unwrap().order(), rates.len());
    }
}

#[test]
fn the_curves_of_a_process_follow_its_own_sample() {
    let (transitions, rates) = (vec![vec![0.99, 0.01], vec![0.04, 0.96]], vec![0.05, 0.6]);
    let gaps = sample(&transitions, &rates, 100_000);
    let curves = fit::curves(&gaps, &Arrivals::Mmbp { transitions, rates }).unwrap();
    for point in curves.gap_tail[..12].iter().chain(&curves.dispersion[..10]) {
        assert!((point.measured / point.fitted - 1.0).abs() < 0.06, "{point:?}");
    }
}

#[test]
fn a_fit_can_be_cancelled() {
    let watch = Watch::default();
    watch.cancel();
    let error = fit::mmbp_watched(&[1, 2].repeat(50), None, &watch).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

/// Stretches of inter-arrival times around means that lie orders of magnitude apart.
fn shifting_gaps() -> impl Strategy<Value = Vec<u64>> {
    let stretch =
        (0..9u32).prop_flat_map(|size| prop::collection::vec(1..=10u64.pow(size), 10..80));
    prop::collection::vec(stretch, 1..4).prop_map(|stretches| stretches.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_gaps_give_a_process_with_their_rate(
        gaps in prop_oneof![
            prop::collection::vec(prop_oneof![Just(1u64), 1..5u64, 1..500_000_000_000u64], 10..40),
            shifting_gaps(),
        ],
        phases in 1..=8usize,
    ) {
        let fit = fit::mmbp(&gaps, phases).unwrap();
        prop_assert!(fit.statistics.iter().all(|s| s.measured.is_finite() && s.fitted.is_finite()));
        let arrivals = fit.arrivals.dmap(None, 1.0).unwrap().rate() * gaps.iter().sum::<u64>() as f64;
        prop_assert!((arrivals / gaps.len() as f64 - 1.0).abs() < 1e-9);
    }
}
