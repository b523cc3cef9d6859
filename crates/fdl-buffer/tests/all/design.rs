//! The searches against trying every design.

use fdl_buffer::{Aim, Model, Params, Sizes, design, exact};

fn loss(params: &Params) -> f64 {
    exact::solve(&Model::new(params).unwrap()).unwrap().loss
}

#[test]
fn the_best_three_delays_are_the_best_of_all_triples() {
    let table = Sizes::Table { sizes: vec![2, 5, 11], weights: vec![3.0, 1.0, 2.0] };
    for sizes in [Sizes::Geometric { mean: 5.0 }, Sizes::Fixed { size: 12 }, table] {
        for load in [0.3, 0.6, 0.9] {
            let traffic = Params::new(sizes.clone()).with_load(load);
            let triple = |n: usize| [n % 20 + 1, n / 20 % 20 + 1, n / 400 + 1];
            let losses = (0..8000)
                .map(triple)
                .map(|[a, b, c]| loss(&traffic.clone().with_delays(vec![0, a, a + b, a + b + c])));
            let found = design::best_delays(&traffic.clone().with_lines(3)).unwrap();
            let ratio = found.metrics.loss / losses.fold(1.0, f64::min);
            assert!((ratio - 1.0).abs() < 1e-12, "{sizes:?} at {load}: {ratio}");
        }
    }
}

#[test]
fn the_best_granularity_is_a_tooth_of_the_sawtooth() {
    let params = Params::new(Sizes::Fixed { size: 100 }).with_load(0.6).with_lines(20);
    let found = design::best_granularity(&params, &Aim::minimum(exact::solve, |m| m.loss)).unwrap();
    assert!((1..300).all(|d| loss(&params.clone().with_granularity(d)) >= found.metrics.loss));
    assert!((found.metrics.loss - 1.6431e-3).abs() < 1e-7);
}

#[test]
fn the_greatest_load_lies_at_the_target() {
    let params = Params::new(Sizes::Fixed { size: 10 }).with_granularity(9).with_lines(20);
    let load = design::greatest_load(&params, &Aim::at_most(exact::solve, |m| m.loss, 1e-9));
    let at = |factor: f64| loss(&params.clone().with_load(factor * load.as_ref().unwrap().value));
    assert!(at(1.0) <= 1e-9 && at(1.000001) > 1e-9);
}

#[test]
fn many_lines_are_found_in_few_solves() {
    let solves = std::cell::Cell::new(0);
    let solve = |model: &Model| {
        solves.set(solves.get() + 1);
        exact::solve(model)
    };
    let params = Params::new(Sizes::Fixed { size: 50 }).with_load(0.8).with_granularity(1);
    let lines = design::least_lines(&params, &Aim::at_most(solve, |m| m.loss, 1e-9)).unwrap().value;
    assert!(
        loss(&params.clone().with_lines(lines)) <= 1e-9
            && loss(&params.with_lines(lines - 1)) > 1e-9
    );
    assert!(lines > 2000 && solves.get() < 40, "{lines} lines in {} solves", solves.get());
}
