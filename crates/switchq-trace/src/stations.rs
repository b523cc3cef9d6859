//! Who sends to whom. Where a file records no direction, two stations that answer each other show
//! that it holds both.

use foldhash::HashMap;

use crate::words::{list, plain};
use crate::{ErrorKind, Options, Result};

/// Further pairs are not counted, which bounds the memory. Busy pairs are among the first.
const MAX_PAIRS: usize = 1 << 14;
/// Answers are worth a warning once one packet in so many is one.
const NOTABLE: usize = 100;
/// A message names so many of the busiest pairs.
const NAMED_PAIRS: usize = 4;

/// A packet's source and destination address, as the file writes them.
pub(crate) type Ends<'a> = [&'a str; 2];

pub(crate) struct Stations<'a> {
    /// The flags `--source` and `--destination`, and their values.
    wanted: [(&'static str, Option<&'a str>); 2],
    /// The packets of each pair, by its two addresses with a line end between them.
    pairs: HashMap<String, usize>,
    /// Reused, so that a packet costs no allocation.
    key: String,
    kept: usize,
}

/// Windows writes an Ethernet address in capitals and with hyphens.
fn is_same(given: &str, address: &str) -> bool {
    let normal = |byte: u8| if byte == b'-' { b':' } else { byte.to_ascii_lowercase() };
    given.bytes().map(normal).eq(address.bytes().map(normal))
}

impl<'a> Stations<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        let wanted = [
            ("--source", options.source.as_deref()),
            ("--destination", options.destination.as_deref()),
        ];
        Self { wanted, pairs: HashMap::default(), key: String::new(), kept: 0 }
    }

    /// Counts a packet, and says whether it is wanted.
    pub(crate) fn keeps(&mut self, ends: Option<Ends>) -> bool {
        if let Some([source, destination]) = ends {
            self.key.clear();
            self.key.push_str(source);
            self.key.push('\n');
            self.key.push_str(destination);
            if let Some(count) = self.pairs.get_mut(&self.key) {
                *count += 1;
            } else if self.pairs.len() < MAX_PAIRS {
                self.pairs.insert(self.key.clone(), 1);
            }
        }
        let is_kept = self.wanted.iter().enumerate().all(|(end, (_, wanted))| {
            wanted.is_none_or(|wanted| ends.is_some_and(|ends| is_same(wanted, ends[end])))
        });
        self.kept += usize::from(is_kept);
        is_kept
    }

    /// The choice in words, if one was made. One that matched nothing is refused.
    pub(crate) fn choice(&self) -> Result<Option<String>> {
        let given = || self.wanted.iter().filter_map(|&(flag, value)| Some((flag, plain(value?))));
        if given().next().is_none() {
            return Ok(None);
        }
        if self.kept > 0 {
            let words = given().map(|(flag, address)| format!("{} {address}", &flag[2..]));
            return Ok(Some(list(words)));
        }
        let flags = list(given().map(|(flag, address)| format!("`{flag} {address}`")));
        Err(ErrorKind::Invalid.because(match self.pairs.is_empty() {
            true => format!("{flags} does not apply: the file records no such addresses"),
            false => format!("{flags} leaves nothing: most packets go {}", self.busiest()),
        }))
    }

    /// The busiest pairs, if packets of both directions were kept.
    pub(crate) fn dialogue(&self) -> Option<String> {
        let answers = |(key, &count): (&String, &usize)| {
            let (source, destination) = key.split_once('\n').filter(|(a, b)| a < b)?;
            Some(count.min(*self.pairs.get(&format!("{destination}\n{source}"))?))
        };
        let answers: usize = self.pairs.iter().filter_map(answers).sum();
        let is_open = self.wanted.iter().all(|(_, wanted)| wanted.is_none());
        (is_open && answers > 0 && NOTABLE * answers >= self.kept).then(|| self.busiest())
    }

    fn busiest(&self) -> String {
        let mut pairs: Vec<_> = self.pairs.iter().collect();
        pairs.sort_by_key(|&(key, &count)| (std::cmp::Reverse(count), key));
        list(pairs.into_iter().take(NAMED_PAIRS).filter_map(|(key, count)| {
            let (source, destination) = key.split_once('\n')?;
            Some(format!("from {} to {} ({count} packets)", plain(source), plain(destination)))
        }))
    }
}
