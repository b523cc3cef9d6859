//! Every registered model against its own description. The worked example is held to the same.

#[path = "../../examples/geo_queue.rs"]
mod geo_queue;

use std::collections::BTreeSet;

use markov_core::Run;
use switchq::describe::{self, Presence, Role, Shape};
use switchq::{ErrorKind, Goal, Model, Question, Runner, Scenario, Table, Value};

fn models() -> impl Iterator<Item = Model> {
    Model::all().iter().copied().chain([geo_queue::GEO_QUEUE])
}

fn starter(model: Model, settings: &[&str]) -> Scenario {
    let scenario = Scenario::parse_for(model, "starter", model.about().starter).unwrap();
    settings.iter().fold(scenario, |scenario, setting| scenario.with(setting).unwrap())
}

fn run(scenario: &Scenario) -> switchq::Result<Table> {
    Runner::new(Some(1))?.run(scenario)
}

#[test]
fn a_starter_is_commented_and_answered_by_an_analysis() {
    for model in models() {
        let table = run(&starter(model, &[])).unwrap();
        let row = table.rows().next().unwrap();
        assert!(
            model.about().starter.starts_with('#') && ["exact", "refined"].contains(&row.method()),
            "{model:?}"
        );
        assert!(
            row.metric("loss")
                .and_then(Value::number)
                .is_some_and(|loss| loss > 0.0 && loss < 0.01),
            "{model:?}"
        );
    }
}

#[test]
fn the_described_parameters_are_exactly_those_that_are_accepted() {
    for model in models() {
        let message = run(&starter(model, &["zzz=1"])).unwrap_err().to_string();
        let accepted: BTreeSet<&str> =
            message.split_once("one of").unwrap().1.split('`').skip(1).step_by(2).collect();
        let described = model.about().parameters.iter().map(|parameter| parameter.key);
        assert_eq!(accepted, described.filter(|key| !key.contains('.')).collect(), "{model:?}");
    }
}

#[test]
fn a_parameter_can_be_left_out_just_if_its_description_says_so() {
    for model in models() {
        for parameter in model.about().parameters {
            let refusal = run(&starter(model, &[&format!("{}=", parameter.key)])).err();
            let is_missed = refusal.is_some_and(|error| error.to_string().contains("is missing"));
            match parameter.presence {
                Presence::Required => assert!(is_missed, "{model:?} {}", parameter.key),
                Presence::Default(_) | Presence::Optional => {
                    assert!(!is_missed, "{model:?} {}", parameter.key)
                }
                _ => {}
            }
        }
    }
}

/// Changes to a starter that reach every method and every metric of its model.
fn variations(model: Model) -> &'static [&'static [&'static str]] {
    match model.name() {
        "pim-switch" => &[
            &["ports=4"],
            &["ports=2", "buffer=3", "iterations=1"],
            &["ports=4", "scheduler='output-queued'", "delay_bound=5", "tail_probability=0.1"],
            &[
                "ports=4",
                "speedup=1.5",
                "sizes={kind='fixed',size=2}",
                "delay_bound=5",
                "tail_probability=0.1",
            ],
        ],
        "voq-onoff" => &[
            &["threshold=3", "tail_probability=0.1", "target_loss=0.01"],
            &["buffer=", "threshold=3", "tail_probability=0.1", "target_loss=0.01"],
            &["buffer=", "ports=1", "threshold=3", "tail_probability=0.1", "target_loss=0.01"],
        ],
        "fdl-buffer" => &[
            &["delay_bound=50", "tail_probability=0.1"],
            &["wavelengths=2", "lines=1", "granularity=5", "sizes={kind='geometric',mean=5}"],
        ],
        "meanfield-optical" => &[
            &["wavelengths=4", "slot=3", "ports=[{count=1,load=0.5,sizes={kind='fixed',size=2}}]"],
            &[
                "wavelengths=4",
                "conversion_ratio=1",
                "ports=[{count=1,load=0.5,sizes={kind='geometric',mean=2}}]",
            ],
            &[
                "wavelengths=4",
                "target_loss=0.2",
                "ports=[{count=1,load=0.5,sizes={kind='fixed',size=2}}]",
            ],
        ],
        "wdm-photonic" => &[&[
            "delay_bound=20",
            "tail_probability=0.1",
            "ports=2",
            "wavelengths=1",
            "load=0.2",
            "input_buffer=2",
            "output_buffer=2",
        ]],
        _ => &[&[]],
    }
}

/// What a method returns is held against what it has declared, for one system and for all.
#[test]
fn methods_give_described_metrics_in_their_described_shapes() {
    for model in models() {
        let about = model.about();
        for method in model.methods() {
            let (naming, mut given) =
                (format!("metrics={}", method.metrics.join(",")), BTreeSet::new());
            let own = [&format!("methods={}", method.name), "simulation.slots=2e5", &naming];
            for settings in variations(model) {
                let table = match run(&starter(model, &[&own, *settings].concat())) {
                    Err(error)
                        if matches!(
                            error.kind(),
                            ErrorKind::NotApplicable | ErrorKind::TooLarge
                        ) =>
                    {
                        continue;
                    }
                    other => other.unwrap(),
                };
                let row = table.rows().next().unwrap();
                for (metric, value) in
                    about.metrics.iter().filter_map(|m| Some((m, row.metric(m.name)?)))
                {
                    let is_list = matches!(value, Value::List(_));
                    assert_eq!(is_list, metric.shape != Shape::Number, "{model:?} {}", metric.name);
                    assert!(
                        method.is_simulated() || !matches!(value.entries()[0], Value::Estimate(_))
                    );
                    given.insert(metric.name);
                }
                assert!(
                    row.warnings()
                        .iter()
                        .all(|warning| model.warning_kinds().any(|kind| warning.is(kind)))
                );
            }
            assert_eq!(
                given,
                method.metrics.iter().copied().collect(),
                "{model:?} {}",
                method.name
            );
        }
    }
}

fn check_coverage<M: describe::Model>() {
    let (model, run) = (Model::named(M::ABOUT.name).unwrap(), Run::default().with_slots(20_000));
    for settings in variations(model) {
        let starter: toml::Table = toml::from_str(M::ABOUT.starter).unwrap();
        let mut params = starter["params"].as_table().unwrap().clone();
        for setting in *settings {
            match setting.strip_suffix('=') {
                Some(key) => drop(params.remove(key)),
                None => params.extend(toml::from_str::<toml::Table>(setting).unwrap()),
            }
        }
        let system = M::from_params(&params.try_into().unwrap()).unwrap();
        for method in M::METHODS {
            let (promise, answers) =
                ((method.covers)(&system, &run), (method.answer_each)(&[&system], &run));
            let name = format!("{model:?} {} {settings:?}", method.info.name);
            assert_eq!(promise.is_ok(), answers.is_ok(), "{name}");
            if let (Ok(coverage), Ok(answers)) = (promise, answers) {
                assert!(
                    coverage.lacks.iter().all(|metric| answers[0].get(metric).is_none()),
                    "{name}"
                );
            }
        }
    }
}

/// Otherwise the default method would be chosen on a false promise, or passed over for nothing.
#[test]
fn a_method_covers_just_the_systems_that_it_answers() {
    let checks = [
        check_coverage::<fdl_buffer::Model>,
        check_coverage::<meanfield_optical::Model>,
        check_coverage::<pim_switch::Model>,
        check_coverage::<voq_onoff::Model>,
        check_coverage::<wdm_photonic::Model>,
    ];
    assert_eq!(checks.len(), Model::all().len());
    checks.iter().for_each(|check| check());
}

#[test]
fn a_question_never_changes_a_simulated_system() {
    let mut questions = 0;
    for model in Model::all().iter().copied() {
        let loss = |setting: &str| {
            let table =
                run(&starter(model, &["methods=simulation", "simulation.slots=2e4", setting]));
            Some(table.ok()?.rows().next()?.metric("loss")?.clone())
        };
        for question in
            model.about().parameters.iter().filter(|parameter| parameter.role == Role::Question)
        {
            let asked = ["3", "0.1", "[1, 1]"]
                .iter()
                .find_map(|value| loss(&format!("{}={value}", question.key)));
            assert_eq!(asked, loss("title=none"), "{model:?} {}", question.key);
            questions += 1;
        }
        assert_ne!(loss("simulation.seed=1"), loss("title=none"), "{model:?}");
    }
    assert!(questions > 0);
}

#[test]
fn every_knob_can_be_searched_without_a_range() {
    for model in models() {
        let analysis = run(&starter(model, &[])).unwrap().rows().next().unwrap().method();
        for knob in model.about().knobs {
            // The analyses know nothing of these, so they are left to the default.
            let settings: &[&str] = match knob.key {
                "shared_buffer" | "speedup" | "shared_input_buffer" => &[],
                "alpha" if model.name() == "pim-switch" => &["shared_buffer=40"],
                "alpha" => &["shared_input_buffer=40"],
                "output_buffer" if model.name() == "pim-switch" => &["speedup=2"],
                _ => &[&format!("methods={analysis}")],
            };
            let scenario = starter(model, settings);
            assert!(model.about().parameter(knob.key).is_some());
            assert!(
                knob.ignored_by
                    .iter()
                    .all(|name| model.methods().iter().any(|method| method.name == *name))
            );
            let question = Question::new(knob.key, "loss", Goal::AtMost(0.01));
            let table = Runner::new(Some(1)).unwrap().size(&scenario, &question).unwrap();
            let row = table.rows().next().unwrap();
            assert!(
                row.found().is_some() && row.metric("loss").unwrap().number() <= Some(0.01),
                "{model:?} {}",
                knob.key
            );
        }
    }
}

#[test]
fn the_worked_example_is_the_voq_input_with_one_port() {
    let voq = starter(Model::named("voq-onoff").unwrap(), &["mean_burst=", "ports=1", "buffer=10"]);
    let [toy, voq] =
        [starter(geo_queue::GEO_QUEUE, &[]), voq].map(|scenario| run(&scenario).unwrap());
    for name in ["loss", "mean_queue"] {
        let [toy, voq] = [&toy, &voq]
            .map(|table| table.rows().next().unwrap().metric(name).unwrap().number().unwrap());
        assert!((toy / voq - 1.0).abs() < 1e-12, "{name}: {toy} against {voq}");
    }
    assert!(Model::named("geo-queue").is_err());
}
