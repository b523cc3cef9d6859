//! The vector files of OMNeT++. `vector ID MODULE NAME ETV` declares a vector, and the letters say
//! what its rows `ID ...` hold: an event's number, a time and a value.
//!
//! A packet is recorded at each module that it passes, so exactly one vector is read.

use std::collections::HashMap;

use crate::select::Selector;
use crate::sink::Sink;
use crate::text::lines::{Head, Line, Role, Text};
use crate::text::numbers::Notation;
use crate::warnings::GUESSED_COLUMNS;
use crate::words::{list, plain};
use crate::{ErrorKind, Result, TimeUnit};

struct Vector {
    /// Its module and name.
    title: String,
    /// Whether its name is that of packet sizes.
    has_sizes: bool,
    is_in_bits: bool,
    /// The places of the time and the value among the words after the ID.
    time_at: usize,
    value_at: usize,
}

/// A name or module with a space in it is quoted.
fn declaration(line: &str) -> Option<(u32, Vector)> {
    let (id, rest) = line.strip_prefix("vector")?.trim().split_once([' ', '\t'])?;
    let is_layout = |word: &str| ["ETV", "TV", "TEV", "EVT", "TVE"].contains(&word);
    let (title, layout) =
        rest.rsplit_once([' ', '\t']).filter(|(_, last)| is_layout(last)).unwrap_or((rest, "TV"));
    let name = title.trim().split_once([' ', '\t'])?.1.to_lowercase();
    let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    let vector = Vector {
        title: title.split_whitespace().collect::<Vec<_>>().join(" "),
        has_sizes: has(&["packetbytes", "packetbits", "packetlength"])
            && !has(&["sum(", "(sum", "mean(", "(mean", "avg", "perduration"]),
        is_in_bits: has(&["packetbits"]),
        time_at: layout.find('T')?,
        value_at: layout.find('V')?,
    };
    Some((id.parse().ok()?, vector))
}

pub(super) fn is_result(head: &Head) -> bool {
    let mut lines = head.texts().filter(|line| !line.starts_with('#'));
    let mut starts = |keyword| lines.next().is_some_and(|line| line.starts_with(keyword));
    (starts("version ") && starts("run ")) || head.texts().any(|line| declaration(line).is_some())
}

struct Vectors<'a> {
    declared: HashMap<u32, Vector>,
    /// The vector that the attributes now being read belong to.
    latest: Option<u32>,
    /// The first vector of which a row was wanted. Any other is only counted, and refused at the end.
    chosen: Option<u32>,
    selector: Selector<'a>,
}

impl Vectors<'_> {
    fn declare(&mut self, line: &str) {
        if let Some((id, vector)) = declaration(line) {
            self.latest = Some(id);
            self.declared.insert(id, vector);
        } else if let Some(unit) = line.strip_prefix("attr unit ")
            && let Some(vector) = self.latest.and_then(|id| self.declared.get_mut(&id))
        {
            vector.is_in_bits = ["b", "bit", "bits"].contains(&unit.trim());
        }
    }

    fn take_row(&mut self, line: &Line, sink: &mut Sink) -> Result<Role> {
        let mut words = line.text.split_ascii_whitespace();
        let id = words.next().and_then(|id| id.parse().ok());
        let Some((&id, vector)) = id.and_then(|id| self.declared.get_key_value(&id)) else {
            let why = format!("{:?} is no row of a declared vector", plain(&line.text));
            return sink.bad_row(&line.place(), &why).map(|()| Role::Data);
        };
        // A vector of anything else is read if it is asked for, or is the only one.
        let is_eligible =
            vector.has_sizes || sink.options.interface.is_some() || self.declared.len() == 1;
        let place = self.selector.place(Some(id), &vector.title);
        if !(is_eligible && self.selector.keeps(place, None, None))
            || *self.chosen.get_or_insert(id) != id
        {
            return Ok(Role::Unselected);
        }
        let cells: [&str; 3] = std::array::from_fn(|_| words.next().unwrap_or(""));
        let time = Notation::PLAIN.scaled(cells[vector.time_at], TimeUnit::Seconds.power());
        match time.zip(Notation::PLAIN.whole(cells[vector.value_at])) {
            Some((time, size)) => {
                let is_in_bits = vector.is_in_bits || sink.options.bits;
                let bytes = if is_in_bits { size.div_ceil(8) } else { size };
                sink.packet(|| line.place(), time, Some(bytes))?;
            }
            None => {
                let why = format!("{:?} has no time and whole size", plain(&line.text));
                sink.bad_row(&line.place(), &why)?;
            }
        }
        Ok(Role::Data)
    }

    fn labels(&self) -> String {
        let mut all: Vec<_> = self.declared.iter().collect();
        all.sort_by_key(|(id, _)| **id);
        list(all.into_iter().map(|(id, vector)| format!("{id} {}", plain(&vector.title))))
    }

    fn finish(self, sink: &mut Sink) -> Result<()> {
        if let Some(vectors) = self.selector.mixture() {
            return Err(ErrorKind::Ambiguous.because(format!(
                "OMNeT++ recorded packets in several vectors, and a packet counts in each that it \
                 passes: {vectors}. Choose one by its number with `--interface`"
            )));
        }
        let Some((id, vector)) = self.chosen.and_then(|id| self.declared.get_key_value(&id)) else {
            let choice = match self.labels() {
                labels if labels.is_empty() => labels,
                labels => format!(", or choose one by its number with `--interface`: {labels}"),
            };
            return Err(ErrorKind::Ambiguous.because(format!(
                "it is a result file of OMNeT++, but no vector of packet sizes was found: give the \
                 .vec file of a run that records `vector(packetBytes)`{choice}"
            )));
        };
        let unit = if vector.is_in_bits || sink.options.bits { "bits" } else { "bytes" };
        let columns =
            format!("times and sizes in {unit} from vector {id} {}", plain(&vector.title));
        if !vector.has_sizes {
            let message =
                format!("read {columns}, though OMNeT++ does not name it as packet sizes");
            sink.warn(&GUESSED_COLUMNS, message);
        }
        let reading = &mut sink.trace.reading;
        reading.format = "vector file of OMNeT++".into();
        (reading.columns, reading.time_unit) = (Some(columns), Some("seconds".into()));
        Ok(())
    }
}

pub(super) fn read(_: &Head, text: Text, sink: &mut Sink) -> Result<()> {
    let (options, what) = (sink.options, "the vectors of OMNeT++");
    options.allow_agreeing(
        &[[3, 4], [2, 3]],
        TimeUnit::Seconds,
        &["--interface", "--bits"],
        what,
    )?;
    let selector = Selector::new(options);
    let mut vectors = Vectors { declared: HashMap::new(), latest: None, chosen: None, selector };
    text.each(sink, |line, sink| match line.text.trim_start().chars().next() {
        Some('#') => Ok(Role::Comment),
        Some('a'..='z') => {
            vectors.declare(&line.text);
            Ok(Role::Header)
        }
        _ => vectors.take_row(line, sink),
    })?;
    vectors.finish(sink)
}
