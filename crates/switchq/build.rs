//! The scenarios are built into the binary, so a change among them must rebuild it.

fn main() {
    println!("cargo::rerun-if-changed=scenarios");
}
