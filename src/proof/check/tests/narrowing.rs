//! The narrowing of boxes by the balance equations.

use super::boxed;
use crate::base::linear::System;
use crate::proof::check::region::Narrowing;
use rug::Rational;

#[test]
fn narrowing_keeps_exactly_the_solutions_and_rounds_outward() {
    // 3a − 6b = 1, taken twice.
    let system = System { rows: vec![[3, -6, 0, 1].map(Rational::from).into()], unknowns: 3 };
    let narrowing = Narrowing::new(&system, &[vec![2.into()]], None);
    let third = 1.0 / 3.0;
    assert!(Rational::from_f64(third).unwrap() * 3 < 1);
    let domain = narrowing.whole_domain(3, 0.into()).unwrap();
    assert_eq!(*domain, [[third, 1.0], [0.0, third.next_up()], [0.0, 1.0]]);
    let [below, above] = narrowing.split(&domain, 1, &(1, 4).into()).map(Option::unwrap);
    assert!(below[0][1] == 5.0 / 6.0 && above[0][0] == (5.0f64 / 6.0).next_down());
    assert!(below[1] == [0.0, 0.25] && above[1] == [0.25, third.next_up()]);
    // A remembered split serves only its own class and place.
    for (class, at) in [(1, Rational::from((1, 8))), (2, Rational::from((1, 4)))] {
        assert_eq!(narrowing.split(&domain, class, &at)[0].as_ref().unwrap()[class][1], at);
    }
    let finer =
        Narrowing::new(&system, &[vec![2.into()]], Some(200)).whole_domain(3, 0.into()).unwrap();
    let sides = [Rational::from((1, 3)) - &finer[0][0], &finer[1][1] - Rational::from((1, 3))];
    assert!(sides.iter().all(|side| *side > 0 && *side < 1e-60));

    // a + b = 1 holds on a box that it touches in one corner, and on none beyond.
    let system = System { rows: vec![[1, 1, 1].map(Rational::from).into()], unknowns: 2 };
    let narrowing = Narrowing::new(&system, &[vec![1.into()]], None);
    let halves = |second: [f64; 2]| {
        narrowing.split(&boxed(&[[0.0, 1.0], second]), 0, &(1, 2).into()).map(|half| half.is_some())
    };
    assert_eq!(
        [[0.5, 0.5], [0.0, 0.4], [0.6, 1.0]].map(halves),
        [[true, true], [false, true], [true, false]]
    );
}

#[test]
fn an_equation_narrows_what_the_one_before_it_left() {
    // 2ⁿa = 1, then b = a. The smaller a needs a new common denominator.
    for n in [2, 80] {
        let rows = [[1i128 << n, 0, 1], [1, -1, 0]].map(|row| row.map(Rational::from).into());
        let system = System { rows: rows.into(), unknowns: 2 };
        let each_alone = [vec![1.into(), 0.into()], vec![0.into(), 1.into()]];
        let domain = Narrowing::new(&system, &each_alone, None).whole_domain(2, 0.into()).unwrap();
        assert_eq!(*domain, [[0.5f64.powi(n); 2]; 2]);
    }
}
