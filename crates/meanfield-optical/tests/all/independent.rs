//! Closed forms, the fixed point, the iteration, exact chains and the simulator against each other.

use approx::assert_relative_eq;
use meanfield_optical::{
    Arrivals, ErrorKind, Estimate, Model, Params, Pool, Port, Run, Sizes, bernoulli, exact,
    published, refined, simulation, trajectory,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const UNIFORM: Sizes = Sizes::Uniform { min: 5, max: 15 };
const GEOMETRIC: Sizes = Sizes::Geometric { mean: 10.0 };
const BURSTY: Arrivals = Arrivals::OnOff { mean_on: 5.0, mean_off: 25.0 };

fn port(sizes: Sizes, load: f64) -> Port {
    Port::new(sizes).with_load(load)
}

fn switch(ports: &[Port], ratio: f64) -> Params {
    Params::new(ports.to_vec()).with_conversion_ratio(ratio)
}

fn model(params: &Params) -> Model {
    Model::new(params).unwrap()
}

fn simulate(params: &Params, slots: u64) -> simulation::Metrics {
    simulation::run(&model(params), &Run::default().with_slots(slots)).unwrap()
}

#[track_caller]
fn assert_near(truth: &[f64], seen: &[Estimate]) {
    for (truth, seen) in truth.iter().zip(seen) {
        assert!(
            (truth - seen.value).abs() <= seen.high - seen.low && seen.relative_error() < 0.1,
            "{truth} {seen:?}"
        );
    }
}

fn sizes() -> impl Strategy<Value = Sizes> {
    prop_oneof![
        (2..20usize).prop_map(|size| Sizes::Fixed { size }),
        (2.0..20.0).prop_map(|mean| Sizes::Geometric { mean }),
        (2..9usize, 1..9usize).prop_map(|(min, more)| Sizes::Uniform { min, max: min + more }),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_general_solver_meets_the_closed_forms(sizes in sizes(), load in 0.01..2.0, ratio in 0.0..=1.0) {
        let mean = sizes.law().unwrap().mean();
        let general = published::solve(&model(&switch(&[port(sizes, load)], ratio))).unwrap();
        assert_relative_eq!(general.loss, bernoulli::loss(load, mean, ratio).unwrap(), max_relative = 1e-9, epsilon = 0.0);
        assert_relative_eq!(general.min_conversion_ratio, bernoulli::min_conversion_ratio(load, mean).unwrap(), max_relative = 1e-12);
    }

    #[test]
    fn the_cycle_mean_of_identical_bernoulli_ports_is_the_fixed_point(sizes in sizes(), load in 0.1..0.95, ratio in 0.0..0.6) {
        let model = model(&switch(&[port(sizes, load)], ratio));
        assert_relative_eq!(trajectory::solve(&model).unwrap().loss, published::solve(&model).unwrap().loss, epsilon = 1e-9);
    }

    #[test]
    fn more_converters_never_raise_the_refined_loss(sizes in sizes(), load in 0.01..0.95, wavelengths in 1..300usize, ratio in 0.0..0.9) {
        let params = |ratio| switch(&[port(sizes.clone(), load).with_count(3)], ratio).with_wavelengths(wavelengths);
        let (few, many) = (refined::solve(&model(&params(ratio))).unwrap(), refined::solve(&model(&params(ratio + 0.1))).unwrap());
        prop_assert!(many.full_conversion_loss <= many.loss && many.loss <= few.loss * (1.0 + 1e-9));
    }
}

#[test]
fn heterogeneous_bursty_ports_iterate_to_the_fixed_point() {
    let ports = [port(UNIFORM, 0.7).with_arrivals(BURSTY), port(GEOMETRIC, 0.4).with_count(3)];
    for pool in [Pool::Shared, Pool::PerPort] {
        let model = model(&switch(&ports, 0.12).with_pool(pool));
        let (cycle, point) =
            (trajectory::solve(&model).unwrap(), published::solve(&model).unwrap());
        assert_eq!(cycle.period, Some(1));
        assert_relative_eq!(cycle.port_loss[..], point.port_loss[..], max_relative = 1e-9);
    }
}

#[test]
fn the_period_is_the_gcd_below_the_least_ratio_and_can_be_longer_in_overload() {
    let period = |ports: &[Port], ratio| {
        trajectory::solve(&model(&switch(ports, ratio))).unwrap().period.unwrap()
    };
    let fixed = |size, load| port(Sizes::Fixed { size }, load);
    assert_eq!([0.2, 0.4].map(|ratio| period(&[fixed(10, 0.6)], ratio)), [10, 1]);
    assert_eq!(period(&[fixed(4, 1.3), fixed(6, 1.3)], 1.0), 12);
}

#[test]
fn the_simulator_meets_every_exact_case() {
    let heterogeneous =
        [port(GEOMETRIC, 0.8).with_count(2), port(Sizes::Geometric { mean: 3.0 }, 0.6)];
    for params in [
        switch(&heterogeneous, 1.0),
        switch(&heterogeneous, 0.4).with_pool(Pool::PerPort),
        switch(
            &[port(UNIFORM, 0.6).with_arrivals(BURSTY), port(Sizes::Fixed { size: 3 }, 1.5)],
            0.0,
        ),
    ] {
        let params = params.with_wavelengths(10);
        assert_near(
            &exact::solve(&model(&params)).unwrap().port_loss,
            &simulate(&params, 500_000).port_loss,
        );
    }
}

#[test]
fn a_wide_switch_meets_the_mean_field_port_by_port() {
    let params = switch(&[port(UNIFORM, 0.8).with_arrivals(BURSTY), port(UNIFORM, 0.5)], 0.15)
        .with_wavelengths(2000);
    let limit = published::solve(&model(&params)).unwrap().port_loss;
    for (limit, seen) in limit.iter().zip(simulate(&params, 10_000).port_loss) {
        assert_relative_eq!(*limit, seen.value, max_relative = 0.01);
    }
}

#[test]
fn refined_and_exact_need_the_same_converters() {
    let with = |converters| {
        model(
            &Params::new(vec![port(GEOMETRIC, 0.3)])
                .with_wavelengths(40)
                .with_converters(converters),
        )
    };
    let needed = refined::solve(&with(0)).unwrap().min_converters.unwrap();
    assert!(
        exact::solve(&with(needed)).unwrap().loss <= 1e-9
            && exact::solve(&with(needed - 1)).unwrap().loss > 1e-9
    );
}

#[test]
fn refusals_say_what_to_change() {
    let alternating = port(Sizes::Fixed { size: 4 }, 0.5)
        .with_arrivals(Arrivals::OnOff { mean_on: 1.0, mean_off: 1.0 });
    let params = switch(&[alternating], 0.1);
    assert!(published::solve(&model(&params)).unwrap().loss > 0.0);
    assert_eq!(refined::solve(&model(&params)).unwrap_err().key(), Some("wavelengths"));
    assert_eq!(
        refined::solve(&model(&params.with_wavelengths(8))).unwrap_err().key(),
        Some("ports.0.arrivals")
    );
    let error =
        Model::new(&switch(&[port(Sizes::Fixed { size: 2 }, 0.5).with_arrivals(BURSTY)], 0.1))
            .unwrap_err();
    assert_eq!((error.kind(), error.key()), (ErrorKind::Infeasible, Some("ports.0.load")));
}
