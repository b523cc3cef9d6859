//! The rows of a table with one number or text in each cell.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::io::{self, Write};

use toml::Value;

use super::sheet::CsvWriter;
use super::{Cell, Field, Heading, LAW_INDEX, Sheet};
use crate::base::packed::Packed;
use crate::base::value::{as_number, inline};
use crate::{Row, Table};

/// Where the cells of a column come from.
struct Source<'a> {
    heading: Heading<'a>,
    /// The way into a metric's lists.
    indices: Vec<usize>,
    /// Whether that leads to a distribution, which runs down the rows.
    is_distribution: bool,
}

/// What one row of the results has in one column.
enum Content {
    Cell(Cell),
    Distribution(Packed),
}

impl Source<'_> {
    fn name(&self) -> String {
        self.indices.iter().fold(self.heading.name(), |name, i| format!("{name}.{i}"))
    }

    /// The `field` under its heading, and the `numbers` of that field if it is a metric.
    fn content(&self, field: &Option<Field>, numbers: &Option<Packed>) -> Content {
        let entry = numbers
            .clone()
            .and_then(|all| self.indices.iter().try_fold(all, |list, &index| list.entry(index)));
        Content::Cell(match (field, entry) {
            (_, Some(entries)) if self.is_distribution => return Content::Distribution(entries),
            (_, Some(entry)) => entry.number().map_or(Cell::Empty, Cell::Number),
            (Some(Field::Given(Value::String(text))), _) => Cell::Text(text.clone()),
            (Some(Field::Given(value)), _) => {
                as_number(value).map_or_else(|| Cell::Text(inline(value)), Cell::Number)
            }
            _ => Cell::Empty,
        })
    }
}

struct Grid<'a> {
    table: &'a Table,
    sources: Vec<Source<'a>>,
    /// Where the column stands that counts the entries of distributions, if there are any.
    place_of_k: Option<usize>,
}

impl<'a> Grid<'a> {
    fn of(table: &'a Table) -> Self {
        let sources: Vec<Source> =
            table.headings().into_iter().flat_map(|heading| sources(table, heading)).collect();
        let has_distribution = sources.iter().any(|source| source.is_distribution);
        let place_of_k = sources
            .iter()
            .position(|source| source.heading == Heading::Method)
            .filter(|_| has_distribution);
        Self { table, sources, place_of_k }
    }

    fn columns(&self) -> Vec<String> {
        let mut columns: Vec<String> = self.sources.iter().map(Source::name).collect();
        self.place_of_k.into_iter().for_each(|place| columns.insert(place, LAW_INDEX.into()));
        columns
    }

    fn contents(&self, row: Row) -> Vec<Content> {
        let of_heading = |sources: &[Source]| {
            let field = sources[0].heading.field(row);
            let numbers = if let Some(Field::Metric(kept, part)) = field {
                Some(kept.part(part))
            } else {
                None
            };
            sources.iter().map(|source| source.content(&field, &numbers)).collect::<Vec<_>>()
        };
        self.sources.chunk_by(|a, b| a.heading == b.heading).flat_map(of_heading).collect()
    }

    /// Shows `each` line of cells, of which a row with distributions has one for each of their entries.
    fn for_each_line<E>(&self, mut each: impl FnMut(&[Cell]) -> Result<(), E>) -> Result<(), E> {
        for row in self.table.rows() {
            let (mut cells, mut distributions) = (Vec::new(), Vec::new());
            for (n, content) in self.contents(row).into_iter().enumerate() {
                cells.extend((self.place_of_k == Some(n)).then_some(Cell::Empty));
                match content {
                    Content::Cell(cell) => cells.push(cell),
                    Content::Distribution(entries) => {
                        distributions.push((cells.len(), entries));
                        cells.push(Cell::Empty);
                    }
                }
            }
            for k in 0..distributions
                .iter()
                .filter_map(|(_, entries)| entries.length())
                .fold(1, usize::max)
            {
                self.place_of_k.into_iter().for_each(|place| cells[place] = Cell::Number(k as f64));
                for (place, entries) in &distributions {
                    cells[*place] = entries
                        .entry(k)
                        .and_then(|entry| entry.number())
                        .map_or(Cell::Empty, Cell::Number);
                }
                each(&cells)?;
            }
        }
        Ok(())
    }
}

/// One for each number that any row has under a `heading`, or for each of its distributions.
fn sources<'a>(table: &'a Table, heading: Heading<'a>) -> Vec<Source<'a>> {
    let Heading::Metric(column, part) = heading else {
        return vec![Source { heading, indices: Vec::new(), is_distribution: false }];
    };
    let mut ways = BTreeSet::new();
    for numbers in
        table.rows().filter_map(|row| row.outcome.get(column)).map(|kept| kept.part(part))
    {
        for (indices, list) in numbers.innermost() {
            match list.length() {
                Some(length) if !column.is_law() => {
                    ways.extend((0..length).map(|last| ([&indices[..], &[last]].concat(), false)))
                }
                length => _ = ways.insert((indices, length.is_some())),
            }
        }
    }
    ways.into_iter()
        .map(|(indices, is_distribution)| Source { heading, indices, is_distribution })
        .collect()
}

impl Table {
    /// The results as a grid. With a distribution, each row becomes one for each of its entries,
    /// which the column `k` counts.
    pub fn sheet(&self) -> Sheet {
        let (grid, mut rows) = (Grid::of(self), Vec::with_capacity(self.rows().len()));
        let Ok(()) = grid.for_each_line(|cells| {
            rows.push(cells.to_vec());
            Ok::<_, Infallible>(())
        });
        Sheet { columns: grid.columns(), rows }
    }

    /// Writes the [`sheet`](Self::sheet) to a `sink` as CSV, without holding it in memory.
    ///
    /// # Errors
    /// Those of the `sink`.
    pub fn write_csv(&self, sink: impl Write) -> io::Result<()> {
        let grid = Grid::of(self);
        let mut writer = CsvWriter::new(sink, &grid.columns(), None)?;
        grid.for_each_line(|cells| writer.write(cells))?;
        writer.finish()
    }
}
