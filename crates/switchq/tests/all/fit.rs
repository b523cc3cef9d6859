//! `fit --into`, `fit --plot`, and the library behind them.

use std::fs;

use crate::common::{Done, rows, switchq};
use markov_core::simulation::Stream;
use switchq::fit::{self, Link, Options, Phases, ReadOptions, ScenarioFile, Trace};

const FIT: [&str; 6] = ["fit", "-", "--slot-bytes", "50", "--line-rate", "10M"];

const BUFFER: &str = r#"# My buffer.
model = "fdl-buffer"
methods = ["exact"]  # no simulation

[params]
# Measured last year.
sizes = { kind = "geometric", mean = 10 }  # slots
load = 0.5
granularity = 10

[sweep]
lines = [2, 4]

[full]
simulation.slots = 1e8
"#;

/// Slots of 40 µs, and packets of 2 or 30 slots.
fn trace() -> String {
    let (mut stream, mut slot) = (Stream::new(3), 0);
    let mut packet = || {
        slot += 1 + (0..).take_while(|_| stream.below(40) != 0).count();
        format!("{}e-5,{}\n", 4 * slot, [100, 1500][stream.below(2)])
    };
    "time_s,size\n".to_owned() + &(0..400).map(|_| packet()).collect::<String>()
}

/// What `fit --into` says, and leaves in the file.
fn into(scenario: &str, traffic: &str) -> (Done, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my.toml");
    fs::write(&path, scenario).unwrap();
    let done = switchq(&[&FIT[..], &["--into", path.to_str().unwrap()]].concat(), traffic);
    (done, fs::read_to_string(path).unwrap())
}

#[test]
fn an_edited_scenario_runs_as_one_written_by_hand_and_loses_nothing() {
    let (done, edited) = into(BUFFER, &trace());
    assert!(done.err.contains("`params.sizes`, `params.load`") && done.err.contains("[replaced]"));
    for line in BUFFER.lines() {
        assert!(edited.lines().any(|kept| kept.ends_with(line)), "{line}\n{edited}");
    }
    let by_hand = "model = 'fdl-buffer'\nmethods = ['exact']\nsweep.lines = [2, 4]\nunits = { line_rate = 1e7, slot_bytes = 50 }\n[params]\ngranularity = 10\n";
    assert_eq!(
        rows(&["run", "-"], &edited),
        rows(&["run", "-"], &(by_hand.to_owned() + &done.out))
    );
    let (again, twice) = into(&edited, &trace());
    assert_eq!((twice, again.err), (edited, String::new()));
}

#[test]
fn the_fit_finds_its_place_however_the_scenario_is_written() {
    let buffer = "model = 'fdl-buffer'\nmethods = ['exact']\n";
    let optical = "model = 'meanfield-optical'\nmethods = ['published']\n";
    let loss = |scenario: String| {
        let (done, edited) = into(&scenario, &trace());
        assert_eq!(done.code, 0, "{}", done.err);
        assert!(edited.contains("# mine") && into(&edited, &trace()).1 == edited, "{edited}");
        rows(&["run", "-"], &edited)[0]["loss"].as_f64().unwrap()
    };
    let losses = [
        "[params]\nlines = 2\ngranularity = 10 # mine",
        "params = { lines = 2, load = 0.1, granularity = 10 } # mine",
        "params.lines = 2\nparams.granularity = 10\n# mine\nparams.sizes.kind = 'fixed'\nparams.sizes.size = 1\n",
        "[params]\nlines = 2\ngranularity = 10\n[params.sizes] # mine\nkind = 'fixed'\nsize = 1\n",
        "[params.sizes] # mine\nkind = 'fixed'\nsize = 1\n[sweep]\nlines = [2]\ngranularity = [10]\n",
        "[sweep]\nlines = [2]\ngranularity = [10]\nload = [\n0.1, # mine\n0.2]\n[plot]\nx = 'load'\n",
    ]
    .map(|rest| loss(format!("{buffer}{rest}")));
    assert!(losses.iter().all(|&each| each == losses[0] && each > 0.0), "{losses:?}");
    let listed = loss(format!(
        "{optical}[params]\nconversion_ratio = 0.1\nports = [{{ load = 0.6 }}] # mine"
    ));
    let tabled = loss(format!(
        "{optical}params.conversion_ratio = 0.1\n[[params.ports]]\nload = 0.6 # mine"
    ));
    assert_eq!(listed, tabled);
}

#[test]
fn a_histogram_keeps_the_load_and_a_model_of_cells_takes_no_sizes() {
    let (_, edited) = into(BUFFER, "size,count\n100,3\n");
    assert!(
        edited.contains("\nload = 0.5\n")
            && edited.contains("\nsizes = { kind = \"fixed\", size = 2 }")
    );
    let cells = "model = 'voq-onoff'\nmethods = ['exact']\n[params]\nservice = 0.9\nload = 0.5\nmean_burst = 2\n";
    let (done, edited) = into(cells, &trace());
    assert!(done.err.contains("[sizes-unused]") && !edited.contains("\nsizes"), "{}", done.err);
    assert_eq!(rows(&["run", "-"], &edited).len(), 1);
    let (done, _) = into("model = 'fdl-buffer'\nmethods = ['exact']\n", &trace());
    assert!(done.code == 0 && done.err.contains("[incomplete-scenario]"), "{}", done.err);
}

#[test]
fn a_file_keeps_its_line_ends_and_its_strings() {
    let scenario = format!("\u{feff}title = '''\n#: mine\n'''\n{BUFFER}").replace('\n', "\r\n");
    let (_, edited) = into(&scenario, &trace());
    assert!(edited.starts_with("\u{feff}title = '''\r\n#: mine\r\n") && edited.contains("mmbp"));
    assert_eq!(edited.matches('\n').count(), edited.matches("\r\n").count());
}

#[test]
fn a_refusal_leaves_the_file_alone() {
    for (scenario, traffic, words) in [
        (
            format!("{BUFFER}[[series]]\nparams.sizes.mean = 3\n"),
            trace(),
            "series.0.params.sizes.mean",
        ),
        (format!("{BUFFER}params.load = 0.7\n"), trace(), "full.params.load"),
        (format!("{BUFFER}[oops"), trace(), "not valid TOML"),
        (BUFFER.into(), "no numbers".into(), "no rows"),
    ] {
        let (done, after) = into(&scenario, &traffic);
        assert!(done.code == 2 && done.out.is_empty() && done.err.contains(words), "{}", done.err);
        assert_eq!(after, scenario);
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    let opened = ScenarioFile::open(file.path()).unwrap();
    fs::write(file.path(), "# typed meanwhile").unwrap();
    assert!(opened.save("").unwrap_err().to_string().contains("has changed"));
}

#[test]
fn the_command_prints_and_draws_what_the_library_gives() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fit.svg");
    let flags = ["--phases", "auto", "--overhead", "24", "--plot", path.to_str().unwrap()];
    let done = switchq(&[&FIT[..], &flags].concat(), &trace());
    let link = Link::new(50).with_line_rate(10_000_000).with_overhead(24);
    let options = Options::new(link).with_phases(Phases::Auto).with_curves(true);
    let fitted =
        fit::run(Trace::read(trace().as_bytes(), &ReadOptions::default()).unwrap(), &options)
            .unwrap();
    assert_eq!(
        (done.out.clone(), fs::read_to_string(path).unwrap()),
        (fitted.to_toml(), fitted.to_svg().unwrap())
    );
    for words in [
        "text with commas",
        "column 1 time_s",
        "seconds (by the header)",
        "400 packets",
        "24 bytes",
        " 1, by the",
    ] {
        assert!(done.out.contains(words), "{words}\n{}", done.out);
    }
    assert!(
        switchq(&[&FIT[..], &["--phases", "9"]].concat(), "").err.contains("from 1 to 8, or auto")
    );
}

#[test]
fn the_plot_puts_each_step_at_its_size_and_share() {
    let law = Trace::from_sizes([(100, 1.0), (200, 2.0), (500, 1.0)]).unwrap();
    let svg = fit::run(law, &Options::new(Link::new(50))).unwrap().to_svg().unwrap();
    let panel = &crate::drawing::read(&svg).panels[0];
    let data = panel.curves.iter().find(|curve| curve.colour == "#0072B2").unwrap();
    for (bytes, share) in [(100.0, 0.25), (200.0, 0.25), (200.0, 0.75), (500.0, 0.75), (500.0, 1.0)]
    {
        assert!(data.passes(panel.spot(bytes, share).unwrap()), "{bytes} bytes");
    }
}
