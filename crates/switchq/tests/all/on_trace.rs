//! `replay` and `size --trace` for the models of cells, and what is said of fitted traffic.

use markov_core::simulation::Stream;
use serde_json::Value;
use switchq::fit::{Link, Trace};
use switchq::{Question, Runner, Scenario, Table};

use crate::common::{run, scenario, switchq};

const ONE_QUEUE: [&str; 2] = ["mean_burst=", "service=0.85"];
const OUTPUT_QUEUES: [&str; 2] = ["ports=4", "scheduler=output-queued"];

/// A slot takes a second, and carries one byte.
fn link() -> Link {
    Link::new(1).with_line_rate(8)
}

/// Packets of one cell at Bernoulli times, with each of the `loads` in turn for so many `slots`.
fn bernoulli(loads: &[f64], slots: usize) -> Trace {
    let mut stream = Stream::new(1);
    let arrives = |slot: &usize| stream.uniform() < loads[slot / slots];
    let times: Vec<f64> =
        (0..slots * loads.len()).filter(arrives).map(|slot| slot as f64).collect();
    Trace::from_packets(&times, Some(&vec![1; times.len()])).unwrap()
}

fn size(scenario: &Scenario, trace: Trace, target: &str) -> Table {
    let question = Question::target("buffer", target).unwrap();
    Runner::new(None).unwrap().size_on_trace(scenario, &question, trace, &link()).unwrap()
}

fn json(table: &Table) -> Vec<Value> {
    serde_json::from_str(&table.to_json()).unwrap()
}

#[test]
fn a_replay_of_bernoulli_cells_loses_what_the_exact_chain_does() {
    for (model, settings) in [("voq-onoff", ONE_QUEUE), ("pim-switch", OUTPUT_QUEUES)] {
        let settings = [&settings[..], &["buffer=2", "load=0.7"]].concat();
        let replay = Runner::new(None).unwrap().replay_trace(
            &scenario(model, &settings),
            bernoulli(&[0.7], 200_000),
            &link(),
        );
        let [replay, exact] = [replay.unwrap(), run(model, &settings)].map(|table| json(&table));
        assert_eq!((replay.len(), exact[0]["method"].as_str()), (1, Some("exact")));
        let ratio = replay[0]["loss"].as_f64().unwrap() / exact[0]["loss"].as_f64().unwrap();
        assert!((ratio - 1.0).abs() < 0.03, "{model}: {ratio}");
    }
}

#[test]
fn a_design_rests_on_ten_episodes_and_covers_the_worst_fifth() {
    let queue = scenario("voq-onoff", &[&ONE_QUEUE[..], &["load=0.7", "methods=exact"]].concat());
    let rows = json(&size(&queue, bernoulli(&[0.7], 50_000), "loss<=3e-3"));
    assert_eq!(rows[0]["buffer_capture"], rows[1]["buffer"]);
    assert!(
        rows[0]["buffer"] == rows[0]["buffer_greatest_fifth"]
            && rows[0]["episodes"].as_f64() >= Some(10.0)
    );

    let refused = json(&size(&queue, bernoulli(&[0.7], 50_000), "loss<=1e-9"));
    assert!(refused[0]["buffer"].is_null() && refused[1]["ratio_to_replay"].as_f64() > Some(0.7));
    let least = format!("loss<={}", refused[0]["least_target"]);
    assert!(
        json(&size(&queue, bernoulli(&[0.7], 50_000), &least))[0]["buffer"].is_u64(),
        "{least}"
    );
}

/// Each of these tables raises the warning beside it.
pub(crate) fn doubts() -> Vec<(&'static str, Table)> {
    let queue = |settings: &[&str]| scenario("voq-onoff", &[&ONE_QUEUE[..], settings].concat());
    let replay = |settings, load| {
        Runner::new(None)
            .unwrap()
            .replay_trace(&queue(settings), bernoulli(&[load], 2000), &link())
            .unwrap()
    };
    let uneven = size(&queue(&[]), bernoulli(&[0.3, 0.3, 0.95, 0.3, 0.3], 2000), "loss<=0.05");
    let fitted = queue(&[]).text().to_owned() + "[fitted]\ntrace = 'trace.txt'\n";
    vec![
        ("extrapolation", size(&queue(&["methods=exact"]), bernoulli(&[0.7], 2000), "loss<=1e-9")),
        ("few-episodes", replay(&["buffer=6"], 0.7)),
        ("trace-overloads", replay(&["service=0.5"], 0.7)),
        ("traffic-not-steady", uneven.clone()),
        ("part-overloaded", uneven),
        (
            "fitted-traffic",
            Runner::new(None).unwrap().run(&Scenario::parse("fitted", &fitted).unwrap()).unwrap(),
        ),
    ]
}

#[test]
fn a_fit_into_a_model_of_cells_keeps_the_load_and_is_recalled_in_every_run() {
    let folder = tempfile::tempdir().unwrap();
    let [file, trace] =
        ["my.toml", "trace.txt"].map(|name| folder.path().join(name).display().to_string());
    let (mut stream, mut time) = (Stream::new(2), 0);
    let packet = |_| {
        time += 1 + stream.below(19);
        format!("{time} 4\n")
    };
    std::fs::write(&trace, (0..3000).map(packet).collect::<String>()).unwrap();
    for model in ["voq-onoff", "pim-switch"] {
        std::fs::write(&file, Scenario::load(model).unwrap().text()).unwrap();
        let fit = switchq(
            &[
                "fit",
                &trace,
                "--slot-bytes",
                "1",
                "--line-rate",
                "8",
                "--time-unit",
                "s",
                "--into",
                &file,
            ],
            "",
        );
        assert_eq!(fit.code, 0, "{}", fit.err);
        let done = switchq(
            &["run", &file, "--set", "buffer=100", "--set", "simulation.slots=1e5", "-f", "json"],
            "",
        );
        assert!(
            done.err.contains("--trace") && done.err.contains("[fitted-traffic]"),
            "{}",
            done.err
        );
        let rows: Value = serde_json::from_str(&done.out).unwrap();
        assert!((rows[0]["throughput"].as_f64().unwrap() - 0.4).abs() < 0.02, "{model}: {rows}");
    }
}

#[test]
fn a_line_that_cannot_carry_the_trace_is_refused() {
    let trace = Trace::from_packets(&[0.0, 1.0, 2.0, 3.0], Some(&[2; 4])).unwrap();
    let question = Question::target("buffer", "loss<=0.1").unwrap();
    let refusal = Runner::new(None).unwrap().size_on_trace(
        &scenario("voq-onoff", &[]),
        &question,
        trace,
        &link(),
    );
    assert!(refusal.err().unwrap().to_string().contains("load"));
}
