//! Results as text, CSV, XML, pictures and HTML. There is no mathematics here.

pub(crate) mod chart;
pub(crate) mod comparison;
pub(crate) mod judgement;
pub(crate) mod junit;
pub(crate) mod page;
pub(crate) mod pictures;
pub(crate) mod text;
