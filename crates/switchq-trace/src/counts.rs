//! What each line of a text file was taken for.

use std::fmt;

/// The lines of a text file, by what they were taken for. Each line is counted once.
///
/// ```
/// use switchq_trace::{Options, Trace};
/// let text = "# uplink\ntime,size\n0.1,64\n\n0.2,1500\n";
/// let trace = Trace::read(text.as_bytes(), &Options::default())?;
/// let lines = trace.reading().lines.unwrap();
/// assert_eq!(lines.to_string(), "5 in all: 2 data, 1 header, 1 comment, 1 blank");
/// # Ok::<(), switchq_trace::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct LineCounts {
    /// Packets, or rows of a size distribution.
    pub data: usize,
    /// Names or units of columns, and a tool's declarations.
    pub header: usize,
    /// Other text above the first row of a table.
    pub title: usize,
    /// Comments, and a tool's own remarks.
    pub comment: usize,
    /// Further lines of a row: the rest of a quoted cell, or the details under a packet.
    pub continuation: usize,
    /// Packets of another interface, direction or station, and events that are no arrivals.
    pub unselected: usize,
    /// Lines with nothing but blanks, delimiters or a rule.
    pub blank: usize,
    /// Bad rows that [`skip_bad_rows`](crate::Options::skip_bad_rows) left out.
    pub skipped: usize,
}

impl LineCounts {
    /// The lines of the file.
    pub fn total(&self) -> usize {
        self.named().iter().map(|(count, _)| count).sum()
    }

    fn named(&self) -> [(usize, &'static str); 8] {
        [
            (self.data, "data"),
            (self.header, "header"),
            (self.title, "title"),
            (self.comment, "comment"),
            (self.continuation, "continuation"),
            (self.unselected, "unselected"),
            (self.blank, "blank"),
            (self.skipped, "skipped"),
        ]
    }
}

impl fmt::Display for LineCounts {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let occurring = self.named().into_iter().filter(|&(count, _)| count > 0);
        let parts: Vec<String> = occurring.map(|(count, name)| format!("{count} {name}")).collect();
        write!(formatter, "{} in all: {}", self.total(), parts.join(", "))
    }
}
