//! The expected values under `fixtures/reference`, which come from separate implementations.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use switchq::{Runner, Scenario};

fn is_close(got: &Value, want: &Value, case: &Value) -> bool {
    if let (Some(got), Some(want)) = (got.as_array(), want.as_array()) {
        return got.len() == want.len()
            && got.iter().zip(want).all(|(got, want)| is_close(got, want, case));
    }
    let (relative, absolute) =
        (case["rel_tol"].as_f64().unwrap(), case["abs_tol"].as_f64().unwrap_or(0.0));
    got.as_f64()
        .zip(want.as_f64())
        .is_some_and(|(got, want)| (got - want).abs() <= absolute.max(relative * want.abs()))
}

fn check(file: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join(format!("../../fixtures/reference/{file}.jsonl"));
    let (cases, runner) = (fs::read_to_string(path).unwrap(), Runner::new(Some(1)).unwrap());
    assert!(!cases.is_empty());
    for line in cases.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let run = case.get("simulation").cloned().unwrap_or(json!({}));
        let document = json!({ "model": case["model"], "methods": [case["method"]], "params": case["params"], "simulation": run });
        let scenario =
            Scenario::parse(case["name"].as_str().unwrap(), &toml::to_string(&document).unwrap())
                .unwrap();
        let rows: Value = serde_json::from_str(&runner.run(&scenario).unwrap().to_json()).unwrap();
        for (metric, want) in case["expect"].as_object().unwrap() {
            let got = &rows[0][metric];
            let bound = |side: &str| rows[0][format!("{metric}_{side}")].as_f64();
            let is_covered =
                case["covers"] == true && (bound("low")..=bound("high")).contains(&want.as_f64());
            assert!(
                is_covered || is_close(got, want, &case),
                "{}: {metric} is {got}, expected {want}",
                case["name"]
            );
        }
    }
}

#[test]
fn fdl_buffer() {
    check("fdl-buffer");
}

#[test]
fn fdl_buffer_with_wavelengths() {
    check("fdl-wavelengths");
}

#[test]
fn pim_switch_schedulers() {
    check("pim-schedulers");
}

#[test]
fn voq_onoff() {
    check("voq-onoff");
}

#[test]
fn pim_switch() {
    check("pim-switch");
}

#[test]
fn pim_refined() {
    check("pim-refined");
}

#[test]
fn meanfield_optical() {
    check("meanfield-optical");
}

#[test]
fn wdm_photonic() {
    check("wdm-photonic");
}

#[test]
fn switches_as_built() {
    check("switches-as-built");
}
