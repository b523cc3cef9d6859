//! How many packets end in each coming slot, in several columns.

use std::collections::BTreeMap;

#[derive(Clone)]
pub(crate) struct Calendar {
    pub(crate) now: u64,
    columns: usize,
    /// A power of 2: so many slots after `now` have a page.
    pages: u64,
    /// By slot, modulo the pages, and then by column.
    counts: Vec<u32>,
    /// By slot and column, beyond the pages.
    later: BTreeMap<(u64, usize), u32>,
}

impl Calendar {
    pub(super) fn new(pages: usize, columns: usize) -> Self {
        let pages = pages.next_power_of_two();
        Self {
            now: 0,
            columns,
            pages: pages as u64,
            counts: vec![0; pages * columns],
            later: BTreeMap::new(),
        }
    }

    #[inline(always)]
    fn page(&self, slot: u64) -> usize {
        (slot & (self.pages - 1)) as usize * self.columns
    }

    /// The count of a `slot` after `now`.
    #[inline(always)]
    pub(super) fn ending(&mut self, slot: u64, column: usize) -> &mut u32 {
        if slot - self.now > self.pages {
            return self.ending_later(slot, column);
        }
        let page = self.page(slot);
        &mut self.counts[page + column]
    }

    #[cold]
    fn ending_later(&mut self, slot: u64, column: usize) -> &mut u32 {
        self.later.entry((slot, column)).or_default()
    }

    /// Tells `each` the column and the count of what ends so many slots `ahead`, from 1.
    #[inline(always)]
    pub(crate) fn read(&self, ahead: u64, mut each: impl FnMut(usize, u32)) {
        let slot = self.now + ahead;
        if ahead <= self.pages {
            let page = &self.counts[self.page(slot)..][..self.columns];
            page.iter().enumerate().for_each(|(column, &count)| each(column, count));
        } else if !self.later.is_empty() {
            self.later
                .range((slot, 0)..(slot + 1, 0))
                .for_each(|(&(_, column), &count)| each(column, count));
        }
    }

    /// Goes on to the next slot, whose page then serves the farthest one.
    #[inline(always)]
    pub(super) fn turn(&mut self) {
        self.now += 1;
        let (page, farthest) = (self.page(self.now), self.now + self.pages);
        self.counts[page..][..self.columns].fill(0);
        while let Some(entry) = self.later.first_entry().filter(|entry| entry.key().0 == farthest) {
            let ((_, column), count) = entry.remove_entry();
            self.counts[page + column] = count;
        }
    }
}

#[cfg(test)]
mod tests {
    use markov_core::simulation::Stream;

    use super::*;

    #[test]
    fn it_reads_what_a_list_would_within_and_beyond_its_pages() {
        let (mut calendar, mut list, mut stream) =
            (Calendar::new(4, 3), Vec::new(), Stream::new(1));
        for _ in 0..300 {
            let (slot, column) = (calendar.now + 1 + stream.below(12) as u64, stream.below(3));
            *calendar.ending(slot, column) += 1;
            list.push((slot, column));
            for ahead in 1..14 {
                let mut counts = [0; 3];
                calendar.read(ahead, |column, count| counts[column] += count as usize);
                let listed = |column| {
                    list.iter().filter(|&&end| end == (calendar.now + ahead, column)).count()
                };
                assert_eq!(counts, [0, 1, 2].map(listed));
            }
            calendar.turn();
        }
    }
}
