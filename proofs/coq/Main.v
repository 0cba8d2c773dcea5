(** Each statement of Statements.v, with its proof. All that the proofs assume goes into two files. *)

Require Import Statements Reduction Volume Decic Linear Tetrahedra Instances Silicate Soundness.

Definition general_theorems := (
  reduction_holds : reduction,
  one_root_holds : one_root,
  close_packing_holds : close_packing,
  h_is_concave_holds : h_is_concave,
  change_of_variables_holds : change_of_variables,
  silicate_counts_holds : silicate_counts,
  least_H_is_concave_holds : least_H_is_concave,
  volume_rises_holds : volume_rises,
  tetrahedra_bound_holds : tetrahedra_bound,
  reduction_instance, h_instance, state_instance).
Redirect "general_axioms" Print Assumptions general_theorems.

Redirect "checker_axioms" Print Assumptions checked_claim_holds.
