//! Models: counts, exact checks, the model file, and the virial series.

use crate::common::{
    Desk, MELT, SILICATE, assert_snapshot, energies, exact, in_project, lowest_g, number, reduced,
};
use nnecvm::{
    Approximation, Composition, Conditions, Energies, Error, Exact, Model, Problem,
    exact as rational,
};

fn texts(values: &[Exact]) -> String {
    values.iter().map(Exact::to_string).collect::<Vec<_>>().join(" ")
}

fn ternary() -> Model {
    Model::read(in_project("examples/ternary.toml").as_ref()).unwrap()
}

fn with_fractions(energies: &Energies, given: &[(&str, &str)], k: &str) -> nnecvm::Result<Problem> {
    let given: Vec<_> = given.iter().map(|(name, y)| (*name, exact(y))).collect();
    Problem::new(
        energies,
        Composition::centralized(energies.model(), &given)?,
        Conditions::Reduced(exact(k)),
    )
}

#[test]
fn counts_are_those_of_the_paper_and_of_an_independent_enumeration() {
    let keys = "site_configurations site_classes diagonal_configurations diagonal_classes vacancy_configurations \
                vacancy_classes overlapping_configurations overlapping_classes marginalization_rank balance_rank";
    for (name, expected) in [
        ("silicate", [80, 7, 2711, 384, 118, 20, 184, 31, 28, 2]),
        ("silicate-steric", [80, 7, 3555, 500, 118, 20, 196, 33, 28, 2]),
        ("hard-core", [2, 2, 4, 3, 2, 1, 0, 0, 2, 1]),
    ] {
        let report = Desk::new().json(&format!("model --model {name}"));
        assert_eq!(
            keys.split_whitespace().map(|key| number(&report[key]) as i32).collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn class_tables_are_locked() {
    assert_snapshot("silicate_classes", &Desk::new().run("model --classes").exits(0).stdout);
}

#[test]
fn exact_checks_hold_for_every_model() {
    let built_in =
        ["silicate", "silicate-steric", "hard-core"].map(|name| Model::built_in(name).unwrap());
    for model in built_in.into_iter().chain([ternary()]) {
        let counts = format!("{} {}", model.site_classes().len(), model.diagonal_classes().len());
        assert_eq!(texts(&rational::burnside_counts(&model)), counts);
        assert!(
            rational::diagonals_are_images(&model)
                && rational::vacancy_row_is_half_cardinalities(&model)
        );
    }
    assert_eq!(texts(&rational::balance_relation(&ternary()).unwrap()), "2 0.5 0.5");
    let rows_by_class: Vec<usize> =
        (1..7).map(|j| SILICATE.site_matrix().iter().map(|row| row[j]).sum()).collect();
    assert_eq!(rows_by_class, [4, 2, 7, 7, 5, 2]);
    assert_eq!(texts(&rational::kikuchi_barker_coefficients(1)), "-5 3");
    assert_eq!(texts(&rational::kikuchi_barker_coefficients(2)), "7 -9 3");
    assert_eq!(texts(&rational::kikuchi_barker_coefficients(3)), "-1 3 -3 1");
}

#[test]
fn virial_series_part_at_orders_four_and_six() {
    let series = rational::virial_series(7).unwrap();
    assert_eq!(texts(&series.exact), "1 7 19 7 -149 -833 -3569");
    assert_eq!(texts(&series.face), "1 7 19 7 -149 -713 -1889");
    assert_eq!(texts(&series.edge), "1 7 19 43 91 187 379");
    let report = Desk::new().json("series --order 6");
    assert_eq!(report["exact"][5], "-833");
    assert_eq!(
        report["first_wrong_order"],
        serde_json::json!({"face": 6, "edge": 4, "cube": null})
    );
    // OEIS A027624 for the cube, and Fibonacci's number for the chain.
    assert_eq!(
        [[2, 2, 2], [1, 10, 1]].map(|sides| rational::hard_core_states(sides).unwrap()),
        [35, 144]
    );
}

#[test]
fn the_solved_hard_core_gas_follows_its_virial_series() {
    let (model, series) =
        (Model::built_in("hard-core").unwrap(), rational::virial_series(10).unwrap());
    for (approximation, coefficients) in
        [(Approximation::Face, series.face), (Approximation::Edge, series.edge)]
    {
        let problem = with_fractions(&Energies::zero(&model), &[], "0.01")
            .unwrap()
            .with_approximation(approximation);
        let rho = nnecvm::solve(&problem.unwrap()).unwrap().lowest().occupancy;
        let pressure: f64 = coefficients
            .iter()
            .zip(1..)
            .map(|(c, n)| c.to_f64() * rho.powi(n) / f64::from(n))
            .sum();
        approx::assert_relative_eq!(pressure, 0.01, max_relative = 1e-12);
    }
}

#[test]
fn the_edge_approximation_mixes_site_classes_ideally() {
    // At x = 1 the 16 bridging configurations add −ln 16 to the plain gas, and a site energy adds itself.
    let edge =
        |problem: Problem| lowest_g(&problem.with_approximation(Approximation::Edge).unwrap());
    let plain = edge(
        with_fractions(&Energies::zero(&Model::built_in("hard-core").unwrap()), &[], "0.3")
            .unwrap(),
    );
    let silica = edge(reduced(&energies("unit = 'kT'\n[site]\nSi-O-Si_180 = 1"), "1", "0.3"));
    approx::assert_abs_diff_eq!(silica, plain - (12.0 + 4.0 * (-1f64).exp()).ln(), epsilon = 1e-12);
    Desk::new()
        .run("solve --energies melt.toml --x 0.5 --approximation edge")
        .exits(2)
        .complains(&["[site] energies only"]);
}

#[test]
fn the_ternary_is_the_binary_with_ideal_mixing_of_the_metals() {
    let bonds =
        ["Na", "K"].map(|metal| format!("Si-O-{metal}_55 = -3\nSi-O-{metal}_125 = -3\n")).concat();
    let both = Energies::parse(
        &ternary(),
        &format!("unit = 'kT'\n[site]\n{bonds}[contact]\nall = 0.6"),
        "both",
    )
    .unwrap();
    // x = 0.6 has 3/8 Si and 1/2 metal for each oxygen.
    let binary = lowest_g(&reduced(&energies(MELT), "0.6", "1e-4"));
    let g = |sodium| {
        lowest_g(&with_fractions(&both, &[("Si", "3/8"), ("Na", sodium)], "1e-4").unwrap())
    };
    approx::assert_abs_diff_eq!(g("1/2"), binary, epsilon = 1e-12);
    approx::assert_abs_diff_eq!(
        g("0.1"),
        binary + 0.5 * (0.2 * 0.2f64.ln() + 0.8 * 0.8f64.ln()),
        epsilon = 1e-12
    );
}

#[test]
fn every_command_takes_a_model_file() {
    let desk = Desk::new();
    desk.copy("examples/ternary.toml", "ternary.toml");
    assert_eq!(desk.json("model --model ternary.toml")["site_configurations"], 16 + 96 + 60 + 1);
    let points =
        desk.json("sweep --model ternary.toml --y Si=3/8,Na=0:1/2:3 --k 1e-4")["points"].take();
    approx::assert_abs_diff_eq!(number(&points[0]["g"]), number(&points[2]["g"]), epsilon = 1e-12);
    let upper = desk
        .json("certify --model ternary.toml --y Si=3/8,Na=1/4 --k 1e-4 --out proof.json")["upper"]
        .take();
    approx::assert_abs_diff_eq!(
        exact(upper.as_str().unwrap()).to_f64(),
        number(&points[1]["g"]),
        epsilon = 1e-9
    );
    assert_eq!(desk.json("verify proof.json")["valid"], true);
}

#[test]
fn an_infeasible_composition_is_explained() {
    let zero = Energies::zero(&ternary());
    let error = |given: &[(&str, &str)]| {
        with_fractions(&zero, given, "1").and_then(|p| nnecvm::solve(&p)).unwrap_err().to_string()
    };
    assert!(
        error(&[("Si", "0.3"), ("Na", "0.3"), ("K", "0.3")])
            .contains("2·y(Si) + 1/2·y(Na) + 1/2·y(K) = 1, but these fractions give 0.9")
    );
    assert!(error(&[("Si", "0.5"), ("Na", "0.3")]).contains("no mixture of the site classes"));
    assert!(error(&[("Si", "0.3")]).contains("lacks Na"));
}

/// Two labelled kinds of particle, with further rules.
fn mixture(rules: &str) -> nnecvm::Result<Model> {
    let ligand =
        |name| format!("[[ligand]]\nname = '{name}'\ncoordination = 1\nposition = [0, 0, 0]\n");
    let sites = "[sites]\nred = { state = 'A' }\nblue = { state = 'B' }";
    Model::parse(
        &format!("name = 'two'\ncentral = 'X'\n{rules}\n{}{}{sites}", ligand("A"), ligand("B")),
        "two.toml",
    )
}

#[test]
fn rules_that_force_classes_empty_are_solved_and_certified() {
    let close_packed = 0.02 - 2.0 * 2f64.ln();
    for (rules, sodium, expected) in [
        // No vacancy on a diagonal leaves close packing, where the two kinds mix ideally.
        ("forbidden_classes = [['A', '0'], ['B', '0']]", "1/2", Some(close_packed - 2f64.ln())),
        // If also no like kinds meet, the pairs add no entropy to the sites': 6 − 11 times −ln 2.
        (
            "forbidden_classes = [['A', '0'], ['B', '0'], ['A', 'A'], ['B', 'B']]",
            "1/2",
            Some(close_packed + 5.0 * 2f64.ln()),
        ),
        ("forbidden_classes = [['A', 'A'], ['B', 'B'], ['A', 'B']]", "0.3", None),
        ("forbidden_classes = [['A', 'B']]", "0.3", None),
    ] {
        let problem =
            with_fractions(&Energies::zero(&mixture(rules).unwrap()), &[("A", sodium)], "0.01")
                .unwrap();
        let (g, certified) = (
            lowest_g(&problem),
            nnecvm::certify::certify(&problem, &Default::default(), |_| {}).unwrap(),
        );
        assert!(certified.closed && !certified.improved_on_solver, "{rules}");
        approx::assert_abs_diff_eq!(
            g,
            expected.unwrap_or(certified.proof.upper.to_f64()),
            epsilon = 1e-11
        );
        approx::assert_abs_diff_eq!(
            g,
            crate::common::precise_g(&problem, 25).to_f64(),
            epsilon = 1e-11
        );
    }
    let unequal =
        mixture("forbidden_classes = [['A', '0'], ['B', '0'], ['A', 'A'], ['B', 'B']]").unwrap();
    let error =
        nnecvm::solve(&with_fractions(&Energies::zero(&unequal), &[("A", "0.3")], "1").unwrap())
            .unwrap_err();
    assert!(
        matches!(&error, Error::Infeasible(text) if text.contains("admissible pairs cannot join")),
        "{error}"
    );
}

#[test]
fn faults_in_a_model_file_are_named() {
    assert!(mixture("forbidden_pairs = [['A', 'B'], ['B', 'A']]").is_ok());
    let error = mixture("forbidden_pairs = [['A', 'B']]").unwrap_err().to_string();
    assert!(
        error.contains("two.toml, line 3")
            && error.contains("breaks the cubic symmetry: its image [\"B\", \"A\"]"),
        "{error}"
    );
    for (old, new, cause) in [
        ("Si+++.Si---", "Si-++.Si+-+", "are one class"),
        ("Si+++.Si---", "Si+++.Si++-", "break an exclusion rule"),
        ("M+x.M-x", "M+x.N-x", "did you mean `M-x`"),
        ("coordination = 4", "coordination = 0", "a whole number from 1"),
        ("shared = true", "share = true", "did you mean `shared`"),
        ("format = 1", "format = 2", "format 2 is not known"),
        ("[0.5, 0.5, 0.5]", "[0.5, 0.5, 0.51]", "multiples of 1/12"),
    ] {
        let error = Model::parse(&SILICATE.definition().replace(old, new), "own.toml")
            .unwrap_err()
            .to_string();
        assert!(error.contains("own.toml, line ") && error.contains(cause), "{error}");
    }
}

#[test]
fn an_oversized_model_is_refused() {
    let ligands = (0..12)
        .map(|n| format!("[[ligand]]\nname = 'L{n}'\ncoordination = 1\nposition = [1, 2, 3]\n"));
    let sites = (0..12).map(|n| format!("class{n} = {{ state = 'L{n}(1_2_3)' }}\n"));
    let text = format!(
        "name = 'big'\ncentral = 'X'\n{}[sites]\n{}",
        ligands.collect::<String>(),
        sites.collect::<String>()
    );
    assert!(
        matches!(Model::parse(&text, "big"), Err(Error::TooLarge(text)) if text.contains("the limit is 500"))
    );
}
