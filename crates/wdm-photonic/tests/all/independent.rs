//! The analyses against conservation laws, each other and the simulator.

use approx::assert_relative_eq;
use markov_core::math::mean;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wdm_photonic::{
    Arrivals, ErrorKind, Estimate, Model, Params, Routing, Run, exact, published, refined,
    simulation, splitting,
};

fn bursty(period: f64) -> Arrivals {
    Arrivals::OnOff { mean_on: period, mean_off: period }
}

fn hot_spot(ports: usize, wavelengths: usize, input_buffer: usize, output_buffer: usize) -> Params {
    Params::new(ports, wavelengths, input_buffer, output_buffer)
        .with_load(0.35)
        .with_arrivals(bursty(20.0))
        .with_routing(Routing::HotSpot { output: 0, fraction: 0.5 })
        .with_demands(3)
        .with_tuning_latency(2)
}

#[track_caller]
fn assert_near(truth: f64, seen: Estimate) {
    assert!(
        (truth - seen.value).abs() <= seen.high - seen.low && seen.relative_error() < 0.2,
        "{truth} {seen:?}"
    );
}

fn small_switches() -> impl Strategy<Value = Params> {
    (2..=3usize, 0..3usize, 1..4usize, 1..9usize, 0.02..0.5, 1.5..30.0, 1..5usize, 0..4usize)
        .prop_map(|(ports, c, input, output, load, period, demands, tuning)| {
            let params = hot_spot(ports, c % ports + 1, input, output)
                .with_load(load)
                .with_arrivals(bursty(period));
            params.with_demands(demands).with_tuning_latency(tuning)
        })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_cell_is_lost_or_delivered(params in small_switches()) {
        let (model, Some(wdm_photonic::OneOrEach::One(load))) = (Model::new(&params).unwrap(), params.load) else { unreachable!() };
        for solve in [published::solve, refined::solve, exact::solve] {
            let metrics = solve(&model).unwrap();
            assert_relative_eq!(metrics.throughput, load * (1.0 - metrics.loss), max_relative = 1e-9);
        }
    }

    #[test]
    fn refined_is_near_exact_or_says_that_it_is_not(params in small_switches(), levels in 1..10usize) {
        let model = Model::new(&params.with_levels(levels)).unwrap();
        let (ours, truth) = (refined::solve(&model).unwrap(), exact::solve(&model).unwrap().port_output_loss[0]);
        let warned = ours.warnings.iter().any(|warning| warning.code == "too-few-levels");
        prop_assert!(warned || (0.5 * truth..=2.0 * truth).contains(&ours.port_output_loss[0]), "{truth} {ours:?}");
    }

    #[test]
    fn the_law_of_the_input_delay_obeys_little(params in small_switches()) {
        let model = Model::new(&params.with_routing(Routing::Uniform)).unwrap();
        let (laws, metrics) = (published::distributions(&model).unwrap(), published::solve(&model).unwrap());
        let wavelengths = model.schedule().timetable().count[0].len();
        // Cells present over mean delay is the accepted rate of each queue.
        let queues = (0..metrics.port_input_loss.len()).flat_map(|i| (0..wavelengths).map(move |c| (i, c)));
        let (cells, accepted) = queues.fold((0.0, 0.0), |sum, (i, c)| {
            let cells = mean(&laws.input_length(i, c).unwrap());
            (sum.0 + cells, sum.1 + cells / mean(&laws.input_delay(i, c).unwrap()))
        });
        assert_relative_eq!(cells / accepted, metrics.mean_input_delay, max_relative = 1e-10);
    }
}

#[test]
fn the_simulator_meets_the_exact_chain() {
    let uneven = hot_spot(3, 2, 2, 2).with_load(vec![0.45, 0.2, 0.5]).with_demands(vec![
        vec![4, 1],
        vec![1, 2],
        vec![3, 1],
    ]);
    for params in [hot_spot(4, 2, 3, 6), uneven] {
        let model = Model::new(&params).unwrap();
        let (truth, seen) = (
            exact::solve(&model).unwrap(),
            simulation::run(&model, &Run::default().with_slots(4_000_000)).unwrap(),
        );
        assert_near(truth.loss, seen.loss);
        assert_near(truth.output_loss, seen.output_loss);
        assert_near(truth.port_output_loss[0], seen.port_output_loss[0]);
        assert_near(truth.port_input_loss[2], seen.port_input_loss[2]);
        assert_near(truth.mean_input_delay, seen.mean_input_delay);
        assert_near(truth.mean_delay, seen.mean_delay);
        assert_near(truth.mean_queue, seen.mean_queue);
    }
}

/// The simulator takes inputs, and the service slots of one slot, 64 at a time.
#[test]
fn the_simulator_meets_the_exact_inputs_of_a_switch_of_70_ports() {
    let loads: Vec<f64> = (0..70).map(|port| if port < 64 { 0.3 } else { 0.9 }).collect();
    let model = Model::new(&Params::new(70, 2, 1, 4).with_load(loads).with_demands(1)).unwrap();
    let truth = published::solve(&model).unwrap();
    let seen = simulation::run(&model, &Run::default().with_slots(100_000)).unwrap();
    assert_near(truth.mean_input_delay, seen.mean_input_delay);
    let model = Model::new(&Params::new(70, 2, 1, 4).with_load(0.9).with_demands(3)).unwrap();
    let truth = published::solve(&model).unwrap();
    let seen = simulation::run(&model, &Run::default().with_slots(100_000)).unwrap();
    assert!(truth.input_loss > 0.1);
    assert_near(truth.port_input_loss[69], seen.port_input_loss[69]);
}

#[test]
fn with_a_wavelength_per_port_the_outputs_lose_nothing_and_the_delay_tail_is_exact() {
    let model = Model::new(&hot_spot(3, 3, 6, 1).with_delay_bound(30)).unwrap();
    let (paper, seen) =
        (published::solve(&model).unwrap(), simulation::run(&model, &Run::default()).unwrap());
    assert_eq!(paper.output_loss, 0.0);
    assert!(paper.warnings.iter().all(|warning| warning.code != "output-loss-underestimated"));
    assert_near(paper.delay_tail.unwrap(), seen.delay_tail.unwrap());
}

#[test]
fn deterministic_traffic_starts_from_empty_and_locked_phases_are_refused() {
    let full = Model::new(&Params::new(1, 1, 5, 5).with_load(1.0).with_demands(1)).unwrap();
    for solve in [published::solve, refined::solve, exact::solve] {
        assert_eq!(solve(&full).map(|metrics| (metrics.loss, metrics.mean_delay)), Ok((0.0, 2.0)));
    }
    let locked = Model::new(&hot_spot(4, 2, 3, 6).with_arrivals(bursty(1.0))).unwrap();
    assert_eq!(published::solve(&locked).unwrap_err().kind(), ErrorKind::Reducible);
}

#[test]
fn losses_that_need_rare_short_bursts_to_meet_are_measured_in_little_work() {
    let arrivals = Arrivals::OnOff { mean_on: 6.0, mean_off: 100.0 };
    let params = Params::new(4, 1, 7, 9).with_load(0.04).with_demands(2).with_arrivals(arrivals);
    let model = Model::new(&params).unwrap();
    let truth = exact::solve(&model).unwrap().loss;
    let ratio = |seed| {
        let mut run = Run::default();
        (run.seed, run.slots, run.relative_error) = (seed, Some(40_000_000), Some(0.15));
        let metrics = splitting::run(&model, &run).unwrap();
        assert!(metrics.warnings.is_empty(), "seed {seed}: {:?}", metrics.warnings);
        metrics.loss.value / truth
    };
    // Three standard errors of the mean of four runs.
    let mean = (1..=4).map(ratio).sum::<f64>() / 4.0;
    assert!((mean - 1.0).abs() < 0.115, "{mean}");
}
