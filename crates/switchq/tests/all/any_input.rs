//! Whatever the parameters, every method gives a fitting error or numbers that make sense.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{RngSeed, TestRunner};
use serde_json::Value;
use switchq::describe::Role;
use switchq::{ErrorKind, Model, Runner, Scenario};

const LOADS: &str = "1e-12|1e-6|0.01|0.3|0.5|0.499999999|0.8|0.999999|1|1|1.5|0|nan";
const SIZES: &str = "{kind='fixed',size=1}|{kind='fixed',size=7}|{kind='geometric',mean=1}|{kind='geometric',mean=6.5}\
    |{kind='uniform',min=1,max=9}|{kind='table',sizes=[1,2,40],weights=[1,0,1e-12]}";
const ARRIVALS: &str = "|||{kind='on-off',mean_on=1,mean_off=1}|{kind='on-off',mean_on=30,mean_off=2}\
    |{kind='on-off',mean_on=1e9,mean_off=1}|{kind='mmbp',transitions=[[0,1],[1,0]],rates=[1,0]}\
    |{kind='mmbp',transitions=[[0.9,0.1],[1e-9,0.999999999]],rates=[1,1e-3]}|{kind='dmap',d0=[[0]],d1=[[1]]}\
    |{kind='scaled',of={kind='mmbp',transitions=[[0.9,0.1],[0.5,0.5]],rates=[0.1,0.2]}}";
const ROUTING: &str = "||{kind='hot-spot',output=0,fraction=1}|{kind='hot-spot',output=0,fraction=0.4}|{kind='diagonal'}|{kind='log-diagonal'}";

/// The values to try, parted by `|`. An empty one leaves the key out. A key that is not known here
/// gets the starter's value, or a number that may well be out of range.
fn values(model: Model, key: &str) -> Option<&'static str> {
    Some(match key.rsplit('.').next()? {
        "ports" if model.about().parameter("ports.*.count").is_some() => {
            "[{count=1}]|[{count=3}]|[{count=1},{count=2}]"
        }
        "ports" => "1|2|2|3",
        "conversion_ratio" if key.contains('.') => "|||||0.5",
        "load" => LOADS,
        "sizes" if model.about().parameter("speedup").is_some() => {
            "|||||||||{kind='fixed',size=3}|{kind='geometric',mean=6.5}"
        }
        "shared_buffer" | "shared_input_buffer" => "||||||||1|5",
        "alpha" => "||||||||||||||1e-9|2",
        "speedup" => "||||||||1|1.5",
        "output_buffer" if model.about().parameter("speedup").is_some() => "|||||||||||||||2",
        "sizes" => SIZES,
        "arrivals" => ARRIVALS,
        "routing" => ROUTING,
        "granularity" => "1|2|6|300",
        "lines" => "0|1|5|40",
        "assignment" => "|'random'|'round-robin'|'shortest-queue'|'minimum-length'|'void-filling'",
        "service" => "1e-12|0.5|0.5|0.9|1",
        "mean_burst" => "||||1|8|8|1e9",
        "buffer" if model.about().parameter("arbiter").is_some() => "|||1|2|4",
        "buffer" => "|1|2|4",
        "packets_per_flow" => "|||||||||||||||3",
        "arbiter" => "||'oldest'|'longest'|'round-robin'",
        "threshold" | "delay_bound" | "slot" => "|0|9",
        "tail_probability" | "target_loss" => "|||0.5|1e-12",
        "iterations" => "1|2|1000",
        "scheduler" => "|||'pim-mirrored'|'islip'|'ilqf'|'qps'|'max-weight'|'fifo'|'output-queued'",
        "wavelengths" => "1|1|2|3",
        "conversion_ratio" => "0|1e-9|0.3|1",
        "pool" => "|'per-port'",
        "input_buffer" | "demands" => "1|3",
        "output_buffer" => "1|2|9",
        "tuning_latency" => "0|5",
        "levels" => "|1",
        _ => return None,
    })
}

fn settings(model: Model) -> impl Strategy<Value = Vec<String>> {
    let setting = |key: &'static str| {
        let set = |values: &str| {
            values.split('|').map(|value| Some(format!("{key}={value}"))).collect::<Vec<_>>()
        };
        select(values(model, key).map_or_else(|| [vec![None; 40], set("0|-1")].concat(), set))
    };
    let each: Vec<_> =
        model.about().parameters.iter().map(|parameter| setting(parameter.key)).collect();
    each.prop_map(|settings| {
        // These two kinds fix their own rate.
        let has_rate = settings
            .iter()
            .flatten()
            .any(|s| s.contains("={kind='mmbp'") != s.contains("scaled") || s.contains("dmap"));
        let without_load = |setting: String| match setting.split_once("load=") {
            Some((path, _)) if has_rate => format!("{path}load="),
            _ => setting,
        };
        // Several wavelengths behind long lines are solved too, but take a minute each.
        let is_wide =
            settings.iter().flatten().any(|s| s == "wavelengths=2" || s == "wavelengths=3");
        // Ordinary bursts are kept clear of what excludes them, or some methods would hardly ever apply.
        let has_bursts = settings.iter().flatten().any(|s| s == "mean_burst=8");
        let shortened = |setting: String| match setting.as_str() {
            other if has_bursts && other.starts_with("arrivals=") => "arrivals=".into(),
            "granularity=300" | "lines=40" if is_wide => {
                setting.replace("00", "").replace("40", "2")
            }
            _ => setting,
        };
        settings.into_iter().flatten().map(without_load).map(shortened).collect()
    })
}

/// Returns the methods that answered.
fn check(model: Model, settings: &[String]) -> Result<Vec<&'static str>, TestCaseError> {
    let (runner, mut answered, mut is_invalid) = (Runner::new(Some(1)).unwrap(), Vec::new(), false);
    for method in model.methods().into_iter().map(|method| method.name) {
        let own = [format!("methods={method}"), "simulation.slots=3000".into()];
        let scenario = Scenario::load_with(model.name(), [&own, settings].concat(), false);
        match scenario.and_then(|scenario| runner.run(&scenario)) {
            Ok(table) => {
                check_numbers(&table)
                    .map_err(|fault| TestCaseError::fail(format!("{method}: {fault}")))?;
                answered.push(method);
            }
            Err(error) => {
                let root = error.key().and_then(|key| key.split('.').next());
                let role = root.and_then(|root| Some(model.about().parameter(root)?.role));
                let names_a_parameter = role.is_some();
                // No system has such traffic or such a schedule, so no method may answer.
                let denies_the_system = role != Some(Role::Question)
                    && matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Infeasible);
                let is_fitting = match error.kind() {
                    ErrorKind::Invalid | ErrorKind::Unstable => names_a_parameter,
                    ErrorKind::Infeasible => {
                        names_a_parameter && (!denies_the_system || answered.is_empty())
                    }
                    ErrorKind::NotApplicable | ErrorKind::TooLarge => true,
                    ErrorKind::Reducible => settings
                        .iter()
                        .any(|s| s.contains("mean_on=1,") || s.contains("[[0,1],[1,0]]")),
                    ErrorKind::Numerical => error.to_string().contains("shows no cycle"),
                    _ => false,
                };
                prop_assert!(is_fitting, "{method}: {:?}: {error}", error.kind());
                is_invalid |= denies_the_system;
            }
        }
    }
    prop_assert!(
        !(is_invalid && answered.contains(&"simulation")),
        "a system that can be simulated was called invalid or infeasible"
    );
    Ok(answered)
}

/// Every number in a value, through lists of lists.
fn entries(value: &Value) -> Vec<Value> {
    value
        .as_array()
        .map_or_else(|| vec![value.clone()], |list| list.iter().flat_map(entries).collect())
}

fn check_numbers(table: &switchq::Table) -> Result<(), String> {
    let rows: Value = serde_json::from_str(&table.to_json()).unwrap();
    let may_exceed_one =
        table.warnings().iter().any(|warning| warning.contains("heuristic-above-one"));
    for (name, value) in rows[0].as_object().unwrap().iter().filter(|(name, _)| *name != "method") {
        let is_probability = ["loss", "tail", "empty", "throughput", "decay", "ratio", "mass"]
            .iter()
            .any(|part| name.contains(part));
        let most = if is_probability && !may_exceed_one { 1.0 } else { 1e300 };
        let middles = entries(
            rows[0].get(name.trim_end_matches("_low").trim_end_matches("_high")).unwrap_or(value),
        );
        for (number, middle) in entries(value).iter().zip(middles) {
            let is_ordered = |x: f64| match name.rsplit('_').next() {
                Some("low") => Some(x) <= middle.as_f64(),
                Some("high") => Some(x) >= middle.as_f64(),
                _ => true,
            };
            let is_unbounded = number.is_null() && name.ends_with("_high");
            if !is_unbounded
                && !number.as_f64().is_some_and(|x| (0.0..=most).contains(&x) && is_ordered(x))
            {
                return Err(format!("{name} is {number}, beside {middle}"));
            }
        }
    }
    Ok(())
}

#[test]
fn every_method_of_every_model_takes_any_input() {
    let test = |&model: &Model| {
        let config = ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        };
        let answered = std::cell::RefCell::new(Vec::new());
        let case = |settings: Vec<String>| {
            check(model, &settings).map(|methods| answered.borrow_mut().extend(methods))
        };
        TestRunner::new(config)
            .run(&settings(model), case)
            .unwrap_or_else(|failure| panic!("{model:?}: {failure}"));
        for method in model.methods() {
            assert!(
                answered.borrow().contains(&method.name),
                "{model:?}: `{}` refused every case",
                method.name
            );
        }
    };
    std::thread::scope(|scope| {
        Model::all().iter().for_each(|model| drop(scope.spawn(move || test(model))))
    });
}
