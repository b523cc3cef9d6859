//! Shows the equations of a Markdown page in rustdoc.
//!
//! GitHub renders TeX in Markdown, and rustdoc does not. [`include_page!`] translates the TeX into
//! MathML while the documentation is built. Browsers display MathML without a script, so the pages
//! also work offline.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use proc_macro::{Literal, TokenStream, TokenTree};
use pulldown_latex::config::{DisplayMode, RenderConfig};
use pulldown_latex::{Parser, Storage, push_mathml};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// GitHub's delimiters. Unlike bare dollar signs, these keep its Markdown parser out of the TeX.
const BLOCK: (&str, &str) = ("```math\n", "```");
const INLINE: (&str, &str) = ("$`", "`$");

/// The characters that Markdown would interpret between the tags of an equation.
const MARKUP: &str = "*_[]|\\`~'\n";

/// pulldown-latex leaves the alignment of rows and columns to a style sheet.
const STYLE: &str = concat!("\n<style>\n", include_str!("style.css"), "</style>\n");

/// Expands to the text of a Markdown file, with its equations as MathML. The one argument is a
/// string literal with the file's path from the root of the calling crate.
///
/// A file that cannot be read, or an equation that cannot be parsed, is a compile error.
#[proc_macro]
pub fn include_page(path: TokenStream) -> TokenStream {
    let path = path.to_string();
    match read(path.trim_matches('"')).and_then(|page| typeset(&page)) {
        Ok(page) => TokenTree::from(Literal::string(&(page + STYLE))).into(),
        Err(error) => format!("compile_error!({:?})", format!("{path}: {error}"))
            .parse()
            .expect("a macro call with one string is valid Rust"),
    }
}

fn read(path: &str) -> Result<String> {
    let page = fs::read_to_string(Path::new(&env::var("CARGO_MANIFEST_DIR")?).join(path))?;
    // Git may check the page out with Windows line endings.
    Ok(page.replace("\r\n", "\n"))
}

fn typeset(page: &str) -> Result<String> {
    let block = |tex: &str| {
        Ok(format!("<div class=\"equation\">{}</div>", mathml(tex, DisplayMode::Block)?))
    };
    let page = replace_between(page, BLOCK, block)?;
    replace_between(&page, INLINE, |tex| mathml(tex, DisplayMode::Inline))
}

/// Replaces each pair of delimiters, and what they enclose, by the `translation` of the latter.
fn replace_between(
    mut text: &str,
    (open, close): (&str, &str),
    translation: impl Fn(&str) -> Result<String>,
) -> Result<String> {
    let mut replaced = String::new();
    while let Some((before, rest)) = text.split_once(open) {
        let unclosed = || format!("no {close} ends `{}`", rest.lines().next().unwrap_or(""));
        let (enclosed, after) = rest.split_once(close).ok_or_else(unclosed)?;
        replaced += before;
        replaced += &translation(enclosed)?;
        text = after;
    }
    Ok(replaced + text)
}

fn mathml(tex: &str, display_mode: DisplayMode) -> Result<String> {
    let (storage, mut mathml) = (Storage::new(), String::new());
    // The renderer would draw an error into the page, so errors are looked for first.
    if let Some(error) = Parser::new(tex, &storage).find_map(|event| event.err()) {
        return Err(error.to_string().into());
    }
    let config = RenderConfig { display_mode, ..RenderConfig::default() };
    push_mathml(&mut mathml, Parser::new(tex, &storage), config)?;
    // The renderer writes \mu as the micro sign, which browsers do not set in italics.
    let mathml = mathml.replace('\u{b5}', "\u{3bc}");
    let escaped =
        |c: char| if MARKUP.contains(c) { format!("&#{};", u32::from(c)) } else { c.into() };
    Ok(mathml.chars().map(escaped).collect())
}

#[cfg(test)]
mod tests {
    use super::typeset;

    #[test]
    fn equations_become_mathml_and_the_text_stays() {
        let page = typeset("Let $`x_1`$ be `code`.\n\n```math\n\\frac{a}{b}\n```\n\nEnd.").unwrap();
        let (inline, block) = page.split_once(" be `code`.\n\n<div").unwrap();
        assert!(inline.starts_with("Let <math") && inline.contains("<msub>"), "{inline}");
        assert!(block.contains("<mfrac>") && block.ends_with("</div>\n\nEnd."), "{block}");
    }

    #[test]
    fn an_equation_is_not_read_as_a_link_or_a_table() {
        let page = typeset("$`[n] |z|`$").unwrap();
        assert!(page.contains("&#91;") && !page.contains(['[', ']', '|']), "{page}");
    }

    #[test]
    fn bad_tex_is_an_error_that_quotes_it() {
        for (page, quoted) in [("$`\\nonsense`$", "nonsense"), ("$`x + y", "x + y")] {
            assert!(typeset(page).unwrap_err().to_string().contains(quoted), "{page}");
        }
    }
}
