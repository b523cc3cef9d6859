//! The kinds of warning that only this model raises. [`markov_core::warnings`] has the others.

markov_core::warning_kinds! {
    HEURISTIC_HIGH_LOSS = "heuristic-high-loss",
        "The published heuristic is meant for small losses, and this one is above 0.1",
        "Use `exact`";
    HEURISTIC_ABOVE_ONE = "heuristic-above-one",
        "The published heuristic exceeds 1, so it is no probability",
        "Use `exact`";
    FEW_LOSSES = "few-losses",
        "A replay lost under 30 bursts, which says little about other traffic of its kind",
        "Compare at a smaller buffer, or take a longer trace";
    OTHER_TRAFFIC = "other-traffic",
        "In a replay, the scenario's load or mean size is over 20% off the trace's",
        "Check the slot and the line rate, or fit the trace again";
}
