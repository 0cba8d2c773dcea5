//! The enclosures of h and of the decic's root.

use crate::proof::check::doubles::Doubles;
use crate::proof::check::interval::Interval;
use crate::proof::check::outward::Outward;
use crate::proof::check::packing;
use crate::proof::check::reference::least_h;
use rug::Rational;

const ROOT_PRECISION: u32 = 192;

fn without_tetrahedra(tau: Interval, k: Interval) -> packing::Equation<Interval> {
    packing::Equation { tau, k, tetrahedra: Interval::float(ROOT_PRECISION, 0.0) }
}

#[test]
fn the_enclosure_of_h_holds_the_least_value_or_is_refused() {
    let number = |value| Interval::float(ROOT_PRECISION, value);
    let states = [(0.0, 0.5), (0.01, 1e-3), (0.5, 0.3), (1.0, 2.0)];
    for ((tau, k), y) in states.into_iter().flat_map(|state| [(state, 0.0), (state, 0.5)]) {
        let equation = packing::Equation { tau: number(tau), k: number(k), tetrahedra: number(y) };
        let packing::Enclosure { h, volume } = equation.enclose(64).unwrap();
        let truth = least_h(tau, k, y);
        let [tau_in_doubles, k_in_doubles, tetrahedra] =
            [tau, k, y].map(|value| Doubles::float(0, value));
        let rough =
            packing::Equation { tau: tau_in_doubles, k: k_in_doubles, tetrahedra }.enclose();
        assert!(rough.map_or(y > 0.0, |rough| rough.h.low < h.low
            && h.high < rough.h.high
            && rough.h.high - rough.h.low < 1e-9));
        assert!(h.low <= h.high && volume.low >= 2.0 + 2.0 * tau);
        approx::assert_abs_diff_eq!(
            [h.low.to_f64(), h.high.to_f64()][..],
            [truth; 2][..],
            epsilon = 1e-9
        );
    }
    // The guess belongs to one end, so over a wide interval one of the two signs is not shown.
    let wide = |low, high| number(low).hull(number(high));
    for (tau, k) in [
        (number(0.5), wide(0.2, 0.3)),
        (wide(0.4, 0.5), number(0.3)),
        (wide(0.0, 1e-40), number(0.3)),
    ] {
        assert!(without_tetrahedra(tau, k).enclose(64).is_none());
    }
}

/// At τ = 5/6 a gas gives way to a melt, and the root turns most sharply.
#[test]
fn the_root_is_enclosed_at_the_limits_of_k() {
    let (least, most) = crate::limits::REDUCED_PRESSURE.into_inner();
    let shifts = (1..70)
        .step_by(3)
        .flat_map(|bits| [-1, 1].map(|side| Rational::from(side) >> (bits + 2u32)));
    let taus = shifts.map(|shift| shift + Rational::from((5, 6))).chain([(5, 6).into(), 1.into()]);
    for (tau, k, bits) in itertools::iproduct!(taus, [least, most], [64, 260]) {
        let equation = without_tetrahedra(
            Interval::rational(bits + 128, &tau),
            Interval::float(bits + 128, k),
        );
        assert!(equation.enclose(bits).is_some(), "{tau} {k:e} {bits}");
    }
}

#[test]
fn a_guess_at_the_root_counts_only_within_its_margin() {
    let [tau, k] = [0.5, 0.3].map(|value| Interval::float(ROOT_PRECISION, value));
    let equation = without_tetrahedra(tau, k);
    let volume = equation.enclose(64).unwrap().volume;
    let root = (volume.low.clone() - 3u8).ln();
    for (miss, holds) in [(-1.1, false), (-0.9, true), (0.9, true), (1.1, false)] {
        let found = equation.enclose_near(Interval::point(root.clone() + miss / 1024.0), 10);
        assert_eq!(found.is_some(), holds, "{miss}");
        assert!(found.is_none_or(
            |packing| packing.volume.low < volume.low && volume.high < packing.volume.high
        ));
    }
}
