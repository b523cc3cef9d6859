//! The formulas of the checks, which have the syntax of Rust expressions.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use switchq::{Cell, Sheet};
use syn::{BinOp, Expr, ExprMethodCall, Lit, Member};

use super::column::{Column, Line};

/// Results by the name that formulas use.
pub(super) type Sheets<'a> = HashMap<String, &'a Sheet>;

pub(super) fn evaluate(formula: &str, sheets: &Sheets) -> Result<Vec<f64>> {
    Ok(column(&syn::parse_str(formula)?, sheets)?.values())
}

fn column(expr: &Expr, sheets: &Sheets) -> Result<Column> {
    match expr {
        Expr::Lit(_) => Ok(Column::constant(number(expr)?)),
        Expr::Paren(inner) => column(&inner.expr, sheets),
        Expr::Binary(both) => {
            let operator: fn(f64, f64) -> f64 = match both.op {
                BinOp::Add(_) => |x, y| x + y,
                BinOp::Sub(_) => |x, y| x - y,
                BinOp::Mul(_) => |x, y| x * y,
                BinOp::Div(_) => |x, y| x / y,
                BinOp::Eq(_) => |x, y| (x == y).into(),
                BinOp::Lt(_) => |x, y| (x < y).into(),
                BinOp::Le(_) => |x, y| (x <= y).into(),
                BinOp::Gt(_) => |x, y| (x > y).into(),
                _ => bail!("the operators are + - * / == < <= >"),
            };
            Ok(column(&both.left, sheets)?.pair(&column(&both.right, sheets)?, operator))
        }
        Expr::MethodCall(call) => apply(column(&call.receiver, sheets)?, call),
        _ => {
            let path = path(expr)?;
            let sheet = sheets
                .get(&path[0])
                .with_context(|| format!("`{}` is no figure or run", path[0]))?;
            match &path[1..] {
                [name] => Column::of(sheet, None, name),
                [method, name] => Column::of(sheet, Some(method), name),
                _ => bail!("a column is RUN.NAME or RUN.METHOD.NAME"),
            }
        }
    }
}

fn apply(column: Column, call: &ExprMethodCall) -> Result<Column> {
    let args: Vec<&Expr> = call.args.iter().collect();
    let key = args.first().map(|&key| path(key)).transpose()?.map(|key| key.concat());
    let fold = |line: &Line, f: fn(f64, f64) -> f64| {
        line.iter().map(|point| point.1).reduce(f).unwrap_or(f64::NAN)
    };
    // A comparison that is never true gives NaN, which the check reports.
    let key_of = |point: Option<&(f64, f64)>| vec![point.map_or(f64::NAN, |point| point.0)];
    match (call.method.to_string().as_str(), key.as_deref(), &args[..]) {
        ("abs", None, _) => Ok(column.map(f64::abs)),
        ("at", Some(key), [_, value]) => {
            let value = literal(value)?;
            Ok(column.filter(key, |cell| *cell == value).without(key))
        }
        ("between", Some(key), [_, low, high]) => {
            let range = number(low)?..=number(high)?;
            Ok(column.filter(key, |cell| cell.number().is_some_and(|x| range.contains(&x))))
        }
        ("shift", Some(key), [_, amount]) => Ok(column.shifted(key, number(amount)?)),
        ("min", key, _) => column.along(key, |line| vec![fold(line, f64::min)]),
        ("max", key, _) => column.along(key, |line| vec![fold(line, f64::max)]),
        ("sum", key, _) => column.along(key, |line| vec![fold(line, |x, y| x + y)]),
        ("spread", key, _) => {
            column.along(key, |line| vec![fold(line, f64::max) / fold(line, f64::min)])
        }
        ("argmin", key, [_]) => {
            column.along(key, |line| key_of(line.iter().min_by(|a, b| a.1.total_cmp(&b.1))))
        }
        ("first", key, [_]) => {
            column.along(key, |line| key_of(line.iter().find(|point| point.1 != 0.0)))
        }
        ("last", key, [_]) => {
            column.along(key, |line| key_of(line.iter().rfind(|point| point.1 != 0.0)))
        }
        ("steps", key, [_]) => {
            column.along(key, |line| line.windows(2).map(|pair| pair[1].1 - pair[0].1).collect())
        }
        (name, ..) => bail!("there is no function `{name}` of {} arguments", args.len()),
    }
}

/// The parts of `a.b.c`. An index joins the last, as in the results' columns.
fn path(expr: &Expr) -> Result<Vec<String>> {
    match expr {
        Expr::Path(name) => Ok(vec![name.path.require_ident()?.to_string()]),
        Expr::Field(syn::ExprField { base, member: Member::Named(name), .. }) => {
            Ok([path(base)?, vec![name.to_string()]].concat())
        }
        Expr::Index(entry) => {
            let (mut parts, index) = (path(&entry.expr)?, number(&entry.index)?);
            parts.last_mut().into_iter().for_each(|last| *last = format!("{last}.{index}"));
            Ok(parts)
        }
        _ => bail!("expected a name"),
    }
}

fn literal(expr: &Expr) -> Result<Cell> {
    match expr {
        Expr::Lit(syn::ExprLit { lit: Lit::Int(x), .. }) => Ok(Cell::Number(x.base10_parse()?)),
        Expr::Lit(syn::ExprLit { lit: Lit::Float(x), .. }) => Ok(Cell::Number(x.base10_parse()?)),
        Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Ok(Cell::Text(text.value())),
        _ => bail!("expected a number or a text"),
    }
}

fn number(expr: &Expr) -> Result<f64> {
    literal(expr)?.number().context("expected a number")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_pair_select_and_reduce_rows() {
        let csv = "load,size,method,loss\n1,10,a,4\n1,20,a,2\n2,10,a,6\n2,20,a,9\n1,,b,2\n2,,b,3\n";
        let sheet = Sheet::from_csv(csv).unwrap();
        let of = |formula| evaluate(formula, &[("run".into(), &sheet)].into());
        for (formula, expected) in [
            ("run.a.loss / run.b.loss", &[2.0, 1.0, 2.0, 3.0][..]),
            ("run.a.loss.argmin(size)", &[20.0, 10.0]),
            ("run.a.loss.steps(size)", &[-2.0, 3.0]),
            ("run.a.loss.at(size, 10).shift(load, 1) / run.b.loss", &[4.0 / 3.0]),
            ("(run.a.loss > 3).last(size)", &[10.0, 20.0]),
            ("run.a.loss.between(load, 2, 5).spread() + 1", &[2.5]),
            ("(1 - run.a.loss.at(size, 20)).abs().sum(load)", &[9.0]),
        ] {
            assert_eq!(of(formula).unwrap(), expected, "{formula}");
        }
        assert!(
            ["run.loss", "run.a.delay", "run.a.loss.min(width)"]
                .iter()
                .all(|formula| of(formula).is_err())
        );
    }
}
