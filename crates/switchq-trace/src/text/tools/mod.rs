//! The output of known tools. Each format is one entry of [`FORMATS`]: a signature, and either a
//! reader or a refusal that says how to get packets. The docs take their table from there.

mod logs;
mod mahimahi;
mod ns2;
mod omnet;
mod printed;
mod reports;
mod tcpdump;
mod tshark;

use markov_core::WarningKind;

use super::lines::{Head, Text};
use super::table;
use crate::sink::Sink;
use crate::warnings::{PARTIAL_LENGTH, SIZE_RANGES, TOTALS};
use crate::{ErrorKind, Result};

pub(super) struct Format {
    /// Completes "it is ...".
    name: &'static str,
    /// The signature, in words for the docs and as a test of the first lines.
    sign: &'static str,
    matches: fn(&Head) -> bool,
    handling: Handling,
}

enum Handling {
    Read {
        rule: &'static str,
        reader: fn(&Head, Text, &mut Sink) -> Result<()>,
    },
    Refuse {
        why: &'static str,
        cure: &'static str,
        /// If some column may yet hold what the user wants, `--size-column` reads the file as a
        /// plain table, with this warning.
        overruled: Option<&'static WarningKind>,
    },
}

const EXPORT: &str = "give the capture itself, or the output of `tshark -r CAPTURE -T fields -E \
                      header=y -e frame.time_epoch -e frame.len`";
const CAPTURE: &str = "capture the packets, as with `tcpdump -s 96 -w new.pcap`";
const ONE_SIZE_A_ROW: &str = "write one row for each size or range, with its mean size and its \
                              count, or give the capture itself";

/// The first format that matches is taken, so a narrow signature stands before a wide one.
static FORMATS: &[Format] = &[
    Format {
        name: "a Zeek log",
        sign: "`#fields`",
        matches: logs::is_zeek,
        handling: Handling::Read {
            rule: "`ts`, and a packet's length such as `len`. Logs of connections and sessions \
                   are refused",
            reader: logs::read_zeek,
        },
    },
    Format {
        name: "the output of ipsumdump",
        sign: "`!IPSummaryDump` or `!data`",
        matches: logs::is_ipsumdump,
        handling: Handling::Read {
            rule: "The time stamp, and `wire_len` or else `ip_len`",
            reader: logs::read_ipsumdump,
        },
    },
    Format {
        name: "a result file of OMNeT++",
        sign: "`version` and `run`, or `vector` declarations",
        matches: omnet::is_result,
        handling: Handling::Read {
            rule: "One vector of packet sizes, such as `packetBytes`. `--interface NUMBER` \
                   chooses among several",
            reader: omnet::read,
        },
    },
    Format {
        name: "a log of mahimahi's mm-link",
        sign: "`# mahimahi mm-link`, or rows such as `6 + 1500` and `6 # 1504`",
        matches: mahimahi::is_log,
        handling: Handling::Read {
            rule: "The arrivals (`+`), in milliseconds",
            reader: mahimahi::read,
        },
    },
    Format {
        name: "a wired trace of ns-2",
        sign: "Events of twelve fields",
        matches: ns2::is_trace,
        handling: Handling::Read {
            rule: "The `+` events, or else `-` or `r`, of one link. `--interface FROM-TO` chooses \
                   among several",
            reader: ns2::read,
        },
    },
    Format {
        name: "JSON",
        sign: "Objects or nested lists",
        matches: reports::is_json,
        handling: Handling::Refuse {
            why: "its fields differ from tool to tool",
            cure: "write times and sizes as CSV; from tshark, export `-T fields -E header=y -e \
                   frame.time_epoch -e frame.len` in place of `-T json`",
            overruled: None,
        },
    },
    Format {
        name: "XML",
        sign: "Tags",
        matches: reports::is_xml,
        handling: Handling::Refuse {
            why: "its elements differ from tool to tool",
            cure: "give the capture in place of tshark's PDML or PSML; in ns-3, whose FlowMonitor \
                   keeps only totals and ranges, write one with `EnablePcap`",
            overruled: None,
        },
    },
    Format {
        name: "tshark's or Wireshark's packet details",
        sign: "`Frame 1: 60 bytes on wire`",
        matches: tshark::is_details,
        handling: Handling::Refuse {
            why: "each packet is a tree of fields",
            cure: EXPORT,
            overruled: None,
        },
    },
    Format {
        name: "tshark's summary",
        sign: "A time, `SOURCE → DESTINATION`, a protocol and a length",
        matches: tshark::is_summary,
        handling: Handling::Read {
            rule: "The time and the length of each frame. `--gaps` reads the times of `-t d`",
            reader: tshark::read_summary,
        },
    },
    Format {
        name: "the output of tcpdump for 802.11",
        sign: "A time, and radiotap's fields or a `BSSID:`",
        matches: tcpdump::is_wireless,
        handling: Handling::Refuse {
            why: "its lengths are not those of the frames, even with `-e`",
            cure: "give the capture itself",
            overruled: Some(&PARTIAL_LENGTH),
        },
    },
    Format {
        name: "the output of `tcpdump -e`",
        sign: "A time, a link header and `length N:`",
        matches: tcpdump::has_frames,
        handling: Handling::Read {
            rule: "The length of each frame, as for a capture. An 802.3 length gains its header \
                   and padding. `--gaps` reads the times of `-ttt`",
            reader: tcpdump::read,
        },
    },
    Format {
        name: "the output of tcpdump with other flags",
        sign: "`SOURCE > DESTINATION:` without a time or an Ethernet header",
        matches: tcpdump::is_output,
        handling: Handling::Refuse {
            why: "it lacks the times or the lengths of the frames",
            cure: "give the capture itself, or for Ethernet the output of `tcpdump -e -tt`",
            overruled: Some(&PARTIAL_LENGTH),
        },
    },
    Format {
        name: "tshark's fields",
        sign: "A header with a field such as `frame.len`",
        matches: tshark::has_field_names,
        handling: Handling::Read {
            rule: "As a plain table, but only a field that is a length can be the size",
            reader: table::read_tshark_fields,
        },
    },
    Format {
        name: "a simulator's log of events",
        sign: "Rows that begin with several of `+`, `-`, `r`, `s` and `d`, as in ns-3 and \
               wireless ns-2",
        matches: reports::is_event_log,
        handling: Handling::Refuse {
            why: "a packet has several events, at each node that it passes",
            cure: "keep one kind of event at one node and layer; in ns-3, write a capture with \
                   `EnablePcap`",
            overruled: None,
        },
    },
    Format {
        name: "a list of flow records",
        sign: "The header of nfdump, Argus, SiLK, CICFlowMeter, Tstat, a VPC flow log, or \
               tshark's conversations and endpoints",
        matches: reports::is_flows,
        handling: Handling::Refuse {
            why: "each row is the total of many packets",
            cure: CAPTURE,
            overruled: Some(&TOTALS),
        },
    },
    Format {
        name: "a report of totals by interval",
        sign: "The header or rows of iperf, `tshark -z io,stat`, Wireshark's I/O graph, sar or ifstat",
        matches: reports::is_intervals,
        handling: Handling::Refuse {
            why: "each row is the total of many packets",
            cure: CAPTURE,
            overruled: None,
        },
    },
    Format {
        name: "a histogram written across the page",
        sign: "A line of sizes above a line of shares, as from Cisco's `show ip cache flow`",
        matches: reports::is_sideways,
        handling: Handling::Refuse {
            why: "its sizes, which may be the edges of ranges, are not in a column",
            cure: ONE_SIZE_A_ROW,
            overruled: None,
        },
    },
    Format {
        name: "a histogram by ranges",
        sign: "Rows such as `64-127` or `65,127`, as from Wireshark, tcpdstat or a port's counters",
        matches: reports::is_ranges,
        handling: Handling::Refuse {
            why: "the mean size within a range can be far from its edge or middle",
            cure: ONE_SIZE_A_ROW,
            overruled: Some(&SIZE_RANGES),
        },
    },
];

pub(super) fn recognise(head: &Head) -> Option<&'static Format> {
    FORMATS.iter().find(|format| (format.matches)(head))
}

impl Format {
    pub(super) fn read(&self, head: &Head, text: Text, sink: &mut Sink) -> Result<()> {
        let (why, cure, overruled) = match self.handling {
            Handling::Read { reader, .. } => return reader(head, text, sink),
            Handling::Refuse { why, cure, overruled } => (why, cure, overruled),
        };
        let fact = format!("it is {}, and {why}: {cure}", self.name);
        match (overruled, sink.options.size_column.as_deref()) {
            (Some(kind), Some(_)) => {
                sink.warn(kind, format!("the file was read as a plain table, but {fact}"));
                table::read(head, text, sink)
            }
            _ => Err(ErrorKind::Format.because(fact)),
        }
    }
}

/// For the docs: the name of each known format, its signature, and what is done with it.
#[doc(hidden)]
pub fn known_formats() -> impl Iterator<Item = [String; 3]> {
    FORMATS.iter().map(|format| {
        let handling = match format.handling {
            Handling::Read { rule, .. } => format!("**Read.** {rule}"),
            Handling::Refuse { why, cure, overruled } => {
                let escape = overruled.map_or(String::new(), |kind| {
                    format!(". `--size-column` reads it all the same, and warns `{}`", kind.code)
                });
                format!("**Refused**, since {why}: {cure}{escape}")
            }
        };
        [format.name.into(), format.sign.into(), handling]
    })
}
