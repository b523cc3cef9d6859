//! The whole `switchq` command, with one more scheduler.

#[path = "../../pim-switch/examples/own/serena.rs"]
mod serena;

use std::process::ExitCode;

fn main() -> pim_switch::Result<ExitCode> {
    pim_switch::matcher::register("serena", |switch| serena::Serena::new(switch.ports))?;
    Ok(switchq::main())
}
