//! What an output that is nearly full no longer needs of its sources' bursts.
//!
//! Lundberg's bound values a burst as if the climb never ended. By it alone, a burst that ends just
//! before an overflow is a deep fall, and a few losses of great weight make much of the estimate.

use markov_core::Dmap;

pub(super) struct Bursts {
    /// Each sender's input, and the term of each of its phases.
    terms: Vec<(usize, Vec<f32>)>,
    /// The sum of those terms on a typical climb.
    typical: f32,
    /// The importance that the sources spend while the output gains one cell.
    per_cell: f32,
}

impl Bursts {
    /// From each sender's input, source and means at `tilt`, which start with those of the empty
    /// queue, and the cells per slot by which a climb will `rise`. Nothing if no phase matters.
    pub(super) fn new<'a>(
        senders: impl Iterator<Item = (usize, &'a Dmap, &'a [f64])>,
        tilt: f64,
        rise: impl FnOnce() -> f64,
    ) -> Option<Self> {
        let (mut terms, mut typical) = (Vec::new(), 0.0);
        for (input, source, means) in senders.filter(|sender| sender.1.order() > 1) {
            let logs: Vec<f64> =
                means[..source.order()].iter().map(|h| h.max(1e-30).ln()).collect();
            // The tilted distribution of the phase is π·h², if the source looks the same backwards.
            let distribution: Vec<f64> =
                source.stationary().iter().zip(means).map(|(p, h)| p * h * h).collect();
            typical += distribution.iter().zip(&logs).map(|(p, log)| p * log).sum::<f64>()
                / distribution.iter().sum::<f64>();
            terms.push((input, logs.iter().map(|&log| log as f32).collect()));
        }
        let rise = (typical > 0.0).then(rise).filter(|&rise| rise > 0.0)?;
        Some(Self { terms, typical: typical as f32, per_cell: (tilt / rise) as f32 })
    }

    /// The part of the `phases`' shortfall that does not count with `room` for so many cells.
    pub(super) fn not_needed(&self, room: f32, phases: &[usize]) -> f32 {
        let needed = (room + 1.0) * self.per_cell / self.typical;
        if needed >= 1.0 {
            return 0.0;
        }
        let sum: f32 = self.terms.iter().map(|(input, terms)| terms[phases[*input]]).sum();
        (1.0 - needed) * (self.typical - sum).max(0.0)
    }
}
