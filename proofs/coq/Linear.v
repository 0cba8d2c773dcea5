(** Theorem 3. *)

Require Import Reals Lra Lia Psatz.
Require Import Statements Sums Entropy.
Open Scope R_scope.

Lemma marginal_nonneg n P site x :
  has_marginals n P site -> (forall x y, 0 <= P x y) -> (x <= n)%nat -> 0 <= site x.
Proof.
  intros marginals positive within. destruct (marginals x within) as [<- _]. now apply sum_nonneg.
Qed.

(** The two forms differ by a factor, but for the pair of vacancies. *)
Lemma scaled_marginals n P Q site s c :
  has_marginals n P site -> (forall x y, (x, y) <> (O, O) -> Q x y = c * P x y) ->
  (forall x, s (S x) = c * site (S x)) -> s O = Q O O + c * (site O - P O O) ->
  has_marginals n Q s.
Proof.
  intros marginals pairs sites vacancy x within. destruct (marginals x within) as [row column].
  cbn [sum] in *.
  rewrite (sum_ext n (fun y => Q x (S y)) (fun y => c * P x (S y))),
    (sum_ext n (fun y => Q (S y) x) (fun y => c * P (S y) x)), !sum_scale
    by (intros; apply pairs; congruence).
  destruct x; [rewrite vacancy | rewrite sites, !pairs by congruence];
    (split; [rewrite <- row | rewrite <- column]; ring).
Qed.

Lemma t_is n site D s E v : is_state n site D -> is_linear_state n s E v ->
  correspond site D s E v -> 1 + s O = v * (1 - D O O).
Proof.
  intros (one & marginals%marginals_total & _) (one' & marginals'%marginals_total & _ & none & _)
    (_ & _ & pairs).
  rewrite sum2_split in marginals, marginals'.
  rewrite (others_ext _ _ _ pairs), others_scale in marginals'. cbn [sum] in marginals'.
  replace (1 - D O O) with (others n D); lra.
Qed.

Lemma same_g n K U site D s E v : U O O = 0 -> is_state n site D -> is_linear_state n s E v ->
  correspond site D s E v -> g_paper n K U site D = g_linear n K U s E v.
Proof.
  intros free state linear related. pose proof (t_is _ _ _ _ _ _ state linear related) as t.
  destruct state as (one & marginals & positive & ? & ?), linear as (_ & _ & _ & none & _),
    related as (volume & sites & pairs).
  assert (0 < v) by nra.
  assert (rest : others n D = 1 - D O O).
  { pose proof (marginals_total _ _ _ marginals) as total. rewrite sum2_split in total. lra. }
  assert (occupied : sum n (fun x => site (S x)) = 1 - site O) by (simpl in one; lra).
  assert (D O O <= site O).
  { destruct (marginals O) as [<- _]; [lia|]. apply term_le_sum; auto; lia. }
  assert (0 <= site O) by (eapply marginal_nonneg; eauto; lia).

  unfold g_linear, g_paper, reduced_density, entropy, entropy2, exclusion, packing.
  rewrite !sum2_split, none, free, Λ_zero. cbn [sum].
  rewrite (others_ext n (fun x y => U x y * E x y + Λ (E x y))
    (fun x y => v * (U x y * D x y) + (v * Λ (D x y) + v * ln v * D x y)))
    by (intros; rewrite pairs, Λ_scale by auto; ring).
  rewrite !others_plus, !others_scale, rest.
  rewrite (sum_ext n (fun x => Λ (s (S x))) (fun x => v * Λ (site (S x)) + v * ln v * site (S x)))
    by (intros; rewrite sites; apply Λ_scale; auto; eapply marginal_nonneg; eauto).
  rewrite sum_plus, !sum_scale, occupied.
  replace (v - 2 * (1 + s O)) with (v * (D O O + D O O - 1)) by lra.
  replace (v - 2) with (v * (site O + site O - 1)) by lra.
  replace (v - 1) with (v * site O) by lra. rewrite !Λ_scale by lra.
  unfold Rdiv. replace (/ (1 - site O)) with v by (apply (Rmult_eq_reg_r (1 - site O)); [rewrite Rinv_l|]; lra).
  change (Λ v) with (v * ln v). ring.
Qed.

Definition with_vacancy first (f : nat -> R) x := match x with O => first | _ => f x end.
Definition with_vacancies first (f : nat -> nat -> R) x y :=
  match x, y with O, O => first | _, _ => f x y end.

Lemma with_vacancies_elsewhere first f x y : (x, y) <> (O, O) -> with_vacancies first f x y = f x y.
Proof. now destruct x, y. Qed.

Lemma to_linear n site D : is_state n site D ->
  exists s E v, is_linear_state n s E v /\ correspond site D s E v.
Proof.
  intros (one & marginals & positive & ? & ?). set (v := / (1 - site O)).
  assert (0 < v) by (apply Rinv_0_lt_compat; lra).
  assert (v * (1 - site O) = 1) by (apply Rinv_l; lra).
  exists (with_vacancy (v * (site O - D O O)) (fun x => v * site x)),
    (with_vacancies 0 (fun x y => v * D x y)), v.
  split; [split; [|split; [|split; [|split]]] | repeat split]; auto.
  - simpl in *. rewrite sum_scale. nra.
  - apply (scaled_marginals n D _ site _ v); auto; [apply with_vacancies_elsewhere | simpl; ring].
  - intros x y. specialize (positive x y). destruct x, y; simpl; nra.
  - simpl. nra.
  - apply with_vacancies_elsewhere.
Qed.

Lemma from_linear n s E v : is_linear_state n s E v ->
  exists site D, is_state n site D /\ correspond site D s E v.
Proof.
  intros (one & marginals & positive & none & ?).
  assert (0 <= s O) by (eapply marginal_nonneg; eauto; lia).
  assert (0 < / v) by (apply Rinv_0_lt_compat; lra). assert (v * / v = 1) by (apply Rinv_r; lra).
  exists (with_vacancy (1 - / v) (fun x => / v * s x)),
    (with_vacancies (1 - / v * (1 + s O)) (fun x y => / v * E x y)).
  split; [split; [|split; [|split; [|split]]] | repeat split].
  - simpl. rewrite sum_scale, one. ring.
  - apply (scaled_marginals n E _ s _ (/ v)); auto;
      [apply with_vacancies_elsewhere | simpl; rewrite none; ring].
  - intros x y. specialize (positive x y). destruct x, y; simpl; nra.
  - simpl. lra.
  - simpl. nra.
  - simpl. lra.
  - intros. simpl. field. lra.
  - intros. rewrite with_vacancies_elsewhere by auto. field. lra.
Qed.

Theorem change_of_variables_holds : change_of_variables.
Proof.
  intros n K U free. split.
  - intros site D state. destruct (to_linear n site D state) as (s & E & v & ? & ?).
    exists s, E, v. auto using same_g.
  - intros s E v state. destruct (from_linear n s E v state) as (site & D & ? & ?).
    exists site, D. auto using same_g.
Qed.
