//! The kinds of warning about a trace.

markov_core::warning_kinds! {
    SHARED_SLOTS = "shared-slots",
        "Packets fell into one slot, and moved to the next free one",
        "Lower `--slot-bytes`; check `--line-rate`";
    SIZES_FOLLOW_GAPS = "sizes-follow-gaps",
        "Packets overlap far less, or far more, than if sizes were independent of gaps, as the models take them",
        "Compare the model with `replay`; measure the traffic before it queues";
    COARSE_CLOCK = "coarse-clock",
        "The clock ticks more slowly than slots pass",
        "Measure with a finer clock";
    OVERLOAD = "overload",
        "The trace brings more than the line carries",
        "Check `--line-rate` and the units";
    UNIT_ASSUMED = "unit-assumed",
        "Times taken as seconds give a load below 0.001, or a table for ns-2 was taken as bytes",
        "Give `--time-unit` or `--size-unit`";
    NO_OVERHEAD = "no-overhead",
        "Ethernet's 24 bytes would add over 10% to the load",
        "Give `--overhead`";
    GUESSED_COLUMNS = "guessed-columns",
        "Neither a flag nor the header names a column, and another reading is possible",
        "Name the columns";
    TOTALS = "totals",
        "The rows look like totals of flows or intervals, and each was read as one packet",
        "Export the packets, unless the rows are bursts";
    PARTIAL_LENGTH = "partial-length",
        "The sizes are captured lengths or those of payloads, so the load is too low",
        "Export the length on the wire";
    SIZE_RANGES = "size-ranges",
        "The rows of a histogram are ranges, and all packets of one were given one size",
        "Give the mean size of each range";
    TITLE_LINES = "title-lines",
        "Lines that begin like rows were passed over as a title",
        "Give all rows the same columns";
    SHIFTED_COLUMNS = "shifted-columns",
        "Rows or the header have more or fewer cells than the rest, so columns may have slipped",
        "Part the cells with tabs, or with commas and quotes";
    NO_SIZES = "no-sizes",
        "No column holds sizes, so only times were read",
        "Give `--size-column`";
    SEVERAL_LENGTHS = "several-lengths",
        "A cell has two lengths, and the outer one was taken",
        "For thousands, give `--decimal point`";
    CUMULATIVE_STEPS = "cumulative-steps",
        "Interpolating the distribution would lower its mean by over 1%",
        "Give `--cumulative`";
    SKIPPED_ROWS = "skipped-rows",
        "`--skip-bad-rows` left these out",
        "Check that they are no packets";
    SEVERAL_INTERFACES = "several-interfaces",
        "Interfaces were taken as one stream",
        "Give `--interface`";
    BOTH_DIRECTIONS = "both-directions",
        "Packets of both directions were taken as one stream",
        "Give `--direction`, `--source` or `--destination`";
    OFFLOAD = "offload",
        "Frames exceed an MTU of 1500",
        "Give `--mtu`";
    PSEUDO_HEADER = "pseudo-header",
        "A header that was never sent was taken off each size",
        "Give the link's own framing as `--overhead`";
    LINK_TYPE = "link-type",
        "The link type is unknown, and lengths were taken as recorded",
        "Export the right length with tshark";
    DROPPED = "dropped",
        "The capture records drops, so load and burstiness are too low",
        "Capture again with a larger buffer";
    PAUSE = "pause",
        "A pause between joined sections was left out, or one gap is over half of the trace",
        "Fit the parts one by one";
    NANOSECONDS = "nanoseconds",
        "A pcap file that states microseconds holds nanoseconds, and was read so",
        "Check the duration";
}
