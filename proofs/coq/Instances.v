(** The hypotheses of sections 1 to 3 can be met, here by a gas. *)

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
