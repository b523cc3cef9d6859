//! Each search against the values on both sides of its answer.

use voq_onoff::{Aim, Model, Params, design, exact};

const TARGET: f64 = 1e-9;

fn loss(params: &Params) -> f64 {
    exact::solve(&Model::new(params).unwrap()).unwrap().loss
}

/// The `answer` meets the target, and the `cheaper` design just before it does not.
#[track_caller]
fn assert_first(answer: &Params, cheaper: &Params) {
    assert!(loss(answer) <= TARGET && loss(cheaper) > TARGET, "{answer:?}");
}

fn queue() -> Params {
    Params::new(0.85).with_load(0.7).with_mean_burst(4.0).with_buffer(25)
}

#[test]
fn each_search_gives_the_first_value_that_meets_the_target() {
    let aim = Aim::at_most(exact::solve, |m| m.loss, TARGET);
    let buffer = design::least_buffer(&queue(), &aim).unwrap().value;
    assert_first(&queue().with_buffer(buffer), &queue().with_buffer(buffer - 1));
    let service = design::least_service(&queue(), &aim).unwrap().value;
    assert_first(&queue().with_service(service), &queue().with_service(service - 1e-6));
    let load = design::greatest_load(&queue(), &aim).unwrap().value;
    assert_first(&queue().with_load(load), &queue().with_load(load + 1e-6));
}

#[test]
fn the_buffer_needed_is_the_least_also_at_the_critical_load() {
    let needed = |params: Params, target| {
        exact::solve(&Model::new(&params.with_target_loss(target)).unwrap()).unwrap().buffer_needed
    };
    for service in [0.71, 0.85, 0.99] {
        let buffer = needed(queue().with_service(service), TARGET).unwrap() as usize;
        let at = |buffer| queue().with_service(service).with_buffer(buffer);
        assert_first(&at(buffer), &at(buffer - 1));
    }
    // With Bernoulli arrivals at load = service = 1/2, the loss is 1 / (2·buffer + 1).
    assert_eq!(needed(Params::new(0.5).with_load(0.5).with_buffer(1), 1e-4), Some(5000));
}
