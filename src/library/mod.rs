//! The public interface to campaigns and logs, for programs other than the command.

mod campaign;
mod log;

pub use self::campaign::Campaign;
pub use self::log::{Log, read_log};
