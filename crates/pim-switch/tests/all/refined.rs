//! `refined` against the simulator, and at the edges of what it covers.

use pim_switch::{ErrorKind, Model, Params, Run, Scheduler, refined, simulation};

fn switch(ports: usize, iterations: usize, buffer: usize, load: f64) -> Params {
    Params::new(ports).with_iterations(iterations).with_buffer(buffer).with_load(load)
}

fn solve(params: &Params) -> pim_switch::Result<refined::Metrics> {
    refined::solve(&Model::new(params).unwrap())
}

#[test]
fn loss_and_delay_are_near_those_of_the_real_switch() {
    for params in [switch(8, 1, 6, 0.6), switch(6, 3, 8, 0.92)] {
        let (ours, run) = (solve(&params).unwrap(), Run::default().with_slots(1_000_000));
        let seen = simulation::run(&Model::new(&params).unwrap(), &run).unwrap();
        assert!((ours.loss / seen.loss.value).ln().abs() < 0.4, "{ours:?} {seen:?}");
        assert!((ours.mean_delay / seen.mean_delay.value - 1.0).abs() < 0.05, "{ours:?} {seen:?}");
    }
}

#[test]
fn a_factor_is_stated_only_inside_the_region() {
    let code = |params| solve(&params).unwrap().warnings[0].code;
    assert_eq!(code(switch(4, 2, 10, 0.7)), "approximation");
    for outside in [
        switch(4, 2, 10, 0.2),
        switch(4, 2, 10, 1.0),
        switch(4, 2, 40, 0.9),
        switch(2, 2, 30, 0.82),
        switch(40, 1, 2, 0.3),
    ] {
        assert_eq!(code(outside), "unmeasured-range");
    }
}

#[test]
fn a_loss_below_the_range_of_a_float_leaves_the_delay_intact() {
    let [short, long] = [8, 60].map(|buffer| solve(&switch(4, 2, buffer, 1e-4)).unwrap());
    assert!(long.loss < 1e-300);
    assert!((long.mean_delay / short.mean_delay - 1.0).abs() < 1e-6);
}

/// A cell then waits only if another for its output comes in the same slot, and wins.
#[test]
fn the_least_load_has_the_delay_of_one_collision() {
    for buffer in [1, 4] {
        let delay = solve(&switch(3, 1, buffer, 1e-12)).unwrap().mean_delay;
        assert!((delay / (1e-12 / 3.0) - 1.0).abs() < 0.01, "{delay}");
    }
}

#[test]
fn refusals_say_what_to_change() {
    let mirrored = switch(4, 2, 10, 0.7).with_scheduler(Scheduler::PimMirrored);
    assert_eq!(solve(&mirrored).unwrap_err().key(), Some("scheduler"));
    assert_eq!(solve(&switch(16, 2, 201, 0.7)).unwrap_err().kind(), ErrorKind::TooLarge);
    let overload = solve(&switch(4, 1, 100, 0.9)).unwrap_err();
    assert!(overload.to_string().contains("the loss is about 2.40e-1"), "{overload}");
}
