//! The integration tests as one program, which links once and keeps all cores busy.

mod all {
    mod accuracy;
    mod check;
    mod coverage;
    mod docs;
    mod figures;
}
