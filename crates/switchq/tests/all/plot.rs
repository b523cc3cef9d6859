//! Where a plot puts its points, read back against the labels of its axes.

use std::fs;

use switchq::{Picture, Plot, Question, Runner, Scenario, Sheet};

use crate::common::{refusal, scenario, switchq};
use crate::drawing::{Drawing, read};

/// The plot of `rows` of load, series, method and `columns`.
fn svg(model: &str, settings: &[&str], columns: &str, rows: &str) -> String {
    let scenario = Scenario::load(model).unwrap().with("sweep.load=[0.2, 0.6]").unwrap();
    let sheet = Sheet::from_csv(&format!("load,series,method,{columns}\n{rows}")).unwrap();
    Plot::of(&scenario.with_all(settings.iter().copied()).unwrap()).unwrap().to_svg(&sheet).unwrap()
}

fn drawn(settings: &[&str], columns: &str, rows: &str) -> Drawing {
    read(&svg("voq-onoff", settings, columns, rows))
}

fn says(texts: &[String], words: &str) -> bool {
    texts.iter().any(|text| text == words)
}

/// So many equal curves, which are called s0, s1 and so on.
fn equal_curves(count: usize) -> String {
    (0..count).map(|n| format!("0.2,s{n},exact,1\n0.4,s{n},exact,3\n0.6,s{n},exact,2\n")).collect()
}

#[test]
fn a_point_lies_where_the_axes_say() {
    for (metric, heights, is_log) in
        [("mean_delay", [10.0, 40.0, 50.0], false), ("loss", [1e-9, 1e-6, 1e-5], true)]
    {
        let points = || [0.2, 0.3, 0.6].into_iter().zip(heights);
        let rows: String = points().map(|(load, y)| format!("{load},,exact,{y}\n")).collect();
        let panel = &drawn(&[], metric, &rows).panels[0];
        assert_eq!(panel.y.is_log(), is_log);
        assert!(
            points().all(|(x, y)| panel.curves[0].passes(panel.spot(x, y).unwrap())),
            "{metric}"
        );
    }
}

#[test]
fn equal_curves_are_each_drawn_whole_and_differ_in_grey() {
    let curves = drawn(&[], "mean_delay", &equal_curves(10)).panels.remove(0).curves;
    for (n, curve) in curves.iter().enumerate() {
        assert!(curve.lines == curves[0].lines && curve.lines[0].len() == 3);
        for other in &curves[..n] {
            assert!(other.in_grey != curve.in_grey && other.colour != curve.colour);
            assert!(other.markers.iter().all(|at| !curve.markers.contains(at)));
        }
    }
}

#[test]
fn adding_a_series_recolours_no_other() {
    let colours = |count: usize| {
        let rows = equal_curves(count) + &equal_curves(count).replace("exact", "published");
        let panel = drawn(&["methods=exact,published"], "mean_delay", &rows).panels.remove(0);
        let of =
            |n| ["exact", "published"].map(|by| panel.curve(&format!("s{n}, {by}")).colour.clone());
        (0..count).map(of).collect::<Vec<_>>()
    };
    assert!((1..10).all(|count| colours(count) == colours(10)[..count]));
}

#[test]
fn a_point_without_a_result_is_marked() {
    let rows = "0.2,,exact,1,\n0.4,,exact,2,\n0.6,,exact,,unstable\n";
    assert!(says(&drawn(&[], "mean_delay,note", rows).texts, "unstable or refused"));
    assert!(!says(&drawn(&[], "mean_delay", &equal_curves(1)).texts, "unstable or refused"));
}

#[test]
fn an_interval_from_zero_stops_short_of_the_floor() {
    let rows = "0.2,a,simulation,1e-2,0,1.1e-2\n0.6,a,simulation,1e-9,9e-10,1.1e-9\n";
    let svg = svg("voq-onoff", &["plot.width=3.5"], "loss,loss_low,loss_high", rows);
    let (drawing, image) = (read(&svg), picture(&svg));
    let [(left, top), (_, bottom)] = drawing.panels[0].corners;
    let dots = |points: f64| (points * 300.0 / 72.0) as u32;
    let is_blue =
        |y: &u32| image.pixel(dots(left), *y).is_some_and(|dot| dot.blue() / 2 > dot.red());
    assert!((0..dots(bottom)).rfind(is_blue).unwrap() < dots(top + 0.3 * (bottom - top)));
    assert!(says(&drawing.texts, "interval leaves the axis"));
}

fn picture(svg: &str) -> resvg::tiny_skia::Pixmap {
    resvg::tiny_skia::Pixmap::decode_png(&Picture::Png.encode(svg).unwrap()).unwrap()
}

#[test]
fn wide_letters_stay_on_the_page_in_a_legible_font() {
    let wide = "WDM MMBP ШИРОКО ";
    for (name, title, width) in
        [(wide.repeat(3), "a".to_owned(), 2.0), ("W".repeat(60), wide.repeat(6), 3.5)]
    {
        let rows = format!("0.2,{name},exact,1\n0.6,{name},exact,2\n0.2,b,exact,3\n");
        let settings = [&format!("title='{title}'")[..], &format!("plot.width={width}")];
        let svg = svg("voq-onoff", &settings, "mean_delay", &rows);
        let (drawing, image) = (read(&svg), picture(&svg));
        assert!(drawing.font_size >= 7.0 && drawing.size.0 == 72.0 * width);
        assert_eq!(f64::from(image.width()), 300.0 * width);
        let mut rows = image.pixels().chunks(image.width() as usize);
        let is_blank = |dots: &[resvg::tiny_skia::PremultipliedColorU8]| {
            dots.iter().all(|dot| dot.red() == 255)
        };
        assert!(is_blank(rows.next_back().unwrap()));
        assert!(rows.all(|row| is_blank(&row[..10]) && is_blank(&row[row.len() - 10..])), "{name}");
    }
}

#[test]
fn a_file_states_its_printed_size() {
    let svg = svg("voq-onoff", &["plot.width=3.5"], "mean_delay", &equal_curves(1));
    let holds = |kind: Picture, bytes: &[u8]| {
        kind.encode(&svg).unwrap().windows(bytes.len()).any(|w| w == bytes)
    };
    assert!(holds(Picture::Svg, b"width=\"3.5in\"") && holds(Picture::Pdf, b"/MediaBox [0 0 252 "));
    // 11811 dots to a metre are 300 to an inch.
    assert!(holds(Picture::Png, &[&b"pHYs"[..], &11811u32.to_be_bytes()].concat()));
}

#[test]
fn metrics_of_another_kind_or_unit_get_a_panel_each() {
    let y = "plot.y=['loss', 'mean_delay', 'mean_sojourn', 'mean_queue']";
    let rows = "0.2,,exact,1e-9,1,2,5\n0.6,,exact,1e-3,7,8,9\n";
    let panels = drawn(&[y], "loss,mean_delay,mean_sojourn,mean_queue", rows).panels;
    let shapes: Vec<_> =
        panels.iter().map(|panel| (panel.curves.len(), panel.y.is_log())).collect();
    assert_eq!(shapes, [(1, true), (2, false), (1, false)]);
    assert!(
        says(&panels[0].texts, "Cell loss probability") && says(&panels[1].texts, "Mean (slots)")
    );
}

#[test]
fn a_panel_of_ratios_divides_each_curve_by_its_own_reference() {
    let rows = "0.2,a,exact,1e-12\n0.6,a,exact,1e-2\n0.2,a,published,1.6e-12\n0.6,a,published,0.9e-2\n\
                0.2,b,exact,1e-6\n0.6,b,exact,0\n0.2,b,published,1.2e-6\n0.6,b,published,1\n";
    let ratios =
        &drawn(&["methods=exact,published", "plot.ratio_to=exact"], "loss", rows).panels[1];
    assert_eq!(ratios.curves.len(), 2);
    for (name, x, y) in [("a", 0.2, 1.6), ("a", 0.6, 0.9), ("b", 0.2, 1.2)] {
        assert!(ratios.curve(&format!("{name}, published")).passes(ratios.spot(x, y).unwrap()));
    }
    let arguments = ["run", "fdl-buffer-fig3", "--set", "plot.ratio_to=exakt", "--plot", "a.svg"];
    assert!(refusal(&arguments, "").contains("did you mean `exact`"));
}

#[test]
fn the_axes_make_room_for_reference_lines_and_labelled_points() {
    let settings = [
        "plot.lines=[{ y = 1e-9, label = 'goal' }]",
        "plot.points=[{ x = 0.9, y = 0.5, label = '<b>' }]",
    ];
    let panel = &drawn(&settings, "loss", "0.2,,exact,1e-4\n0.6,,exact,1e-2\n").panels[0];
    assert!(panel.spot(0.2, 1e-9).and(panel.spot(0.9, 0.5)).is_some());
    assert!(says(&panel.texts, "goal") && says(&panel.texts, "<b>"));
    for fault in [
        "plot.lines=[{ x = 1, y = 1 }]",
        "plot.points=[{ x = 1 }]",
        "plot.lines=[{ y = nan }]",
        "plot.width=0.5",
    ] {
        assert!(refusal(&["run", "voq-onoff", "--set", fault], "").contains("`plot."), "{fault}");
    }
}

#[test]
fn a_plot_of_designs_shows_their_target() {
    let question = Question::target("buffer", "loss<=1e-9").unwrap();
    let table = Runner::new(None)
        .unwrap()
        .size(&scenario("voq-onoff", &["sweep.load=[0.5, 0.8]"]), &question)
        .unwrap();
    let panels = read(&Plot::of(table.scenario()).unwrap().to_svg(&table.sheet()).unwrap()).panels;
    assert!(panels[0].curves[0].passes(panels[0].spot(0.8, 79.0).unwrap()));
    assert!(says(&panels[1].texts, "target: loss ≤ 1e-9"));
}

#[test]
fn legends_and_axes_are_in_words() {
    let rows = "0.2,a,exact,0.1,0.2,0.3\n0.6,a,exact,0.4,0.5,0.6\n";
    let y = ["plot.y=['loss', 'port_loss']"];
    let texts = read(&svg("meanfield-optical", &y, "loss,port_loss.0,port_loss.1", rows)).texts;
    for words in ["overall", "class 0", "class 1", "Offered load per wavelength"] {
        assert!(says(&texts, words), "{words}");
    }
    assert!(texts.iter().all(|text| !text.contains('_')));
    let units = ["units.slot_bytes=1", "units.line_rate=1G", "plot.y=mean_delay_seconds"];
    let panel =
        &drawn(&units, "mean_delay_seconds", "0.2,a,exact,1e-6\n0.6,a,exact,8e-6\n").panels[0];
    assert!(
        says(&panel.texts, "Mean delay (µs)")
            && panel.curves[0].passes(panel.spot(0.6, 8.0).unwrap())
    );
}

/// What `switchq plot` makes of stored results and a file of one's `own`.
fn overlay(own: &[u8]) -> Result<(Drawing, String), String> {
    let folder = tempfile::tempdir().unwrap();
    let [results, points, plot] = ["a.csv", "lab.csv", "p.svg"]
        .map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    fs::write(&results, "load,method,loss\n0.5,exact,1e-9\n0.8,exact,1e-2\n").unwrap();
    fs::write(&points, own).unwrap();
    let done = switchq(&["plot", &points, &results, "--like", "voq-onoff", "--plot", &plot], "");
    if done.code == 0 {
        Ok((read(&fs::read_to_string(plot).unwrap()), done.err))
    } else {
        Err(done.err)
    }
}

#[test]
fn own_points_are_laid_over_stored_results_however_they_were_saved() {
    let utf16: Vec<u8> = "\u{feff}load\tloss\r\n0.6\t2E-06\r\n0.7\t0.0004\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for (own, is_guess) in [
        (&b"load,loss\n0.6,2e-6\n0.7,4e-4\n"[..], false),
        (b"\xef\xbb\xbfsep=;\r\nOur switch;;\r\n;;\r\n Loss ;Load;who\r\n2,00E-06;0,6;me\r\n0,04%;0,7;\r\n#N/A;0,75;\r\n", false),
        (b"load,method,loss\n0.6,lab,2e-6\n0.7,lab,4e-4\n", false),
        (&utf16, false),
        (b"0.6, 2e-6\n0.7, 4e-4\n", true),
        (b"# digitised\nx y\n0.6  2e-6\n0.7  4e-4\n", true),
    ] {
        let (drawing, warnings) = overlay(own).unwrap();
        let (panel, text) = (&drawing.panels[0], String::from_utf8_lossy(own));
        let (line, points) = (panel.curve("exact"), panel.curve("lab"));
        assert!(line.passes(panel.spot(0.5, 1e-9).unwrap()) && points.lines.is_empty(), "{text}");
        assert!([(0.6, 2e-6), (0.7, 4e-4)].iter().all(|&(x, y)| points.passes(panel.spot(x, y).unwrap())), "{text}");
        assert_eq!(warnings.contains("[columns-guessed]"), is_guess, "{text}");
    }
}

#[test]
fn a_missing_column_or_a_bad_number_is_named() {
    for (own, words) in [
        ("load,los\n0.6,1e-6\n", "lab.csv has no column `loss`: its columns are `load`, `los`"),
        ("rho,loss\n0.6,1e-6\n", "no column `load`"),
        ("load,loss\n0.6,1e-6\n0.7,high\n", "line 3: `loss` is \"high\""),
        ("load,loss\n0.6,\"1,234\"\n", "line 2: `loss` is \"1,234\""),
        ("load,loss\n0,6,0,001\n", "line 2: it has 4 cells"),
        ("", "no rows of numbers"),
    ] {
        let error = overlay(own.as_bytes()).err().unwrap();
        assert!(error.contains(words), "{error}");
    }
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
    assert_eq!(
        drawn(&[], "mean_delay", rows).panels[0].curve("a, exact or refined").lines[0].len(),
        3
    );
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
    let svg = Plot::of(table.scenario()).unwrap().to_svg(&table.sheet()).unwrap();
    assert!(says(&read(&svg).texts, "Mean delay (ns)"));
}
