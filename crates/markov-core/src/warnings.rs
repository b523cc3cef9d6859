//! The kinds of warning that simulations, searches and approximations of any model can raise.

/// Declares constants of [`WarningKind`](crate::WarningKind), each documented by its meaning, and `ALL` of them.
#[macro_export]
macro_rules! warning_kinds {
    ($($name:ident = $code:literal, $meaning:literal, $advice:literal;)+) => {
        $(
            #[doc = concat!("`", $code, "`: ", $meaning, ". ", $advice, ".")]
            pub const $name: $crate::WarningKind = $crate::WarningKind::new($code, $meaning, $advice);
        )+
        /// Every kind of this module.
        pub const ALL: &[$crate::WarningKind] = &[$($name),+];
    };
}

warning_kinds! {
    NOTHING_SEEN = "nothing-seen",
        "A simulation never saw what a metric counts, so the metric has only an upper bound",
        "Run longer, or use `splitting` for a loss";
    WORK_CAP = "work-cap",
        "The cap on work ended a simulation before its `relative_error` was met. The interval is the one reached",
        "Raise `simulation.slots`";
    SHORT_RUN = "short-run",
        "The system has not reached steady state, or a phase or size of its traffic is too rare for the run. The intervals are widened, for `splitting` up to 1",
        "Raise `simulation.slots`";
    UNSTABLE = "unstable",
        "Unlimited queues grew for the whole run, so lengths and delays are left out",
        "Lower the load or set `buffer`. Very near saturation, a longer run may reach steady state";
    QUANTILE_UNRESOLVED = "quantile-unresolved",
        "The run is too short for `tail_probability`. A quantile is left out, or its upper bound is extrapolated or absent",
        "Raise `simulation.slots`";
    POOR_IMPORTANCE = "poor-importance",
        "At the cap, a few replications of `splitting` carry the estimate. The upper bound is tripled, and may still be too low",
        "Raise `simulation.slots`, and compare several seeds";
    CAUSE_UNSEEN = "cause-unseen",
        "`splitting` never reached one cause of loss, which has only a rough upper bound",
        "Name its metric in `metrics`, or raise `simulation.slots`";
    APPROXIMATION = "approximation",
        "The result is from `refined`, inside the region where its error was measured",
        "Confirm a design by `splitting`";
    UNMEASURED_RANGE = "unmeasured-range",
        "The result is from `refined`, outside the region where its error was measured, and may be far off",
        "Use `exact` or `splitting`";
    RANGE_END = "range-end",
        "The answer of a search is an end of its range, so a better one may lie beyond",
        "Widen `--range`";
    VALUES_SKIPPED = "values-skipped",
        "The method refused some values of a search, and a better answer may be among them",
        "Leave `methods` out, or name one that covers them";
    SEARCH_CUT_SHORT = "search-cut-short",
        "A search stopped before it had tried every value that could be better",
        "Give a narrower `--range`";
    NEIGHBOUR_UNDECIDED = "neighbour-undecided",
        "A simulated design is safe, but the next cheaper value could not be told from the target",
        "Lower `simulation.relative_error`, or run longer";
    FEW_EPISODES = "few-episodes",
        "The losses of a replay come in fewer than 10 episodes, so they say little about other traffic of this kind",
        "Compare at a smaller buffer, or take a longer trace";
    TRACE_OVERLOADS = "trace-overloads",
        "A trace offers more than the system can send, so its loss and delay grow with its length",
        "Check the line rate, or size a faster system";
    TRAFFIC_NOT_STEADY = "traffic-not-steady",
        "The busiest fifth of a trace has at least 1.5 times the load of the calmest, so a design holds for this capture only",
        "Capture the busy hour, or size on several captures";
    PART_OVERLOADED = "part-overloaded",
        "A fifth of a trace overloads the system, so no buffer is enough for traffic that goes on like it",
        "Size a faster system";
    POOR_FIT = "poor-fit",
        "A statistic of the fitted arrivals differs from the trace's by more than sampling noise and a margin: a factor of 1.35 in the variation of the inter-arrival times, 1.8 in a dispersion, or 0.1 in a correlation",
        "Try more `--phases`, and check the fit with `replay`";
    RATE_SHIFT = "rate-shift",
        "The rate changes only once or twice, and the fit repeats that for ever",
        "Fit the busy stretch, or measure for longer";
}
