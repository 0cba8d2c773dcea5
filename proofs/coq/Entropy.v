(** Inequalities for Λ. *)

Require Import Reals Lra Lia Psatz.
Require Import Statements Sums.
Open Scope R_scope.

Lemma Λ_zero : Λ 0 = 0.
Proof. unfold Λ; ring. Qed.

Lemma Λ_scale v p : 0 < v -> 0 <= p -> Λ (v * p) = v * Λ p + v * ln v * p.
Proof. intros ? [?|<-]; unfold Λ; [rewrite ln_mult by lra|]; ring. Qed.

Lemma ln_below_tangent x : 0 < x -> ln x <= x - 1.
Proof. intros. pose proof (exp_ineq1_le (ln x)) as bound. rewrite exp_ln in bound; lra. Qed.

Lemma ln_monotone x y : 0 < x <= y -> ln x <= ln y.
Proof. intros [? [?| ->]]; [left; now apply ln_increasing | lra]. Qed.

Lemma ln_quotient x y : 0 < x -> 0 < y -> ln (x / y) = ln x - ln y.
Proof. intros. unfold Rdiv. rewrite ln_mult, ln_Rinv; auto using Rinv_0_lt_compat. Qed.

(** Fenchel's inequality. *)
Lemma Λ_above E y : 0 <= E -> E * y + E - exp y <= Λ E.
Proof.
  pose proof (exp_pos y). intros [?|<-]; unfold Λ; [|lra].
  assert (E * (1 + (y - ln E)) <= E * exp (y - ln E)) as bound
    by (apply Rmult_le_compat_l; [lra | apply exp_ineq1_le]).
  replace (E * exp (y - ln E)) with (exp y) in bound; [lra|].
  unfold Rminus. rewrite exp_plus, exp_Ropp, exp_ln by lra. field; lra.
Qed.

Lemma Λ_tangent p touch : 0 <= p -> 0 < touch -> (ln touch + 1) * p - touch <= Λ p.
Proof.
  intros positive ?. pose proof (Λ_above p (ln touch) positive) as bound.
  rewrite exp_ln in bound; lra.
Qed.

Lemma Λ_quotient p c : 0 <= p -> 0 < c -> c * Λ (p / c) = Λ p - p * ln c.
Proof. intros [?| <-] ?; unfold Λ; [rewrite ln_quotient by lra|]; field; lra. Qed.

(** * The log-sum inequality

    Pairs with the total mass F and the total Boltzmann factor W cost at least F ln (F/W).
    In this form the inequality adds up, and holds where F or W is zero. *)

Definition log_sum F W cost :=
  0 <= F /\ 0 <= W /\ forall t, 0 <= t -> (t = 0 -> F = 0) -> F * ln t + F - W * t <= cost.

Lemma log_sum_empty : log_sum 0 0 0.
Proof. repeat split; intros; lra. Qed.

Lemma log_sum_single E U : 0 <= E -> log_sum E (exp (- U)) (U * E + Λ E).
Proof.
  intros positive. pose proof (exp_pos (- U)). repeat split; try lra. intros t [?| <-] zero.
  - pose proof (Λ_above E (- U + ln t) positive) as bound. rewrite exp_plus, exp_ln in bound; lra.
  - rewrite zero, Λ_zero; lra.
Qed.

Lemma log_sum_plus F W cost F' W' cost' :
  log_sum F W cost -> log_sum F' W' cost' -> log_sum (F + F') (W + W') (cost + cost').
Proof.
  intros (? & ? & first) (? & ? & second). repeat split; try lra. intros t positive ?.
  specialize (first t positive ltac:(lra)). specialize (second t positive ltac:(lra)). lra.
Qed.

Lemma log_sum_sum n : forall F W cost, (forall i, (i < n)%nat -> log_sum (F i) (W i) (cost i)) ->
  log_sum (sum n F) (sum n W) (sum n cost).
Proof.
  induction n; intros F W cost each; [apply log_sum_empty|].
  apply log_sum_plus; [|apply IHn; intros]; apply each; lia.
Qed.

Lemma log_sum_if b F W cost :
  log_sum F W cost -> log_sum (one_if b * F) (one_if b * W) (one_if b * cost).
Proof. destruct b; simpl; rewrite ?Rmult_1_l, ?Rmult_0_l; auto using log_sum_empty. Qed.

Lemma log_sum_scale F W cost c : log_sum F W cost -> 0 <= c -> (c = 0 -> F = 0) ->
  log_sum F (W * c) (cost - F * ln c).
Proof.
  intros (? & ? & bound) ? ?. repeat split; try nra. intros t ? ?.
  assert (zero : c * t = 0 -> F = 0) by (intros product; destruct (Rmult_integral _ _ product); auto).
  specialize (bound (c * t) ltac:(nra) zero).
  destruct (Req_dec F 0) as [->|]; [|rewrite ln_mult in bound]; lra.
Qed.

Lemma log_sum_least F W cost W' : log_sum F W cost -> W <= W' -> 0 < W' -> Λ F - F * ln W' <= cost.
Proof.
  intros ([?| <-] & ? & bound) ? ?.
  - assert (0 < F / W') by now apply Rdiv_lt_0_compat.
    assert (W' * (F / W') = F) by (field; lra).
    specialize (bound (F / W') ltac:(lra) ltac:(lra)). rewrite ln_quotient in bound by lra.
    unfold Λ. nra.
  - specialize (bound 0). rewrite Λ_zero. lra.
Qed.
