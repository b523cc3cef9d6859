//! The kinds of warning that only this model raises. [`markov_core::warnings`] has the others.

markov_core::warning_kinds! {
    INFINITE_WAVELENGTHS = "infinite-wavelengths",
        "The mean field has infinitely many wavelengths. A real switch loses more than this small loss",
        "Use `refined`";
    TARGET_UNREACHABLE = "target-unreachable",
        "Full conversion loses more than `target_loss`, so `min_converters` is absent",
        "Raise `wavelengths` or `target_loss`, or lower the load";
}
