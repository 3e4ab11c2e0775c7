//! The ways in which a constructor can hold its equations. Each is a folder that implements [`Encoder`].

mod choice;

pub use choice::Choice;

use super::Encoding;
use super::writer::ProofWriter;
use crate::diagnostic::Result;
use crate::hs::Hs;
use crate::infer::Cast;
use crate::proof::Proof;

/// Which way a cast goes along a proof of `a = b`.
#[derive(Clone, Copy)]
pub enum Direction {
    /// From `a` to `b`.
    Forward,
    Backward,
}

/// In each method, `proof` is that of `cast`, or its reverse.
pub trait Encoder {
    fn encoding(&self) -> Encoding;

    /// The type of a witness for `left = right`.
    fn witness_type(&self, writer: &mut ProofWriter, left: Hs, right: Hs) -> Hs;

    /// Whether a constructor forces its witnesses. All proofs are total, so that changes no result.
    fn has_strict_fields(&self) -> bool;

    fn reflexivity(&self, writer: &mut ProofWriter) -> Hs;

    fn proof(&self, writer: &mut ProofWriter, proof: &Proof, cast: &Cast) -> Result<Hs>;

    /// The proofs inside it that are written as expressions of their own, in this encoding.
    fn parts<'p>(&self, writer: &ProofWriter, proof: &'p Proof) -> Vec<&'p Proof>;

    /// Whether a lifting can need a dictionary.
    fn lifts_by_classes(&self) -> bool;

    /// The function that takes a value along the proof.
    fn conversion(&self, writer: &mut ProofWriter, direction: Direction, proof: &Proof, cast: &Cast) -> Result<Hs>;
}
