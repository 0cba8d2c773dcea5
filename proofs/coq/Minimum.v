(** The least g is attained, if there is a feasible state and g is bounded below.

    The probabilities of states that approach the greatest lower bound have a cluster point. It is not
    the empty lattice, where g is infinite. So it is feasible, and g is continuous there. *)

Require Import QArith Qreals Reals List Lra Lia.
From Coquelicot Require Import Hierarchy.
Require Import Statements Sums Entropy Linear Limits.
Open Scope R_scope.

Notation state := ((nat -> R) * (nat -> nat -> R))%type.

(** It changes no probability, and bounds the entries that are none. *)
Definition clamped p := Rmin 1 (Rmax 0 p).

Lemma clamped_is p : 0 <= clamped p <= 1 /\ (0 <= p <= 1 -> clamped p = p).
Proof. unfold clamped, Rmin, Rmax. repeat destruct Rle_dec; lra. Qed.

Lemma probabilities n site D x y : is_state n site D -> (x <= n)%nat -> (y <= n)%nat ->
  0 <= D x y <= site x /\ D x y <= site y /\ site x <= 1.
Proof.
  intros (one & marginals & positive & _) near far. rewrite <- one. repeat split; auto.
  - rewrite <- (proj1 (marginals x near)). apply term_le_sum; [auto | lia].
  - rewrite <- (proj2 (marginals y far)). apply (term_le_sum _ (fun x => D x y)); [auto | lia].
  - apply term_le_sum; [|lia]. intros. apply (marginal_nonneg n D); auto. lia.
Qed.

Lemma number_in_within all c : (number_in all c <= length all)%nat.
Proof. induction all; simpl; [|destruct (same _ _)]; lia. Qed.

Section Minimum.
Variable asked : problem.
Let model := model_of asked.
Let n := pred (length (configurations model)).
Let K := Q2R (reduced_pressure asked + in_kT asked (cell_energy asked)).
Let U x y := Q2R (diagonal_energy asked (numbered model x) (numbered model y)).
Hypotheses (K_positive : 0 < K) (vacancies_cost_nothing : U O O = 0).

(** g times the occupancy. *)
Let per_site site D :=
  K + 6 * sum2 (S n) (fun x y => U x y * D x y) - reduced_density n site (fun _ => D) (fun _ => D).

Lemma empty_lattice site D : sum (S n) site = 1 -> has_marginals n D site -> (forall x y, 0 <= D x y) ->
  site O = 1 -> per_site site D = K.
Proof.
  intros one marginals positive empty.
  assert (no_site : forall x, (x < n)%nat -> site (S x) = 0).
  { assert (nonnegative : forall x, (x < n)%nat -> 0 <= site (S x)) by (intros; apply (marginal_nonneg n D); auto).
    intros x within. pose proof (term_le_sum n _ x nonnegative within). specialize (nonnegative x within).
    simpl in *. lra. }
  assert (no_pair : forall x y, (x < n)%nat -> (y <= n)%nat -> D (S x) y = 0 /\ D y (S x) = 0).
  { intros x y near far. destruct (marginals (S x) near) as [row column]. rewrite no_site in row, column by auto.
    pose proof (term_le_sum (S n) (D (S x)) y ltac:(auto) ltac:(lia)).
    pose proof (term_le_sum (S n) (fun y => D y (S x)) y (fun y _ => positive y (S x)) ltac:(lia)).
    pose proof (positive (S x) y). pose proof (positive y (S x)). lra. }
  assert (only_vacancies : forall f, (forall x y, f x y 0 = 0) ->
    sum2 (S n) (fun x y => f x y (D x y)) = f O O (D O O)).
  { intros f vanishes. unfold sum2. cbn [sum]. rewrite !sum_zero; [ring | |].
    - intros x ?. assert (row : forall y, (y <= n)%nat -> f (S x) y (D (S x) y) = 0)
        by (intros y ?; now rewrite (proj1 (no_pair x y ltac:(auto) ltac:(auto)))).
      rewrite sum_zero, row by (auto; lia). ring.
    - intros y ?. now rewrite (proj2 (no_pair y O ltac:(auto) ltac:(lia))). }
  assert (D O O = 1) as full.
  { rewrite <- one, <- (marginals_total n D site marginals). symmetry.
    now apply (only_vacancies (fun _ _ p => p)). }
  unfold per_site, reduced_density, entropy, entropy2, exclusion.
  rewrite (only_vacancies (fun x y p => U x y * p)), (only_vacancies (fun _ _ => Λ)) by (intros; ring || apply Λ_zero).
  cbn [sum]. rewrite sum_zero by (intros; rewrite no_site; auto using Λ_zero).
  rewrite full, empty, vacancies_cost_nothing. replace (1 + 1 - 1) with 1 by ring. unfold Λ. rewrite ln_1. ring.
Qed.

Section Limit.
Context {eventually : (state -> Prop) -> Prop} {proper : ProperFilter eventually}.
Variables (site : nat -> R) (D : nat -> nat -> R) (least : R).
(** An isometry's number of a configuration is at most n + 1, so the limits are taken that far. *)
Hypotheses
  (are_feasible : eventually (fun near => feasible asked (fst near) (snd near)))
  (g_tends : tends eventually (fun near => g asked (fst near) (snd near)) least)
  (sites_tend : forall x, (x <= S n)%nat -> tends eventually (fun near => clamped (fst near x)) (site x))
  (pairs_tend : forall x y, (x <= S n)%nat -> (y <= S n)%nat ->
    tends eventually (fun near => clamped (snd near x y)) (D x y))
  (D_positive : forall x y, 0 <= D x y).

Lemma for_feasible (property : state -> Prop) :
  (forall near, feasible asked (fst near) (snd near) -> property near) -> eventually property.
Proof. intros holds. exact (filter_imp _ _ holds are_feasible). Qed.

Lemma site_tends x : (x <= n)%nat -> tends eventually (fun near => fst near x) (site x).
Proof.
  intros within. eapply filterlim_ext_loc; [|apply sites_tend; lia]. apply for_feasible. intros near [is_one _].
  apply clamped_is. pose proof (probabilities _ _ _ x x is_one within within). lra.
Qed.

Lemma pair_tends x y : (x <= n)%nat -> (y <= n)%nat -> tends eventually (fun near => snd near x y) (D x y).
Proof.
  intros first second. eapply filterlim_ext_loc; [|apply pairs_tend; lia]. apply for_feasible. intros near [is_one _].
  apply clamped_is. pose proof (probabilities _ _ _ x y is_one first second). lra.
Qed.

(** Finds the limit of a formula from those of its parts. It leaves the conditions for Λ and for division. *)
Ltac by_parts := unfold Rminus, Rdiv, sum2; repeat lazymatch goal with
  | |- tends _ (fun _ => ?constant) _ => apply tends_constant
  | |- tends _ (fun near => fst near _) _ => apply site_tends; lia
  | |- tends _ (fun near => snd near _ _) _ => apply pair_tends; lia
  | |- tends _ (fun _ => sum _ _) _ => apply tends_sum; intros
  | |- tends _ (fun _ => Λ _) _ => apply tends_Λ
  | |- tends _ (fun _ => _ + _) _ => apply tends_plus
  | |- tends _ (fun _ => _ * _) _ => apply tends_times
  | |- tends _ (fun _ => - _) _ => apply tends_opposite
  | |- tends _ (fun _ => / _) _ => apply tends_inverse
  end.

Lemma limit_is_pmf : sum (S n) site = 1 /\ has_marginals n D site /\ 1 / 2 <= D O O.
Proof.
  split; [|split; [intros x within; split|]].
  - apply (limits_equal (fun near => sum (S n) (fst near)) (fun _ => 1)); [|by_parts..].
    apply for_feasible. intros near possible. apply possible.
  - apply (limits_equal (fun near => sum (S n) (snd near x)) (fun near => fst near x)); [|by_parts..].
    apply for_feasible. intros near [(_ & marginals & _) _]. now apply marginals.
  - apply (limits_equal (fun near => sum (S n) (fun y => snd near y x)) (fun near => fst near x)); [|by_parts..].
    apply for_feasible. intros near [(_ & marginals & _) _]. now apply marginals.
  - apply (limits_ordered (fun _ => 1 / 2) (fun near => snd near O O)); [|by_parts..].
    apply for_feasible. intros near possible. apply possible.
Qed.

Lemma limit_has_least : per_site site D = least * (1 - site O).
Proof.
  destruct limit_is_pmf as (_ & marginals & half).
  assert (D O O <= site O) by (rewrite <- (proj1 (marginals O ltac:(lia))); apply term_le_sum; [auto | lia]).
  apply (limits_equal (fun near => per_site (fst near) (snd near))
                      (fun near => g asked (fst near) (snd near) * (1 - fst near O))).
  - apply for_feasible. intros near [(_ & _ & _ & occupied & _) _].
    change (g asked _ _) with (per_site (fst near) (snd near) / (1 - fst near O)). field. lra.
  - unfold per_site, reduced_density, entropy, entropy2, exclusion. by_parts; auto; try lra.
    apply (marginal_nonneg n D); auto. lia.
  - apply tends_times; [exact g_tends | by_parts].
Qed.

Lemma limit_is_occupied : site O < 1.
Proof.
  destruct limit_is_pmf as (one & marginals & _). pose proof limit_has_least as value.
  assert (site O <= 1) as [|empty]; [|easy | rewrite empty_lattice, empty in value by auto; lra].
  rewrite <- one. apply term_le_sum; [|lia]. intros. apply (marginal_nonneg n D); auto. lia.
Qed.

Lemma limit_is_feasible : feasible asked site D.
Proof.
  destruct limit_is_pmf as (? & ? & ?). pose proof limit_is_occupied. split; [now unfold is_state | split; [|split]].
  - intros isometry x y listed near far.
    assert (moved_within : forall x, (act model isometry x <= S n)%nat) by (intros; apply number_in_within).
    repeat split; intros; (eapply limits_equal; [|apply sites_tend || apply pairs_tend; auto..]);
      apply for_feasible; intros other (_ & symmetric & _); cbv beta; f_equal; now apply (symmetric isometry x y).
  - intros x y near far barred. apply (limits_equal (fun near => snd near x y) (fun _ => 0));
      [|now apply pair_tends | by_parts].
    apply for_feasible. intros other (_ & _ & admitted & _). auto.
  - intros i within. apply (limits_equal (fun near => mean asked (fst near) (amount asked i))
      (fun _ => nth i (fractions asked) 0%Q)).
    + apply for_feasible. intros other (_ & _ & _ & balanced). auto.
    + unfold mean. fold model n. by_parts. lra.
    + by_parts.
Qed.

Lemma limit_has_g : g asked site D = least.
Proof.
  change (per_site site D / (1 - site O) = least). rewrite limit_has_least. pose proof limit_is_occupied. field. lra.
Qed.
End Limit.

Theorem minimum_is_attained floor : (exists site D, feasible asked site D) ->
  (forall site D, feasible asked site D -> floor <= g asked site D) -> exists site D, is_minimizer asked site D.
Proof.
  intros (some_site & some_D & ?) bounded.
  destruct (minimizing_filter (fun near : state => feasible asked (fst near) (snd near))
    (fun near => g asked (fst near) (snd near)) floor) as (coarse & least & proper & are_feasible & g_tends & lowest);
    [now exists (some_site, some_D) | auto |].
  destruct (cluster_vector (2 + n) (fun x (near : state) => clamped (fst near x))
    ltac:(intros; apply clamped_is) _ proper)
    as (middle & site & proper' & finer & sites_tend).
  destruct (cluster_matrix (2 + n) (fun x y (near : state) => clamped (snd near x y))
    ltac:(intros; apply clamped_is) _ proper')
    as (fine & limit & proper'' & finer' & pairs_tend).

  (* A state has no negative entry, not even beyond the configurations. *)
  pose (D x y := Rmax 0 (limit x y)).
  assert (feasible asked site D /\ g asked site D = least) as [possible value].
  { split; [eapply (limit_is_feasible (eventually := fine) site D least) | eapply (limit_has_g (eventually := fine))];
      eauto using tends_finer with arith; try (intros; apply Rmax_l).
    all: intros x y ? ?; specialize (pairs_tend x ltac:(lia) y ltac:(lia)); unfold D; rewrite Rmax_right; [easy|].
    all: eapply (limits_ordered (fun _ => 0)); [apply filter_forall | apply tends_constant | exact pairs_tend].
    all: intros; apply clamped_is. }
  exists site, D. split; [exact possible|]. intros site' D' ?. rewrite value. now apply (lowest (site', D')).
Qed.
End Minimum.
