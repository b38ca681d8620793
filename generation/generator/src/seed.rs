//! Random streams that depend on the seed and a name alone, so that editing one operation leaves
//! the tests of the others as they were.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use sha2::{Digest, Sha256};

/// A generator whose stream is the same on every machine.
pub(crate) type Rng = ChaCha8Rng;

pub(crate) fn rng(seed: u64, names: &[&str]) -> Rng {
    let mut hasher = Sha256::new_with_prefix(seed.to_le_bytes());
    for name in names {
        hasher.update(name);
        hasher.update([0]);
    }
    Rng::from_seed(hasher.finalize().into())
}
