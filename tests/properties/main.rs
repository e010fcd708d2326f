//! Seeded properties of every route, asked in process.
#![allow(dead_code, unused_imports)]

mod locations;
mod refinement;
mod space;
mod support;
mod triangulations;
