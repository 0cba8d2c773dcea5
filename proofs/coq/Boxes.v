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

Definition inside B (p : nat -> R) := forall j, (j < classes)%nat -> ⟦low B j⟧ <= p j <= ⟦high B j⟧.
Definition meets p rule := sum classes (fun j => ⟦factor rule j⟧ * p j) <= ⟦limit rule⟧.

Definition least_term B (factors : nat -> number) j := Min (factors j * low B j) (factors j * high B j).
Definition slack B rule : number := limit rule - Σ classes (least_term B (factor rule)).

Lemma least_term_below B factors p j :
  inside B p -> (j < classes)%nat -> ⟦least_term B factors j⟧ <= ⟦factors j⟧ * p j.
Proof.
  intros within class. specialize (within j class). unfold least_term. reals. unfold Rmin.
  destruct (Rle_dec 0 ⟦factors j⟧), Rle_dec; nra.
Qed.

Lemma within_slack B rule p : inside B p -> meets p rule -> 0 <= ⟦slack B rule⟧ /\
  forall j, (j < classes)%nat -> ⟦factor rule j⟧ * p j <= ⟦least_term B (factor rule) j⟧ + ⟦slack B rule⟧.
Proof.
  unfold meets, slack. reals. intros within met.
  assert (above : forall j, (j < classes)%nat -> 0 <= ⟦factor rule j⟧ * p j - ⟦least_term B (factor rule) j⟧).
  { intros j class. pose proof (least_term_below B (factor rule) p j within class). lra. }
  split; [pose proof (sum_nonneg _ _ above) as whole
         | intros j class; pose proof (term_le_sum _ _ j above class) as whole];
    rewrite sum_minus in whole; lra.
Qed.

(** [None] stands for an empty box. *)
Definition narrowed_by rule B := let room := slack B rule in
  if room ≺? 0 then None else Some {|
    low := tabulate classes (fun j => if factor rule j ≺? 0
      then Max (low B j) (rounded_down (high B j + room / factor rule j)) else low B j);
    high := tabulate classes (fun j => if 0 ≺? factor rule j
      then Min (high B j) (rounded_up (low B j + room / factor rule j)) else high B j) |}.

Lemma narrowed_by_keeps rule B p : inside B p -> meets p rule ->
  exists B', narrowed_by rule B = Some B' /\ inside B' p.
Proof.
  intros within met. destruct (within_slack B rule p within met) as [? terms].
  unfold narrowed_by. set (room := slack B rule) in *. clearbody room.
  destruct (room ≺? 0) eqn:empty; [read_comparisons; lra|]. rewrite !tabulate_eq.
  eexists; split; [reflexivity|]. intros j class. cbn [low high].
  specialize (within j class). specialize (terms j class). unfold least_term in terms. split.
  - destruct (factor rule j ≺? 0) eqn:sign; [read_comparisons | lra]. apply Rmax_lub; [lra|].
    eapply Rle_trans; [apply rounded_down_is | reals]. set (e := ⟦factor rule j⟧) in *.
    pose proof (Rmin_r (e * ⟦low B j⟧) (e * ⟦high B j⟧)).
    assert (⟦room⟧ / e * e = ⟦room⟧) by (field; lra). nra.
  - destruct (0 ≺? factor rule j) eqn:sign; [read_comparisons | lra]. apply Rmin_glb; [lra|].
    eapply Rle_trans; [|apply rounded_up_is]. reals. set (e := ⟦factor rule j⟧) in *.
    pose proof (Rmin_l (e * ⟦low B j⟧) (e * ⟦high B j⟧)).
    assert (⟦room⟧ / e * e = ⟦room⟧) by (field; lra). nra.
Qed.

Fixpoint narrowed rules B := match rules with
  | nil => Some B
  | rule :: rest => match narrowed_by rule B with Some B' => narrowed rest B' | None => None end
  end.

Lemma narrowed_keeps rules p : Forall (meets p) rules -> forall B, inside B p ->
  exists B', narrowed rules B = Some B' /\ inside B' p.
Proof.
  induction 1 as [|rule rest met _ others]; intros B within; cbn [narrowed]; [eauto|].
  destruct (narrowed_by_keeps rule B p within met) as (B' & -> & ?). auto.
Qed.

Definition with_end (ends : nat -> number) j cut k := if (k =? j)%nat then cut else ends k.
Definition below_cut B j cut := {| low := low B; high := with_end (high B) j cut |}.
Definition above_cut B j cut := {| low := with_end (low B) j cut; high := high B |}.

Lemma in_one_half B j cut p : inside B p -> inside (below_cut B j cut) p \/ inside (above_cut B j cut) p.
Proof.
  intros within. destruct (Rle_dec (p j) ⟦cut⟧); [left | right]; intros k class;
    specialize (within k class); simpl; unfold with_end; destruct (Nat.eqb_spec k j) as [->|]; lra.
Qed.

(** * The tree *)

Context {fault : Type}.
Variables (rules : list inequality) (fault_of : box -> leaf -> option fault) (is_not_empty : fault).

(** The first node that does not do its part, with what is wrong there. *)
Fixpoint first_fault subtree B : option (N * fault) := match narrowed rules B, subtree with
  | None, _ => None
  | Some _, Empty node => Some (node, is_not_empty)
  | Some B', Leaf node hints => option_map (pair node) (fault_of B' hints)
  | Some B', Split j cut lower upper => match first_fault lower (below_cut B' j (point cut)) with
    | None => first_fault upper (above_cut B' j (point cut))
    | found => found
    end
  end.

Theorem in_one_leaf p subtree : Forall (meets p) rules -> forall B, first_fault subtree B = None -> inside B p ->
  exists B' hints, inside B' p /\ fault_of B' hints = None.
Proof.
  intros met. induction subtree as [|node hints|j cut lower in_lower upper in_upper]; intros B covered within;
    cbn [first_fault] in covered; destruct (narrowed_keeps rules p met B within) as (B' & same & within');
    rewrite same in covered.
  - discriminate.
  - destruct (fault_of B' hints) eqn:accepted; [discriminate | eauto].
  - destruct (first_fault lower _) eqn:first; [discriminate|].
    destruct (in_one_half B' j (point cut) p within'); eauto.
Qed.
End Boxes.
