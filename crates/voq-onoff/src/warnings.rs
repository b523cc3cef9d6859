//! The kinds of warning that only this model raises. [`markov_core::warnings`] has the others.

markov_core::warning_kinds! {
    N_QUEUE_APPROXIMATION = "n-queue-approximation",
        "The published method treats the queues as independent, and can be off several times over",
        "Use `exact` for means, and `refined` for tails";
    SERVICE_CAPPED = "service-capped",
        "The published service probability of one queue exceeds that of the whole input, and we cap it there",
        "Use `exact`";
    TAIL_OVERSTATED = "tail-overstated",
        "With few ports and a slow server, `refined` gives small tails too high",
        "Take them as pessimistic, or use `simulation`";
}
