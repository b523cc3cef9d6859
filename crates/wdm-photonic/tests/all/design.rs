//! Each search against the values on both sides of its answer.

use wdm_photonic::{Aim, ErrorKind, Model, OneOrEach, Params, design, exact};

const TARGET: f64 = 1e-4;

fn loss(params: &Params) -> f64 {
    exact::solve(&Model::new(params).unwrap()).unwrap().loss
}

/// The `answer` meets the target, and the `cheaper` design just before it does not.
#[track_caller]
fn assert_first(answer: &Params, cheaper: &Params) {
    assert!(loss(answer) <= TARGET && loss(cheaper) > TARGET, "{answer:?}");
}

fn switch() -> Params {
    Params::new(3, 1, 6, 6).with_load(0.25).with_demands(2)
}

#[test]
fn each_search_gives_the_first_value_that_meets_the_target() {
    let aim = Aim::at_most(exact::solve, |m| m.loss, TARGET);
    let cells = design::least_input_buffer(&switch(), &aim).unwrap().value;
    assert_first(&switch().with_input_buffer(cells), &switch().with_input_buffer(cells - 1));
    let cells = design::least_output_buffer(&switch(), &aim).unwrap().value;
    assert_first(&switch().with_output_buffer(cells), &switch().with_output_buffer(cells - 1));
    let load = design::greatest_load(&switch(), &aim).unwrap().value;
    assert_first(&switch().with_load(load), &switch().with_load(load + 1e-6));
}

#[test]
fn the_least_wavelengths_and_the_best_demands_are_the_best_of_all() {
    let slow = Params::new(3, 2, 2, 3).with_load(0.3).with_demands(1).with_tuning_latency(2);
    let at = |wavelengths| loss(&slow.clone().with_wavelengths(wavelengths));
    let best = design::least_wavelengths(&slow, &Aim::minimum(exact::solve, |m| m.loss)).unwrap();
    assert!((1..=3).all(|wavelengths| at(best.value) <= at(wavelengths)));
    let aim = Aim::minimum(exact::solve, |m| m.loss).with_range(1.0, 6.0);
    let best = design::best_demands(&slow, &aim).unwrap();
    assert_eq!(best.metrics.loss, loss(&slow.clone().with_demands(best.value)));
    assert!(
        (1..=6)
            .all(|slots| best.metrics.loss
                <= loss(&slow.clone().with_demands(OneOrEach::One(slots))))
    );
}

#[test]
fn a_frame_too_long_for_exact_is_refused() {
    let model =
        Model::new(&Params::new(4, 2, 6, 8).with_load(0.3).with_demands(1_000_000)).unwrap();
    assert_eq!(exact::solve(&model).unwrap_err().kind(), ErrorKind::TooLarge);
}
