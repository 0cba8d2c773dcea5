(** From configurations to rows and classes. The labels are hints, which [labels_fit] checks. *)

Require Import QArith Qreals Reals List Bool Lra Lia FunctionalExtensionality.
Require Import Statements Sums Entropy Linear Tables Numbers Pairs Points.
Open Scope R_scope.

Section Rows.
Context {prec : precision}.
(** [near] and [far] give the row of a configuration at each end of the diagonal. *)
Variables (N : numbered_problem) (L : labels) (near far : nat -> nat).
Let n := S (last N).
Let J := classes L.

Definition class_of x := row_class L (near x).
Definition count label j := Qclass_sum n label (fun _ => 1%Q) j.
Definition class_mean (f : nat -> Q) j := Qred (Qclass_sum n class_of f j / count class_of j).

Definition labels_fit :=
  each n (fun x => (near x <? rows L) && (far x <? rows L) && (row_class L (far x) =? class_of x)
                   && eqb (class_of x =? 0) (x =? 0))%nat &&
  each (rows L) (fun r => (row_class L r <? J)%nat && Qeq_bool (count far r) (count near r)) &&
  each J (fun j => Qle_bool 1 (count class_of j)) &&
  each2 n (fun x y => if class_of x =? class_of y then existsb (fun m => moved m x =? y) (moves N) else true)%nat &&
  each2 n (fun x y => implb (allowed N x y)
    (eqb (on_edge L (near x)) (on_edge L (far y)) && (pair_sort N x y =? row_sort L (near x) (far y))%nat)).

Definition sums_of_rows :=
  let boltzmann := remember n (pair_energy N) (fun u => Exp (0 - rational u)) in
  let factor x y : number :=
    if allowed N x y && negb (x + y =? 0)%nat then boltzmann (pair_energy N x y) else 0%Z in {|
  part := tabulate (rows L) (fun r => rational (count near r) / rational (count class_of (row_class L r)))%number;
  weight := tabulate2 (rows L) (block_total n near far factor);
  log_size := tabulate J (fun j => Ln (rational (count class_of j))) |}.

Hypothesis fit : labels_fit = true.

Lemma each_fits x : (x < n)%nat -> (near x < rows L)%nat /\ (far x < rows L)%nat /\
  row_class L (far x) = class_of x /\ (class_of x =? 0)%nat = (x =? 0)%nat.
Proof.
  intros within. pose proof fit as tests. do 4 apply andb_prop in tests as [tests _].
  apply each_holds with (x := x) in tests; now read_tests.
Qed.

Lemma row_fits r : (r < rows L)%nat -> (row_class L r < J)%nat /\ Q2R (count far r) = count near r.
Proof.
  intros within. pose proof fit as tests. do 3 apply andb_prop in tests as [tests _].
  apply andb_prop in tests as [_ tests]. apply each_holds with (x := r) in tests; now read_tests.
Qed.

Lemma class_within x : (x < n)%nat -> (class_of x < J)%nat.
Proof. intros. now apply row_fits, each_fits. Qed.

Lemma some_class : (0 < J)%nat.
Proof. pose proof (class_within O). unfold n in *. lia. Qed.

Lemma size_positive j : (j < J)%nat -> 0 < count class_of j.
Proof.
  intros within. pose proof fit as tests. do 2 apply andb_prop in tests as [tests _].
  apply andb_prop in tests as [_ tests]. apply each_holds with (x := j) in tests; auto.
  read_tests. rewrite Q2R_1 in tests. lra.
Qed.

Lemma count_is label j : Q2R (count label j) = class_sum n label (fun _ => 1) j.
Proof. unfold count. now rewrite Q2R_class_sum, Q2R_1. Qed.

Lemma vacancy_alone f : class_sum n class_of f O = f O.
Proof.
  rewrite <- (sum_pick n O f) by (unfold n; lia). apply sum_ext; intros x within.
  now rewrite (Nat.eqb_sym O), (proj2 (proj2 (proj2 (each_fits x within)))).
Qed.

Variables (s : nat -> R) (E : nat -> nat -> R) (v : R) (Qn : nat -> R).
Hypothesis point : is_point N s E v Qn.

Definition shares := class_sum n class_of s.
Definition row_masses := block_sum n near far E.
Definition row_costs := block_sum n near far (fun x y => pair_energy N x y * E x y + Λ (E x y)).

Lemma s_positive x : (x < n)%nat -> 0 <= s x.
Proof. intros. apply (marginal_nonneg (last N) E); try apply point. unfold n in *. lia. Qed.

(** An isometry takes any member of a class to any other. *)
Lemma uniform x : (x < n)%nat -> s x = shares (class_of x) / count class_of (class_of x).
Proof.
  intros within. pose proof (size_positive _ (class_within x within)). unfold shares.
  rewrite (class_sum_ext n _ s (fun _ => 1 * s x)), class_sum_times, <- count_is; [field; lra|].
  intros y other same. pose proof fit as tests. apply andb_prop in tests as [[_ tests]%andb_prop _].
  apply each2_holds with (x := x) (y := y) in tests; auto. rewrite same, Nat.eqb_refl in tests.
  apply existsb_exists in tests as (m & listed & <-%Nat.eqb_eq). rewrite Rmult_1_l.
  apply (point_obeys _ _ _ _ _ point x x); auto; unfold n in *; lia.
Qed.

Lemma by_shares (f : nat -> Q) : sum n (fun x => f x * s x) = sum J (fun j => class_mean f j * shares j).
Proof.
  erewrite sum_ext by (intros; rewrite uniform by assumption; reflexivity).
  rewrite (by_class n J class_of _ (fun j => shares j / count class_of j)) by apply class_within.
  apply sum_ext; intros j ?%size_positive. unfold class_mean.
  rewrite Q2R_red, Q2R_div, Q2R_class_sum; [field; lra|].
  intros zero%Qeq_eqR. rewrite Q2R_0 in zero. lra.
Qed.

Lemma share_of_vacancy : shares O = s O.
Proof. apply vacancy_alone. Qed.

Lemma shares_between j : 0 <= shares j <= 1.
Proof.
  split; [apply class_sum_between, s_positive|].
  destruct (point_state _ _ _ _ _ point) as (one & marginals & positive & none & _). destruct j.
  - rewrite share_of_vacancy, <- one, <- (proj1 (marginals O ltac:(lia))). cbn [sum].
    rewrite none, Rplus_0_l. apply sum_le; intros y ?. rewrite <- (proj2 (marginals (S y) ltac:(lia))).
    apply (term_le_sum _ (fun x => E x (S y))); auto. lia.
  - unfold shares. rewrite (class_sum_ext n _ s (with_vacancy 0 s)).
    + replace 1 with (sum n (with_vacancy 0 s)) by (simpl; lra). apply class_sum_between.
      intros [|x] ?; [apply Rle_refl | now apply s_positive].
    + intros [|x] within class; [|reflexivity]. apply each_fits in within. now rewrite class in within.
Qed.

Lemma row_mass label r : (forall x, (x < n)%nat -> row_class L (label x) = class_of x) ->
  class_sum n label s r = count label r / count class_of (row_class L r) * shares (row_class L r).
Proof.
  intros classes.
  rewrite (class_sum_ext n _ s (fun _ => 1 * (shares (row_class L r) / count class_of (row_class L r)))).
  - rewrite class_sum_times, <- count_is. unfold Rdiv. ring.
  - intros x within <-. rewrite classes, <- uniform by auto. ring.
Qed.

Lemma pair_fits x y : (x < n)%nat -> (y < n)%nat ->
  E x y = 0 \/ on_edge L (near x) = on_edge L (far y) /\ pair_sort N x y = row_sort L (near x) (far y).
Proof.
  intros. pose proof fit as tests. apply andb_prop in tests as [_ tests].
  apply each2_holds with (x := x) (y := y) in tests; auto.
  destruct (allowed N x y) eqn:barred; [right; cbn [implb] in tests; now read_tests | left].
  apply (point_obeys _ _ _ _ _ point x y); auto; unfold n in *; lia.
Qed.

Theorem rows_have_pairs : has_pairs L sums_of_rows shares row_masses row_costs.
Proof.
  destruct (point_state _ _ _ _ _ point) as (_ & marginals & positive & none & _).
  unfold sums_of_rows. rewrite tabulate2_eq, !tabulate_eq, remember_eq. split; cbn [part weight].
  - split; [apply some_class | apply row_fits].
  - apply shares_between.
  - intros r r' _ _. apply log_sum_sum; intros x ?. apply log_sum_if, log_sum_sum; intros y ?.
    apply log_sum_if. destruct (_ && _) eqn:test.
    + reals. rewrite Rminus_0_l. now apply log_sum_single.
    + replace (E x y) with 0; [rewrite Λ_zero, Rmult_0_r, Rplus_0_r; apply log_sum_empty | symmetry].
      apply andb_false_elim in test as [barred | vacancies]; [|now destruct x, y].
      apply (point_obeys _ _ _ _ _ point x y); auto; unfold n in *; lia.
  - intros r within. reals. unfold row_masses, block_sum. split.
    + rewrite <- class_sum_swap, <- row_mass by reflexivity. apply class_sum_ext; intros x ? _.
      rewrite sum_of_classes by apply each_fits. apply marginals. unfold n in *. lia.
    + rewrite sum_of_classes, <- class_sum_swap with (f := fun y x => E x y) by apply each_fits.
      rewrite <- (proj2 (row_fits r within)), <- row_mass by apply each_fits.
      apply class_sum_ext; intros y ? _. apply marginals. unfold n in *. lia.
  - intros r r' differ. apply class_sum_zero; intros x ? <-. apply class_sum_zero; intros y ? <-.
    now destruct (pair_fits x y) as [|[]].
Qed.

Lemma ends_within x : (x < n)%nat -> (near x < rows L)%nat /\ (far x < rows L)%nat.
Proof. intros within%each_fits. tauto. Qed.

Lemma same_edges : sort_sum (rows L) (row_sort L) row_masses = sort_sum n (pair_sort N) E.
Proof.
  extensionality k. unfold sort_sum, row_masses. erewrite sum2_ext by (intros; apply Rmult_comm).
  rewrite <- (by_block n _ near far E (fun r r' => one_if (row_sort L r r' =? k)%nat)) by apply ends_within.
  apply sum2_ext; intros x y ? ?. destruct (pair_fits x y) as [-> | [_ ->]]; auto; ring.
Qed.

Lemma same_costs : sum2 (rows L) row_costs = sum2 n (fun x y => pair_energy N x y * E x y + Λ (E x y)).
Proof.
    set (cost x y := pair_energy N x y * E x y + Λ (E x y)).
  pose proof (by_block n _ near far cost (fun _ _ => 1) ends_within) as whole. cbv beta in whole.
  rewrite !(sum2_ext _ (fun x y => _ * 1) _ (fun x y _ _ => Rmult_1_r _)) in whole. now symmetry.
Qed.

Lemma same_entropy : let q := with_vacancy 1 shares in
  sum J (fun j => Λ (q j) - ln (count class_of j) * q j) = sum (last N) (fun x => Λ (s (S x))).
Proof.
  assert (whole : sum n (fun x => Λ (s x)) = sum J (fun j => Λ (shares j) - ln (count class_of j) * shares j)).
  { rewrite (sum_ext n _ (fun x => 1 * Λ (shares (class_of x) / count class_of (class_of x))))
      by (intros; rewrite <- uniform by auto; ring).
    rewrite (by_class n J class_of _ (fun j => Λ (shares j / count class_of j))) by apply class_within.
    apply sum_ext; intros. rewrite <- count_is, Λ_quotient; [ring | apply shares_between | now apply size_positive]. }
  pose proof some_class. destruct J; [lia|]. unfold n in whole. cbn [sum with_vacancy] in *.
  rewrite share_of_vacancy, (count_is _ O), vacancy_alone, ln_1 in *. unfold Λ at 1. rewrite ln_1. lra.
Qed.

Theorem g_by_rows : g_point N s E v Qn =
  g_of_rows L sums_of_rows shares row_masses row_costs Qn + H_y (K_of N) (y_of N) (1 + shares O) v.
Proof.
  unfold g_of_rows, sums_of_rows. cbn [log_size]. rewrite tabulate_eq. reals.
  rewrite same_edges, same_costs, share_of_vacancy. unfold g_point, g_linear, H_y.
  rewrite <- same_entropy. unfold n, J. ring.
Qed.
End Rows.
