//! The analyses and the simulator against each other and against known results.

use approx::assert_relative_eq;
use pim_switch::{
    Arrivals, ErrorKind, Estimate, Model, Params, Routing, Run, Scheduler, exact, published,
    saturation, simulation,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn switch(ports: usize, iterations: usize, buffer: usize, load: f64) -> Params {
    Params::new(ports).with_iterations(iterations).with_buffer(buffer).with_load(load)
}

fn simulate(params: &Params, slots: u64) -> simulation::Metrics {
    simulation::run(&Model::new(params).unwrap(), &Run::default().with_slots(slots)).unwrap()
}

fn saturated(ports: usize, iterations: usize) -> f64 {
    saturation::solve(&Model::new(&Params::new(ports).with_iterations(iterations)).unwrap())
        .unwrap()
        .throughput
}

#[track_caller]
fn assert_near(truth: f64, seen: Estimate) {
    assert!(
        (truth - seen.value).abs() <= seen.high - seen.low && seen.relative_error() < 0.1,
        "{truth} {seen:?}"
    );
}

#[test]
fn saturation_meets_its_closed_forms() {
    for ports in [1, 2, 7, 100, 4096] {
        let n = ports as f64;
        assert_relative_eq!(
            saturated(ports, 1),
            1.0 - (1.0 - 1.0 / n).powf(n),
            max_relative = 1e-12
        );
        assert_eq!(saturated(ports, ports), 1.0);
    }
    assert!((saturated(4096, 4) - (1.0 - (-4f64).exp())).abs() < 1e-4);
}

#[test]
fn choices_are_uniform_on_sets_of_every_width() {
    for (ports, iterations, slots) in [(16, 2, 200_000), (100, 2, 20_000), (130, 1, 10_000)] {
        let model = Model::new(&switch(ports, iterations, 200, 1.0)).unwrap();
        let run = Run::default().with_slots(slots).with_warm_up(30_000);
        assert_near(
            saturated(ports, iterations),
            simulation::run(&model, &run).unwrap().throughput,
        );
    }
}

#[test]
fn the_simulator_meets_the_exact_chain_under_both_schedulers() {
    for scheduler in [Scheduler::Pim, Scheduler::PimMirrored] {
        for params in [switch(2, 1, 3, 0.6), switch(2, 2, 2, 1.0), switch(2, 1, 1, 1.0)] {
            let params = params.with_scheduler(scheduler);
            let (truth, seen) = (
                exact::solve(&Model::new(&params).unwrap()).unwrap(),
                simulate(&params, 2_000_000),
            );
            assert_near(truth.loss, seen.loss);
            assert_near(truth.throughput, seen.throughput);
            assert_near(truth.mean_queue, seen.mean_queue);
            assert_near(truth.mean_delay, seen.mean_delay);
            assert_near(truth.empty_probability, seen.empty_probability);
        }
    }
}

#[test]
fn the_yardsticks_meet_what_is_known_of_them() {
    for (ports, throughput) in [(2, 0.75), (4, 325.0 / 496.0), (8, 0.61839)] {
        let fifo = switch(ports, 1, 4, 1.0).with_scheduler(Scheduler::Fifo);
        assert_near(throughput, simulate(&fifo, 1_000_000).throughput);
    }
    let ideal = switch(8, 1, 1000, 0.8).with_scheduler(Scheduler::OutputQueued);
    assert_near(7.0 / 8.0 * 0.8 / (2.0 * 0.2), simulate(&ideal, 1_000_000).mean_delay);
    let islip = simulate(&switch(16, 1, 10_000, 0.99).with_scheduler(Scheduler::Islip), 2_000_000);
    assert!(islip.loss.value == 0.0 && (islip.throughput.value - 0.99).abs() < 5e-4);
}

#[test]
fn a_hot_output_carries_one_cell_per_slot() {
    let params = switch(4, 4, 50, 0.5).with_routing(Routing::HotSpot { output: 2, fraction: 0.85 });
    // Of 2 cells per slot, 1.7 want the hot output.
    assert_near(0.7 / 2.0, simulate(&params, 500_000).loss);
}

#[test]
fn a_burst_keeps_its_output_and_other_arrivals_do_not() {
    let ideal = switch(8, 1, 10_000, 0.5).with_scheduler(Scheduler::OutputQueued);
    let bursts = simulate(&ideal.clone().with_mean_burst(8.0), 500_000);
    let scattered =
        simulate(&ideal.with_arrivals(Arrivals::OnOff { mean_on: 8.0, mean_off: 8.0 }), 500_000);
    assert_near(0.5, bursts.throughput);
    assert_near(0.5, scattered.throughput);
    assert!(bursts.mean_delay.value > 8.0 * scattered.mean_delay.value);
}

#[test]
fn analyses_refuse_what_they_do_not_model() {
    let base = switch(2, 1, 2, 0.4);
    for (params, key) in [
        (base.clone().with_scheduler(Scheduler::Islip), "scheduler"),
        (base.clone().with_mean_burst(4.0), "mean_burst"),
        (base.clone().with_arrivals(Arrivals::OnOff { mean_on: 4.0, mean_off: 4.0 }), "arrivals"),
        (base.with_routing(Routing::HotSpot { output: 0, fraction: 0.9 }), "routing"),
    ] {
        let model = Model::new(&params).unwrap();
        for error in [
            saturation::solve(&model).err(),
            published::solve(&model).err(),
            exact::solve(&model).err(),
        ] {
            let error = error.unwrap();
            assert_eq!((error.kind(), error.key()), (ErrorKind::NotApplicable, Some(key)));
        }
    }
    let large = Model::new(&switch(65, 3, 10, 0.5)).unwrap();
    assert_eq!(published::solve(&large).unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn the_model_in_deep_overload_reaches_the_saturation_throughput() {
    for (ports, iterations, buffer) in [(4, 1, 1000), (8, 2, 200)] {
        let model = Model::new(&switch(ports, iterations, buffer, 1.0)).unwrap();
        assert_relative_eq!(
            published::solve(&model).unwrap().throughput,
            saturated(ports, iterations),
            max_relative = 1e-8
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_model_converges_and_more_load_means_more_loss(
        ports in 2..8usize, iterations in 1..5usize, buffer in prop_oneof![1..12usize, 12..200usize],
        load in prop_oneof![0.5..=1.0, (-11.0..0.0f64).prop_map(|x| 10f64.powf(x))],
    ) {
        let solve = |load| published::solve(&Model::new(&switch(ports, iterations, buffer, load)).unwrap()).unwrap();
        let (less, more) = (solve(0.95 * load), solve(load));
        prop_assert!(less.loss <= more.loss && less.mean_delay < more.mean_delay);
        assert_relative_eq!(more.throughput, load * (1.0 - more.loss), max_relative = 1e-12);
    }
}
