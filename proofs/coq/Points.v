(** The problem as the checker sees it: numbered configurations, and the variables of
    ../variables.md. One form serves both levels, since the face level has no tetrahedra. *)

Require Import QArith Reals List.
Require Import Statements Sums.
Open Scope R_scope.

(** An isometry, as it acts on the numbers. *)
Record move := { keeps_ends : bool; swaps_ends : bool; moved : nat -> nat }.
(** Equation i is Σ content i x · s x = required i. The first counts the central atoms. *)
Record numbered_problem := { last : nat; moves : list move; allowed : nat -> nat -> bool;
  pair_energy : nat -> nat -> Q; pair_sort : nat -> nat -> nat;
  equations : nat; content : nat -> nat -> Q; required : nat -> Q;
  K_of : Q; y_of : Q; least_τ : Q }.

Section Points.
Variable N : numbered_problem.
Let n := last N.

Definition obeys (s : nat -> R) (E : nat -> nat -> R) := forall x y, (x <= n)%nat -> (y <= n)%nat ->
  (allowed N x y = false -> E x y = 0) /\
  forall m, In m (moves N) -> s (moved m x) = s x /\
    (keeps_ends m = true -> E (moved m x) (moved m y) = E x y) /\
    (swaps_ends m = true -> E (moved m y) (moved m x) = E x y).

Record is_point s E v Qn := {
  point_state : is_linear_state n s E v;
  point_obeys : obeys s E;
  point_balanced : forall i, (i < equations N)%nat -> sum (S n) (fun x => content N i x * s x) = required N i;
  point_τ : least_τ N <= s O;
  point_edges : has_edges Qn (sort_sum (S n) (pair_sort N) E) }.

Definition g_point s E v Qn := let e := sort_sum (S n) (pair_sort N) E in
  g_linear n (K_of N) (fun x y => pair_energy N x y) s E v
  + arrangement Qn e + corners e + crowding (y_of N) v.
End Points.
