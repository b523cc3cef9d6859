//! Keeps the packets of one interface, direction and station, and tells when a file mixes several.

use std::collections::HashMap;

use crate::sink::Sink;
use crate::stations::{Ends, Stations};
use crate::warnings::{BOTH_DIRECTIONS, SEVERAL_INTERFACES};
use crate::words::{list, plain};
use crate::{Direction, ErrorKind, Options, Result};

/// An interface, by what the file knows of it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Port {
    number: Option<u32>,
    name: String,
}

impl Port {
    fn label(&self) -> String {
        match (self.number, plain(&self.name)) {
            (Some(number), name) if name.is_empty() => number.to_string(),
            (Some(number), name) => format!("{number} {name}"),
            (None, name) => name,
        }
    }
}

struct Seen {
    port: Port,
    is_wanted: bool,
    packets: usize,
    kept: usize,
}

pub(crate) struct Selector<'a> {
    options: &'a Options,
    places: HashMap<Port, usize>,
    seen: Vec<Seen>,
    /// The place that was last asked for.
    last: usize,
    stations: Stations<'a>,
    /// On the wanted interfaces.
    received: usize,
    sent: usize,
}

impl<'a> Selector<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        Self {
            options,
            places: HashMap::new(),
            seen: Vec::new(),
            last: 0,
            stations: Stations::new(options),
            received: 0,
            sent: 0,
        }
    }

    /// The place by which [`keeps`](Self::keeps) knows the interface of this `number` and `name`.
    pub(crate) fn place(&mut self, number: Option<u32>, name: &str) -> usize {
        // Most packets follow one of the same interface, and are spared the search.
        let is_same = |port: &Port| port.number == number && port.name.bytes().eq(name.bytes());
        if self.seen.get(self.last).is_some_and(|seen| is_same(&seen.port)) {
            return self.last;
        }
        self.last =
            *self.places.entry(Port { number, name: name.into() }).or_insert_with_key(|port| {
                let is_wanted = self.options.interface.as_ref().is_none_or(|wanted| {
                    (!port.name.is_empty() && port.name == *wanted)
                        || port.number.is_some_and(|number| wanted.parse() == Ok(number))
                });
                self.seen.push(Seen { port: port.clone(), is_wanted, packets: 0, kept: 0 });
                self.seen.len() - 1
            });
        self.last
    }

    /// Counts a packet, and says whether it is wanted.
    pub(crate) fn keeps(
        &mut self,
        place: usize,
        direction: Option<Direction>,
        ends: Option<Ends>,
    ) -> bool {
        let seen = &mut self.seen[place];
        seen.packets += 1;
        if !seen.is_wanted {
            return false;
        }
        self.received += usize::from(direction == Some(Direction::In));
        self.sent += usize::from(direction == Some(Direction::Out));
        let is_kept = self.options.direction.is_none_or(|wanted| direction == Some(wanted))
            && self.stations.keeps(ends);
        seen.kept += usize::from(is_kept);
        is_kept
    }

    /// The interfaces whose packets were kept, if there are several.
    pub(crate) fn mixture(&self) -> Option<String> {
        let kept = || self.seen.iter().filter(|seen| seen.kept > 0);
        let counted = |seen: &Seen| format!("{} ({} packets)", seen.port.label(), seen.kept);
        (kept().count() > 1).then(|| list(kept().map(counted)))
    }

    /// Refuses a choice that matched nothing, and warns of a mixture.
    pub(crate) fn finish(self, sink: &mut Sink) -> Result<()> {
        let refuse = |message: String| Err(ErrorKind::Invalid.because(message));
        let (used, mut kept) = (|| self.seen.iter().filter(|seen| seen.packets > 0), Vec::new());
        if let Some(wanted) = &self.options.interface {
            let labels = list(used().map(|seen| seen.port.label()));
            match used().find(|seen| seen.is_wanted) {
                Some(seen) => kept.push(format!("interface {}", seen.port.label())),
                None if labels.is_empty() => {
                    return refuse("`--interface` does not apply: the file records none".into());
                }
                None => {
                    return refuse(format!(
                        "`--interface` is {wanted:?}, but must be one that has packets: {labels}"
                    ));
                }
            }
        }
        let (received, sent) = (self.received, self.sent);
        match self.options.direction {
            Some(_) if received + sent == 0 => {
                return refuse(
                    "`--direction` does not apply: the file records none. Choose by address, with \
                     `--source` or `--destination`"
                        .into(),
                );
            }
            Some(Direction::In) if received > 0 => kept.push("incoming packets".into()),
            Some(Direction::Out) if sent > 0 => kept.push("outgoing packets".into()),
            Some(_) => {
                return refuse(format!(
                    "`--direction` leaves nothing: {received} packets came in and {sent} went out"
                ));
            }
            None if received > 0 && sent > 0 => sink.warn(
                &BOTH_DIRECTIONS,
                format!(
                    "{received} packets came in and {sent} went out, and were taken as one stream, \
                     so a forwarded packet counts twice: choose with `--direction in` or `out`"
                ),
            ),
            None => {
                if let Some(pairs) = self.stations.dialogue() {
                    let message = format!(
                        "stations answer each other, and both directions were taken as one stream: \
                         {pairs}. On a full-duplex link each has a line of its own: choose one with \
                         `--source ADDRESS` or `--destination ADDRESS`"
                    );
                    sink.warn(&BOTH_DIRECTIONS, message);
                }
            }
        }
        kept.extend(self.stations.choice()?);
        if let Some(mixture) = self.mixture() {
            let message = format!(
                "the packets of several interfaces were taken as one stream: {mixture}. Choose one \
                 with `--interface`"
            );
            sink.warn(&SEVERAL_INTERFACES, message);
        }
        kept.extend(self.options.mtu.map(|mtu| format!("frames cut to an MTU of {mtu}")));
        sink.trace.reading.selection = (!kept.is_empty()).then(|| kept.join(", "));
        Ok(())
    }
}
