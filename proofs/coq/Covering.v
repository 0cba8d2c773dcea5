(** Theorem 7: a tree of splits, narrowings and accepted leaves bounds g on the whole domain. *)

Require Import Reals Lra Lia Psatz.
Require Import Statements Sums Leaf Renumbering.
Open Scope R_scope.

Lemma room P B m p : balances P p (Y P) -> inside P B p -> each_class P (fun j =>
  0 <= factor P m j * p j - smallest P B m j <= slack P B m /\
  0 <= largest P B m j - factor P m j * p j <= excess P B m).
Proof.
  intros holds within.
  assert (range : forall j, (j < S (classes P))%nat ->
    0 <= factor P m j * p j - smallest P B m j /\ 0 <= largest P B m j - factor P m j * p j).
  { intros j ?. specialize (within j ltac:(lia)). cbv beta in within.
    unfold smallest, largest, Rmin, Rmax. destruct (Rle_dec _ _), (Rle_dec 0 (factor P m j)); nra. }
  intros j ?. unfold slack, excess, over_classes.
  rewrite <- (combination P m p holds), <- !sum_minus.
  repeat split; try (apply range; lia).
  - apply (term_le_sum _ (fun j => factor P m j * p j - smallest P B m j)); [apply range | lia].
  - apply (term_le_sum _ (fun j => largest P B m j - factor P m j * p j)); [apply range | lia].
Qed.

Lemma covered_bounds P lower B : well_posed P -> covered P (checked_leaf P lower) B ->
  forall p E v, feasible P p E v -> inside P B p -> lower <= g P p E v.
Proof.
  intros posed tree p E v state. pose proof (proj1 (proj2 state)) as holds.
  induction tree as [B (T & ρ & ι & L & selected & reversal & leaf) | B m empty | B m B' narrows _ inner | B j cut _ below _ above];
    intros within.
  - apply (dropping_classes_holds P B T); auto. apply (relabelling_holds _ ρ ι reversal).
    apply (leaf_bound_holds _ _ L); [apply selected | exact leaf].
  - pose proof (room P B m p holds within O ltac:(lia)) as bounds. cbv beta in bounds. lra.
  - apply inner. intros j index. apply (narrows j index); [now apply within|].
    pose proof (room P B m p holds within j index) as bounds. cbv beta in bounds. lra.
  - destruct (Rle_dec (p j) cut); [apply below | apply above]; intros k index;
      specialize (within k index); simpl in *; unfold with_value;
      destruct (Nat.eqb_spec k j) as [->|]; lra.
Qed.

Theorem covering_bound_holds : covering_bound.
Proof.
  intros P lower posed tree p E v state. apply (covered_bounds P lower whole); auto.
  intros j index. now apply (share_within P posed p E v).
Qed.
