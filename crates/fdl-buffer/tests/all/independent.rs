//! The methods against a slot-by-slot chain, closed forms and each other.

use approx::assert_relative_eq;
use fdl_buffer::{Arrivals, ErrorKind, Model, Params, Run, Sizes, exact, published, simulation};
use markov_core::StochasticMatrix;
use ndarray::Array2;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Loss and mean delay from the chain of (horizon, phase), with sizes cut at `max_size`.
fn slot_chain(params: &Params, delays: &[usize], max_size: usize) -> (f64, f64) {
    let sizes = params.sizes.law().unwrap();
    let dmap = params.arrivals.dmap(params.load, sizes.mean()).unwrap();
    let (m, horizons) = (dmap.order(), delays[delays.len() - 1] + max_size);
    let line = |h: usize| delays.iter().copied().find(|&delay| delay >= h);
    let mut p = Array2::zeros((horizons * m, horizons * m));
    for h in 0..horizons {
        for ((i, j), &arrival) in dmap.d1().indexed_iter() {
            p[[h * m + i, h.saturating_sub(1) * m + j]] += dmap.d0()[[i, j]];
            for size in 1..=max_size {
                let next = line(h).map_or(h, |delay| delay + size) - 1;
                p[[h * m + i, next * m + j]] += arrival * sizes.pmf(size);
            }
        }
    }
    let distribution = StochasticMatrix::new(p).unwrap().stationary().unwrap();
    let (mut lost, mut accepted, mut delay) = (0.0, 0.0, 0.0);
    for (state, mass) in distribution.iter().enumerate() {
        let flow = mass * dmap.phase_rates()[state % m];
        match line(state / m) {
            Some(given) => (accepted, delay) = (accepted + flow, delay + flow * given as f64),
            None => lost += flow,
        }
    }
    (lost / dmap.rate(), delay / accepted)
}

fn sizes() -> impl Strategy<Value = Sizes> {
    prop_oneof![
        (1..12usize).prop_map(|size| Sizes::Fixed { size }),
        (1.0..2.5).prop_map(|mean| Sizes::Geometric { mean }),
        (1..5usize, 0..8usize).prop_map(|(min, more)| Sizes::Uniform { min, max: min + more }),
        (1e-9..1.0).prop_map(|rare| Sizes::Table { sizes: vec![2, 17], weights: vec![1.0, rare] }),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn exact_matches_the_slot_chain(
        sizes in sizes(),
        gaps in prop::collection::vec(1..7usize, 0..6),
        log_load in -9.0..-0.7f64,
        mean_on in prop::option::of(3.0..50.0),
    ) {
        let delays: Vec<usize> = (0..=gaps.len()).map(|n| gaps[..n].iter().sum()).collect();
        let arrivals = mean_on.map_or(Arrivals::Bernoulli, |mean_on| Arrivals::OnOff { mean_on, mean_off: 3.0 });
        let params = Params::new(sizes).with_load(log_load.exp()).with_arrivals(arrivals).with_delays(delays.clone());
        let found = exact::solve(&Model::new(&params).unwrap()).unwrap();
        let (loss, delay) = slot_chain(&params, &delays, 100);
        assert_relative_eq!(found.loss, loss, max_relative = 1e-11, epsilon = 0.0);
        assert_relative_eq!(found.mean_delay, delay, max_relative = 1e-11, epsilon = 0.0);
    }

    #[test]
    fn a_granularity_is_the_same_as_its_delays(sizes in sizes(), step in 1..20usize, lines in 0..30usize, load in 0.01..1.0) {
        let params = Params::new(sizes).with_load(load);
        let listed = params.clone().with_delays((0..=lines).map(|n| n * step).collect());
        let [a, b] = [params.with_granularity(step).with_lines(lines), listed]
            .map(|params| exact::solve(&Model::new(&params).unwrap()).unwrap());
        assert_relative_eq!(a.loss, b.loss, max_relative = 1e-12, epsilon = 0.0);
    }

    #[test]
    fn the_equivalent_load_is_one_at_the_maximum_load(sizes in sizes(), step in 1..40usize) {
        prop_assume!(sizes.law().unwrap().mean() > 1.0);
        let at = |load| {
            let params = Params::new(sizes.clone()).with_granularity(step).with_lines(5).with_load(load);
            published::solve(&Model::new(&params).unwrap()).unwrap()
        };
        assert_relative_eq!(at(at(0.1).max_load).equivalent_load, 1.0, max_relative = 1e-12);
    }
}

#[test]
fn the_geometric_closed_form_is_the_limit_of_a_long_table() {
    let geometric = Sizes::Geometric { mean: 5.0 };
    let weights = (1..=900).map(|size| geometric.law().unwrap().pmf(size)).collect();
    let table = Sizes::Table { sizes: (1..=900).collect(), weights };
    for load in [0.5, 0.9, 2.0] {
        let [closed, summed] = [&geometric, &table].map(|sizes| {
            let params =
                Params::new(sizes.clone()).with_load(load).with_granularity(4).with_lines(6);
            published::solve(&Model::new(&params).unwrap()).unwrap()
        });
        assert_relative_eq!(closed.loss, summed.loss, max_relative = 1e-11);
        assert_eq!(
            closed.warnings.iter().any(|w| w.code == "heuristic-above-one"),
            closed.loss > 1.0
        );
    }
}

#[test]
fn bursts_of_one_slot_never_wait() {
    let params =
        Params::new(Sizes::Fixed { size: 1 }).with_load(0.9).with_granularity(7).with_lines(3);
    let model = Model::new(&params).unwrap();
    let (heuristic, truth) = (published::solve(&model).unwrap(), exact::solve(&model).unwrap());
    assert_eq!(
        (heuristic.loss, heuristic.max_load, truth.loss, truth.mean_delay),
        (0.0, 1.0, 0.0, 0.0)
    );
}

#[test]
fn simulation_meets_exact_under_bursty_arrivals() {
    let params =
        Params::new(Sizes::Table { sizes: vec![5, 60, 150], weights: vec![7.0, 4.0, 1.0] })
            .with_arrivals(Arrivals::OnOff { mean_on: 300.0, mean_off: 500.0 })
            .with_load(0.4)
            .with_delays(vec![0, 59, 100, 149, 180]);
    let model = Model::new(&params).unwrap();
    let (truth, seen) =
        (exact::solve(&model).unwrap(), simulation::run(&model, &Run::default()).unwrap());
    for (truth, seen) in [
        (truth.loss, seen.loss),
        (truth.mean_delay, seen.mean_delay),
        (truth.throughput, seen.throughput),
    ] {
        assert!(
            (truth - seen.value).abs() < seen.high - seen.low && seen.relative_error() < 0.01,
            "{truth} {seen:?}"
        );
    }
}

#[test]
fn published_refuses_what_the_paper_does_not_cover() {
    let params = Params::new(Sizes::Fixed { size: 5 }).with_load(0.4).with_delays(vec![0, 4]);
    assert_eq!(
        published::solve(&Model::new(&params).unwrap()).unwrap_err().kind(),
        ErrorKind::NotApplicable
    );
}
