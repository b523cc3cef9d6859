//! The integration tests as one program, which links once and keeps all cores busy.

mod all {
    mod captures;
    mod common;
    mod laws;
    mod properties;
    mod slots;
    mod tables;
    mod text;
    mod tools;
}
