//! The kinds of warning that only this model raises. [`markov_core::warnings`] has the others.

markov_core::warning_kinds! {
    INPUT_OVERLOADED = "input-overloaded",
        "A queue is offered more than the schedule serves, so no buffer holds its loss down",
        "Raise its `demands`";
    OUTPUT_LOSS_UNDERESTIMATED = "output-loss-underestimated",
        "The published output analysis leaves out the correlation between slots, and its loss can be far too low",
        "Use `refined`";
    TOO_FEW_LEVELS = "too-few-levels",
        "With twice the `levels`, an output loss of `refined` grows by over 25%",
        "Raise `levels`";
}
