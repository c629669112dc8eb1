//! The designs: against brute force, against each other, and pinned for ever.

use polarfec::{Channel, ChannelModel, Code, Crc, Design, Error, RateMatching};

const AWGN: Channel = Channel::Awgn { ebn0_db: 2.0 };
const BSC: Channel = Channel::Bsc { crossover: 0.05 };
const BEC: Channel = Channel::Bec { erasure: 0.4 };
const GAUSSIAN: Design = Design::Gaussian { ebn0_db: 2.0 };

fn frozen(design: Design, n: usize, k: usize) -> Vec<u32> {
    design.order(n, k, k).unwrap()[..n - k].to_vec()
}

/// Each position's error probability from the definition, by listing every input and output.
/// `likelihoods` has P(y | 0) and P(y | 1) for each output y.
/// The `n` positions start at `start` of a block, whose later positions of u are zero.
fn exact_error_probabilities(n: usize, start: usize, likelihoods: &[[f64; 2]]) -> Vec<f64> {
    // Bit i of u stands at place n - 1 - i, so that words with one prefix are neighbours.
    let x = |u: usize, j: usize| {
        let rows = (0..n).filter(|i| (start + i) & (start + j) == start + j);
        rows.fold(0, |x, i| x ^ u >> (n - 1 - i) & 1)
    };
    let codewords: Vec<Vec<usize>> =
        (0..1 << n).map(|u| (0..n).map(|j| x(u, j)).collect()).collect();
    let (mut errors, m) = (vec![0.0; n], likelihoods.len());
    for y in 0..m.pow(n as u32) {
        let seen: Vec<_> = (0..n).map(|j| likelihoods[y / m.pow(j as u32) % m]).collect();
        let joint = |x: &Vec<usize>| x.iter().zip(&seen).map(|(&x, p)| p[x] / 2.0).product::<f64>();
        let mut weights: Vec<f64> = codewords.iter().map(joint).collect();
        for error in errors.iter_mut().rev() {
            *error += weights.chunks(2).map(|pair| pair[0].min(pair[1])).sum::<f64>();
            weights = weights.chunks(2).map(|pair| pair[0] + pair[1]).collect();
        }
    }
    errors
}

#[test]
fn error_probabilities_match_brute_force() {
    for (n, (matching, start)) in [3, 5, 6, 7, 8, 9].into_iter().flat_map(|n: usize| {
        [(RateMatching::Shorten, 0), (RateMatching::Puncture, n.next_power_of_two() - n)]
            .map(|way| (n, way))
    }) {
        let bsc = exact_error_probabilities(n, start, &[[0.95, 0.05], [0.05, 0.95]]);
        let bec = exact_error_probabilities(n, start, &[[0.6, 0.0], [0.0, 0.6], [0.4, 0.4]]);
        let found = |design: Design| design.rate_matching(matching).error_probabilities(n, 2, 2);
        for (design, exact) in [
            (Design::TalVardy(BSC), &bsc),
            (Design::TalVardy(BEC), &bec),
            (Design::Bhattacharyya(BEC), &bec),
        ] {
            for (found, exact) in found(design).unwrap().iter().zip(exact) {
                assert!(
                    (1.0 - 1e-9..1.01).contains(&(found / exact)),
                    "{design:?} {n}: {found}, {exact}"
                );
            }
        }
        let loose = found(Design::Bhattacharyya(BSC)).unwrap();
        assert!(loose.iter().zip(&bsc).all(|(bound, exact)| bound >= exact));
    }
}

/// The last position is a repetition code, and the first a parity of hard decisions.
#[test]
fn awgn_matches_the_closed_forms_at_both_ends() {
    let (n, snr) = (16, 0.25 * 10f64.powf(0.2));
    let q = |snr: f64| libm::erfc(snr.sqrt()) / 2.0;
    let tal_vardy = Design::TalVardy(AWGN).error_probabilities(n, 4).unwrap();
    assert!((tal_vardy[0] - (1.0 - (1.0 - 2.0 * q(snr)).powi(16)) / 2.0).abs() < 1e-3);
    assert!((1.0..1.05).contains(&(tal_vardy[15] / q(16.0 * snr))));
    assert!((GAUSSIAN.error_probabilities(n, 4).unwrap()[15] / q(16.0 * snr) - 1.0).abs() < 1e-9);
}

#[test]
fn the_gaussian_designs_are_close_to_density_evolution() {
    for (n, k, ebn0_db) in [
        (2048, 64, 3.0),
        (2048, 1723, 4.5),
        (16384, 512, 1.2),
        (16384, 8192, 1.9),
        (1100, 300, 2.7),
        (1500, 1100, 3.7),
        (10000, 5000, 2.1),
    ] {
        let (exact, gaussian) =
            (Design::TalVardy(Channel::Awgn { ebn0_db }), Design::Gaussian { ebn0_db });
        let bound = |design| exact.union_bound(n, k, &frozen(design, n, k)).unwrap();
        let best = bound(exact);
        assert!((1e-4..0.1).contains(&best), "{n} {k}: {best}");
        // At other lengths the default aims at a list, which costs SC a little.
        let most = if n.is_power_of_two() { 1.6 } else { 2.1 };
        assert!(bound(gaussian) < 1.4 * best && bound(Design::Default) < most * best, "{n} {k}");
    }
}

/// One order serves SC with all but 0.4% of n of the positions that each point's own design does.
#[test]
fn the_rateless_design_is_close_to_the_best_at_every_point() {
    let awgn = [-8.0, -2.0, 3.0].map(|ebn0_db| Channel::Awgn { ebn0_db });
    let bsc = [0.002, 0.04, 0.2].map(|crossover| Channel::Bsc { crossover });
    let bec = [0.02, 0.3, 0.8].map(|erasure| Channel::Bec { erasure });
    for (model, channels) in
        [(ChannelModel::Awgn, awgn), (ChannelModel::Bsc, bsc), (ChannelModel::Bec, bec)]
    {
        for (n, matching) in [
            (128, RateMatching::Auto),
            (4096, RateMatching::Auto),
            (4099, RateMatching::Shorten),
            (5003, RateMatching::Puncture),
        ] {
            let order = Design::Rateless(model).rate_matching(matching).order(n, 0, 0).unwrap();
            for channel in channels {
                let exact = Design::TalVardy(channel).rate_matching(matching);
                let errors = exact.error_probabilities(n, n, n).unwrap();
                // How many positions, from the best, SC takes with one error expected.
                let usable = |order: &[u32]| {
                    let mut sum = 0.0;
                    let fits = |&&at: &&u32| {
                        sum += errors[at as usize];
                        sum <= 1.0
                    };
                    order.iter().rev().take_while(fits).count()
                };
                let (found, best) = (usable(&order), usable(&exact.order(n, n, n).unwrap()));
                assert!(found + 1 + n / 250 >= best, "{channel:?} {n}: {found} of {best}");
            }
        }
    }
}

#[test]
fn the_rateless_design_takes_any_length_and_no_point() {
    for n in [2, 3, 5, 77, 1025, 2047, 2049] {
        for k in [0, n] {
            let mut order = Design::Rateless(ChannelModel::Bec).order(n, k, k).unwrap();
            order.sort_unstable();
            assert!(order.into_iter().eq(0..n as u32), "{n} {k}");
        }
    }
    let method = "rateless".parse().unwrap();
    let design = |point| Design::new(method, Some(ChannelModel::Bsc), point);
    assert_eq!(design(None), Ok(Design::Rateless(ChannelModel::Bsc)));
    assert!(design(Some(0.02)).unwrap_err().to_string().starts_with("design_point"));
}

#[test]
fn an_order_must_rank_every_position_once() {
    let cause = |builder: polarfec::CodeBuilder| builder.build().unwrap_err().to_string();
    let ranked = |order| Code::builder(4, 2).order(order);
    assert!(ranked(&[0, 2, 1, 3]).build().unwrap().frozen().eq([0, 2]));
    assert_eq!(cause(ranked(&[0, 1])), "order has 2 positions, but n is 4");
    assert_eq!(cause(ranked(&[0, 1, 2, 2])), "order repeats position 2");
    assert!(cause(ranked(&[1, 2, 3, 4])).starts_with("order holds position 4"));
    assert!(cause(ranked(&[0, 1, 2, 3]).frozen(&[0, 1])).contains("together with frozen"));
    assert!(cause(ranked(&[0, 1, 2, 3]).design(GAUSSIAN)).contains("together with a design"));
}

/// Setting a bit of the index, or moving one up, can only make a position better.
#[test]
fn orders_stay_sound_at_extreme_points() {
    let n = 65536;
    for ebn0_db in [-50.0, -10.0, 0.0, 20.0, 50.0] {
        for design in
            [Design::Gaussian { ebn0_db }, Design::Bhattacharyya(Channel::Awgn { ebn0_db })]
        {
            let mut rank = vec![usize::MAX; n];
            (0..)
                .zip(design.order(n, n / 2, n / 2).unwrap())
                .for_each(|(r, i)| rank[i as usize] = r);
            assert!(!rank.contains(&usize::MAX));
            for (i, bit) in (0..n).flat_map(|i| (0..16).map(move |b| (i, 1 << b))) {
                assert!(rank[i] <= rank[i | bit], "{design:?}: {i} and {bit}");
                if matches!(design, Design::Gaussian { .. }) && i & bit == 0 && i & bit >> 1 != 0 {
                    assert!(rank[i] < rank[i + bit / 2], "{design:?}: {i} and {bit}");
                }
            }
        }
    }
}

#[test]
fn every_channel_in_range_gives_probabilities() {
    let awgn = [-50.0, -10.0, 20.0, 50.0].map(|ebn0_db| Channel::Awgn { ebn0_db });
    let bsc = [5e-324, 1e-12, 0.5 - 1e-16].map(|crossover| Channel::Bsc { crossover });
    let bec = [5e-324, 1e-12, 1.0 - 1e-16].map(|erasure| Channel::Bec { erasure });
    for channel in awgn.into_iter().chain(bsc).chain(bec) {
        for design in [Design::TalVardy(channel), Design::Bhattacharyya(channel)] {
            for (n, k) in
                [(2, 0), (2, 2), (32, 16), (1024, 0), (1024, 1024), (3, 1), (77, 9), (77, 70)]
            {
                let probabilities = design.error_probabilities(n, k).unwrap();
                assert!(probabilities.iter().all(|p| (0.0..=0.5).contains(p)), "{design:?}");
                let order = design.order(n, k, k).unwrap();
                let ends = (order[0], order[n - 1]);
                assert!(ends == (0, n as u32 - 1) || !n.is_power_of_two(), "{design:?} {n} {k}");
            }
        }
    }
}

#[test]
fn reed_muller_keeps_the_heaviest_rows() {
    let order = Design::ReedMuller.order(128, 64, 64).unwrap();
    assert!(order[64..].iter().all(|position| position.count_ones() >= 4));
}

#[test]
fn reed_muller_weighs_the_bits_that_are_sent() {
    for (matching, start) in [(RateMatching::Shorten, 0), (RateMatching::Puncture, 128 - 85)] {
        let weight = |&at: &u32| (start..start + 85).filter(|j| (start + at) & j == *j).count();
        let order = Design::ReedMuller.rate_matching(matching).order(85, 40, 40).unwrap();
        assert!(order.iter().map(weight).is_sorted(), "{matching:?}");
    }
}

#[test]
fn the_5g_order_is_the_standards() {
    let Some(data) = std::env::var_os("POLARFEC_DATA") else {
        return eprintln!("left out: POLARFEC_DATA is not set");
    };
    let table = std::fs::read_to_string(std::path::Path::new(&data).join("nr_reliability.txt"));
    let table: Vec<u32> = table.unwrap().split_whitespace().map(|x| x.parse().unwrap()).collect();
    assert_eq!(Design::Nr.order(1024, 0, 0).unwrap(), table);
    assert_eq!(Design::Default.order(1024, 7, 7).unwrap(), table);
}

#[test]
fn largest_k_is_the_last_that_meets_the_target() {
    let (crc, target) = (8, 1e-2);
    let designs =
        [Design::Gaussian { ebn0_db: 3.5 }, Design::TalVardy(BSC), Design::Bhattacharyya(BEC)];
    for (design, n) in designs.into_iter().flat_map(|design| [(design, 256), (design, 300)]) {
        let meets = |k: usize| {
            let order = design.order(n, k, k + crc).unwrap();
            design.union_bound(n, k, &order[..n - k - crc]).unwrap() <= target
        };
        let found = design.largest_k(n, crc, target).unwrap();
        assert!(found > 0 && meets(found), "{design:?}");
        assert!(!(found + 1..=n - crc).step_by(3).any(meets), "{design:?}");
    }
    assert_eq!(Design::Gaussian { ebn0_db: -3.0 }.largest_k(256, 0, 1e-3), Ok(0));
}

#[test]
fn bad_requests_name_their_cause() {
    let cause = |result: Result<Vec<u32>, Error>| result.unwrap_err().to_string();
    assert!(cause(GAUSSIAN.order(1, 1, 1)).starts_with("n is 1,"));
    assert!(cause(GAUSSIAN.order(1 << 25, 4, 4)).contains("limit"));
    assert!(cause(GAUSSIAN.order(8, 9, 9)).starts_with("k is 9"));
    assert!(cause(GAUSSIAN.order(8, 4, 10)).contains("CRC"));
    assert!(cause(Design::Nr.order(2048, 4, 4)).contains("ends at 1024"));
    for point in [f64::NAN, f64::INFINITY, -51.0, 51.0] {
        assert!(
            cause(Design::Gaussian { ebn0_db: point }.order(8, 4, 4)).starts_with("design_point")
        );
    }
    for point in [f64::NAN, 0.0, 1.0, -0.1] {
        for channel in [Channel::Bsc { crossover: point }, Channel::Bec { erasure: point }] {
            assert!(cause(Design::TalVardy(channel).order(8, 4, 4)).starts_with("design_point"));
        }
        assert!(GAUSSIAN.largest_k(8, 0, point).unwrap_err().to_string().starts_with("target"));
    }
    assert!(GAUSSIAN.largest_k(8, usize::MAX, 0.1).is_err());
    assert!(matches!(Design::Nr.error_probabilities(8, 4), Err(Error::Unsupported(_))));
    for frozen in [[0, 8], [1, 1]] {
        assert!(GAUSSIAN.union_bound(8, 6, &frozen).unwrap_err().to_string().starts_with("frozen"));
    }
}

/// These are the format on the air. If one changes, old receivers stop decoding: do not update the
/// number, undo the change.
#[test]
fn every_design_is_pinned() {
    let pins: [(Design, usize, usize, u64); 16] = [
        (Design::Default, 1024, 512, 0x00e8eec7567458ff),
        (Design::Default, 2048, 64, 0x6ca5b13e5c126877),
        (Design::Default, 4096, 3500, 0xbdb796fbe69bd6bd),
        (Design::Default, 1 << 18, 1 << 17, 0xd9d4f2cf5a2f9a9f),
        (Design::Nr, 128, 64, 0x2b4d46bc7ad2723d),
        (Design::ReedMuller, 4096, 2048, 0xd0b7f9b8eb97e841),
        (GAUSSIAN, 2048, 1024, 0xdacb1310fb462333),
        (Design::Gaussian { ebn0_db: -10.0 }, 65536, 32768, 0x3dd9fce0289cabe3),
        (Design::Gaussian { ebn0_db: 20.0 }, 65536, 32768, 0xdc1f017f5d35c297),
        (Design::Bhattacharyya(AWGN), 4096, 2048, 0xabf756149abd8683),
        (Design::Bhattacharyya(BSC), 4096, 2048, 0xab645af4dfa4b64d),
        (Design::Bhattacharyya(BEC), 4096, 2048, 0x46df6782c2446ff1),
        (Design::TalVardy(AWGN), 4096, 2048, 0xe14aaa7856a60c03),
        (Design::TalVardy(BSC), 4096, 2048, 0x988a56f8a8858673),
        (Design::TalVardy(BEC), 4096, 2048, 0x46df6782c2446ff1),
        (Design::TalVardy(Channel::Bsc { crossover: 0.02 }), 65536, 52000, 0x944d7fec78bad6d9),
    ];
    let found =
        pins.map(|(design, n, k, _)| design.order(n, k, k + 11).unwrap().iter().fold(1, hash));
    assert_eq!(found, pins.map(|pin| pin.3));

    for (design, n, k, _) in pins.into_iter().filter(|pin| pin.1 <= 4096) {
        let code = Code::builder(n, k).crc(Crc::CRC11).design(design).build().unwrap();
        let mut pinned = design.order(n, k, k + 11).unwrap()[..n - k - 11].to_vec();
        pinned.sort_unstable();
        assert!(code.frozen().eq(pinned), "{design:?} {n} {k}");
    }
}

/// As above, for lengths that are no power of two.
#[test]
fn rate_matching_is_pinned() {
    assert_eq!(RateMatching::Auto.resolve(201, 100), RateMatching::Puncture);
    assert_eq!(RateMatching::Auto.resolve(201, 101), RateMatching::Shorten);
    let pins: [(Design, usize, [u64; 2]); 10] = [
        (Design::Default, 200, [0x54735de669a689a7, 0xad932b474bc95651]),
        (Design::Default, 640, [0x21f3e152487e72d9, 0x30823b82d0307af1]),
        (Design::Default, 1500, [0xbe4fef1d5dc69519, 0x5f64f4d4893b76bd]),
        (Design::Default, 40001, [0x12555fd4ce39afe7, 0x4c7aa0888e9014a9]),
        (Design::Nr, 600, [0xbbaebc3ee39436f5, 0xe7601550d6f62aa7]),
        (Design::ReedMuller, 600, [0x7d04da87cdb5a9a5, 0xd5e465d42d49d015]),
        (GAUSSIAN, 777, [0x8eea7762159fdfab, 0xcf11424a7b440a49]),
        (Design::Bhattacharyya(BEC), 777, [0xb2249d5e46cdf789, 0x8a783201fac68507]),
        (Design::TalVardy(AWGN), 777, [0x8e767e96c0527493, 0x7370a325612d9f03]),
        (Design::TalVardy(BSC), 3000, [0x77ac060380808d0b, 0xa08bf96f417003eb]),
    ];
    let found = pins.map(|(design, n, _)| {
        [n / 3, 2 * n / 3].map(|k| {
            let mut order = design.order(n, k, k + 11).unwrap();
            let hash = order.iter().fold(1, hash);
            order.sort_unstable();
            assert!(order.into_iter().eq(0..n as u32), "{design:?} {n} {k}");
            hash
        })
    });
    assert_eq!(found, pins.map(|pin| pin.2), "{found:x?}");
}

/// As above, for the rateless design.
#[test]
fn the_rateless_design_is_pinned() {
    let pins: [(ChannelModel, usize, usize, u64); 7] = [
        (ChannelModel::Bsc, 256, 200, 0x415b706d844584e9),
        (ChannelModel::Bsc, 65536, 60000, 0x9778a5a667dd7b57),
        (ChannelModel::Bsc, 100000, 85856, 0x3d718453f7f2ea3f),
        (ChannelModel::Bsc, 1 << 20, 900000, 0x8f1211869fa0d19d),
        (ChannelModel::Awgn, 4096, 2048, 0xf19598c1deac18f9),
        (ChannelModel::Awgn, 40001, 4000, 0x5cd4b33787b6f53b),
        (ChannelModel::Bec, 5000, 4000, 0x9a825f866da2f6c5),
    ];
    let found = pins.map(|(model, n, k, _)| {
        Design::Rateless(model).order(n, k, k).unwrap().iter().fold(1, hash)
    });
    assert_eq!(found, pins.map(|pin| pin.3), "{found:#x?}");
}

fn hash(hash: u64, &position: &u32) -> u64 {
    (hash ^ u64::from(position)).wrapping_mul(0x100_0000_01b3)
}
