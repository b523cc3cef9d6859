//! Closed forms, QBDs and the simulator against each other and against conservation laws.

use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use voq_onoff::{
    Arbiter, Arrivals, ErrorKind, Estimate, Model, Params, Run, exact, refined, simulation,
};

fn solve(params: &Params) -> exact::Metrics {
    exact::solve(&Model::new(params).unwrap()).unwrap()
}

fn assert_close(a: Option<f64>, b: Option<f64>) {
    assert_relative_eq!(a.unwrap(), b.unwrap(), max_relative = 1e-9, epsilon = 0.0);
}

fn assert_near(truth: Option<f64>, seen: Option<Estimate>) {
    let (truth, seen) = (truth.unwrap(), seen.unwrap());
    assert!(
        (truth - seen.value).abs() <= seen.high - seen.low && seen.relative_error() < 0.1,
        "{truth} {seen:?}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn closed_form_infinite_and_long_finite_chains_agree(load in 0.001..0.4, service in 0.6..0.999, burst in 1.0..8.0, k in 0..30u64) {
        let base = Params::new(service).with_load(load).with_threshold(k).with_tail_probability(1e-9);
        let same_source = Arrivals::OnOff { mean_on: burst, mean_off: burst * (1.0 - load) / load };
        let closed = solve(&base.clone().with_mean_burst(burst));
        let infinite = solve(&base.clone().with_arrivals(same_source));
        let finite = solve(&base.with_mean_burst(burst).with_buffer(600));
        for other in [&infinite, &finite] {
            assert_close(Some(closed.mean_delay), Some(other.mean_delay));
            assert_close(closed.empty, other.empty);
            assert_close(closed.queue_tail, other.queue_tail);
            assert_close(closed.voq_tail, other.voq_tail);
            assert_close(closed.delay_tail, other.delay_tail);
            prop_assert_eq!((closed.queue_quantile, closed.delay_quantile), (other.queue_quantile, other.delay_quantile));
        }
        assert_close(closed.queue_decay, infinite.queue_decay);
    }

    #[test]
    fn thinning_to_one_port_agrees_with_and_without_a_limit(load in 0.01..0.4, hot in 0.1..9.0, k in 0..20u64) {
        let params = Params::new(0.7).with_load(load).with_threshold(k).with_ports(2).with_destinations(vec![hot, 1.0])
            .with_arbiter(Arbiter::Oldest).with_arrivals(Arrivals::OnOff { mean_on: 6.0, mean_off: 8.0 });
        assert_close(solve(&params).voq_tail, solve(&params.with_buffer(500)).voq_tail);
    }

    #[test]
    fn a_finite_buffer_conserves_cells(load in 0.01..0.8, service in 0.05..1.0, buffer in 1..200usize) {
        let metrics = solve(&Params::new(service).with_load(load).with_mean_burst(5.0).with_buffer(buffer));
        assert_close(Some(metrics.throughput + load * metrics.loss), Some(load));
        prop_assert!(metrics.throughput <= service * (1.0 + 1e-12));
    }
}

#[test]
fn refined_tails_sum_to_the_exact_mean_of_one_queue() {
    let params = Params::new(0.7).with_ports(5).with_load(0.4).with_mean_burst(3.0);
    let tail = |k| {
        refined::solve(&Model::new(&params.clone().with_threshold(k)).unwrap())
            .unwrap()
            .voq_tail
            .unwrap()
    };
    assert_close(Some((0..80).map(tail).sum()), Some(solve(&params).mean_queue / 5.0));
}

#[test]
fn every_arbiter_has_the_exact_totals_and_oldest_the_exact_laws() {
    let params = Params::new(0.8)
        .with_ports(3)
        .with_load(0.6)
        .with_mean_burst(4.0)
        .with_destinations(vec![3.0, 2.0, 1.0]);
    for arbiter in [Arbiter::Random, Arbiter::RoundRobin, Arbiter::Longest, Arbiter::Oldest] {
        let params =
            params.clone().with_arbiter(arbiter).with_threshold(4).with_tail_probability(1e-3);
        let truth = solve(&params);
        let seen =
            simulation::run(&Model::new(&params).unwrap(), &Run::default().with_slots(4_000_000))
                .unwrap();
        assert_near(Some(truth.mean_delay), Some(seen.mean_delay));
        assert_near(truth.empty, Some(seen.empty));
        assert_near(truth.queue_tail, seen.queue_tail);
        assert!(seen.queue_quantile.unwrap().contains(truth.queue_quantile.unwrap() as f64));
        if arbiter == Arbiter::Oldest {
            assert_near(truth.voq_tail, seen.voq_tail);
            assert_near(truth.delay_tail, seen.delay_tail);
        } else {
            assert_eq!(
                (truth.voq_tail, truth.delay_tail, truth.port_mean_delay),
                (None, None, None)
            );
        }
    }
}

#[test]
fn a_certain_server_never_queues() {
    let params =
        Params::new(1.0).with_ports(4).with_load(0.5).with_mean_burst(3.0).with_threshold(0);
    let model = Model::new(&params).unwrap();
    for metrics in [voq_onoff::published::solve(&model).unwrap(), refined::solve(&model).unwrap()] {
        assert_eq!(
            (metrics.mean_delay, metrics.voq_tail, metrics.queue_service),
            (0.0, Some(0.0), None)
        );
    }
}

#[test]
fn the_fullest_source_is_accepted_and_an_unreachable_target_is_not() {
    assert!(Model::new(&Params::new(0.95).with_load(8.0 / 9.0).with_mean_burst(8.0)).is_ok());
    let overload = Params::new(0.4).with_load(0.8).with_buffer(5).with_target_loss(0.5);
    assert_eq!(
        exact::solve(&Model::new(&overload).unwrap()).unwrap_err().kind(),
        ErrorKind::Infeasible
    );
}

#[test]
fn refined_states_a_factor_only_inside_its_region() {
    let codes = |params: &Params| {
        let metrics = refined::solve(&Model::new(params).unwrap()).unwrap();
        metrics.warnings.iter().map(|warning| warning.code).collect::<Vec<_>>()
    };
    let params = Params::new(0.85).with_ports(3).with_load(0.6).with_mean_burst(8.0);
    let uneven = params.clone().with_destinations(vec![3.0, 2.0, 1.0]);
    assert!(codes(&params).is_empty());
    for inside in [params.clone().with_threshold(5), uneven.clone()] {
        assert_eq!(codes(&inside), ["approximation"]);
        assert_eq!(codes(&inside.with_load(0.84)), ["unmeasured-range"]);
    }
    for rare in [params.clone().with_threshold(40), params.with_tail_probability(1e-9)] {
        assert_eq!(codes(&rare), ["unmeasured-range"]);
    }
}
