//! `switchq list`.

use crate::models::{MODELS, Model};
use crate::table::aligned;
use crate::{Result, Scenario};

pub(super) fn describe(model: Option<&str>) -> Result<String> {
    let Some(name) = model else {
        let each: Vec<String> = MODELS
            .iter()
            .map(|model| Ok(heading(model) + &scenarios(model)?))
            .collect::<Result<_>>()?;
        return Ok(
            each.join("\n") + "\n`switchq list MODEL` shows a model's parameters and metrics.\n"
        );
    };
    let model = Model::named(name)?;
    let with_unit = |meaning: &str, unit: &str| {
        if unit.is_empty() { meaning.into() } else { format!("{meaning} ({unit})") }
    };
    let parameters =
        model.manual.parameters().into_iter().flat_map(|[key, meaning, unit, range, default]| {
            [
                (key, with_unit(meaning, unit)),
                ("", format!("  range: {range}")),
                ("", format!("  default: {default}")),
            ]
        });
    let methods = model.manual.methods().into_iter().flat_map(|[name, covers, metrics]| {
        [(name, covers.into()), ("", format!("  metrics: {metrics}"))]
    });
    let metrics = model
        .manual
        .metrics()
        .into_iter()
        .map(|[name, meaning, unit]| (name, with_unit(meaning, unit)));
    Ok(format!(
        "{}\nParameters\n{}\nMethods\n{}\nMetrics\n{}\nScenarios\n{}",
        heading(model),
        indented(parameters),
        indented(methods),
        indented(metrics),
        scenarios(model)?
    )
    .replace('`', ""))
}

fn heading(model: &Model) -> String {
    format!(
        "{}: {}\n  methods: {}\n",
        model.name,
        model.manual.summary(),
        model.method_names().collect::<Vec<_>>().join(", ")
    )
}

fn scenarios(model: &Model) -> Result<String> {
    let names = Scenario::built_in().into_iter().filter(|name| name.starts_with(model.name));
    let titled = names.map(|name| Ok((name, Scenario::load(name)?.title().unwrap_or("").into())));
    Ok(indented(titled.collect::<Result<Vec<_>>>()?.into_iter()))
}

fn indented<'a>(rows: impl Iterator<Item = (&'a str, String)>) -> String {
    aligned(&rows.map(|(name, text)| vec![String::new(), name.into(), text]).collect::<Vec<_>>())
}
