//! Arrival processes and size distributions, against worked examples and their own samplers.

use approx::assert_relative_eq;
use markov_core::ndarray::array;
use markov_core::simulation::{GapSampler, SizeSampler, SlotSampler, Stream};
use markov_core::{Arrivals, Dmap, Sizes};

fn assert_gaps(dmap: &Dmap, moments: &[f64], correlation: f64) {
    for (k, &moment) in moments.iter().enumerate() {
        assert_relative_eq!(dmap.gap_moment(k + 1).unwrap(), moment, max_relative = 1e-13);
    }
    assert_relative_eq!(dmap.gap_correlation(1).unwrap(), correlation, epsilon = 1e-13);
    assert_relative_eq!(dmap.rate() * moments[0], 1.0, max_relative = 1e-14);

    let stream = &mut Stream::new(1);
    let (by_gap, by_slot, mut phase) = (GapSampler::new(dmap), SlotSampler::new(dmap), 0);
    let skipped: Vec<f64> =
        (0..400_000).map(|_| by_gap.sample(&mut phase, stream) as f64).collect();
    let stepped: Vec<f64> = (0..400_000)
        .map(|_| (1..u32::MAX).find(|_| by_slot.sample(&mut phase, stream)).unwrap().into())
        .collect();
    for gaps in [skipped, stepped] {
        let lagged =
            |lag: usize| gaps.iter().zip(&gaps[lag..]).map(|(a, b)| a * b).sum::<f64>() / 4e5;
        let mean = gaps.iter().sum::<f64>() / 4e5;
        assert_relative_eq!(mean, moments[0], max_relative = 0.01);
        assert_relative_eq!(lagged(0), moments[1], max_relative = 0.02);
        assert_relative_eq!(
            (lagged(1) - mean * mean) / (lagged(0) - mean * mean),
            correlation,
            epsilon = 0.008
        );
    }
}

#[test]
fn butools_example() {
    let d0 = array![
        [0., 0.02, 0., 0.],
        [0., 0.17, 0.2, 0.14],
        [0.16, 0.17, 0.02, 0.18],
        [0., 0., 0., 0.12]
    ];
    let d1 = array![
        [0., 0.88, 0.1, 0.],
        [0.18, 0.07, 0.14, 0.1],
        [0.13, 0.15, 0.15, 0.04],
        [0.31, 0.18, 0.12, 0.27]
    ];
    let moments = [1.4955358592094412, 2.9542479654368474, 7.885226907678561];
    assert_gaps(&Dmap::new(d0, d1).unwrap(), &moments, -0.045858873104012);
}

#[test]
fn renewal_process_with_a_zero_row() {
    let dmap = Dmap::new(array![[0.75, 0.25], [0., 0.]], array![[0., 0.], [0.5, 0.5]]).unwrap();
    assert_gaps(&dmap, &[3.0, 19.0], 0.0);
}

#[test]
fn correlated_process_in_rationals() {
    let dmap =
        Dmap::new(array![[0.75, 0.125], [0.125, 0.25]], array![[0.125, 0.], [0., 0.625]]).unwrap();
    assert_gaps(&dmap, &[8.0 / 3.0, 184.0 / 11.0], 160.0 / 1309.0);
}

#[test]
fn bad_arrivals_name_the_key_the_value_and_the_remedy() {
    let refusal = |arrivals: Arrivals, load| arrivals.dmap(load, 1.0).unwrap_err().to_string();
    let mmbp = |stay, rate| Arrivals::Mmbp {
        transitions: vec![vec![0.5, 0.5], vec![0.5, stay]],
        rates: vec![0.1, rate],
    };
    assert_eq!(refusal(Arrivals::Bernoulli, Some(1.5)), "`load` is 1.5, but must be from 0 to 1");
    assert_eq!(
        refusal(mmbp(0.6, 0.5), None),
        "`arrivals.transitions` is unusable: row 1 sums to 1.1, but must sum to 1"
    );
    assert_eq!(refusal(mmbp(0.5, 2.0), None), "`arrivals.rates.1` is 2.0, but must be from 0 to 1");
    assert!(refusal(mmbp(0.5, 0.5), Some(0.3)).contains("left out"));
    assert!(
        refusal(Arrivals::OnOff { mean_on: 1.0, mean_off: 3.0 }, Some(0.5))
            .contains("at most 0.25")
    );
}

#[test]
fn every_size_law_is_consistent_with_itself_and_its_sampler() {
    for sizes in [
        Sizes::Fixed { size: 4 },
        Sizes::Geometric { mean: 1.0 },
        Sizes::Geometric { mean: 3.5 },
        Sizes::Uniform { min: 2, max: 6 },
        Sizes::Table { sizes: vec![9, 1, 9, 20], weights: vec![1.0, 5.0, 2.0, 0.0] },
    ] {
        let distribution = sizes.law().unwrap();
        let (sampler, stream) = (SizeSampler::new(&distribution), &mut Stream::new(2));
        let draws: Vec<u64> = (0..100_000).map(|_| sampler.sample(stream)).collect();
        for k in 0..25 {
            let tail: f64 = (k + 1..400).map(|size| distribution.pmf(size)).sum();
            let excess: f64 = (k..400).map(|size| distribution.tail(size)).sum();
            assert_relative_eq!(distribution.tail(k), tail, max_relative = 1e-13, epsilon = 0.0);
            assert_relative_eq!(
                distribution.excess(k),
                excess,
                max_relative = 1e-13,
                epsilon = 0.0
            );
            let seen = draws.iter().filter(|&&size| size > k as u64).count() as f64 / 1e5;
            assert_relative_eq!(seen, tail, epsilon = 0.006);
        }
        assert_relative_eq!(distribution.tail(0), 1.0, max_relative = 1e-15);
    }
}

#[test]
fn rounding_is_accepted_at_both_ends_of_every_probability() {
    let (below, above) = (1.0 - 0.9 - 0.1, 0.1 * 3.0 / 0.3);
    assert!(below < 0.0 && above > 1.0);
    let mmbp = |zero, one| Arrivals::Mmbp {
        transitions: vec![vec![zero, one], vec![0.5, 0.5]],
        rates: vec![zero, one],
    };
    assert_eq!(mmbp(below, above).dmap(None, 1.0), mmbp(0.0, 1.0).dmap(None, 1.0));
    assert!(mmbp(-1e-10, 1.0).dmap(None, 1.0).is_err());
    assert_eq!(Arrivals::Bernoulli.dmap(Some(above), 1.0).unwrap().rate(), 1.0);
    let matrix = markov_core::Routing::Matrix { rows: vec![vec![below, above]; 2] };
    let hot_spot = markov_core::Routing::HotSpot { output: 1, fraction: above };
    for routing in [matrix, hot_spot] {
        assert_eq!(routing.routes(2).unwrap().from(0), [0.0, 1.0]);
    }
    let sizes = Sizes::Table { sizes: vec![1, 2], weights: vec![1.0, below] };
    assert_eq!(sizes.law().unwrap().max(), Some(1));
}

#[test]
fn the_longest_cycle_finds_a_rare_group_of_quick_phases() {
    let transitions =
        vec![vec![1.0 - 1e-6, 1e-6, 0.0], vec![0.0, 0.0, 1.0], vec![1e-3, 0.999, 0.0]];
    let dmap = Arrivals::Mmbp { transitions, rates: vec![0.1; 3] }.dmap(None, 1.0).unwrap();
    // A million slots to enter, and a thousand rounds of two slots to leave.
    assert!((dmap.longest_cycle() / 1_002_000.0 - 1.0).abs() < 1e-9);
}

#[test]
fn the_diagonal_patterns_move_on_with_the_input() {
    use markov_core::Routing::{Diagonal, LogDiagonal, QuasiDiagonal};
    for (routing, weights) in [
        (Diagonal, [1.0, 0.0, 2.0]),
        (LogDiagonal, [2.0, 1.0, 4.0]),
        (QuasiDiagonal, [1.0, 1.0, 2.0]),
    ] {
        assert_eq!(
            routing.routes(3).unwrap().from(2),
            weights.map(|weight| weight / weights.iter().sum::<f64>())
        );
        assert_eq!(routing.routes(1).unwrap().from(0), [1.0]);
    }
}
