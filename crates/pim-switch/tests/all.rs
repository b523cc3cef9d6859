//! The integration tests as one program, which links once and keeps all cores busy.

mod all {
    mod as_built;
    mod design;
    mod independent;
    mod own;
    mod refined;
    mod schedulers;
}
