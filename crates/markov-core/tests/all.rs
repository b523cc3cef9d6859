//! The integration tests as one program, which links once and keeps all cores busy.

mod all {
    mod chains;
    mod design;
    mod fit;
    mod qbd;
    mod simulation;
    mod splitting;
    mod traffic;
}
