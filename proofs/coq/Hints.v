(** All that the translator writes but the problem: the claim, and the hints for its proof.
    The checker's proof holds whatever the hints are. *)

Require Import QArith List.
Require Import Floats Uint63.
Require Import Statements.

Inductive level := Face | Melt (θ_max : Q).
Record claim := { at_level : level; lower : Q; upper : Q; ranges : option enclosures }.

(** Coq reads its primitive numbers far sooner than others. A long number is ±m · 2^exponent, where m
    has these digits in the base 2^60, the highest first. *)
Inductive literal := Double (value : float) | Long (is_negative : bool) (digits : list int) (exponent : Z).
Definition zero := Double 0.
Definition power_of_two := Long false (1%uint63 :: nil).

(** The configurations are gathered in rows, and the rows in classes. At the polyhedron level, the
    pairs of a row may be the edges of tetrahedra, and its configurations may bridge two of them. *)
Record labels := { classes : nat; rows : nat; row_class : nat -> nat; on_edge : nat -> bool;
  bridging : nat -> bool }.

(** E, with one denominator for all that is not zero; Q₀ to Q₄; and z = v − 2t. *)
Record witness := { masses : list (list Q); tetrahedra_counts : list Q; free_volume : literal }.

(** The lists of a certificate's leaf, with an entry for every row or class. [inverse] undoes the
    balance equations on the basic classes. [τ_marks] are two places in [roots] below.
    [fewer_bits] are likely to suffice for this leaf. *)
Record leaf := { potentials : list literal; multipliers : list literal; anchors : list literal;
  weights : list literal; scaled : list bool; inverse : list (list Q); τ_marks : nat * nat;
  fewer_bits : positive }.

(** [node] is the place in the certificate's list, for a refusal to name. *)
Inductive tree := Empty (node : N) | Leaf (node : N) (hints : leaf)
  | Split (class : nat) (cut : literal) (below above : tree).

(** [near_rows] and [far_rows] give the row of each configuration, at each end of the diagonal.
    Each of [roots] is a τ, and the z at which H is least there. *)
Record hints := { tries_doubles : bool; working_bits : positive;
  row_labels : labels; near_rows : list nat; far_rows : list nat; the_witness : witness;
  combinations : list (list Q); roots : list (literal * literal); the_tree : tree }.
