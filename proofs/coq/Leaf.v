(** Steps 2 to 4 of ../leaf-bound.md, and the bound on a leaf. *)

Require Import QArith Qreals Reals List Bool Lra Lia Psatz.
Require Import Statements Sums Entropy Calculus Linear Tables Hints Numbers Boxes Pivots Pairs Packing.
Open Scope R_scope.

(** [injection] would unfold the numbers. *)
Lemma some_equal {A} (a b : A) : Some a = Some b -> a = b.
Proof. congruence. Qed.

Definition entry {prec : precision} literals j := point (nth j literals zero).
Definition with_one (f : nat -> number) j : number := match j with O => 1%Z | _ => f j end.

Section Steps.
Context {prec : precision}.
Variables (n : nat) (q : nat -> R).

(** * Step 2 *)

Definition with_parabolas region below (a w : nat -> number) :=
  let bend := tabulate n (fun j => w j *? (3 / (2 * (high region j + 2 * a j))))%number in {|
    constant := constant below + Σ n (fun j => (bend j * a j - w j) * a j)%number;
    slope := fun j => (slope below j + w j *? (Ln (a j) + 1) - 2 * bend j * a j)%number;
    entropy_weight := fun j => (entropy_weight below j - w j)%number;
    form := tabulate2 n (fun j k => if (j =? k)%nat then form below j k + bend j else form below j k)%number |}.

Lemma with_parabolas_below region below a w : inside n region q -> (forall j, 0 <= q j) ->
  (forall j, 0 < ⟦a j⟧ /\ 0 <= ⟦w j⟧) -> value n (with_parabolas region below a w) q <= value n below q.
Proof.
  intros within q_positive signs. unfold with_parabolas, value, quadratic, sum2. rewrite tabulate2_eq, tabulate_eq.
  cbn [constant slope entropy_weight form]. reals.
  rewrite !Rplus_assoc, <- !sum_plus. apply Rplus_le_compat_l, sum_le. intros j class.
  set (bend := multiply (w j) (3 / (2 * (high region j + 2 * a j)))).
  rewrite (sum_ext n _ (fun k => ⟦form below j k⟧ * (q j * q k) + one_if (j =? k)%nat * (⟦bend⟧ * (q j * q k))))
    by (intros k _; unfold bend; destruct (j =? k)%nat; reals; simpl; ring).
  rewrite sum_plus, sum_pick by exact class. unfold bend. reals. destruct (signs j) as [positive ?].
  pose proof (parabola (q j) _ _ (conj (q_positive j) (proj2 (within j class))) positive) as bound.
  apply (Rmult_le_compat_l ⟦w j⟧) in bound; [unfold Λ at 1 in bound|]; lra.
Qed.

(** * Step 3 *)

(** The columns are a projection that keeps every solution, q among them. *)
Lemma above_tangent form columns (a : nat -> number) : (0 < n)%nat -> ⟦a O⟧ = q O ->
  (forall j, (j < n)%nat -> sum n (fun k => ⟦columns j k⟧ * q k) = q j) ->
  is_convex (pred n) (without_first (along n form columns)) = true ->
  let r j := Σ n (fun k => columns j k * a k)%number in
  sum n (fun j => ⟦gradient n form r j⟧ * (q j - ⟦r j⟧ / 2)) <= quadratic n form q.
Proof.
  intros ? first kept convex r. rewrite (quadratic_about n form r q).
  enough (0 <= quadratic n form (fun j => q j - ⟦r j⟧)) by lra.
  replace (quadratic n form _) with (quadratic n (along n form columns) (fun k => q k - ⟦a k⟧)).
  - revert convex. generalize (along n form columns). clear r. destruct n; [lia|]. intros reduced convex.
    rewrite quadratic_split, first. apply (is_convex_holds _ _ (fun k => q (S k) - ⟦a (S k)⟧)) in convex.
    simpl pred in convex. lra.
  - assert (step : forall j, (j < n)%nat -> sum n (fun k => ⟦columns j k⟧ * (q k - ⟦a k⟧)) = q j - ⟦r j⟧).
    { intros j ?. rewrite <- (kept j) by auto. unfold r. reals. rewrite <- sum_minus.
      apply sum_ext; intros. ring. }
    rewrite quadratic_along. apply sum2_ext; intros. now rewrite !step.
Qed.

(** * Step 4 *)

(** The convex part of c·Λ(p) + b·p gives way to a tangent. What is left is least at an end. *)
Definition least_value (c b l u : number) :=
  let convex := Max c 0 in let concave := Min c 0 in
  let touch := if is_zero convex then integer 1 else
    made_positive (rounded_down (Min u (Max l (Exp (Max (-700) (Min 0 (-1 - b / c))))))) in
  let tangent := (b + convex *? (Ln touch + 1))%number in
  let at_end p := (concave *? Lambda p + tangent * p - convex * touch)%number in
  Min (at_end l) (at_end u).

Lemma Λ_convex l u part : 0 <= l -> 0 <= u -> 0 <= part <= 1 ->
  Λ (part * l + (1 - part) * u) <= part * Λ l + (1 - part) * Λ u.
Proof.
  intros. enough (part * - Λ l + (1 - part) * - Λ u <= - Λ (part * l + (1 - part) * u)) by lra.
  apply (concave_by_tangents (fun p => - Λ p) 0); auto. intros touch positive.
  exists (- ln touch - 1). intros p ?. pose proof (Λ_tangent p touch). unfold Λ in *. lra.
Qed.

Lemma least_value_below c b l u p : 0 <= ⟦l⟧ -> ⟦l⟧ <= p <= ⟦u⟧ ->
  ⟦least_value c b l u⟧ <= ⟦b⟧ * p + ⟦c⟧ * Λ p.
Proof.
  intros ? ends. unfold least_value. set (touch := if is_zero _ then _ else _).
  assert (positive : 0 < ⟦touch⟧) by (unfold touch; destruct is_zero; [apply Rlt_0_1 | apply made_positive_is]).
  clearbody touch. reals. destruct (between _ _ _ ends) as (part & ? & mean).
  pose proof (Λ_tangent p _ ltac:(lra) positive) as tangent.
  pose proof (Λ_convex ⟦l⟧ ⟦u⟧ part ltac:(lra) ltac:(lra) ltac:(lra)) as chord. rewrite <- mean in chord.
  apply (Rmult_le_compat_l _ _ _ (Rmax_r ⟦c⟧ 0)) in tangent.
  apply (Rmult_le_compat_neg_l _ _ _ (Rmin_r ⟦c⟧ 0)) in chord.
  assert (parts : ⟦c⟧ = Rmax ⟦c⟧ 0 + Rmin ⟦c⟧ 0) by (unfold Rmax, Rmin; destruct Rle_dec; lra).
  set (convex := Rmax _ 0) in *. set (concave := Rmin _ 0) in *. rewrite parts.
  assert (mixture : forall x y, Rmin x y <= part * x + (1 - part) * y)
    by (intros; unfold Rmin; destruct Rle_dec; nra).
  eapply Rle_trans; [apply mixture|]. set (log := Λ p) in *. rewrite mean in tangent |- *. lra.
Qed.
End Steps.

Section Leaf.
Context {prec : precision}.
Variables (labelled : labels) (sums : row_sums) (marks : list (option mark)).
(** The balance equations are [balance] · q = 0. *)
Variables (equations : nat) (balance : nat -> nat -> Q).
Let class_count := classes labelled.

Definition balances q := forall i, (i < equations)%nat -> sum class_count (fun j => balance i j * q j) = 0.

Lemma combination_vanishes q (m : nat -> R) : balances q ->
  sum class_count (fun j => sum equations (fun i => m i * balance i j) * q j) = 0.
Proof.
  intros balanced. erewrite sum_ext by (intros; symmetry; apply sum_times).
  rewrite sum_swap. apply sum_zero; intros.
  erewrite sum_ext by (intros; apply Rmult_assoc). rewrite sum_scale, balanced by auto. ring.
Qed.

(** Whatever [inverse] is, this keeps each solution that is zero on the classes that are left out. *)
Definition projection inverse (left_out : nat -> bool) j k := rational (Qif (negb (left_out k))
  (Qif (j =? k)%nat 1 - Qsum equations (fun i => nth i (nth j inverse nil) 0 * balance i k)))%Q.

Lemma projection_keeps inverse left_out q j : balances q ->
  (forall k, (k < class_count)%nat -> left_out k = true -> q k = 0) -> (j < class_count)%nat ->
  sum class_count (fun k => ⟦projection inverse left_out j k⟧ * q k) = q j.
Proof.
  intros balanced empty ?. set (m i := Q2R (nth i (nth j inverse nil) 0%Q)).
  rewrite (sum_ext class_count _
    (fun k => one_if (j =? k)%nat * q k - sum equations (fun i => m i * balance i k) * q k)).
  - rewrite sum_minus, sum_pick, combination_vanishes by auto. ring.
  - intros k class. specialize (empty k class). unfold projection, m. reals.
    rewrite Q2R_if, Q2R_minus, Q2R_if, Q2R_dot, Q2R_1. destruct (left_out k); [rewrite empty by easy|]; simpl; ring.
Qed.

Definition leaf_bound region hints : option number :=
  let region' := {| low := with_one (fun j => Max (low region j) 0); high := with_one (high region) |} in
  let a := tabulate class_count (with_one (fun j => made_positive (entry (anchors hints) j))) in
  let w j := Max (entry (weights hints) j) 0 in
  let step1 := without_pairs labelled sums (entry (potentials hints)) a (fun j => nth j (scaled hints) false) in
  let below := with_parabolas class_count region' (snd step1) a w in
  let left_out j := is_zero (entry (anchors hints) j) && (high region' j ≤? 0) in
  let columns := tabulate2 class_count (projection (inverse hints) left_out) in
  let r := tabulate class_count (fun j => Σ class_count (fun k => columns j k * a k))%number in
  let tilt := tabulate class_count (gradient class_count (form below) r) in
  let b j := (slope below j + tilt j
              - Σ equations (fun i => entry (multipliers hints) i * rational (balance i j)))%number in
  match nth (fst (τ_marks hints)) marks None, nth (snd (τ_marks hints)) marks None with
  | Some first, Some second =>
    if (mark_τ first ≤? low region O) && (high region O ≤? mark_τ second) &&
       is_convex (pred class_count) (without_first (along class_count (form below) columns))
    then Some (least_between (fst step1) first second + constant below + Σ class_count (fun j =>
      least_value (entropy_weight below j) (b j) (low region' j) (high region' j) - tilt j * r j / 2))%number
    else None
  | _, _ => None
  end.

Theorem leaf_bound_below (K y : number) region hints bound p F cost Qn v : 0 <= ⟦y⟧ <= 1 / 2 ->
  (forall i m, nth i marks None = Some m -> is_mark K y m) -> leaf_bound region hints = Some bound ->
  inside class_count region p -> has_pairs labelled sums p F cost -> balances (with_vacancy 1 p) ->
  has_edges Qn (sort_sum (rows labelled) (row_sort labelled) F) -> 2 * (1 + p O) <= v ->
  ⟦bound⟧ <= g_of_rows labelled sums p F cost Qn + H_y ⟦K⟧ ⟦y⟧ (1 + p O) v.
Proof.
  intros y_range marked accepted within pairs balanced edges room. revert accepted.
  unfold leaf_bound. set (q := with_vacancy 1 p) in *. rewrite tabulate2_eq, !tabulate_eq.
  set (region' := Build_box _ _). set (a := with_one (fun j => made_positive _)).
  set (step1 := without_pairs _ _ _ _ _). set (below := with_parabolas _ _ _ _ _).
  set (columns := projection _ _).
  destruct (nth (fst _) marks None) as [first|] eqn:first_mark; [|easy].
  destruct (nth (snd _) marks None) as [second|] eqn:second_mark; [|easy].
  destruct (_ && _) eqn:tests; [|easy]. apply andb_prop in tests as [ends convex].
  intros <-%some_equal.
  assert (some : (0 < class_count)%nat) by apply pairs.
  assert (q_positive : forall j, 0 <= q j) by (intros [|j]; [apply Rle_0_1 | apply pairs]).
  assert (within' : inside class_count region' q).
  { intros [|j] class; [simpl; lra|]. split; [apply Rmax_lub; [|apply q_positive]|]; now apply within. }

  assert (⟦fst step1⟧ * p O + value class_count (snd step1) q <= g_of_rows labelled sums p F cost Qn)
    by now apply without_pairs_below.
  assert (step2 : value class_count below q <= value class_count (snd step1) q).
  { apply with_parabolas_below; auto. intros j. split; [|apply Rmax_r].
    destruct j; [apply Rlt_0_1 | apply made_positive_is]. }
  apply (above_tangent class_count q _ _ a some eq_refl) in convex.
  2: { intros. apply projection_keeps; auto. intros k class test. read_comparisons.
       pose proof (within' k class). pose proof (q_positive k). lra. }
  assert (⟦least_between (fst step1) first second⟧ <= ⟦fst step1⟧ * p O + H_y ⟦K⟧ ⟦y⟧ (1 + p O) v).
  { apply least_between_below; eauto. pose proof (within O some). read_comparisons. lra. }

  cbv zeta in convex. set (r := fun j => Σ class_count (fun k => columns j k * a k)%number) in *.
  set (tilt := gradient class_count (form below) r) in *. set (step4 := Σ class_count _).
  enough (⟦step4⟧ <= sum class_count (fun j => ⟦slope below j⟧ * q j + ⟦entropy_weight below j⟧ * Λ (q j))
    + sum class_count (fun j => ⟦tilt j⟧ * (q j - ⟦r j⟧ / 2))
    - sum class_count (fun j => sum equations (fun i => ⟦entry (multipliers hints) i⟧ * balance i j) * q j)) as last.
  { rewrite combination_vanishes in last by auto. unfold value at 1 in step2. clearbody step4.
    reals. lra. }
  rewrite <- sum_plus, <- sum_minus. apply sum_le; intros j class. cbn [exact subtract].
  eapply Rle_trans; [apply Rplus_le_compat_r, (least_value_below _ _ _ _ (q j)); [|now apply within']|].
  - destruct j; [apply Rle_0_1 | apply Rmax_r].
  - unfold r. reals. lra.
Qed.
End Leaf.
