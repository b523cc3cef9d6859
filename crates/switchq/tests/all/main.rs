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
mod lost_work;
mod newcomer;
mod on_trace;
mod output;
mod own_scheduler;
mod plot;
mod reference;
mod registry;
mod seam;
mod shards;
mod simulated_design;
mod size;
mod trace;
mod traces;
mod units;
mod warnings;
