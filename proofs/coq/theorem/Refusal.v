(** Which check fails, where Certificate.v is refused. *)

Require Data.
Require Import Nnecvm.Checker.

Compute check Data.the_problem Data.the_claim Data.the_hints.
