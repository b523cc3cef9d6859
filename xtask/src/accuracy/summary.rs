//! The measured cases as text.

use super::{Case, Sample};
use crate::{short, table};

/// The ratios of the cases inside or outside the region, in rising order.
fn ratios(sample: &Sample, inside: bool) -> Vec<f64> {
    let cases = sample.cases.iter().filter(|case| case.factor.is_some() == inside);
    let mut ratios: Vec<f64> = cases.filter_map(Case::ratio).collect();
    ratios.sort_by(f64::total_cmp);
    ratios
}

/// A Markdown table with a row for each family.
pub(super) fn by_family(samples: &[Sample]) -> String {
    let spread = |ratios: &[f64]| match ratios {
        [] => String::new(),
        [least, ..] => {
            let marks = [*least, ratios[ratios.len() / 2], ratios[ratios.len() - 1]];
            format!("{}: {}", ratios.len(), marks.map(|ratio| short(ratio, 3)).join(", "))
        }
    };
    let row = |sample: &Sample| {
        let count = |is: fn(&Case) -> bool| sample.cases.iter().filter(|case| is(case)).count();
        [
            sample.name.clone(),
            format!("`{}`", sample.reference),
            sample.cases.len().to_string(),
            count(|case| case.factor.is_none()).to_string(),
            spread(&ratios(sample, true)),
            count(Case::is_miss).to_string(),
            spread(&ratios(sample, false)),
        ]
    };
    let header = ["Family", "Against", "Cases", "Warned", "Inside", "Misses", "Outside"];
    table(header, samples.iter().map(row))
}

fn one_line(case: &Case) -> String {
    case.params.replace('\n', ", ").replace('"', "'")
}

/// A line for each result that is further from the truth than it says.
pub(super) fn misses(samples: &[Sample]) -> Vec<String> {
    let cases =
        samples.iter().flat_map(|sample| sample.cases.iter().map(move |case| (sample, case)));
    let line = |(sample, case): (&Sample, &Case)| {
        let (value, truth) = (short(case.value, 3), short(case.truth?[0], 3));
        case.is_miss()
            .then(|| format!("{}: {value} for {truth} at {}", sample.name, one_line(case)))
    };
    cases.filter_map(line).collect()
}

/// Every case, for a map of the error.
pub(super) fn csv(samples: &[Sample]) -> String {
    let mut text = String::from("family,params,value,factor,truth,low,high\n");
    for sample in samples {
        for case in &sample.cases {
            let truth = [0, 1, 2].map(|i| case.truth.map(|truth| truth[i]));
            let numbers = [Some(case.value), case.factor].into_iter().chain(truth);
            let cells: Vec<String> =
                numbers.map(|x| x.map_or(String::new(), |x| short(x, 6))).collect();
            text += &format!("\"{}\",\"{}\",{}\n", sample.name, one_line(case), cells.join(","));
        }
    }
    text
}
