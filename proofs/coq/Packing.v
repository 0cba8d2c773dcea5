(** H in numbers, and lower bounds on its least value h. *)

Require Import Reals Bool Lra Psatz.
Require Import Statements Sums Calculus Volume Tables Numbers.
Open Scope R_scope.

(** A τ, and a number that h is not below there. *)
Record mark := { mark_τ : number; mark_h : number }.

Section Packing.
Context {prec : precision}.
Variables K y : number.

(** These take z = v − 2t, since v − 2t and v − 2 would cancel. *)
Definition H_at (τ z : number) := (let excess := z + 2 * τ in let v := excess + 2 in
  K * v + 3 * Lambda z - 9 * Lambda excess + 7 * Lambda (excess + 1) - Lambda v
  + 3 * (Lambda (2 * v - y) - Lambda (2 * v)))%number.
Definition dH_at (τ z : number) := (let excess := z + 2 * τ in let v := excess + 2 in
  K + 3 * Ln z - 9 * Ln excess + 7 * Ln (excess + 1) - Ln v + 6 * (Ln (2 * v - y) - Ln (2 * v)))%number.

Lemma H_at_is τ z : ⟦H_at τ z⟧ = H_y ⟦K⟧ ⟦y⟧ (1 + ⟦τ⟧) (2 * (1 + ⟦τ⟧) + ⟦z⟧).
Proof. unfold H_at, H_y, packing, crowding. reals. repeat (lra || f_equal). Qed.

Lemma dH_at_is τ z : ⟦dH_at τ z⟧ = dH ⟦K⟧ ⟦y⟧ (1 + ⟦τ⟧) (2 * (1 + ⟦τ⟧) + ⟦z⟧).
Proof. unfold dH_at, dH. reals. repeat (lra || f_equal). Qed.

(** The hints z and z' lie on the two sides of the root. *)
Definition mark_at '(τ, z, z') := let '(τ, z, z') := (point τ, point z, point z') in
  if is_zero τ then Some {| mark_τ := τ; mark_h := H_at τ 0 |}
  else if (0 ≤? τ) && (0 ≺? z) && (z ≺? z') && (dH_at τ z ≤? 0) && (0 ≤? dH_at τ z')
  then Some {| mark_τ := τ; mark_h := H_at τ z - 3 * (z' - z) * (z' - z) / z |} else None.

Definition is_mark m := 0 <= ⟦mark_τ m⟧ /\ below_H ⟦K⟧ ⟦y⟧ (1 + ⟦mark_τ m⟧) ⟦mark_h m⟧.

Hypotheses (K_positive : 0 < ⟦K⟧) (y_range : 0 <= ⟦y⟧ <= 1 / 2).

Lemma mark_at_holds hints m : mark_at hints = Some m -> is_mark m.
Proof.
  destruct hints as [[τ z] z']. unfold mark_at, is_mark.
  generalize (point τ) (point z) (point z'). clear τ z z'. intros τ z z'.
  destruct (is_zero τ) eqn:zero; [|destruct (_ && _) eqn:tests]; intros [= <-]; cbn [mark_τ mark_h];
    read_comparisons; rewrite H_at_is, ?dH_at_is in *; (split; [lra|]).
  - reals. rewrite zero, !Rplus_0_r, Rmult_1_r. now apply close_packed_is_least.
  - apply change_of_sign; lra.
Qed.

(** h is concave, so b·τ + h is least at an end. *)
Definition least_between (b : number) first second :=
  Min (b * mark_τ first + mark_h first) (b * mark_τ second + mark_h second).

Lemma least_between_below b first second τ v : is_mark first -> is_mark second ->
  ⟦mark_τ first⟧ <= τ <= ⟦mark_τ second⟧ -> 2 * (1 + τ) <= v ->
  ⟦least_between b first second⟧ <= ⟦b⟧ * τ + H_y ⟦K⟧ ⟦y⟧ (1 + τ) v.
Proof.
  intros [? at_first] [? at_second] (part & within & mean)%between ?.
  pose proof (chord _ _ y_range (1 + ⟦mark_τ first⟧) (1 + ⟦mark_τ second⟧) _ _ part
    ltac:(lra) ltac:(lra) within at_first at_second v) as bound.
  replace (part * (1 + _) + _) with (1 + τ) in bound by lra. specialize (bound ltac:(lra)).
  unfold least_between. reals. rewrite mean at 1. unfold Rmin. destruct Rle_dec; nra.
Qed.
End Packing.
