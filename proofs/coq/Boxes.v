(** Boxes of shares, and their narrowing by linear inequalities. *)

Require Import BinNums Reals List Lra Lia Psatz.
Require Import Statements Sums Tables Hints Numbers.
Open Scope R_scope.

Record box := { low : nat -> number; high : nat -> number }.
(** Σ factor · p ≤ limit. *)
Record inequality := { factor : nat -> number; limit : number }.

Section Boxes.
Context {prec : precision}.
Variable classes : nat.

Definition inside region (p : nat -> R) := forall j, (j < classes)%nat -> ⟦low region j⟧ <= p j <= ⟦high region j⟧.
Definition meets p rule := sum classes (fun j => ⟦factor rule j⟧ * p j) <= ⟦limit rule⟧.

Definition least_term region (factors : nat -> number) j := Min (factors j * low region j) (factors j * high region j).
Definition slack region rule : number := limit rule - Σ classes (least_term region (factor rule)).

Lemma least_term_below region factors p j :
  inside region p -> (j < classes)%nat -> ⟦least_term region factors j⟧ <= ⟦factors j⟧ * p j.
Proof.
  intros within class. specialize (within j class). unfold least_term. reals. unfold Rmin.
  destruct (Rle_dec 0 ⟦factors j⟧), Rle_dec; nra.
Qed.

Lemma within_slack region rule p : inside region p -> meets p rule -> 0 <= ⟦slack region rule⟧ /\
  forall j, (j < classes)%nat -> ⟦factor rule j⟧ * p j <= ⟦least_term region (factor rule) j⟧ + ⟦slack region rule⟧.
Proof.
  unfold meets, slack. reals. intros within met.
  assert (above : forall j, (j < classes)%nat -> 0 <= ⟦factor rule j⟧ * p j - ⟦least_term region (factor rule) j⟧).
  { intros j class. pose proof (least_term_below region (factor rule) p j within class). lra. }
  split; [pose proof (sum_nonneg _ _ above) as whole
         | intros j class; pose proof (term_le_sum _ _ j above class) as whole];
    rewrite sum_minus in whole; lra.
Qed.

(** [None] stands for an empty box. *)
Definition narrowed_by rule region := let room := slack region rule in
  if room ≺? 0 then None else Some {|
    low := tabulate classes (fun j => if factor rule j ≺? 0
      then Max (low region j) (rounded_down (high region j + room / factor rule j)) else low region j);
    high := tabulate classes (fun j => if 0 ≺? factor rule j
      then Min (high region j) (rounded_up (low region j + room / factor rule j)) else high region j) |}.

Lemma narrowed_by_keeps rule region p : inside region p -> meets p rule ->
  exists region', narrowed_by rule region = Some region' /\ inside region' p.
Proof.
  intros within met. destruct (within_slack region rule p within met) as [? terms].
  unfold narrowed_by. set (room := slack region rule) in *. clearbody room.
  destruct (room ≺? 0) eqn:empty; [read_comparisons; lra|]. rewrite !tabulate_eq.
  eexists; split; [reflexivity|]. intros j class. cbn [low high].
  specialize (within j class). specialize (terms j class). unfold least_term in terms. split.
  - destruct (factor rule j ≺? 0) eqn:sign; [read_comparisons | lra]. apply Rmax_lub; [lra|].
    eapply Rle_trans; [apply rounded_down_is | reals]. set (e := ⟦factor rule j⟧) in *.
    pose proof (Rmin_r (e * ⟦low region j⟧) (e * ⟦high region j⟧)).
    assert (⟦room⟧ / e * e = ⟦room⟧) by (field; lra). nra.
  - destruct (0 ≺? factor rule j) eqn:sign; [read_comparisons | lra]. apply Rmin_glb; [lra|].
    eapply Rle_trans; [|apply rounded_up_is]. reals. set (e := ⟦factor rule j⟧) in *.
    pose proof (Rmin_l (e * ⟦low region j⟧) (e * ⟦high region j⟧)).
    assert (⟦room⟧ / e * e = ⟦room⟧) by (field; lra). nra.
Qed.

Fixpoint narrowed rules region := match rules with
  | nil => Some region
  | rule :: rest => match narrowed_by rule region with Some region' => narrowed rest region' | None => None end
  end.

Lemma narrowed_keeps rules p : Forall (meets p) rules -> forall region, inside region p ->
  exists region', narrowed rules region = Some region' /\ inside region' p.
Proof.
  induction 1 as [|rule rest met _ others]; intros region within; cbn [narrowed]; [eauto|].
  destruct (narrowed_by_keeps rule region p within met) as (region' & -> & ?). auto.
Qed.

Definition with_end (ends : nat -> number) j cut k := if (k =? j)%nat then cut else ends k.
Definition below_cut region j cut := {| low := low region; high := with_end (high region) j cut |}.
Definition above_cut region j cut := {| low := with_end (low region) j cut; high := high region |}.

Lemma in_one_half region j cut p : inside region p ->
  inside (below_cut region j cut) p \/ inside (above_cut region j cut) p.
Proof.
  intros within. destruct (Rle_dec (p j) ⟦cut⟧); [left | right]; intros k class;
    specialize (within k class); simpl; unfold with_end; destruct (Nat.eqb_spec k j) as [->|]; lra.
Qed.

(** * The tree *)

Context {fault : Type}.
Variables (rules : list inequality) (fault_of : box -> leaf -> option fault) (is_not_empty : fault).

(** The first node that does not do its part, with what is wrong there. *)
Fixpoint first_fault subtree region : option (N * fault) := match narrowed rules region, subtree with
  | None, _ => None
  | Some _, Empty node => Some (node, is_not_empty)
  | Some region', Leaf node hints => option_map (pair node) (fault_of region' hints)
  | Some region', Split j cut lower upper => match first_fault lower (below_cut region' j (point cut)) with
    | None => first_fault upper (above_cut region' j (point cut))
    | found => found
    end
  end.

Theorem in_one_leaf p subtree : Forall (meets p) rules ->
  forall region, first_fault subtree region = None -> inside region p ->
  exists region' hints, inside region' p /\ fault_of region' hints = None.
Proof.
  intros met. induction subtree as [|node hints|j cut lower in_lower upper in_upper]; intros region covered within;
    cbn [first_fault] in covered; destruct (narrowed_keeps rules p met region within) as (region' & same & within');
    rewrite same in covered.
  - discriminate.
  - destruct (fault_of region' hints) eqn:accepted; [discriminate | eauto].
  - destruct (first_fault lower _) eqn:first; [discriminate|].
    destruct (in_one_half region' j (point cut) p within'); eauto.
Qed.
End Boxes.
