//! Plain tables. Each module builds on those before it:
//!
//! 1. `fields` splits a row into cells, and `layout` finds the delimiter, the header and the rows.
//! 2. `names`, `values` and `columns` say what the header and the first rows show of each column,
//!    and `evidence` gathers that with the options.
//! 3. `packets` and `histogram` each try one reading, and `plan` takes the one that survives.
//! 4. `doubts`, `fractions` and `shifts` hold that reading against the usual ways to go wrong.
//! 5. `cells` turns cells into times and bytes, and `rows` streams the file through them.

mod cells;
mod columns;
mod doubts;
mod evidence;
mod fields;
mod fractions;
mod histogram;
mod layout;
mod names;
mod packets;
mod plan;
mod preview;
mod rows;
mod shifts;
mod values;

use super::lines::{Head, Text};
use crate::sink::Sink;
use crate::{Error, Result};
use evidence::{Table, Vocabulary};
use fields::{DELIMITERS, Split, delimiter_name};
use layout::Layout;

pub(super) fn read(head: &Head, text: Text, sink: &mut Sink) -> Result<()> {
    read_in(Vocabulary::Open, head, text, sink)
}

/// Reads a table under a header of tshark's field names.
pub(super) fn read_tshark_fields(head: &Head, text: Text, sink: &mut Sink) -> Result<()> {
    read_in(Vocabulary::Tshark, head, text, sink)?;
    sink.trace.reading.format.insert_str(0, "tshark's fields, as ");
    Ok(())
}

fn read_in(vocabulary: Vocabulary, head: &Head, text: Text, sink: &mut Sink) -> Result<()> {
    text.check_length()?;
    let options = sink.options;
    let splits = DELIMITERS.map(|delimiter| Split::of(head, delimiter));
    let layout = Layout::of(&splits, options.decimal)
        .map_err(|error| error.with_note(&preview::of_lines(head)))?;
    let shown = |error: Error| error.with_note(&preview::of_rows(&layout));
    let columns = columns::columns(&layout, options).map_err(shown)?;
    let columns = columns.iter().collect();
    let table = Table { layout: &layout, columns, options, vocabulary, is_all: head.is_all };
    let plan = table.plan().map_err(shown)?;
    sink.trace.warnings.extend(doubts::of(&table, &plan).map_err(shown)?);
    sink.trace.reading.format = match layout.numbers_only {
        Some(1) => "text in one column".into(),
        _ => format!("text with {}", delimiter_name(layout.delimiter)),
    };
    rows::read(&plan, &layout, text, sink)
}
