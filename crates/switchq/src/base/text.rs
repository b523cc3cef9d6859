//! Text in columns.

/// One overlong cell must not push the next column off every screen.
const MAX_WIDTH: usize = 200;

/// A line for each of the equally long `rows`.
pub(crate) fn aligned<Row: AsRef<[String]>>(rows: &[Row]) -> String {
    let rows = || rows.iter().map(Row::as_ref);
    let width = |column: usize| {
        rows().map(|row| row[column].chars().count()).max().unwrap_or(0).min(MAX_WIDTH)
    };
    let widths: Vec<usize> = (0..rows().next().map_or(0, <[_]>::len)).map(width).collect();
    let line = |row: &[String]| {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        format!("{}\n", cells.join("  ").trim_end())
    };
    rows().map(line).collect()
}

/// A `command` with these `words` after it, each as a shell must be given it.
pub(crate) fn command_line(command: &str, words: &[String]) -> String {
    let quoted = |word: &String| {
        let is_plain =
            !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "=_-./,".contains(c));
        if is_plain { word.clone() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    words.iter().fold(command.into(), |line, word| line + " " + &quoted(word))
}

/// The flags that set the fields of an `object`, whose names are those of the flags.
pub(crate) fn as_flags(object: serde_json::Value) -> Vec<String> {
    let flag = |(name, value): (&String, &serde_json::Value)| {
        let flag = format!("--{}", name.replace('_', "-"));
        match value {
            serde_json::Value::Null | serde_json::Value::Bool(false) => Vec::new(),
            serde_json::Value::Bool(true) => vec![flag],
            _ => vec![flag, value.as_str().map_or_else(|| value.to_string(), Into::into)],
        }
    };
    object.as_object().into_iter().flatten().flat_map(flag).collect()
}
