//! One request and one result for each command. The command line and Python both build the request,
//! run it, and show the result. Nothing here prints.

pub mod call;
pub(crate) mod certify;
pub(crate) mod check;
pub(crate) mod compare;
pub(crate) mod decic;
pub(crate) mod destination;
pub(crate) mod evaluate;
pub(crate) mod export;
pub(crate) mod fit;
mod grid;
mod host;
pub(crate) mod input;
pub(crate) mod model;
pub(crate) mod phases;
pub(crate) mod problem;
pub(crate) mod reproduce;
pub(crate) mod series;
pub(crate) mod simulate;
pub(crate) mod solve;
pub(crate) mod sweep;
mod sweep_chart;
pub(crate) mod sweep_layout;
pub(crate) mod values;
pub(crate) mod vectors;
pub(crate) mod verify;

pub(crate) use host::{Host, Progress, Response};
