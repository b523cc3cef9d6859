//! A small version of `cargo xtask accuracy`, on a seed of its own.

use xtask::accuracy::{Case, against_exact};

#[test]
fn a_result_is_within_its_stated_factor_of_exact_or_warns() {
    let samples = against_exact(99, 40).unwrap();
    assert!(!samples.is_empty());
    for sample in samples {
        let miss = sample.cases.iter().find(|case| case.is_miss());
        assert!(miss.is_none(), "{}: {miss:?}", sample.name);
        // Warning everywhere would be true, and useless. Some families lie half outside by design.
        let stated = sample.cases.iter().filter(|case| case.ratio().is_some()).count();
        assert!(3 * stated > sample.cases.len(), "{}: {stated} state an error", sample.name);
    }
}

#[test]
fn a_miss_lies_beyond_the_factor_on_either_side_of_the_interval() {
    let is_miss = |value, factor| {
        Case { params: String::new(), value, factor, truth: Some([10.0, 8.0, 12.0]) }.is_miss()
    };
    assert_eq!(
        [3.9, 4.0, 24.0, 24.1].map(|value| is_miss(value, Some(2.0))),
        [true, false, false, true]
    );
    assert!(!is_miss(1000.0, None));
}
