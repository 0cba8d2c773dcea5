(** Theorems 5 and 6: bounds carry over from fewer classes, and from a relabelled far end. *)

Require Import Reals Lra Lia Psatz Classical.
Require Import Statements Sums Linear Leaf.
Open Scope R_scope.

Lemma sum_embedded m n e f : embeds m n e ->
  (forall y, (y <= n)%nat -> ~ reaches m e y -> f y = 0) -> sum (S m) (fun x => f (e x)) = sum (S n) f.
Proof.
  intros (_ & within & distinct) outside.
  rewrite (sum_ext (S m) _ (fun x => sum (S n) (fun y => one_if (e x =? y)%nat * f y)))
    by (intros; symmetry; apply sum_pick, le_n_S, within; lia).
  rewrite sum_swap. apply sum_ext. intros y ?.
  destruct (classic (reaches m e y)) as [(u & ? & <-) | missed].
  - rewrite <- (sum_pick (S m) u (fun _ => f (e u))) at 1 by lia. apply sum_ext. intros x ?.
    destruct (Nat.eqb_spec (e x) (e u)) as [same|], (Nat.eqb_spec u x); try congruence.
    apply distinct in same; lia.
  - rewrite (outside y) by (auto; lia). apply sum_zero. intros. ring.
Qed.

Lemma occupied_embedded m n e f : embeds m n e -> (forall y, (y <= n)%nat -> ~ reaches m e y -> f y = 0) ->
  sum m (fun x => f (e (S x))) = sum n (fun x => f (S x)).
Proof.
  intros embedding outside. pose proof (sum_embedded m n e f embedding outside) as all.
  cbn [sum] in all. rewrite (proj1 embedding) in all. lra.
Qed.

(** A state keeps its constraints and its g if each end's states are numbered anew, with only
    empty ones left out. *)
Lemma state_embedded m n near far K U s s' E v : embeds m n near -> embeds m n far ->
  is_linear_state n s E v ->
  (forall x, (x <= m)%nat -> s' x = s (near x) /\ s' x = s (far x)) ->
  (forall y, (y <= n)%nat -> ~ reaches m near y \/ ~ reaches m far y -> s y = 0) ->
  is_linear_state m s' (fun x y => E (near x) (far y)) v /\
  g_linear m K (fun x y => U (near x) (far y)) s' (fun x y => E (near x) (far y)) v = g_linear n K U s E v.
Proof.
  intros at_near at_far (one & marginals & positive & none & room) same empty.
  assert (unused : forall x y, (x <= n)%nat -> (y <= n)%nat -> s x = 0 \/ s y = 0 -> E x y = 0).
  { intros x y in_x in_y zero. destruct (marginals x in_x) as [row _], (marginals y in_y) as [_ column].
    assert (E x y <= s x) by (rewrite <- row; apply (term_le_sum _ (E x)); auto with arith).
    assert (E x y <= s y) by (rewrite <- column; apply (term_le_sum _ (fun u => E u y)); auto with arith).
    pose proof (positive x y). cbv beta in *. lra. }
  assert (vacancy : s' O = s O) by (rewrite (proj1 (same O ltac:(lia))); f_equal; exact (proj1 at_near)).
  assert (sites : forall h, h 0 = 0 -> sum m (fun x => h (s' (S x))) = sum n (fun x => h (s (S x)))).
  { intros h zero. rewrite <- (occupied_embedded m n near (fun x => h (s x))); auto.
    - apply sum_ext; intros. f_equal. apply same; lia.
    - intros. rewrite empty; auto. }
  assert (near_in : forall x, (x <= m)%nat -> (near x <= n)%nat) by apply at_near.
  assert (far_in : forall x, (x <= m)%nat -> (far x <= n)%nat) by apply at_far.
  split; [split; [|split; [|split; [|split]]] |]; auto.
  - now rewrite (sites (fun p => p)).
  - intros x ?. split.
    + rewrite (sum_embedded m n far (E (near x))), (proj1 (same x ltac:(lia))); auto 7.
      apply marginals; auto.
    + rewrite (sum_embedded m n near (fun y => E y (far x))), (proj2 (same x ltac:(lia))); auto 7.
      apply marginals; auto.
  - now rewrite (proj1 at_near), (proj1 at_far).
  - now rewrite vacancy.
  - unfold g_linear. rewrite vacancy, (sites Λ Λ_zero). do 3 f_equal. unfold sum2.
    set (term := fun x y => U x y * E x y + Λ (E x y)).
    transitivity (sum (S m) (fun x => sum (S n) (term (near x)))); [|apply (sum_embedded m n near (fun x => sum (S n) (term x))); auto].
    + apply sum_ext; intros x ?. apply (sum_embedded m n far (term (near x))); auto.
      intros. unfold term. rewrite unused, Λ_zero; auto with arith. ring.
    + intros. apply sum_zero; intros. unfold term. rewrite unused, Λ_zero; auto with arith. ring.
Qed.

Theorem dropping_classes_holds : dropping_classes.
Proof.
  intros P B T lower posed (small & of_states & of_classes & agree & whole_classes & empty) bound
    p E v state within.
  assert (gone : forall j, (j <= classes P)%nat -> ~ reaches (kept_classes T) (old_class T) j -> p j = 0).
  { intros j index missed. pose proof (share_within P posed p E v state j index).
    specialize (within j index). specialize (empty j index missed). cbv beta in within. lra. }
  assert (new_within : forall x, (x <= kept_states T)%nat -> (new_class_of T x <= kept_classes T)%nat)
    by apply small.
  assert (sizes : forall j, (j <= kept_classes T)%nat -> σ (restricted P T) j = σ P (old_class T j)).
  { intros j ?. unfold σ, over_members. rewrite <- (sum_embedded _ _ _ _ of_states).
    - apply sum_ext. intros x in_x. simpl in in_x. cbn [class_of restricted]. rewrite agree by lia.
      destruct (Nat.eqb_spec (new_class_of T x) j), (Nat.eqb_spec (old_class T (new_class_of T x)) (old_class T j))
        as [same|]; try congruence. apply of_classes in same; auto with arith. contradiction.
    - intros y ? missed. destruct (Nat.eqb_spec (class_of P y) (old_class T j)); [|simpl; ring].
      destruct missed. apply whole_classes; auto. now exists j. }
  destruct state as (linear_state & balance & forbidden).
  destruct (state_embedded _ _ _ _ (pressure P) (energy P) _
    (spread (restricted P T) (fun j => p (old_class T j))) E v of_states of_states linear_state) as [carried same_g].
  - intros x ?. unfold spread. rewrite sizes, agree; auto. now apply new_within.
  - intros y ? missed. unfold spread. rewrite gone; [lra | now apply posed |].
    intros reached. apply whole_classes in reached; tauto.
  - unfold g. rewrite <- same_g. apply (bound (fun j => p (old_class T j))).
    + split; [exact carried | split; [|now intros; apply forbidden]].
      intros i index. simpl Y. rewrite <- (balance i index).
      apply (sum_embedded _ _ _ (fun j => A P i j * p j) of_classes). intros. rewrite gone; auto. ring.
    + intros j ?. apply within. now apply of_classes.
Qed.

Theorem relabelling_holds : relabelling.
Proof.
  intros P ρ ι [fixed each]. set (n := states P) in *.
  assert (far : embeds n n ι).
  { split; [auto | split; [apply each|]]. intros x y in_x in_y same.
    destruct (each x in_x) as (_ & _ & _ & ? & _), (each y in_y) as (_ & _ & _ & ? & _). congruence. }
  assert (onto : forall y, (y <= n)%nat -> reaches n ι y) by (intros y ?; exists (ρ y); split; now apply each).
  split.
  - intros L j k. apply sum_ext; intros x _. f_equal. symmetry. unfold over_members at 1.
    rewrite <- (sum_embedded n n ι) by (auto; intros y ? missed; destruct missed; auto).
    apply sum_ext; intros y in_y. now destruct (each y (le_S_n _ _ in_y)) as (_ & _ & _ & -> & ->).
  - intros B lower bound p E v (linear_state & balance & forbidden) within.
    destruct (state_embedded n n (fun x => x) ι (pressure P) (energy P) (spread P p) (spread P p) E v)
      as [carried same_g]; auto.
    + now repeat split.
    + intros x in_x. unfold spread. now destruct (each x in_x) as (_ & _ & _ & _ & ->).
    + intros y ? [missed | missed]; destruct missed; [now exists y | auto].
    + unfold g. fold n. rewrite <- same_g. apply (bound p); [|exact within].
      split; [exact carried | split; [exact balance | now intros; apply forbidden]].
Qed.
