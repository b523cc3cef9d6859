//! QBDs, against closed forms, BuTools' documented example and 80-digit arithmetic.

use approx::assert_relative_eq;
use markov_core::ErrorKind;
use markov_core::ndarray::{Array2, Axis, array};
use markov_core::qbd::{Blocks, Qbd, finite_stationary};
use markov_core::simulation::Stream;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn scalar(down: f64, local: f64, up: f64) -> markov_core::Result<Qbd> {
    Qbd::new(Blocks::new(array![[down]], array![[local]], array![[up]])?)
}

fn switching() -> Array2<f64> {
    array![[0.75, 0.25], [0.25, 0.75]]
}

/// Levels 0 to `top`, with blocked moves staying in their level.
fn truncated(down: &Array2<f64>, local: &Array2<f64>, up: &Array2<f64>, top: usize) -> Vec<f64> {
    let levels = finite_stationary(top, |n| match n {
        0 => Blocks::bottom(down + local, up.clone()),
        n if n == top => Blocks::top(down.clone(), local + up),
        _ => Blocks::new(down.clone(), local.clone(), up.clone()),
    });
    levels.unwrap().iter().map(|level| level.sum()).collect()
}

#[test]
fn one_phase_is_geometric() {
    let qbd = scalar(0.5, 0.25, 0.25).unwrap();
    assert_eq!((qbd.r()[[0, 0]], qbd.g()[[0, 0]]), (0.5, 1.0));
    assert_relative_eq!(qbd.decay_rate(), 0.5, max_relative = 1e-15);
    assert_eq!(qbd.stationary(&array![[0.75]]).unwrap().mean(), 1.0);
}

#[test]
fn null_recurrent_and_unstable_chains_are_errors() {
    assert_eq!(scalar(0.25, 0.5, 0.25).unwrap_err().kind(), ErrorKind::Unstable);
    assert_eq!(scalar(0.25, 0.25, 0.5).unwrap_err().kind(), ErrorKind::Unstable);
}

#[test]
fn butools_example() {
    let twelfths = |block: Array2<f64>| block / 12.0;
    let [down, local, up] =
        [array![[0., 0.], [3., 4.]], array![[6., 5.], [3., 0.]], array![[1., 0.], [2., 0.]]]
            .map(twelfths);
    let qbd = Qbd::new(Blocks::new(down, local, up).unwrap()).unwrap();
    let levels = qbd.stationary(&twelfths(array![[6., 5.], [6., 4.]])).unwrap();
    let expected =
        [0.22992392223161465, 0.18681318681318687, 0.1680213277846414, 0.08622147083685547];
    for (found, expected) in levels.level(0).into_iter().chain(levels.level(1)).zip(expected) {
        assert_relative_eq!(found, expected, max_relative = 1e-14);
    }
}

#[test]
fn mean_level_keeps_its_digits_near_null_recurrence() {
    for (exponent, mean) in
        [(7, 135.98718957596272), (20, 1114111.9871723356), (27, 142606335.98717233)]
    {
        let drift = 0.5f64.powi(exponent);
        let up = array![[0.375], [0.125]] * switching();
        let down = (1.0 + drift) / 4.0 * switching();
        let local = switching() - &up - &down;
        let bottom = &down + &local;
        let qbd = Qbd::new(Blocks::new(down, local, up).unwrap()).unwrap();
        assert_relative_eq!(
            qbd.stationary(&bottom).unwrap().mean(),
            mean,
            max_relative = 4e-16 / drift
        );
    }
}

#[test]
fn finite_top_level_keeps_its_digits() {
    let up = array![[3.0 / 64.0], [1.0 / 64.0]] * switching();
    let down = switching() / 2.0;
    let local = switching() - &up - &down;
    for (top, mass) in [(20, 4.697111353496953e-24), (100, 4.966553378658665e-117)] {
        assert_relative_eq!(
            truncated(&down, &local, &up, top)[top],
            mass,
            max_relative = 1e-13,
            epsilon = 0.0
        );
    }
}

#[test]
fn overload_does_not_overflow() {
    let distribution = truncated(&array![[0.05]], &array![[0.45]], &array![[0.5]], 1000);
    assert_relative_eq!(distribution[1000], 0.9, max_relative = 1e-14);
    assert_eq!(distribution[0], 0.0);
}

#[test]
fn transient_low_levels_are_no_reason_to_refuse() {
    assert_eq!(truncated(&array![[0.0]], &array![[0.5]], &array![[0.5]], 2), [0.0, 0.0, 1.0]);
}

#[test]
fn levels_that_do_not_fit_are_refused() {
    let levels = [
        Blocks::bottom(array![[0.5]], array![[0.25, 0.25]]),
        Blocks::top(array![[0.5]], array![[0.5]]),
    ];
    assert_eq!(finite_stationary(1, |n| levels[n].clone()).unwrap_err().kind(), ErrorKind::Invalid);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn infinite_law_solves_its_equations_and_is_the_limit_of_the_finite(n in 1..20usize, cyclic: bool, seed: u64) {
        let stream = &mut Stream::new(seed);
        // Blocks that only step round a cycle make G periodic, which rules out the early stop.
        let [down, local, up] = [0.45, 0.4, 0.15].map(|sum| {
            let block = Array2::from_shape_fn((n, n), |(i, j)| {
                if !cyclic { stream.uniform().powi(9) } else { f64::from(j == (i + 1) % n) }
            });
            sum * &block / block.sum_axis(Axis(1)).insert_axis(Axis(1))
        });
        let qbd = Qbd::new(Blocks::new(down.clone(), local.clone(), up.clone()).unwrap()).unwrap();
        let (r, g) = (qbd.r(), qbd.g());
        let r_again = &up + r.dot(&local) + r.dot(r).dot(&down);
        let g_again = &down + local.dot(g) + up.dot(g).dot(g);
        for (again, found) in r_again.iter().zip(r).chain(g_again.iter().zip(g)) {
            assert_relative_eq!(again, found, max_relative = 1e-13, epsilon = 0.0);
        }
        let levels = qbd.stationary(&(&down + &local)).unwrap();
        let finite = truncated(&down, &local, &up, 120);
        assert_relative_eq!(levels.tail(60), finite[61..].iter().sum::<f64>(), max_relative = 1e-12, epsilon = 0.0);
        assert_relative_eq!(levels.mean(), markov_core::math::mean(&finite), max_relative = 1e-12);
    }
}
