//! Each reduction of the paper against its unreduced definition, and the decic on three paths.

use crate::common::random::{self, Rng};
use crate::common::{MELT, SILICATE, energies, exact, float, reduced};
use approx::{abs_diff_eq, assert_abs_diff_eq, relative_eq};
use nnecvm::functional::*;
use nnecvm::{Energies, Exact, exact as rational, precise};

const STATES: usize = 4;
/// Probabilities are whole numbers of this many parts.
const PARTS: u32 = 100_000;

/// A site PMF and a diagonal PMF with those marginals, in parts. Flow around a cycle of states
/// keeps the row and column sums equal without making the matrix symmetric.
fn diagonal(site: &[u32], rng: &mut Rng) -> Vec<u32> {
    let mut matrix: Vec<u32> = (0..STATES * STATES)
        .map(|i| if i % (STATES + 1) == 0 { site[i / STATES] } else { 0 })
        .collect();
    for _ in 0..6 {
        let cycle = [(); 3].map(|()| rng.pick(&[0, 1, 2, 3]));
        let flow =
            cycle.iter().map(|u| matrix[u * (STATES + 1)]).min().unwrap() / rng.pick(&[3, 4, 9]);
        for (from, to) in [(cycle[0], cycle[1]), (cycle[1], cycle[2]), (cycle[2], cycle[0])] {
            matrix[from * STATES + to] += flow;
            matrix[from * (STATES + 1)] -= flow;
        }
    }
    matrix
}

fn site(rng: &mut Rng, most: f64) -> Vec<u32> {
    let occupied = [(); STATES - 1].map(|()| (rng.uniform(0.001, most) * f64::from(PARTS)) as u32);
    [PARTS - occupied.iter().sum::<u32>()].into_iter().chain(occupied).collect()
}

/// An occupancy below 1/4 makes every such pair of diagonals admissible.
fn random_state(seed: u64) -> (Vec<f64>, [Vec<f64>; 6]) {
    let mut rng = Rng::new(seed);
    let site = site(&mut rng, 0.08);
    let floats = |parts: &[u32]| parts.iter().map(|p| f64::from(*p) / f64::from(PARTS)).collect();
    (floats(&site), [(); 6].map(|()| floats(&diagonal(&site, &mut rng))))
}

fn shannon(pmf: &[f64]) -> f64 {
    -pmf.iter().filter(|p| **p > 0.0).map(|p| p * p.ln()).sum::<f64>()
}

fn corners(index: usize) -> [usize; 4] {
    [0, 1, 2, 3].map(|place| index / STATES.pow(place) % STATES)
}

fn face(down: &[f64], up: &[f64]) -> Vec<f64> {
    (0..STATES.pow(4)).map(|index| face_probability(down, up, corners(index)).unwrap()).collect()
}

fn marginal(face: &[f64], [first, second]: [usize; 2]) -> Vec<f64> {
    let mut pair = vec![0.0; STATES * STATES];
    face.iter()
        .enumerate()
        .for_each(|(index, p)| pair[corners(index)[first] * STATES + corners(index)[second]] += p);
    pair
}

crate::properties! {
    fn a_face_has_the_stated_marginals(seed: u64) -> bool {
        let (site, [down, up, ..]) = random_state(seed);
        let (face, edge) = (face(&down, &up), edge_pmf(&site).unwrap());
        let expected = [([0, 3], &down), ([1, 2], &up), ([0, 1], &edge), ([2, 3], &edge), ([0, 2], &edge), ([1, 3], &edge)];
        expected.iter().all(|(ends, pmf)| abs_diff_eq!(marginal(&face, *ends)[..], pmf[..], epsilon = 1e-14))
    }

    fn reductions_equal_the_unreduced_entropies(seed: u64) -> bool {
        let (site, diagonals) = random_state(seed);
        let faces: Vec<Vec<f64>> = diagonals.chunks(2).map(|two| face(&two[0], &two[1])).collect();
        let edge = shannon(&marginal(&faces[0], [0, 1]));
        let information = shannon(&diagonals[0]) + shannon(&diagonals[1]) - shannon(&faces[0]);
        [
            (edge_entropy(&site), edge),
            (face_entropy(&diagonals[0], &diagonals[1]), shannon(&faces[0])),
            (exclusion_information(&diagonals[0][0], &diagonals[1][0]), information),
            (edge_entropy_density(&site), 3.0 * edge - 5.0 * shannon(&site)),
            (entropy_density(&site, &diagonals), 7.0 * shannon(&site) - 9.0 * edge + faces.iter().map(|f| shannon(f)).sum::<f64>()),
        ]
        .into_iter()
        .all(|(reduced, unreduced)| abs_diff_eq!(reduced.unwrap(), unreduced, epsilon = 1e-13))
    }

    fn site_energies_reduce_to_a_sum_over_sites(seed: u64) -> bool {
        let ((site, diagonals), mut rng) = (random_state(seed), Rng::new(seed));
        let energies = [0.0, rng.normal(), rng.normal(), rng.normal()];
        let total = energy_density(&[(); 6].map(|()| diagonal_energies_from_sites(&energies)), &diagonals).unwrap();
        abs_diff_eq!(total, energies.iter().zip(&site).map(|(u, p)| u * p).sum(), epsilon = 1e-14)
    }

    fn h_is_concave(seed: u64) -> bool {
        let mut rng = Rng::new(seed);
        let (ends, k) = ([(); 2].map(|()| rng.uniform(1.0, 2.0)), random::decic_inputs(seed).1);
        let h = |t: f64| decic_root(&Exact::from_f64(t.recip()).unwrap(), &k).unwrap().g0 - 6.0 * t * t.ln();
        h((ends[0] + ends[1]) / 2.0) >= (h(ends[0]) + h(ends[1])) / 2.0 - 1e-11
    }

    fn chi_in_f64_matches_its_enclosure(seed: u64) -> bool {
        let (theta, k) = random::decic_inputs(seed);
        let (fast, slow) = (decic_root(&theta, &k).unwrap(), precise::decic(&theta, &k, 25).unwrap());
        relative_eq!(fast.chi, float(&slow.chi).to_f64(), epsilon = 0.0, max_relative = 1e-12)
            && relative_eq!(fast.g0, float(&slow.g0).to_f64(), epsilon = 1e-11, max_relative = 1e-11)
    }
}

#[test]
fn face_and_diagonal_marginalization_are_equivalent() {
    let verdicts: Vec<[bool; 2]> = (0..300)
        .map(|seed| {
            let mut rng = Rng::new(seed);
            // Dense states break the linking inequality, and a moved part breaks a marginal.
            let site = site(&mut rng, 0.2);
            let (down, mut up) = (diagonal(&site, &mut rng), diagonal(&site, &mut rng));
            up[0] -= 1;
            up[rng.pick(&[0, 0, 0, 1, 4, 6])] += 1;
            let [site, down, up] = [site, down, up].map(|pmf| {
                pmf.iter().map(|p| exact(&format!("{p}/{PARTS}"))).collect::<Vec<Exact>>()
            });
            rational::marginalizations_agree(&site, &down, &up).unwrap()
        })
        .collect();
    assert!(verdicts.iter().all(|[faces, diagonals]| faces == diagonals));
    assert!(verdicts.contains(&[true; 2]) && verdicts.contains(&[false; 2]));
}

#[test]
fn isotropic_and_conditioned_forms_equal_the_general_one() {
    fn property(seed: u64) -> bool {
        // A minimum for some energies is an admissible state for any others.
        let model = &*SILICATE;
        let source = reduced(&random::energies(model, &mut Rng::new(seed), 0.3), "0.6", "0.05");
        let state = nnecvm::solve(&source).unwrap().lowest().clone();
        let (site, diagonal, theta) =
            (state.site_pmf(), state.diagonal_pmf().unwrap(), state.theta);
        let (u, k, n) = (
            reduced(&energies(MELT), "0.6", "0.05").diagonal_energies(),
            0.05,
            model.configurations().len(),
        );
        let full = |by_class: &[f64]| {
            let mut matrix = vec![0.0; n * n];
            for (class, value) in model.diagonal_classes().iter().zip(by_class) {
                class.members.iter().for_each(|[near, far]| matrix[near * n + far] = *value);
            }
            [(); 6].map(|()| matrix.clone())
        };
        let full_site: Vec<f64> = model
            .site_classes()
            .iter()
            .zip(&site)
            .flat_map(|(class, p)| vec![*p; class.members.len()])
            .collect();
        let energy = energy_density(&full(&u), &full(&diagonal)).unwrap();
        let entropy = entropy_density(&full_site, &full(&diagonal)).unwrap();
        let [given_site, given_diagonal] =
            [&site, &diagonal].map(|pmf| conditional_pmf(pmf).unwrap());
        let split = g0(&diagonal[0], &theta, &k).unwrap()
            + g1(model, &u, &theta, &given_diagonal, &given_site).unwrap();
        [
            (isotropic_energy_density(model, &u, &diagonal).unwrap(), energy),
            (isotropic_entropy_density(model, &site, &diagonal).unwrap(), entropy),
            (
                indicator_entropy(&site[0]).unwrap()
                    + (1.0 - site[0]) * conditional_site_entropy(model, &given_site).unwrap(),
                shannon(&full_site),
            ),
            (split, gibbs_estimate(&k, &energy, &entropy, &site[0]).unwrap()),
            (state.entropy() * state.occupancy, entropy),
        ]
        .into_iter()
        .all(|(a, b)| abs_diff_eq!(a, b, epsilon = 1e-10))
    }
    crate::common::seeded_quickcheck().tests(25).quickcheck(property as fn(u64) -> bool);
}

#[test]
fn the_root_solves_the_printed_decic_and_minimizes_g0() {
    let root = |theta: &str| precise::decic(&exact(theta), &exact("0.3"), 100).unwrap();
    let (at, theta, k) = (root("0.7"), float("0.7"), float("0.3"));
    assert!(decic(&float(&at.chi), &theta, &k).unwrap().abs() < 1e-99);
    let g = |shift: f64| g0(&(float(&at.diagonal_vacancy) + shift), &theta, &k).unwrap();
    assert!((g(0.0) - float(&at.g0)).abs() < 1e-97 && g(1e-20) > g(0.0) && g(-1e-20) > g(0.0));
    let slope = (float(&root("0.700000000000000000001").g0) - float(&at.g0)) * 1e21f64;
    assert_abs_diff_eq!(
        decic_root(&exact("0.7"), &exact("0.3")).unwrap().g0_slope,
        slope.to_f64(),
        epsilon = 1e-12
    );
}

#[test]
fn close_packing_has_its_closed_form() {
    let root = decic_root(&exact("1"), &exact("3")).unwrap();
    assert_eq!((root.chi, root.site_vacancy), (0.5, 0.5));
    assert_abs_diff_eq!(root.g0, 6.0 - 2.0 * 2f64.ln(), epsilon = 1e-15);
    assert_eq!(precise::decic(&exact("1"), &exact("3"), 4).unwrap().chi, "0.5000");
}

#[test]
fn sturm_isolates_the_one_root() {
    for (theta, factor) in
        [("1/2", "9999/10000"), ("6/11", "1/2"), ("0.999", "1/1000"), ("1", "1/3")]
    {
        let bracket = rational::isolate_decic_root(&exact(theta), &exact(factor)).unwrap();
        let chi =
            exact(&precise::decic_from_factor(&exact(theta), &exact(factor), 1000).unwrap().chi);
        assert!(bracket.roots == 1 && bracket.above < chi && chi <= bracket.at_most, "{theta}");
        assert!(bracket.at_most.to_f64() - bracket.above.to_f64() < 1e-15);
    }
}

#[test]
fn the_three_energy_schemes_nest() {
    let (model, sites) = (&*SILICATE, [0.6, 1.2, -2.4, -3.6, 0.12, 0.0]);
    let by_class = |energies: nnecvm::Result<Energies>| {
        reduced(&energies.unwrap(), "0.5", "1").diagonal_energies()
    };
    let six = by_class(Energies::from_sites(model, &sites));
    assert_eq!(six[model.diagonal_class("Si+++.M+x", "Si--+.Si+--").unwrap()], -0.15);
    let thirty_seven = by_class(Energies::from_sites_and_overlaps(model, &sites, &[7.0; 31]));
    for ((class, a), b) in model.diagonal_classes().iter().zip(&six).zip(&thirty_seven) {
        assert_eq!(*b, if class.overlapping { 7.0 } else { *a });
    }
    assert_eq!(by_class(Energies::from_diagonals(model, &thirty_seven[1..])), thirty_seven);
    assert!(
        Energies::from_sites(model, &[0.0; 5]).is_err()
            && Energies::from_sites(model, &[f64::NAN; 6]).is_err()
    );
}

#[test]
fn formulas_refuse_what_is_no_pmf() {
    assert!(lambda(&-0.1).is_err() && lambda(&f64::NAN).is_err() && entropy::<f64>(&[]).is_err());
    assert!(
        edge_entropy::<f64>(&[]).is_err()
            && edge_entropy(&[0.4, 0.6]).is_err()
            && face_entropy::<f64>(&[], &[]).is_err()
    );
    assert!(face_probability(&[1.0; 4], &[1.0; 4], [2, 0, 0, 0]).is_err());
    assert!(
        isotropic_entropy_density(&SILICATE, &[1.0], &[1.0]).is_err()
            && g0(&0.7, &0.4, &1.0).is_err()
    );
}
