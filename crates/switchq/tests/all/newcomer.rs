//! What a newcomer types, against the same question in the model's own terms.

use serde_json::Value;
use switchq::Model;

use crate::common::{refusal, rows, switchq};

/// A slot of 1.28 ns, in which light passes 0.2614 m of fibre.
const UNITS: &str = "units.line_rate=400G units.slot_bytes=64";
const BRIEF: &str = "methods=simulation simulation.slots=2e4";

/// The `command`, with each word of `settings` after a `--set`.
fn words<'a>(command: &[&'a str], settings: &'a str) -> Vec<&'a str> {
    let settings = settings.split(' ').flat_map(|setting| ["--set", setting]);
    command.iter().copied().chain(settings).collect()
}

#[track_caller]
fn run(model: &str, settings: &str) -> Vec<Value> {
    rows(&words(&["run", model], settings), "")
}

/// That `typed` gives the rows of `meant`, beside some `common` settings. Returns its warnings.
#[track_caller]
fn check(model: &str, common: &str, typed: &str, meant: &str) -> String {
    let typed = format!("{common} {typed}");
    assert_eq!(run(model, &typed), run(model, &format!("{common} {meant}")), "{typed}");
    switchq(&words(&["run", model], &typed), "").err
}

#[track_caller]
fn assert_says(message: &str, words: &str) {
    assert!(message.contains(words), "{message}");
}

#[test]
fn a_percentile_is_the_quantile_with_the_rest_as_its_tail() {
    let spellings = [
        ("p99.9", "0.001"),
        ("P99.999", "1e-5"),
        ("p999", "0.001"),
        ("p99_95", "0.0005"),
        ("p9", "0.91"),
        ("99.9%", "0.001"),
        ("95th", "0.05"),
        ("delay_p99", "0.01"),
        ("p99_delay_seconds", "0.01"),
        ("median", "0.5"),
    ];
    for (name, tail) in spellings {
        let meant = format!("metrics=delay_quantile tail_probability={tail}");
        let said = check("fdl-buffer", UNITS, &format!("metrics={name}"), &meant);
        assert_says(&said, &format!("`delay_quantile` with `tail_probability` = {tail} "));
    }
    let several = "metrics=delay_quantile sweep.tail_probability=[0.5,0.01]";
    check("fdl-buffer", UNITS, "metrics=p50,p99,median", several);
    for name in ["p0", "p100", "pnan", "p"] {
        assert_says(&refusal(&words(&["run", "fdl-buffer"], &format!("metrics={name}")), ""), name);
    }
}

#[test]
fn a_tail_probability_that_looks_like_a_percentile_gets_a_hint() {
    let settings = "metrics=delay_quantile tail_probability=0.999";
    let said = switchq(&words(&["run", "fdl-buffer"], settings), "").err;
    assert_says(&said, "give 0.001 or the metric `p99.9`");
}

#[test]
fn a_target_takes_a_percentile_a_unit_or_a_percentage() {
    let design = |target, settings: &str| {
        let command = ["size", "fdl-buffer", "--vary", "load", "--target", target];
        rows(&words(&command, format!("{UNITS} {settings}").trim()), "")[0]["load"]
            .as_f64()
            .unwrap()
    };
    assert_eq!(design("p99<=1.28us", ""), design("delay_quantile<=1000", "tail_probability=0.01"));
    assert_eq!(design("mean_delay <= 128 ns", ""), design("mean_delay<=100", ""));
    assert_eq!(design("loss<=0.1%", ""), design("loss<=1e-3", ""));
    let absurd = ["size", "fdl-buffer", "--vary", "load", "--target", "loss<=5us"];
    assert_says(&refusal(&words(&absurd, UNITS), ""), "loss_seconds");
}

#[test]
fn every_default_that_list_prints_can_be_typed_back() {
    let mut accepted = 0;
    for model in Model::all().iter().map(Model::name) {
        let (listing, mut key) = (switchq(&["list", model], "").out, "");
        let command = |setting: &str| {
            // A starter's bursts would yield to `arrivals`, but not to their removal.
            let common = "methods=simulation simulation.slots=300 metrics=loss mean_burst=";
            let brief = words(&["run", model], common);
            let done = switchq(&[&brief[..], &["--set", setting]].concat(), "");
            (done.code, done.out)
        };
        for line in listing.lines() {
            if !line.starts_with("   ") {
                key = line.split_whitespace().next().unwrap_or("");
            }
            let Some(default) = line.trim().strip_prefix("default: ") else { continue };
            let setting = format!("{key}={}", default.split(';').next().unwrap());
            // Some starters cannot do without the key, and then both are refused.
            let typed = command(&setting);
            assert_eq!(typed, command(&format!("{key}=")), "{model}: {setting}");
            accepted += usize::from(typed.0 == 0);
        }
    }
    assert!(accepted > 25, "{accepted}");
}

#[test]
fn an_unlimited_buffer_has_several_names_and_can_be_swept() {
    for word in ["unlimited", "inf", "infinite"] {
        check("voq-onoff", "metrics=mean_delay", &format!("buffer={word}"), "buffer=");
    }
    let swept = run("voq-onoff", "sweep.buffer=[10,unlimited] metrics=loss");
    assert!(swept[0]["loss"].as_f64() > Some(0.0) && swept[1]["loss"] == 0.0);
}

#[test]
fn an_amount_with_a_unit_is_rounded_as_its_parameter_needs_and_that_is_said() {
    let cases = [
        ("voq-onoff", "buffer=64kB", "buffer=1000", None),
        ("voq-onoff", "buffer=1KiB", "buffer=16", None),
        ("voq-onoff", "load=70%", "load=0.7", None),
        ("voq-onoff", "buffer=1kB", "buffer=15", Some("15.625 cells, rounded down: 15")),
        ("fdl-buffer", "delay_bound=2.5us", "delay_bound=1953", Some("rounded down: 1953")),
        ("fdl-buffer", "delay_bound=38.4ns", "delay_bound=30", None),
        ("fdl-buffer", "granularity=50m", "granularity=191", Some("to the nearest: 191")),
        ("fdl-buffer", "delays=[0,10m,20m]", "delays=[0,38,77]", Some("to the nearest: 77")),
        (
            "fdl-buffer",
            "sizes={kind=fixed,size=1500B}",
            "sizes={kind=fixed,size=24}",
            Some("up: 24"),
        ),
        ("voq-onoff", "sweep.buffer=[128B,1kB]", "sweep.buffer=[2,15]", Some("down: 15")),
        (
            "voq-onoff",
            "sweep.buffer={from=1KiB,to=3KiB,step=1KiB}",
            "sweep.buffer=[16,32,48]",
            None,
        ),
        ("fdl-buffer", "sweep.sizes.mean=[640B,6.4kB]", "sweep.sizes.mean=[10,100]", None),
    ];
    for (model, typed, meant, rounding) in cases {
        let said = check(model, UNITS, typed, meant);
        assert_eq!(said.contains("[rounded]"), rounding.is_some(), "{typed}: {said}");
        assert_says(&said, rounding.unwrap_or(""));
    }
}

#[test]
fn an_amount_that_cannot_be_converted_says_what_it_needs() {
    let cases = [
        ("buffer=64kB".to_owned(), "needs [units] with `slot_bytes`"),
        ("sweep.buffer=[1kB,2kB]".to_owned(), "needs [units] with `slot_bytes`"),
        (format!("{UNITS} buffer=2us"), "with a unit as in \"64kB\""),
        (format!("{UNITS} buffer=64kb"), "with a unit as in \"64kB\""),
        ("line_rate=400G".to_owned(), "`units.line_rate`"),
        ("seed=3".to_owned(), "`simulation.seed`"),
    ];
    for (settings, expected) in cases {
        assert_says(&refusal(&words(&["run", "voq-onoff"], &settings), ""), expected);
    }
}

#[test]
fn a_list_needs_neither_quotes_nor_brackets() {
    for typed in ["sweep.pool=[shared,per-port]", "sweep.pool=shared,per-port"] {
        check("meanfield-optical", "metrics=loss", typed, r#"sweep.pool=["shared","per-port"]"#);
    }
    check("voq-onoff", "metrics=loss", "sweep.load=0.5,0.6", "sweep.load=[0.5,0.6]");
}

#[test]
fn the_name_of_a_kind_is_enough_and_a_hot_spot_is_at_output_0() {
    let common = format!("{BRIEF} ports=4 metrics=mean_delay");
    check("pim-switch", &common, "routing=diagonal", r#"routing={kind="diagonal"}"#);
    let hot_spot = |output: &str| {
        run(
            "wdm-photonic",
            &format!("metrics=output_loss routing={{kind=hot-spot,fraction=0.2{output}}}"),
        )
    };
    assert_eq!(hot_spot(""), hot_spot(",output=0"));
    assert_ne!(hot_spot(""), hot_spot(",output=1"));
}

#[test]
fn what_a_word_processor_puts_in_is_read_or_named() {
    let plain = "model = \"voq-onoff\"\n[params]\nservice = 0.85\nload = 0.5\n";
    for space in ["\u{a0}", "\u{202f}", " \u{200b}"] {
        assert_eq!(rows(&["run", "-"], &plain.replace(' ', space)), rows(&["run", "-"], plain));
    }
    let curly = plain.replace("\"voq-onoff\"", "\u{201c}voq-onoff\u{201d}");
    assert_says(&refusal(&["run", "-"], &curly), "(U+201C) where TOML needs \"");
    assert_says(&refusal(&["run", "-"], &plain.replace("0.5", "5e\u{2212}1")), "(U+2212)");
}
