(** The checker of a certificate. Soundness.v proves that its verdict is right.

    Its steps are those of docs/certificate-format.md. [i] counts the balance equations, [j] the
    site classes, and [x] the configurations. *)

Require Import String QArith Reals List Bool.
Require Import Statements Tables Hints Numbers Boxes Pairs Packing Leaf Points Numbering Rows Witness States Enclosures.
Import Ranges(arithmetic, Doubles, Bits) ListNotations.

Inductive fault := Box_is_not_empty | Leaf_has_no_bound | Leaf_is_below_lower | Box_is_outside (enclosure : string).
Inductive verdict := Proved | Problem_is_out_of_scope | Labels_do_not_fit | Witness_is_not_feasible
  | Witness_is_above_upper | At_node (node : N) (found : fault).

(** If one attempt finds a fault, the next has the last word. *)
Definition or_else {A} (first : option A) (second : unit -> option A) :=
  match first with None => None | Some _ => second tt end.

Section Checker.
Variables (asked : problem) (claimed : claim) (given : hints) (form : numbered_problem).
Let labelled := row_labels given.
Let class_count := classes labelled.
Let finest := Bits (working_bits given).

Definition near_row := tabulate (S (last form)) (fun x => nth x (near_rows given) O).
Definition far_row := tabulate (S (last form)) (fun x => nth x (far_rows given) O).
(** A quantity's mean over each class. *)
Definition by_class quantity := tabulate class_count (class_mean form labelled near_row quantity).

(** The hypotheses of the theorems about h and about the change of variables. *)
Definition is_in_scope :=
  is_well_posed asked && vacancies_fit form && negb (Qle_bool (K_of form) 0) &&
  Qle_bool 0 (y_of form) && Qle_bool (y_of form) (1 # 2) && negb (Qle_bool (θ_limit (at_level claimed)) 0) &&
  match at_level claimed with Face => true | Melt _ => has_tetrahedra asked end &&
  each (equations form) (fun i => Qeq_bool (class_mean form labelled near_row (content form i) O) 0).

(** * The balance equations, in the shares of the classes *)

Definition balance_matrix := tabulate (equations form) (fun i => by_class (content form i)).
(** With 1 in the vacancy's place among the shares, each right side is 0. *)
Definition homogeneous (balance : nat -> nat -> Q) i j :=
  match j with O => Qopp (required form i) | _ => balance i j end.

Section Tree.
Context {prec : precision}.
Let K := rational (K_of form).
Let tetrahedra := rational (y_of form).

(** A combination of the equations, as the inequality that narrows the boxes. *)
Definition combined (balance : nat -> nat -> Q) factors :=
  let weighted entries := rational (Qsum (equations form) (fun i => nth i factors 0 * entries i)%Q) in
  {| factor := tabulate class_count (fun j => weighted (fun i => balance i j)); limit := weighted (required form) |}.
Definition domain :=
  {| low := with_end (fun _ => integer 0) O (rational (least_τ form)); high := fun _ => integer 1 |}.

(** * The enclosures, each as its name and its test of a box *)

Definition fraction_test '(name, range) :=
  let all := configurations (model_of asked) in
  let parts := by_class (tabulate (length all) (fun x => membership asked name (nth x all None))) in
  (name, fun box => fraction_fits class_count box parts range).

Definition enclosure_tests : list (string * (box -> bool)) := match ranges claimed with
  | None => []
  | Some ranges =>
    ("g"%string, fun _ =>
      Qle_bool (fst (g_range ranges)) (lower claimed) && Qle_bool (upper claimed) (snd (g_range ranges))) ::
    ("theta"%string, fun box => θ_fits box (θ_range ranges)) ::
    ("occupancy"%string, fun box => occupancy_fits K tetrahedra box (occupancy_range ranges)) ::
    map fraction_test (fraction_ranges ranges)
  end.

(** * The leaves *)

(** The slope of H must change its sign within a part of each root. A wider part loses more of h,
    but doubles need it where a large volume makes the slope small. *)
Definition root_margins := map (fun bits => point (power_of_two (- bits)))
  match prec with Doubles => [24; 18; 12] | Bits count => [Z.pos count / 2 + 4] end%Z.
Definition marks := map (first_mark K tetrahedra root_margins) (roots given).

(** A leaf's bound must reach the lower claim. Unless it is above the upper one, its box may hold
    a minimizer, and must lie within the enclosures. *)
Definition fault_of_bound (lower upper : number) (tests : list (string * (box -> bool))) box bound :=
  match bound with
  | None => Some Leaf_has_no_bound
  | Some least =>
    if negb (lower ≤? least) then Some Leaf_is_below_lower
    else if upper ≺? least then None
    else option_map (fun failed => Box_is_outside (fst failed)) (find (fun test => negb (snd test box)) tests)
  end.

(** Only the leaves next to a minimum need all the bits, so each tries fewer first. *)
Definition fault_of_leaf :=
  let sums := sums_of_rows form labelled near_row far_row in
  let '(marks, balance) := (marks, homogeneous balance_matrix) in
  let judged := fault_of_bound (rational (lower claimed)) (rational (upper claimed)) enclosure_tests in
  fun box leaf =>
    let within arithmetic :=
      judged box (leaf_bound (prec := arithmetic) labelled sums marks (equations form) balance box leaf) in
    match prec with
    | Bits count => if (fewer_bits leaf <? count)%positive
      then or_else (within (Bits (fewer_bits leaf))) (fun _ => within prec) else within prec
    | Doubles => within prec
    end.

Definition fault_of_tree := first_fault class_count (map (combined balance_matrix) (combinations given))
  fault_of_leaf Box_is_not_empty (the_tree given) domain.
End Tree.

Definition witness_is_below_upper := let prec : precision := finest in
  witness_g form (the_witness given) ≤? rational (upper claimed).

(** Where doubles do not decide, the working bits do. *)
Definition fault_in_any_arithmetic :=
  let finely _ := fault_of_tree (prec := finest) in
  if tries_doubles given then or_else (fault_of_tree (prec := Doubles)) finely else finely tt.

Definition verdict_on :=
  if negb (labels_fit form labelled near_row far_row) then Labels_do_not_fit
  else if negb is_in_scope then Problem_is_out_of_scope
  else if negb (is_feasible (prec := finest) form (the_witness given)) then Witness_is_not_feasible
  else if negb witness_is_below_upper then Witness_is_above_upper
  else match fault_in_any_arithmetic with Some (node, found) => At_node node found | None => Proved end.
End Checker.

Definition check asked claimed given := verdict_on asked claimed given
  (tabulated_form asked (at_level claimed) (tables_of (model_of asked) (symmetry_of asked))).

(** The theorem that a claim stands for. *)
Definition statement asked claimed : Prop := match claimed with
  | {| at_level := Melt θ_max; lower := lower; upper := upper |} => bounds_of_melt asked θ_max lower upper
  | {| at_level := Face; lower := lower; upper := upper; ranges := None |} => bounds asked lower upper
  | {| at_level := Face; lower := lower; upper := upper; ranges := Some ranges |} =>
    bounds asked lower upper /\ encloses asked ranges
  end.
