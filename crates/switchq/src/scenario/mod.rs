//! Scenarios: which model to solve, by which methods, at which points.

mod fitted;
mod format;
mod load;
mod notices;
mod percentiles;
mod plot_options;
mod points;
mod setting;
mod settings;
mod source;
mod spelling;
mod starter;
mod sweep;
mod units;

use std::path::Path;

use include_dir::{Dir, include_dir};
use markov_core::Warning;
use toml::Value;

use crate::base::decode::{decode, suggestion};
use crate::base::files::{self, SCENARIO_MEGABYTES};
use crate::base::value;
use crate::registry::Column;
use crate::{Error, Model, Result};
use format::{Document, Link, Series};
pub(crate) use load::traffic_tables;
pub(crate) use percentiles::Percentile;
#[cfg(feature = "plot")]
pub(crate) use plot_options::Flag;
pub(crate) use plot_options::{Annotation, PlotOptions};
pub(crate) use points::{Point, Task};
pub(crate) use setting::Setting;
pub(crate) use source::Source;
pub(crate) use units::Units;

static BUILT_IN: Dir = include_dir!("$CARGO_MANIFEST_DIR/scenarios");

/// A scenario file whose names and sweeps are checked. Parameters are checked when it runs.
#[derive(Clone)]
pub struct Scenario {
    pub(crate) source: Source,
    pub(crate) model: Model,
    title: Option<String>,
    citation: Option<String>,
    /// The metrics to keep; all if empty.
    pub(crate) metrics: Vec<Column>,
    params: Value,
    links: Vec<Link>,
    series: Vec<Series>,
    pub(crate) plot: PlotOptions,
    pub(crate) units: Option<Units>,
    /// The turns of a replay.
    pub(crate) turns: usize,
    fitted: Option<fitted::Provenance>,
    /// How the percentiles among its metrics, and the amounts in its sweeps, were understood.
    pub(crate) readings: Vec<Warning>,
}

impl Scenario {
    /// The built-in scenario of that name, or else the file at that path, or else the starter of the
    /// model of that name.
    ///
    /// # Errors
    /// If there is neither, if the file is over 4 MB or not text, and as [`parse`](Self::parse).
    pub fn load(name: impl AsRef<Path>) -> Result<Self> {
        Self::resolve(Source::find(name.as_ref())?)
    }

    /// As [`load`](Self::load), with `settings` as by `--set` and, if `full`, with `[full]`. The file
    /// need not be valid without them.
    ///
    /// # Errors
    /// As [`load`](Self::load) and [`with`](Self::with).
    pub fn load_with(name: impl AsRef<Path>, settings: Vec<String>, full: bool) -> Result<Self> {
        let settings = settings.into_iter().map(Setting::from).collect();
        Self::resolve(Source { settings, full, ..Source::find(name.as_ref())? })
    }

    /// As [`load_with`](Self::load_with), with the settings as a JSON list of pairs of key and value.
    /// `null` removes a key.
    ///
    /// # Errors
    /// As [`load_with`](Self::load_with), and if `settings` has another form.
    pub fn load_with_json(name: impl AsRef<Path>, settings: &str, full: bool) -> Result<Self> {
        let pairs: Vec<(String, Option<Value>)> = serde_json::from_str(settings)
            .map_err(|error| Error::input(format!("the settings are unusable: {error}")))?;
        let settings = pairs.into_iter().map(|(key, value)| Setting::new(key, value)).collect();
        Self::resolve(Source { settings, full, ..Source::find(name.as_ref())? })
    }

    /// Reads a scenario from `text`. Errors call it `name`.
    ///
    /// # Errors
    /// By line: bad TOML, an unknown key or name, a malformed sweep, or over 250,000 rows.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::resolve(Source::new(name, text))
    }

    /// As [`parse`](Self::parse), for a `model` that need not come with this crate.
    ///
    /// # Errors
    /// As [`parse`](Self::parse), also if `text` names another model.
    pub fn parse_for(model: Model, name: &str, text: &str) -> Result<Self> {
        Self::resolve(Source { model: Some(model), ..Source::new(name, text) })
    }

    /// The names of the built-in scenarios, with figure 2 before figure 10.
    pub fn built_in() -> Vec<&'static str> {
        let files = BUILT_IN.files().filter_map(|file| file.path().to_str()?.strip_suffix(".toml"));
        // Editors and file managers leave hidden files in any folder.
        let mut names: Vec<&str> = files.filter(|name| !name.starts_with('.')).collect();
        names.sort_by_key(|&name| {
            let (words, rest) =
                name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()));
            (words, rest.chars().filter(char::is_ascii_digit).count(), rest)
        });
        names
    }

    /// A copy with one `KEY=VALUE` changed, as by `--set`.
    ///
    /// # Errors
    /// If `setting` has no `=`, and as [`parse`](Self::parse).
    pub fn with(&self, setting: &str) -> Result<Self> {
        self.with_all([setting])
    }

    /// The same for several `settings`, which need to make sense only together.
    ///
    /// # Errors
    /// As [`with`](Self::with).
    pub fn with_all(&self, settings: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        self.with_settings(settings.into_iter().map(|text| Setting::from(text.into())))
    }

    pub(crate) fn with_settings(
        &self,
        settings: impl IntoIterator<Item = Setting>,
    ) -> Result<Self> {
        let mut source = self.source.clone();
        source.settings.extend(settings);
        Self::resolve(source)
    }

    /// A copy with the changes under `[full]`, as by `--full`.
    ///
    /// # Errors
    /// As [`parse`](Self::parse).
    pub fn in_full(&self) -> Result<Self> {
        Self::resolve(Source { full: true, ..self.source.clone() })
    }

    /// The name or path that it was loaded by.
    pub fn name(&self) -> &str {
        &self.source.name
    }

    /// The file as written, comments included.
    pub fn text(&self) -> &str {
        &self.source.text
    }

    /// The name of its model.
    pub fn model(&self) -> &'static str {
        self.model.name()
    }

    /// Its `title`.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// Its `citation`.
    pub fn citation(&self) -> Option<&str> {
        self.citation.as_deref()
    }

    pub(crate) fn resolve(source: Source) -> Result<Self> {
        let document = source.document()?;
        Self::checked(document, &source)
            .map(Self::with_swept_amounts_in_slots)
            .map(Self::with_starter_yielding)
            .map_err(|error| source.blame(&error.into(), &[String::new()]))
    }

    fn checked(mut document: Value, source: &Source) -> markov_core::Result<Self> {
        value::tidy(&mut document);
        settings::apply_all(&mut document, source)?;
        let (mut written, mut document) = (document.clone(), decode::<Document>(&document)?);
        let known = source.model.as_ref().map_or(Model::all(), std::slice::from_ref);
        let model = Model::among(known, &document.model)?;
        let (percentiles, notices): (Vec<_>, Vec<_>) =
            document.percentiles(model).into_iter().unzip();
        if let Some(setting) = Percentile::setting(&percentiles) {
            settings::apply(&mut written, &setting.key, setting.value)?;
            document = decode(&written)?;
        }
        document.simulation.validate().map_err(|error| error.within("simulation"))?;
        let units = document.units.as_ref().map(units::Written::checked).transpose();
        let units = units.map_err(|error| error.within("units"))?;
        document.plot.check(model, units).map_err(|error| error.within("plot"))?;
        Ok(Self {
            source: source.clone(),
            model,
            metrics: document.metrics(model, units)?,
            params: document.params()?,
            links: document.links()?,
            series: document.series(model)?,
            turns: document.replay.turns()?,
            fitted: document.fitted.or_else(|| {
                fitted::Provenance::from_comments(&source.text)
                    .filter(|_| !source.removes("fitted"))
            }),
            readings: notices,
            title: document.title,
            citation: document.citation,
            plot: document.plot,
            units,
        })
    }

    /// The column of a `name` such as `loss` or `mean_delay_seconds`. An error is about `key`.
    pub(crate) fn column(&self, key: &str, name: &str) -> markov_core::Result<Column> {
        units::column(self.model, self.units, key, name)
    }

    /// How much of a column's measure one of its metric's own units is.
    pub(crate) fn scale(&self, column: Column) -> Option<f64> {
        self.units?.slot_in(column.measure?)
    }

    /// The columns to keep: those that `metrics` names, or else all that need not be asked for.
    pub(crate) fn columns(&self) -> Vec<Column> {
        if !self.metrics.is_empty() {
            return self.metrics.clone();
        }
        let shown = self.model.about().metrics.iter().filter(|metric| !metric.is_on_request);
        shown.map(Column::whole).collect()
    }

    /// An error at the line that sets the parameter at fault.
    pub(crate) fn blame(&self, point: Point, refusal: &Error) -> Error {
        let series = format!("series.{}", point.series);
        let places = [
            "link".into(),
            format!("{series}.sweep"),
            format!("{series}.params"),
            "sweep".into(),
            "params".into(),
        ];
        let error = self.source.blame(refusal, &places);
        match self.hint(refusal) {
            Some(hint) => error.followed_by(hint),
            None => error,
        }
    }
}

impl std::fmt::Debug for Scenario {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Scenario").field(&self.source).finish()
    }
}

impl Source {
    pub(crate) fn find(path: &Path) -> Result<Self> {
        let name = path.to_string_lossy();
        if let Some(text) =
            BUILT_IN.get_file(format!("{name}.toml")).and_then(|file| file.contents_utf8())
        {
            return Ok(Self::new(&name, text));
        }
        if let Some(model) = Model::named(&name).ok().filter(|_| !path.is_file()) {
            return Ok(Self::new(&name, model.about().starter));
        }
        if name != "-" && !path.exists() {
            let near =
                suggestion(&name, Model::all().iter().map(Model::name).chain(Scenario::built_in()));
            return Err(Error::input(format!(
                "`{name}` is neither a file nor a name from `switchq list`{near}"
            )));
        }
        let name = if name == "-" { source::STANDARD_INPUT } else { &name };
        Ok(Self::new(name, &files::read_text(path, SCENARIO_MEGABYTES)?))
    }
}
