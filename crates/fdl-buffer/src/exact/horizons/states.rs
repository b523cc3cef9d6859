//! Sorted vectors of horizons, numbered so that the passing of a slot never raises the number.

/// The vectors of one `length`, with entries from 0 to `top`.
pub(super) struct States {
    length: usize,
    top: usize,
    /// Entry (i, h) is C(h + i, i + 1): what entry i adds to the number if it is h.
    terms: Vec<u32>,
}

/// C(`top` + `length`, `length`), which may be infinite.
pub(super) fn count(length: usize, top: usize) -> f64 {
    (1..=length).map(|i| (top + i) as f64 / i as f64).product::<f64>().round()
}

impl States {
    /// Their [`count`] must fit 32 bits.
    pub(super) fn new(length: usize, top: usize) -> Self {
        let mut terms: Vec<u32> = (0..=top as u32).collect();
        for i in 1..length {
            // Pascal's rule: each row is the running sum of the one before.
            let start = (i - 1) * (top + 1);
            terms.push(0);
            (1..=top).for_each(|h| terms.push(terms[start + h] + terms[terms.len() - 1]));
        }
        Self { length, top, terms }
    }

    pub(super) fn number(&self, sorted: impl Iterator<Item = usize>) -> u32 {
        sorted.enumerate().map(|(i, horizon)| self.terms[i * (self.top + 1) + horizon]).sum()
    }

    /// Tells `seen` each vector, in the order of their numbers.
    pub(super) fn each(&self, mut seen: impl FnMut(&[usize])) {
        let mut vector = vec![0; self.length];
        loop {
            seen(&vector);
            let has_room = |&i: &usize| vector[i] < vector.get(i + 1).copied().unwrap_or(self.top);
            let Some(i) = (0..self.length).find(has_room) else { return };
            vector[i] += 1;
            vector[..i].fill(0);
        }
    }
}

/// Where each vector can be a slot later.
pub(super) struct Ticks {
    /// By vector: its entries that stand for every horizon beyond the longest delay.
    pub(super) overs: Vec<u16>,
    /// For each vector in turn: its successors when 0, 1, ... of those come back within reach.
    pub(super) next: Vec<u32>,
}

impl Ticks {
    /// With `lumps`, the top entry stands for all horizons from there on.
    pub(super) fn new(states: &States, lumps: bool) -> Self {
        let mut this = Self { overs: Vec::new(), next: Vec::new() };
        states.each(|vector| {
            let overs = vector.iter().filter(|&&horizon| lumps && horizon == states.top).count();
            this.overs.push(overs as u16);
            for falling in vector.len() - overs..=vector.len() {
                let later = vector
                    .iter()
                    .enumerate()
                    .map(|(i, &h)| if i < falling { h.saturating_sub(1) } else { h });
                this.next.push(states.number(later));
            }
        });
        this
    }
}
