//! The distributions, the loss by queue and the schedule, against conservation laws and the simulator.

use markov_core::law::tails;
use markov_core::math::mean;
use wdm_photonic::{
    Arrivals, Model, Params, Routing, Run, Timetable, exact, published, simulation,
};

fn switch() -> Params {
    let bursty = Params::new(4, 2, 3, 4)
        .with_load(0.35)
        .with_arrivals(Arrivals::OnOff { mean_on: 20.0, mean_off: 20.0 });
    bursty.with_routing(Routing::HotSpot { output: 0, fraction: 0.5 }).with_tuning_latency(2)
}

#[test]
fn the_laws_have_the_simulated_means_and_obey_littles_law() {
    let model = Model::new(&switch().with_demands(3)).unwrap();
    let (laws, metrics) = (exact::laws(&model).unwrap(), exact::solve(&model).unwrap());
    let cells: f64 = laws
        .input_queue_law
        .iter()
        .flatten()
        .chain(&laws.output_queue_law)
        .map(|distribution| mean(distribution))
        .sum();
    let simulated = simulation::run(&model, &Run::default()).unwrap();
    assert!(
        (cells / 4.0 - simulated.mean_queue.value).abs()
            < simulated.mean_queue.high - simulated.mean_queue.low
    );
    for (c, share) in [2.0 / 3.0, 1.0 / 3.0].into_iter().enumerate() {
        let accepted = 0.35 * share * (1.0 - metrics.queue_input_loss[0][c]);
        assert!(
            (accepted * mean(&laws.input_delay_law[0][c]) / mean(&laws.input_queue_law[0][c])
                - 1.0)
                .abs()
                < 1e-10
        );
    }
    let by_queue = &metrics.queue_input_loss[0];
    assert!((by_queue[0] - 0.0752276).abs() < 1e-7 && (by_queue[1] - 0.00845916).abs() < 1e-8);
    assert!(laws.delay_law.is_none());
}

#[test]
fn with_16_ports_the_delay_law_has_the_simulated_tail() {
    let params = Params::new(16, 8, 6, 8).with_load(0.3).with_demands(1);
    let laws = published::laws(&Model::new(&params).unwrap()).unwrap().delay_law.unwrap();
    let pairs: Vec<&Vec<f64>> = laws.iter().flatten().collect();
    assert!(pairs.iter().all(|distribution| distribution[..2] == [0.0, 0.0]));
    for bound in [4, 8, 14] {
        let tail = pairs.iter().map(|distribution| tails(distribution)[bound]).sum::<f64>()
            / pairs.len() as f64;
        let model = Model::new(&params.clone().with_delay_bound(bound as u64)).unwrap();
        let simulated = simulation::run(&model, &Run::default().with_slots(200_000))
            .unwrap()
            .delay_tail
            .unwrap();
        assert!(
            (tail / simulated.value - 1.0).abs() < 0.1,
            "{bound}: {tail} against {simulated:?}"
        );
    }
}

#[test]
fn the_built_schedule_can_be_given_back() {
    let built = published::solve(&Model::new(&switch().with_demands(3)).unwrap()).unwrap();
    let timetable =
        Timetable::new(built.frame, built.schedule_first.clone(), built.schedule_count.clone());
    assert_eq!(
        published::solve(&Model::new(&switch().with_schedule(timetable)).unwrap()).unwrap(),
        built
    );
}
