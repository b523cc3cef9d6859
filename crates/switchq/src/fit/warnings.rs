//! The kinds of warning about putting a fit into a scenario. Those about the fit itself are in
//! [`markov_core::warnings`].

/// The kinds of warning about a trace.
pub use switchq_trace::warnings as trace;

markov_core::warning_kinds! {
    REPLACED = "replaced",
        "`--into` turned keys into comments",
        "Restore any that you need";
    SIZES_UNUSED = "sizes-unused",
        "`--into` a model without `sizes`, whose packets become trains of geometric length with the same load",
        "Size on the trace itself";
    INCOMPLETE_SCENARIO = "incomplete-scenario",
        "After `--into`, the scenario is still not valid",
        "Add what the message names";
}
