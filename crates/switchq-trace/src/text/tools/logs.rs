//! Logs that declare their fields on a line of their own: those of Zeek and of ipsumdump.

use crate::select::Selector;
use crate::sink::Sink;
use crate::text::lines::{Head, Line, Role, Text};
use crate::text::numbers::Notation;
use crate::warnings::PARTIAL_LENGTH;
use crate::words::{list, plain};
use crate::{ErrorKind, Result, TimeUnit};

/// How a tool writes its log. Names are in order of preference.
struct Dialect {
    name: &'static str,
    /// Begins each line that is no record.
    mark: char,
    /// Begins the line that names the fields.
    keyword: &'static str,
    /// A field of times, its unit, and any field with the microseconds that it leaves out.
    times: &'static [(&'static str, TimeUnit, Option<&'static str>)],
    /// The fields that hold the length of a whole packet.
    sizes: &'static [&'static str],
    ends: &'static [[&'static str; 2]],
    /// The fields of a record that stands for many packets.
    totals: &'static [&'static str],
    /// How to get a log of packets.
    cure: &'static str,
}

const ZEEK: Dialect = Dialect {
    name: "Zeek log",
    mark: '#',
    keyword: "#fields",
    times: &[
        ("ts", TimeUnit::Seconds, None),
        ("time", TimeUnit::Seconds, None),
        ("timestamp", TimeUnit::Seconds, None),
    ],
    sizes: &[
        "wire_len",
        "frame_len",
        "orig_len",
        "pkt_len",
        "packet_len",
        "len",
        "length",
        "size",
        "pkt_size",
        "packet_size",
        "ip_len",
    ],
    ends: &[["src", "dst"]],
    totals: &["duration", "orig_bytes", "orig_pkts", "conn_state", "fuid", "trans_depth"],
    cure: "most of Zeek's logs hold connections or sessions, and no packets, so give the capture \
           that Zeek read",
};

const IPSUMDUMP: Dialect = Dialect {
    name: "log of ipsumdump",
    mark: '!',
    keyword: "!data",
    times: &[
        ("ntimestamp", TimeUnit::Seconds, None),
        ("timestamp", TimeUnit::Seconds, None),
        ("utimestamp", TimeUnit::Seconds, None),
        ("ts_usec1", TimeUnit::Microseconds, None),
        ("ts_sec", TimeUnit::Seconds, Some("ts_usec")),
    ],
    sizes: &["wire_len", "ip_len", "length", "len"],
    ends: &[["eth_src", "eth_dst"], ["ip_src", "ip_dst"]],
    totals: &["first_timestamp", "first_ntimestamp"],
    cure: "write it with `ipsumdump --timestamp --length`",
};

fn has_line(head: &Head, start: &str) -> bool {
    head.texts().any(|line| line.starts_with(start))
}

pub(super) fn is_zeek(head: &Head) -> bool {
    has_line(head, "#fields\t") || (has_line(head, "#separator ") && has_line(head, "#fields"))
}

pub(super) fn is_ipsumdump(head: &Head) -> bool {
    has_line(head, "!IPSummaryDump") || has_line(head, "!data ")
}

pub(super) fn read_zeek(head: &Head, text: Text, sink: &mut Sink) -> Result<()> {
    read(&ZEEK, head, text, sink)
}

pub(super) fn read_ipsumdump(head: &Head, text: Text, sink: &mut Sink) -> Result<()> {
    read(&IPSUMDUMP, head, text, sink)
}

/// The cells of a line. A space stands for any run of blanks.
fn cells(line: &str, separator: char) -> impl Iterator<Item = &str> {
    line.split(separator).filter(move |cell| separator != ' ' || !cell.is_empty())
}

/// Where a record has what is read.
struct Fields<'a> {
    names: Vec<&'a str>,
    separator: char,
    time: Option<(usize, TimeUnit)>,
    microseconds: Option<usize>,
    size: Option<usize>,
    ends: Option<[usize; 2]>,
    /// ipsumdump's number of packets in a record.
    count: Option<usize>,
}

impl<'a> Fields<'a> {
    /// `declared` is what follows the keyword, and begins with the separator.
    fn of(dialect: &Dialect, declared: &'a str, sink: &Sink) -> Result<Self> {
        let (options, separator) = (sink.options, declared.chars().next().unwrap_or(' '));
        let names: Vec<&str> = cells(declared.trim_start_matches(separator), separator).collect();
        let find = |name: &str| names.iter().position(|found| *found == name);
        let labels = || list((1..).zip(&names).map(|(n, name)| format!("{n} {}", plain(name))));
        let refuse = |fault: String| {
            let Dialect { name, cure, .. } = dialect;
            ErrorKind::Format.because(format!("it is a {name} {fault}: {cure}"))
        };
        if let Some(field) = dialect.totals.iter().find(|name| find(name).is_some()) {
            return Err(refuse(format!("whose field `{field}` shows that a row is no packet")));
        }
        let given = |flag: &str, value: &str| {
            let number = value.parse().ok().filter(|n| (1..=names.len()).contains(n));
            number.map(|number| number - 1).or_else(|| find(value)).ok_or_else(|| {
                let message = format!("`{flag}` is {value:?}, but must be a field: {}", labels());
                ErrorKind::Invalid.because(message)
            })
        };
        let known_time = |&(name, unit, rest): &(&str, TimeUnit, Option<&str>)| {
            Some((find(name)?, unit, rest.and_then(find)))
        };
        let mut times = dialect.times.iter().filter_map(known_time);
        let time = match options.time_column.as_deref() {
            Some(value) => {
                let at = given("--time-column", value)?;
                times.find(|time| time.0 == at).or(Some((at, TimeUnit::Seconds, None)))
            }
            None => times.next(),
        };
        let size = match options.size_column.as_deref() {
            Some("none") if time.is_some() => None,
            Some(value) => Some(given("--size-column", value)?),
            None => Some(dialect.sizes.iter().copied().find_map(find).ok_or_else(|| {
                refuse(format!("without a field for the length of a packet ({})", labels()))
            })?),
        };
        Ok(Self {
            separator,
            time: time.map(|(at, unit, _)| (at, options.time_unit.unwrap_or(unit))),
            microseconds: time.and_then(|time| time.2),
            size,
            ends: dialect.ends.iter().find_map(|[from, to]| Some([find(from)?, find(to)?])),
            count: find("count"),
            names,
        })
    }

    /// A record's time and size, or what is wrong with it.
    fn packet(&self, cells: &[&str]) -> Result<(Option<i128>, Option<u64>), String> {
        let cell = |at: usize| cells.get(at).map_or("", |cell| cell.trim());
        let wrong = |at: usize, allowed: &str| {
            format!("{} is {:?}, but must be {allowed}", plain(self.names[at]), plain(cell(at)))
        };
        let scaled = |(at, unit): (usize, TimeUnit)| {
            Notation::PLAIN.scaled(cell(at), unit.power()).ok_or_else(|| wrong(at, "a number"))
        };
        if let Some(at) = self.count.filter(|&at| cell(at) != "1") {
            return Err(wrong(at, "1, or the row is a total"));
        }
        let rest = self.microseconds.map_or(Ok(0), |at| scaled((at, TimeUnit::Microseconds)))?;
        let whole = |at| Notation::PLAIN.whole(cell(at)).ok_or_else(|| wrong(at, "a whole number"));
        let time = self.time.map(scaled).transpose()?;
        Ok((time.map(|time| time + rest), self.size.map(whole).transpose()?))
    }

    fn take(&self, line: &Line, selector: &mut Selector, sink: &mut Sink) -> Result<Role> {
        let cells: Vec<&str> = cells(&line.text, self.separator).collect();
        let ends = self.ends.and_then(|[from, to]| Some([*cells.get(from)?, *cells.get(to)?]));
        let place = selector.place(None, "");
        if !selector.keeps(place, None, ends) {
            return Ok(Role::Unselected);
        }
        match self.packet(&cells) {
            Ok((Some(time), bytes)) => sink.packet(|| line.place(), time, bytes)?,
            Ok((None, bytes)) => sink.weight(|| line.place(), bytes.unwrap_or(0) as f64, 1.0)?,
            Err(why) => sink.bad_row(&line.place(), &why)?,
        }
        Ok(Role::Data)
    }

    fn describe(&self, dialect: &Dialect, sink: &mut Sink) {
        let label = |at: usize| format!("column {} {}", at + 1, plain(self.names[at]));
        if let Some(at) = self.size.filter(|&at| !dialect.sizes.contains(&self.names[at])) {
            let message = format!("{} is not known as the length of a whole packet", label(at));
            sink.warn(&PARTIAL_LENGTH, message);
        }
        let time = self.time.map(|(at, _)| format!("times from {}", label(at)));
        let size = self.size.map(|at| format!("sizes in bytes from {}", label(at)));
        let reading = &mut sink.trace.reading;
        reading.format = dialect.name.into();
        reading.columns = Some(list(time.into_iter().chain(size)));
        reading.time_unit = self.time.map(|(_, unit)| unit.word().into());
    }
}

fn read(dialect: &Dialect, head: &Head, text: Text, sink: &mut Sink) -> Result<()> {
    let Dialect { name, mark, keyword, cure, .. } = *dialect;
    let allowed = ["--time-column", "--size-column", "--time-unit", "--source", "--destination"];
    sink.options.allow_only(&allowed, &format!("a {name}"))?;
    let declared = head.texts().find_map(|line| line.strip_prefix(keyword));
    let Some(declared) = declared.filter(|_| !has_line(head, "!binary")) else {
        let message = format!("it is a {name}, but has no rows of text under `{keyword}`: {cure}");
        return Err(ErrorKind::Format.because(message));
    };
    let fields = Fields::of(dialect, declared.trim_end(), sink)?;
    let mut selector = Selector::new(sink.options);
    text.each(sink, |line, sink| match line.text.strip_prefix(keyword) {
        Some(again) if again != declared => Err(ErrorKind::Data.because(format!(
            "{}: another log with other fields begins: give one at a time",
            line.place()
        ))),
        _ if line.text.starts_with(mark) => Ok(Role::Header),
        _ if line.text.starts_with('#') => Ok(Role::Comment),
        _ => fields.take(line, &mut selector, sink),
    })?;
    fields.describe(dialect, sink);
    selector.finish(sink)
}
