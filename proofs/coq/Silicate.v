(** The silicate model has the paper's numbers of configurations, pairs and classes. *)

Require Import Statements.

Theorem silicate_counts_holds : silicate_counts.
Proof. vm_cast_no_check (eq_refl (counts silicate)). Qed.
