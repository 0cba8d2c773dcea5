(** A problem's numbered form. Its points are the paper's feasible states, with the same g. *)

Require Import QArith Qreals Reals List Bool Lra Lia Psatz FunctionalExtensionality.
Require Import Statements Sums Entropy Linear Tables Points.
Open Scope R_scope.

Inductive level := Face | Melt (θ_max : Q).

Definition on_numbers {A} (all : list configuration) (f : configuration -> configuration -> A) :=
  tabulate (length all) (fun x => let from_x := f (nth x all None) in
    tabulate (length all) (fun y => from_x (nth y all None))).

Lemma on_numbers_eq {A} M (f : configuration -> configuration -> A) :
  on_numbers (configurations M) f = fun x y => f (numbered M x) (numbered M y).
Proof. unfold on_numbers. rewrite tabulate_eq. extensionality x. apply tabulate_eq. Qed.

(** The pair of two vacancies is in no table of the certificate, and an isometry keeps it. *)
Definition vacancies_fit N := allowed N O O && identical (pair_energy N O O) 0 &&
  forallb (fun m => each (S (last N)) (fun x => eqb (moved m x =? 0) (x =? 0))%nat) (moves N).

Lemma obeys_scaled N s E s' E' c : vacancies_fit N = true -> obeys N s E ->
  (forall x, s' (S x) = c * s (S x)) -> (forall x y, (x, y) <> (O, O) -> E' x y = c * E x y) -> obeys N s' E'.
Proof.
  intros [[free _]%andb_prop fixed]%andb_prop rules sites pairs x y near far.
  destruct (rules x y near far) as [barred symmetric]. split.
  { intros no. rewrite pairs, barred by congruence. ring. }
  intros m listed. destruct (symmetric m listed) as (same & kept & swapped).
  rewrite forallb_forall in fixed. specialize (fixed m listed).
  pose proof (each_holds _ _ fixed x ltac:(lia)) as first.
  pose proof (each_holds _ _ fixed y ltac:(lia)) as second. cbv beta in *.
  destruct x, (moved m _) in first, same, kept, swapped |- *; try discriminate;
    destruct y; destruct (moved m _) in second, kept, swapped |- *; try discriminate;
    repeat split; intros; rewrite ?sites, ?pairs by congruence; f_equal; auto.
Qed.

Section States.
Variables (P : problem) (at_level : level).
Let M := model_of P.
Let n := pred (length (configurations M)).

Definition θ_limit := match at_level with Face => 1%Q | Melt θ_max => θ_max end.
Definition sort_at := match at_level with Face => fun _ _ => 3%nat | Melt _ => sort P end.

Definition numbered_form := let all := configurations M in {|
  last := pred (length all);
  moves := map (fun g => {| keeps_ends := keeps g; swaps_ends := reverses g;
    moved := tabulate (length all) (fun x => number_in all (image g (nth x all None))) |})
    (group (symmetry_of P));
  allowed := on_numbers all (admissible M);
  pair_energy := on_numbers all (energy P);
  pair_sort := on_numbers all sort_at;
  equations := S (length (all_species M));
  content := fun i x => match i with O => if x then 0%Q else 1%Q | S i => amount P i (nth x all None) end;
  required := fun i => nth i (1%Q :: composition P) 0%Q;
  K_of := pressure P + cell_energy P;
  y_of := match at_level with Face => 0 | Melt _ => tetrahedra P end;
  least_τ := / θ_limit - 1 |}.
Let N := numbered_form.

(** [is_melt] and [g_melt], for either level. *)
Definition edges_at (site : nat -> R) D k :=
  sort_sum (S n) (fun x y => sort_at (numbered M x) (numbered M y)) D k / (1 - site O).
Definition is_case site D Qn := feasible P site D /\ θ site D <= θ_limit /\ has_edges Qn (edges_at site D).
Definition g_case site D Qn := g P site D + arrangement Qn (edges_at site D) + corners (edges_at site D)
  + crowding (y_of N) (/ (1 - site O)).

Lemma obeys_paper site D : obeys N site D <-> is_symmetric P site D /\ is_admissible P D.
Proof.
  unfold obeys, N, numbered_form. cbn [last allowed moves]. rewrite on_numbers_eq. split.
  - intros rules. split; [|intros x y near far; apply (rules x y near far)].
    intros g x y listed near far. destruct (rules x y near far) as [_ symmetric].
    specialize (symmetric _ (in_map _ _ g listed)). cbn [moved] in symmetric.
    now rewrite tabulate_eq in symmetric.
  - intros [symmetric barred] x y near far. split; [now apply barred|].
    intros m (g & <- & listed)%in_map_iff. cbn [moved]. rewrite tabulate_eq. now apply symmetric.
Qed.

Hypotheses (vacancies : vacancies_fit N = true) (limit_positive : 0 < θ_limit).

Section Corresponding.
Variables (site s : nat -> R) (D E : nat -> nat -> R) (v : R).
Hypotheses (state : is_state n site D) (linear : is_linear_state n s E v) (related : correspond site D s E v).

Lemma τ_positive : 0 <= s O.
Proof. apply (marginal_nonneg n E); try apply linear. lia. Qed.

Lemma occupancy_is : 0 < v /\ 1 - site O = / v.
Proof.
  destruct related as [? _]. assert (site O < 1) by apply state. assert (0 < v) by nra.
  split; [|apply (Rmult_eq_reg_l v); [rewrite Rinv_r|]]; lra.
Qed.

Lemma θ_is : θ site D = / (1 + s O).
Proof.
  unfold θ. destruct occupancy_is as [? ->]. pose proof τ_positive.
  pose proof (t_is n site D s E v state linear related) as t.
  replace (1 - D O O) with ((1 + s O) / v) by (rewrite t; field; lra). field. lra.
Qed.

Lemma mean_is (f : configuration -> Q) : Q2R (f None) = 0 ->
  mean P site f = sum (S n) (fun x => f (numbered M x) * s x).
Proof.
  intros empty. unfold mean. destruct occupancy_is as [? ->]. unfold Rdiv. rewrite Rinv_inv, <- sum_times.
  apply sum_ext; intros [|x] _; [change (numbered _ O) with (@None (list ligand)); rewrite empty; ring|].
  rewrite (proj1 (proj2 related)). unfold M. ring.
Qed.

Lemma edges_are k : (k < 3)%nat -> edges_at site D k = sort_sum (S n) (pair_sort N) E k.
Proof.
  intros. unfold edges_at, N, numbered_form. cbn [pair_sort]. rewrite on_numbers_eq.
  destruct occupancy_is as [? ->]. unfold Rdiv, sort_sum. rewrite Rinv_inv, Rmult_comm, <- sum2_scale.
  apply sum2_ext; intros x y _ _.
  destruct x, y; try (rewrite (proj2 (proj2 related)) by congruence; ring).
  replace (sort_at _ _) with 3%nat by (unfold sort_at; now destruct at_level).
  destruct (Nat.eqb_spec 3 k); [lia | simpl; ring].
Qed.

Lemma same_g_at Qn : g_point N s E v Qn = g_case site D Qn.
Proof.
  unfold g_point, g_case, arrangement, corners. rewrite !edges_are by lia.
  destruct occupancy_is as [_ ->]. rewrite Rinv_inv. do 3 f_equal.
  pose proof vacancies as [[_ free%identical_eq]%andb_prop _]%andb_prop. revert free.
  unfold N, numbered_form. cbn [last pair_energy K_of]. rewrite on_numbers_eq. intros free.
  symmetry. apply same_g; auto. fold M. rewrite free. apply Q2R_0.
Qed.

Lemma same_balance : is_balanced P site <->
  forall i, (i < equations N)%nat -> sum (S n) (fun x => content N i x * s x) = required N i.
Proof.
  assert (amounts : forall i, mean P site (amount P i) = sum (S n) (fun x => content N (S i) x * s x))
    by (intros; apply mean_is, Rmult_0_l).
  split.
  - intros balanced [|i] within; [|rewrite <- amounts; now apply balanced, Nat.succ_lt_mono].
    cbn [sum N numbered_form content required nth]. rewrite sum_scale, Q2R_0, Q2R_1, (proj1 linear). ring.
  - intros balanced i within%Nat.succ_lt_mono. rewrite amounts. now apply (balanced (S i)).
Qed.

Lemma same_limit : θ site D <= θ_limit <-> least_τ N <= s O.
Proof.
  rewrite θ_is. cbn [N numbered_form least_τ]. rewrite Q2R_minus, Q2R_1, Q2R_inv.
  - pose proof τ_positive. assert (/ (1 + s O) * (1 + s O) = 1) by (field; lra).
    assert (/ θ_limit * θ_limit = 1) by (field; lra). split; nra.
  - intros zero%Qeq_eqR. rewrite Q2R_0 in zero. lra.
Qed.

Lemma same_case Qn : is_point N s E v Qn <-> is_case site D Qn.
Proof.
  destruct occupancy_is as [? _]. pose proof related as (_ & sites & pairs). split.
  - intros [_ rules balanced limit [counts edges]]. split; [|split; [now apply same_limit|]].
    + apply (obeys_scaled N _ _ site D (/ v)), obeys_paper in rules; auto;
        [|intros; rewrite ?sites, ?pairs by auto; field; lra..].
      apply same_balance in balanced. unfold feasible. tauto.
    + split; auto. intros. rewrite edges_are by auto. auto.
  - intros ((_ & symmetric & barred & balanced) & limit & counts & edges). split; auto.
    + apply (obeys_scaled N site D _ _ v); auto. now apply obeys_paper.
    + now apply same_balance.
    + now apply same_limit.
    + split; auto. intros k ?. rewrite <- edges, edges_are; auto.
Qed.
End Corresponding.

Theorem to_point site D Qn : is_case site D Qn -> exists s E v,
  is_point N s E v Qn /\ g_point N s E v Qn = g_case site D Qn /\ correspond site D s E v.
Proof.
  intros case. pose proof case as [[state _] _]. destruct (to_linear _ _ _ state) as (s & E & v & ? & ?).
  exists s, E, v. split; [now apply (same_case site s D) | auto using same_g_at].
Qed.

Theorem from_point s E v Qn : is_point N s E v Qn ->
  exists site D, is_case site D Qn /\ g_point N s E v Qn = g_case site D Qn.
Proof.
  intros point. pose proof point as [linear _]. destruct (from_linear _ _ _ _ linear) as (site & D & ? & ?).
  exists site, D. split; [now apply (same_case site s D E v) | auto using same_g_at].
Qed.
End States.

(** * The face level has no tetrahedra *)

Lemma no_edges P site D k : (k < 3)%nat -> edges_at P Face site D k = 0.
Proof.
  intros. unfold edges_at, sort_sum, sort_at. destruct (Nat.eqb_spec 3 k); [lia|].
  rewrite sum2_scale. unfold one_if. lra.
Qed.

Lemma face_g P site D Qn : is_case P Face site D Qn -> g_case P Face site D Qn = g P site D.
Proof.
  intros (_ & _ & counts & edges).
  assert (none : forall i, (i < 5)%nat -> Qn i = 0).
  { pose proof (edges 0%nat) as plain. pose proof (edges 2%nat) as bridged.
    rewrite no_edges in plain, bridged by lia. specialize (plain ltac:(lia)). specialize (bridged ltac:(lia)).
    intros i within. pose proof (term_le_sum 5 Qn i counts within) as most. pose proof (counts i within).
    pose proof (counts 0%nat ltac:(lia)). pose proof (counts 1%nat ltac:(lia)). pose proof (counts 2%nat ltac:(lia)).
    pose proof (counts 3%nat ltac:(lia)). pose proof (counts 4%nat ltac:(lia)). cbn in plain, bridged, most. lra. }
  unfold g_case, arrangement, corners, crowding. cbn [numbered_form y_of sum].
  rewrite !no_edges, !none, Q2R_0, Rminus_0_r by lia. unfold Rdiv. rewrite !Rmult_0_l, Rplus_0_l, Λ_zero. ring.
Qed.

Lemma face_case P site D : feasible P site D -> is_case P Face site D (fun _ => 0).
Proof.
  intros possible. pose proof possible as [state _]. destruct (to_linear _ _ _ state) as (s & E & v & linear & ?).
  split; [exact possible | split; [|split]].
  - rewrite (θ_is P site s D E v) by auto. cbn [θ_limit]. rewrite Q2R_1.
    pose proof (τ_positive P s E v linear). pose proof (Rinv_le_contravar 1 (1 + s O)). lra.
  - intros. lra.
  - intros. rewrite no_edges, sum_times by auto. ring.
Qed.
