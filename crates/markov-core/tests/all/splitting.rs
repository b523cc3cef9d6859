//! Splitting on a queue whose loss is known in closed form.

use markov_core::simulation::{Chance, Pace, Run, Split, Splittable, Stream};

/// Goes up with probability 1/4, else down. Its level is its length over `coarseness`.
#[derive(Clone)]
struct Walk {
    length: usize,
    buffer: usize,
    coarseness: usize,
    memory: f64,
}

impl Splittable for Walk {
    fn pace(&self) -> Pace {
        Pace::new(1.0, 0.25, 1.0)
    }

    fn memory(&self) -> f64 {
        self.memory
    }

    fn step(&mut self, stream: &mut Stream) -> (u64, f64) {
        let rises = Chance::new(0.25).sample(stream);
        let lost = rises && self.length == self.buffer;
        self.length =
            if rises { self.buffer.min(self.length + 1) } else { self.length.saturating_sub(1) };
        (lost.into(), 0.25)
    }

    fn backlog(&self) -> f64 {
        self.length as f64
    }

    fn level(&self) -> usize {
        self.length / self.coarseness
    }
}

fn walk(buffer: usize) -> Walk {
    Walk { length: 0, buffer, coarseness: 1, memory: 1.0 }
}

fn loss(buffer: i32) -> f64 {
    2.0 / (3f64.powi(buffer + 1) - 1.0)
}

fn codes(split: &Split) -> Vec<&str> {
    split.warnings.iter().map(|warning| warning.code).collect()
}

#[test]
fn causes_add_up_and_a_negligible_one_is_bounded() {
    let covers = |&seed: &u64| {
        let split =
            Split::run(&Run::default().with_seed(seed), 3, |cause, _| walk([20, 21, 60][cause]))
                .unwrap();
        assert!(split.warnings.is_empty() && split.loss.relative_error() < 0.101, "{split:?}");
        assert!(split.by_cause[2].value == 0.0 && split.by_cause[2].contains(loss(60)));
        split.loss.contains(loss(20) + loss(21))
    };
    assert!((0..100).filter(covers).count() >= 88);
}

#[test]
fn the_cap_ends_a_run_with_the_interval_that_it_has() {
    let run = Run::default().with_relative_error(1e-3).with_slots(3_000_000);
    let split = Split::run(&run, 1, |_, _| walk(20)).unwrap();
    assert_eq!(codes(&split), ["work-cap"]);
    assert!((split.loss.value / loss(20) - 1.0).abs() < 2.0 * split.loss.relative_error());
    assert_eq!(split, Split::run(&run, 1, |_, _| walk(20)).unwrap());
}

#[test]
fn a_useless_level_or_an_unseen_phase_gives_no_tight_interval() {
    let run = Run::default().with_slots(1_000_000);
    let blind = Split::run(&run, 1, |_, _| Walk { coarseness: 100, ..walk(20) }).unwrap();
    assert!(codes(&blind) == ["nothing-seen"] && blind.loss.contains(loss(20)));
    let slow = Split::run(&run, 1, |_, _| Walk { memory: 1e9, ..walk(5) }).unwrap();
    assert!(codes(&slow).contains(&"short-run") && slow.loss.high == 1.0);
}
