//! How the curves of one figure differ from those on record.

use std::collections::HashMap;

use switchq::{Cell, Sheet};

use super::curves::{Axis, Curve, CurveName, Reading, curves};
use super::noise::{self, Noise, Shift};

/// What became of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// An analysis differs beyond rounding, or a simulation beyond chance.
    Moved,
    /// It is new, or some of its points are.
    Added,
    /// It is gone, or some of its points are.
    Removed,
    /// A simulation differs as it would under another seed.
    WithinNoise,
}

impl Outcome {
    /// Its name in `changes.csv`.
    pub fn name(self) -> &'static str {
        ["moved", "added", "removed", "within-noise"][self as usize]
    }
}

/// A point that both sides have.
#[derive(Clone)]
pub(super) struct Pair {
    pub(super) x: Cell,
    pub(super) old: Reading,
    pub(super) new: Reading,
}

/// One curve and metric that differs.
pub struct Change {
    /// The name of its figure.
    pub figure: String,
    /// Its name within that.
    pub name: CurveName,
    /// What became of it.
    pub outcome: Outcome,
    /// The points that moved, or that were added or removed.
    pub points: usize,
    /// All its points.
    pub of_points: usize,
    pub(super) is_simulated: bool,
    /// New over old at each point that the outcome rests on.
    ratios: Vec<f64>,
    /// Empty for a curve that came or went.
    pub(super) pairs: Vec<Pair>,
}

impl Change {
    /// The median of new over old: at the points that moved, or else at all that differ.
    pub fn median_ratio(&self) -> Option<f64> {
        let mut sorted = self.ratios.clone();
        sorted.sort_by(f64::total_cmp);
        Some(sorted.get(sorted.len() / 2)?.midpoint(sorted[(sorted.len() - 1) / 2]))
    }

    /// Of the same ratios, the one that is farthest from 1 as a factor.
    pub fn greatest_ratio(&self) -> Option<f64> {
        self.ratios.iter().copied().max_by(|a, b| a.ln().abs().total_cmp(&b.ln().abs()))
    }
}

/// The curves of one figure, old beside new. Either may be missing.
pub(super) struct Comparison {
    figure: String,
    curves: Vec<(Option<Curve>, Option<Curve>)>,
}

impl Comparison {
    pub(super) fn new(figure: &str, x: &Axis, old: Option<&Sheet>, new: Option<&Sheet>) -> Self {
        let [mut old, new] = [old, new].map(|sheet| sheet.map_or(Vec::new(), |s| curves(s, x)));
        let with_old = |curve: Curve| {
            let place = old.iter().position(|before| before.name == curve.name);
            (place.map(|place| old.remove(place)), Some(curve))
        };
        let mut curves: Vec<_> = new.into_iter().map(with_old).collect();
        curves.extend(old.into_iter().map(|gone| (Some(gone), None)));
        Self { figure: figure.into(), curves }
    }

    /// How many simulated values differ, and so have to be told from noise.
    pub(super) fn simulated_differences(&self) -> usize {
        let both = self.curves.iter().filter_map(|(old, new)| old.as_ref().zip(new.as_ref()));
        let pairs =
            both.filter(|(_, new)| new.is_simulated()).flat_map(|(old, new)| paired(old, new));
        pairs.filter(|pair| !noise::agree(&pair.old, &pair.new)).count()
    }

    pub(super) fn changes(&self, noise: Noise) -> Vec<Change> {
        let of_curve = |(old, new): &(Option<Curve>, Option<Curve>)| {
            let pairs =
                old.as_ref().zip(new.as_ref()).map_or(Vec::new(), |(old, new)| paired(old, new));
            let unpaired = |curve: &Option<Curve>, outcome| {
                let curve = curve.as_ref().filter(|curve| curve.points.len() > pairs.len())?;
                Some(self.change(curve, outcome, curve.points.len() - pairs.len()))
            };
            let (added, removed) = (unpaired(new, Outcome::Added), unpaired(old, Outcome::Removed));
            [new.as_ref().and_then(|new| self.shifted(new, pairs, noise)), added, removed]
        };
        self.curves.iter().flat_map(of_curve).flatten().collect()
    }

    fn change(&self, curve: &Curve, outcome: Outcome, points: usize) -> Change {
        Change {
            figure: self.figure.clone(),
            name: curve.name.clone(),
            outcome,
            points,
            of_points: curve.points.len(),
            is_simulated: curve.is_simulated(),
            ratios: Vec::new(),
            pairs: Vec::new(),
        }
    }

    fn shifted(&self, curve: &Curve, pairs: Vec<Pair>, noise: Noise) -> Option<Change> {
        let with = |shift: Shift| -> Vec<&Pair> {
            pairs.iter().filter(|pair| noise.judge(&pair.old, &pair.new) == shift).collect()
        };
        let moved = with(Shift::Moved);
        let (outcome, points, differing) = match moved.len() {
            0 => (Outcome::WithinNoise, 0, with(Shift::WithinNoise)),
            count => (Outcome::Moved, count, moved),
        };
        let ratio = |pair: &&Pair| Some(pair.new.value.number()? / pair.old.value.number()?);
        // A run that saw nothing has a bound, but no value to take a ratio of.
        let is_telling =
            |ratio: &f64| ratio.is_normal() || (outcome == Outcome::Moved && !ratio.is_nan());
        let ratios = differing.iter().filter_map(ratio).filter(is_telling).collect();
        let differs = !differing.is_empty();
        differs.then(|| Change { ratios, pairs, ..self.change(curve, outcome, points) })
    }
}

fn paired(old: &Curve, new: &Curve) -> Vec<Pair> {
    let before: HashMap<String, &Reading> =
        old.points.iter().map(|(x, reading)| (x.to_string(), reading)).collect();
    let pair = |(x, new): &(Cell, Reading)| {
        Some(Pair { x: x.clone(), old: (*before.get(&x.to_string())?).clone(), new: new.clone() })
    };
    new.points.iter().filter_map(pair).collect()
}

/// The columns that came or went, or else a change of order, in words.
pub(super) fn layout_changes(old: &Sheet, new: &Sheet) -> Vec<String> {
    let mut changes = Vec::new();
    for (has, lacks, verb) in [(new, old, "added"), (old, new, "removed")] {
        let only = has.columns.iter().filter(|name| lacks.column(name).is_none());
        changes.extend(only.map(|name| format!("column `{name}` {verb}")));
    }
    let keys = |sheet: &Sheet| -> Vec<String> {
        sheet.rows.iter().map(|row| format!("{:?}", &row[..sheet.key_columns()])).collect()
    };
    let sorted = |mut keys: Vec<String>| {
        keys.sort();
        keys
    };
    let are_rows_shuffled = keys(old) != keys(new) && sorted(keys(old)) == sorted(keys(new));
    if changes.is_empty() && (old.columns != new.columns || are_rows_shuffled) {
        changes.push("rows or columns reordered".into());
    }
    changes
}

/// Whether two sheets are the same up to rounding.
pub fn agree(old: &Sheet, new: &Sheet) -> bool {
    let comparison = Comparison::new("", &Axis::likely(new), Some(old), Some(new));
    comparison.changes(Noise::among(1)).is_empty() && layout_changes(old, new).is_empty()
}
