//! Each search against the values on both sides of its answer.

use pim_switch::{Aim, Model, Params, design, published};

const TARGET: f64 = 1e-6;

fn loss(params: &Params) -> f64 {
    published::solve(&Model::new(params).unwrap()).unwrap().loss
}

/// The `answer` meets the target, and the `cheaper` design just before it does not.
#[track_caller]
fn assert_first(answer: &Params, cheaper: &Params) {
    assert!(loss(answer) <= TARGET && loss(cheaper) > TARGET, "{answer:?}");
}

fn switch() -> Params {
    Params::new(4).with_iterations(2).with_buffer(6).with_load(0.7)
}

#[test]
fn each_search_gives_the_first_value_that_meets_the_target() {
    let aim = Aim::at_most(published::solve, |m| m.loss, TARGET);
    let buffer = design::least_buffer(&switch(), &aim).unwrap().value;
    assert_first(&switch().with_buffer(buffer), &switch().with_buffer(buffer - 1));
    let roomy = switch().with_buffer(buffer);
    let iterations = design::least_iterations(&roomy, &aim).unwrap().value;
    assert_first(
        &roomy.clone().with_iterations(iterations),
        &roomy.with_iterations(iterations - 1),
    );
    let load = design::greatest_load(&switch(), &aim).unwrap().value;
    assert_first(&switch().with_load(load), &switch().with_load(load + 1e-6));
}

#[test]
fn above_saturation_a_few_small_buffers_show_that_none_will_do() {
    let largest = std::cell::Cell::new(0.0);
    let solve = |model: &Model| {
        published::solve(model).inspect(|m| largest.set(m.mean_queue.max(largest.get())))
    };
    let overloaded = switch().with_iterations(1).with_load(0.9);
    let found =
        design::least_buffer(&overloaded, &Aim::at_most(solve, |m| m.loss, TARGET)).unwrap();
    assert!(!found.is_met && largest.get() < 64.0);
    // Just below saturation, at 1 − (3/4)⁴ = 0.684, the slow fall is followed to its end.
    let aim = Aim::at_most(published::solve, |m| m.loss, TARGET);
    assert!(design::least_buffer(&overloaded.with_load(0.675), &aim).unwrap().is_met);
}

#[test]
fn a_simulated_search_checks_its_run() {
    let aim =
        Aim::simulated(pim_switch::splitting::run, "loss", pim_switch::Goal::AtMost(1e-6)).unwrap();
    let aim = aim.with_run(pim_switch::Run::default().with_relative_error(f64::NAN));
    let error =
        design::least_buffer(&Params::new(4).with_iterations(1).with_load(0.5), &aim).unwrap_err();
    assert!(error.to_string().contains("relative_error"), "{error}");
}
