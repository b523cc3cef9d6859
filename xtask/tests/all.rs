//! The integration tests as one program, which links once and keeps all cores busy.

#[path = "../../crates/switchq/tests/all/drawing.rs"]
mod drawing;

mod all {
    mod accuracy;
    mod coverage;
    mod docs;
    mod figures;
    mod review;
}
