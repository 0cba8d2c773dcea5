(** Each statement of Statements.v, with its proof and all that the proof assumes. *)

Require Import Statements Reduction Volume Decic Linear Tetrahedra Instances Silicate Checker.

Ltac heading proof := idtac "==" proof.

Goal reduction. heading reduction_holds. exact reduction_holds. Qed.
Print Assumptions reduction_holds.
Goal one_root. heading one_root_holds. exact one_root_holds. Qed.
Print Assumptions one_root_holds.
Goal close_packing. heading close_packing_holds. exact close_packing_holds. Qed.
Print Assumptions close_packing_holds.
Goal h_is_concave. heading h_is_concave_holds. exact h_is_concave_holds. Qed.
Print Assumptions h_is_concave_holds.
Goal change_of_variables. heading change_of_variables_holds. exact change_of_variables_holds. Qed.
Print Assumptions change_of_variables_holds.
Goal silicate_counts. heading silicate_counts_holds. exact silicate_counts_holds. Qed.
Print Assumptions silicate_counts_holds.
Goal least_H_is_concave. heading least_H_is_concave_holds. exact least_H_is_concave_holds. Qed.
Print Assumptions least_H_is_concave_holds.
Goal volume_rises. heading volume_rises_holds. exact volume_rises_holds. Qed.
Print Assumptions volume_rises_holds.
Goal tetrahedra_bound. heading tetrahedra_bound_holds. exact tetrahedra_bound_holds. Qed.
Print Assumptions tetrahedra_bound_holds.

Goal True. heading reduction_instance. Abort.
Print Assumptions reduction_instance.
Goal True. heading h_instance. Abort.
Print Assumptions h_instance.
Goal True. heading state_instance. Abort.
Print Assumptions state_instance.
Goal True. heading is_bounded. Abort.
Print Assumptions is_bounded.
Goal True. heading is_enclosed. Abort.
Print Assumptions is_enclosed.
Goal True. heading melt_is_bounded. Abort.
Print Assumptions melt_is_bounded.
