//! How far the analyses of a figure are from its simulations.

use switchq::{Cell, Sheet};

use crate::claims::column::{Place, meet, place};
use crate::review::keys_in_words;
use crate::short;

/// A wider interval, relative to its estimate, says too little about a ratio.
const RESOLVED: f64 = 0.25;

/// An analytic value beside the simulated one.
pub struct Pair {
    /// The simulated row, in words.
    pub row: String,
    /// The analytic value.
    pub analysed: f64,
    /// The estimate, and its lower and upper 95% bounds.
    pub simulated: [f64; 3],
}

impl Pair {
    /// Whether the interval holds the analytic value, once it is so many times `wider`.
    pub fn agrees(&self, wider: f64) -> bool {
        let [value, low, high] = self.simulated;
        (value - wider * (value - low)..=value + wider * (high - value)).contains(&self.analysed)
    }

    fn is_resolved(&self) -> bool {
        let [value, low, high] = self.simulated;
        high - low < 2.0 * RESOLVED * value
    }
}

/// One metric of one analytic method, at the points where one system was also simulated.
pub struct Agreement {
    /// The analytic method.
    pub method: String,
    /// The column.
    pub metric: String,
    /// The choices that only the simulation has, such as its scheduler; empty if there are none.
    pub simulated_as: String,
    /// One per simulated point.
    pub pairs: Vec<Pair>,
}

impl Agreement {
    /// Every such comparison in a figure.
    pub fn all(sheet: &Sheet) -> Vec<Self> {
        let of_metric = |metric: &String| {
            let columns = Sheet::with_bounds(metric).map(|name| sheet.column(&name));
            let [Some(value), Some(low), Some(high)] = columns else { return Vec::new() };
            Self::of_metric(sheet, metric, [value, low, high])
        };
        sheet.columns.iter().flat_map(of_metric).collect()
    }

    fn of_metric(sheet: &Sheet, metric: &str, [value, low, high]: [usize; 3]) -> Vec<Self> {
        let estimate =
            |row: &[Cell]| Some([row[value].number()?, row[low].number()?, row[high].number()?]);
        let simulations =
            sheet.rows.iter().filter_map(|row| Some((estimate(row)?, place(sheet, row), row)));
        let (simulations, mut all): (Vec<_>, Vec<Self>) = (simulations.collect(), Vec::new());
        for row in sheet.rows.iter().filter(|row| row[low] == Cell::Empty) {
            let Some(analysed) = row[value].number() else { continue };
            let (method, here) = (sheet.method_of(row), place(sheet, row));
            for (simulated, there, row) in
                simulations.iter().filter(|(_, there, _)| meet(&here, there))
            {
                let pair =
                    Pair { row: keys_in_words(sheet, row, &[]), analysed, simulated: *simulated };
                let simulated_as = choices_beyond(&here, there);
                match all
                    .iter_mut()
                    .find(|known| known.method == method && known.simulated_as == simulated_as)
                {
                    Some(known) => known.pairs.push(pair),
                    None => all.push(Self {
                        method: method.into(),
                        metric: metric.into(),
                        simulated_as,
                        pairs: vec![pair],
                    }),
                }
            }
        }
        all
    }

    /// The points that the simulation has to within 25%.
    fn resolved(&self) -> impl Iterator<Item = &Pair> {
        self.pairs.iter().filter(|pair| pair.is_resolved())
    }

    /// The least and the greatest ratio of analysis to simulation, among the resolved points.
    pub fn ratios(&self) -> String {
        let ratios = || self.resolved().map(|pair| pair.analysed / pair.simulated[0]);
        let [least, most] = [f64::min, f64::max].map(|pick| ratios().reduce(pick));
        least.zip(most).map_or("unresolved".into(), |(least, most)| {
            format!("{} to {}", short(least, 3), short(most, 3))
        })
    }

    /// At how many of the resolved points the 95% interval holds the analytic value.
    pub fn covered(&self) -> String {
        let covered = self.resolved().filter(|pair| pair.agrees(1.0)).count();
        format!("{covered} of {}", self.resolved().count())
    }

    /// The method, and what it is held against if there is a choice.
    pub fn subject(&self) -> String {
        match self.simulated_as.as_str() {
            "" => format!("`{}`", self.method),
            choice => format!("`{}` against `{choice}`", self.method),
        }
    }
}

/// The names among the keys of a `simulated` point that the `analysed` one does not have.
fn choices_beyond(analysed: &Place, simulated: &Place) -> String {
    let is_choice = |key: &&(String, Cell)| key.1.number().is_none() && !analysed.contains(key);
    simulated.iter().filter(is_choice).map(|key| key.1.to_string()).collect::<Vec<_>>().join(", ")
}
