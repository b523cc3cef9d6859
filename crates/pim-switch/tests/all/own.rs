//! Schedulers written against the public trait, as the guide shows them.

#[path = "../../examples/own/islip.rs"]
mod islip;
#[path = "../../examples/own/serena.rs"]
mod serena;

use pim_switch::matcher::{Matcher, Matching, Snapshot, Stream};
use pim_switch::{Model, Params, Routing, Run, Scheduler, simulation, splitting};
use serena::Serena;

fn islip(ports: usize) -> Params {
    Params::new(ports).with_scheduler(Scheduler::Islip).with_iterations(3)
}

#[test]
fn serena_changes_a_cycle_only_for_a_heavier_one() {
    for (crossed, pairs) in [(1, [(0, 0), (1, 1)]), (3, [(1, 0), (0, 1)])] {
        let snapshot = Snapshot::of_lengths(&[[2, crossed], [0, 1]]).unwrap();
        let (snapshot, mut matching) = (snapshot.with_arrival(0, 1).unwrap(), Matching::new(2));
        Serena::new(2).schedule(snapshot.queues(), &mut matching, &mut Stream::new(0));
        assert_eq!(matching.pairs().collect::<Vec<_>>(), pairs);
    }
}

#[test]
fn serena_carries_diagonal_traffic_that_islip_cannot() {
    let model = Model::new(&islip(8).with_load(0.95).with_routing(Routing::Diagonal)).unwrap();
    let run = Run::default().with_slots(100_000);
    let serena = simulation::run_with(&model, &run, Serena::new(8)).unwrap();
    assert!(serena.throughput.value > 0.947 && serena.mean_delay.high < 100.0, "{serena:?}");
    assert!(simulation::run(&model, &run).unwrap().throughput.high < 0.92);
}

#[test]
fn splitting_agrees_with_a_plain_run_of_serena() {
    let model = Model::new(&Params::new(4).with_load(0.8).with_buffer(6)).unwrap();
    let plain =
        simulation::run_with(&model, &Run::default().with_relative_error(0.3), Serena::new(4));
    let (plain, rare) = (
        plain.unwrap().loss,
        splitting::run_with(&model, &Run::default(), Serena::new(4)).unwrap().loss,
    );
    assert!(
        (3e-6..3e-5).contains(&rare.value) && plain.relative_error() <= 0.3,
        "{plain} and {rare}"
    );
    assert!(plain.low < rare.high && rare.low < plain.high, "{plain} and {rare}");
}

#[test]
fn islip_from_outside_moves_the_same_cells_as_the_built_in_one() {
    for ports in [5, 16, 32, 40] {
        let model = Model::new(&islip(ports).with_load(0.95).with_buffer(4)).unwrap();
        let run = Run::default().with_slots(5000);
        let own = simulation::run_with(&model, &run, islip::Islip::new(3)).unwrap();
        assert_eq!(own.loss.value, simulation::run(&model, &run).unwrap().loss.value, "{ports}");
    }
}

/// Cells are counted as they leave or are lost, so their sum shows what was offered.
#[test]
fn a_scheduler_that_draws_does_not_change_the_traffic() {
    let offered = |scheduler, buffer| {
        let params = islip(4).with_scheduler(scheduler).with_load(0.6).with_mean_burst(50.0);
        let model = Model::new(&params.with_buffer(buffer)).unwrap();
        let metrics = simulation::run(&model, &Run::default().with_slots(20_000)).unwrap();
        metrics.throughput.value / (1.0 - metrics.loss.value)
    };
    let first = offered(Scheduler::Islip, 2);
    for (scheduler, buffer) in [(Scheduler::Pim, 2), (Scheduler::Qps, 3), (Scheduler::Fifo, 1)] {
        // Only the few cells that wait at the start and the end differ. Other seeds differ by 2%.
        assert!((offered(scheduler, buffer) / first - 1.0).abs() < 5e-4, "{scheduler:?}");
    }
}
