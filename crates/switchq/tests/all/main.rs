//! The tests of the library and the command, as one program: it links once, and keeps all cores busy.

mod any_input;
mod command;
mod common;
mod docs;
mod drawing;
mod fit;
mod laws;
mod layers;
mod library;
mod newcomer;
mod output;
mod plot;
mod reference;
mod registry;
mod shards;
mod simulated_design;
mod size;
mod trace;
mod traces;
mod units;
mod warnings;
