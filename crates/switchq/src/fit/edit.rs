//! Puts a fit into the text of a scenario. What it replaces stays there as a comment.

use markov_core::Warning;
use markov_core::math::rounded;
use toml_edit::{DocumentMut, Item, Key, Table, TableLike, Value};

use super::warnings::{REPLACED, SIZES_UNUSED};
use super::{Fitted, Link, parse_line_rate};
use crate::base::value::{flatten, join};
use crate::{Error, Result};

/// Starts the comments that describe a fit, so that the next fit can replace them.
const OURS: &str = "#: ";
/// The keys that fitted arrivals leave no room for.
const RATE_KEYS: [&str; 2] = ["load", "mean_burst"];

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
    /// `scenario` with the fitted `sizes` and `arrivals` among its parameters, and the link as
    /// its `[units]`. The keys that they replace in `[params]` and `[sweep]`, such as `load`, become comments.
    ///
    /// `has_parameter` says whether the scenario's model takes a key such as `sizes`. If it takes
    /// `ports.*.arrivals`, every class of ports gets the traffic.
    ///
    /// # Errors
    /// If `scenario` is not TOML, if its model has no use for the fit, or if a series, a link or
    /// `[full]` would override it.
    pub fn edit(&self, scenario: &str, has_parameter: impl Fn(&str) -> bool) -> Result<Edited> {
        let not_toml = |why: &str| Error::input(format!("it is not valid TOML: {why}"));
        let plain: toml::Table =
            scenario.parse().map_err(|e: toml::de::Error| not_toml(e.message()))?;
        let is_per_port = has_parameter("ports.*.arrivals");
        let (mut values, mut warnings) = (self.values(), Vec::new());
        if !is_per_port && !has_parameter("sizes") {
            values.retain(|(key, _)| *key != "sizes");
            warnings.extend(self.sizes_unused());
        }
        if values.is_empty() {
            return Err(Error::input("its model takes no `sizes`, and the file has no times"));
        }
        let mut keys: Vec<&str> = values.iter().map(|(key, _)| *key).collect();
        if self.arrivals.is_some() {
            keys.splice(..0, RATE_KEYS);
        }
        // A path such as `sizes.mean` or `ports.0.load`, or one that replaces whole ports.
        let is_traffic = |path: &str| {
            let parts: Vec<&str> = path.split('.').collect();
            match parts[..] {
                ["ports", _, key, ..] if is_per_port => keys.contains(&key),
                ["ports", ..] => is_per_port,
                _ => !is_per_port && keys.contains(&parts[0]),
            }
        };
        if let Some(place) = overriding(&plain, &is_traffic) {
            return Err(Error::input(format!("`{place}` would override the fit: remove it first")));
        }

        let mut document: DocumentMut = without_our_comments(scenario, &plain)
            .parse()
            .map_err(|error: toml_edit::TomlError| not_toml(error.message()))?;
        let mut past = Past::default();
        if let Some(sweep) = document.get_mut("sweep").and_then(Item::as_table_like_mut) {
            past.retire(sweep, "sweep", &is_traffic, &[]);
        }
        if let Some(plot) = document.get_mut("plot").and_then(Item::as_table_like_mut) {
            let is_gone = |key: &&str| plot.get(key).and_then(Item::as_str).is_some_and(is_traffic);
            let gone: Vec<&str> = ["x", "colour"].into_iter().filter(is_gone).collect();
            past.retire(plot, "plot", &|key| gone.contains(&key), &[]);
        }
        self.set_units(&mut document, &mut past)?;
        let params = document.entry("params").or_insert(Item::Table(Table::new()));
        let is_section = params.as_table().is_some_and(|table| !table.is_dotted());
        let holders = match params.as_table_like_mut() {
            Some(params) if is_per_port => {
                past.retire(params, "params", &|key| key != "ports" && is_traffic(key), &[]);
                ports(params)?
            }
            Some(params) => vec![params],
            None => return Err(Error::input("`params` must be a table")),
        };
        for (n, holder) in holders.into_iter().enumerate() {
            let parent = if is_per_port { format!("params.ports.{n}") } else { "params".into() };
            let is_replaced =
                |path: &str| path.split('.').next().is_some_and(|key| keys.contains(&key));
            past.retire(holder, &parent, &is_replaced, &values);
            for (key, text) in &values {
                let value: Value = text.parse().map_err(Error::failure)?;
                holder.insert(key, Item::Value(value));
            }
            // An inline table would keep the space before its brace in front of the new comma.
            holder.iter_mut().filter_map(|(_, item)| item.as_value_mut()).for_each(trim_suffix);
        }

        let ours = self.preamble().into_iter().chain(self.comparison());
        let comments =
            past.comments + &ours.map(|line| format!("{OURS}{line}\n")).collect::<String>();
        // Only a table with a header has room for comments beside its keys.
        match document["params"].as_table_mut().and_then(|params| params.key_mut(values[0].0)) {
            Some(mut key) if is_section => key.leaf_decor_mut().set_prefix(comments),
            _ => {
                let end = document.trailing().as_str().unwrap_or("").to_owned();
                let gap = if end.is_empty() || end.ends_with('\n') { "" } else { "\n" };
                document.set_trailing(end + gap + &comments);
            }
        }
        if !past.keys.is_empty() {
            let message =
                format!("the fit replaces `{}`, kept in comments", past.keys.join("`, `"));
            warnings.push(REPLACED.raise(message));
        }
        Ok(Edited { text: document.to_string(), warnings })
    }

    /// Records the slot that the fit is counted in. A rate that the fit does not know stays.
    fn set_units(&self, document: &mut DocumentMut, past: &mut Past) -> Result<()> {
        let Link { slot_bytes, line_rate, .. } = self.options.link;
        let mut values = vec![("slot_bytes", slot_bytes.to_string())];
        values.splice(..0, line_rate.map(|rate| ("line_rate", format!("\"{}\"", rate_text(rate)))));
        // Ahead of the other tables, so that lines appended to the file still land in its last one.
        let mut first = Table::new();
        first.set_position(Some(-1));
        first.decor_mut().set_prefix("\n");
        let units = document.entry("units").or_insert(Item::Table(first)).as_table_like_mut();
        let units = units.ok_or_else(|| Error::input("`units` must be a table"))?;
        for (key, text) in &values {
            let value: Value = text.parse().map_err(Error::failure)?;
            let amount = |value: &Value| {
                let bare = value.clone().decorated("", "").to_string().replace('_', "");
                parse_line_rate(value.as_str().unwrap_or(&bare)).ok()
            };
            if units.get(key).and_then(Item::as_value).map(amount) != Some(amount(&value)) {
                past.retire(units, "units", &|name| name == *key, &[]);
                units.insert(key, Item::Value(value));
            }
        }
        Ok(())
    }

    fn sizes_unused(&self) -> Option<Warning> {
        let table =
            self.size_table.as_ref().filter(|table| table.slots.keys().any(|&size| size > 1))?;
        let message = format!(
            "this model sends each arrival in one slot, but the packets take {} on average, so its \
             load is that much too low: raise `--slot-bytes` to the size of a packet",
            rounded(table.mean_slots, 3)
        );
        Some(SIZES_UNUSED.raise(message))
    }
}

/// A rate as people write it: `2.5G`.
fn rate_text(rate: u64) -> String {
    let prefixes = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "K")];
    let (size, prefix) =
        prefixes.into_iter().find(|&(size, _)| rate as f64 >= size).unwrap_or((1.0, ""));
    format!("{}{prefix}", rate as f64 / size)
}

/// The first key outside `[params]` and `[sweep]` that sets the traffic. To remove it would change
/// what a series' label, or a link, means.
fn overriding(scenario: &toml::Table, is_traffic: &dyn Fn(&str) -> bool) -> Option<String> {
    let mut tables =
        vec![("link".into(), scenario.get("link")), ("full".into(), scenario.get("full"))];
    let series = scenario.get("series").and_then(toml::Value::as_array);
    for (n, series) in series.into_iter().flatten().enumerate() {
        tables
            .extend(["params", "sweep"].map(|key| (format!("series.{n}.{key}"), series.get(key))));
    }
    tables.into_iter().find_map(|(parent, table): (String, _)| {
        let mut paths = flatten(table?.as_table()?, |table| table.contains_key("kind")).into_iter();
        let bare = |path: &str| {
            is_traffic(path.trim_start_matches("params.").trim_start_matches("sweep."))
        };
        paths.find(|(path, _)| bare(path)).map(|(path, _)| join(&parent, &path))
    })
}

fn without_our_comments(scenario: &str, meaning: &toml::Table) -> String {
    let kept: String =
        scenario.split_inclusive('\n').filter(|line| !line.starts_with(OURS)).collect();
    // Within a string of several lines, such a line is no comment.
    if kept.parse().as_ref() == Ok(meaning) { kept } else { scenario.into() }
}

/// The classes of ports, written as a list or as `[[params.ports]]`.
fn ports(params: &mut dyn TableLike) -> Result<Vec<&mut dyn TableLike>> {
    let classes: Vec<&mut dyn TableLike> = match params.get_mut("ports") {
        Some(Item::ArrayOfTables(tables)) => tables.iter_mut().map(|table| table as _).collect(),
        Some(Item::Value(Value::Array(items))) => items
            .iter_mut()
            .filter_map(Value::as_inline_table_mut)
            .map(|table| table as _)
            .collect(),
        _ => Vec::new(),
    };
    if classes.is_empty() {
        return Err(Error::input(
            "it has no ports for the traffic: add `ports = [{ count = 1 }]` to [params]",
        ));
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
