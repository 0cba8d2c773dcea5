(** H as a function of the volume v: it falls to one root of ∂H/∂v, and then rises. *)

Require Import Reals Lra Psatz.
From Coquelicot Require Import Coquelicot.
Require Import Statements Sums Entropy Calculus.
Open Scope R_scope.

Ltac continuous := repeat first
  [ apply continuity_pt_id | apply continuity_pt_const; now intros ? ?
  | apply Λ_of_continuous; [|lra] | apply (continuity_pt_minus (fun _ => _) (fun _ => _))
  | apply (continuity_pt_plus (fun _ => _) (fun _ => _))
  | apply (continuity_pt_mult (fun _ => _) (fun _ => _)) ].

Section Volume.
Variables K y : R.
Hypothesis y_range : 0 <= y <= 1 / 2.

(** * The part of H that does not see t is concave *)

Definition rest v := K * v - 9 * Λ (v - 2) + 7 * Λ (v - 1) - Λ v + crowding y v.
Definition rest' v := K - 3 - 9 * ln (v - 2) + 7 * ln (v - 1) - ln v + 6 * (ln (2 * v - y) - ln (2 * v)).

Lemma H_split t v : H_y K y t v = 3 * Λ (v - 2 * t) + rest v.
Proof. unfold H_y, packing, rest. ring. Qed.

Lemma rest_tangent u v : 2 < u -> 2 <= v -> rest v <= rest u + rest' u * (v - u).
Proof.
  intros. assert (2 <= Rmin u v) by (apply Rmin_glb; lra).
  apply (below_tangent _ _ (fun v => - 9 / (v - 2) + 7 / (v * (v - 1)) + 12 / (2 * v - y)));
    intros x ?; [unfold rest, crowding; continuous|].
  assert (2 < x) by lra. split; [|split].
  - unfold rest, rest', crowding, Λ, Rminus. auto_derive; [repeat split | field]; lra.
  - unfold rest'. auto_derive; [repeat split | field]; lra.
  - assert (/ (x - 2) * (x - 2) = 1) by (field; lra).
    assert (0 < / (x - 2)) by (apply Rinv_0_lt_compat; lra).
    assert (7 / (x * (x - 1)) <= 3 / (x - 2)).
    { apply Rle_div_l; [nra|]. assert (7 * (x - 2) <= 3 * (x * (x - 1))) by nra. nra. }
    assert (12 / (2 * x - y) <= 6 / (x - 2)) by (apply Rle_div_l; nra). lra.
Qed.

Lemma chord t1 t2 x1 x2 part : 1 <= t1 -> 1 <= t2 -> 0 <= part <= 1 ->
  below_H K y t1 x1 -> below_H K y t2 x2 ->
  below_H K y (part * t1 + (1 - part) * t2) (part * x1 + (1 - part) * x2).
Proof.
  intros ? ? ? first second v ?. rewrite H_split. set (z := v - 2 * _).
  assert (0 <= z) by (unfold z; lra).
  specialize (first (z + 2 * t1) ltac:(lra)). specialize (second (z + 2 * t2) ltac:(lra)).
  rewrite H_split in first, second.
  replace (z + 2 * t1 - 2 * t1) with z in first by ring.
  replace (z + 2 * t2 - 2 * t2) with z in second by ring.
  assert (part * rest (z + 2 * t1) + (1 - part) * rest (z + 2 * t2) <= rest v).
  { replace v with (part * (z + 2 * t1) + (1 - part) * (z + 2 * t2)) at 1 by (unfold z; ring).
    apply (concave_by_tangents rest 2); try lra. intros. eexists. intros. now apply rest_tangent. }
  nra.
Qed.

(** * ∂H/∂v changes its sign once

    With ρ = 1/v, it is positive where the line 1 − 2tρ lies above the convex exp (log_G ρ). *)

Hypothesis K_positive : 0 < K.

Definition log_G ρ := - K / 3 + 3 * ln (1 - 2 * ρ) - 7 / 3 * ln (1 - ρ) - 2 * ln (1 - y / 2 * ρ).
Definition height t ρ := 1 - 2 * t * ρ - exp (log_G ρ).

Lemma height_tangent t r : 0 <= r < 1 / 2 ->
  exists slope, forall s, 0 <= s < 1 / 2 -> height t s <= height t r + slope * (s - r).
Proof.
  intros. pose (a ρ := / (1 - 2 * ρ)). pose (b ρ := / (1 - ρ)). pose (c ρ := y / 2 / (1 - y / 2 * ρ)).
  pose (first ρ := - 6 * a ρ + 7 / 3 * b ρ + 2 * c ρ).
  pose (second ρ := first ρ ^ 2 - 12 * a ρ ^ 2 + 7 / 3 * b ρ ^ 2 + 2 * c ρ ^ 2).
  pose (slope ρ := - 2 * t - exp (log_G ρ) * first ρ).
  assert (derives : forall ρ, 0 <= ρ < 1 / 2 -> is_derive (height t) ρ (slope ρ)).
  { intros. unfold height, slope, log_G, first, a, b, c, Rminus.
    auto_derive; [repeat split | field; repeat split]; nra. }
  exists (slope r). intros s ?.
  assert (0 <= Rmin r s /\ Rmax r s < 1 / 2) by (unfold Rmin, Rmax; destruct Rle_dec; lra).
  apply (below_tangent _ slope (fun ρ => - exp (log_G ρ) * second ρ)); intros ρ ?.
  { eapply derive_continuous, derives. lra. }
  assert (0 <= ρ < 1 / 2) by lra. split; [auto | split].
  - unfold slope, log_G, second, first, a, b, c, Rminus.
    auto_derive; [repeat split | field; repeat split]; nra.
  - assert (0 < b ρ) by (apply Rinv_0_lt_compat; lra).
    assert (b ρ <= a ρ) by (apply Rinv_le_contravar; lra).
    assert (0 <= c ρ) by (apply Rdiv_le_0_compat; nra).
    assert (c ρ <= b ρ / 4).
    { assert (b ρ * (1 - ρ) = 1) by (unfold b; field; lra).
      assert (1 - ρ <= 1 - y / 2 * ρ) by nra. apply Rle_div_l; nra. }
    assert (0 <= second ρ) by (unfold second, first; nra). pose proof (exp_pos (log_G ρ)). nra.
Qed.

Lemma dH_by_height t v : 1 <= t -> 2 * t < v -> 0 < / v < 1 / 2 /\ 0 < 1 - 2 * t * / v /\
  dH K y t v = 3 * (ln (1 - 2 * t * / v) - log_G (/ v)).
Proof.
  intros. assert (/ v * v = 1) by (field; lra). assert (0 < / v) by (apply Rinv_0_lt_compat; lra).
  repeat split; try nra. unfold dH, log_G.
  replace (1 - 2 * t * / v) with ((v - 2 * t) / v) by (field; lra).
  replace (1 - 2 * / v) with ((v - 2) / v) by (field; lra).
  replace (1 - / v) with ((v - 1) / v) by (field; lra).
  replace (1 - y / 2 * / v) with ((2 * v - y) / (2 * v)) by (field; lra). rewrite !ln_quotient; lra.
Qed.

Lemma dH_stays_positive t u v : 1 <= t -> 2 * t < u < v -> 0 <= dH K y t u -> 0 < dH K y t v.
Proof.
  intros ? ?. destruct (dH_by_height t u) as (? & ? & ->); try lra.
  destruct (dH_by_height t v) as (? & ? & ->); try lra. intros.
  assert (/ v < / u) by (apply Rinv_lt_contravar; nra).
  assert (0 < height t 0).
  { unfold height, log_G. rewrite !Rmult_0_r, !Rminus_0_r, ln_1.
    rewrite <- exp_0 at 1. apply Rlt_Rminus, exp_increasing. lra. }
  assert (0 <= height t (/ u)).
  { apply Rnot_lt_le. unfold height. intros ?.
    pose proof (ln_increasing (1 - 2 * t * / u) (exp (log_G (/ u)))) as below.
    rewrite ln_exp in below. lra. }
  destruct (height_tangent t (/ v)) as [slope tangent]; [lra|].
  pose proof (tangent 0 ltac:(lra)). pose proof (tangent (/ u) ltac:(lra)).
  assert (above : 0 < height t (/ v)) by (destruct (Rle_dec 0 slope); nra).
  pose proof (ln_increasing _ (1 - 2 * t * / v) (exp_pos (log_G (/ v)))) as logs.
  rewrite ln_exp in logs. unfold height in above. lra.
Qed.

Lemma close_packed_dH v : 2 < v -> 0 < dH K y 1 v.
Proof.
  intros. unfold dH. replace (v - 2 * 1) with (v - 2) by ring.
    assert (product : forall a b c d, 0 < a -> 0 < b -> 0 < c -> 0 < d -> a * b <= c * d ->
                                    ln a + ln b <= ln c + ln d).
  { intros. rewrite <- !ln_mult by lra. apply ln_monotone. nra. }
  assert (ln v + ln (v - 2) <= ln (v - 1) + ln (v - 1)) by (apply product; lra).
  assert (ln (2 * v) + ln (v - 2) <= ln (2 * v - y) + ln (v - 3 / 2)) by (apply product; nra).
  assert (ln (2 * v) + ln (v - 3 / 2) <= ln (2 * v - y) + ln (v - 1)) by (apply product; nra).
  pose proof (ln_monotone (v - 2) (v - 1)). lra.
Qed.

(** * The least H *)

Lemma H_step t u v : 1 <= t -> 2 * t <= u < v ->
  exists c, H_y K y t v - H_y K y t u = dH K y t c * (v - u) /\ u < c < v.
Proof.
  intros. apply mean_value; [lra | |]; intros x ?; unfold H_y, packing, crowding; [continuous|].
  unfold dH, Λ, Rminus. auto_derive; [repeat split | field]; lra.
Qed.

Lemma H_rises t u v : 1 <= t -> 2 * t < u < v -> 0 <= dH K y t u -> H_y K y t u < H_y K y t v.
Proof.
  intros. destruct (H_step t u v) as (c & ? & ?); try lra.
  assert (0 < dH K y t c) by (apply (dH_stays_positive t u); lra). nra.
Qed.

Lemma H_falls t u v : 1 <= t -> 2 * t <= u < v -> dH K y t v <= 0 -> H_y K y t v < H_y K y t u.
Proof.
  intros. destruct (H_step t u v) as (c & ? & ?); try lra.
  assert (dH K y t c < 0) by (pose proof (dH_stays_positive t c v); lra). nra.
Qed.

Lemma root_is_least t root : 1 <= t -> 2 * t < root -> dH K y t root = 0 ->
  below_H K y t (H_y K y t root).
Proof.
  intros ? ? ? v ?. destruct (Rtotal_order v root) as [?|[->|?]];
    [left; apply H_falls | | left; apply H_rises]; lra.
Qed.

Lemma close_packed_is_least : below_H K y 1 (H_y K y 1 2).
Proof.
  intros v ?. destruct (Req_dec v 2) as [->|]; [lra|].
  destruct (H_step 1 2 v) as (c & ? & ?); try lra. pose proof (close_packed_dH c ltac:(lra)). nra.
Qed.

(** Between the two ends of a change of sign, H falls by a term of second order at most. *)
Lemma change_of_sign t z z' : 1 <= t -> 0 < z < z' ->
  dH K y t (2 * t + z) <= 0 <= dH K y t (2 * t + z') ->
  below_H K y t (H_y K y t (2 * t + z) - 3 * (z' - z) * (z' - z) / z).
Proof.
  intros ? ? [? rising]. set (u := 2 * t + z) in *. set (u' := 2 * t + z') in *.
  set (fall := 3 * (z' - z) / z). replace (3 * _ * _ / z) with (fall * (z' - z)) by (unfold fall; lra).
  assert (0 < fall) by (apply Rdiv_lt_0_compat; lra).
  assert (inner : forall v, u < v <= u' -> H_y K y t u - fall * (z' - z) <= H_y K y t v).
  { intros v ?. destruct (H_step t u v) as (c & ? & ?); try (unfold u in *; lra).
    enough (- fall <= dH K y t c) by (unfold u, u' in *; nra).
    assert (2 < c < u') by (unfold u in *; lra).
    pose proof (rest_tangent c u' ltac:(lra) ltac:(lra)).
    pose proof (rest_tangent u' c ltac:(lra) ltac:(lra)).
    assert (slopes : rest' u' <= rest' c) by nra.
    assert (ln z <= ln (c - 2 * t)) by (apply ln_monotone; unfold u in *; lra).
    pose proof (ln_below_tangent (z' / z) ltac:(apply Rdiv_lt_0_compat; lra)) as ratio.
    rewrite ln_quotient in ratio by lra.
    replace fall with (3 * (z' / z - 1)) by (unfold fall; field; lra). unfold dH, rest' in *.
    replace (u' - 2 * t) with z' in rising by (unfold u'; ring). lra. }
  intros v ?. assert (2 * t < u < u') by (unfold u, u'; lra). assert (0 < fall * (z' - z)) by nra.
  destruct (Rtotal_order v u) as [?|[->|?]]; [pose proof (H_falls t v u); lra | lra |].
  pose proof (inner v). pose proof (inner u'). pose proof (H_rises t u' v). lra.
Qed.
End Volume.

Theorem least_H_is_concave_holds : least_H_is_concave.
Proof. intros K y t1 t2 x1 x2 part ?. now apply chord. Qed.

Theorem volume_rises_holds : volume_rises.
Proof.
  intros K y t v t' u positive range ? ? least ? ?. specialize (least u).
  split; intros ? sign; apply Rnot_lt_le; intros ?.
  - pose proof (ln_monotone (u - 2 * t') (u - 2 * t) ltac:(lra)).
    assert (0 <= dH K y t u) by (unfold dH in *; lra).
    pose proof (H_rises K y range positive t u v). lra.
  - pose proof (ln_monotone (u - 2 * t) (u - 2 * t') ltac:(lra)).
    assert (dH K y t u <= 0) by (unfold dH in *; lra).
    pose proof (H_falls K y range positive t v u). lra.
Qed.
