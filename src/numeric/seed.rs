//! Seeded random streams. Each piece of work takes a stream of its own, so that no result depends
//! on which thread did it, or on what else was run.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The generator behind every stream.
pub(crate) type Random = Xoshiro256PlusPlus;

/// The stream of a seed.
#[inline]
pub(crate) fn stream(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// The seed of piece `index` of some work. `seed` is scrambled first, so that the pieces of
/// neighbouring seeds do not overlap.
#[inline]
pub(crate) fn derive(seed: u64, index: u64) -> u64 {
    stream(seed).next_u64().wrapping_add(index)
}

/// The stream of piece `index` of some work.
#[inline]
pub(crate) fn random_stream(seed: u64, index: u64) -> Random {
    stream(derive(seed, index))
}

/// The stream of a piece that has a name and no index.
#[cfg(feature = "pipeline")]
pub(crate) fn named_stream(seed: u64, name: &str) -> Random {
    Random::from_seed(blake3::derive_key(name, &seed.to_le_bytes()))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn neighbouring_seeds_and_pieces_share_no_stream() {
        let pieces = (0..30).flat_map(|seed| (0..30).map(move |index| (seed, index)));
        let first_numbers: BTreeSet<u64> = pieces
            .map(|(seed, index)| random_stream(seed, index).next_u64())
            .collect();
        assert_eq!(first_numbers.len(), 900);
    }
}
