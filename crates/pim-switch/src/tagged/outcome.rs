//! What a slot does to the tagged cell, whose queue joins input i to output j.

/// The tagged cell is sent.
pub(crate) const SENT: usize = 0;
/// It is blocked, and neither i nor j is matched.
pub(crate) const NEITHER: usize = 1;
pub(crate) const ONLY_OUTPUT: usize = 2;
pub(crate) const ONLY_INPUT: usize = 3;
pub(crate) const BOTH: usize = 4;
pub(crate) const OUTCOMES: usize = 5;
