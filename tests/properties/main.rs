//! Seeded properties of every route, asked in process.
#![allow(dead_code, unused_imports)]

mod formats;
mod locations;
mod plane_arrangements;
mod plane_booleans;
mod refinement;
mod lar;
mod locations;
mod modelling;
mod primitives;
mod refinement;
mod space;
mod support;
mod topology;
mod triangulations;
