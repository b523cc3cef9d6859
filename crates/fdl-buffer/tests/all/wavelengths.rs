//! Several wavelengths: the identities among the rules, and each against the simulator.

use fdl_buffer::Assignment::{
    MinimumGap, MinimumLength, Random, RoundRobin, ShortestQueue, VoidFilling,
};
use fdl_buffer::{
    Aim, Arrivals, ErrorKind, Model, Params, Run, Sizes, design, exact, published, replay,
    simulation,
};
use markov_core::simulation::Stream;

fn port(sizes: Sizes, wavelengths: usize) -> Params {
    Params::new(sizes)
        .with_load(0.7)
        .with_wavelengths(wavelengths)
        .with_granularity(3)
        .with_lines(3)
}

fn model(params: &Params) -> Model {
    Model::new(params).unwrap()
}

/// Heavy traffic with sizes from `least` to 12.
fn replayed(params: &Params, least: usize) -> (f64, f64) {
    let mut stream = Stream::new(1);
    let bursts = (0..20_000)
        .map(|_| (1 + stream.below(4) as u64, (least + stream.below(13 - least)) as u64));
    let metrics = replay::run(&model(params), bursts).unwrap();
    assert!(metrics.loss > 0.01);
    (metrics.loss, metrics.mean_delay)
}

#[test]
fn every_exact_rule_agrees_with_the_simulator() {
    let bursty = Arrivals::OnOff { mean_on: 30.0, mean_off: 10.0 };
    for assignment in [Random, RoundRobin, ShortestQueue, MinimumGap, MinimumLength] {
        for params in [
            port(Sizes::Geometric { mean: 6.0 }, 3),
            port(Sizes::Uniform { min: 2, max: 9 }, 2).with_arrivals(bursty.clone()),
        ] {
            let model = model(
                &params.with_assignment(assignment).with_delay_bound(4).with_tail_probability(0.5),
            );
            let (exact, simulated) =
                (exact::solve(&model).unwrap(), simulation::run(&model, &Run::default()).unwrap());
            let pairs = [
                (exact.loss, simulated.loss),
                (exact.mean_delay, simulated.mean_delay),
                (exact.throughput, simulated.throughput),
                (exact.delay_tail.unwrap(), simulated.delay_tail.unwrap()),
                (exact.delay_quantile.unwrap() as f64, simulated.delay_quantile.unwrap()),
            ];
            assert!(
                pairs.iter().all(|(exact, run)| (exact - run.value).abs() <= run.high - run.low),
                "{assignment:?}: {pairs:?}"
            );
        }
    }
}

#[test]
fn random_choice_among_wavelengths_is_one_wavelength_at_the_same_load() {
    let loss = |wavelengths| {
        exact::solve(&model(&port(Sizes::Fixed { size: 10 }, wavelengths).with_assignment(Random)))
            .unwrap()
            .loss
    };
    assert!((loss(8) / loss(1) - 1.0).abs() < 1e-12);
}

#[test]
fn without_gaps_or_without_lines_the_rules_that_look_agree() {
    let params = port(Sizes::Fixed { size: 10 }, 3);
    for params in [params.clone().with_granularity(1), params.with_lines(0)] {
        let [a, b, c, d] = [ShortestQueue, MinimumGap, MinimumLength, VoidFilling]
            .map(|rule| replayed(&params.clone().with_assignment(rule), 1));
        assert!(a == b && b == c && c == d);
    }
}

#[test]
fn void_filling_is_minimum_length_unless_a_burst_fits_a_void() {
    let with = |rule, least| {
        replayed(
            &port(Sizes::Fixed { size: 10 }, 3).with_granularity(6).with_assignment(rule),
            least,
        )
    };
    assert_eq!(with(VoidFilling, 6), with(MinimumLength, 6));
    assert!(with(VoidFilling, 1).0 < with(MinimumLength, 1).0);
}

#[test]
fn bursts_no_longer_than_the_wavelengths_are_many_never_wait() {
    let metrics =
        exact::solve(&model(&port(Sizes::Fixed { size: 4 }, 4).with_assignment(RoundRobin)))
            .unwrap();
    assert_eq!((metrics.loss, metrics.mean_delay, metrics.throughput), (0.0, 0.0, 0.7));
}

#[test]
fn what_is_not_covered_is_refused() {
    let kind = |params: Params| exact::solve(&model(&params)).unwrap_err().kind();
    let fixed = |wavelengths| port(Sizes::Fixed { size: 100 }, wavelengths);
    assert_eq!(kind(fixed(1).with_assignment(VoidFilling)), ErrorKind::NotApplicable);
    assert_eq!(kind(fixed(8)), ErrorKind::TooLarge);
    let pairs = Arrivals::Dmap {
        d0: vec![vec![0.9, 0.0], vec![0.0; 2]],
        d1: vec![vec![0.0, 0.1], vec![1.0, 0.0]],
    };
    let mut in_pairs = fixed(2).with_assignment(RoundRobin).with_arrivals(pairs);
    in_pairs.load = None;
    assert_eq!(kind(in_pairs), ErrorKind::Reducible);
    assert_eq!(published::solve(&model(&fixed(2))).unwrap_err().kind(), ErrorKind::NotApplicable);
    let crowded = Model::new(&fixed(200)).unwrap_err();
    assert!(crowded.key() == Some("load") && crowded.to_string().contains("shorter slot"));
}

#[test]
fn the_least_wavelengths_are_the_first_that_meet_the_target() {
    let params = |wavelengths| {
        port(Sizes::Geometric { mean: 20.0 }, wavelengths).with_load(0.3).with_lines(1)
    };
    let loss = |wavelengths| exact::solve(&model(&params(wavelengths))).unwrap().loss;
    let least =
        design::least_wavelengths(&params(1), &Aim::at_most(exact::solve, |m| m.loss, 1e-3))
            .unwrap()
            .value;
    assert!(loss(least) <= 1e-3 && loss(least - 1) > 1e-3);
}
