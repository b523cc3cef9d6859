//! The command as a user meets it: formats, exit codes and the wording of refusals.

use std::fs;

use crate::common::{refusal, switchq};

const QUEUE: &str = "\
model = \"voq-onoff\"
methods = [\"exact\"]
metrics = [\"mean_delay\"]

[params]
service = 0.5
load = 0.25
";

#[test]
fn each_format_holds_the_same_row() {
    let print = |format| switchq(&["run", "-", "--format", format], QUEUE).out;
    let rows: serde_json::Value = serde_json::from_str(&print("json")).unwrap();
    let delay = rows[0]["mean_delay"].as_f64().unwrap();
    assert!((delay - 2.0).abs() < 1e-14);
    assert_eq!(print("csv"), format!("method,mean_delay\nexact,{delay}\n"));
    assert_eq!(print("table"), "method      exact\nmean_delay  2\n");
}

#[test]
fn refusals_name_the_line_the_value_and_what_is_allowed() {
    let with = |old: &str, new: &str| refusal(&["run", "-"], &QUEUE.replace(old, new));
    let mmbp =
        "arrivals = { kind = \"mmbp\", transitions = [[0.9, 0.3], [0.1, 0.7]], rates = [0, 0.1] }";
    let messages = [
        with("load", "laod"),
        with("0.25", "1.5"),
        with("0.25", "nan"),
        with("0.25", "\"high\""),
        with("0.25", "0.75"),
        with("0.25", "0,25"),
        with("load = 0.25", mmbp),
        with("exact", "exat"),
        with("exact", "published"),
        with("voq-onoff", "voq-on-off"),
        with("load = 0.25", "[sweep]\nload = { from = 0.1, to = 0.4, step = 0 }"),
        with("load = 0.25", "[sweep]\nload = { from = 0.1, to = 0.4, step = 1e-13 }"),
        refusal(&["run", "-", "--set", "ports=1000000000"], QUEUE),
        refusal(&["run", "fdl-bufer-fig3"], ""),
    ];
    insta::assert_snapshot!("refusals", messages.concat());
}

#[test]
fn a_point_without_an_answer_keeps_its_row() {
    let done = switchq(&["run", "-", "--set", "sweep.load=[0.25, 0.75]", "--format", "csv"], QUEUE);
    assert_eq!(done.code, 0);
    assert!(done.out.contains(",\n0.75,exact,,\"`load` is 0.75, so the queue is unstable"));
}

#[test]
fn a_simulated_point_does_not_depend_on_its_place_in_the_sweep() {
    let last = |sweep| {
        let flags = ["run", "-", "-f", "csv", "--set", "methods=simulation", "--set", sweep];
        switchq(&flags, QUEUE).out.lines().last().unwrap().to_owned()
    };
    assert_eq!(last("sweep.load=[0.1, 0.2, 0.3]"), last("sweep.load=[0.3]"));
}

#[test]
fn a_refused_run_leaves_the_old_output_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    fs::write(&path, "good").unwrap();
    refusal(&["run", "-", "--set", "load=2", "--output", path.to_str().unwrap()], QUEUE);
    assert_eq!(fs::read_to_string(&path).unwrap(), "good");
}

#[test]
fn labels_stay_text_in_csv_and_svg() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("plot.svg");
    let series =
        "[sweep]\nload = [0.1, 0.2]\n[[series]]\nlabel = \"=1+1\"\n[[series]]\nlabel = \"<b>&\"\n";
    let flags = ["run", "-", "-f", "csv", "--plot", plot.to_str().unwrap()];
    assert!(
        switchq(&flags, &format!("title = \"</text>\"\n{QUEUE}{series}"))
            .out
            .contains("\n'=1+1,0.1,")
    );
    let svg = fs::read_to_string(plot).unwrap();
    assert!(
        svg.contains("&lt;b&gt;&amp;") && svg.contains("&lt;/text&gt;") && !svg.contains("<b>")
    );
}

#[test]
fn every_built_in_scenario_is_listed_and_shown() {
    let listed = switchq(&["list"], "").out;
    for name in switchq::Scenario::built_in() {
        assert!(listed.contains(name));
        assert!(
            switchq(&["show", name], "").out.starts_with('#'),
            "{name} must say where its numbers come from"
        );
    }
}

#[test]
fn a_starter_gives_way_to_what_excludes_its_values() {
    let lines = |settings: &[&str]| crate::common::run("fdl-buffer", settings);
    let (listed, stepped) = (lines(&["delays=[0, 50, 100]"]), lines(&["lines=2"]));
    let loss = |table: &switchq::Table| {
        table.rows().next().unwrap().metric("loss").unwrap().number().unwrap()
    };
    assert!((loss(&listed) / loss(&stepped) - 1.0).abs() < 1e-12);
    assert!(!listed.warnings()[0].contains("granularity"), "{:?}", listed.warnings());
    let both = ["run", "fdl-buffer", "--set", "delays=[0, 50]", "--set", "lines=2"];
    assert!(refusal(&both, "").contains("`lines` is 2, but must be left out"));
}

#[test]
fn a_refusal_shows_the_way_out() {
    for (model, settings, hint) in [
        ("meanfield-optical", &["load=0.5"][..], "`ports.*.load`"),
        ("meanfield-optical", &["converters=7", "conversion_ratio=0.1"], "`--set KEY=`"),
        ("fdl-buffer", &["granularity=2.5us"], "give it in slots"),
    ] {
        let settings = settings.iter().flat_map(|setting| ["--set", setting]);
        let error = refusal(&["run", model].into_iter().chain(settings).collect::<Vec<_>>(), "");
        assert!(error.contains(hint), "{error}");
    }
    // Here the model blames the key that was set, and not the starter's.
    assert!(
        !crate::common::run("meanfield-optical", &["converters=76"])
            .warnings()
            .concat()
            .contains("conversion_ratio =")
    );
}
