//! One problem put to a user's solver, and what came of it.

pub(crate) mod answer;
mod judged;
pub(crate) mod question;

pub(crate) use judged::{Exercise, Trial, UNEXPLAINED, USUAL_TOLERANCE, check_tolerance, nearest};
