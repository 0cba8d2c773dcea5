(** H in numbers, and lower bounds on its least value h. *)

Require Import Reals Bool Lra Psatz.
Require Import Statements Sums Calculus Volume Tables Hints Numbers.
Open Scope R_scope.

(** A τ, and a number that h is not below there. *)
Record mark := { mark_τ : number; mark_h : number }.

Section Packing.
Context {prec : precision}.
Variables K y : number.

Fixpoint power (x : number) n : number := match n with O => 1%Z | S m => (x * power x m)%number end.
Lemma power_is x n : ⟦power x n⟧ = ⟦x⟧ ^ n.
Proof. induction n as [|n IH]; [reflexivity|]. cbn [power]. reals. now rewrite IH. Qed.

(** These take z = v − 2t, since v − 2t and v − 2 would cancel. Logarithms are what costs time. *)
Definition H_at (τ z : number) := (let excess := z + 2 * τ in let v := excess + 2 in
  K * v + 3 * Lambda z - 9 * Lambda excess + 7 * Lambda (excess + 1) - Lambda v
  + 3 * (if is_zero y then 0 else Lambda (2 * v - y) - Lambda (2 * v)))%number.
Definition dH_at (τ z : number) := (let excess := z + 2 * τ in let v := excess + 2 in
  K + Ln (power (z / excess) 3 * power ((excess + 1) / excess) 6 * ((excess + 1) / v)
          * power ((2 * v - y) / (2 * v)) 6))%number.

Lemma H_at_is τ z : ⟦H_at τ z⟧ = H_y ⟦K⟧ ⟦y⟧ (1 + ⟦τ⟧) (2 * (1 + ⟦τ⟧) + ⟦z⟧).
Proof.
  unfold H_at, H_y, packing, crowding. destruct (is_zero y) eqn:none; read_comparisons; [|repeat (lra || f_equal)].
  rewrite none, Rminus_0_r, Rminus_diag_eq with (r1 := Λ (2 * _)) by reflexivity. repeat (lra || f_equal).
Qed.

Lemma dH_at_is τ z : ⟦y⟧ <= 1 / 2 -> 0 <= ⟦τ⟧ -> 0 < ⟦z⟧ ->
  ⟦dH_at τ z⟧ = dH ⟦K⟧ ⟦y⟧ (1 + ⟦τ⟧) (2 * (1 + ⟦τ⟧) + ⟦z⟧).
Proof.
  intros. unfold dH_at, dH. reals. rewrite !power_is. reals. set (excess := ⟦z⟧ + 2 * ⟦τ⟧).
  assert (0 < excess) by (unfold excess; lra).
  replace (2 * (1 + ⟦τ⟧) + ⟦z⟧) with (excess + 2) by (unfold excess; ring).
  replace (excess + 2 - 2 * (1 + ⟦τ⟧)) with ⟦z⟧ by (unfold excess; ring).
  replace (excess + 2 - 2) with excess by ring. replace (excess + 2 - 1) with (excess + 1) by ring.
  rewrite 3 ln_mult, !ln_pow, !Rcomplements.ln_div
    by (repeat (apply Rdiv_lt_0_compat || apply pow_lt || apply Rmult_lt_0_compat); lra).
  simpl INR. ring.
Qed.

(** The root must lie within the part [margin] of its hint. *)
Definition mark_at (margin : number) '(τ, root) :=
  let '(τ, z, z') := (point τ, rounded_down (point root * (1 - margin)), rounded_up (point root * (1 + margin))) in
  if is_zero τ then Some {| mark_τ := τ; mark_h := H_at τ 0 |}
  else if (0 ≤? τ) && (0 ≺? z) && (z ≺? z') && (dH_at τ z ≤? 0) && (0 ≤? dH_at τ z')
  then Some {| mark_τ := τ; mark_h := H_at τ z - 3 * (z' - z) * (z' - z) / z |} else None.

Fixpoint first_mark margins hints := match margins with
  | nil => None
  | cons margin wider => match mark_at margin hints with None => first_mark wider hints | found => found end
  end.

Definition is_mark m := 0 <= ⟦mark_τ m⟧ /\ below_H ⟦K⟧ ⟦y⟧ (1 + ⟦mark_τ m⟧) ⟦mark_h m⟧.

Hypotheses (K_positive : 0 < ⟦K⟧) (y_range : 0 <= ⟦y⟧ <= 1 / 2).

Lemma mark_at_holds margin hints m : mark_at margin hints = Some m -> is_mark m.
Proof.
  destruct hints as [τ root]. unfold mark_at, is_mark.
  generalize (point τ) (rounded_down (point root * (1 - margin))) (rounded_up (point root * (1 + margin))).
  clear τ root. intros τ z z'.
  destruct (is_zero τ) eqn:zero; [|destruct (_ && _) eqn:tests]; intros [= <-]; cbn [mark_τ mark_h];
    read_comparisons; rewrite H_at_is, ?dH_at_is in * by lra; (split; [lra|]).
  - reals. rewrite zero, !Rplus_0_r, Rmult_1_r. now apply close_packed_is_least.
  - apply change_of_sign; lra.
Qed.

Lemma first_mark_holds margins hints m : first_mark margins hints = Some m -> is_mark m.
Proof.
  induction margins as [|margin wider IH]; [discriminate|]. cbn [first_mark].
  destruct (mark_at margin hints) eqn:found; [intros [= <-]; exact (mark_at_holds _ _ _ found) | exact IH].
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
