(** Each set of hypotheses can be met, here by gases. *)

Require Import Reals Lra Lia Psatz.
Require Import Statements Sums Decic.
Open Scope R_scope.

Definition of_two (a b : R) x := match x with O => a | 1%nat => b | _ => 0 end.
Definition of_pairs (a b c d : R) x :=
  match x with O => of_two a b | 1%nat => of_two c d | _ => fun _ => 0 end.

Ltac both_states := intros [|[|?]] ?; simpl; try lia; lra.

(** A fifth of the sites is occupied. *)
Definition site := of_two (4 / 5) (1 / 5).
Definition edge := of_pairs (3 / 5) (1 / 5) (1 / 5) 0.
Definition diagonal := of_pairs (7 / 10) (1 / 10) (1 / 10) (1 / 10).
Definition face a d b c :=
  match a, d, b, c with
  | O, O, O, O => 2 / 5 | O, O, _, _ => diagonal b c | _, _, O, O => diagonal a d | _, _, _, _ => 0
  end.

Theorem reduction_instance : sum 2 site = 1 /\ is_edge 1 edge site /\
  is_face 1 face diagonal diagonal /\ has_marginals 1 diagonal site.
Proof.
  split; [simpl; lra | split; [split | split; [split; [|split] |]]]; try both_states.
  - now intros [|x] [|y].
  - intros [|a] [|d] [|b] [|c]; easy.
  - intros [|[|a]] [|[|d]]; unfold sum2; simpl; lra.
  - intros [|[|b]] [|[|c]]; unfold sum2; simpl; lra.
Qed.

Theorem h_instance : exists x1 x2 x,
  is_h 1 1 x1 /\ is_h 1 2 x2 /\ is_h 1 (1 / 2 * 1 + (1 - 1 / 2) * 2) x.
Proof.
  destruct (one_root_holds 1 2) as (? & _ & _ & second); try lra.
  destruct (one_root_holds 1 (1 / 2 * 1 + (1 - 1 / 2) * 2)) as (? & _ & _ & middle); try lra.
  pose proof (close_packing_holds 1 Rlt_0_1). eauto 6.
Qed.

Theorem state_instance : is_state 1 site diagonal.
Proof.
  split; [simpl; lra | split; [both_states | split; [|simpl; lra]]].
  intros [|[|x]] [|[|y]]; simpl; lra.
Qed.

Definition gas := {| states := 1; classes := 1; equations := 1; class_of := fun x => x;
  pressure := 1; admissible := fun x y => negb (x + y =? 0)%nat; energy := fun _ _ => 0;
  A := fun _ => of_two 0 1; Y := fun _ => 1 |}.
(** A gas whose first class has two states, which reversal swaps. Its second class is empty. *)
Definition dipoles := {| states := 3; classes := 2; equations := 2;
  class_of := fun x => match x with O => O | 3%nat => 2%nat | _ => 1%nat end;
  pressure := 1; admissible := fun x y => negb (x + y =? 0)%nat; energy := fun _ _ => 0;
  A := fun i j => match j with O => 0 | 1%nat => of_two 1 0 i | _ => 1 end; Y := of_two 1 0 |}.
Definition first_class := {| kept_states := 2; kept_classes := 1;
  old_state := fun x => x; old_class := fun j => j; new_class_of := Nat.min 1 |}.
Definition swap x := match x with 1 => 2 | 2 => 1 | _ => x end%nat.
Definition domain := {| low := fun _ => 0; high := of_two 1 1 |}.
Definition seen := relabelled (restricted dipoles first_class) swap.
Definition hints :=
  {| ψ := fun _ => 0; μ := fun _ => 0; anchor := fun _ => 1; weight := fun _ => 0; scaled := fun _ => false |}.

Lemma h_can_be_enclosed : exists x, forall y, y <= x -> below_h gas 1 y.
Proof.
  assert (above : 1 < 1 + 1) by lra.
  destruct (f_has_a_root 1 (1 + 1) Rlt_0_1 above) as (root & inner & zero).
  set (v1 := (4 + root) / 2). set (v2 := root + 1).
  assert (4 < v1 < root /\ root < v2) by (unfold v1, v2; lra).
  exists (18 * ln (v1 - 2) - 7 * ln (v2 - 1) - 12 * ln (v2 - 2 * (1 + 1))).
  intros. right. split; [lra|]. exists v1, v2. repeat split; try lra.
  - apply (f_sign 1 (1 + 1) Rlt_0_1 above root); lra.
  - apply (f_sign 1 (1 + 1) Rlt_0_1 above root); lra.
  - intros. pose proof (ln_monotone (v1 - 2) (v - 2)). pose proof (ln_monotone (v - 1) (v2 - 1)).
    pose proof (ln_monotone (v - 2 * (1 + 1)) (v2 - 2 * (1 + 1))). lra.
Qed.

Lemma a_leaf_is_accepted : exists lower, accepted seen (restricted_box domain first_class) hints lower.
Proof.
  destruct h_can_be_enclosed as [x encloses].
  set (r := of_two 0 1). set (b := slope seen (restricted_box domain first_class) hints r).
  pose proof (Rmin_l (2 * 1 - 2 * ln 2) (x + b O)). pose proof (Rmin_r (2 * 1 - 2 * ln 2) (x + b O)).
  pose proof (Rmin_l 0 (b 1%nat)). pose proof (Rmin_r 0 (b 1%nat)).
  eexists. split; [|split; [|split; [|split]]]; try reflexivity.
  - intros j _. simpl. lra.
  - intros d _. unfold curvature, over_classes, sum2. simpl. lra.
  - exists r, (of_two (Rmin (2 * 1 - 2 * ln 2) (x + b O)) (Rmin 0 (b 1%nat))).
    split; [|split; [|apply Rle_refl]].
    + intros [|[|i]] _; unfold over_classes; simpl; lra.
    + intros [|[|j]] ?; [| |simpl in *; lia]; unfold is_least, at_ends; fold b; simpl.
      * split; [left; simpl | apply encloses]; lra.
      * left. unfold Λ. rewrite ln_1. lra.
Qed.

Ltac each_of_few := intros [|[|[|[|?]]]]; simpl; intros; try lia.

Theorem selection_instance : well_posed dipoles /\ selects dipoles domain first_class.
Proof.
  assert (posed : forall P, P = dipoles \/ P = restricted dipoles first_class -> well_posed P).
  { intros P [-> | ->]; (split; [simpl; lra | split]); unfold each_class, σ, over_members;
      each_of_few; lra. }
  split; [auto | split; [auto|]]. unfold embeds, reaches, each_class. simpl.
  split; [intuition lia | split; [intuition lia | split; [each_of_few | split]]].
  - intros x ? (j & ? & same). exists x. destruct x as [|[|[|[|x]]]]; lia.
  - intros [|[|j]] _ missed; [destruct missed; eauto .. | simpl; lra].
Qed.

Theorem reversal_instance : reverses (restricted dipoles first_class) swap swap.
Proof. split; [reflexivity | each_of_few]. Qed.

Theorem certificate_instance : exists lower, covered dipoles (checked_leaf dipoles lower) whole.
Proof.
  destruct a_leaf_is_accepted as [lower leaf]. exists lower.
  apply (by_narrowing _ _ _ (of_two 0 1) domain).
  - intros j index p. unfold slack, excess, over_classes, smallest, largest, factor, Rmin, Rmax.
    destruct j as [|[|[|j]]]; simpl in *; try lra; try lia. repeat destruct (Rle_dec _ _); lra.
  - apply by_leaf. exists first_class, swap, swap, hints.
    split; [apply selection_instance | split; [apply reversal_instance | exact leaf]].
Qed.

(** Close packing, whose g is 2K − 2 ln 2. By [witness_bound] it is also a feasible state. *)
Theorem witness_instance : well_posed gas /\ counts_centres gas /\
  is_witness gas (of_two 0 1) (of_pairs 0 0 0 1) (2 - 2 * ln 2).
Proof.
  assert (sizes : σ gas O = 1 /\ σ gas 1%nat = 1) by (unfold σ, over_members; simpl; lra).
  destruct sizes as [first second]. split; [|split].
  - split; [simpl; lra | split; [|simpl; intuition]]. unfold each_class. each_of_few; lra.
  - split; [simpl; lia | split; [reflexivity|]]. unfold each_class. now each_of_few.
  - split; [|split; [reflexivity | split; [|split; [|split]]]]; unfold spread.
    + intros [|[|x]] [|[|y]]; simpl; lra.
    + now intros [|x] [|y].
    + intros [|[|x]] in_x; [| |simpl in in_x; lia]; simpl; rewrite ?first, ?second; lra.
    + intros i _. unfold over_classes. simpl. lra.
    + left. unfold sum2. simpl. rewrite second. replace (1 / 1) with 1 by field.
      unfold Λ. rewrite ln_1. lra.
Qed.
