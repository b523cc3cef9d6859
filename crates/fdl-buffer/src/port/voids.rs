//! The unreserved stretches in front of a wavelength's last burst.

use crate::Model;

/// The slots from `start` up to but not including `end`, counted from the present one.
#[derive(Clone, Copy)]
struct Void {
    start: u64,
    end: u64,
    wavelength: usize,
}

/// Those of all wavelengths, in no order.
#[derive(Clone, Default)]
pub(super) struct Voids(Vec<Void>);

impl Voids {
    /// Lets so many `slots` pass, and forgets the voids that no burst fits any more.
    #[inline(always)]
    pub(super) fn pass(&mut self, slots: u64, least_size: u64) {
        if !self.0.is_empty() {
            self.0.retain_mut(|void| {
                (void.start, void.end) =
                    (void.start.saturating_sub(slots), void.end.saturating_sub(slots));
                void.end - void.start >= least_size
            });
        }
    }

    pub(super) fn leave(&mut self, start: u64, end: u64, wavelength: usize) {
        self.0.extend((start < end).then_some(Void { start, end, wavelength }));
    }

    /// Puts a burst into the best void, unless the delay and gap `behind` the last bursts are less.
    /// A void wins a tie with those, as its rear gap is finite. Returns the delay.
    pub(super) fn fill(
        &mut self,
        model: &Model,
        size: u64,
        behind: Option<(u64, u64)>,
    ) -> Option<u64> {
        let offer = |(place, void): (usize, &Void)| {
            let delay =
                model.delay_for(Some(void.start).filter(|start| start + size <= void.end)?)?;
            Some((
                delay,
                delay - void.start,
                void.end.checked_sub(delay + size)?,
                void.wavelength,
                place,
            ))
        };
        let (delay, front, .., place) = self.0.iter().enumerate().filter_map(offer).min()?;
        if behind.is_some_and(|behind| behind < (delay, front)) {
            return None;
        }
        let Void { start, end, wavelength } = self.0.swap_remove(place);
        self.leave(start, delay, wavelength);
        self.leave(delay + size, end, wavelength);
        Some(delay)
    }
}
