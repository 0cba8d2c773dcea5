(** Theorem 4: the bound on a leaf, in the steps of ../leaf-bound.md. *)

Require Import Reals Lra Lia Psatz.
From Coquelicot Require Import Coquelicot.
Require Import Statements Sums Decic Linear.
Open Scope R_scope.

(** * Step 2, for one number *)

Lemma log_ratio r : 0 < r -> 0 <= ln r - (r - 1) * (5 * r + 1) / (2 * r * (r + 2)).
Proof.
  set (k := fun r => ln r - (r - 1) * (5 * r + 1) / (2 * r * (r + 2))).
  set (k' := fun r => (r - 1) * ((r - 1) ^ 2 / (r ^ 2 * (r + 2) ^ 2))).
  assert (derives : forall r, 0 < r -> is_derive k r (k' r))
    by (intros; unfold k, k'; auto_derive; [repeat split; nra | field; lra]).
  assert (factor : forall c, 0 < c -> 0 <= (c - 1) ^ 2 / (c ^ 2 * (c + 2) ^ 2)).
  { intros. apply Rdiv_le_0_compat; [apply pow2_ge_0 | apply Rmult_lt_0_compat; apply pow_lt; lra]. }
  assert (k 1 = 0) by (unfold k; rewrite ln_1; field).
  intros. fold (k r). destruct (Rtotal_order r 1) as [?|[->|?]]; [|lra|].
  - destruct (mean_value k k' r 1) as (c & ? & ?); [lra | intros; apply derives; lra |].
    assert (k' c <= 0) by (specialize (factor c ltac:(lra)); unfold k'; nra). nra.
  - destruct (mean_value k k' 1 r) as (c & ? & ?); [lra | intros; apply derives; lra |].
    assert (0 <= k' c) by (apply Rmult_le_pos; [|apply factor]; lra). nra.
Qed.

Lemma parabola p a u : 0 <= p <= u -> 0 < a ->
  Λ a + (ln a + 1) * (p - a) + 3 / (2 * (u + 2 * a)) * (p - a) ^ 2 <= Λ p.
Proof.
  intros [positive ?] ?.
  assert (3 / (2 * (u + 2 * a)) * (p - a) ^ 2 <= 3 / (2 * (p + 2 * a)) * (p - a) ^ 2).
  { apply Rmult_le_compat_r, Rmult_le_compat_l, Rinv_le_contravar; try lra. apply pow2_ge_0. }
  enough (3 / (2 * (p + 2 * a)) * (p - a) ^ 2 <= p * (ln p - ln a) - p + a) by (unfold Λ; lra).
  destruct positive as [?| <-].
  - pose proof (log_ratio (p / a) ltac:(now apply Rdiv_lt_0_compat)) as bound.
    rewrite ln_quotient in bound by lra. apply (Rmult_le_compat_l p) in bound; [|lra].
    replace (p * (ln p - ln a - _)) with
      (p * (ln p - ln a) - p + a - 3 / (2 * (p + 2 * a)) * (p - a) ^ 2) in bound by (field; lra).
    lra.
  - replace (3 / (2 * (0 + 2 * a)) * (0 - a) ^ 2) with (3 / 4 * a) by (field; lra). lra.
Qed.

(** * Step 1, for one pair *)

Lemma factor_of (is_scaled : bool) p : 0 < p ->
  exp (one_if is_scaled * ln p) = one_if is_scaled * p + (1 - one_if is_scaled).
Proof.
  intros. destruct is_scaled; simpl;
    [rewrite Rmult_1_l, exp_ln | rewrite Rmult_0_l, exp_0]; lra.
Qed.

Section Problem.
Variable P : problem.
Hypothesis posed : well_posed P.
Let n := states P.
Let J := S (classes P).
Let cls := class_of P.

Lemma class_within x : (x < S n)%nat -> (cls x <= classes P)%nat.
Proof. intros. apply posed. unfold n in *. lia. Qed.

Lemma σ_positive j : (j <= classes P)%nat -> 0 < σ P j.
Proof. apply posed. Qed.

Lemma vacancy_class : cls O = O.
Proof. destruct posed as (_ & _ & each). apply (each O); lia. Qed.

Lemma vacancy_alone : σ P O = 1.
Proof.
  unfold σ, over_members. cbn [sum]. fold cls. rewrite vacancy_class, sum_zero; [simpl; ring|].
  intros x ?. destruct (Nat.eqb_spec (cls (S x)) O) as [wrong|]; [|simpl; ring].
  destruct posed as (_ & _ & each). apply (each (S x)) in wrong; lia.
Qed.

Lemma by_class f (h : nat -> R) :
  sum (S n) (fun x => f x * h (cls x)) = sum J (fun j => over_members P j f * h j).
Proof.
  rewrite (sum_ext J _ (fun j => sum (S n) (fun x => one_if (cls x =? j)%nat * (f x * h j)))).
  - rewrite sum_swap. apply sum_ext. intros x ?. rewrite (sum_pick J _ (fun j => f x * h j)); auto.
    now apply le_n_S, class_within.
  - intros. unfold over_members. rewrite <- sum_times. apply sum_ext; intros. unfold cls. ring.
Qed.

Section State.
Variables (p : nat -> R) (E : nat -> nat -> R) (v : R).
Hypothesis state : feasible P p E v.
Let s := spread P p.

Lemma s_nonneg x : (x <= n)%nat -> 0 <= s x.
Proof. apply (marginal_nonneg n E); apply state. Qed.

Lemma vacancy_share : s O = p O.
Proof. unfold s, spread. fold cls. rewrite vacancy_class, vacancy_alone. field. Qed.

Lemma share_as_sum j : (j <= classes P)%nat -> p j = over_members P j s.
Proof.
  intros within. pose proof (σ_positive j within).
  transitivity (σ P j * (p j / σ P j)); [field; lra|].
  unfold σ at 1, over_members. rewrite <- sum_times. apply sum_ext. intros x _. unfold s, spread.
  destruct (Nat.eqb_spec (class_of P x) j) as [->|]; simpl; ring.
Qed.

Lemma share_within j : (j <= classes P)%nat -> 0 <= p j <= 1.
Proof.
  intros within. destruct state as ((one & marginals & positive & none & _) & _). fold n s in one, marginals.
  destruct j.
  - rewrite <- vacancy_share. split; [apply s_nonneg; lia|].
    destruct (marginals O) as [<- _]; [lia|]. cbn [sum]. rewrite none, Rplus_0_l, <- one.
    apply sum_le. intros y ?. destruct (marginals (S y)) as [_ <-]; [lia|].
    apply (term_le_sum _ (fun x => E x (S y))); auto; lia.
  - rewrite share_as_sum by auto. unfold over_members. cbn [sum]. fold cls n.
    rewrite vacancy_class, <- one. change (one_if (O =? S j)%nat) with 0.
    rewrite Rmult_0_l, Rplus_0_l.
    split; [apply sum_nonneg | apply sum_le]; intros x ?; pose proof (s_nonneg (S x) ltac:(lia));
      destruct (_ =? _)%nat; simpl; lra.
Qed.

Variable L : leaf.
Let z j := one_if (scaled L j).
Let φ x := ψ L x + z (cls x) * ln (p (cls x)).
Let W x y := one_if (admissible P x y) * exp (ψ L x + ψ L y - energy P x y).

Lemma pair_bound x y : (x < S n)%nat -> (y < S n)%nat ->
  E x y * (φ x + 1 / 2) + E x y * (φ y + 1 / 2) + -1 * (W x y * q L p (cls y) * q L p (cls x))
  <= energy P x y * E x y + Λ (E x y).
Proof.
  intros in_x in_y. destruct state as ((_ & marginals & positive & _) & _ & forbidden).
  pose proof (share_within _ (class_within x in_x)). pose proof (share_within _ (class_within y in_y)).
  destruct (positive x y) as [full| <-].
  - assert (filled : forall u, (u < S n)%nat -> E x y <= s u -> 0 < p (cls u)).
    { intros u within below. pose proof (σ_positive _ (class_within u within)).
      replace (p (cls u)) with (s u * σ P (cls u)) by (unfold s, spread; fold cls; field; lra). nra. }
    assert (0 < p (cls x)).
    { apply filled; auto. destruct (marginals x) as [row _]; [unfold n in *; lia|].
      unfold s. rewrite <- row. now apply term_le_sum. }
    assert (0 < p (cls y)).
    { apply filled; auto. destruct (marginals y) as [_ column]; [unfold n in *; lia|].
      unfold s. rewrite <- column. now apply (term_le_sum _ (fun u => E u y)). }
    pose proof (Λ_above (E x y) (ψ L x + ψ L y - energy P x y
      + z (cls y) * ln (p (cls y)) + z (cls x) * ln (p (cls x))) (positive x y)) as bound.
    rewrite 2 exp_plus in bound. unfold z in bound. rewrite !factor_of in bound by auto.
    unfold W, φ, q, z. destruct (admissible P x y) eqn:allowed; [simpl one_if at 3; lra|].
    apply forbidden in allowed. lra.
  - enough (0 <= W x y * q L p (cls y) * q L p (cls x)) by (rewrite Λ_zero; lra).
    unfold W, q. pose proof (exp_pos (ψ L x + ψ L y - energy P x y)).
    repeat apply Rmult_le_pos; unfold one_if; try match goal with |- context [if ?b then _ else _] => destruct b end; lra.
Qed.

Lemma pairs_bound :
  2 * sum (S n) (fun x => s x * (φ x + 1 / 2)) - sum2 J (fun j k => M P L j k * q L p j * q L p k)
  <= sum2 (S n) (fun x y => energy P x y * E x y + Λ (E x y)).
Proof.
  eapply Rle_trans; [|apply sum_le; intros x ?; apply sum_le; intros y ?; now apply pair_bound].
  destruct state as ((_ & marginals & _) & _). fold n s in marginals.
  fold (sum2 (S n) (fun x y => E x y * (φ x + 1 / 2) + E x y * (φ y + 1 / 2)
    + -1 * (W x y * q L p (cls y) * q L p (cls x)))).
  rewrite !sum2_plus, sum2_scale.
  replace (sum2 (S n) (fun x y => E x y * (φ x + 1 / 2))) with (sum (S n) (fun x => s x * (φ x + 1 / 2)))
    by (apply sum_ext; intros; rewrite sum_times; f_equal; symmetry; apply marginals; lia).
  replace (sum2 (S n) (fun x y => E x y * (φ y + 1 / 2))) with (sum (S n) (fun x => s x * (φ x + 1 / 2)))
    by (unfold sum2; rewrite sum_swap; apply sum_ext; intros; rewrite sum_times; f_equal;
        symmetry; apply marginals; lia).
  enough (sum2 (S n) (fun x y => W x y * q L p (cls y) * q L p (cls x))
          = sum2 J (fun j k => M P L j k * q L p j * q L p k)) by lra.
  unfold sum2. rewrite (sum_swap J).
  rewrite (sum_ext (S n) _ (fun x => sum J (fun k => over_members P k (W x) * q L p (cls x) * q L p k))).
  - rewrite sum_swap. apply sum_ext; intros k _. rewrite !sum_times. f_equal.
    apply (by_class (fun x => over_members P k (W x))).
  - intros. rewrite sum_times, by_class, <- sum_times. apply sum_ext; intros. ring.
Qed.

Definition entropy_weight j := match j with O => 0 | _ => 11 end.

Lemma step_1 :
  sum J (fun j => linear P L j * p j + (12 * z j - entropy_weight j) * Λ (p j))
  - 6 * sum2 J (fun j k => M P L j k * q L p j * q L p k) + packing (pressure P) (1 + p O) v
  <= g P p E v.
Proof.
  pose proof pairs_bound as pairs. unfold g, g_linear. fold n s. rewrite vacancy_share.
  enough (sum J (fun j => linear P L j * p j + (12 * z j - entropy_weight j) * Λ (p j))
    = 12 * sum (S n) (fun x => s x * (φ x + 1 / 2)) - 11 * sum n (fun x => Λ (s (S x)))) by lra.
  replace (11 * sum n _) with (sum (S n) (fun x => entropy_weight (cls x) * Λ (s x))).
  2: { cbn [sum]. rewrite vacancy_class, <- sum_scale. simpl entropy_weight at 1.
       rewrite Rmult_0_l, Rplus_0_l. apply sum_ext. intros x ?.
       destruct (cls (S x)) eqn:wrong; [|reflexivity].
       destruct posed as (_ & _ & each). apply (each (S x)) in wrong; unfold n in *; lia. }
  rewrite <- sum_scale, <- sum_minus.
  set (own := fun j => p j / σ P j).
  set (rest := fun j => 12 * own j * (z j * ln (p j) + 1 / 2) - entropy_weight j * Λ (own j)).
  rewrite (sum_ext (S n) _ (fun x => ψ L x * (12 * own (cls x)) + 1 * rest (cls x)))
    by (intros; unfold rest, own, φ, s, spread, cls; ring).
  rewrite (sum_plus (S n)), (by_class (ψ L) (fun j => 12 * own j)), (by_class (fun _ => 1) rest), <- sum_plus.
  apply sum_ext. intros j ?. assert (within : (j <= classes P)%nat) by (unfold J in *; lia).
  pose proof (σ_positive j within). fold (σ P j). unfold rest, own, linear.
  replace (Λ (p j / σ P j)) with (Λ (/ σ P j * p j)) by (f_equal; field; lra).
  rewrite Λ_scale, ln_Rinv by (auto using Rinv_0_lt_compat; now apply share_within).
  unfold Λ. destruct j; simpl entropy_weight; [rewrite vacancy_alone, ln_1|]; field; lra.
Qed.
End State.

(** * Step 3 *)

Lemma taylor B L p r : quadratic P B L p = quadratic P B L r
  + sum J (fun j => gradient P B L r j * (p j - r j)) + curvature P B L (fun j => p j - r j).
Proof.
  set (d := fun j => one_if (scaled L j) * (p j - r j)).
  set (parabola := fun (p : nat -> R) j => weight L j * (Λ (anchor L j)
    + (ln (anchor L j) + 1) * (p j - anchor L j) + γ B L j * (p j - anchor L j) ^ 2)).
  assert (pairs : sum2 J (fun j k => M P L j k * q L p j * q L p k)
    = sum2 J (fun j k => M P L j k * q L r j * q L r k) + sum2 J (fun j k => M P L j k * d j * d k)
      + sum J (fun j => d j * sum J (fun k => (M P L j k + M P L k j) * q L r k))).
  { replace (sum J _) with (sum2 J (fun j k => M P L j k * d j * q L r k)
                            + sum2 J (fun j k => M P L j k * d k * q L r j)).
    - rewrite <- !sum2_plus. apply sum2_ext; intros. unfold q, d. ring.
    - unfold sum2 at 2. rewrite sum_swap. unfold sum2. rewrite <- sum_plus. apply sum_ext; intros.
      rewrite <- sum_plus, <- sum_scale. apply sum_ext; intros. ring. }
  assert (singles : sum J (parabola p) = sum J (parabola r)
    + sum J (fun j => gradient P B L r j * (p j - r j))
    + sum J (fun j => weight L j * γ B L j * (p j - r j) ^ 2)
    + 6 * sum J (fun j => d j * sum J (fun k => (M P L j k + M P L k j) * q L r k))).
  { rewrite <- sum_scale, <- !sum_plus. apply sum_ext; intros.
    unfold parabola, gradient, over_classes, d. fold J. ring. }
  unfold quadratic, curvature, over_classes. fold J. unfold parabola, d in *. lra.
Qed.

(** * Step 4 *)

Lemma combination m p : balances P p (Y P) ->
  sum J (fun j => factor P m j * p j) = sum (equations P) (fun i => m i * Y P i).
Proof.
  intros holds. rewrite (sum_ext J _ (fun j => sum (equations P) (fun i => m i * (A P i j * p j)))).
  - rewrite sum_swap. apply sum_ext; intros. rewrite sum_scale. f_equal. now apply holds.
  - intros. unfold factor. rewrite <- sum_times. apply sum_ext; intros. ring.
Qed.

Lemma occupied_least B L r j least p : is_least P B L r (S j) least ->
  0 <= low B (S j) -> low B (S j) <= p <= high B (S j) ->
  least <= (12 * one_if (scaled L (S j)) - 11 - weight L (S j)) * Λ p + slope P B L r (S j) * p.
Proof.
  unfold is_least, at_ends. set (c := 12 * _ - _ - _). set (b := slope _ _ _ _ _).
  set (l := low B _). set (u := high B _). intros cases ? within.
  destruct (between l p u within) as (part & range & mean).
  assert (mix : forall x y, least <= x -> least <= y -> least <= part * x + (1 - part) * y) by (intros; nra).
  destruct cases as [(? & first & second) | (? & touch & positive & first & second)];
    pose proof (mix _ _ first second) as mixed.
  - assert (convex : part * - Λ l + (1 - part) * - Λ u <= - Λ p).
    { rewrite mean. apply (concave_by_tangents (fun x => - Λ x) 0); try lra.
      intros t ?. exists (- (ln t + 1)). intros x ?. pose proof (Λ_tangent x t). unfold Λ in *. lra. }
    apply (Rmult_le_compat_l (- c)) in convex; [|lra]. rewrite mean at 2. lra.
  - pose proof (Λ_tangent p touch ltac:(lra) positive) as tangent.
    apply (Rmult_le_compat_l c) in tangent; [|lra]. set (value := Λ p) in *. rewrite mean in *. lra.
Qed.

Lemma vacancy_least B L r least τ v : is_least P B L r O least -> 0 <= low B O ->
  low B O <= τ <= high B O -> 2 * (1 + τ) <= v ->
  least <= slope P B L r O * τ + packing (pressure P) (1 + τ) v.
Proof.
  unfold is_least, at_ends. set (b := slope _ _ _ _ _). set (l := low B _). set (u := high B _).
  intros [first second] ? within ?. destruct (between l τ u within) as (part & range & mean).
  pose proof (chord (pressure P) (1 + l) (1 + u) (least - b * l) (least - b * u) part v
    ltac:(lra) ltac:(lra) range (fun v => below_h_bounds P l _ v (proj1 posed) first)
    (fun v => below_h_bounds P u _ v (proj1 posed) second) ltac:(lra)) as bound.
  replace (part * (1 + l) + (1 - part) * (1 + u)) with (1 + τ) in bound by lra.
  rewrite mean at 1. lra.
Qed.

Lemma leaf_holds B L lower : accepted P B L lower ->
  forall p E v, feasible P p E v -> inside P B p -> lower <= g P p E v.
Proof.
  intros (plain & weightless & signs & convex & r & least & on_plane & leasts & claim) p E v state within.
  pose proof (step_1 p E v state L) as first.
  set (c := fun j => 12 * one_if (scaled L j) - entropy_weight j - weight L j).
  assert (second : quadratic P B L p <= sum J (fun j => weight L j * Λ (p j))
    - 6 * sum2 J (fun j k => M P L j k * q L p j * q L p k)).
  { apply Rplus_le_compat_r, sum_le. intros j ?. assert (index : (j <= classes P)%nat) by lia.
    specialize (signs j index). specialize (within j index). apply Rmult_le_compat_l, parabola; lra. }
  pose proof (taylor B L p r) as third.
  assert (0 <= curvature P B L (fun j => p j - r j)).
  { apply convex. intros i index. unfold over_classes.
    rewrite (sum_ext _ _ (fun j => A P i j * p j - A P i j * r j)), sum_minus by (intros; ring).
    pose proof (proj1 (proj2 state) i index). pose proof (on_plane i index). unfold over_classes in *. lra. }
  pose proof (combination (μ L) p (proj1 (proj2 state))) as zero.
  assert (fourth : sum J least <= sum J (fun j => c j * Λ (p j) + slope P B L r j * p j)
    + packing (pressure P) (1 + p O) v).
  { unfold J. cbn [sum].
    assert (least O <= slope P B L r O * p O + packing (pressure P) (1 + p O) v).
    { apply vacancy_least; [apply leasts | apply signs | apply within | ]; try lia.
      rewrite <- (vacancy_share p). apply state. }
    assert (sum (classes P) (fun j => least (S j))
      <= sum (classes P) (fun j => c (S j) * Λ (p (S j)) + slope P B L r (S j) * p (S j))).
    { apply sum_le; intros. apply occupied_least; [apply leasts | apply signs | apply within]; lia. }
    replace (c O) with 0 by (unfold c; rewrite plain, weightless; simpl; ring). lra. }
  assert (sum J (fun j => c j * Λ (p j) + slope P B L r j * p j)
    = sum J (fun j => linear P L j * p j + (12 * one_if (scaled L j) - entropy_weight j) * Λ (p j))
      - sum J (fun j => weight L j * Λ (p j)) + sum J (fun j => gradient P B L r j * (p j - r j))
      + sum J (fun j => gradient P B L r j * r j) - sum J (fun j => factor P (μ L) j * p j)).
  { rewrite <- sum_minus, <- !sum_plus, <- sum_minus. apply sum_ext; intros.
    unfold c, slope, factor. ring. }
  unfold over_classes in claim. fold J in claim. lra.
Qed.
End Problem.

Theorem leaf_bound_holds : leaf_bound.
Proof. unfold leaf_bound, bounded. intros P B L lower posed. now apply leaf_holds. Qed.
