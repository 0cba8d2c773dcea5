(** Where the minimizers are. A box that may hold one must lie within the claimed ranges. *)

Require Import QArith Qreals Reals List Bool Lra Lia Psatz.
Require Import Statements Sums Volume Tables Numbers Boxes Packing.
Open Scope R_scope.

Section Enclosures.
Context {prec : precision}.
Variables (K y : number) (classes : nat) (region : box).

Definition θ_fits (range : Q * Q) := (0 ≤? low region O) &&
  (rational (fst range) ≤? 1 / (1 + high region O)) && (1 / (1 + low region O) ≤? rational (snd range)).

(** The volume rises with τ, so the sign of ∂H/∂v at the two ends of τ decides. *)
Definition occupancy_fits (range : Q * Q) :=
  let '(least, most) := (rational (fst range), rational (snd range)) in
  let z (occupancy τ : number) := (1 / occupancy - 2 * (1 + τ))%number in
  let '(z_most, z_least) := (z least (high region O), z most (low region O)) in
  ((least ≤? 0) || (0 ≺? least) && (0 ≺? z_most) && (0 ≺? dH_at K y (high region O) z_most)) &&
  (0 ≺? most) && ((z_least ≤? 0) || (0 ≺? z_least) && (dH_at K y (low region O) z_least ≺? 0)).

(** [parts] says how much of each class counts. *)
Definition fraction_fits (parts : nat -> Q) (range : Q * Q) :=
  (rational (fst range) ≤? Σ classes (least_term region (fun j => rational (parts j)))) &&
  (0 - rational (snd range) ≤? Σ classes (least_term region (fun j => 0 - rational (parts j))%number)).

Variable p : nat -> R.
Hypotheses (some_class : (0 < classes)%nat) (in_box : inside classes region p).

Lemma θ_within range : θ_fits range = true -> 0 <= ⟦low region O⟧ /\ within range (/ (1 + p O)).
Proof.
  unfold θ_fits, within. intros tests. read_comparisons. pose proof (in_box O some_class).
  pose proof (Rinv_le_contravar (1 + p O) (1 + ⟦high region O⟧)).
  pose proof (Rinv_le_contravar (1 + ⟦low region O⟧) (1 + p O)). lra.
Qed.

Lemma occupancy_within range v : 0 < ⟦K⟧ -> 0 <= ⟦y⟧ <= 1 / 2 -> 0 <= ⟦low region O⟧ -> 2 * (1 + p O) <= v ->
  below_H ⟦K⟧ ⟦y⟧ (1 + p O) (H_y ⟦K⟧ ⟦y⟧ (1 + p O) v) -> occupancy_fits range = true -> within range (/ v).
Proof.
  intros positive y_range ? room best [[first ?]%andb_prop second]%andb_prop.
  pose proof (in_box O some_class). assert (0 < / v) by (apply Rinv_0_lt_compat; lra).
  pose proof (fun τ z => volume_rises_holds _ _ (1 + p O) v (1 + τ) (2 * (1 + τ) + z)
    positive y_range ltac:(lra) room best) as side.
  split.
  - apply orb_prop in first as [|]; read_comparisons; [lra|]. rewrite dH_at_is in * by (reals; lra). reals.
    rewrite <- (Rinv_inv (fst range)). apply Rinv_le_contravar; [lra|].
    destruct (side ⟦high region O⟧ (1 / fst range - 2 * (1 + ⟦high region O⟧))); lra.
  - read_comparisons. rewrite <- (Rinv_inv (snd range)).
    apply Rinv_le_contravar; [now apply Rinv_0_lt_compat|].
    apply orb_prop in second as [|]; read_comparisons; [lra|]. rewrite dH_at_is in * by (reals; lra). reals.
    destruct (side ⟦low region O⟧ (1 / snd range - 2 * (1 + ⟦low region O⟧))); lra.
Qed.

Lemma fraction_within parts range :
  fraction_fits parts range = true -> within range (sum classes (fun j => parts j * p j)).
Proof.
  unfold fraction_fits. intros tests. read_comparisons.
  pose proof (fun factors => sum_le _ _ _ (fun j => least_term_below _ region factors p j in_box)) as below.
  pose proof (below (fun j => rational (parts j))) as lower.
  pose proof (below (fun j => 0 - rational (parts j))%number) as upper. cbv beta in *. reals.
  rewrite (sum_ext _ (fun j => (0 - _) * _) (fun j => -1 * (parts j * p j))), sum_scale in upper by (intros; ring).
  unfold within. lra.
Qed.
End Enclosures.
