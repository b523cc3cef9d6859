//! How far the analyses of a figure are from its simulations.

use switchq::{Cell, Sheet};

use crate::change::row_name;
use crate::claims::column::{meet, place};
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
}

/// One metric of one analytic method, at the points that were also simulated.
pub struct Agreement {
    /// The analytic method.
    pub method: String,
    /// The column.
    pub metric: String,
    /// One per simulated point.
    pub pairs: Vec<Pair>,
}

impl Agreement {
    /// Every such comparison in a figure.
    pub fn all(sheet: &Sheet) -> Vec<Self> {
        let mut all = Vec::<Self>::new();
        for (column, metric) in sheet.columns.iter().enumerate() {
            let (name, index) = metric.split_at(metric.find('.').unwrap_or(metric.len()));
            let bounds =
                ["low", "high"].map(|bound| sheet.column(&format!("{name}_{bound}{index}")));
            let [Some(low), Some(high)] = bounds else { continue };
            let estimate = |row: &[Cell]| {
                Some([row[column].number()?, row[low].number()?, row[high].number()?])
            };
            let simulations: Vec<_> = sheet
                .rows
                .iter()
                .filter_map(|row| Some((estimate(row)?, place(sheet, row), row)))
                .collect();
            for row in sheet.rows.iter().filter(|row| row[low] == Cell::Empty) {
                let Some(analysed) = row[column].number() else { continue };
                let (method, here) = (row[sheet.key_columns() - 1].to_string(), place(sheet, row));
                for (simulated, _, row) in
                    simulations.iter().filter(|(_, there, _)| meet(&here, there))
                {
                    let pair = Pair { row: row_name(sheet, row), analysed, simulated: *simulated };
                    match all
                        .iter_mut()
                        .find(|known| known.method == method && known.metric == *metric)
                    {
                        Some(known) => known.pairs.push(pair),
                        None => all.push(Self {
                            method: method.clone(),
                            metric: metric.clone(),
                            pairs: vec![pair],
                        }),
                    }
                }
            }
        }
        all
    }

    /// The least and the greatest ratio of analysis to simulation, among the points that the
    /// simulation has to within 25%.
    pub fn ratios(&self) -> String {
        let ratio = |pair: &Pair| {
            let [value, low, high] = pair.simulated;
            (high - low < 2.0 * RESOLVED * value).then_some(pair.analysed / value)
        };
        let [least, most] =
            [f64::min, f64::max].map(|pick| self.pairs.iter().filter_map(ratio).reduce(pick));
        least.zip(most).map_or("unresolved".into(), |(least, most)| {
            format!("{} to {}", short(least, 3), short(most, 3))
        })
    }

    /// How many of the 95% intervals hold the analytic value.
    pub fn covered(&self) -> String {
        format!(
            "{} of {}",
            self.pairs.iter().filter(|pair| pair.agrees(1.0)).count(),
            self.pairs.len()
        )
    }
}
