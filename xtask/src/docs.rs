//! `cargo xtask docs`: the tables that the docs take from the code's own descriptions.
//!
//! In a page, the lines from `<!-- generated: NAME -->` to `<!-- end -->` are the table `NAME`.

use std::fs;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use switchq::describe::{Knob, MethodInfo, Metric, Nature, Parameter, Presence, Role, Shape};
use switchq::{Model, WarningKind, write_atomically};

use crate::{root, table};

const START: &str = "<!-- generated: ";
const END: &str = "<!-- end -->";

/// The flags.
#[derive(clap::Args)]
pub struct Options {
    /// Change nothing, and exit 1 if a page is out of date
    #[arg(long)]
    check: bool,
}

/// Each page that is out of date, with what it should hold.
pub fn stale_pages() -> Result<Vec<(String, String)>> {
    let mut pages = vec![
        ("docs/warnings.md".to_owned(), vec![("warnings", warnings())]),
        ("docs/traffic.md".to_owned(), vec![("formats", formats())]),
    ];
    pages.extend(
        Model::all()
            .iter()
            .map(|model| (format!("crates/{}/README.md", model.name()), tables_of(model))),
    );
    let mut stale = Vec::new();
    for (path, tables) in pages {
        let found =
            fs::read_to_string(root().join(&path)).context(path.clone())?.replace("\r\n", "\n");
        let wanted =
            tables.iter().try_fold(found.clone(), |page, (name, table)| filled(&page, name, table));
        let wanted = wanted.context(path.clone())?;
        stale.extend((wanted != found).then_some((path, wanted)));
    }
    Ok(stale)
}

/// Rewrites the stale pages, or only names them.
pub fn execute(options: &Options) -> Result<ExitCode> {
    let stale = stale_pages()?;
    for (path, wanted) in &stale {
        if options.check {
            eprintln!("{path} is stale: `cargo xtask docs` rewrites it");
        } else {
            write_atomically(&root().join(path), wanted)?;
            eprintln!("wrote {path}");
        }
    }
    Ok(if options.check && !stale.is_empty() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn filled(page: &str, name: &str, table: &str) -> Result<String> {
    let start = format!("{START}{name} -->");
    let Some((before, (_, after))) =
        page.split_once(&start).and_then(|(before, rest)| Some((before, rest.split_once(END)?)))
    else {
        bail!("the lines {start} and {END} are missing");
    };
    Ok(format!("{before}{start}\n\n{table}\n{END}{after}"))
}

fn code(name: &str) -> String {
    format!("`{name}`")
}

fn tables_of(model: &Model) -> Vec<(&'static str, String)> {
    let about = model.about();
    let knob = |knob: &Knob| [code(knob.key), knob.search.into()];
    vec![
        (
            "parameters",
            table(
                ["Key", "Meaning", "Unit", "Range", "If left out"],
                about.parameters.iter().map(parameter),
            ),
        ),
        (
            "methods",
            table(["Method", "Kind", "Covers", "Metrics"], model.methods().into_iter().map(method)),
        ),
        ("knobs", table(["`size` can vary", "It finds"], about.knobs.iter().map(knob))),
        ("metrics", table(["Metric", "Meaning", "Unit"], about.metrics.iter().map(metric))),
    ]
}

fn parameter(parameter: &Parameter) -> [String; 5] {
    let presence = match parameter.presence {
        Presence::RequiredWhen(condition) => format!("required {condition}"),
        Presence::Default(value) => value.into(),
        Presence::Optional => "optional".into(),
        _ => "required".into(),
    };
    let role = if parameter.role == Role::Question { " (a question)" } else { "" };
    let (key, meaning) = (code(parameter.key), format!("{}{role}", parameter.meaning));
    [key, meaning, parameter.unit.name().into(), parameter.range.into(), presence]
}

fn method(method: &MethodInfo) -> [String; 4] {
    let kind = match method.nature {
        Nature::Exact => "exact",
        Nature::Simulated => "simulated",
        _ => "approximate",
    };
    let metrics: Vec<String> = method.metrics.iter().map(|name| code(name)).collect();
    [code(method.name), kind.into(), method.covers.into(), metrics.join(", ")]
}

fn metric(metric: &Metric) -> [String; 3] {
    let shape = match metric.shape {
        Shape::Per(_) => " (a list)",
        Shape::Law => " (a distribution)",
        _ => "",
    };
    [code(metric.name), format!("{}{shape}", metric.meaning), metric.unit.name().into()]
}

fn formats() -> String {
    table(["The file is", "Known by", "What is done"], switchq_trace::known_formats())
}

fn warnings() -> String {
    let common = [
        ("Scenarios and questions", switchq::warnings::ALL),
        ("Simulations, searches, approximations and fits", markov_core::warnings::ALL),
        ("Traces", switchq_trace::warnings::ALL),
        ("Writing a fit into a scenario", switchq::fit::warnings::ALL),
    ];
    let by_model = Model::all().iter().map(|model| (model.name(), model.about().warnings));
    let row = |kind: &WarningKind| [code(kind.code), kind.meaning.into(), kind.advice.into()];
    let section = |(title, kinds): (&str, &[WarningKind])| {
        format!("## {title}\n\n{}", table(["Code", "Means", "What to do"], kinds.iter().map(row)))
    };
    common.into_iter().chain(by_model).map(section).collect::<Vec<_>>().join("\n")
}
