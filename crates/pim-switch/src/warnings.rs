//! The kinds of warning that only this model raises. [`markov_core::warnings`] has the others.

markov_core::warning_kinds! {
    LOSS_UNDERESTIMATED = "loss-underestimated",
        "The published model gives small losses too low, the more so the longer the buffer",
        "Use `refined` or `splitting`";
}
