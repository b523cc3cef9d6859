//! `[units]`, against values worked out by hand: a slot of 64 bytes at 100 Gb/s is 5.12 ns.

use crate::common::{refusal, rows, switchq};
use serde_json::Value;

const SLOT: f64 = 5.12e-9;
const UNITS: [&str; 4] = ["--set", "units.line_rate=100G", "--set", "units.slot_bytes=64"];

fn first(arguments: &str) -> Value {
    rows(&[&arguments.split(' ').collect::<Vec<_>>(), &UNITS[..]].concat(), "").remove(0)
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!((found.as_f64().unwrap() / expected - 1.0).abs() < 1e-12, "{found} for {expected}");
}

#[test]
fn every_time_of_every_model_gains_seconds_and_nothing_else_does() {
    for model in switchq::Model::all() {
        let row = first(&format!("run {}", model.name()));
        for metric in model.about().metrics.iter().filter(|metric| row[metric.name].is_number()) {
            for (unit, suffix, factor) in [("slots", "seconds", SLOT), ("cells", "bytes", 64.0)] {
                let converted = &row[format!("{}_{suffix}", metric.name)];
                match metric.unit.name() == unit {
                    true => assert_near(converted, row[metric.name].as_f64().unwrap() * factor),
                    false => assert!(converted.is_null(), "{}", metric.name),
                }
            }
        }
    }
}

#[test]
fn an_interval_is_converted_with_its_estimate() {
    let row = first("run voq-onoff --set methods=simulation --set simulation.slots=1e4");
    for part in ["", "_low", "_high"] {
        let slots = row[format!("mean_delay{part}")].as_f64().unwrap();
        assert_near(&row[format!("mean_delay_seconds{part}")], slots * SLOT);
    }
    assert_eq!(row["buffer_bytes"], 30 * 64);
}

#[test]
fn a_design_comes_in_bytes_and_metres() {
    let buffer = first("size voq-onoff --set load=0.8 --vary buffer --target loss<=1e-9");
    assert_eq!(buffer["buffer_bytes"], 79 * 64);

    let lines =
        first("size fdl-buffer --set units.fibre_index=1.5 --vary lines --target loss<=1e-6");
    let (count, step) = (lines["lines"].as_f64().unwrap(), 50.0 * SLOT * 299_792_458.0 / 1.5);
    assert_near(&lines["granularity_metres"], step);
    assert_near(&lines["longest_line_metres"], count * step);
    assert_near(&lines["all_lines_metres"], count * (count + 1.0) / 2.0 * step);
    assert_eq!(lines["fibre_index"], 1.5);

    let set = first("size fdl-buffer --set lines=3 --vary delays --minimize loss");
    assert_near(
        &set["delays_metres"][3],
        set["delays"][3].as_f64().unwrap() * SLOT * 299_792_458.0 / 1.468,
    );
    assert_eq!(set["longest_line_metres"], set["delays_metres"][3]);
}

#[test]
fn a_target_in_seconds_is_the_target_in_slots() {
    let load = |target: &str| {
        first(&format!("size voq-onoff --vary load --target {target}"))["load"].clone()
    };
    assert_eq!(load("mean_delay_seconds<=1.024e-8"), load("mean_delay<=2"));
    let error =
        refusal(&["size", "voq-onoff", "--vary", "load", "--target", "mean_delay_seconds<=1"], "");
    assert!(error.contains("needs [units]"), "{error}");
}

#[test]
fn text_picks_a_readable_unit() {
    let text = switchq(&[&["run", "fdl-buffer"], &UNITS[..]].concat(), "").out;
    // 167 slots, 50 slots of fibre, and 40 times that.
    for shown in ["855.0", " ns\n", "52.28 m\n", "2.0912 km\n", "1.468\n"] {
        assert!(text.contains(shown), "{shown} in {text}");
    }
}

#[test]
fn bad_units_are_refused_by_name() {
    for (table, named) in [
        ("line_rate = '10G'", "`units.slot_bytes` is missing"),
        ("line_rate = 'fast'\nslot_bytes = 1", "`units.line_rate` is \"fast\""),
        ("line_rate = -1\nslot_bytes = 1", "`units.line_rate` is -1"),
        ("line_rate = 1e9\nslot_bytes = 0", "`units.slot_bytes` is 0"),
        ("slot_bytes = 1\nfibre_index = 0.5", "`units.fibre_index` is 0.5"),
        ("slot_bytes = 1\nfiber_index = 1.5", "did you mean `fibre_index`"),
    ] {
        let error = refusal(&["run", "-"], &format!("model = 'voq-onoff'\n[units]\n{table}"));
        assert!(error.contains(named), "{error}");
    }
}

#[test]
fn a_fit_records_its_slot_and_a_replay_takes_it_from_there() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("port.toml");
    let (file, text) = (path.to_str().unwrap(), || std::fs::read_to_string(&path).unwrap());
    std::fs::write(
        &path,
        switchq(&["show", "fdl-buffer"], "").out.replace("wavelengths = 1\n", ""),
    )
    .unwrap();
    let trace: String =
        (0..200).map(|n| format!("{} 1000\n", f64::from(n * 7 + n % 5) * 1e-6)).collect();
    let fit = |rate| {
        switchq(&["fit", "-", "--slot-bytes", "50", "--line-rate", rate, "--into", file], &trace)
    };
    assert_eq!(fit("2500M").code, 0);
    assert!(text().contains("[units]\nline_rate = \"2.5G\"\nslot_bytes = 50\n"), "{}", text());
    let once = text();
    assert_eq!((fit("2.5e9").code, text()), (0, once));
    // A line appended to the file still lands among the parameters.
    std::fs::write(&path, text() + "wavelengths = 1\n").unwrap();

    let replayed =
        |flags: &[&str]| rows(&[&["replay", file, "-"], flags].concat(), &trace).pop().unwrap();
    assert_eq!(replayed(&[]), replayed(&["--slot-bytes", "50", "--line-rate", "2.5G"]));
    let slower = replayed(&["--line-rate", "1G"]);
    assert_near(&slower["mean_delay_seconds"], slower["mean_delay"].as_f64().unwrap() * 400e-9);

    assert!(fit("10G").err.contains("`units.line_rate`"));
    assert!(text().contains("# was in units: line_rate = \"2.5G\""), "{}", text());
}
