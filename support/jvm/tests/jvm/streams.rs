use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tecton_jvm::{ExecError, Probes, agent};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

/// A header, then one class of 130 probes, whose count takes two bytes.
fn sample() -> Vec<u8> {
    let class = [
        &[0x11][..],
        &7_u64.to_be_bytes(),
        &[0, 3],
        b"a/B",
        &[0x82, 0x01],
        &[1; 17],
    ];
    [&[0x01, 0xC0, 0xC0, 0x10, 0x07][..], &class.concat()].concat()
}

/// Dumps from an agent that sends `answer` three bytes at a time, and then hangs up.
fn dump(answer: Vec<u8>) -> Result<Probes, ExecError> {
    tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap()
        .block_on(async {
            let (ours, mut theirs) = tokio::io::duplex(3);
            tokio::spawn(async move {
                theirs.read_exact(&mut [0; 8]).await?;
                theirs.write_all(&answer).await
            });
            agent::dump(ours).await
        })
}

#[test]
fn a_dump_may_come_in_pieces_but_must_reach_its_end_mark() {
    let probes = dump([sample(), vec![0x20]].concat()).unwrap();
    assert_eq!((probes.fired(), probes.to_bytes()), (17, sample()));
    assert!(matches!(dump(sample()), Err(ExecError::Truncated)));
    assert!(matches!(
        dump(b"HTTP/1.1 400".to_vec()),
        Err(ExecError::Header)
    ));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_mangled_stream_is_refused_or_read_the_same_from_file_and_socket(
        edits in prop::collection::vec((0..72_usize, any::<u8>()), 0..4),
        cut in prop_oneof![Just(36), Just(72), 0..72_usize],
    ) {
        let mut bytes = sample().repeat(2);
        for (at, byte) in edits {
            bytes[at] = byte;
        }
        bytes.truncate(cut);
        let streamed = dump([&bytes[..], &[0x20]].concat());
        if let Ok(probes) = Probes::parse(&bytes) {
            prop_assert_eq!(&Probes::parse(&probes.to_bytes()).unwrap(), &probes);
            prop_assert_eq!(streamed.unwrap(), probes);
        }
    }
}
