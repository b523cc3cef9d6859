//! Jain's index of fairness, against the max-min fair shares.

/// The max-min fair throughput of each pair of input and output, for these `demands`, which are in
/// the same order. Every port carries one cell in a slot.
///
/// All pairs grow alike. Those at the first port to fill up stay where they are, and the others go on.
pub(super) fn max_min_shares(demands: &[f64], ports: usize) -> Vec<f64> {
    let pairs_at = |port: usize| {
        (0..ports).map(move |other| {
            if port < ports { port * ports + other } else { other * ports + port - ports }
        })
    };
    let (mut shares, mut is_fixed) = (demands.to_vec(), vec![false; demands.len()]);
    loop {
        let level_of = |port: usize| {
            let (fixed, open): (Vec<usize>, Vec<usize>) =
                pairs_at(port).partition(|&pair| is_fixed[pair]);
            let room = 1.0 - fixed.iter().map(|&pair| shares[pair]).sum::<f64>();
            Some((water_level(open.iter().map(|&pair| demands[pair]).collect(), room)?, port))
        };
        let Some((level, port)) =
            (0..2 * ports).filter_map(level_of).min_by(|a, b| a.0.total_cmp(&b.0))
        else {
            return shares;
        };
        for pair in pairs_at(port) {
            if !std::mem::replace(&mut is_fixed[pair], true) {
                shares[pair] = demands[pair].min(level);
            }
        }
    }
}

/// The level at which these `demands`, each cut off there, fill the `room`; nothing if all fit.
fn water_level(mut demands: Vec<f64>, mut room: f64) -> Option<f64> {
    demands.sort_by(f64::total_cmp);
    for (n, &demand) in demands.iter().enumerate() {
        let level = room.max(0.0) / (demands.len() - n) as f64;
        if demand > level {
            return Some(level);
        }
        room -= demand;
    }
    None
}

/// (Σx)² / (n·Σx²) over the n pairs that have a fair share, where x is the throughput over that share.
pub(super) fn jain_index(throughputs: impl Iterator<Item = f64>, fair_shares: &[f64]) -> f64 {
    let ratios: Vec<f64> = throughputs
        .zip(fair_shares)
        .filter(|pair| *pair.1 > 0.0)
        .map(|(x, fair)| x / fair)
        .collect();
    let squares: f64 = ratios.iter().map(|x| x * x).sum();
    markov_core::math::share(ratios.iter().sum::<f64>().powi(2), ratios.len() as f64 * squares)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_demand_is_met_and_the_large_ones_share_the_rest() {
        // Output 0 is offered 0.1, 0.9 and 0.7. Input 2 also sends 0.3 to output 1.
        let demands = [0.1, 0.0, 0.0, 0.9, 0.0, 0.0, 0.7, 0.3, 0.0];
        let expected = [0.1, 0.0, 0.0, 0.45, 0.0, 0.0, 0.45, 0.3, 0.0];
        let shares = max_min_shares(&demands, 3);
        assert!(shares.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-15), "{shares:?}");
        assert!((jain_index(expected.into_iter(), &shares) - 1.0).abs() < 1e-15);
        assert_eq!(jain_index([1.0, 0.0].into_iter(), &[0.5, 0.5]), 0.5);
    }
}
