(** The upper bound: a state that is given pair by pair, and checked in rationals. *)

Require Import QArith Qreals Reals List Bool Lra Lia FunctionalExtensionality.
Require Import Statements Sums Tables Hints Numbers Packing Points.
Open Scope R_scope.

Lemma nth_positive all i : forallb (Qle_bool 0) all = true -> 0 <= nth i all 0%Q.
Proof.
  intros tests. rewrite <- Q2R_0. destruct (nth_in_or_default i all 0%Q) as [listed | ->]; [|lra].
  rewrite forallb_forall in tests. apply tests in listed. now read_tests.
Qed.

Section Witness.
Context {prec : precision}.
Variables (form : numbered_problem) (given : witness).
Let states := S (last form).

(** E of a pair, s of a configuration, Qⁿ, and the mass of the edges of one sort. *)
Definition mass x := let row := nth x (masses given) nil in fun y => nth y row 0%Q.
Definition marginal x := Qsum states (mass x).
Definition count_of i := nth i (tetrahedra_counts given) 0%Q.
Definition edge_mass k := Qsum states (fun x => Qclass_sum states (pair_sort form x) (mass x) k).

(** In order: the signs, the sum of s and the range of τ; the marginals; the balance equations; the
    tetrahedra's edges; admissibility; and symmetry. *)
Definition is_feasible := let s := tabulate states marginal in
  forallb (forallb (Qle_bool 0)) (masses given) && forallb (Qle_bool 0) (tetrahedra_counts given) &&
  Qeq_bool (mass O O) 0 && Qeq_bool (Qsum (last form) (fun x => s (S x))) 1 &&
  Qle_bool (least_τ form) (s O) && (0 ≤? point (free_volume given)) &&
  each states (fun y => Qeq_bool (Qsum states (fun x => mass x y)) (s y)) &&
  each (equations form) (fun i => Qeq_bool (Qsum states (fun x => content form i x * s x)%Q) (required form i)) &&
  each 3 (fun k => Qeq_bool (6 * edge_mass k)
                            (Qsum 5 (fun i => inject_Z (Z.of_nat (edges_of i k)) * count_of i)%Q)) &&
  each2 states (fun x y => allowed form x y || identical (mass x y) 0) &&
  forallb (fun move => each states (fun x => identical (s (moved move x)) (s x)) &&
    (if keeps_ends move then each2 states (fun x => let '(image, own) := (mass (moved move x), mass x) in
       fun y => identical (image (moved move y)) (own y)) else true) &&
    (if swaps_ends move then each2 states (fun x => let '(image, own) := (moved move x, mass x) in
       fun y => identical (mass (moved move y) image) (own y)) else true))
    (moves form).

(** Most pairs share their mass with others, and each logarithm is taken once. *)
Definition witness_g :=
  let U := remember states (pair_energy form) rational in
  let E := remember states mass rational in
  let Λ_E := remember states mass (fun q => Lambda (rational q)) in
  let s x := rational (marginal x) in
  let e k := rational (edge_mass k) in
  let '(e0, half, e2) := (e 0%nat, (e 1%nat / 2)%number, e 2%nat) in
  (6 * Σ states (fun x => Σ states (fun y => U (pair_energy form x y) * E (mass x y) + Λ_E (mass x y)))
   - 11 * Σ (last form) (fun x => Lambda (s (S x)))
   + H_at (rational (K_of form)) (rational (y_of form)) (s O) (point (free_volume given))
   + Σ 5 (fun i => ways i * Lambda (rational (count_of i) / ways i))
   - 6 * (Lambda e0 + 2 * Lambda half + Lambda e2) + 8 * (Lambda (e0 + half) + Lambda (e2 + half)))%number.

Let s x := Q2R (marginal x).
Let E x y := Q2R (mass x y).
Let v := 2 * (1 + s O) + ⟦point (free_volume given)⟧.
Let Qn i := Q2R (count_of i).

Lemma edge_mass_is k : Q2R (edge_mass k) = sort_sum states (pair_sort form) E k.
Proof. unfold edge_mass. rewrite Q2R_sum. apply sum_ext; intros. apply Q2R_class_sum. Qed.

Lemma witness_g_is : ⟦witness_g⟧ = g_point form s E v Qn.
Proof.
  unfold witness_g. rewrite !remember_eq. reals. rewrite H_at_is. reals. rewrite !edge_mass_is.
  unfold g_point, g_linear, H_y, arrangement, corners, sum2, v, s, Qn, E, states. ring.
Qed.

Lemma witness_is_point : is_feasible = true -> is_point form s E v Qn.
Proof.
  unfold is_feasible. rewrite tabulate_eq. rewrite !andb_true_iff.
  intros [[[[[[[[[[positive counts] none] one] τ] room] columns] balanced] edges] barred] symmetric].
  read_comparisons. rewrite Q2R_0 in none. rewrite Q2R_sum, Q2R_1 in one.
  rewrite forallb_forall in positive, symmetric. split; [repeat split| | | |]; auto.
  - symmetry. apply Q2R_sum.
  - apply each_holds with (x := x) in columns; [|unfold states; lia]. read_tests. now rewrite Q2R_sum in columns.
  - intros x y. apply nth_positive. destruct (nth_in_or_default x (masses given) nil) as [? | ->]; auto.
  - unfold v. lra.
  - intros x y near%le_n_S far%le_n_S. unfold E, s. split.
    + intros no. apply each2_holds with (x := x) (y := y) in barred; auto. rewrite no in barred.
      apply identical_eq in barred as ->. apply Q2R_0.
    + intros move [[sites kept]%andb_prop swapped]%symmetric%andb_prop. repeat split.
      * f_equal. apply identical_eq, (each_holds _ _ sites x near).
      * intros yes. rewrite yes in kept. f_equal. apply identical_eq, (each2_holds _ _ kept x y near far).
      * intros yes. rewrite yes in swapped. f_equal. apply identical_eq, (each2_holds _ _ swapped x y near far).
  - intros i within. apply each_holds with (x := i) in balanced; auto. read_tests. now rewrite Q2R_dot in balanced.
  - split; [intros; now apply nth_positive|]. intros k within.
    apply each_holds with (x := k) in edges; auto. read_tests. rewrite Q2R_mult, Q2R_dot, edge_mass_is in edges.
    replace (Q2R 6) with 6 in edges by (unfold Q2R; simpl; lra). fold states. rewrite edges.
    apply sum_ext; intros. f_equal. rewrite INR_IZR_INZ. unfold Q2R; simpl. field.
Qed.

Theorem witness_bound (upper : Q) : is_feasible = true -> witness_g ≤? rational upper = true ->
  exists s E v Qn, is_point form s E v Qn /\ g_point form s E v Qn <= upper.
Proof.
  intros feasible%witness_is_point below%at_most_holds. rewrite witness_g_is in below. eauto 6.
Qed.
End Witness.
