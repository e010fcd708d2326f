//! Tests that start the real binary and talk to it over loopback.

mod protocol;
mod support;
