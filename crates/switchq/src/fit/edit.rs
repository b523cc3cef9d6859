//! Applies the plan of a fit to the text of a scenario. What it replaces stays there as a comment.

use markov_core::Warning;
use markov_core::describe::TrafficKeys;
use toml_edit::{DocumentMut, Item, Key, Table, TableLike, Value};

use super::plan::{Entries, Plan};
use super::warnings::REPLACED;
use super::{Fitted, parse_line_rate};
use crate::base::value::join;
use crate::{Error, Result};

/// Starts the comments that describe a fit, so that the next fit can replace them.
pub(crate) const OURS: &str = "#: ";

/// A scenario with a fit in it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edited {
    /// The whole scenario.
    pub text: String,
    /// `replaced`, for keys that became comments; `sizes-unused`, for a model of one-slot cells.
    pub warnings: Vec<Warning>,
}

impl Fitted {
    /// As [`edit_for`](Self::edit_for), for a model of which only the keys are known.
    /// `has_parameter` says whether it takes one such as `sizes` or `ports.*.arrivals`.
    ///
    /// # Errors
    /// As [`edit_for`](Self::edit_for).
    pub fn edit(&self, scenario: &str, has_parameter: impl Fn(&str) -> bool) -> Result<Edited> {
        self.edit_for(scenario, TrafficKeys::conventional(has_parameter))
    }

    /// `scenario` with the fitted traffic among its parameters, in the way that its model's traffic
    /// `keys` say. The link becomes its `[units]`, and `[fitted]` records the trace and what the fit
    /// lacks. The keys that are replaced in `[params]` and `[sweep]`, such as `load`, become comments.
    ///
    /// # Errors
    /// If `scenario` is not TOML, if its model has no use for the fit or cannot carry its load, or if
    /// a series, a link or `[full]` would override it.
    pub fn edit_for(&self, scenario: &str, keys: TrafficKeys) -> Result<Edited> {
        let not_toml = |why: &str| Error::input(format!("it is not valid TOML: {why}"));
        let plain: toml::Table =
            scenario.parse().map_err(|error: toml::de::Error| not_toml(error.message()))?;
        let plan = Plan::new(self, keys)?;
        plan.check(&plain)?;
        let document = without_our_comments(scenario, &plain)
            .parse()
            .map_err(|error: toml_edit::TomlError| not_toml(error.message()))?;
        let mut editor = Editor { document, past: Past::default() };
        editor.retire_sweeps(&plan);
        editor.set_units(&plan.units)?;
        editor.set_provenance(&plan.provenance)?;
        editor.set_traffic(&plan)?;
        editor
            .add_comments(plan.traffic[0].0, self.preamble().into_iter().chain(self.comparison()));
        let replaced = &editor.past.keys;
        let replaced = (!replaced.is_empty()).then(|| {
            REPLACED
                .raise(format!("the fit replaces `{}`, kept in comments", replaced.join("`, `")))
        });
        Ok(Edited {
            text: editor.document.to_string(),
            warnings: plan.warnings.into_iter().chain(replaced).collect(),
        })
    }
}

struct Editor {
    document: DocumentMut,
    past: Past,
}

fn item(text: &str) -> Result<Item> {
    text.parse().map(Item::Value).map_err(Error::failure)
}

/// The table of this `name`. A new one stands ahead of the others, so that lines appended to the file still land in its last one.
fn leading_table<'a>(document: &'a mut DocumentMut, name: &str) -> Result<&'a mut dyn TableLike> {
    let mut first = Table::new();
    first.set_position(Some(-1));
    first.decor_mut().set_prefix("\n");
    let table = document.entry(name).or_insert(Item::Table(first)).as_table_like_mut();
    table.ok_or_else(|| Error::input(format!("`{name}` must be a table")))
}

impl Editor {
    /// Takes out the sweeps of what is replaced, and a plot's use of them.
    fn retire_sweeps(&mut self, plan: &Plan) {
        if let Some(sweep) = self.document.get_mut("sweep").and_then(Item::as_table_like_mut) {
            self.past.retire(sweep, "sweep", &|path| plan.replaces(path), &[]);
        }
        if let Some(plot) = self.document.get_mut("plot").and_then(Item::as_table_like_mut) {
            let is_gone = |key: &&str| {
                plot.get(key).and_then(Item::as_str).is_some_and(|path| plan.replaces(path))
            };
            let gone: Vec<&str> = ["x", "colour"].into_iter().filter(is_gone).collect();
            self.past.retire(plot, "plot", &|key| gone.contains(&key), &[]);
        }
    }

    /// An amount that is the same stays as it is written.
    fn set_units(&mut self, entries: &Entries) -> Result<()> {
        let amount = |item: &Item| {
            let bare = item.as_value()?.clone().decorated("", "").to_string().replace('_', "");
            parse_line_rate(item.as_str().unwrap_or(&bare)).ok()
        };
        let units = leading_table(&mut self.document, "units")?;
        for (key, text) in entries {
            let new = item(text)?;
            if units.get(key).map(amount) != Some(amount(&new)) {
                self.past.retire(units, "units", &|name| name == *key, &[]);
                units.insert(key, new);
            }
        }
        Ok(())
    }

    fn set_provenance(&mut self, entries: &Entries) -> Result<()> {
        let fitted = leading_table(&mut self.document, "fitted")?;
        fitted.clear();
        entries.iter().try_for_each(|(key, text)| item(text).map(|new| _ = fitted.insert(key, new)))
    }

    fn set_traffic(&mut self, plan: &Plan) -> Result<()> {
        let params = self.document.entry("params").or_insert(Item::Table(Table::new()));
        let params =
            params.as_table_like_mut().ok_or_else(|| Error::input("`params` must be a table"))?;
        let holders = match plan.classes() {
            Some(list) => {
                self.past.retire(params, "params", &|key| key != list && plan.replaces(key), &[]);
                classes(params, list)?
                    .into_iter()
                    .enumerate()
                    .map(|(n, class)| (format!("params.{list}.{n}"), class))
                    .collect()
            }
            None => vec![("params".to_owned(), params)],
        };
        for (parent, holder) in holders {
            let is_replaced =
                |path: &str| path.split('.').next().is_some_and(|key| plan.replaced.contains(&key));
            self.past.retire(holder, &parent, &is_replaced, &plan.traffic);
            plan.traffic
                .iter()
                .try_for_each(|(key, text)| item(text).map(|new| _ = holder.insert(key, new)))?;
            // An inline table would keep the space before its brace in front of the new comma.
            holder.iter_mut().filter_map(|(_, item)| item.as_value_mut()).for_each(trim_suffix);
        }
        Ok(())
    }

    /// Puts what was replaced, and the `lines` about the fit, before the parameter `key`.
    fn add_comments(&mut self, key: &str, lines: impl Iterator<Item = String>) {
        let comments = self.past.comments.clone()
            + &lines.map(|line| format!("{OURS}{line}\n")).collect::<String>();
        // Only a table with a header has room for comments beside its keys.
        let section = self.document["params"].as_table_mut().filter(|table| !table.is_dotted());
        if let Some(mut key) = section.and_then(|params| params.key_mut(key)) {
            return key.leaf_decor_mut().set_prefix(comments);
        }
        let end = self.document.trailing().as_str().unwrap_or("").to_owned();
        let gap = if end.is_empty() || end.ends_with('\n') { "" } else { "\n" };
        self.document.set_trailing(end + gap + &comments);
    }
}

fn without_our_comments(scenario: &str, meaning: &toml::Table) -> String {
    let kept: String =
        scenario.split_inclusive('\n').filter(|line| !line.starts_with(OURS)).collect();
    // Within a string of several lines, such a line is no comment.
    if kept.parse().as_ref() == Ok(meaning) { kept } else { scenario.into() }
}

/// The classes in a `list`, which is written as one or as `[[params.LIST]]`.
fn classes<'a>(params: &'a mut dyn TableLike, list: &str) -> Result<Vec<&'a mut dyn TableLike>> {
    let classes: Vec<&mut dyn TableLike> = match params.get_mut(list) {
        Some(Item::ArrayOfTables(tables)) => tables.iter_mut().map(|table| table as _).collect(),
        Some(Item::Value(Value::Array(items))) => items
            .iter_mut()
            .filter_map(Value::as_inline_table_mut)
            .map(|table| table as _)
            .collect(),
        _ => Vec::new(),
    };
    if classes.is_empty() {
        return Err(Error::input(format!(
            "it has no {list} for the traffic: add `{list} = [{{ count = 1 }}]` to [params]"
        )));
    }
    Ok(classes)
}

fn trim_suffix(value: &mut Value) {
    if value.decor().suffix().and_then(|suffix| suffix.as_str()) == Some(" ") {
        value.decor_mut().set_suffix("");
    }
}

/// What was taken out of the scenario.
#[derive(Default)]
struct Past {
    keys: Vec<String>,
    /// The entries with their own comments, all as comment lines.
    comments: String,
}

impl Past {
    /// Removes the entries of `table` whose keys `go`. One that is `coming` back unchanged leaves
    /// only its comments, so that the same fit twice gives the same file.
    fn retire(
        &mut self,
        table: &mut dyn TableLike,
        parent: &str,
        go: &dyn Fn(&str) -> bool,
        coming: &[(&str, String)],
    ) {
        let names = table.iter().map(|(name, _)| name).filter(|name| go(name));
        let keys: Vec<Key> = names.filter_map(|name| table.key(name).cloned()).collect();
        for key in keys {
            let Some(item) = table.remove(key.get()) else { continue };
            let mut alone = DocumentMut::new();
            alone.insert_formatted(&key, item);
            let text = alone.to_string();
            let is_same =
                |line: &str| coming.iter().any(|(key, new)| line == format!("{key} = {new}"));
            let mut is_changed = false;
            for line in
                text.lines().map(str::trim).filter(|line| !line.is_empty() && !is_same(line))
            {
                let is_comment = line.starts_with('#');
                let lead = if is_comment { String::new() } else { format!("# was in {parent}: ") };
                self.comments += &format!("{lead}{line}\n");
                is_changed |= !is_comment;
            }
            self.keys.extend(is_changed.then(|| join(parent, key.get())));
        }
    }
}
