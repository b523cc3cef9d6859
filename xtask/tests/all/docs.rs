//! The generated tables against the models' descriptions.

#[test]
fn every_generated_table_is_current() {
    let stale: Vec<String> =
        xtask::docs::stale_pages().unwrap().into_iter().map(|(path, _)| path).collect();
    assert!(stale.is_empty(), "{stale:?} must be rewritten by `cargo xtask docs`");
}
