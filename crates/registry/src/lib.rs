//! Internal to Galena.
