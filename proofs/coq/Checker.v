(** The checker of a certificate, and why its verdict is right. *)

Require Import QArith Qreals Reals List Bool Lra Lia.
Require Import Statements Sums Linear Tables Numbers Boxes Pairs Packing Leaf Points Rows Witness States Enclosures.
Open Scope R_scope.

(** All but the problem and the claim. The proofs below hold whatever these are. *)
Record hints := { working_bits : positive; row_labels : labels; near_rows : list nat; far_rows : list nat;
  the_witness : witness; combinations : list (list Q); brackets : list (F.type * F.type * F.type);
  the_tree : tree leaf }.
Record claim := { at_level : level; lower : Q; upper : Q; ranges : option enclosures }.
Inductive verdict := Proved | Problem_is_out_of_scope | Labels_do_not_fit | Witness_is_not_feasible
  | Witness_is_above_upper | Leaves_do_not_prove_the_claim.

Section Checker.
Variables (P : problem) (C : claim) (X : hints).
Local Instance prec : precision := F.PtoP (working_bits X).
Let L := row_labels X.
Let J := classes L.
Let near x := nth x (near_rows X) O.
Let far x := nth x (far_rows X) O.

Section Numbered.
Variable N : numbered_problem.
Let K := rational (K_of N).
Let y := rational (y_of N).

Definition is_in_scope := vacancies_fit N && (0 ≺? K) && Qle_bool 0 (y_of N) && Qle_bool (y_of N) (1 # 2) &&
  (0 ≺? rational (θ_limit (at_level C))) &&
  match at_level C with Face => true | Melt _ => has_tetrahedra P end &&
  each (equations N) (fun i => Qeq_bool (class_mean N L near (content N i) O) 0).

Definition balance_matrix :=
  tabulate (equations N) (fun i => tabulate J (class_mean N L near (content N i))).
Definition homogeneous (A : nat -> nat -> Q) i j := match j with O => Qopp (required N i) | _ => A i j end.
Definition combined (A : nat -> nat -> Q) m := let over f := rational (Qsum (equations N) (fun i => nth i m 0 * f i)%Q) in
  {| factor := tabulate J (fun j => over (fun i => A i j)); limit := over (required N) |}.
Definition domain := {| low := with_end (fun _ => integer 0) O (rational (least_τ N)); high := fun _ => integer 1 |}.

Definition fits := match ranges C with
  | None => fun _ => true
  | Some ranges => let all := configurations (model_of P) in
    let parts first := tabulate J (class_mean N L near (tabulate (length all) (fun x => membership first (nth x all None)))) in
    let fractions := map (fun '(first, range) => (membership first None, parts first, range))
                         (combine (sites (model_of P)) (fraction_ranges ranges)) in
    fun B => Qle_bool (fst (g_range ranges)) (lower C) && Qle_bool (upper C) (snd (g_range ranges)) &&
      θ_fits B (θ_range ranges) && occupancy_fits K y B (occupancy_range ranges) &&
      forallb (fun '(vacancy, parts, range) => Qeq_bool vacancy 0 && fraction_fits J B parts range) fractions
  end.

Definition tree_holds :=
  let A := balance_matrix in
  let bound := leaf_bound L (sums_of_rows N L near far) (map (mark_at K y) (brackets X))
                          (equations N) (homogeneous A) in
  let '(lower, upper, fits) := (rational (lower C), rational (upper C), fits) in
  let accepts B hints := match bound B hints with
    | Some least => (lower ≤? least) && (if upper ≺? least then true else fits B)
    | None => false
    end in
  covers J (map (combined A) (combinations X)) accepts (the_tree X) domain.

Definition verdict_on :=
  if negb (labels_fit N L near far) then Labels_do_not_fit
  else if negb is_in_scope then Problem_is_out_of_scope
  else if negb (is_feasible N (the_witness X)) then Witness_is_not_feasible
  else if negb (witness_g N (the_witness X) ≤? rational (upper C)) then Witness_is_above_upper
  else if negb tree_holds then Leaves_do_not_prove_the_claim else Proved.

Hypothesis proved : verdict_on = Proved.

Lemma passes : labels_fit N L near far = true /\ is_in_scope = true /\ is_feasible N (the_witness X) = true /\
  witness_g N (the_witness X) ≤? rational (upper C) = true /\ tree_holds = true.
Proof. revert proved. unfold verdict_on. now repeat (destruct (negb _) eqn:test; [easy | apply negb_false_iff in test as ->]). Qed.

Lemma in_scope : vacancies_fit N = true /\ 0 < ⟦K⟧ /\ 0 <= ⟦y⟧ <= 1 / 2 /\ 0 < θ_limit (at_level C) /\
  (forall θ_max, at_level C = Melt θ_max -> has_tetrahedra P = true) /\
  forall i, (i < equations N)%nat -> Q2R (class_mean N L near (content N i) O) = 0.
Proof.
  destruct passes as (_ & tests & _). unfold is_in_scope in tests. rewrite !andb_true_iff in tests.
  destruct tests as [[[[[[? ?] least] most] ?] covered] vacancy]. unfold y. read_comparisons.
  rewrite Q2R_0 in least. replace (Q2R (1 # 2)) with (1 / 2) in most by reflexivity. repeat split; auto.
  - intros θ_max melt. now rewrite melt in covered.
  - intros i within. rewrite <- Q2R_0. apply Qeq_eqR, Qeq_bool_eq, (each_holds _ _ vacancy i within).
Qed.

Lemma balance_matrix_is : balance_matrix = fun i => class_mean N L near (content N i).
Proof.
  unfold balance_matrix. rewrite tabulate_eq. apply FunctionalExtensionality.functional_extensionality.
  intros. apply tabulate_eq.
Qed.

Theorem every_point s E v Qn : is_point N s E v Qn -> lower C <= g_point N s E v Qn /\
  (g_point N s E v Qn <= upper C -> exists B, inside J B (shares N L near s) /\ fits B = true).
Proof.
  intros point. destruct passes as (fit & _ & _ & _ & covered).
  destruct in_scope as (_ & positive & y_range & _ & _ & vacancy).
  unfold tree_holds in covered. rewrite balance_matrix_is in covered. set (p := shares N L near s).
  pose proof (some_class _ _ _ _ fit) as some. pose proof (share_of_vacancy _ _ _ _ fit s) as τ. fold p in τ.
  assert (balanced : forall i, (i < equations N)%nat ->
    sum J (fun j => class_mean N L near (content N i) j * p j) = required N i).
  { intros. rewrite <- (point_balanced _ _ _ _ _ point) by auto. symmetry. eapply by_shares; eauto. }

  apply (in_one_leaf _ _ _ p) in covered as (B & hints & in_box & accepted).
  - destruct (leaf_bound _ _ _ _ _ B hints) as [least|] eqn:bound; [|easy].
    assert (⟦least⟧ <= g_point N s E v Qn).
    { erewrite g_by_rows by eauto. apply (leaf_bound_below _ _ _ _ _ K y _ _ _ _ _ _ _ _ y_range) with (2 := bound);
        eauto using rows_have_pairs.
      - intros i m found. destruct (nth_in_or_default i (map (mark_at K y) (brackets X)) None) as [listed|]; [|congruence].
        apply in_map_iff in listed as (bracket & same & _). apply (mark_at_holds K y positive y_range bracket). congruence.
      - intros i within. specialize (balanced i within). specialize (vacancy i within). fold J p in some |- *.
        clearbody p. destruct J; [lia|]. cbn [sum homogeneous with_vacancy] in *. rewrite vacancy in balanced.
        rewrite Q2R_opp. lra.
      - erewrite same_edges by eauto. apply point.
      - fold p. rewrite τ. apply point. }
    apply andb_prop in accepted as [above rest]. destruct (_ ≺? least) eqn:excluded; read_comparisons;
      (split; [lra | intros]); [lra | eauto].
  - apply Forall_forall. intros rule (m & <- & _)%in_map_iff. unfold meets, combined. rewrite tabulate_eq.
    cbn [factor limit]. reals. right. erewrite sum_ext by (intros; rewrite Q2R_dot, <- sum_times; reflexivity).
    rewrite sum_swap, Q2R_dot. apply sum_ext; intros. rewrite <- balanced, <- sum_scale by auto.
    apply sum_ext; intros. ring.
  - intros j _. pose proof (shares_between _ _ _ _ fit _ _ _ _ point j) as ends. split; [|apply ends].
    destruct j; [rewrite τ; apply point | apply ends].
Qed.
End Numbered.

Definition check := verdict_on (numbered_form P (at_level C)).
Hypothesis proved : check = Proved.
Let N := numbered_form P (at_level C).

Lemma every_case site D Qn : is_case P (at_level C) site D Qn -> lower C <= g_case P (at_level C) site D Qn.
Proof.
  destruct (in_scope N proved) as (vacancies & _ & _ & positive & _).
  intros (s & E & v & point & <- & _)%to_point; auto. now apply (every_point N proved).
Qed.

Lemma some_case : exists site D Qn, is_case P (at_level C) site D Qn /\ g_case P (at_level C) site D Qn <= upper C.
Proof.
  destruct (in_scope N proved) as (vacancies & _ & _ & positive & _), (passes N proved) as (_ & _ & possible & below & _).
  destruct (witness_bound _ _ _ possible below) as (s & E & v & Qn & point & value).
  apply from_point in point as (site & D & ? & same); auto. exists site, D, Qn. now rewrite <- same.
Qed.

Theorem melt_is_bounded θ_max : at_level C = Melt θ_max -> bounds_of_melt P θ_max (lower C) (upper C).
Proof.
  intros melt. split; [eapply (in_scope N proved), melt|].
  pose proof (conj every_case some_case) as both. rewrite melt in both. exact both.
Qed.

Hypothesis face : at_level C = Face.

Theorem is_bounded : bounds P (lower C) (upper C).
Proof.
  pose proof (conj every_case some_case) as [every (site & D & Qn & case & value)]. rewrite face in *. split.
  - intros site' D' case'%face_case. rewrite <- (face_g _ _ _ _ case'). auto.
  - exists site, D. rewrite <- (face_g _ _ _ _ case). split; [apply case | exact value].
Qed.

Theorem is_enclosed claimed : ranges C = Some claimed -> encloses P claimed.
Proof.
  intros stated site D possible least. destruct is_bounded as [above (site' & D' & witness & ?)].
  specialize (above _ _ possible). pose proof (least _ _ witness).
  destruct (in_scope N proved) as (vacancies & positive & y_range & limit & _), (passes N proved) as [fit _].
  pose proof (every_point N proved) as every. unfold N in *. rewrite face in *.
  pose proof (face_case _ _ _ possible) as case. pose proof possible as [state _].
  destruct (to_point _ _ vacancies limit _ _ _ case) as (s & E & v & point & same & related).
  rewrite (face_g _ _ _ _ case) in same. pose proof point as [linear rules balanced τ edges].
  destruct (every _ _ _ _ point) as (_ & B & in_box & tests); [lra|].

  unfold fits in tests. rewrite stated, !andb_true_iff in tests.
  destruct tests as [[[[? ?] θ_test] occupancy_test] fractions]. read_tests.
  pose proof (some_class _ _ _ _ fit) as some. pose proof (share_of_vacancy _ _ _ _ fit s) as vacancy.
  destruct (θ_within _ _ _ some in_box _ θ_test) as [? θ_holds]. split; [unfold within; lra | split; [|split]].
  - now rewrite (θ_is P site s D E v), <- vacancy.
  - rewrite (proj2 (occupancy_is P site s D E v state related)).
    apply (occupancy_within _ _ _ _ _ some in_box) with (6 := occupancy_test); auto; rewrite vacancy; [apply linear|].
    (* Any other volume gives a feasible state too. *)
    intros u room. assert (other : is_point (numbered_form P Face) s E u (fun _ => 0)).
    { split; auto. unfold is_linear_state in *. tauto. }
    apply from_point in other as (site'' & D'' & case'' & same''); auto.
    rewrite (face_g _ _ _ _ case'') in same''. specialize (least _ _ (proj1 case'')).
    unfold g_point, g_linear, H_y in *. reals. lra.
  - intros first range listed. rewrite forallb_forall in fractions.
    specialize (fractions _ (in_map _ _ _ listed)). cbv beta iota in fractions. rewrite !tabulate_eq in fractions.
    apply andb_prop in fractions as [empty fraction]. read_tests. rewrite Q2R_0 in empty.
    rewrite (mean_is P site s D E v) by auto. apply (fraction_within _ _ _ in_box) in fraction.
    now rewrite <- (by_shares _ _ _ _ fit _ _ _ _ point) in fraction.
Qed.
End Checker.
