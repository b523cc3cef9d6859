//! `switchq size` against `switchq run` on both sides of its answer.

use crate::common::{refusal, rows, switchq};

fn scenario(model: &str, method: &str, params: &str) -> String {
    format!(
        "model = \"{model}\"\nmethods = [\"{method}\"]\n[params]\n{}",
        params.replace("; ", "\n")
    )
}

fn buffer() -> String {
    scenario(
        "fdl-buffer",
        "exact",
        "load = 0.6; lines = 20; granularity = 99; sizes = { kind = \"fixed\", size = 100 }",
    )
}

#[test]
fn every_model_gives_the_last_value_that_meets_the_target() {
    let queue =
        scenario("voq-onoff", "exact", "service = 0.85; load = 0.8; mean_burst = 8; buffer = 30");
    let crossbar =
        scenario("pim-switch", "published", "ports = 8; iterations = 3; load = 0.7; buffer = 10");
    let ports = "ports = [{ load = 0.5, count = 4, sizes = { kind = \"fixed\", size = 10 } }]";
    let pool = scenario(
        "meanfield-optical",
        "refined",
        &format!("{ports}; wavelengths = 100; converters = 200"),
    );
    let star =
        "ports = 4; wavelengths = 2; load = 0.3; demands = 2; input_buffer = 8; output_buffer = 30";
    let star = scenario("wdm-photonic", "refined", star);
    for (scenario, key) in [
        (buffer(), "lines"),
        (buffer(), "load"),
        (queue.clone(), "buffer"),
        (queue, "load"),
        (crossbar, "buffer"),
        (pool.clone(), "converters"),
        (pool.clone(), "wavelengths"),
        (pool, "ports.*.load"),
        (star, "input_buffer"),
    ] {
        let found =
            rows(&["size", "-", "--vary", key, "--target", "loss<=1e-9"], &scenario).remove(0);
        let value = found[key].as_f64().unwrap();
        let loss = |value: f64| {
            rows(&["run", "-", "--set", &format!("{key}={value}")], &scenario)[0]["loss"].as_f64()
        };
        let beyond = if key.ends_with("load") { value * 1.00001 } else { value - 1.0 };
        assert_eq!(loss(value), found["loss"].as_f64(), "{key}");
        assert!(loss(value) <= Some(1e-9) && loss(beyond) > Some(1e-9), "{key} = {value}");
    }
}

#[test]
fn an_unreachable_target_keeps_its_row_with_the_best_there_is() {
    let queue = scenario("voq-onoff", "exact", "service = 0.5; [sweep]; load = [0.25, 0.625]");
    let found = rows(&["size", "-", "--vary", "buffer", "--target", "loss<=1e-9"], &queue);
    assert!(found[0]["buffer"].is_u64() && found[1].get("buffer").is_none());
    // Overload alone loses 1 − 0.5 / 0.625.
    assert!(found[1]["note"].as_str().unwrap().contains("the best is loss = 0.2 at"));
}

#[test]
fn the_greatest_value_is_found_in_an_open_range() {
    let ask = ["size", "-", "--vary", "lines", "--target", "mean_delay<=300", "--greatest"];
    let (open, stated) =
        (rows(&ask, &buffer()), rows(&[&ask[..], &["--range", "0..50"]].concat(), &buffer()));
    assert!(open == stated && open[0]["lines"].as_u64() > Some(1));
}

#[test]
fn the_best_delays_beat_the_best_granularity() {
    let least =
        |key| rows(&["size", "-", "--vary", key, "--minimize", "loss"], &buffer()).remove(0);
    assert!((least("granularity")["loss"].as_f64().unwrap() - 1.6431e-3).abs() < 1e-7);
    let best = least("delays");
    assert!(best["loss"].as_f64().unwrap() <= 1.3391e-3);
    assert_eq!(best["delays"].as_array().unwrap().len(), 21);
}

#[test]
fn the_best_demands_beat_all_equal_ones() {
    let params = "ports = 4; wavelengths = 2; load = 0.2; tuning_latency = 6; input_buffer = 6; output_buffer = 8; \
                  routing = { kind = \"hot-spot\", output = 0, fraction = 0.5 }";
    let star = scenario("wdm-photonic", "published", params);
    let best =
        rows(&["size", "-", "--vary", "demands", "--minimize", "loss", "--range", "1..8"], &star);
    let equal = rows(&["run", "-", "--set", "sweep.demands={ from = 1, to = 8, step = 1 }"], &star);
    assert!(equal.iter().all(|row| row["loss"].as_f64() > best[0]["loss"].as_f64()));
}

#[test]
fn the_warnings_of_the_method_are_carried() {
    let crossbar = scenario("pim-switch", "published", "ports = 4; iterations = 2; load = 0.5");
    let done = switchq(&["size", "-", "--vary", "buffer", "--target", "loss<=1e-9"], &crossbar);
    assert!(done.code == 0 && done.err.contains("[loss-underestimated]"));
}

#[test]
fn bad_questions_are_refused() {
    let ask = |flags: &str| {
        refusal(&[&["size", "-"], &flags.split(' ').collect::<Vec<_>>()[..]].concat(), &buffer())
    };
    let messages = [
        "--vary lnes --target loss<=1e-9",
        "--vary lines --target los<=1e-9",
        "--vary lines --target loss=1e-9",
        "--vary lines --target loss<=nan",
        "--vary lines --minimize loss",
        "--vary lines --minimize loss --range 9..1",
        "--vary sizes.size --target loss<=1e-9",
        "--vary lines --target loss_high_load<=1e-9",
        "--vary lines --target mean_delay<=9 --set methods=splitting",
    ];
    insta::assert_snapshot!("refusals", messages.map(ask).concat());
}
