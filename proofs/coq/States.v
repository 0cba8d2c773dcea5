(** The points of a numbered problem are the paper's feasible states, and have the same g.

    As in ../variables.md, [site] and [D] are the paper's PMFs of a site and of a diagonal. [s] and [E]
    are the same for each central atom, [s 0] is τ, and [v] counts the sites for each central atom.
    [x] and [y] are the numbers of configurations. *)

Require Import QArith Qreals Reals List Bool Lra Lia Psatz.
Require Import Statements Sums Entropy Linear Tables Hints Points Numbering.
Open Scope R_scope.

(** The two sets of variables differ at the vacancy. That does no harm if a pair of vacancies is
    admissible and has no energy, and if every isometry leaves the vacancy alone. *)
Definition vacancies_fit form :=
  allowed form O O && Qeq_bool (pair_energy form O O) 0 &&
  forallb (fun isometry => each (S (last form)) (fun x => eqb (moved isometry x =? 0) (x =? 0))%nat) (moves form).

Lemma vacancies_cost_nothing form : vacancies_fit form = true -> Q2R (pair_energy form O O) = 0.
Proof. unfold vacancies_fit. intros. rewrite <- Q2R_0. now read_tests. Qed.

(** Symmetry and admissibility survive a change of scale. *)
Lemma obeys_scaled form s E s' E' scale : vacancies_fit form = true -> obeys form s E ->
  (forall x, s' (S x) = scale * s (S x)) -> (forall x y, (x, y) <> (O, O) -> E' x y = scale * E x y) ->
  obeys form s' E'.
Proof.
  intros [[free _]%andb_prop fixed]%andb_prop rules sites pairs x y near far.
  destruct (rules x y near far) as [barred symmetric]. split.
  { intros no. rewrite pairs, barred by congruence. ring. }
  intros isometry listed. destruct (symmetric isometry listed) as (same & kept & swapped).
  rewrite forallb_forall in fixed. specialize (fixed isometry listed).
  pose proof (each_holds _ _ fixed x ltac:(lia)) as first.
  pose proof (each_holds _ _ fixed y ltac:(lia)) as second. cbv beta in *.
  (* Each end is either the vacancy, and so is its image, or neither is. *)
  destruct x, (moved isometry _) in first, same, kept, swapped |- *; try discriminate;
    destruct y; destruct (moved isometry _) in second, kept, swapped |- *; try discriminate;
    repeat split; intros; rewrite ?sites, ?pairs by congruence; f_equal; auto.
Qed.

Section States.
Variables (asked : problem) (at_level : level).
Let model := model_of asked.
Let occupied := pred (length (configurations model)).
Let form := numbered_form asked at_level.

(** * The states of either level

    These are [edges], [is_melt] and [g_melt] of Statements.v, with the face level as one case. *)

Definition edges_at (site : nat -> R) D sort :=
  sort_sum (S occupied) (on_numbers asked (sort_at asked at_level)) D sort / (1 - site O).
Definition is_case site D Qn :=
  feasible asked site D /\ θ site D <= θ_limit at_level /\ has_edges Qn (edges_at site D).
Definition g_case site D Qn := g asked site D + arrangement Qn (edges_at site D) + corners (edges_at site D)
  + crowding (y_of form) (/ (1 - site O)).

Lemma obeys_paper site D : obeys form site D <-> is_symmetric asked site D /\ is_admissible asked D.
Proof.
  split.
  - intros rules. split; [|intros x y near far; apply (rules x y near far)].
    intros isometry x y listed near far. destruct (rules x y near far) as [_ symmetric].
    exact (symmetric _ (in_map (fun isometry => move_of isometry (act model isometry)) _ _ listed)).
  - intros [symmetric barred] x y near far. split; [now apply barred|].
    intros moving (isometry & <- & listed)%in_map_iff. now apply symmetric.
Qed.

Hypotheses (vacancies : vacancies_fit form = true) (limit_positive : 0 < θ_limit at_level).

(** * A state and a point that correspond agree in each quantity and each constraint *)

Section Corresponding.
Variables (site s : nat -> R) (D E : nat -> nat -> R) (v : R).
Hypotheses (state : is_state occupied site D) (linear : is_linear_state occupied s E v)
  (related : correspond site D s E v).

Lemma τ_positive : 0 <= s O.
Proof. apply (marginal_nonneg occupied E); try apply linear. lia. Qed.

Lemma occupancy_is : 0 < v /\ 1 - site O = / v.
Proof.
  destruct related as [? _]. assert (site O < 1) by apply state. assert (0 < v) by nra.
  split; [|apply (Rmult_eq_reg_l v); [rewrite Rinv_r|]]; lra.
Qed.

Lemma θ_is : θ site D = / (1 + s O).
Proof.
  unfold θ. destruct occupancy_is as [? ->]. pose proof τ_positive.
  pose proof (t_is occupied site D s E v state linear related) as inverse_θ.
  replace (1 - D O O) with ((1 + s O) / v) by (rewrite inverse_θ; field; lra). field. lra.
Qed.

Lemma mean_is (quantity : configuration -> Q) : Q2R (quantity None) = 0 ->
  mean asked site quantity = sum (S occupied) (fun x => quantity (numbered model x) * s x).
Proof.
  intros empty. unfold mean. destruct occupancy_is as [? ->]. unfold Rdiv. rewrite Rinv_inv, <- sum_times.
  apply sum_ext; intros [|x] _; [change (numbered _ O) with (@None (list ligand)); rewrite empty; ring|].
  rewrite (proj1 (proj2 related)). unfold model. ring.
Qed.

(** The pair of vacancies is no edge, and all others scale alike. *)
Lemma edges_are sort : (sort < 3)%nat -> edges_at site D sort = sort_sum (S occupied) (pair_sort form) E sort.
Proof.
  intros. unfold edges_at, form, numbered_form. cbn [pair_sort].
  destruct occupancy_is as [? ->]. unfold Rdiv, sort_sum. rewrite Rinv_inv, Rmult_comm, <- sum2_scale.
  apply sum2_ext; intros x y _ _.
  destruct x, y; try (rewrite (proj2 (proj2 related)) by congruence; ring).
  replace (on_numbers _ _ O O) with 3%nat by now destruct at_level.
  destruct (Nat.eqb_spec 3 sort); [lia | simpl; ring].
Qed.

Lemma same_g_at Qn : g_point form s E v Qn = g_case site D Qn.
Proof.
  unfold g_point, g_case, arrangement, corners. rewrite !edges_are by lia.
  destruct occupancy_is as [_ ->]. rewrite Rinv_inv. do 3 f_equal.
  symmetry. apply same_g; auto. exact (vacancies_cost_nothing _ vacancies).
Qed.

(** The point has one more equation, which counts the central atoms. *)
Lemma same_balance : is_balanced asked site <->
  forall i, (i < equations form)%nat -> sum (S occupied) (fun x => content form i x * s x) = required form i.
Proof.
  assert (amounts : forall i, mean asked site (amount asked i) = sum (S occupied) (fun x => content form (S i) x * s x))
    by (intros; apply mean_is, Rmult_0_l).
  split.
  - intros balanced [|i] within; [|rewrite <- amounts; now apply balanced, Nat.succ_lt_mono].
    cbn [sum form numbered_form content required nth]. rewrite sum_scale, Q2R_0, Q2R_1, (proj1 linear). ring.
  - intros balanced i within%Nat.succ_lt_mono. rewrite amounts. now apply (balanced (S i)).
Qed.

Lemma same_limit : θ site D <= θ_limit at_level <-> least_τ form <= s O.
Proof.
  rewrite θ_is. cbn [form numbered_form least_τ]. rewrite Q2R_minus, Q2R_1, Q2R_inv.
  - pose proof τ_positive. assert (/ (1 + s O) * (1 + s O) = 1) by (field; lra).
    assert (/ θ_limit at_level * θ_limit at_level = 1) by (field; lra). split; nra.
  - intros zero%Qeq_eqR. rewrite Q2R_0 in zero. lra.
Qed.

Lemma same_case Qn : is_point form s E v Qn <-> is_case site D Qn.
Proof.
  destruct occupancy_is as [? _]. pose proof related as (_ & sites & pairs). split.
  - intros [_ rules balanced limit [counts edges]]. split; [|split; [now apply same_limit|]].
    + apply (obeys_scaled form _ _ site D (/ v)), obeys_paper in rules; auto;
        [|intros; rewrite ?sites, ?pairs by auto; field; lra..].
      apply same_balance in balanced. unfold feasible. tauto.
    + split; auto. intros. rewrite edges_are by auto. auto.
  - intros ((_ & symmetric & barred & balanced) & limit & counts & edges). split; auto.
    + apply (obeys_scaled form site D _ _ v); auto. now apply obeys_paper.
    + now apply same_balance.
    + now apply same_limit.
    + split; auto. intros sort ?. rewrite <- edges, edges_are; auto.
Qed.
End Corresponding.

(** * Each state has such a point, and each point such a state *)

Theorem to_point site D Qn : is_case site D Qn -> exists s E v,
  is_point form s E v Qn /\ g_point form s E v Qn = g_case site D Qn /\ correspond site D s E v.
Proof.
  intros case. pose proof case as [[state _] _]. destruct (to_linear _ _ _ state) as (s & E & v & ? & ?).
  exists s, E, v. split; [now apply (same_case site s D) | auto using same_g_at].
Qed.

Theorem from_point s E v Qn : is_point form s E v Qn ->
  exists site D, is_case site D Qn /\ g_point form s E v Qn = g_case site D Qn.
Proof.
  intros point. pose proof point as [linear _]. destruct (from_linear _ _ _ _ linear) as (site & D & ? & ?).
  exists site, D. split; [now apply (same_case site s D E v) | auto using same_g_at].
Qed.
End States.

(** * The face level has no tetrahedra, so its cases are the paper's states *)

Lemma no_edges asked site D sort : (sort < 3)%nat -> edges_at asked Face site D sort = 0.
Proof.
  intros. unfold edges_at, sort_sum, on_numbers, sort_at. destruct (Nat.eqb_spec 3 sort); [lia|].
  rewrite sum2_scale. unfold one_if. lra.
Qed.

Lemma face_g asked site D Qn : is_case asked Face site D Qn -> g_case asked Face site D Qn = g asked site D.
Proof.
  intros (_ & _ & counts & edges).
  (* Every tetrahedron has an edge that has no bridging end, or one that has two. *)
  assert (none : forall i, (i < 5)%nat -> Qn i = 0).
  { pose proof (edges 0%nat) as plain. pose proof (edges 2%nat) as bridged.
    rewrite no_edges in plain, bridged by lia. specialize (plain ltac:(lia)). specialize (bridged ltac:(lia)).
    intros i within. pose proof (term_le_sum 5 Qn i counts within) as most. pose proof (counts i within).
    pose proof (counts 0%nat ltac:(lia)). pose proof (counts 1%nat ltac:(lia)). pose proof (counts 2%nat ltac:(lia)).
    pose proof (counts 3%nat ltac:(lia)). pose proof (counts 4%nat ltac:(lia)). cbn in plain, bridged, most. lra. }
  unfold g_case, arrangement, corners, crowding. cbn [numbered_form y_of sum].
  rewrite !no_edges, !none, Q2R_0, Rminus_0_r by lia. unfold Rdiv. rewrite !Rmult_0_l, Rplus_0_l, Λ_zero. ring.
Qed.

Lemma face_case asked site D : feasible asked site D -> is_case asked Face site D (fun _ => 0).
Proof.
  intros possible. pose proof possible as [state _]. destruct (to_linear _ _ _ state) as (s & E & v & linear & ?).
  split; [exact possible | split; [|split]].
  - rewrite (θ_is asked site s D E v) by auto. cbn [θ_limit]. rewrite Q2R_1.
    pose proof (τ_positive asked s E v linear). pose proof (Rinv_le_contravar 1 (1 + s O)). lra.
  - intros. lra.
  - intros. rewrite no_edges, sum_times by auto. ring.
Qed.
