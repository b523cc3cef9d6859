//! Intervals, against a queue whose loss is known.

use markov_core::simulation::{Batches, Chance, Estimate, Pace, Run, Simulator, Stream};

/// A walk on 0 to `top` that rises with probability 0.3 and falls otherwise.
#[derive(Clone)]
struct Walk {
    level: u32,
    top: u32,
}

impl Walk {
    fn loss(top: u32) -> f64 {
        let ratio: f64 = 3.0 / 7.0;
        ratio.powi(top as i32) * (1.0 - ratio) / (1.0 - ratio.powi(top as i32 + 1))
    }
}

impl Simulator for Walk {
    type Tally = (u64, u64);

    fn pace(&self) -> Pace {
        Pace::new(1.0, 0.3, 1.0)
    }

    fn advance(&mut self, steps: u64, stream: &mut Stream) -> (u64, u64) {
        let (mut lost, mut offered) = (0, 0);
        for _ in 0..steps {
            if Chance::new(0.3).sample(stream) {
                offered += 1;
                lost += u64::from(self.level == self.top);
                self.level = self.top.min(self.level + 1);
            } else {
                self.level = self.level.saturating_sub(1);
            }
        }
        (lost, offered)
    }

    fn watched(&self, &(lost, offered): &(u64, u64)) -> (f64, f64) {
        (lost as f64, offered as f64)
    }
}

fn simulate(top: u32, run: &Run) -> (Estimate, Vec<&'static str>) {
    let batches = Batches::run(run, |_| Walk { level: 0, top }).unwrap();
    (batches.probability(|&tally| tally), batches.warnings().iter().map(|w| w.code).collect())
}

#[test]
fn intervals_cover_the_truth_with_many_losses_and_with_a_handful() {
    for (top, least, most) in [(3, 368, 392), (8, 368, 400)] {
        let run = |seed| Run::default().with_slots(30_000).with_seed(seed);
        let covered =
            (0..400).filter(|&seed| simulate(top, &run(seed)).0.contains(Walk::loss(top))).count();
        assert!((least..=most).contains(&covered), "top {top}: {covered} of 400");
    }
}

#[test]
fn no_loss_gives_an_upper_bound_and_a_warning() {
    let (loss, warnings) = simulate(60, &Run::default().with_arrivals(10_000));
    assert_eq!((loss.value, loss.low), (0.0, 0.0));
    assert!((3e-4..4e-4).contains(&loss.high), "{loss:?}");
    assert_eq!(warnings, ["nothing-seen"]);
}

#[test]
fn a_relative_error_is_reached_or_the_cap_is_reported() {
    let run = Run::default().with_relative_error(0.02);
    let (loss, warnings) = simulate(6, &run);
    assert!((0.01..=0.02).contains(&loss.relative_error()) && warnings.is_empty(), "{loss:?}");
    assert_eq!(simulate(6, &run.with_slots(100_000)).1, ["work-cap"]);
}

#[test]
fn ratio_interval_is_students_on_the_residuals() {
    // Residuals −1, 0, 1 have standard deviation 1; t(0.975, 2) = 4.302653 from tables.
    let estimate = Estimate::of_ratio(&[(9.0, 1.0), (20.0, 2.0), (31.0, 3.0)]);
    assert!((estimate.high - 10.0 - 4.302653 / 3f64.sqrt() / 2.0).abs() < 1e-6, "{estimate:?}");
}
