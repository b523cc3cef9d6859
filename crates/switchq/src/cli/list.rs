//! `switchq list`.

use markov_core::describe::{Metric, Parameter, Presence, Role, Shape, Unit};

use crate::base::text::aligned;
use crate::{Model, Result, Scenario};

pub(super) fn describe(model: Option<&str>) -> Result<String> {
    let Some(name) = model else {
        let each = Model::all().iter().map(|model| Ok(heading(model) + &scenarios(model)?));
        let hint = "`switchq list MODEL` describes a model, and `switchq show MODEL` prints a scenario to start from.";
        return Ok(format!("{}\n{hint}\n", each.collect::<Result<Vec<_>>>()?.join("\n")));
    };
    let model = Model::named(name)?;
    let about = model.about();
    let methods = model.methods().into_iter().flat_map(|method| {
        [
            (method.name, method.covers.into()),
            ("", format!("  gives {}", method.metrics.join(", "))),
        ]
    });
    let text = format!(
        "{}  after {}\n\nParameters\n{}\nMethods\n{}\nMetrics\n{}\nKeys that `size` can vary\n{}\nScenarios\n{}",
        heading(&model),
        about.citation,
        indented(about.parameters.iter().flat_map(parameter)),
        indented(methods),
        indented(about.metrics.iter().map(metric)),
        indented(about.knobs.iter().map(|knob| (knob.key, knob.search.into()))),
        scenarios(&model)?
    );
    Ok(text.replace('`', ""))
}

fn with_unit(meaning: &str, unit: Unit) -> String {
    if unit == Unit::One { meaning.into() } else { format!("{meaning} ({})", unit.name()) }
}

fn parameter(parameter: &Parameter) -> [(&'static str, String); 3] {
    let presence = match parameter.presence {
        Presence::RequiredWhen(condition) => format!("required {condition}"),
        Presence::Default(value) => format!("default: {value}"),
        Presence::Optional => "optional".into(),
        _ => "required".into(),
    };
    let role = if parameter.role == Role::Question {
        "; changes the question, not the system"
    } else {
        ""
    };
    [
        (parameter.key, with_unit(parameter.meaning, parameter.unit)),
        ("", format!("  range: {}", parameter.range)),
        ("", format!("  {presence}{role}")),
    ]
}

fn metric(metric: &Metric) -> (&'static str, String) {
    let shape = match metric.shape {
        Shape::Per(what) => format!("; one per {what}"),
        _ => String::new(),
    };
    let needs = metric.needs.map_or(String::new(), |key| format!("; needs {key}"));
    let request = if metric.is_on_request { "; given only if metrics names it" } else { "" };
    (metric.name, with_unit(metric.meaning, metric.unit) + &shape + &needs + request)
}

fn heading(model: &Model) -> String {
    let methods: Vec<&str> = model.methods().iter().map(|method| method.name).collect();
    format!("{}: {}\n  methods: {}\n", model.name(), model.about().summary, methods.join(", "))
}

fn scenarios(model: &Model) -> Result<String> {
    let names = Scenario::built_in().into_iter().filter(|name| name.starts_with(model.name()));
    let titled = names.map(|name| Ok((name, Scenario::load(name)?.title().unwrap_or("").into())));
    Ok(indented(titled.collect::<Result<Vec<_>>>()?.into_iter()))
}

fn indented<'a>(rows: impl Iterator<Item = (&'a str, String)>) -> String {
    aligned(&rows.map(|(name, text)| vec![String::new(), name.into(), text]).collect::<Vec<_>>())
}
