(** The inequality that removes Qⁿ. See ../polyhedron-bound.md. *)

Require Import Reals Lra Lia.
Require Import Statements Sums Entropy.
Open Scope R_scope.

Lemma one_kind count c a b d i j k : 0 <= count -> 0 < c -> 0 < a -> 0 < b -> 0 < d ->
  count * (INR i * ln a + INR j * ln b + INR k * ln d + 1) - c * (a ^ i * b ^ j * d ^ k)
  <= c * Λ (count / c).
Proof.
  intros. assert (0 < a ^ i /\ 0 < b ^ j /\ 0 < d ^ k) as (? & ? & ?) by auto using pow_lt.
  assert (positive : 0 <= count / c) by (apply Rle_mult_inv_pos; lra).
  pose proof (Λ_tangent _ (a ^ i * b ^ j * d ^ k) positive ltac:(auto using Rmult_lt_0_compat)) as bound.
  rewrite !ln_mult, !ln_pow in bound by auto using Rmult_lt_0_compat.
  apply (Rmult_le_compat_l c) in bound; [|lra]. eapply Rle_trans; [right | exact bound]. field. lra.
Qed.

Theorem tetrahedra_bound_holds : tetrahedra_bound.
Proof.
  intros Qn e Z [positive edges] Z_positive.
  pose proof (Z_positive 1%nat). pose (a := Z 0%nat). pose (b := Z 1%nat / 2). pose (d := Z 2%nat).
  assert (each : sum 5 (fun i => Qn i * (INR (edges_of i 0) * ln a + INR (edges_of i 1) * ln b
                                          + INR (edges_of i 2) * ln d + 1)
                   - IZR (ways i) * (a ^ edges_of i 0 * b ^ edges_of i 1 * d ^ edges_of i 2))
                 <= sum 5 (fun i => IZR (ways i) * Λ (Qn i / IZR (ways i)))).
  { apply sum_le; intros i ?. apply one_kind; unfold a, b, d; auto; [|lra].
    do 5 (destruct i; [cbn; lra|]). lia. }
  pose proof (edges 0%nat ltac:(lia)) as plain. pose proof (edges 1%nat ltac:(lia)) as mixed.
  pose proof (edges 2%nat ltac:(lia)) as bridged. cbn in plain, mixed, bridged.
  assert (halved : 2 * Λ (e 1%nat / 2) = Λ (e 1%nat) - e 1%nat * ln 2).
  { apply Λ_quotient; [|lra]. pose proof (positive 1%nat ltac:(lia)).
    pose proof (positive 2%nat ltac:(lia)). pose proof (positive 3%nat ltac:(lia)). lra. }
  assert (log : ln (Z 1%nat) = ln b + ln 2) by (unfold b; rewrite ln_quotient; lra).
  apply (f_equal (fun x => x * (ln a + 1 / 6))) in plain.
  apply (f_equal (fun x => x * (ln b + 1 / 6))) in mixed.
  apply (f_equal (fun x => x * (ln d + 1 / 6))) in bridged.
  unfold arrangement, Φ. cbn in each |- *. rewrite halved, log. fold a b d. lra.
Qed.
