//! Files, settings, the import graph, scopes and library interfaces.

pub mod library;
