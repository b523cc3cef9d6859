//! What the command must take from a model's description and from its readings, and never guess.

use crate::common::{refusal, rows, run, scenario, switchq};
use serde_json::Value;
use switchq::{ErrorKind, Question, Runner, Table};

/// Its loss falls and then rises with the `granularity`.
const VOID_FILLING: [&str; 4] =
    ["sizes={kind='fixed',size=100}", "lines=20", "load=0.8", "assignment=void-filling"];

fn size(model: &str, settings: &[&str], question: &Question) -> Table {
    Runner::new(None).unwrap().size(&scenario(model, settings), question).unwrap()
}

fn target(key: &str, bound: &str) -> Question {
    Question::target(key, bound).unwrap()
}

#[track_caller]
fn found(table: &Table) -> f64 {
    let found = table.rows().next().unwrap().found();
    found.unwrap_or_else(|| panic!("{}", table.to_text())).number().unwrap()
}

fn has_warning(table: &Table, code: &str) -> bool {
    table
        .rows()
        .flat_map(|row| row.warnings())
        .chain(table.notices())
        .any(|found| found.code == code)
}

/// The first row of the command `words`, with each of the `settings` after `--set`.
fn row(words: &str, settings: &[&str]) -> Value {
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    rows(&words.split(' ').chain(settings).collect::<Vec<_>>(), "").remove(0)
}

#[test]
fn a_simulated_search_finds_a_valley() {
    let greatest =
        row("size fdl-buffer --vary granularity --greatest --target loss<=0.06", &VOID_FILLING);
    assert!((52..=56).contains(&greatest["granularity"].as_u64().unwrap()), "{greatest}");
    let settings = [&VOID_FILLING[..], &["methods=simulation"]].concat();
    let narrow =
        row("size fdl-buffer --vary granularity --range 25..100 --target loss<=0.046", &settings);
    assert!((29..=35).contains(&narrow["granularity"].as_u64().unwrap()), "{narrow}");
}

#[test]
fn a_design_that_cannot_lose_meets_its_target() {
    let by = |method| {
        let routing = "routing={kind='matrix',rows=[[1,0],[0,1]]}";
        let switch = [
            "ports=2",
            "wavelengths=1",
            "load=0.8",
            "demands=6",
            "input_buffer=20",
            "arrivals=",
            "tuning_latency=0",
        ];
        found(&size(
            "wdm-photonic",
            &[&switch[..], &[routing, method]].concat(),
            &target("output_buffer", "output_loss<=1e-9"),
        ))
    };
    assert_eq!(by("methods=splitting"), by("methods=exact"));
}

#[test]
fn underflow_is_no_loss_of_zero() {
    let table = size("voq-onoff", &[], &target("buffer", "loss<=0"));
    assert_eq!(table.rows().next().unwrap().refusal().unwrap().kind(), ErrorKind::Unreachable);
}

#[test]
fn a_metric_that_a_method_lacks_or_that_needs_a_key_is_named() {
    let words = "size pim-switch --vary buffer --target delay_tail<=1e-3 --set methods=refined --set delay_bound=10";
    let message = refusal(&words.split(' ').collect::<Vec<_>>(), "");
    assert!(message.contains("refined") && message.contains("delay_tail"), "{message}");
    let done = switchq(&["run", "voq-onoff", "--set", "metrics=delay_quantile"], "");
    assert!(done.err.contains("tail_probability"), "{}", done.err);
}

#[test]
fn arrivals_with_a_rate_of_their_own_are_scaled_to_a_load() {
    let arrivals = "arrivals={kind='mmbp',transitions=[[0.9,0.1],[0.05,0.95]],rates=[0,0.3]}";
    let table = run("voq-onoff", &["mean_burst=", arrivals, "load=0.5", "buffer=500"]);
    let throughput = table.rows().next().unwrap().metric("throughput").unwrap().number().unwrap();
    assert!((throughput - 0.5).abs() < 1e-9 && has_warning(&table, "arrivals-scaled"));
}

#[test]
fn naming_a_default_does_not_move_the_seed() {
    let with = |setting| {
        run("voq-onoff", &["methods=simulation", "ports=4", "simulation.slots=1e4", setting])
            .to_json()
    };
    assert_eq!(with("arbiter=random"), with("title=none"));
}

#[test]
fn a_design_speaks_of_its_own_target_and_of_the_way_past_a_floor() {
    let question = target("converters", "loss<=1e-6");
    let calm = size(
        "meanfield-optical",
        &["wavelengths=32", "ports.*.load=0.4", "methods=refined"],
        &question,
    );
    assert!(found(&calm) > 0.0 && !has_warning(&calm, "target-unreachable"));
    let busy = size("meanfield-optical", &["wavelengths=32", "ports.*.load=0.6"], &question);
    assert!(busy.to_text().contains("wavelengths"), "{}", busy.to_text());
}

#[test]
fn a_delay_is_not_shown_without_the_heavy_loss_that_keeps_it_small() {
    let routing = "routing={kind='hot-spot',fraction=0.1,output=0}";
    let table = run(
        "pim-switch",
        &["load=0.7", "mean_burst=8", routing, "metrics=mean_delay", "simulation.slots=2e4"],
    );
    assert!(has_warning(&table, "heavy-loss"));
}

#[test]
fn a_method_that_would_take_long_gives_way_and_says_so() {
    let table = run("fdl-buffer", &["wavelengths=2"]);
    assert!(
        table.rows().next().unwrap().method() != "exact"
            && has_warning(&table, "method-passed-over")
    );
    let question = target("wavelengths", "loss<=1e-9");
    assert_eq!(
        found(&size("fdl-buffer", &[], &question)),
        found(&size("fdl-buffer", &[], &question.clone().with_range(2.0, 16.0)))
    );
}

#[test]
fn the_greatest_stable_load_is_the_saturation_throughput() {
    let settings = ["ports=2", "scheduler=fifo", "buffer=unlimited", "simulation.slots=1e6"];
    let load =
        row("size pim-switch --vary load --target stable", &settings)["load"].as_f64().unwrap();
    // Karol, Hluchyj and Morgan give 0.75 for two ports.
    assert!((load - 0.75).abs() < 0.01, "{load}");
}

#[test]
fn a_starter_does_not_cap_the_queues_of_a_shared_buffer() {
    let pool = ["ports=4", "scheduler=output-queued", "load=0.9", "simulation.slots=2e4"];
    let loss = |settings: &[&str]| run("pim-switch", &[&pool[..], settings].concat()).to_json();
    assert_eq!(loss(&["shared_buffer=30"]), loss(&["shared_buffer=30", "buffer=unlimited"]));
    assert_ne!(loss(&["shared_buffer=30"]), loss(&["shared_buffer=30", "buffer=10"]));
    let sized = size("pim-switch", &pool, &target("shared_buffer", "loss<=0.01"));
    assert!(!sized.warnings().concat().contains("buffer = 10"), "{:?}", sized.warnings());
}

#[test]
fn an_amount_alone_is_a_fixed_size_and_a_list_of_classes_says_how_to_set_it() {
    let with = |sizes| run("fdl-buffer", &["units.slot_bytes=50", sizes]).to_json();
    let fixed = with("sizes={kind='fixed',size=30}");
    assert_eq!([with("sizes=30"), with("sizes=1500B")], [fixed.clone(), fixed]);
    assert!(
        refusal(&["run", "meanfield-optical", "--set", "ports=8"], "").contains("`ports.*.KEY`")
    );
}
