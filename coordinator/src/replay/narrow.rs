//! Finds the few earlier requests that a fault needs. Each try costs a restart or a reset.

/// The requests among `all` that the fault needs, given that it recurs after all of them and not
/// after none. `likely` is a guess at a part that will do. Each list that `recurs` accepts is
/// shorter than the one before, and when it gives no answer the search ends with none.
///
/// A bisection finds the shortest prefix that will do, whose last request must be needed. The rest of
/// that prefix is searched in the same way, so each needed request costs about log n tries.
pub async fn narrow(
    all: Vec<usize>,
    likely: Vec<usize>,
    mut recurs: impl AsyncFnMut(&[usize]) -> Option<bool>,
) -> Option<Vec<usize>> {
    let is_part = !likely.is_empty() && likely.len() < all.len();
    let mut candidates = if is_part && recurs(&likely).await? {
        likely
    } else {
        all
    };
    let mut needed = Vec::new();
    loop {
        let (mut too_few, mut enough) = (0, candidates.len());
        while enough - too_few > 1 {
            let middle = too_few.midpoint(enough);
            match recurs(&[&candidates[..middle], &needed].concat()).await? {
                true => enough = middle,
                false => too_few = middle,
            }
        }
        candidates.truncate(enough);
        needed.splice(..0, candidates.pop());
        if candidates.is_empty() || recurs(&needed).await? {
            return Some(needed);
        }
    }
}

#[cfg(test)]
mod tests {
    use futures::executor::block_on;

    use super::narrow;

    /// What is found among 1,000 requests, with at most so many tries.
    fn found(needs: &[usize], likely: Vec<usize>, mut tries: u32) -> Option<Vec<usize>> {
        block_on(narrow(
            (0..1000).collect(),
            likely,
            async |sent: &[usize]| {
                assert!(sent.is_sorted());
                tries = tries.checked_sub(1)?;
                Some(needs.iter().all(|need| sent.contains(need)))
            },
        ))
    }

    #[test]
    fn each_needed_request_costs_a_bisection() {
        for needs in [&[0][..], &[999], &[0, 1], &[3, 500, 998]] {
            assert_eq!(
                found(needs, Vec::new(), 11 * needs.len() as u32).unwrap(),
                needs
            );
        }
        assert_eq!(found(&[3, 500], Vec::new(), 5), None);
    }

    #[test]
    fn a_right_guess_saves_tries_and_a_wrong_one_costs_one() {
        assert_eq!(found(&[700], vec![5, 700, 701, 900], 4).unwrap(), [700]);
        assert_eq!(found(&[699], vec![5, 700], 12).unwrap(), [699]);
    }
}
