//! The arrangement of segments.
