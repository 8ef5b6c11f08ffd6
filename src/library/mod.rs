//! The public interface to campaigns and logs, for programs other than the command.

mod campaign;
mod link;
mod log;

pub use self::campaign::Campaign;
pub use self::link::{LinkPrediction, predict_link};
pub use self::log::{Log, read_log};
