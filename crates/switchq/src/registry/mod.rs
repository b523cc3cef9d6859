//! The models, as scenarios see them: from TOML values to their typed functions.

mod column;
mod erased;

use std::fmt;

use markov_core::describe::{self, About, Answer, Coverage, MethodInfo, Role, Value};
use markov_core::design::{Design, Goal, Span};
use markov_core::simulation::{Recording, Run};
use markov_core::{Error, Result, WarningKind};

use crate::base::decode::{choices, decode};
pub(crate) use column::Column;

/// The only place that names a model's crate.
static MODELS: &[Model] = &[
    Model::of::<fdl_buffer::Model>(),
    Model::of::<meanfield_optical::Model>(),
    Model::of::<pim_switch::Model>(),
    Model::of::<voq_onoff::Model>(),
    Model::of::<wdm_photonic::Model>(),
];

/// What a search over a list is after. `read` takes the metric from an answer, if it has it.
pub(crate) struct ListSearch<'a> {
    pub(crate) key: &'a str,
    pub(crate) goal: Goal,
    pub(crate) range: Option<(f64, f64)>,
    pub(crate) read: &'a dyn Fn(&Answer) -> Result<f64>,
    pub(crate) run: &'a Run,
}

type Params = toml::Value;
type Replayer = fn(&Params, &Recording, &Run) -> Result<Answer>;
type ListFound = Option<Result<Design<Value, Answer>>>;

/// A model that scenarios can name.
///
/// ```
/// let model = switchq::Model::named("voq-onoff")?;
/// assert_eq!(model.about().metric("mean_delay").unwrap().unit.name(), "slots");
/// assert!(model.methods().iter().any(|method| method.name == "splitting"));
/// # Ok::<(), switchq::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Model {
    about: &'static About,
    methods: fn() -> Vec<&'static MethodInfo>,
    pub(crate) validate: fn(&Params) -> Result<()>,
    /// What a method can do for some parameters, without doing it.
    pub(crate) covers: fn(&str, &Params, &Run) -> Result<Coverage>,
    /// A method's answers for parameters that differ only in their questions.
    pub(crate) answer_each: fn(&str, &[Params], &Run) -> Vec<Result<Answer>>,
    pub(crate) span: fn(&Params, &str) -> Result<Option<Span>>,
    pub(crate) search_list: fn(&str, &Params, &ListSearch) -> ListFound,
    pub(crate) delay_lines: fn(&Params) -> Option<Vec<usize>>,
    pub(crate) memory: fn(&Params) -> Option<usize>,
    pub(crate) replay: Option<Replayer>,
}

impl Model {
    /// The models that come with this crate.
    pub fn all() -> &'static [Self] {
        MODELS
    }

    /// The one of them that has this `name`.
    ///
    /// # Errors
    /// If there is none.
    pub fn named(name: &str) -> crate::Result<Self> {
        Ok(Self::among(MODELS, name)?)
    }

    /// Any model that describes itself, for [`Scenario::parse_for`](crate::Scenario::parse_for).
    pub const fn of<M: describe::Model>() -> Self {
        Self {
            about: M::ABOUT,
            methods: || M::METHODS.iter().map(|method| &method.info).collect(),
            validate: |params| erased::build::<M>(params).map(drop),
            covers: erased::covers::<M>,
            answer_each: erased::answer_each::<M>,
            span: erased::span::<M>,
            search_list: erased::search_list::<M>,
            delay_lines: |params| M::delay_lines(&decode(params).ok()?),
            memory: |params| M::memory(&decode(params).ok()?),
            replay: if M::ON_RECORDING.is_some() || M::REPLAY.is_some() {
                Some(erased::replay::<M>)
            } else {
                None
            },
        }
    }

    /// Its name in scenarios.
    pub fn name(&self) -> &'static str {
        self.about.name
    }

    /// Its parameters, metrics, knobs and starter.
    pub fn about(&self) -> &'static About {
        self.about
    }

    /// Its methods.
    pub fn methods(&self) -> Vec<&'static MethodInfo> {
        (self.methods)()
    }

    /// Whether it can run on recorded traffic.
    pub fn can_replay(&self) -> bool {
        self.replay.is_some()
    }

    /// Every kind of warning that one of its rows can have.
    pub fn warning_kinds(&self) -> impl Iterator<Item = &'static WarningKind> + use<> {
        [self.about.warnings, markov_core::warnings::ALL, crate::warnings::ALL]
            .into_iter()
            .flatten()
    }

    pub(crate) fn among(models: &[Self], name: &str) -> Result<Self> {
        let found = models.iter().copied().find(|model| model.name() == name);
        found.ok_or_else(|| {
            Error::invalid("model", name, choices(name, models.iter().map(Self::name)))
        })
    }

    pub(crate) fn method(&self, name: &str) -> Option<&'static MethodInfo> {
        self.methods().into_iter().find(|method| method.name == name)
    }

    /// The methods that can give this `metric`, the best first.
    pub(crate) fn methods_giving(&self, metric: &str) -> Vec<&'static MethodInfo> {
        let mut methods = self.methods();
        methods.retain(|method| method.metrics.contains(&metric));
        methods.sort_by_key(|method| method.rank.unwrap_or(u8::MAX));
        methods
    }

    /// One method's answer for one set of parameters.
    pub(crate) fn answer(&self, method: &MethodInfo, params: Params, run: &Run) -> Result<Answer> {
        (self.answer_each)(method.name, &[params], run).remove(0)
    }

    pub(crate) fn method_choices(&self, given: &str) -> String {
        choices(given, self.methods().iter().map(|method| method.name))
    }

    /// The parameters without the questions: all that a simulation's course depends on.
    pub(crate) fn system(&self, params: &Params) -> Params {
        let mut system = params.clone();
        let is_question =
            |key: &str| self.about.parameter(key).is_some_and(|p| p.role == Role::Question);
        system
            .as_table_mut()
            .into_iter()
            .for_each(|table| table.retain(|key, _| !is_question(key)));
        system
    }

    /// The column of a `name` such as `loss` or `port_loss.0`. An error is about `key`.
    pub(crate) fn column(&self, key: &str, name: &str) -> Result<Column> {
        let mut parts = name.split('.');
        let metric = parts.next().and_then(|metric| self.about.metric(metric));
        let indices: Option<Vec<u32>> = parts.map(|part| part.parse().ok()).collect();
        let column =
            metric.zip(indices).and_then(|(metric, indices)| Column::new(metric, &indices));
        column.ok_or_else(|| {
            Error::invalid(key, name, choices(name, self.about.metrics.iter().map(|m| m.name)))
        })
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
