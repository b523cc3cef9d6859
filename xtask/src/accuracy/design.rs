//! A file of `fixtures/accuracy/designs`: families of random cases for one approximation.

use anyhow::{Context, Result, bail};
use markov_core::math::rounded;
use markov_core::simulation::Stream;
use serde::Deserialize;
use switchq::Scenario;
use syn::{BinOp, Expr, Lit};

/// Drawn numbers are rounded, so that a case is the same text on every platform.
const DIGITS: usize = 3;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Design {
    pub(super) model: String,
    pub(super) method: String,
    #[serde(rename = "family")]
    pub(super) families: Vec<Family>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Family {
    pub(super) label: String,
    pub(super) cases: usize,
    pub(super) metric: String,
    /// A case is drawn again unless the approximation's value lies between these.
    pub(super) between: [f64; 2],
    /// The method that gives the true value.
    pub(super) reference: String,
    /// The lines of `[simulation]` and of `[params]`, in which `<name>` stands for a draw.
    #[serde(default)]
    simulation: String,
    params: String,
    /// In order: a formula, or a list of texts to pick one from.
    draws: toml::Table,
}

/// The draws so far, by name.
type Drawn<'a> = Vec<(&'a str, String)>;

/// A family's lines with the draws filled in.
pub(super) struct Point {
    pub(super) params: String,
    simulation: String,
}

impl Family {
    pub(super) fn draw(&self, stream: &mut Stream) -> Result<Point> {
        let mut drawn = Drawn::new();
        for (name, rule) in &self.draws {
            let text = draw(rule, &drawn, stream)
                .with_context(|| format!("the draw `{name}` of `{}`", self.label))?;
            drawn.push((name, text));
        }
        let [params, simulation] =
            [&self.params, &self.simulation].map(|lines| filled(lines.trim(), &drawn));
        Ok(Point { params, simulation })
    }

    pub(super) fn scenario(&self, model: &str, method: &str, point: &Point) -> Result<Scenario> {
        let (metric, Point { params, simulation }) = (&self.metric, point);
        let text = format!(
            "model = '{model}'\nmethods = ['{method}']\nmetrics = ['{metric}']\n\
             [params]\n{params}\n[simulation]\n{simulation}"
        );
        Ok(Scenario::parse(&self.label, &text)?)
    }
}

fn draw(rule: &toml::Value, drawn: &Drawn, stream: &mut Stream) -> Result<String> {
    if let Some(texts) = rule.as_array() {
        let text = texts.get(stream.below(texts.len())).and_then(toml::Value::as_str);
        return Ok(filled(text.context("expected a list of texts")?, drawn));
    }
    let formula = syn::parse_str(rule.as_str().context("expected a formula or a list")?)?;
    let x = evaluate(&formula, drawn, stream)?;
    Ok(if x.fract() == 0.0 { x } else { rounded(x, DIGITS) }.to_string())
}

fn filled(template: &str, drawn: &Drawn) -> String {
    drawn
        .iter()
        .fold(template.into(), |text, (name, value)| text.replace(&format!("<{name}>"), value))
}

fn evaluate(formula: &Expr, drawn: &Drawn, stream: &mut Stream) -> Result<f64> {
    let mut of = |part: &Expr| evaluate(part, drawn, stream);
    Ok(match formula {
        Expr::Lit(syn::ExprLit { lit: Lit::Int(x), .. }) => x.base10_parse()?,
        Expr::Lit(syn::ExprLit { lit: Lit::Float(x), .. }) => x.base10_parse()?,
        Expr::Paren(inner) => of(&inner.expr)?,
        Expr::Binary(both) => match (of(&both.left)?, &both.op, of(&both.right)?) {
            (x, BinOp::Add(_), y) => x + y,
            (x, BinOp::Sub(_), y) => x - y,
            (x, BinOp::Mul(_), y) => x * y,
            (x, BinOp::Div(_), y) => x / y,
            _ => bail!("the operators are + - * /"),
        },
        Expr::Call(call) => {
            let args = call.args.iter().map(of).collect::<Result<Vec<_>>>()?;
            match (name(&call.func)?.as_str(), &args[..]) {
                ("whole", &[a, b]) => a + stream.below((b - a) as usize + 1) as f64,
                ("uniform", &[a, b]) => a + (b - a) * stream.uniform(),
                ("log_uniform", &[a, b]) => a * (b / a).powf(stream.uniform()),
                ("round", &[x]) => x.round(),
                ("min", &[x, y]) => x.min(y),
                ("max", &[x, y]) => x.max(y),
                (name, _) => bail!("there is no function `{name}` of {} arguments", args.len()),
            }
        }
        _ => {
            let name = name(formula)?;
            let earlier = drawn.iter().find(|known| known.0 == name);
            earlier.with_context(|| format!("`{name}` is not drawn before it"))?.1.parse()?
        }
    })
}

fn name(formula: &Expr) -> Result<String> {
    let Expr::Path(name) = formula else { bail!("expected a number, a name or a function") };
    Ok(name.path.require_ident()?.to_string())
}
