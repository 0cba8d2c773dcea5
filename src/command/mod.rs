//! One request and one result for each command. The command line and Python both give their options
//! as keywords, from which the command's file builds its request. Nothing here prints.

pub mod call;
pub(crate) mod certify;
pub(crate) mod check;
pub(crate) mod compare;
pub(crate) mod decic;
pub(crate) mod evaluate;
pub(crate) mod export;
pub(crate) mod fit;
mod host;
pub(crate) mod model;
pub(crate) mod options;
pub(crate) mod phases;
pub(crate) mod reproduce;
pub(crate) mod series;
pub(crate) mod simulate;
pub(crate) mod solve;
pub(crate) mod sweep;
pub(crate) mod vectors;
pub(crate) mod verify;

pub(crate) use host::{FrontEnd, Host, Notice, Progress, Reply};
