//! Where a plot puts its points, read back against the labels of its axes.

use switchq::{Picture, Plot, Scenario, Sheet};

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

/// The plot of `rows` of load, series, method and `columns`.
fn drawn(model: &str, settings: &[&str], columns: &str, rows: &str) -> String {
    let scenario = Scenario::load(model).unwrap().with("sweep.load=[0.2, 0.6]").unwrap();
    let sheet = Sheet::from_csv(&format!("load,series,method,{columns}\n{rows}")).unwrap();
    Plot::of(&scenario.with_all(settings.iter().copied()).unwrap()).unwrap().to_svg(&sheet).unwrap()
}

/// The pixels within the axes that have a colour, by column.
fn pixels(svg: &str, colour: [u8; 3]) -> Vec<(u32, u32)> {
    let png = Picture::Png.encode(svg).unwrap();
    let image = resvg::tiny_skia::Pixmap::decode_png(&png).unwrap();
    let spots = (0..600 * 3).flat_map(|x| (0..image.height()).map(move |y| (x, y)));
    let has_it = |&(x, y): &(u32, u32)| {
        image.pixel(x, y).is_some_and(|pixel| [pixel.red(), pixel.green(), pixel.blue()] == colour)
    };
    spots.filter(has_it).collect()
}

const PALETTE: [[u8; 3]; 3] = [[0x00, 0x72, 0xb2], [0xd5, 0x5e, 0x00], [0x00, 0x9e, 0x73]];

#[test]
fn each_of_three_equal_curves_shows() {
    let rows =
        ["a", "b", "c"].map(|name| format!("0.2,{name},exact,1\n0.6,{name},exact,2\n")).concat();
    let svg = drawn("voq-onoff", &[], "mean_delay", &rows);
    let shares = PALETTE.map(|colour| pixels(&svg, colour).len() as f64);
    assert!(shares.iter().all(|share| *share > 0.25 * shares.iter().sum::<f64>()), "{shares:?}");
}

#[test]
fn an_interval_from_zero_stops_short_of_the_floor() {
    let rows = "0.2,a,simulation,1e-2,0,1.1e-2\n0.6,a,simulation,1e-9,9e-10,1.1e-9\n";
    let svg = drawn("voq-onoff", &[], "loss,loss_low,loss_high", rows);
    let left = pixels(&svg, PALETTE[0]).into_iter().filter(|spot| spot.0 < 100 * 3);
    assert!(left.map(|spot| spot.1).max().unwrap() < 150 * 3);
    assert!(svg.contains("interval leaves the axis"));
}

#[test]
fn wide_letters_stay_on_the_page() {
    let wide = "WDM MMBP ШИРОКО ";
    for (name, title) in [(wide.to_owned(), "a".to_owned()), ("a".to_owned(), wide.repeat(6))] {
        let rows = format!("0.2,{name},exact,1\n0.6,{name},exact,2\n0.2,b,exact,3\n");
        let svg = drawn("voq-onoff", &[&format!("title='{title}'")], "mean_delay", &rows);
        let png = Picture::Png.encode(&svg).unwrap();
        let image = resvg::tiny_skia::Pixmap::decode_png(&png).unwrap();
        let mut rows = image.pixels().chunks(image.width() as usize);
        let is_clear = rows.all(|row| row.iter().rev().take(20).all(|pixel| pixel.red() == 255));
        assert!(is_clear, "{name} under {title}");
    }
}

#[test]
fn legends_and_axes_are_in_words() {
    let rows = "0.2,a,exact,0.1,0.2,0.3\n0.6,a,exact,0.4,0.5,0.6\n";
    let svg = drawn(
        "meanfield-optical",
        &["plot.y=['loss', 'port_loss']"],
        "loss,port_loss.0,port_loss.1",
        rows,
    );
    for words in ["overall", "class 0", "class 1", "Offered load per wavelength"] {
        label(&svg, words);
    }
    assert!(!svg.contains('_'));
    let units = ["units.slot_bytes=1", "units.line_rate=1G", "plot.y=mean_delay_seconds"];
    let svg =
        drawn("voq-onoff", &units, "mean_delay_seconds", "0.2,a,exact,1e-6\n0.6,a,exact,8e-6\n");
    assert!(label(&svg, "8").1 < label(&svg, "Mean delay (µs)").1);
}

#[test]
fn a_file_is_what_its_name_says() {
    let (folder, sweep) = (tempfile::tempdir().unwrap(), "sweep.load=[0.2, 0.6]");
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let run = |flag, name| {
        crate::common::switchq(&["run", "voq-onoff", "--set", sweep, flag, &path(name)], "")
    };
    for (flag, name, start) in [
        ("--plot", "a.svg", &b"<svg"[..]),
        ("--plot", "a.PNG", b"\x89PNG"),
        ("--plot", "a.pdf", b"%PDF"),
        ("--output", "a.csv", b"load,method"),
        ("--output", "a.json", b"["),
    ] {
        assert_eq!(run(flag, name).code, 0);
        assert!(std::fs::read(path(name)).unwrap().starts_with(start), "{name}");
    }
    assert_eq!([run("--plot", "a.jpg").code, run("--output", "b.png").code], [2, 2]);
    assert!(run("--output", "a.xlsx").err.contains("[format-guessed]"));
}

#[test]
fn points_that_chose_different_analyses_make_one_curve() {
    let rows = "0.2,a,exact,10\n0.3,a,refined,40\n0.6,a,refined,50\n";
    assert_eq!(curve(&drawn("voq-onoff", &[], "mean_delay", rows)).len(), 3);
}

#[test]
fn with_units_the_default_is_still_the_first_metric() {
    let table = crate::common::run(
        "fdl-buffer",
        &[
            "sweep.lines=[1, 2]",
            "metrics=mean_delay",
            "units.slot_bytes=64",
            "units.line_rate=100G",
        ],
    );
    label(&Plot::of(table.scenario()).unwrap().to_svg(&table.sheet()).unwrap(), "Mean delay (ns)");
}
