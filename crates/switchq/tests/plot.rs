//! Where a plot puts its points, read back against the labels of its axes.

use switchq::{Plot, Scenario, Sheet};

fn attribute(tag: &str, name: &str) -> f64 {
    tag.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap().parse().unwrap()
}

/// The place of the tick label with this text.
fn label(svg: &str, text: &str) -> (f64, f64) {
    let is_it = |tag: &&str| {
        tag.split_once('>').is_some_and(|(_, rest)| rest.split('<').next().unwrap().trim() == text)
    };
    let tag = svg.split("<text").find(is_it).unwrap_or_else(|| panic!("no label {text} in {svg}"));
    (attribute(tag, "x"), attribute(tag, "y"))
}

/// The corners of the one line that has three.
fn curve(svg: &str) -> Vec<(f64, f64)> {
    let corner = |pair: &str| {
        pair.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).unwrap()
    };
    let lines = svg
        .split(" points=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap().split_whitespace().map(corner).collect());
    let is_sloped = |line: &Vec<(f64, f64)>| {
        line.len() == 3 && line.windows(2).all(|p| p[0].0 != p[1].0 && p[0].1 != p[1].1)
    };
    let mut curves: Vec<Vec<(f64, f64)>> = lines.filter(is_sloped).collect();
    assert_eq!(curves.len(), 1, "{svg}");
    curves.remove(0)
}

#[test]
fn a_point_lies_where_the_axes_say() {
    // The middle point is a quarter of the way across, and three quarters of the way up.
    for (metric, heights, labels) in [
        ("mean_delay", [10.0, 40.0, 50.0], ["10", "50"]),
        ("loss", [1e-9, 1e-6, 1e-5], ["10⁻⁹", "10⁻⁵"]),
    ] {
        let rows: String = [0.2, 0.3, 0.6]
            .iter()
            .zip(heights)
            .map(|(load, y)| format!("{load},exact,{y}\n"))
            .collect();
        let sheet = Sheet::from_csv(&format!("load,method,{metric}\n{rows}")).unwrap();
        let scenario =
            Scenario::load("voq-onoff").unwrap().with("sweep.load=[0.2, 0.3, 0.6]").unwrap();
        let svg = Plot::of(&scenario).unwrap().to_svg(&sheet).unwrap();
        let ([left, right], [low, high]) =
            (["0.2", "0.6"].map(|x| label(&svg, x).0), labels.map(|y| label(&svg, y).1));
        for ((x, y), (across, up)) in
            curve(&svg).into_iter().zip([(0.0, 0.0), (0.25, 0.75), (1.0, 1.0)])
        {
            let found = ((x - left) / (right - left), (y - low) / (high - low));
            assert!(
                (found.0 - across).abs() < 0.005 && (found.1 - up).abs() < 0.005,
                "{metric}: {found:?}"
            );
        }
    }
}
