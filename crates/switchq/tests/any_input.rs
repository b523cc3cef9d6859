//! Whatever the parameters, every method gives an error or numbers that make sense.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde_json::Value;
use switchq::{Runner, Scenario};

/// Each key with the values to try, parted by `|`. An empty one leaves the key out.
type Choices = &'static [(&'static str, &'static str)];

const LOADS: &str = "1e-12|1e-6|0.01|0.3|0.5|0.499999999|0.8|0.999999|1|1|1.5|0|nan";
const SIZES: &str = "{kind='fixed',size=1}|{kind='fixed',size=7}|{kind='geometric',mean=1}|{kind='geometric',mean=6.5}\
    |{kind='uniform',min=1,max=9}|{kind='table',sizes=[1,2,40],weights=[1,0,1e-12]}";
const ARRIVALS: &str = "|||{kind='on-off',mean_on=1,mean_off=1}|{kind='on-off',mean_on=30,mean_off=2}\
    |{kind='on-off',mean_on=1e9,mean_off=1}|{kind='mmbp',transitions=[[0,1],[1,0]],rates=[1,0]}\
    |{kind='mmbp',transitions=[[0.9,0.1],[1e-9,0.999999999]],rates=[1,1e-3]}|{kind='dmap',d0=[[0]],d1=[[1]]}";
const ROUTING: &str =
    "||{kind='hot-spot',output=0,fraction=1}|{kind='hot-spot',output=0,fraction=0.4}";

const MODELS: [(&str, &[&str], Choices); 5] = [
    (
        "fdl-buffer",
        &["published", "exact"],
        &[
            ("load", LOADS),
            ("sizes", SIZES),
            ("arrivals", ARRIVALS),
            ("granularity", "1|2|6|300"),
            ("lines", "0|1|5|40"),
        ],
    ),
    (
        "voq-onoff",
        &["published", "exact", "refined"],
        &[
            ("load", LOADS),
            ("arrivals", ARRIVALS),
            ("ports", "1|2|5"),
            ("service", "1e-12|0.5|0.5|0.9|1"),
            ("mean_burst", "||1|8|1e9"),
            ("buffer", "||1|2|200"),
            ("arbiter", "||'oldest'|'longest'|'round-robin'"),
            ("threshold", "|0|9"),
            ("tail_probability", "|||0.5|1e-12"),
            ("target_loss", "||||1e-9"),
        ],
    ),
    (
        "pim-switch",
        &["saturation", "published", "refined", "exact"],
        &[
            ("load", LOADS),
            ("arrivals", ARRIVALS),
            ("routing", ROUTING),
            ("ports", "1|2|2|5"),
            ("iterations", "1|2|1000"),
            ("buffer", "1|2|4"),
            ("mean_burst", "|||||4"),
            ("scheduler", "|||'pim-mirrored'|'islip'|'fifo'|'output-queued'"),
        ],
    ),
    (
        "meanfield-optical",
        &["published", "trajectory", "refined", "exact"],
        &[
            ("ports", "[{count=1}]|[{count=3}]|[{count=1},{count=2}]"),
            ("ports.*.load", LOADS),
            ("ports.*.sizes", SIZES),
            ("ports.*.arrivals", ARRIVALS),
            ("wavelengths", "1|2|12"),
            ("conversion_ratio", "0|1e-9|0.3|1"),
            ("pool", "|'per-port'"),
            ("slot", "|0|50"),
        ],
    ),
    (
        "wdm-photonic",
        &["published", "refined", "exact"],
        &[
            ("load", LOADS),
            ("arrivals", ARRIVALS),
            ("routing", ROUTING),
            ("ports", "1|2|3"),
            ("wavelengths", "1|1|2|3"),
            ("input_buffer", "1|3"),
            ("output_buffer", "1|2|9"),
            ("demands", "1|4"),
            ("tuning_latency", "0|5"),
            ("levels", "|1"),
            ("delay_bound", "|0|6"),
        ],
    ),
];

fn settings(choices: Choices) -> impl Strategy<Value = Vec<String>> {
    let setting = |&(key, values): &(&'static str, &'static str)| {
        select(values.split('|').collect::<Vec<_>>())
            .prop_map(move |value| format!("{key}={value}"))
    };
    choices.iter().map(setting).collect::<Vec<_>>().prop_map(|mut settings| {
        // These two kinds fix their own rate.
        if settings.iter().any(|setting| setting.contains("mmbp") || setting.contains("dmap")) {
            settings.retain(|setting| !setting.contains("load="));
        }
        settings
    })
}

fn check(which: usize, settings: &[String]) -> Result<(), TestCaseError> {
    let ((model, analyses, _), runner) = (MODELS[which], Runner::new(Some(1)).unwrap());
    for method in analyses.iter().chain(&["simulation", "splitting"]) {
        let bare = Scenario::parse(
            "any",
            &format!("model='{model}'\nmethods=['{method}']\nsimulation.slots=3000"),
        );
        let scenario = settings.iter().fold(bare, |scenario, setting| scenario?.with(setting));
        let table = match scenario.and_then(|scenario| runner.run(&scenario)) {
            Ok(table) => table,
            Err(error) => {
                prop_assert!(!error.to_string().contains("no finite number"), "{method}: {error}");
                continue;
            }
        };
        let rows: Value = serde_json::from_str(&table.to_json()).unwrap();
        let may_exceed_one =
            table.warnings().iter().any(|warning| warning.contains("heuristic-above-one"));
        for (name, value) in
            rows[0].as_object().unwrap().iter().filter(|(name, _)| *name != "method")
        {
            let is_probability = ["loss", "tail", "empty", "throughput", "decay", "ratio", "mass"]
                .iter()
                .any(|part| name.contains(part));
            let most = if is_probability && !may_exceed_one { 1.0 } else { f64::MAX };
            for number in value.as_array().map_or(std::slice::from_ref(value), |items| items) {
                prop_assert!(
                    number.as_f64().is_some_and(|x| (0.0..=most).contains(&x)),
                    "{method}: {name} is {number}"
                );
            }
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn fdl_buffer(settings in settings(MODELS[0].2)) { check(0, &settings)? }

    #[test]
    fn voq_onoff(settings in settings(MODELS[1].2)) { check(1, &settings)? }

    #[test]
    fn pim_switch(settings in settings(MODELS[2].2)) { check(2, &settings)? }

    #[test]
    fn meanfield_optical(settings in settings(MODELS[3].2)) { check(3, &settings)? }

    #[test]
    fn wdm_photonic(settings in settings(MODELS[4].2)) { check(4, &settings)? }
}
