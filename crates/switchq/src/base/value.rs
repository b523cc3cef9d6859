//! TOML values addressed by dotted paths, such as `sizes.mean` or `ports.*.load`.

pub(crate) use markov_core::math::number_text;
use markov_core::{Error, ErrorKind, Result};
use toml::{Table, Value};

const MAX_DEPTH: usize = 8;

/// A number as an integer if it is whole: `1e6` then serves as a count, and `1.0` seeds as `1` does.
pub(crate) fn number(x: f64) -> Value {
    if x.fract() == 0.0 && x.abs() < 9e18 { Value::Integer(x as i64) } else { Value::Float(x) }
}

pub(crate) fn as_number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|n| n as f64))
}

/// Applies [`number`] throughout.
pub(crate) fn tidy(value: &mut Value) {
    match value {
        Value::Float(x) => *value = number(*x),
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Table(table) => table.iter_mut().for_each(|(_, item)| tidy(item)),
        _ => {}
    }
}

/// One line of TOML with sorted keys, the same for equal values however they were written.
pub(crate) fn inline(value: &Value) -> String {
    match value {
        Value::Float(x) => number_text(*x),
        // A JSON string is a TOML string too, and always in double quotes on one line.
        Value::String(text) => serde_json::json!(text).to_string().replace('\u{7f}', "\\u007f"),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        Value::Table(table) => {
            let mut pairs: Vec<_> = table.iter().collect();
            pairs.sort_by_key(|(key, _)| (*key != "kind", *key));
            let pairs = pairs
                .iter()
                .map(|(key, item)| format!("{} = {}", toml_edit::Key::new(*key), inline(item)));
            format!("{{ {} }}", pairs.collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}

/// [`inline`], cut short for a message.
pub(crate) fn brief(value: &Value) -> String {
    shortened(&inline(value))
}

pub(crate) fn shortened(text: &str) -> String {
    text.char_indices().nth(70).map_or(text.into(), |(end, _)| format!("{} ...", &text[..end]))
}

pub(crate) fn get<'a>(value: &'a Value, path: &str) -> Option<&'a Value> {
    path.split('.').filter(|part| !part.is_empty()).try_fold(value, |value, part| match value {
        Value::Array(items) => items.get(if part == "*" { 0 } else { part.parse().ok()? }),
        _ => value.get(part),
    })
}

pub(crate) fn join(parent: &str, key: &str) -> String {
    if parent.is_empty() { key.into() } else { format!("{parent}.{key}") }
}

/// The leaves of `table` by dotted path, so that `a.b = 1` and `"a.b" = 1` mean the same.
pub(crate) fn flatten(table: &Table, is_leaf: fn(&Table) -> bool) -> Vec<(String, Value)> {
    let leaves = |(key, value): (&String, &Value)| match value {
        Value::Table(inner) if !inner.is_empty() && !is_leaf(inner) => flatten(inner, is_leaf)
            .into_iter()
            .map(|(rest, leaf)| (join(key, &rest), leaf))
            .collect(),
        _ => vec![(key.clone(), value.clone())],
    };
    table.iter().flat_map(leaves).collect()
}

/// Sets the value at `path`, or removes it. `*` stands for every entry of a list.
pub(crate) fn assign(root: &mut Value, path: &str, value: Option<&Value>) -> Result<()> {
    let refuse = |why| Error::about(ErrorKind::Invalid, path, format!("leads nowhere: {why}"));
    let parts: Vec<&str> = path.split('.').collect();
    if parts.len() > MAX_DEPTH {
        return Err(refuse(format!("a key has at most {MAX_DEPTH} parts")));
    }
    assign_parts(root, &parts, value).map_err(refuse)
}

fn assign_parts(target: &mut Value, parts: &[&str], value: Option<&Value>) -> Result<(), String> {
    let Some((&part, rest)) = parts.split_first() else {
        *target = value.ok_or("an entry of a list cannot be removed")?.clone();
        return Ok(());
    };
    match target {
        Value::Table(table)
            if value.is_none() && (rest.is_empty() || !table.contains_key(part)) =>
        {
            table.remove(part);
            Ok(())
        }
        Value::Table(table) => {
            assign_parts(table.entry(part).or_insert(Value::Table(Table::new())), rest, value)
        }
        Value::Array(items) if part == "*" => {
            items.iter_mut().try_for_each(|item| assign_parts(item, rest, value))
        }
        Value::Array(items) => {
            let why = format!("`{part}` must be `*` or an index below {}", items.len());
            assign_parts(
                part.parse().ok().and_then(|i: usize| items.get_mut(i)).ok_or(why)?,
                rest,
                value,
            )
        }
        _ => Err(format!("{} has no part `{part}`", brief(target))),
    }
}
