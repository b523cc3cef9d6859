//! The kinds of warning about a scenario or a question. [`Model::warning_kinds`](crate::Model::warning_kinds)
//! has those about one model's results.

markov_core::warning_kinds! {
    METRIC_ABSENT = "metric-absent",
        "No row has a metric that `metrics` names",
        "Add a method that gives it, or the parameter that it needs";
    FULL_IGNORED = "full-ignored",
        "`[full]` sets a parameter, or holds a mistake, and is not applied without `--full`",
        "Move the parameter to `[params]`, or correct the mistake";
    FROM_STARTER = "from-starter",
        "Parameters that were not set come from the model's starter",
        "Set them, or start a file with `switchq show MODEL`";
    FORMAT_GUESSED = "format-guessed",
        "The extension of `--output` names no format, so the file holds a text table; or it names CSV for a shard, which is JSON",
        "End the name in `.csv` or `.json`, or give `--format`. For a shard, end it in `.json`";
    COLUMNS_GUESSED = "columns-guessed",
        "A file for `switchq plot` does not name its two columns, so they are taken as the plot's x and y",
        "Add a header with their names";
    NO_LINE_RATE = "no-line-rate",
        "`[units]` has no `line_rate`, so it gives bytes but no seconds or metres",
        "Add the rate";
    UNITS_DIFFER = "units-differ",
        "`replay` was given another slot or line rate than the scenario's `[units]`",
        "Leave the flags out, or fit the trace into the scenario again";
    APPROXIMATE_DESIGN = "approximate-design",
        "A design rests on an approximation, so the real system may miss the target",
        "Run the command in the message";
    SIMULATION_LEFT_OUT = "simulation-left-out",
        "A scenario that names analyses beside simulations is sized by the analyses alone",
        "Name only the simulation in `methods`";
    METHOD_PASSED_OVER = "method-passed-over",
        "No method was named, and a more exact one than that of the row would take long, or did not converge",
        "Name it in `methods` to run it anyway";
    LONG_WAIT = "long-wait",
        "The work is expected to take more than ten seconds",
        "Wait, or follow the advice in the message";
    HEAVY_LOSS = "heavy-loss",
        "A delay or a length is shown without the loss, though over 1% of the traffic is lost, which keeps it small",
        "Add `loss` to `metrics`";
    ARRIVALS_SCALED = "arrivals-scaled",
        "Arrivals with a rate of their own were scaled to the `load`",
        "Leave `load` out to keep their own rate";
    ROUNDED = "rounded",
        "An amount with a unit is no whole number of slots or cells",
        "Check that the rounded value is what you mean";
    PERCENTILE = "percentile",
        "A percentile such as `p99.9` was taken as the quantile of the delay, or a `tail_probability` looks like a percentile",
        "The 99.9th percentile has a `tail_probability` of 0.001";
    FITTED_TRAFFIC = "fitted-traffic",
        "The traffic is a fit to a trace, which can need far larger buffers than the fit does",
        "Run the `size --trace` command in the message";
    EXTRAPOLATION = "extrapolation",
        "A design is for a smaller loss than the trace can show, so it rests on the fitted traffic alone",
        "See `ratio_to_replay`: the further it is from 1, the less the fit can be trusted";
    CHOSEN_BY_ANALYSIS = "chosen-by-analysis",
        "A minimum or a list was found by an approximation. The simulation has only measured it",
        "Compare its neighbours with `switchq run`";
}
