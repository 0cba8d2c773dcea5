(** Limits of real functions along a filter, and cluster points. A filter takes the place of a
    sequence, which could not be picked without an axiom of choice. *)

Require Import Reals Lra Lia Classical.
From Coquelicot Require Import Coquelicot.
Require Import Statements Calculus.
Open Scope R_scope.

Section Limits.
Context {point : Type}.
Notation filter := ((point -> Prop) -> Prop).

Definition tends (eventually : filter) (f : point -> R) limit := filterlim f eventually (locally limit).

Section Along.
Context {eventually : filter} {proper : ProperFilter eventually}.

Lemma tends_constant c : tends eventually (fun _ => c) c.
Proof. apply filterlim_const. Qed.

Lemma tends_plus f g a b : tends eventually f a -> tends eventually g b ->
  tends eventually (fun x => f x + g x) (a + b).
Proof. intros first second. exact (filterlim_comp_2 _ _ _ first second (filterlim_plus a b)). Qed.

Lemma tends_times f g a b : tends eventually f a -> tends eventually g b ->
  tends eventually (fun x => f x * g x) (a * b).
Proof. intros first second. exact (filterlim_comp_2 _ _ _ first second (filterlim_mult a b)). Qed.

Lemma tends_through h f a : continuity_pt h a -> tends eventually f a -> tends eventually (fun x => h (f x)) (h a).
Proof. intros continuous%continuity_pt_filterlim inner. exact (filterlim_comp _ _ _ _ _ _ _ _ inner continuous). Qed.

Lemma tends_opposite f a : tends eventually f a -> tends eventually (fun x => - f x) (- a).
Proof. apply (tends_through Ropp). reg. Qed.

Lemma tends_inverse f a : a <> 0 -> tends eventually f a -> tends eventually (fun x => / f x) (/ a).
Proof. intros ?. apply (tends_through (fun x => / x)). now reg. Qed.

Lemma tends_Λ f a : 0 <= a -> tends eventually f a -> tends eventually (fun x => Λ (f x)) (Λ a).
Proof. intros ?. now apply tends_through, Λ_continuous. Qed.

Lemma tends_sum n : forall (f : point -> nat -> R) a,
  (forall i, (i < n)%nat -> tends eventually (fun x => f x i) (a i)) ->
  tends eventually (fun x => sum n (f x)) (sum n a).
Proof.
  induction n as [|n shorter]; intros f a each; [apply tends_constant|].
  apply tends_plus; [|apply shorter; intros]; apply each; lia.
Qed.

Lemma limits_ordered f g a b : eventually (fun x => f x <= g x) -> tends eventually f a -> tends eventually g b ->
  a <= b.
Proof. apply (filterlim_le f g a b). Qed.

Lemma limits_equal f g a b : eventually (fun x => f x = g x) -> tends eventually f a -> tends eventually g b -> a = b.
Proof.
  intros equal ? ?. apply Rle_antisym; eapply limits_ordered; eauto; revert equal; apply filter_imp; intros; lra.
Qed.
End Along.

Lemma tends_finer coarse fine f a : filter_le fine coarse -> tends coarse f a -> tends fine f a.
Proof. intros finer converges property near. apply finer, converges, near. Qed.

(** Bolzano and Weierstrass: along some finer filter, a bounded function tends to its upper limit. *)
Lemma cluster_point (eventually : filter) f : ProperFilter eventually -> (forall x, 0 <= f x <= 1) ->
  exists finer limit, ProperFilter finer /\ filter_le finer eventually /\ tends finer f limit.
Proof.
  intros proper bounded. pose (is_often_reached t := ~ eventually (fun x => f x < t)).
  destruct (completeness is_often_reached) as (limit & above & least).
  { exists 1. intros t often. apply Rnot_lt_le. intros ?. apply often, filter_forall. intros x.
    specialize (bounded x). lra. }
  { exists 0. intros [x ?]%filter_ex. specialize (bounded x). lra. }
  exists (fun property : point -> Prop => exists usual (ε : posreal), eventually usual /\
    forall x, usual x -> Rabs (f x - limit) < ε -> property x), limit.
  split; [split; [|split] | split].
  - intros property (usual & [ε ?] & holds & implies). apply NNPP. intros never. simpl in implies.
    assert (below : eventually (fun x => f x < limit + ε)) by (apply NNPP; intros ?%above; lra).
    enough (limit <= limit - ε) by lra. apply least. intros t often. apply Rnot_lt_le. intros ?. apply often.
    generalize (filter_and _ _ holds below). apply filter_imp. intros x [? ?]. apply Rnot_le_lt. intros ?.
    apply never. exists x. apply implies, Rabs_def1; auto; lra.
  - exists (fun _ => True), (mkposreal 1 Rlt_0_1). split; [apply filter_true | easy].
  - intros first second (usual & ε & ? & ?) (usual' & ε' & ? & ?).
    exists (fun x => usual x /\ usual' x), (mkposreal _ (Rmin_stable_in_posreal ε ε')).
    split; [now apply filter_and|]. intros x [] []%Rmin_Rgt_l. auto.
  - intros first second weaker (usual & ε & ? & ?). exists usual, ε. auto.
  - intros property ?. exists property, (mkposreal 1 Rlt_0_1). auto.
  - intros property [ε near]. exists (fun _ => True), ε.
    split; [apply filter_true | intros x _ ?; now apply near].
Qed.

(** What can be had for each of n things along some finer filter can be had for all at once. *)
Lemma for_all_at_once {A} (any : A) (has : nat -> filter -> A -> Prop) :
  (forall i coarse fine a, filter_le fine coarse -> has i coarse a -> has i fine a) ->
  (forall i coarse, ProperFilter coarse -> exists fine a, ProperFilter fine /\ filter_le fine coarse /\ has i fine a) ->
  forall n coarse, ProperFilter coarse ->
    exists fine a, ProperFilter fine /\ filter_le fine coarse /\ forall i, (i < n)%nat -> has i fine (a i).
Proof.
  intros stays one n coarse proper. induction n as [|n (middle & earlier & proper' & finer & others)].
  - exists coarse, (fun _ => any). split; [easy | split; [apply filter_le_refl | lia]].
  - destruct (one n middle proper') as (fine & newest & ? & finer' & ?).
    exists fine, (fun i => if Nat.eq_dec i n then newest else earlier i).
    split; [easy | split; [eapply filter_le_trans; eauto|]].
    intros i ?. destruct (Nat.eq_dec i n) as [->|]; [easy|]. apply (stays i middle), others; [easy | lia].
Qed.

Lemma cluster_vector n (f : nat -> point -> R) : (forall i x, 0 <= f i x <= 1) -> forall coarse, ProperFilter coarse ->
  exists fine limit, ProperFilter fine /\ filter_le fine coarse /\ forall i, (i < n)%nat -> tends fine (f i) (limit i).
Proof.
  intros bounded. apply (for_all_at_once 0 (fun i along => tends along (f i))); eauto using tends_finer, cluster_point.
Qed.

Lemma cluster_matrix n (f : nat -> nat -> point -> R) : (forall i j x, 0 <= f i j x <= 1) ->
  forall coarse, ProperFilter coarse -> exists fine limit, ProperFilter fine /\ filter_le fine coarse /\
    forall i, (i < n)%nat -> forall j, (j < n)%nat -> tends fine (f i j) (limit i j).
Proof.
  intros bounded.
  apply (for_all_at_once (fun _ => 0) (fun i along row => forall j, (j < n)%nat -> tends along (f i j) (row j)));
    eauto using tends_finer, cluster_vector.
Qed.

(** The points of a set at which a function comes ever nearer to its greatest lower bound. *)
Lemma minimizing_filter (allowed : point -> Prop) f floor : (exists x, allowed x) ->
  (forall x, allowed x -> floor <= f x) ->
  exists eventually least, ProperFilter eventually /\ eventually allowed /\ tends eventually f least /\
    forall x, allowed x -> least <= f x.
Proof.
  intros [some ?] bounded.
  destruct (completeness (fun t => forall x, allowed x -> t <= f x)) as (least & above & lowest);
    [exists (f some); intros t ?; auto | now exists floor |].
  assert (below : forall x, allowed x -> least <= f x) by (intros; apply lowest; intros t ?; auto).
  exists (fun property : point -> Prop =>
    exists ε : posreal, forall x, allowed x -> f x < least + ε -> property x), least.
  split; [split; [|split] | split; [|split]]; auto.
  - intros property [[ε ?] implies]. apply NNPP. intros never. enough (least + ε <= least) by lra.
    apply above. intros x ?. apply Rnot_lt_le. eauto.
  - now exists (mkposreal 1 Rlt_0_1).
  - intros first second [ε holds] [ε' holds']. exists (mkposreal _ (Rmin_stable_in_posreal ε ε')). simpl.
    pose proof (Rmin_l ε ε'). pose proof (Rmin_r ε ε'). split; [apply holds | apply holds']; auto; lra.
  - intros first second weaker [ε ?]. exists ε. auto.
  - now exists (mkposreal 1 Rlt_0_1).
  - intros property [ε near]. exists ε. intros x ?%below ?. apply near.
    change (Rabs (f x - least) < ε). apply Rabs_def1; lra.
Qed.
End Limits.
