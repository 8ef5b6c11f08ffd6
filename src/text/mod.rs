//! Text files.

pub(crate) fn read_to_string(path: &std::path::Path) -> crate::Result<String> {
    std::fs::read_to_string(path).map_err(|error| crate::Error::io(path, error))
}
