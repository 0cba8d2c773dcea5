(** Quadratic forms. Positive pivots give convexity. *)

Require Import Reals Bool Lra Lia Psatz.
Require Import Statements Sums Tables Numbers.
Open Scope R_scope.

Definition quadratic n (form : nat -> nat -> number) (q : nat -> R) :=
  sum2 n (fun j k => ⟦form j k⟧ * (q j * q k)).

Lemma sum_product n f g : sum n f * sum n g = sum2 n (fun j k => f j * g k).
Proof. rewrite <- sum_times. apply sum_ext; intros. now rewrite sum_scale. Qed.

Section Forms.
Context {prec : precision}.

Definition gradient n form (r : nat -> number) j := Σ n (fun k => (form j k + form k j) * r k)%number.

Lemma quadratic_about n form r q : quadratic n form q =
  sum n (fun j => ⟦gradient n form r j⟧ * (q j - ⟦r j⟧ / 2)) + quadratic n form (fun j => q j - ⟦r j⟧).
Proof.
  pose (half j := q j - ⟦r j⟧ / 2).
  assert (sum n (fun j => ⟦gradient n form r j⟧ * half j) =
    sum2 n (fun j k => ⟦form j k⟧ * ⟦r k⟧ * half j) + sum2 n (fun j k => ⟦form j k⟧ * ⟦r j⟧ * half k))
    as spread; [|unfold half in spread; rewrite spread].
  - unfold sum2 at 2. rewrite sum_swap. unfold sum2. rewrite <- sum_plus. apply sum_ext; intros.
    unfold gradient. reals. rewrite <- sum_times, <- sum_plus. apply sum_ext; intros. ring.
  - unfold quadratic. rewrite <- !sum2_plus. apply sum2_ext; intros. field.
Qed.

(** The form on the columns of a matrix. *)
Definition along n (form columns : nat -> nat -> number) :=
  let half := tabulate2 n (fun j b => Σ n (fun k => columns k b *? form j k)%number) in
  tabulate2 n (fun a b => Σ n (fun j => columns j a *? half j b)%number).

Lemma quadratic_along n form columns d :
  quadratic n (along n form columns) d = quadratic n form (fun j => sum n (fun a => ⟦columns j a⟧ * d a)).
Proof.
  unfold along, quadratic. rewrite !tabulate2_eq. reals.
  pose (term a b j k := ⟦form j k⟧ * (⟦columns j a⟧ * d a * (⟦columns k b⟧ * d b))).
  transitivity (sum2 n (fun a b => sum2 n (term a b))).
  - apply sum2_ext; intros. rewrite <- sum_times. apply sum_ext; intros.
    rewrite <- sum_scale, <- sum_times. apply sum_ext; intros. unfold term. ring.
  - erewrite (sum2_ext n (fun j k => ⟦form j k⟧ * _))
      by (intros; rewrite sum_product, <- sum2_scale; reflexivity).
    unfold sum2. erewrite sum_ext by (intros; apply sum_swap). rewrite sum_swap.
    apply sum_ext; intros. erewrite sum_ext by (intros; apply sum_swap). apply sum_swap.
Qed.

Definition without_first (form : nat -> nat -> number) j k := form (S j) (S k).
Definition border (form : nat -> nat -> number) k : number := form O (S k) + form (S k) O.

Lemma quadratic_split n form d : quadratic (S n) form d =
  ⟦form O O⟧ * (d O * d O) + d O * sum n (fun k => ⟦border form k⟧ * d (S k))
  + quadratic n (without_first form) (fun k => d (S k)).
Proof.
  unfold quadratic, sum2, without_first, border. cbn [sum]. reals.
  rewrite sum_plus, <- sum_scale, !Rplus_assoc. f_equal.
  rewrite <- Rplus_assoc, <- sum_plus. f_equal. apply sum_ext; intros. ring.
Qed.

(** Gaussian elimination. It passes over a row that is exactly zero. *)
Fixpoint is_convex n form := match n with
  | O => true
  | S m => let pivot := form O O in let side := tabulate m (border form) in
    if is_zero pivot then each m (fun k => is_zero (side k)) && is_convex m (without_first form)
    else (0 ≺? pivot) &&
      is_convex m (tabulate2 m (fun j k => without_first form j k - side j * side k / (4 * pivot))%number)
  end.

Theorem is_convex_holds n : forall form d, is_convex n form = true -> 0 <= quadratic n form d.
Proof.
  induction n as [|n smaller]; intros form d convex; [apply Rle_refl|].
  cbn [is_convex] in convex. rewrite tabulate2_eq, tabulate_eq in convex. rewrite quadratic_split.
  destruct (is_zero (form O O)) eqn:zero; apply andb_prop in convex as [first rest];
    apply (smaller _ (fun k => d (S k))) in rest.
  - rewrite (is_zero_holds _ zero), sum_zero; [lra|]. intros k within.
    rewrite (is_zero_holds _ (each_holds _ _ first k within)). ring.
  - read_comparisons. set (pivot := ⟦form O O⟧) in *. set (side := sum n _).
    assert (0 <= quadratic n (without_first form) (fun k => d (S k)) + - / (4 * pivot) * (side * side)).
    { unfold side, quadratic in *. rewrite sum_product, <- sum2_scale, <- sum2_plus.
      apply (Rle_trans _ _ _ rest). right. apply sum2_ext; intros. reals. fold pivot. field. lra. }
    assert (0 <= pivot * (d O + side / (2 * pivot)) ^ 2) as square
      by (apply Rmult_le_pos; [lra | apply pow2_ge_0]).
    replace (pivot * _) with (pivot * (d O * d O) + d O * side + / (4 * pivot) * (side * side))
      in square by (field; lra). lra.
Qed.
End Forms.
