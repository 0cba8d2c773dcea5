(** Each statement of Statements.v, with its proof and all that the proof assumes. *)

Require Import Statements Reduction Decic Linear Leaf Renumbering Covering Witness Instances.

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
Goal leaf_bound. heading leaf_bound_holds. exact leaf_bound_holds. Qed.
Print Assumptions leaf_bound_holds.
Goal dropping_classes. heading dropping_classes_holds. exact dropping_classes_holds. Qed.
Print Assumptions dropping_classes_holds.
Goal relabelling. heading relabelling_holds. exact relabelling_holds. Qed.
Print Assumptions relabelling_holds.
Goal witness_bound. heading witness_bound_holds. exact witness_bound_holds. Qed.
Print Assumptions witness_bound_holds.
Goal covering_bound. heading covering_bound_holds. exact covering_bound_holds. Qed.
Print Assumptions covering_bound_holds.

Goal True. heading reduction_instance. Abort.
Print Assumptions reduction_instance.
Goal True. heading h_instance. Abort.
Print Assumptions h_instance.
Goal True. heading state_instance. Abort.
Print Assumptions state_instance.
Goal True. heading certificate_instance. Abort.
Print Assumptions certificate_instance.
Goal True. heading selection_instance. Abort.
Print Assumptions selection_instance.
Goal True. heading reversal_instance. Abort.
Print Assumptions reversal_instance.
Goal True. heading witness_instance. Abort.
Print Assumptions witness_instance.
