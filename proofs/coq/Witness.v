(** Theorem 7: a witness is a feasible state, and so bounds the least g from above. *)

Require Import Reals Lra Lia Psatz.
Require Import Statements Sums Decic Leaf.
Open Scope R_scope.

Lemma above_h_is_reached P τ x : 0 < pressure P -> above_h P τ x ->
  exists v, 2 * (1 + τ) <= v /\ packing (pressure P) (1 + τ) v <= x.
Proof.
  intros positive [[-> ?] | (? & v1 & v2 & ? & [falls rises] & encloses)].
  - destruct (close_packing_holds _ positive) as [(v & ? & value) _].
    exists v. rewrite Rplus_0_r. lra.
  - assert (above : 1 < 1 + τ) by lra.
    destruct (f_has_a_root _ _ positive above) as (root & inner & zero).
    destruct (f_sign _ _ positive above root v1 inner zero ltac:(lra)) as [_ after].
    destruct (f_sign _ _ positive above root v2 inner zero ltac:(lra)) as [before _].
    change (dH P) with (f (pressure P)) in *. exists root. split; [lra|].
    assert (between : v1 <= root <= v2) by lra. specialize (encloses root between).
    apply (f_equal (Rmult root)) in zero. unfold f, packing, Λ in *. lra.
Qed.

Theorem witness_bound_holds : witness_bound.
Proof.
  intros P p E upper posed (has_equation & one & centres)
    (positive & none & forbidden & marginals & balance & encloses).
  destruct (above_h_is_reached _ _ _ (proj1 posed) encloses) as (v & room & value).
  assert (vacancy : spread P p O = p O)
    by (unfold spread; rewrite vacancy_class, vacancy_alone by auto; field).
  assert (total : sum (S (states P)) (spread P p) = over_classes P p).
  { rewrite (sum_ext _ _ (fun x => 1 * (p (class_of P x) / σ P (class_of P x)))) by (intros; unfold spread; ring).
    rewrite (by_class P posed (fun _ => 1) (fun j => p j / σ P j)). apply sum_ext; intros j ?.
    pose proof (σ_positive P posed j ltac:(lia)). fold (σ P j). field; lra. }
  pose proof (balance O has_equation) as central. unfold over_classes in *.
  rewrite one, (sum_ext _ _ (fun j => one_if (0 <? j)%nat * p j)) in central
    by (intros j ?; now rewrite centres by lia).
  cbn [sum] in central, total.
  rewrite (sum_ext _ _ (fun j => p (S j))) in central by (intros; simpl; ring). simpl in central.
  exists v. split; [split; [|auto]; split; [lra | split; [auto | split; [auto | split; [auto|]]]] |].
  - now rewrite vacancy.
  - unfold g, g_linear. rewrite vacancy. lra.
Qed.
