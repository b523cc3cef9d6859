use markov_core::describe::{Answer, Metric, Shape, Value};

/// An input, an output and an entry of their law.
const MAX_DEPTH: usize = 3;

/// A metric, or a part of it such as `port_loss.0` or `delay_law.0.1`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    pub(crate) metric: &'static Metric,
    indices: [u32; MAX_DEPTH],
    depth: u8,
}

impl Column {
    pub(crate) fn whole(metric: &'static Metric) -> Self {
        Self { metric, indices: [0; MAX_DEPTH], depth: 0 }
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

    /// Its name with a `suffix`: `loss_low`, or `port_loss_low.0`.
    pub(crate) fn name(self, suffix: &str) -> String {
        self.indices()
            .iter()
            .fold(format!("{}{suffix}", self.metric.name), |name, index| format!("{name}.{index}"))
    }

    pub(crate) fn of(self, answer: &Answer) -> Option<&Value> {
        answer.get(self.metric.name)?.at(self.indices().iter().map(|&index| index as usize))
    }
}

impl PartialEq for Column {
    fn eq(&self, other: &Self) -> bool {
        (self.metric.name, self.indices()) == (other.metric.name, other.indices())
    }
}
