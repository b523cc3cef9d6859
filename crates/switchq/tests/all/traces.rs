//! The files of `fixtures/traces`, which `fit` must read right, or refuse or warn of by their cause.

use std::fs;
use std::path::Path;

use serde_json::Value;

/// Each figure: the words before it, which number after them, and the relative tolerance.
const FIGURES: [(&str, &str, usize, f64); 4] = [
    ("mean", "mean size ", 0, 1e-3),
    ("load", "# load ", 0, 3e-3),
    ("fitted", "# load ", 1, 0.02),
    ("rate", "# arrivals per slot ", 0, 0.03),
];

/// Whether `out` has the figures of a `reading`, and lacks those that are null there.
fn agrees(out: &str, reading: &Value) -> bool {
    reading.as_object().unwrap().iter().all(|(name, wanted)| {
        let (_, words, place, tolerance) = FIGURES.iter().find(|figure| figure.0 == name).unwrap();
        let found = out.split_once(words).and_then(|(_, rest)| rest.split_whitespace().nth(*place));
        match (found.map(|text| text.parse::<f64>().unwrap()), wanted.as_f64()) {
            (Some(found), Some(wanted)) => (found / wanted - 1.0).abs() <= *tolerance,
            (found, wanted) => found == wanted,
        }
    })
}

#[test]
fn no_file_is_misread_in_silence() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/traces");
    let cases = fs::read_to_string(folder.join("cases.jsonl")).unwrap();
    assert_eq!(cases.lines().count(), crate::common::visible_files(&folder).len() - 1);
    for line in cases.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let flags = case["flags"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap());
        let arguments: Vec<&str> = ["fit", "-"].into_iter().chain(flags).collect();
        let done = crate::common::switchq(
            &arguments,
            &fs::read(folder.join(case["file"].as_str().unwrap())).unwrap(),
        );
        let says = |key: &str| {
            let mut choices = case[key].as_str().into_iter().flat_map(|words| words.split('|'));
            choices.any(|words| done.err.to_lowercase().contains(&words.to_lowercase()))
        };
        let readings = case["right"].as_array().unwrap();
        let passes = match done.code {
            0 if readings.is_empty() => says("warn"),
            0 => readings.iter().any(|reading| agrees(&done.out, reading)),
            code => code == 2 && says("refuse"),
        };
        assert!(passes, "{line}\n{}{}", done.out, done.err);
    }
}
