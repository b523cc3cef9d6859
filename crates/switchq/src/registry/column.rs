use markov_core::describe::{Answer, Metric, Shape, Value};
use markov_core::design::Target;

use crate::base::measure::Measure;

/// An input, an output and an entry of their distribution.
const MAX_DEPTH: usize = 3;

/// A metric, or a part of it such as `port_loss.0` or `delay_law.0.1`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    pub(crate) metric: &'static Metric,
    indices: [u32; MAX_DEPTH],
    depth: u8,
    /// Absent for the metric in its own unit.
    pub(crate) measure: Option<Measure>,
}

impl Column {
    pub(crate) fn whole(metric: &'static Metric) -> Self {
        Self { metric, indices: [0; MAX_DEPTH], depth: 0, measure: None }
    }

    pub(super) fn new(metric: &'static Metric, indices: &[u32]) -> Option<Self> {
        let mut this = Self { depth: indices.len().try_into().ok()?, ..Self::whole(metric) };
        this.indices.get_mut(..indices.len())?.copy_from_slice(indices);
        Some(this)
    }

    pub(crate) fn indices(&self) -> &[u32] {
        &self.indices[..self.depth.into()]
    }

    pub(crate) fn is_law(self) -> bool {
        self.metric.shape == Shape::Law
    }

    /// The same in seconds or bytes, if it is a time or an amount of room.
    pub(crate) fn physical(self) -> Option<Self> {
        let measure = Measure::of(self.metric.unit).filter(|_| !self.is_law());
        measure.and(Some(Self { measure, ..self }))
    }

    /// The same in the metric's own unit.
    pub(crate) fn plain(self) -> Self {
        Self { measure: None, ..self }
    }

    /// Its name with a `suffix`: `loss_low`, `port_loss_low.0` or `mean_delay_seconds_low`.
    pub(crate) fn name(self, suffix: &str) -> String {
        let whole = [self.metric.name, self.measure.map_or("", Measure::suffix), suffix].concat();
        self.indices().iter().fold(whole, |name, index| format!("{name}.{index}"))
    }

    pub(crate) fn target(self) -> Target {
        Target::new(self.metric, self.indices().iter().map(|&index| index as usize).collect())
    }

    pub(crate) fn of(self, answer: &Answer) -> Option<&Value> {
        answer.get(self.metric.name)?.at(self.indices().iter().map(|&index| index as usize))
    }
}

impl PartialEq for Column {
    fn eq(&self, other: &Self) -> bool {
        (self.metric.name, self.indices(), self.measure)
            == (other.metric.name, other.indices(), other.measure)
    }
}
