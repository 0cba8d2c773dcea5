//! Results as text, CSV, XML, pictures and HTML. There is no mathematics here.

#[cfg(feature = "cli")]
pub(crate) mod chart;
#[cfg(feature = "cli")]
pub(crate) mod comparison;
pub(crate) mod judgement;
#[cfg(feature = "cli")]
pub(crate) mod junit;
#[cfg(feature = "cli")]
pub(crate) mod page;
#[cfg(feature = "cli")]
pub(crate) mod pictures;
#[cfg(feature = "cli")]
pub(crate) mod result;
mod testing;
pub(crate) mod text;
