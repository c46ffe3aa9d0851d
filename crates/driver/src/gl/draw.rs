//! Draws and dispatches.

commands! {}
