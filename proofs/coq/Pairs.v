(** Step 1 of ../leaf-bound.md and ../polyhedron-bound.md: a bound on g that has no pairs in it. *)

Require Import Reals Bool Lra Lia Psatz.
Require Import Statements Sums Entropy Linear Tetrahedra Tables Hints Numbers Pivots.
Open Scope R_scope.

(** A row holds the [part] of its class's share. [weight] is the sum of exp (−U) over the pairs of
    two rows. *)
Record row_sums := { part : nat -> number; weight : nat -> nat -> number; log_size : nat -> number }.

(** A function of q, which is the shares with 1 in the vacancy's place. *)
Record minorant := { constant : number; slope : nat -> number; entropy_weight : nat -> number;
  form : nat -> nat -> number }.
Definition value n below q := ⟦constant below⟧
  + sum n (fun j => ⟦slope below j⟧ * q j + ⟦entropy_weight below j⟧ * Λ (q j)) + quadratic n (form below) q.

Section Pairs.
Context {prec : precision}.
Variables (labelled : labels) (sums : row_sums).
Let class_count := classes labelled.
Let n := rows labelled.

Definition row_sort r r' :=
  (if on_edge labelled r && on_edge labelled r'
   then Nat.b2n (bridging labelled r) + Nat.b2n (bridging labelled r') else 3)%nat.

Lemma row_sort_within r r' : (row_sort r r' < 4)%nat.
Proof. unfold row_sort. destruct (_ && _), (bridging labelled r), (bridging labelled r'); simpl; lia. Qed.

Definition cube (x : number) : number := x * x * x.
Definition Φ_of (a b c : number) : number :=
  cube a * cube a + 4 * cube (a * b) + 6 * a * cube b * b * c + 4 * cube (b * c) + cube c * cube c.

Lemma Φ_of_is a b c : ⟦Φ_of a b c⟧ = Φ ⟦a⟧ ⟦b⟧ ⟦c⟧.
Proof. unfold Φ_of, cube, Φ. reals. ring. Qed.

Variables (ψ anchor : nat -> number) (scaled : nat -> bool).

(** Which entry of q scales a row. *)
Definition scale r := if scaled (row_class labelled r) && negb (on_edge labelled r) then row_class labelled r else O.
(** Where the tangent touches Λ, for the bonds of each kind. *)
Definition touch kind := made_positive
  (Σ_where n (fun r => on_edge labelled r && eqb (bridging labelled r) kind)
    (fun r => part sums r * anchor (row_class labelled r))%number).
Definition row_slope (plain bridged : number) r : number :=
  (if on_edge labelled r then 1 + 8 * (Ln (if bridging labelled r then bridged else plain) + 1) else 6)%number.

(** Σ factor r · weight r r' · factor r', over the pairs of rows that are no edges and have the scales
    j and k. Taking the first factor out halves the products. *)
Definition plain_block (scale : nat -> nat) (factor : nat -> number) j k := class_total n scale (fun r =>
  Σ_where n (fun r' => (scale r' =? k) && (row_sort r r' =? 3))%nat
    (fun r' => weight sums r r' *? factor r') *? factor r)%number j.

Lemma plain_block_is scale factor j k : ⟦plain_block scale factor j k⟧ = block_sum n scale scale
  (fun r r' => one_if (row_sort r r' =? 3)%nat * (⟦weight sums r r'⟧ * (⟦factor r⟧ * ⟦factor r'⟧))) j k.
Proof.
  apply sum_ext; intros r _. f_equal. reals. rewrite <- sum_times. apply sum_ext; intros r' _.
  destruct (scale r' =? k)%nat, (row_sort r r' =? 3)%nat; simpl; ring.
Qed.

(** The slope of τ, and the rest. *)
Definition without_pairs :=
  let factor := tabulate n (fun r => Exp (ψ r)) in
  let term r r' := (weight sums r r' *? (factor r * factor r'))%number in
  let Z k := Max (sort_total n row_sort term k) tiny in
  let of_row := row_slope (touch false) (touch true) in
  let linear := tabulate class_count
    (class_total n (row_class labelled) (fun r => part sums r * (12 * ψ r + of_row r))%number) in
  let scale := tabulate n scale in
  (linear O, {|
    constant := 0 - linear O - Φ_of (Z 0%nat) (Z 1%nat / 2) (Z 2%nat) - 8 * (touch false + touch true);
    slope := fun j => (linear j + 11 * log_size sums j)%number;
    entropy_weight := fun j => (12 * class_total n scale (part sums) j - 11)%number;
    form := tabulate2 class_count (fun j k => -6 * plain_block scale factor j k)%number |}).

(** F is the mass of the pairs of two rows, and [cost] their sum of U·E + Λ(E). *)
Variables (p : nat -> R) (F cost : nat -> nat -> R).
Let q := with_vacancy 1 p.
Let mass r := ⟦part sums r⟧ * p (row_class labelled r).
Let e := sort_sum n row_sort F.

Record has_pairs := {
  classes_within : (0 < class_count)%nat /\ forall r, (r < n)%nat -> (row_class labelled r < class_count)%nat;
  shares_positive : forall j, 0 <= p j;
  costs : forall r r', (r < n)%nat -> (r' < n)%nat -> log_sum (F r r') ⟦weight sums r r'⟧ (cost r r');
  marginals : forall r, (r < n)%nat -> sum n (F r) = mass r /\ sum n (fun r' => F r' r) = mass r;
  edges_meet : forall r r', on_edge labelled r <> on_edge labelled r' -> F r r' = 0 }.

(** All of g but H. *)
Definition g_of_rows Qn := 6 * sum2 n cost - 11 * sum class_count (fun j => Λ (q j) - ⟦log_size sums j⟧ * q j)
  + arrangement Qn e + corners e.

Hypothesis pairs : has_pairs.

Lemma over_both_ends u : sum2 n (fun r r' => F r r' * (u r + u r')) = 2 * sum n (fun r => mass r * u r).
Proof.
  erewrite sum2_ext by (intros; apply Rmult_plus_distr_l). rewrite sum2_plus, double. f_equal;
    [|unfold sum2; rewrite sum_swap]; apply sum_ext; intros; rewrite sum_times; f_equal; now apply pairs.
Qed.

Lemma scale_within r : (r < n)%nat -> (scale r < class_count)%nat.
Proof. intros. unfold scale. destruct (_ && _); now apply pairs. Qed.

Lemma scale_cases r : q (scale r) = 1 \/ q (scale r) = p (row_class labelled r).
Proof. unfold scale, q. destruct (_ && _), (row_class labelled r); auto. Qed.

Let t r := exp ⟦ψ r⟧ * q (scale r).
Let reduced r r' := cost r r' - F r r' * (ln (t r) + ln (t r')).
Let term r r' := ⟦weight sums r r'⟧ * (exp ⟦ψ r⟧ * exp ⟦ψ r'⟧).
Let scaled_term r r' := term r r' * (q (scale r) * q (scale r')).

Lemma empty_row r : (r < n)%nat -> 0 <= t r /\
  (t r = 0 -> forall r', (r' < n)%nat -> F r r' = 0 /\ F r' r = 0).
Proof.
  intros within. pose proof (exp_pos ⟦ψ r⟧). pose proof (shares_positive pairs (row_class labelled r)).
  unfold t. destruct (scale_cases r) as [-> | ->]; (split; [nra|]); intros ? r' other; [lra|].
  assert (mass r = 0) by (unfold mass; replace (p _) with 0; nra).
  assert (positive : forall r r', (r < n)%nat -> (r' < n)%nat -> 0 <= F r r') by apply pairs.
  pose proof (term_le_sum n (F r) r' ltac:(auto) other).
  pose proof (term_le_sum n (fun r' => F r' r) r' (fun i each => positive i r each within) other).
  pose proof (marginals pairs r within). pose proof (positive r r' within other).
  pose proof (positive r' r other within). lra.
Qed.

Lemma one_sort k : log_sum (e k) (sort_sum n row_sort scaled_term k) (sort_sum n row_sort reduced k).
Proof.
  apply log_sum_sum; intros r near. apply log_sum_sum; intros r' far. apply log_sum_if.
  destruct (empty_row r near) as [? first], (empty_row r' far) as [? second].
  replace (scaled_term r r') with (⟦weight sums r r'⟧ * t r * t r') by (unfold scaled_term, term, t; ring).
  replace (reduced r r') with (cost r r' - F r r' * ln (t r) - F r r' * ln (t r')) by (unfold reduced; ring).
  repeat apply log_sum_scale; auto using costs; intros; [now apply first | now apply second].
Qed.

Lemma edges_unscaled k : (k < 3)%nat -> sort_sum n row_sort scaled_term k = sort_sum n row_sort term k.
Proof.
  intros. apply sum2_ext; intros r r' _ _.
  destruct (Nat.eqb_spec (row_sort r r') k) as [sort|]; [|simpl; ring]. revert sort.
  unfold row_sort, scaled_term, scale. destruct (on_edge labelled r), (on_edge labelled r'); cbn [andb negb]; try lia.
  rewrite !andb_false_r. simpl. intros. ring.
Qed.

Lemma cost_by_sort : sum2 n cost = sum 4 (sort_sum n row_sort reduced)
  + 2 * sum n (fun r => mass r * ⟦ψ r⟧)
  + 2 * sum class_count (fun j => class_sum n scale (fun r => ⟦part sums r⟧) j * Λ (q j)).
Proof.
  pose proof (by_sort n 4 row_sort reduced (fun _ => 1) row_sort_within) as whole. cbv beta in whole.
  rewrite sum_times, Rmult_1_r in whole. rewrite <- whole, <- (by_class n class_count scale) by apply scale_within.
  rewrite Rplus_assoc, <- Rmult_plus_distr_l, <- sum_plus, (sum_ext n _ (fun r => mass r * ln (t r))).
  { rewrite <- over_both_ends, <- sum2_plus. apply sum2_ext; intros. unfold reduced. ring. }
  intros r _. unfold mass, t, Λ. destruct (scale_cases r) as [-> | ->].
  - rewrite Rmult_1_r, ln_exp, ln_1. ring.
  - destruct (shares_positive pairs (row_class labelled r)) as [?| <-]; [|ring].
    rewrite ln_mult, ln_exp by auto using exp_pos. ring.
Qed.

Lemma row_slopes_by_sort plain bridged : sum n (fun r => mass r * ⟦row_slope plain bridged r⟧) =
  sum 3 e + 6 * e 3%nat + 8 * (ln ⟦plain⟧ + 1) * (e 0%nat + e 1%nat / 2)
                        + 8 * (ln ⟦bridged⟧ + 1) * (e 2%nat + e 1%nat / 2).
Proof.
  pose (both k := match k with
    | 0%nat => 18 + 16 * ln ⟦plain⟧ | 1%nat => 18 + 8 * ln ⟦plain⟧ + 8 * ln ⟦bridged⟧
    | 2%nat => 18 + 16 * ln ⟦bridged⟧ | _ => 12 end).
  pose proof (over_both_ends (fun r => ⟦row_slope plain bridged r⟧)) as ends. cbv beta in ends.
  rewrite (sum2_ext n _ (fun r r' => F r r' * both (row_sort r r'))), (by_sort n 4) in ends.
  - fold e in ends. cbn [sum both] in *. lra.
  - apply row_sort_within.
  - intros r r' _ _. pose proof (edges_meet pairs r r') as zero. unfold row_slope, row_sort.
    destruct (on_edge labelled r), (on_edge labelled r'); try (rewrite zero by easy; ring);
      destruct (bridging labelled r), (bridging labelled r'); cbn [andb Nat.b2n Nat.add both]; reals; ring.
Qed.

Theorem without_pairs_below Qn : has_edges Qn e ->
  ⟦fst without_pairs⟧ * p O + value class_count (snd without_pairs) q <= g_of_rows Qn.
Proof.
  intros edges. unfold without_pairs, g_of_rows, value, quadratic. rewrite tabulate2_eq, !tabulate_eq.
  cbn [fst snd constant slope entropy_weight form].
  set (of_row := row_slope _ _). set (linear := class_total n (row_class labelled) _).
  reals. rewrite Φ_of_is. reals. rewrite cost_by_sort.

  pose (Z k := Rmax (sort_sum n row_sort term k) ⟦tiny⟧).
  change (Φ _ _ _) with (Φ (Z 0%nat) (Z 1%nat / 2) (Z 2%nat)).
  assert (Z_positive : forall k, 0 < Z k) by (intros; eapply Rlt_le_trans; [apply tiny_positive | apply Rmax_r]).
  pose proof (tetrahedra_bound_holds Qn e Z edges Z_positive) as tetrahedra.
  assert (edge_costs : sum 3 (fun k => Λ (e k) - e k * ln (Z k)) <= sum 3 (sort_sum n row_sort reduced)).
  { apply sum_le; intros k ?. apply (log_sum_least _ _ _ _ (one_sort k)); auto.
    rewrite edges_unscaled by auto. apply Rmax_l. }

  destruct (one_sort 3) as (_ & _ & plain_costs). specialize (plain_costs 1 Rle_0_1 ltac:(lra)).
  rewrite ln_1 in plain_costs.
  replace (sum2 class_count _) with (-6 * sort_sum n row_sort scaled_term 3).
  2: { erewrite (sum2_ext class_count) by (intros; rewrite plain_block_is; apply Rmult_assoc).
       rewrite sum2_scale. f_equal.
       etransitivity; [|apply (by_block n class_count scale scale _ (fun j k => q j * q k)); auto using scale_within].
       apply sum2_ext; intros. unfold scaled_term, term. reals. ring. }

  assert (tangents : forall b kind, 0 <= b -> (ln ⟦touch kind⟧ + 1) * b - ⟦touch kind⟧ <= Λ b)
    by (intros; apply Λ_tangent; [assumption | apply made_positive_is]).
  assert (0 <= e 0%nat /\ 0 <= e 1%nat /\ 0 <= e 2%nat) by (repeat split; apply one_sort).
  pose proof (tangents (e 0%nat + e 1%nat / 2) false ltac:(lra)).
  pose proof (tangents (e 2%nat + e 1%nat / 2) true ltac:(lra)).

  assert (slopes : ⟦linear O⟧ * p O - ⟦linear O⟧ + sum class_count (fun j => ⟦linear j⟧ * q j)
                   = 12 * sum n (fun r => mass r * ⟦ψ r⟧) + sum n (fun r => mass r * ⟦of_row r⟧)).
  { transitivity (sum class_count (fun j => ⟦linear j⟧ * p j)).
    - destruct (classes_within pairs) as [some _]. clearbody linear. destruct class_count; [lia | simpl; ring].
    - etransitivity; [symmetry; apply by_class, pairs|]. rewrite <- sum_scale, <- sum_plus.
      apply sum_ext; intros. unfold mass. reals. ring. }
  unfold of_row in slopes. rewrite row_slopes_by_sort in slopes. reals.
  rewrite (sum_ext class_count _
    (fun j => ⟦linear j⟧ * q j + 12 * (class_sum n scale (fun r => ⟦part sums r⟧) j * Λ (q j))
              - 11 * (Λ (q j) - ⟦log_size sums j⟧ * q j))) by (intros; unfold class_sum; ring).
  rewrite sum_minus, sum_plus, !sum_scale. unfold corners. cbn [sum] in *. lra.
Qed.
End Pairs.
