//! Whether the rows of a size distribution are shares or cumulative shares, judged on all of them.

use markov_core::math::rounded;

use crate::sink::Sink;
use crate::warnings::CUMULATIVE_STEPS;
use crate::{Cumulative, ErrorKind, Result};

/// Printed shares miss their total by up to this much of it.
const ROUNDING: f64 = 2e-3;
/// Counts rise through so many rows, and end on 100, by no chance worth naming.
const SURE_ROWS: usize = 5;
/// Counts that rise through so many rows are more likely sums, wherever they end.
const SUSPECT_ROWS: usize = 8;
/// A sloping stretch of the distribution becomes at most so many sizes, which keeps the table short.
const PIECES: usize = 64;
/// A distribution of many rows is fine already, and is cut into at most so many pieces in all.
const ALL_PIECES: usize = 1 << 16;
/// The two readings of a cumulative distribution are worth a warning if their means differ by this
/// share.
const NOTABLE: f64 = 0.01;

pub(crate) struct Row {
    pub(crate) line: usize,
    pub(crate) bytes: f64,
    pub(crate) weight: f64,
}

/// What the header calls the weights.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Named {
    Counts,
    Cumulative,
    Neither,
}

/// Whether `x` is 1 or 100.
pub(crate) fn is_total(x: f64) -> bool {
    [1.0, 100.0].iter().any(|total| (x / total - 1.0).abs() <= ROUNDING)
}

/// Puts the distribution into `sink`, and says what its weights, which are in `column`, were taken
/// for.
pub(crate) fn take(
    mut rows: Vec<Row>,
    named: Named,
    column: &str,
    sink: &mut Sink,
) -> Result<&'static str> {
    if rows.first().zip(rows.last()).is_some_and(|(first, last)| first.bytes > last.bytes) {
        rows.reverse();
    }
    rows.sort_by(|a, b| a.bytes.total_cmp(&b.bytes));
    let given = sink.options.cumulative;
    let kind = given.map_or_else(|| judge(&rows, named, column), Ok)?;
    if kind != Cumulative::No
        && let Some([before, row]) = rows.array_windows().find(|[a, b]| b.weight < a.weight)
    {
        return Err(ErrorKind::Data.because(format!(
            "line {}: the cumulative share falls from {} to {}, but must rise with the size",
            row.line, before.weight, row.weight
        )));
    }
    let mean = |kind| {
        let sums = shares(&rows, kind).fold((0.0, 0.0), |(bytes, all), row| {
            (bytes + row.bytes * row.weight, all + row.weight)
        });
        rounded(sums.0 / sums.1, 6)
    };
    if given.is_none() && kind == Cumulative::Steps {
        let (steps, linear) = (mean(Cumulative::Steps), mean(Cumulative::Linear));
        if steps > (1.0 + NOTABLE) * linear {
            let message = format!(
                "the distribution is cumulative, and was read as steps, with a mean of {steps} \
                 bytes. Traffic generators often interpolate, which gives {linear}: choose with \
                 `--cumulative steps` or `linear`"
            );
            sink.warn(&CUMULATIVE_STEPS, message);
        }
    }
    for Row { line, bytes, weight } in shares(&rows, kind) {
        sink.weight(|| format!("line {line}"), bytes, weight)?;
    }
    sink.trace.is_cumulative = kind != Cumulative::No;
    Ok(match kind {
        Cumulative::Steps => "cumulative shares (as steps)",
        Cumulative::Linear => "cumulative shares (interpolated)",
        Cumulative::No if rows.iter().all(|row| row.weight.fract() == 0.0) => "counts",
        Cumulative::No => "shares",
    })
}

fn judge(rows: &[Row], named: Named, column: &str) -> Result<Cumulative> {
    let weights: Vec<f64> = rows.iter().map(|row| row.weight).collect();
    let (Some(&first), Some(&last)) = (weights.first(), weights.last()) else {
        return Ok(Cumulative::No);
    };
    let rises = weights.array_windows().filter(|[a, b]| a < b).count();
    let falls = weights.array_windows().filter(|[a, b]| a > b).count();
    let (sum, is_whole) = (weights.iter().sum(), weights.iter().all(|w| w.fract() == 0.0));
    let is_complete = falls == 0 && is_total(last);
    let doubt = match named {
        Named::Cumulative if is_complete => return Ok(Cumulative::Steps),
        Named::Cumulative => {
            return Err(ErrorKind::Ambiguous.because(format!(
                "column {column} is cumulative, but runs from {first} to {last} and must rise to 1 \
                 or 100: give `--cumulative steps` if no row is missing, or choose another with \
                 `--count-column`"
            )));
        }
        // Shares that add up are no sums already.
        _ if is_total(sum) || rises + falls == 0 || (named == Named::Counts && is_whole) => None,
        _ if is_complete
            && (!is_whole || (rises > 1 && (first == 0.0 || rows.len() >= SURE_ROWS))) =>
        {
            return Ok(Cumulative::Steps);
        }
        _ if is_complete => Some("rises to its total, as a cumulative distribution does"),
        // A cumulative distribution that is cut short, or has a misprint.
        _ if rises > 3 * falls
            && !is_whole
            && (rises > 1 && last <= 1.0 || rises > 2 && last <= 100.0) =>
        {
            Some("rises like a cumulative distribution, but not steadily to 1 or 100")
        }
        _ if falls == 0 && rises + 1 >= SUSPECT_ROWS => Some("rises like cumulative counts"),
        _ if rises == 0 && falls > 2 && !is_whole && is_total(first) => Some(
            "falls from its total, as 1 minus a cumulative distribution does, which is not read",
        ),
        _ => None,
    };
    doubt.map_or(Ok(Cumulative::No), |doubt| {
        Err(ErrorKind::Ambiguous.because(format!(
            "column {column} runs from {first} to {last}: it {doubt}. Give `--cumulative no` if \
             each row has its own share, or else `--cumulative steps` or `linear`"
        )))
    })
}

/// Each size with its own share.
fn shares(rows: &[Row], kind: Cumulative) -> impl Iterator<Item = Row> {
    let most = (ALL_PIECES / rows.len().max(1)).clamp(1, PIECES) as f64;
    rows.iter().enumerate().flat_map(move |(n, row)| {
        let before = n.checked_sub(1).map(|n| &rows[n]).filter(|_| kind != Cumulative::No);
        let weight = row.weight - before.map_or(0.0, |before| before.weight);
        let width =
            before.filter(|_| kind == Cumulative::Linear).map_or(0.0, |b| row.bytes - b.bytes);
        // Each piece stands at its middle, which keeps the mean.
        let pieces = width.ceil().clamp(1.0, most);
        (0..pieces as u32).map(move |piece| Row {
            line: row.line,
            bytes: row.bytes - width * (f64::from(piece) + 0.5) / pieces,
            weight: weight / pieces,
        })
    })
}
