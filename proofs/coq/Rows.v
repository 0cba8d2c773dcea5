(** From configurations to rows and classes. The labels are hints, which [labels_fit] checks.

    [x] and [y] are the numbers of configurations, and [j] that of a class. [s], [E], [v] and [Qn] are
    a point, in the variables of ../variables.md and ../polyhedron.md. *)

Require Import QArith Qreals Reals List Bool Lra Lia FunctionalExtensionality.
Require Import Statements Sums Entropy Linear Tables Hints Numbers Pairs Points.
Open Scope R_scope.

Section Rows.
Context {prec : precision}.
(** [near] and [far] give the row of a configuration at each end of the diagonal. *)
Variables (form : numbered_problem) (labelled : labels) (near far : nat -> nat).
Let states := S (last form).
Let class_count := classes labelled.

(** * What the checker computes *)

Definition class_of x := row_class labelled (near x).
(** How many configurations have the label j. *)
Definition count label j := Qclass_sum states label (fun _ => 1%Q) j.
Definition class_mean (f : nat -> Q) j := Qred (Qclass_sum states class_of f j / count class_of j).

(** Both rows of a configuration lie in its class, and class 0 is the vacancy alone. *)
Definition has_fitting_rows x := ((near x <? rows labelled) && (far x <? rows labelled) &&
  (row_class labelled (far x) =? class_of x) && eqb (class_of x =? 0) (x =? 0))%nat.
(** A row has as many members at either end. *)
Definition is_fitting_row row :=
  (row_class labelled row <? class_count)%nat && Qeq_bool (count far row) (count near row).
(** An isometry joins any two members of a class. *)
Definition are_joined x y :=
  if (class_of x =? class_of y)%nat then existsb (fun isometry => moved isometry x =? y)%nat (moves form) else true.
(** The rows of an admissible pair say rightly whether it is an edge, and of which sort. *)
Definition has_its_sort x y := implb (allowed form x y)
  (eqb (on_edge labelled (near x)) (on_edge labelled (far y)) &&
   (pair_sort form x y =? row_sort labelled (near x) (far y))%nat).

Definition labels_fit := each states has_fitting_rows && each (rows labelled) is_fitting_row &&
  each class_count (fun j => Qle_bool 1 (count class_of j)) && each2 states are_joined && each2 states has_its_sort.

(** The pair of vacancies has no weight, since E leaves it out. *)
Definition sums_of_rows :=
  let boltzmann := remember states (pair_energy form) (fun u => Exp (0 - rational u)) in
  let factor x y : number :=
    if allowed form x y && negb (x + y =? 0)%nat then boltzmann (pair_energy form x y) else 0%Z in {|
  part := tabulate (rows labelled)
    (fun row => rational (count near row) / rational (count class_of (row_class labelled row)))%number;
  weight := tabulate2 (rows labelled) (block_total states near far factor);
  log_size := tabulate class_count (fun j => Ln (rational (count class_of j))) |}.

(** * What the labels then say *)

Hypothesis fit : labels_fit = true.

Lemma each_fits x : (x < states)%nat -> (near x < rows labelled)%nat /\ (far x < rows labelled)%nat /\
  row_class labelled (far x) = class_of x /\ (class_of x =? 0)%nat = (x =? 0)%nat.
Proof.
  intros within. pose proof fit as tests. do 4 apply andb_prop in tests as [tests _].
  apply each_holds with (x := x) in tests; [unfold has_fitting_rows in tests; now read_tests | exact within].
Qed.

Lemma row_fits row : (row < rows labelled)%nat ->
  (row_class labelled row < class_count)%nat /\ Q2R (count far row) = count near row.
Proof.
  intros within. pose proof fit as tests. do 3 apply andb_prop in tests as [tests _].
  apply andb_prop in tests as [_ tests].
  apply each_holds with (x := row) in tests; [unfold is_fitting_row in tests; now read_tests | exact within].
Qed.

Lemma class_within x : (x < states)%nat -> (class_of x < class_count)%nat.
Proof. intros. now apply row_fits, each_fits. Qed.

Lemma some_class : (0 < class_count)%nat.
Proof. pose proof (class_within O). unfold states in *. lia. Qed.

Lemma size_positive j : (j < class_count)%nat -> 0 < count class_of j.
Proof.
  intros within. pose proof fit as tests. do 2 apply andb_prop in tests as [tests _].
  apply andb_prop in tests as [_ tests]. apply each_holds with (x := j) in tests; auto.
  read_tests. rewrite Q2R_1 in tests. lra.
Qed.

Lemma count_is label j : Q2R (count label j) = class_sum states label (fun _ => 1) j.
Proof. unfold count. now rewrite Q2R_class_sum, Q2R_1. Qed.

Lemma vacancy_alone f : class_sum states class_of f O = f O.
Proof.
  rewrite <- (sum_pick states O f) by (unfold states; lia). apply sum_ext; intros x within.
  now rewrite (Nat.eqb_sym O), (proj2 (proj2 (proj2 (each_fits x within)))).
Qed.

(** * A point, by its classes and its rows *)

Variables (s : nat -> R) (E : nat -> nat -> R) (v : R) (Qn : nat -> R).
Hypothesis point : is_point form s E v Qn.

Definition shares := class_sum states class_of s.
Definition row_masses := block_sum states near far E.
Definition row_costs := block_sum states near far (fun x y => pair_energy form x y * E x y + Λ (E x y)).

Lemma s_positive x : (x < states)%nat -> 0 <= s x.
Proof. intros. apply (marginal_nonneg (last form) E); try apply point. unfold states in *. lia. Qed.

(** An isometry takes any member of a class to any other. *)
Lemma uniform x : (x < states)%nat -> s x = shares (class_of x) / count class_of (class_of x).
Proof.
  intros within. pose proof (size_positive _ (class_within x within)). unfold shares.
  rewrite (class_sum_ext states _ s (fun _ => 1 * s x)), class_sum_times, <- count_is; [field; lra|].
  intros y other same. pose proof fit as tests. apply andb_prop in tests as [[_ tests]%andb_prop _].
  apply each2_holds with (x := x) (y := y) in tests; auto. unfold are_joined in tests.
  rewrite same, Nat.eqb_refl in tests.
  apply existsb_exists in tests as (isometry & listed & <-%Nat.eqb_eq). rewrite Rmult_1_l.
  apply (point_obeys _ _ _ _ _ point x x); auto; unfold states in *; lia.
Qed.

(** So a mean over the configurations is one over the classes. *)
Lemma by_shares (f : nat -> Q) : sum states (fun x => f x * s x) = sum class_count (fun j => class_mean f j * shares j).
Proof.
  erewrite sum_ext by (intros; rewrite uniform by assumption; reflexivity).
  rewrite (by_class states class_count class_of _ (fun j => shares j / count class_of j)) by apply class_within.
  apply sum_ext; intros j ?%size_positive. unfold class_mean.
  rewrite Q2R_red, Q2R_div, Q2R_class_sum; [field; lra|].
  intros zero%Qeq_eqR. rewrite Q2R_0 in zero. lra.
Qed.

Lemma share_of_vacancy : shares O = s O.
Proof. apply vacancy_alone. Qed.

(** τ is at most 1, as each diagonal with one vacancy has a central atom at its other end. *)
Lemma shares_between j : 0 <= shares j <= 1.
Proof.
  split; [apply class_sum_between, s_positive|].
  destruct (point_state _ _ _ _ _ point) as (one & marginals & positive & none & _). destruct j.
  - rewrite share_of_vacancy, <- one, <- (proj1 (marginals O ltac:(lia))). cbn [sum].
    rewrite none, Rplus_0_l. apply sum_le; intros y ?. rewrite <- (proj2 (marginals (S y) ltac:(lia))).
    apply (term_le_sum _ (fun x => E x (S y))); auto. lia.
  - unfold shares. rewrite (class_sum_ext states _ s (with_vacancy 0 s)).
    + replace 1 with (sum states (with_vacancy 0 s)) by (simpl; lra). apply class_sum_between.
      intros [|x] ?; [apply Rle_refl | now apply s_positive].
    + intros [|x] within class; [|reflexivity]. apply each_fits in within. now rewrite class in within.
Qed.

(** A row holds a fixed part of its class's share. *)
Lemma row_mass label row : (forall x, (x < states)%nat -> row_class labelled (label x) = class_of x) ->
  class_sum states label s row =
  count label row / count class_of (row_class labelled row) * shares (row_class labelled row).
Proof.
  intros classes.
  rewrite (class_sum_ext states _ s
    (fun _ => 1 * (shares (row_class labelled row) / count class_of (row_class labelled row)))).
  - rewrite class_sum_times, <- count_is. unfold Rdiv. ring.
  - intros x within <-. rewrite classes, <- uniform by auto. ring.
Qed.

Lemma pair_fits x y : (x < states)%nat -> (y < states)%nat ->
  E x y = 0 \/ on_edge labelled (near x) = on_edge labelled (far y) /\
               pair_sort form x y = row_sort labelled (near x) (far y).
Proof.
  intros. pose proof fit as tests. apply andb_prop in tests as [_ tests].
  apply each2_holds with (x := x) (y := y) in tests; auto. unfold has_its_sort in tests.
  destruct (allowed form x y) eqn:barred; [right; cbn [implb] in tests; now read_tests | left].
  apply (point_obeys _ _ _ _ _ point x y); auto; unfold states in *; lia.
Qed.

(** The hypotheses of step 1 of a leaf's bound. The costs obey the log-sum inequality. *)
Theorem rows_have_pairs : has_pairs labelled sums_of_rows shares row_masses row_costs.
Proof.
  destruct (point_state _ _ _ _ _ point) as (_ & marginals & positive & none & _).
  unfold sums_of_rows. rewrite tabulate2_eq, !tabulate_eq, remember_eq. split; cbn [part weight].
  - split; [apply some_class | apply row_fits].
  - apply shares_between.
  - intros row other_row _ _. apply log_sum_sum; intros x ?. apply log_sum_if, log_sum_sum; intros y ?.
    apply log_sum_if. destruct (_ && _) eqn:test.
    + reals. rewrite Rminus_0_l. now apply log_sum_single.
    + replace (E x y) with 0; [rewrite Λ_zero, Rmult_0_r, Rplus_0_r; apply log_sum_empty | symmetry].
      apply andb_false_elim in test as [barred | vacancies]; [|now destruct x, y].
      apply (point_obeys _ _ _ _ _ point x y); auto; unfold states in *; lia.
  - intros row within. reals. unfold row_masses, block_sum. split.
    + rewrite <- class_sum_swap, <- row_mass by reflexivity. apply class_sum_ext; intros x ? _.
      rewrite sum_of_classes by apply each_fits. apply marginals. unfold states in *. lia.
    + rewrite sum_of_classes, <- class_sum_swap with (f := fun y x => E x y) by apply each_fits.
      rewrite <- (proj2 (row_fits row within)), <- row_mass by apply each_fits.
      apply class_sum_ext; intros y ? _. apply marginals. unfold states in *. lia.
  - intros row other_row differ. apply class_sum_zero; intros x ? <-. apply class_sum_zero; intros y ? <-.
    now destruct (pair_fits x y) as [|[]].
Qed.

(** * Each term of g is the same by rows as by configurations *)

Lemma ends_within x : (x < states)%nat -> (near x < rows labelled)%nat /\ (far x < rows labelled)%nat.
Proof. intros within%each_fits. tauto. Qed.

Lemma same_edges : sort_sum (rows labelled) (row_sort labelled) row_masses = sort_sum states (pair_sort form) E.
Proof.
  extensionality k. unfold sort_sum, row_masses. erewrite sum2_ext by (intros; apply Rmult_comm).
  rewrite <- (by_block states _ near far E (fun row other_row => one_if (row_sort labelled row other_row =? k)%nat))
    by apply ends_within.
  apply sum2_ext; intros x y ? ?. destruct (pair_fits x y) as [-> | [_ ->]]; auto; ring.
Qed.

Lemma same_costs : sum2 (rows labelled) row_costs = sum2 states (fun x y => pair_energy form x y * E x y + Λ (E x y)).
Proof.
  set (cost x y := pair_energy form x y * E x y + Λ (E x y)).
  pose proof (by_block states _ near far cost (fun _ _ => 1) ends_within) as whole. cbv beta in whole.
  rewrite !(sum2_ext _ (fun x y => _ * 1) _ (fun x y _ _ => Rmult_1_r _)) in whole. now symmetry.
Qed.

Lemma same_entropy : let q := with_vacancy 1 shares in
  sum class_count (fun j => Λ (q j) - ln (count class_of j) * q j) = sum (last form) (fun x => Λ (s (S x))).
Proof.
  assert (whole : sum states (fun x => Λ (s x)) =
    sum class_count (fun j => Λ (shares j) - ln (count class_of j) * shares j)).
  { rewrite (sum_ext states _ (fun x => 1 * Λ (shares (class_of x) / count class_of (class_of x))))
      by (intros; rewrite <- uniform by auto; ring).
    rewrite (by_class states class_count class_of _ (fun j => Λ (shares j / count class_of j))) by apply class_within.
    apply sum_ext; intros. rewrite <- count_is, Λ_quotient; [ring | apply shares_between | now apply size_positive]. }
  pose proof some_class. destruct class_count; [lia|]. unfold states in whole. cbn [sum with_vacancy] in *.
  rewrite share_of_vacancy, (count_is _ O), vacancy_alone, ln_1 in *. unfold Λ at 1. rewrite ln_1. lra.
Qed.

Theorem g_by_rows : g_point form s E v Qn =
  g_of_rows labelled sums_of_rows shares row_masses row_costs Qn + H_y (K_of form) (y_of form) (1 + shares O) v.
Proof.
  unfold g_of_rows, sums_of_rows. cbn [log_size]. rewrite tabulate_eq. reals.
  rewrite same_edges, same_costs, share_of_vacancy. unfold g_point, g_linear, H_y.
  rewrite <- same_entropy. unfold states, class_count. ring.
Qed.
End Rows.
