//! Keeps the packets of one interface and direction, and tells when a file mixes several.

use std::collections::HashMap;

use crate::sink::Sink;
use crate::warnings::{BOTH_DIRECTIONS, SEVERAL_INTERFACES};
use crate::words::{list, plain};
use crate::{Direction, ErrorKind, Options, Result};

/// An interface, by what the file knows of it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Port {
    pub(crate) number: Option<u32>,
    pub(crate) name: String,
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
    /// On the wanted interfaces.
    received: usize,
    sent: usize,
}

impl<'a> Selector<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        Self { options, places: HashMap::new(), seen: Vec::new(), received: 0, sent: 0 }
    }

    /// The place by which [`keeps`](Self::keeps) knows `port`.
    pub(crate) fn place(&mut self, port: Port) -> usize {
        *self.places.entry(port).or_insert_with_key(|port| {
            let is_wanted = self.options.interface.as_ref().is_none_or(|wanted| {
                (!port.name.is_empty() && port.name == *wanted)
                    || port.number.is_some_and(|number| wanted.parse() == Ok(number))
            });
            self.seen.push(Seen { port: port.clone(), is_wanted, packets: 0, kept: 0 });
            self.seen.len() - 1
        })
    }

    /// Counts a packet, and says whether it is wanted.
    pub(crate) fn keeps(&mut self, place: usize, direction: Option<Direction>) -> bool {
        let seen = &mut self.seen[place];
        seen.packets += 1;
        if !seen.is_wanted {
            return false;
        }
        self.received += usize::from(direction == Some(Direction::In));
        self.sent += usize::from(direction == Some(Direction::Out));
        let is_kept = self.options.direction.is_none_or(|wanted| direction == Some(wanted));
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
                    "`--direction` does not apply: the file records none. Filter by address, as \
                     with `tcpdump -r FILE -w new.pcap ether src ADDRESS`"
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
            None => {}
        }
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
