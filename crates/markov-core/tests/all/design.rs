//! Searches against trying every value.

use markov_core::design::{Aim, Span};
use markov_core::{Error, ErrorKind};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn at_most(metric: impl Fn(f64) -> f64 + 'static, bound: f64) -> Aim<'static, f64, f64> {
    Aim::at_most(move |x| Ok(metric(*x)), |y| *y, bound)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_jagged_metric_gives_what_a_scan_gives(
        metrics in prop::collection::vec(0.0..1.0f64, 1..200),
        bound in 0.0..0.05f64,
    ) {
        let least = metrics.iter().copied().fold(1.0, f64::min);
        let expected = metrics.iter().position(|&y| y <= bound);
        for span in [Span::whole(0, metrics.len() - 1), Span::whole(0, metrics.len() - 1).open()] {
            let table = metrics.clone();
            let found = at_most(move |x| table[x as usize], bound).search(span, Ok).unwrap();
            prop_assert_eq!(found.is_met.then_some(found.value as usize), expected);
            prop_assert!(found.is_met || found.metrics == least);
        }
    }

    #[test]
    fn a_real_answer_meets_the_bound_and_has_six_digits(exponent in -30.0..-0.1f64) {
        let bound = 10f64.powf(exponent);
        let found = at_most(|x| x.powi(3), bound).search(Span::load(100.0), Ok).unwrap();
        prop_assert!(found.metrics <= bound && found.value > bound.cbrt() * (1.0 - 2e-6));
    }
}

#[test]
fn a_method_that_gives_out_does_not_hide_the_values_before() {
    let build = |x| if x > 100.0 { Err(Error::new(ErrorKind::TooLarge, "big")) } else { Ok(x) };
    let span = Span::whole(1, 1_000_000).open().monotone();
    assert_eq!(at_most(f64::recip, 1.0 / 90.0).search(span, build).unwrap().value, 90.0);
    let beyond = at_most(f64::recip, 1e-3).search(span, build).unwrap();
    assert_eq!((beyond.is_met, beyond.value), (false, 100.0));
    assert_eq!(beyond.warnings[0].code, "values-skipped");
}

#[test]
fn a_minimum_is_found_inside_and_doubted_at_a_stated_end() {
    let aim = || Aim::minimum(|x: &f64| Ok((x - 0.3).abs()), |y| *y);
    assert_eq!(aim().search(Span::real(0.0, 1.0), Ok).unwrap().value, 0.3);
    let cut = aim().with_range(0.5, 0.9).search(Span::real(0.0, 1.0), Ok).unwrap();
    assert_eq!((cut.value, cut.warnings[0].code), (0.5, "range-end"));
    assert!(aim().with_range(2.0, 1.0).search(Span::real(0.0, 1.0), Ok).is_err());
}

#[test]
fn a_simulated_search_does_not_overshoot_a_steep_loss_by_far() {
    use markov_core::design::{Goal, search_simulated};
    let measure = |buffer: f64, _| {
        let loss = 0.01f64.powf(buffer);
        assert!(loss > 1e-15, "a buffer of {buffer} would take minutes to measure");
        Ok((markov_core::simulation::Estimate::new(loss, 0.9 * loss, 1.1 * loss), ()))
    };
    let found =
        search_simulated(Span::whole(1, 1000).open().monotone(), Goal::AtMost(1e-9), None, measure);
    assert_eq!(found.unwrap().value, 5.0);
}

#[test]
fn a_span_without_a_value_is_refused() {
    let aim = Aim::at_most(|x: &f64| Ok(*x), |x| *x, 1.0);
    assert_eq!(aim.search(Span::whole(10, 5), Ok).unwrap_err().key(), Some("range"));
}
