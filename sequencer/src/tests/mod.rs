//! The sequencer in a virtual world, in virtual time, before the independent judge.

mod auxiliaries;
mod campaign;
mod disturbance;
mod fingerprint;
mod healing;
mod invariants;
mod rates;
mod record;
mod recovery;
mod requests;
mod rules;
mod sequence;
mod setup;
mod supply;
mod world;
