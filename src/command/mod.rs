//! One request and one result for each command. A request is the command's flags and help, by clap,
//! and Python's keywords, by serde. Nothing here prints.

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
mod request;
pub(crate) mod series;
pub(crate) mod simulate;
pub(crate) mod solve;
pub(crate) mod sweep;
pub(crate) mod test;
pub(crate) mod vectors;
pub(crate) mod verify;

pub(crate) use host::{FrontEnd, Host, Notice, Progress, Reply};
pub(crate) use request::Request;
