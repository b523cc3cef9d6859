//! A user's scheduler, unlimited queues, and the exact output queues.

use pim_switch::matcher::{Matcher, Matching, Queues, Stream};
use pim_switch::{
    Aim, ErrorKind, Model, Params, Routing, Run, Scheduler, design, exact, simulation, splitting,
};

fn model(params: &Params) -> Model {
    Model::new(params).unwrap()
}

/// PIM's one iteration on 2 ports, which has an exact chain.
#[derive(Clone)]
struct OwnPim;

impl Matcher for OwnPim {
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream) {
        let mut pick = |options: [bool; 2]| match options {
            [true, true] => Some(stream.below(2)),
            _ => options.iter().position(|&is_open| is_open),
        };
        let grants =
            [0, 1].map(|output| pick([0, 1].map(|input| queues.of_input(input)[output] > 0)));
        for input in 0..2 {
            pick(grants.map(|grant| grant == Some(input)))
                .into_iter()
                .for_each(|output| matching.connect(input, output));
        }
    }
}

#[derive(Clone)]
struct AllToOutput(usize);

impl Matcher for AllToOutput {
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, _: &mut Stream) {
        (0..queues.ports()).for_each(|input| matching.connect(input, self.0));
    }
}

#[test]
fn a_users_pim_has_the_exact_loss_and_design() {
    let pim = Params::new(2).with_iterations(1).with_load(0.4).with_buffer(4);
    let (own, truth) =
        (pim.clone().with_scheduler(Scheduler::Custom), exact::solve(&model(&pim)).unwrap());
    let split = |model: &Model| splitting::run_with(model, &Run::default(), OwnPim);
    let (loss, delay) = (
        split(&model(&own)).unwrap().loss,
        simulation::run_with(&model(&own), &Run::default(), OwnPim).unwrap().mean_delay,
    );
    assert!(
        (loss.value - truth.loss).abs() < loss.high - loss.low
            && (delay.value - truth.mean_delay).abs() < delay.high - delay.low
    );
    assert_eq!(
        design::least_buffer(&own, &Aim::at_most(split, |m| m.loss.high, 2.0 * truth.loss))
            .unwrap()
            .value,
        4
    );
}

#[test]
fn a_matching_that_is_none_ends_the_run_at_once() {
    let own =
        model(&Params::new(4).with_scheduler(Scheduler::Custom).with_load(0.5).with_buffer(5));
    let endless = Run::default().with_slots(1_000_000_000).with_warm_up(0);
    for output in [0, 9] {
        let errors = [
            simulation::run_with(&own, &Run::default(), AllToOutput(output)).unwrap_err(),
            splitting::run_with(&own, &endless, AllToOutput(output)).unwrap_err(),
        ];
        assert!(errors.iter().all(|error| error.key() == Some("scheduler")
            && error.to_string().contains(&format!("output {output}"))));
    }
    assert!(endless.watch().check().is_ok() && simulation::run(&own, &endless).is_err());
}

#[test]
fn an_overloaded_switch_without_a_limit_has_a_throughput_and_no_delay() {
    for (scheduler, load, throughput) in [
        (Scheduler::Fifo, 0.8, Some(0.75)),
        (Scheduler::Pim, 0.8, Some(0.75)),
        (Scheduler::Pim, 0.7, None),
    ] {
        let params = Params::new(2)
            .with_scheduler(scheduler)
            .with_iterations(1)
            .with_load(load)
            .with_delay_bound(5);
        let metrics = simulation::run(&model(&params), &Run::default()).unwrap();
        assert!(
            (metrics.throughput.value - throughput.unwrap_or(load)).abs() < 0.003
                && metrics.loss.high == 0.0
        );
        let is_unstable = metrics.warnings.iter().any(|warning| warning.code == "unstable");
        assert_eq!(
            [is_unstable, metrics.mean_delay.value.is_infinite(), metrics.delay_tail.is_none()],
            [throughput.is_some(); 3]
        );
    }
}

#[test]
fn exact_output_queues_are_the_simulated_ones() {
    let routings = [
        Routing::Uniform,
        Routing::Diagonal,
        Routing::LogDiagonal,
        Routing::QuasiDiagonal,
        Routing::HotSpot { output: 1, fraction: 0.25 },
    ];
    for (routing, buffer) in routings.into_iter().zip([None, Some(2), None, Some(4), Some(3)]) {
        let mut params = Params::new(6)
            .with_scheduler(Scheduler::OutputQueued)
            .with_load(0.8)
            .with_routing(routing);
        params.buffer = buffer;
        let (exact, run) = (
            exact::solve(&model(&params)).unwrap(),
            simulation::run(&model(&params), &Run::default()).unwrap(),
        );
        let pairs = [
            (exact.loss, run.loss),
            (exact.throughput, run.throughput),
            (exact.mean_delay, run.mean_delay),
            (exact.empty_probability, run.empty_probability),
            (exact.queue_law[0], run.empty_probability),
            (markov_core::math::mean(&exact.queue_law), run.mean_queue),
        ];
        assert!(
            pairs.iter().all(|(exact, run)| (exact - run.value).abs() <= run.high - run.low),
            "{params:?}: {pairs:?}"
        );
    }
}

#[test]
fn an_unlimited_output_that_is_offered_too_much_is_unstable() {
    let hot = Params::new(4)
        .with_scheduler(Scheduler::OutputQueued)
        .with_load(0.5)
        .with_routing(Routing::HotSpot { output: 0, fraction: 0.75 });
    assert_eq!(exact::solve(&model(&hot)).unwrap_err().kind(), ErrorKind::Unstable);
    // The hot output sends 1 of its 1.5 cells, out of 2 in all.
    assert!((exact::solve(&model(&hot.with_buffer(5000))).unwrap().loss - 0.25).abs() < 1e-12);
}
