(** The mean value theorem, concave functions, and a parabola below Λ. *)

Require Import Reals Lra Psatz.
From Coquelicot Require Import Coquelicot.
Require Import Statements Sums Entropy.
Open Scope R_scope.

Lemma mean_value_closed (f f' : R -> R) a b : a < b ->
  (forall x, a <= x <= b -> is_derive f x (f' x)) -> exists c, f b - f a = f' c * (b - a) /\ a < c < b.
Proof. intros ? derives. apply MVT_cor2; auto. intros. now apply is_derive_Reals, derives. Qed.

(** Λ has no derivative at 0, so the ends need only continuity. *)
Lemma mean_value (f f' : R -> R) a b : a < b -> (forall x, a <= x <= b -> continuity_pt f x) ->
  (forall x, a < x < b -> is_derive f x (f' x)) -> exists c, f b - f a = f' c * (b - a) /\ a < c < b.
Proof.
  intros ordered continuous derives.
  pose (derivable c within := exist (derivable_pt_abs f c) (f' c)
    (proj1 (is_derive_Reals _ _ _) (derives c within))).
  destruct (MVT f id a b derivable (fun c _ => derivable_pt_id c) ordered continuous)
    as (c & within & step); [intros; apply derivable_continuous_pt, derivable_pt_id|].
  exists c. rewrite derive_pt_id in step. unfold id in step. simpl in step. lra.
Qed.

Lemma derive_continuous (f : R -> R) x slope : is_derive f x slope -> continuity_pt f x.
Proof. intros derives. apply derivable_continuous_pt. exists slope. now apply is_derive_Reals. Qed.

Lemma Λ_continuous p : 0 <= p -> continuity_pt Λ p.
Proof.
  intros [?| <-]; [apply (derive_continuous _ _ (ln p + 1)); unfold Λ; auto_derive; [|field]; lra|].
  intros ε ?. set (slope := Rabs (ln (ε / 2) + 1) + 1).
  assert (- slope <= ln (ε / 2) + 1 /\ 0 < slope) as [] by (unfold slope; split_Rabs; lra).
  exists (Rmin 1 (ε / 2 / slope)). split; [apply Rmin_pos; [|apply Rdiv_lt_0_compat]; lra|].
  simpl. unfold R_dist. intros p [_ near]. rewrite Λ_zero, !Rminus_0_r in *.
  apply Rmin_Rgt_l in near as [small near]. destruct (Rlt_dec 0 p).
  - rewrite Rabs_pos_eq in small, near by lra. apply Rlt_div_r in near; [|lra].
    pose proof (Λ_tangent p (ε / 2) ltac:(lra) ltac:(lra)). pose proof (ln_below_tangent p).
    apply Rabs_def1; unfold Λ in *; nra.
  - unfold Λ, ln. destruct (Rlt_dec 0 p); [contradiction|]. now rewrite Rmult_0_r, Rabs_R0.
Qed.

Lemma Λ_of_continuous f x :
  continuity_pt f x -> 0 <= f x -> continuity_pt (fun x => Λ (f x)) x.
Proof. intros. apply (continuity_pt_comp f Λ); auto using Λ_continuous. Qed.

Lemma below_tangent (f f' f'' : R -> R) u v :
  (forall x, Rmin u v <= x <= Rmax u v -> continuity_pt f x) ->
  (forall x, x = u \/ Rmin u v < x < Rmax u v ->
     is_derive f x (f' x) /\ is_derive f' x (f'' x) /\ f'' x <= 0) ->
  f v <= f u + f' u * (v - u).
Proof.
  unfold Rmin, Rmax. intros continuous derives.
  destruct (Rle_dec u v) as [[?| ->]|]; [|lra|].
  - destruct (mean_value f f' u v) as (c & ? & ?); auto; [intros; apply derives; lra|].
    destruct (mean_value_closed f' f'' u c) as (d & ? & ?); [lra | intros; apply derives; lra |].
    assert (f'' d <= 0) by (apply derives; lra). assert (f' c <= f' u) by nra. nra.
  - destruct (mean_value f f' v u) as (c & ? & ?); auto; [lra | intros; apply derives; lra |].
    destruct (mean_value_closed f' f'' c u) as (d & ? & ?); [lra | intros; apply derives; lra |].
    assert (f'' d <= 0) by (apply derives; lra). assert (f' u <= f' c) by nra. nra.
Qed.

(** A point of an interval is a mean of its ends. *)
Lemma between l p u : l <= p <= u -> exists part, 0 <= part <= 1 /\ p = part * l + (1 - part) * u.
Proof.
  intros. destruct (Req_dec l u); [exists 1; lra|].
  exists ((u - p) / (u - l)). assert ((u - p) / (u - l) * (u - l) = u - p) by (field; lra).
  repeat split; nra.
Qed.

(** A function with a tangent above it at every inner point is concave, up to the boundary. *)
Lemma concave_by_tangents (f : R -> R) edge :
  (forall u, edge < u -> exists b, forall v, edge <= v -> f v <= f u + b * (v - u)) ->
  forall a c part, edge <= a -> edge <= c -> 0 <= part <= 1 ->
  part * f a + (1 - part) * f c <= f (part * a + (1 - part) * c).
Proof.
  intros tangents a c part above_a above_c ?. set (u := part * a + (1 - part) * c).
  destruct (Rlt_dec edge u) as [inner|].
  - destruct (tangents u inner) as [b tangent].
    pose proof (tangent a above_a). pose proof (tangent c above_c).
    assert (b * (part * (a - u) + (1 - part) * (c - u)) = 0) by (unfold u; ring). nra.
  - assert (at_edge : u = edge) by (unfold u in *; nra). rewrite at_edge.
    assert (first : part * (a - edge) = 0) by (unfold u in *; nra).
    assert (second : (1 - part) * (c - edge) = 0) by (unfold u in *; nra).
    assert (part * f a = part * f edge).
    { destruct (Rmult_integral _ _ first) as [-> | ?]; [ring | do 2 f_equal; lra]. }
    assert ((1 - part) * f c = (1 - part) * f edge).
    { destruct (Rmult_integral _ _ second) as [-> | ?]; [ring | do 2 f_equal; lra]. }
    lra.
Qed.

Lemma log_ratio r : 0 < r -> 0 <= ln r - (r - 1) * (5 * r + 1) / (2 * r * (r + 2)).
Proof.
  set (k := fun r => ln r - (r - 1) * (5 * r + 1) / (2 * r * (r + 2))).
  set (k' := fun r => (r - 1) * ((r - 1) ^ 2 / (r ^ 2 * (r + 2) ^ 2))).
  assert (derives : forall r, 0 < r -> is_derive k r (k' r))
    by (intros; unfold k, k'; auto_derive; [repeat split; nra | field; lra]).
  assert (factor : forall c, 0 < c -> 0 <= (c - 1) ^ 2 / (c ^ 2 * (c + 2) ^ 2)).
  { intros. apply Rdiv_le_0_compat; [apply pow2_ge_0 | apply Rmult_lt_0_compat; apply pow_lt; lra]. }
  assert (k 1 = 0) by (unfold k; rewrite ln_1; field).
  intros. fold (k r). destruct (Rtotal_order r 1) as [?|[->|?]]; [|lra|].
  - destruct (mean_value_closed k k' r 1) as (c & ? & ?); [lra | intros; apply derives; lra |].
    assert (k' c <= 0) by (specialize (factor c ltac:(lra)); unfold k'; nra). nra.
  - destruct (mean_value_closed k k' 1 r) as (c & ? & ?); [lra | intros; apply derives; lra |].
    assert (0 <= k' c) by (apply Rmult_le_pos; [|apply factor]; lra). nra.
Qed.

Lemma parabola p a u : 0 <= p <= u -> 0 < a ->
  Λ a + (ln a + 1) * (p - a) + 3 / (2 * (u + 2 * a)) * (p - a) ^ 2 <= Λ p.
Proof.
  intros [positive ?] ?.
  assert (3 / (2 * (u + 2 * a)) * (p - a) ^ 2 <= 3 / (2 * (p + 2 * a)) * (p - a) ^ 2).
  { apply Rmult_le_compat_r, Rmult_le_compat_l, Rinv_le_contravar; try lra. apply pow2_ge_0. }
  enough (3 / (2 * (p + 2 * a)) * (p - a) ^ 2 <= p * (ln p - ln a) - p + a) by (unfold Λ; lra).
  destruct positive as [?| <-].
  - pose proof (log_ratio (p / a) ltac:(now apply Rdiv_lt_0_compat)) as bound.
    rewrite ln_quotient in bound by lra. apply (Rmult_le_compat_l p) in bound; [|lra].
    replace (p * (ln p - ln a - _)) with
      (p * (ln p - ln a) - p + a - 3 / (2 * (p + 2 * a)) * (p - a) ^ 2) in bound by (field; lra).
    lra.
  - replace (3 / (2 * (0 + 2 * a)) * (0 - a) ^ 2) with (3 / 4 * a) by (field; lra). lra.
Qed.
