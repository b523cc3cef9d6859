//! Each search against the values on both sides of its answer.

use meanfield_optical::{Aim, Model, Params, Port, Sizes, design, refined};

const TARGET: f64 = 1e-6;

fn loss(params: &Params) -> f64 {
    refined::solve(&Model::new(params).unwrap()).unwrap().loss
}

/// The `answer` meets the target, and the `cheaper` design just before it does not.
#[track_caller]
fn assert_first(answer: &Params, cheaper: &Params) {
    assert!(loss(answer) <= TARGET && loss(cheaper) > TARGET, "{answer:?}");
}

fn switch(load: f64) -> Params {
    Params::new(vec![Port::new(Sizes::Fixed { size: 10 }).with_load(load).with_count(2)])
}

#[test]
fn each_search_gives_the_first_value_that_meets_the_target() {
    let (aim, bare) =
        (Aim::at_most(refined::solve, |m| m.loss, TARGET), switch(0.5).with_wavelengths(100));
    let converters = design::least_converters(&bare, &aim).unwrap().value;
    assert_first(
        &bare.clone().with_converters(converters),
        &bare.clone().with_converters(converters - 1),
    );
    assert_eq!(
        design::least_conversion_ratio(&bare, &aim).unwrap().value,
        converters as f64 / 200.0
    );
    let at = |load| switch(load).with_wavelengths(100).with_converters(60);
    let load = design::greatest_load(&at(0.5), &aim).unwrap().value;
    assert_first(&at(load), &at(load + 1e-6));
}

/// The pool's size is rounded, so the loss is a sawtooth in the wavelengths.
#[test]
fn the_least_wavelengths_are_the_first_tooth_that_meets_the_target() {
    let aim = Aim::at_most(refined::solve, |m| m.loss, TARGET);
    for ratio in [0.345, 0.36, 0.38, 0.5] {
        let at =
            |wavelengths| switch(0.6).with_conversion_ratio(ratio).with_wavelengths(wavelengths);
        let least = design::least_wavelengths(&at(1), &aim).unwrap().value;
        assert!(loss(&at(least)) <= TARGET);
        assert!(
            (least.saturating_sub(400).max(1)..least).all(|fewer| loss(&at(fewer)) > TARGET),
            "{ratio}: {least}"
        );
    }
}
