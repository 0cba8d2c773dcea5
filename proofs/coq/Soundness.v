(** If the checker says [Proved], the claim holds.

    [s], [E], [v] and [Qn] are a point, in the variables of ../variables.md and ../polyhedron.md. *)

Require Import String QArith Qreals Reals List Bool Lra Lia FunctionalExtensionality.
Require Import Statements Sums Linear Tables Hints Numbers Boxes Pairs Packing Leaf Points Numbering Rows Witness.
Require Import States Enclosures Minimum Checker.
Open Scope R_scope.

Lemma is_positive_holds q : negb (Qle_bool q 0) = true -> 0 < q.
Proof.
  rewrite negb_true_iff, <- not_true_iff_false, Qle_bool_iff, <- Q2R_0. intros ?%Qnot_le_lt. now apply Qlt_Rlt.
Qed.

(** Otherwise Coq's kernel opens the comparison first, and tries to compute with unknown numbers. *)
Local Strategy expand [witness_is_below_upper].

Section Soundness.
Variables (asked : problem) (claimed : claim) (given : hints).
Let labelled := row_labels given.
Let class_count := classes labelled.

(** * Every point has a g of at least [lower] *)

Section Numbered.
Variable form : numbered_problem.
Let near := near_row given form.
Let far := far_row given form.
Hypothesis proved : verdict_on asked claimed given form = Proved.

(** The tests that lie behind the verdict. *)
Record passed := {
  labels_do_fit : labels_fit form labelled near far = true;
  scope_is_kept : is_in_scope asked claimed given form = true;
  witness_is_feasible : is_feasible (prec := Ranges.Bits (working_bits given)) form (the_witness given) = true;
  witness_is_low : witness_is_below_upper claimed given form = true;
  tree_has_no_fault : exists arithmetic, fault_of_tree (prec := arithmetic) asked claimed given form = None }.

Lemma passes : passed.
Proof.
  revert proved. unfold verdict_on.
  do 4 (destruct (negb _) eqn:test; [discriminate | apply negb_false_iff in test; revert test; intros ?H]).
  destruct (fault_in_any_arithmetic _ _ _ _) as [[]|] eqn:faultless; [discriminate|]. split; auto.
  revert faultless. unfold fault_in_any_arithmetic, or_else.
  destruct (tries_doubles given); [destruct (fault_of_tree (prec := Ranges.Doubles) _ _ _ _) eqn:?|]; eauto.
Qed.

Lemma some_point : exists s E v Qn, is_point form s E v Qn /\ g_point form s E v Qn <= upper claimed.
Proof. exact (witness_bound _ _ _ (witness_is_feasible passes) (witness_is_low passes)). Qed.

Record in_scope := {
  well_posed : is_well_posed asked = true;
  vacancies_do_fit : vacancies_fit form = true;
  K_is_positive : 0 < K_of form;
  y_is_in_range : 0 <= y_of form <= 1 / 2;
  limit_is_positive : 0 < θ_limit (at_level claimed);
  melt_has_tetrahedra : forall θ_max, at_level claimed = Melt θ_max -> has_tetrahedra asked = true;
  vacancy_holds_nothing : forall i, (i < equations form)%nat ->
    Q2R (class_mean form labelled near (content form i) O) = 0 }.

Lemma scope : in_scope.
Proof.
  pose proof (scope_is_kept passes) as tests. unfold is_in_scope in tests. rewrite !andb_true_iff in tests.
  destruct tests as [[[[[[[? ?] ?%is_positive_holds] least] most] ?%is_positive_holds] covered] vacancy]. read_tests.
  rewrite Q2R_0 in least. replace (Q2R (1 # 2)) with (1 / 2) in most by reflexivity. split; auto.
  - intros θ_max melt. now rewrite melt in covered.
  - intros i within. rewrite <- Q2R_0. apply Qeq_eqR, Qeq_bool_eq, (each_holds _ _ vacancy i within).
Qed.

Lemma balance_matrix_is : balance_matrix given form = fun i => class_mean form labelled near (content form i).
Proof. unfold balance_matrix, by_class. rewrite tabulate_eq. extensionality i. apply tabulate_eq. Qed.

Section Point.
Variables (s : nat -> R) (E : nat -> nat -> R) (v : R) (Qn : nat -> R).
Hypothesis point : is_point form s E v Qn.
Let its_shares := shares form labelled near s.
Let fit := labels_do_fit passes.

Lemma shares_are_balanced i : (i < equations form)%nat ->
  sum class_count (fun j => class_mean form labelled near (content form i) j * its_shares j) = required form i.
Proof. intros. rewrite <- (point_balanced _ _ _ _ _ point) by auto. symmetry. eapply by_shares; eauto using fit. Qed.

(** So no narrowing cuts them off. *)
Lemma shares_meet_combinations {prec : precision} :
  Forall (meets class_count its_shares) (map (combined given form (balance_matrix given form)) (combinations given)).
Proof.
  rewrite balance_matrix_is. apply Forall_forall. intros rule (factors & <- & _)%in_map_iff.
  unfold meets, combined. rewrite tabulate_eq. cbn [factor limit]. reals. right.
  erewrite sum_ext by (intros; rewrite Q2R_dot, <- sum_times; reflexivity).
  rewrite sum_swap, Q2R_dot. apply sum_ext; intros. rewrite <- shares_are_balanced, <- sum_scale by auto.
  apply sum_ext; intros. ring.
Qed.

Lemma shares_are_in_domain {prec : precision} : inside class_count (domain form) its_shares.
Proof.
  intros j _. pose proof (shares_between _ _ _ _ fit _ _ _ _ point j) as ends. split; [|apply ends].
  destruct j; [unfold its_shares; rewrite (share_of_vacancy _ _ _ _ fit); apply point | apply ends].
Qed.

(** The leaves share their sums and their marks, but each may have an arithmetic of its own. *)
Lemma bound_is_below (shared own : precision) box leaf least : inside class_count box its_shares ->
  leaf_bound (prec := own) labelled (sums_of_rows (prec := shared) form labelled near far)
    (marks (prec := shared) given form)
    (equations form) (homogeneous form (balance_matrix given form)) box leaf = Some least ->
  ⟦least⟧ <= g_point form s E v Qn.
Proof.
  intros in_box bound. destruct scope as [_ _ positive y_range _ _ vacancy]. rewrite balance_matrix_is in bound.
  rewrite (g_by_rows (prec := shared) _ _ _ _ fit _ _ _ _ point).
  apply (leaf_bound_below _ _ _ _ _ (rational (prec := shared) (K_of form)) (rational (prec := shared) (y_of form))
    _ _ _ _ _ _ _ _ y_range) with (2 := bound); auto.
  - intros place mark found. destruct (nth_in_or_default place (marks (prec := shared) given form) None)
      as [listed|]; [|congruence].
    apply in_map_iff in listed as (root & same & _). rewrite found in same. now apply first_mark_holds in same.
  - exact (rows_have_pairs _ _ _ _ fit _ _ _ _ point).
  - intros i within. pose proof (shares_are_balanced i within) as balanced. specialize (vacancy i within).
    pose proof (some_class _ _ _ _ fit) as some. fold class_count its_shares in some |- *.
    clearbody its_shares. destruct class_count; [lia|]. cbn [sum homogeneous with_vacancy] in *.
    rewrite vacancy in balanced. rewrite Q2R_opp. lra.
  - rewrite (same_edges _ _ _ _ fit _ _ _ _ point). apply point.
  - rewrite (share_of_vacancy _ _ _ _ fit). apply point.
Qed.

(** The point lies in the box of some leaf. If its g is low, that box has passed every test. *)
Theorem every_point : lower claimed <= g_point form s E v Qn /\
  (g_point form s E v Qn <= upper claimed -> exists arithmetic box, inside class_count box its_shares /\
     forall test, In test (enclosure_tests (prec := arithmetic) asked claimed given form) -> snd test box = true).
Proof.
  destruct (tree_has_no_fault passes) as [shared faultless].
  destruct (in_one_leaf _ _ _ _ _ _ shares_meet_combinations _ faultless shares_are_in_domain)
    as (box & leaf & in_box & accepted).
  unfold fault_of_leaf in accepted. cbv zeta in accepted.
  set (judged := fault_of_bound _ _ _ box) in accepted.
  pose (bound own := leaf_bound (prec := own) labelled (sums_of_rows (prec := shared) form labelled near far)
    (marks (prec := shared) given form) (equations form) (homogeneous form (balance_matrix given form)) box leaf).
  assert (exists own, judged (bound own) = None) as [own passed].
  { clearbody judged. destruct shared; [|destruct (_ <? _)%positive;
      [unfold or_else in accepted; destruct (judged _) eqn:first in accepted|]];
      eexists; eassumption. }

  destruct (bound own) as [least|] eqn:computed; [|discriminate].
  apply bound_is_below in computed; [|exact in_box]. unfold judged, fault_of_bound in passed.
  destruct (_ ≤? least) eqn:above; [|discriminate].
  destruct (_ ≺? least) eqn:excluded; read_comparisons; (split; [lra | intros]); [lra|].
  exists shared, box. split; [exact in_box|]. destruct (find _ _) eqn:failed; [discriminate|].
  intros test listed. apply negb_false_iff, (find_none _ _ failed _ listed).
Qed.
End Point.
End Numbered.

(** * The same for the paper's states *)

Let form := numbered_form asked (at_level claimed).
Hypothesis proved : verdict_on asked claimed given form = Proved.

Lemma every_case site D Qn :
  is_case asked (at_level claimed) site D Qn -> lower claimed <= g_case asked (at_level claimed) site D Qn.
Proof.
  destruct (scope form proved). intros (s & E & v & point & <- & _)%to_point; auto. now apply (every_point form proved).
Qed.

Lemma some_case : exists site D Qn,
  is_case asked (at_level claimed) site D Qn /\ g_case asked (at_level claimed) site D Qn <= upper claimed.
Proof.
  destruct (scope form proved), (some_point form proved) as (s & E & v & Qn & point & value).
  apply from_point in point as (site & D & ? & same); auto. exists site, D, Qn. now rewrite <- same.
Qed.

Theorem melt_is_bounded θ_max : at_level claimed = Melt θ_max ->
  bounds_of_melt asked θ_max (lower claimed) (upper claimed).
Proof.
  intros melt. destruct (scope form proved). split; [easy | split; [eauto|]].
  pose proof (conj every_case some_case) as both. rewrite melt in both. exact both.
Qed.

Hypothesis face : at_level claimed = Face.

Theorem is_bounded : bounds asked (lower claimed) (upper claimed).
Proof.
  split; [apply (scope form proved)|].
  pose proof (conj every_case some_case) as [every (site & D & Qn & case & value)]. rewrite face in *. split.
  - intros site' D' case'%face_case. rewrite <- (face_g _ _ _ _ case'). auto.
  - exists site, D. rewrite <- (face_g _ _ _ _ case). split; [apply case | exact value].
Qed.

Lemma has_minimizer : exists site D, is_minimizer asked site D.
Proof.
  destruct is_bounded as (_ & above & site & D & possible & _), (scope form proved) as [_ vacancies positive].
  apply minimum_is_attained with (floor := lower claimed); eauto. exact (vacancies_cost_nothing _ vacancies).
Qed.

(** A minimizer has the best volume for its τ, since any other volume gives a feasible state too. *)
Lemma minimizer_has_least_H site D s E v : is_minimizer asked site D ->
  is_point (numbered_form asked Face) s E v (fun _ => 0) ->
  g_point (numbered_form asked Face) s E v (fun _ => 0) = g asked site D ->
  let '(K, y) := (K_of (numbered_form asked Face), y_of (numbered_form asked Face)) in
  below_H K y (1 + s O) (H_y K y (1 + s O) v).
Proof.
  destruct (scope form proved) as [_ vacancies _ _ limit]. unfold form in *. rewrite face in *.
  intros [_ least] [linear ? ? ? ?] same volume room.
  assert (other : is_point (numbered_form asked Face) s E volume (fun _ => 0)).
  { split; auto. unfold is_linear_state in *. tauto. }
  apply from_point in other as (site' & D' & case & same'); auto.
  rewrite (face_g _ _ _ _ case) in same'. specialize (least _ _ (proj1 case)).
  unfold g_point, g_linear, H_y in *. lra.
Qed.

Theorem is_enclosed enclosures : ranges claimed = Some enclosures -> encloses asked enclosures.
Proof.
  intros stated. split; [exact has_minimizer|]. intros site D minimizer. pose proof minimizer as [possible least].
  destruct is_bounded as (_ & above & site' & D' & witness & ?).
  specialize (above _ _ possible). specialize (least _ _ witness).
  destruct (scope form proved) as [_ vacancies positive y_range limit _ _], (passes form proved) as [fit].
  pose proof (every_point form proved) as every. pose proof minimizer_has_least_H as least_H.
  unfold form in *. rewrite face in *.

  (* Its point lies in a box that has passed every test. *)
  pose proof (face_case _ _ _ possible) as case. pose proof possible as [state _].
  destruct (to_point _ _ vacancies limit _ _ _ case) as (s & E & v & point & same & related).
  rewrite (face_g _ _ _ _ case) in same. pose proof point as [linear _ _ _ _].
  destruct (every _ _ _ _ point) as (_ & arithmetic & box & in_box & tests); [lra|].
  unfold enclosure_tests in tests. rewrite stated, <- Forall_forall, !Forall_cons_iff, Forall_map in tests.
  destruct tests as (g_test & θ_test & occupancy_test & fraction_tests). cbn [snd] in g_test, θ_test, occupancy_test.
  pose proof (some_class _ _ _ _ fit) as some. pose proof (share_of_vacancy _ _ _ _ fit s) as vacancy.
  destruct (θ_within _ _ _ some in_box _ θ_test) as [? θ_holds].

  split; [read_tests; unfold within; lra | split; [|split]].
  - now rewrite (θ_is asked site s D E v), <- vacancy.
  - rewrite (proj2 (occupancy_is asked site s D E v state related)).
    apply (occupancy_within _ _ _ _ _ some in_box) with (6 := occupancy_test); auto; rewrite vacancy; [apply linear|].
    exact (least_H _ _ _ _ _ minimizer point same).
  - intros name range listed. rewrite Forall_forall in fraction_tests. specialize (fraction_tests _ listed).
    unfold fraction_test, by_class in fraction_tests. rewrite !tabulate_eq in fraction_tests.
    apply (fraction_within _ _ _ in_box) in fraction_tests.
    rewrite <- (by_shares _ _ _ _ fit _ _ _ _ point) in fraction_tests.
    rewrite (mean_is asked site s D E v); auto. exact Q2R_0.
Qed.
End Soundness.

Theorem checked_claim_holds asked claimed given : check asked claimed given = Proved -> statement asked claimed.
Proof.
  unfold check. rewrite tabulated_form_is. intros proved. destruct claimed as [[|θ_max] lower upper ranges].
  - pose proof (is_bounded _ _ _ proved eq_refl) as bounded. destruct ranges as [ranges|]; [split|]; try exact bounded.
    exact (is_enclosed _ _ _ proved eq_refl _ eq_refl).
  - exact (melt_is_bounded _ _ _ proved _ eq_refl).
Qed.
