//! The guide to a scheduler of one's own: its code is that of the examples, and its commands run.

#[path = "../../../pim-switch/examples/own/serena.rs"]
mod serena;

use std::fs;

const GUIDE: &str = include_str!("../../../pim-switch/SCHEDULERS.md");
const COMMAND: &str = "cargo run --release --example serena -- ";

fn blocks(language: &str) -> Vec<&'static str> {
    let blocks = GUIDE.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
    blocks.filter(|block| block.0 == language).map(|block| block.1).collect()
}

#[test]
fn the_guide_shows_the_code_that_is_tested() {
    let [scheduler, main] = blocks("rust,ignore")[..] else { panic!("two blocks are expected") };
    assert!(include_str!("../../../pim-switch/examples/own/serena.rs").ends_with(scheduler));
    assert!(include_str!("../../examples/serena.rs").ends_with(main));
}

#[test]
fn a_registered_scheduler_has_the_whole_command() {
    pim_switch::matcher::register("serena", |switch| serena::Serena::new(switch.ports)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let output = |line: &str| {
        let word = |word: &str| match word.ends_with(".toml") || word.ends_with(".png") {
            true => path(word),
            false => word.trim_matches('\'').to_owned(),
        };
        let words = ["switchq"]
            .into_iter()
            .chain(line.split(' '))
            .map(word)
            .chain(["-o".into(), path("out.json")]);
        assert_eq!(switchq::main_with(words.map(Into::into)), 0, "{line}");
        serde_json::from_str::<serde_json::Value>(&fs::read_to_string(path("out.json")).unwrap())
            .unwrap()
    };
    fs::write(path("delay.toml"), blocks("toml")[0]).unwrap();
    let lines: Vec<&str> = blocks("sh")
        .iter()
        .flat_map(|block| block.lines())
        .filter_map(|line| line.strip_prefix(COMMAND))
        .collect();
    // The tests of this crate are not optimised, so their runs are shorter and rougher.
    let delays = output(&format!("{} --set simulation.slots=500", lines[0]));
    assert!(
        delays
            .as_array()
            .unwrap()
            .iter()
            .any(|row| row["scheduler"] == "serena" && row["mean_delay"].as_f64() > Some(0.0))
    );
    assert!(fs::metadata(path("delay.png")).is_ok());
    let design = output(&format!("{} --set ports=2 --set simulation.relative_error=0.5", lines[1]));
    assert!(
        design[0]["buffer"].is_u64() && design[0]["loss_high"].as_f64() <= Some(1e-9),
        "{design}"
    );
    let check = output(&format!("{} --set ports=2 --set simulation.relative_error=0.3", lines[2]));
    let bound = |row: usize, side: &str| check[row][side].as_f64().unwrap();
    assert!(
        bound(0, "loss_low") < bound(1, "loss_high")
            && bound(1, "loss_low") < bound(0, "loss_high"),
        "{check}"
    );
}
