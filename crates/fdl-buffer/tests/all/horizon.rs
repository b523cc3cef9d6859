//! The distribution of the horizon against the slot-level chain.

use fdl_buffer::{Model, Params, Sizes, exact, published};
use markov_core::StochasticMatrix;
use markov_core::math::mean;
use markov_core::ndarray::Array2;

/// The horizon at the start of a slot, for sizes up to `greatest`.
fn chain(sizes: &Sizes, greatest: usize, load: f64, step: usize, lines: usize) -> Vec<f64> {
    let (distribution, longest) = (sizes.law().unwrap(), step * lines);
    let mut moves = Array2::zeros((longest + greatest, longest + greatest));
    for h in 0..longest + greatest {
        let accepts = if h <= longest { load / distribution.mean() } else { 0.0 };
        moves[[h, h.saturating_sub(1)]] += 1.0 - accepts;
        for size in (1..=greatest).filter(|_| h <= longest) {
            moves[[h, h.next_multiple_of(step) + size - 1]] += accepts * distribution.pmf(size);
        }
    }
    StochasticMatrix::new(moves).unwrap().stationary().unwrap().to_vec()
}

fn cases() -> [(Sizes, usize, f64, usize); 4] {
    let two_sizes = || Sizes::Table { sizes: vec![2, 7], weights: vec![1.0, 1.0] };
    [
        (two_sizes(), 7, 0.5, 4),
        (two_sizes(), 7, 1e-9, 3),
        (Sizes::Geometric { mean: 3.0 }, 200, 0.4, 2),
        (Sizes::Fixed { size: 5 }, 5, 0.3, 6),
    ]
}

fn model(sizes: &Sizes, load: f64, step: usize, lines: usize) -> Model {
    Model::new(&Params::new(sizes.clone()).with_load(load).with_granularity(step).with_lines(lines))
        .unwrap()
}

#[track_caller]
fn assert_same(distribution: &[f64], chain: &[f64]) {
    assert!(
        distribution.iter().zip(chain).all(|(a, b)| (a - b).abs() <= 1e-9 * b),
        "{distribution:?}\n{chain:?}"
    );
    assert!(chain[distribution.len().min(chain.len())..].iter().sum::<f64>() <= 1e-18);
}

#[test]
fn the_finite_buffer_has_the_law_of_its_chain() {
    for (sizes, greatest, load, step) in cases() {
        let distribution = exact::laws(&model(&sizes, load, step, 3)).unwrap().horizon_law.unwrap();
        assert_same(&distribution, &chain(&sizes, greatest, load, step, 3));
    }
}

#[test]
fn the_unlimited_buffer_has_the_law_mean_and_tail_of_a_chain_cut_far_away() {
    for (sizes, greatest, load, step) in cases() {
        let (model, far) =
            (model(&sizes, load, step, 20), chain(&sizes, greatest, load, step, 200));
        assert_same(&published::laws(&model).unwrap().horizon_law.unwrap(), &far);
        let metrics = published::solve(&model).unwrap();
        let beyond = |lines: usize| far[lines * step + 1..].iter().sum::<f64>();
        let is_near = |found: Option<f64>, truth: f64| (found.unwrap() / truth - 1.0).abs() < 1e-6;
        assert!(
            is_near(metrics.empty_probability, far[0]) && is_near(metrics.mean_horizon, mean(&far)),
            "{metrics:?}"
        );
        // At a light load the other poles are nearly as close as the dominant one.
        if load > 0.1 {
            assert!(is_near(metrics.horizon_tail, beyond(20)), "{metrics:?}");
            assert!(is_near(
                metrics.dominant_pole,
                (beyond(20) / beyond(21)).powf(1.0 / step as f64)
            ));
        }
    }
}

#[test]
fn above_the_maximum_load_an_unlimited_buffer_has_no_law() {
    let overloaded = model(&Sizes::Geometric { mean: 100.0 }, 0.7, 100, 20);
    assert!(published::solve(&overloaded).unwrap().mean_horizon.is_none());
    assert!(published::laws(&overloaded).unwrap().horizon_law.is_none());
}
