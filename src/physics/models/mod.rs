//! Model atmospheres.
