(** Theorem 2: the case y = 0 of Volume.v, in the paper's variables. *)

Require Import Reals Lra Psatz.
From Coquelicot Require Import Coquelicot.
Require Import Statements Sums Entropy Volume.
Open Scope R_scope.

Lemma no_crowding K t v : H_y K 0 t v = packing K t v.
Proof. unfold H_y, crowding. rewrite Rminus_0_r. ring. Qed.

Lemma is_h_below K t x : is_h K t x -> below_H K 0 t x.
Proof. intros [_ least] v. rewrite no_crowding. apply least. Qed.

Lemma least_is_h K t v : 2 * t <= v -> below_H K 0 t (H_y K 0 t v) -> is_h K t (packing K t v).
Proof. intros ? least. split; [eauto|]. intros u. rewrite <- !no_crowding. apply least. Qed.

Theorem h_is_concave_holds : h_is_concave.
Proof.
  intros K t1 t2 x1 x2 x part ? ? ? ? ? [(v & ? & <-) _].
  rewrite <- no_crowding. apply chord; auto using is_h_below. lra.
Qed.

Theorem close_packing_holds : close_packing.
Proof.
  intros K ?. replace (2 * K - 2 * ln 2) with (packing K 1 2).
  - apply least_is_h, close_packed_is_least; lra.
  - unfold packing, Λ. replace (2 - 1) with 1 by ring. rewrite ln_1. ring.
Qed.

Section Root.
Variables K t : R.
Hypotheses (K_positive : 0 < K) (t_above_one : 1 < t).

Lemma decic_is_dH χ : 0 < χ < 1 / 2 ->
  2 * t < t / χ /\ (solves_decic K (/ t) χ <-> dH K 0 t (t / χ) = 0).
Proof.
  intros. assert (inner : 2 * t < t / χ) by (apply -> Rlt_div_r; nra). split; [exact inner|].
  destruct (dH_by_height K 0 ltac:(lra) t (t / χ)) as (_ & _ & ->); try lra.
  unfold log_G, solves_decic. replace (1 - 0 / 2 * _) with 1 by lra. rewrite ln_1.
  assert (0 < / t < 1) by (split; [apply Rinv_0_lt_compat | rewrite <- Rinv_1; apply Rinv_lt_contravar]; lra).
  replace (2 * t * / (t / χ)) with (2 * χ) by (field; lra).
  replace (2 * / (t / χ)) with (2 * / t * χ) by (field; lra).
  replace (/ (t / χ)) with (/ t * χ) by (field; lra).
  assert (0 < 1 - 2 * χ /\ 0 < 1 - / t * χ /\ 0 < 1 - 2 * / t * χ) as (? & ? & ?) by (repeat split; nra).
  set (a := 1 - 2 * χ) in *. set (b := 1 - / t * χ) in *. set (c := 1 - 2 * / t * χ) in *.
  assert (0 < exp K * a ^ 3) by auto using Rmult_lt_0_compat, exp_pos, pow_lt.
  assert (left : ln (exp K * a ^ 3 * b ^ 7) = K + 3 * ln a + 7 * ln b).
  { rewrite !ln_mult, ln_exp, !ln_pow by auto using exp_pos, pow_lt. simpl. ring. }
  assert (right : ln (c ^ 9) = 9 * ln c) by (rewrite ln_pow by auto; simpl; ring).
  split.
  - intros [_ equal]. rewrite equal in left. lra.
  - intros. split; auto. apply ln_inv; auto using Rmult_lt_0_compat, pow_lt. lra.
Qed.

Lemma decic_has_a_root : exists χ, solves_decic K (/ t) χ.
Proof.
  set (gap := fun χ => (1 - 2 * / t * χ) ^ 9 - exp K * (1 - 2 * χ) ^ 3 * (1 - / t * χ) ^ 7).
  assert (gap 0 < 0) by (pose proof (exp_ineq1_le K); unfold gap; rewrite !Rmult_0_r; lra).
  assert (/ t < 1) by (rewrite <- Rinv_1; apply Rinv_lt_contravar; lra).
  assert (0 < gap (1 / 2)).
  { unfold gap. replace (1 - 2 * (1 / 2)) with 0 by field.
    rewrite (pow_i 3), Rmult_0_r, Rmult_0_l, Rminus_0_r by auto. apply pow_lt. lra. }
  destruct (IVT gap 0 (1 / 2)) as (χ & ? & zero); try lra; [unfold gap; reg|].
  assert (χ <> 0 /\ χ <> 1 / 2) as [] by (split; intros ->; lra).
  exists χ. split; [lra|]. unfold gap in zero. now apply Rminus_diag_uniq_sym.
Qed.
End Root.

Theorem one_root_holds : one_root.
Proof.
  intros K t positive above. destruct (decic_has_a_root K t positive above) as [χ solves].
  assert (root : forall χ, solves_decic K (/ t) χ -> 2 * t < t / χ /\ dH K 0 t (t / χ) = 0).
  { intros χ' other. destruct (decic_is_dH K t above χ' (proj1 other)). tauto. }
  destruct (root χ solves). exists χ. split; [exact solves | split].
  - intros χ' other. destruct (root χ' other).
    pose proof (dH_stays_positive K 0 ltac:(lra) positive t) as rises.
    pose proof (rises (t / χ) (t / χ')). pose proof (rises (t / χ') (t / χ)).
    assert (same : t / χ' = t / χ) by lra. destruct solves, other.
    replace χ' with (t / (t / χ')) by (field; lra). rewrite same. field; lra.
  - apply least_is_h, root_is_least; lra.
Qed.
