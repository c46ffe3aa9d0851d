//! The glGet rows of this topic.

state_table! {}
