//! The integration tests as one program, which links once and keeps all cores busy.

mod all {
    mod design;
    mod independent;
    mod paper;
}
