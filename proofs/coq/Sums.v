(** Finite sums, whole and by class. *)

Require Import Reals Lra Lia.
Require Import Statements.
Open Scope R_scope.

Lemma sum_ext n : forall f g, (forall i, (i < n)%nat -> f i = g i) -> sum n f = sum n g.
Proof.
  induction n; intros f g same; simpl; [reflexivity|].
  f_equal; [apply same; lia | apply IHn; intros; apply same; lia].
Qed.

Lemma sum_le n : forall f g, (forall i, (i < n)%nat -> f i <= g i) -> sum n f <= sum n g.
Proof.
  induction n; intros f g below; simpl; [lra|].
  apply Rplus_le_compat; [apply below; lia | apply IHn; intros; apply below; lia].
Qed.

Lemma sum_plus n : forall f g, sum n (fun i => f i + g i) = sum n f + sum n g.
Proof. induction n; intros; simpl; [|rewrite IHn]; ring. Qed.

Lemma sum_minus n : forall f g, sum n (fun i => f i - g i) = sum n f - sum n g.
Proof. induction n; intros; simpl; [|rewrite IHn]; ring. Qed.

Lemma sum_scale n c : forall f, sum n (fun i => c * f i) = c * sum n f.
Proof. induction n; intros; simpl; [|rewrite IHn]; ring. Qed.

Lemma sum_times n c : forall f, sum n (fun i => f i * c) = sum n f * c.
Proof. induction n; intros; simpl; [|rewrite IHn]; ring. Qed.

Lemma sum_zero n : forall f, (forall i, (i < n)%nat -> f i = 0) -> sum n f = 0.
Proof.
  induction n; intros f zero; simpl; [reflexivity|].
  rewrite zero, IHn; [ring | intros; apply zero; lia | lia].
Qed.

Lemma sum_nonneg n f : (forall i, (i < n)%nat -> 0 <= f i) -> 0 <= sum n f.
Proof. intros. rewrite <- (sum_zero n (fun _ => 0)) by auto. now apply sum_le. Qed.

Lemma term_le_sum n : forall f j,
  (forall i, (i < n)%nat -> 0 <= f i) -> (j < n)%nat -> f j <= sum n f.
Proof.
  induction n; intros f j positive within; [lia|]. simpl.
  assert (rest : forall i, (i < n)%nat -> 0 <= f (S i)) by (intros; apply positive; lia).
  destruct j.
  - pose proof (sum_nonneg n _ rest). lra.
  - pose proof (IHn _ j rest ltac:(lia)). pose proof (positive O ltac:(lia)). simpl in *. lra.
Qed.

Lemma sum_swap n m : forall f,
  sum n (fun i => sum m (fun j => f i j)) = sum m (fun j => sum n (fun i => f i j)).
Proof.
  induction n; intros; simpl; [now rewrite sum_zero|].
  now rewrite sum_plus, (IHn (fun i => f (S i))).
Qed.

Lemma sum_pick n : forall c f, (c < n)%nat -> sum n (fun j => one_if (c =? j)%nat * f j) = f c.
Proof.
  induction n; intros c f within; [lia|]. destruct c; simpl.
  - rewrite sum_zero; intros; ring.
  - rewrite (IHn c (fun j => f (S j))) by lia. ring.
Qed.

Lemma sum2_ext n f g :
  (forall x y, (x < n)%nat -> (y < n)%nat -> f x y = g x y) -> sum2 n f = sum2 n g.
Proof. intros same. apply sum_ext; intros. apply sum_ext; auto. Qed.

Lemma sum2_plus n f g : sum2 n (fun x y => f x y + g x y) = sum2 n f + sum2 n g.
Proof. unfold sum2. rewrite <- sum_plus. apply sum_ext; intros. apply sum_plus. Qed.

Lemma sum2_scale n c f : sum2 n (fun x y => c * f x y) = c * sum2 n f.
Proof. unfold sum2. rewrite <- sum_scale. apply sum_ext; intros. apply sum_scale. Qed.

(** The sum over all pairs but that of two vacancies. *)
Definition others n (f : nat -> nat -> R) :=
  sum n (fun y => f O (S y)) + sum n (fun x => sum (S n) (f (S x))).

Lemma sum2_split n f : sum2 (S n) f = f O O + others n f.
Proof. unfold sum2, others. simpl. ring. Qed.

Lemma others_ext n f g :
  (forall x y, (x, y) <> (O, O) -> f x y = g x y) -> others n f = others n g.
Proof.
  intros same. unfold others. f_equal; apply sum_ext; intros; [|apply sum_ext; intros];
    apply same; congruence.
Qed.

Lemma others_plus n f g : others n (fun x y => f x y + g x y) = others n f + others n g.
Proof. pose proof (sum2_plus (S n) f g) as whole. rewrite !sum2_split in whole. lra. Qed.

Lemma others_scale n c f : others n (fun x y => c * f x y) = c * others n f.
Proof. pose proof (sum2_scale (S n) c f) as whole. rewrite !sum2_split in whole. lra. Qed.

Lemma marginals_total n P site : has_marginals n P site -> sum2 (S n) P = sum (S n) site.
Proof. intros marginals. apply sum_ext; intros. apply marginals; lia. Qed.

(** * Sums over the terms that have one label *)

Definition class_sum n (label : nat -> nat) f j := sum n (fun x => one_if (label x =? j)%nat * f x).
Definition block_sum n near far (f : nat -> nat -> R) j k :=
  class_sum n near (fun x => class_sum n far (f x) k) j.
Definition sort_sum n (label : nat -> nat -> nat) f k :=
  sum2 n (fun x y => one_if (label x y =? k)%nat * f x y).

Lemma class_sum_ext n label f g j : (forall x, (x < n)%nat -> label x = j -> f x = g x) ->
  class_sum n label f j = class_sum n label g j.
Proof.
  intros same. apply sum_ext; intros x ?.
  destruct (Nat.eqb_spec (label x) j); [now rewrite same | simpl; ring].
Qed.

Lemma class_sum_times n label f c j :
  class_sum n label (fun x => f x * c) j = class_sum n label f j * c.
Proof. unfold class_sum. rewrite <- sum_times. apply sum_ext; intros. ring. Qed.

Lemma class_sum_zero n label f j :
  (forall x, (x < n)%nat -> label x = j -> f x = 0) -> class_sum n label f j = 0.
Proof. intros zero. rewrite (class_sum_ext _ _ _ _ _ zero). apply sum_zero; intros. ring. Qed.

Lemma class_sum_between n label f j :
  (forall x, (x < n)%nat -> 0 <= f x) -> 0 <= class_sum n label f j <= sum n f.
Proof.
  intros positive. split; [apply sum_nonneg | apply sum_le]; intros x within;
    specialize (positive x within); destruct (_ =? _)%nat; simpl; lra.
Qed.

Lemma by_class n m label f h : (forall x, (x < n)%nat -> (label x < m)%nat) ->
  sum n (fun x => f x * h (label x)) = sum m (fun j => class_sum n label f j * h j).
Proof.
  intros within.
  rewrite (sum_ext n _ (fun x => sum m (fun j => one_if (label x =? j)%nat * (f x * h j))))
    by (intros; now rewrite sum_pick by auto).
  rewrite sum_swap. apply sum_ext; intros. now rewrite <- class_sum_times.
Qed.

Lemma sum_of_classes n m label f : (forall x, (x < n)%nat -> (label x < m)%nat) ->
  sum m (class_sum n label f) = sum n f.
Proof.
  intros within. pose proof (by_class n m label f (fun _ => 1) within) as total.
  cbv beta in total. now rewrite !sum_times, !Rmult_1_r in total.
Qed.

Lemma class_sum_swap n m label f j :
  class_sum n label (fun x => sum m (f x)) j = sum m (fun k => class_sum n label (fun x => f x k) j).
Proof. unfold class_sum. rewrite sum_swap. apply sum_ext; intros. now rewrite sum_scale. Qed.

Lemma by_block n m near far f h : (forall x, (x < n)%nat -> (near x < m)%nat /\ (far x < m)%nat) ->
  sum2 n (fun x y => f x y * h (near x) (far y)) = sum2 m (fun j k => block_sum n near far f j k * h j k).
Proof.
  intros within. unfold sum2.
  rewrite (sum_ext n _ (fun x => sum m (fun k => class_sum n far (f x) k * h (near x) k)))
    by (intros; apply by_class; apply within).
  rewrite sum_swap, (sum_swap m m). apply sum_ext; intros k ?.
  apply (by_class n m near _ (fun j => h j k)). apply within.
Qed.

Lemma by_sort n m label f h : (forall x y, (label x y < m)%nat) ->
  sum2 n (fun x y => f x y * h (label x y)) = sum m (fun k => sort_sum n label f k * h k).
Proof.
  intros within. unfold sum2.
  rewrite (sum_ext n _ (fun x => sum m (fun k => class_sum n (label x) (f x) k * h k)))
    by (intros; now apply by_class).
  rewrite sum_swap. apply sum_ext; intros. apply sum_times.
Qed.
