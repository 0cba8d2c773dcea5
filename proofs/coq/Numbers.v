(** Real numbers that Coq can compute with.

    A [number] is a real ⟦x⟧ together with an interval that holds it. Running the checker touches
    only the intervals, and its proof speaks only of the reals. *)

Require Import QArith Qreals Reals Bool Lra.
Require Import Statements Sums Entropy Tables Hints.
Require Ranges.
Export Ranges(precision).
Open Scope R_scope.

(** The real is behind a function, so that it is never evaluated. *)
Record number := { range : Ranges.range; exact : unit -> R; contained : Ranges.holds range (exact tt) }.
Notation "⟦ x ⟧" := (exact x tt).

Declare Scope number_scope.
Delimit Scope number_scope with number.
Bind Scope number_scope with number.
Number Notation Z Z.of_num_int Z.to_num_int : number_scope.

(** The same interval, for a real that is written in another way. *)
Lemma still_holds x other : ⟦x⟧ = other tt -> Ranges.holds (range x) (other tt).
Proof. intros <-. apply contained. Qed.
Definition restated x other same :=
  {| range := range x; exact := other; contained := still_holds x other same |}.

Definition integer z := Build_number _ (fun _ => IZR z) (Ranges.integer_holds z).
Coercion integer : Z >-> number.

Section Operations.
Context {prec : precision}.

(** A number near the literal. No proof needs to know which. *)
Definition point literal := Build_number _ (fun _ => Ranges.value_of literal) (Ranges.point_holds literal).

(** Each lemma takes numbers, and not their reals: Coq computes the arguments even of a proof. *)
Lemma add_holds x y : Ranges.holds (Ranges.add (range x) (range y)) (⟦x⟧ + ⟦y⟧).
Proof. apply Ranges.add_holds; apply contained. Qed.
Definition add x y := Build_number _ (fun _ => ⟦x⟧ + ⟦y⟧) (add_holds x y).

Lemma subtract_holds x y : Ranges.holds (Ranges.subtract (range x) (range y)) (⟦x⟧ - ⟦y⟧).
Proof. apply Ranges.subtract_holds; apply contained. Qed.
Definition subtract x y := Build_number _ (fun _ => ⟦x⟧ - ⟦y⟧) (subtract_holds x y).

Lemma multiply_holds x y : Ranges.holds (Ranges.multiply (range x) (range y)) (⟦x⟧ * ⟦y⟧).
Proof. apply Ranges.multiply_holds; apply contained. Qed.
Definition multiply x y := Build_number _ (fun _ => ⟦x⟧ * ⟦y⟧) (multiply_holds x y).

Lemma divide_holds x y : Ranges.holds (Ranges.divide (range x) (range y)) (⟦x⟧ / ⟦y⟧).
Proof. apply Ranges.divide_holds; apply contained. Qed.
Definition divide x y := Build_number _ (fun _ => ⟦x⟧ / ⟦y⟧) (divide_holds x y).

Lemma Exp_holds x : Ranges.holds (Ranges.exponential (range x)) (exp ⟦x⟧).
Proof. apply Ranges.exponential_holds, contained. Qed.
Definition Exp x := Build_number _ (fun _ => exp ⟦x⟧) (Exp_holds x).

Lemma Ln_holds x : Ranges.holds (Ranges.logarithm (range x)) (ln ⟦x⟧).
Proof. apply Ranges.logarithm_holds, contained. Qed.
Definition Ln x := Build_number _ (fun _ => ln ⟦x⟧) (Ln_holds x).

Definition quotient q := divide (Qnum q) (Z.pos (Qden q)).
Lemma quotient_is q : ⟦quotient q⟧ = q.
Proof. reflexivity. Qed.
Definition rational q := restated (quotient q) (fun _ => q) (quotient_is q).

(** * Comparisons, which answer false where the intervals cannot tell *)

Definition at_most x y := Ranges.at_most (range x) (range y).
Definition less x y := Ranges.is_positive (range (subtract y x)).
Definition is_zero x := Ranges.is_zero (range x).

Lemma at_most_holds x y : at_most x y = true -> ⟦x⟧ <= ⟦y⟧.
Proof. apply Ranges.at_most_holds; apply contained. Qed.

Lemma less_holds x y : less x y = true -> ⟦x⟧ < ⟦y⟧.
Proof. intros positive%(Ranges.is_positive_holds _ _ (contained _)). simpl in positive. lra. Qed.

Lemma is_zero_holds x : is_zero x = true -> ⟦x⟧ = 0.
Proof. apply Ranges.is_zero_holds, contained. Qed.

Definition choose x y (if_below if_above : number) :=
  if at_most x y then range if_below else if at_most y x then range if_above
  else Ranges.join (range x) (range y).

Lemma Min_holds x y : Ranges.holds (choose x y x y) (Rmin ⟦x⟧ ⟦y⟧).
Proof.
  unfold choose. destruct (at_most x y) eqn:below; [|destruct (at_most y x) eqn:above].
  - rewrite Rmin_left by now apply at_most_holds. apply contained.
  - rewrite Rmin_right by now apply at_most_holds. apply contained.
  - apply Ranges.join_holds. apply Rmin_case; [left | right]; apply contained.
Qed.
Definition Min x y := Build_number _ (fun _ => Rmin ⟦x⟧ ⟦y⟧) (Min_holds x y).

Lemma Max_holds x y : Ranges.holds (choose x y y x) (Rmax ⟦x⟧ ⟦y⟧).
Proof.
  unfold choose. destruct (at_most x y) eqn:below; [|destruct (at_most y x) eqn:above].
  - rewrite Rmax_right by now apply at_most_holds. apply contained.
  - rewrite Rmax_left by now apply at_most_holds. apply contained.
  - apply Ranges.join_holds. apply Rmax_case; [left | right]; apply contained.
Qed.
Definition Max x y := Build_number _ (fun _ => Rmax ⟦x⟧ ⟦y⟧) (Max_holds x y).

(** * Products and sums that skip what is zero *)

Definition lazy_product x f := if is_zero x then x else multiply x (f tt).
Lemma lazy_product_is x f : ⟦lazy_product x f⟧ = ⟦x⟧ * ⟦f tt⟧.
Proof.
  unfold lazy_product. destruct (is_zero x) eqn:zero; [|reflexivity].
  rewrite (is_zero_holds _ zero). ring.
Qed.
Definition times x f := restated _ (fun _ => ⟦x⟧ * ⟦f tt⟧) (lazy_product_is x f).

Lemma Lambda_is x : ⟦times x (fun _ => Ln x)⟧ = Λ ⟦x⟧.
Proof. reflexivity. Qed.
Definition Lambda x := restated _ (fun _ => Λ ⟦x⟧) (Lambda_is x).

Fixpoint total n (test : nat -> bool) (f : nat -> number) (first : nat) : number := match n with
  | O => 0%Z
  | S m => let rest := total m test f (S first) in if test first then add (f first) rest else rest
  end.

Lemma total_is n test f : forall first,
  ⟦total n test f first⟧ = sum n (fun i => one_if (test (first + i)%nat) * ⟦f (first + i)%nat⟧).
Proof.
  induction n; intros first; [reflexivity|]. cbn [total sum]. rewrite Nat.add_0_r.
  erewrite sum_ext by (intros; rewrite <- Nat.add_succ_comm; reflexivity).
  rewrite <- (IHn (S first)). destruct (test first); simpl; ring.
Qed.
Definition Σ_where n test f :=
  restated _ (fun _ => sum n (fun i => one_if (test i) * ⟦f i⟧)) (total_is n test f O).

Lemma Σ_is n f : ⟦Σ_where n (fun _ => true) f⟧ = sum n (fun i => ⟦f i⟧).
Proof. apply sum_ext; intros. apply Rmult_1_l. Qed.
Definition Σ n f := restated _ (fun _ => sum n (fun i => ⟦f i⟧)) (Σ_is n f).
End Operations.

Infix "+" := add : number_scope.
Infix "-" := subtract : number_scope.
Infix "*" := multiply : number_scope.
Infix "/" := divide : number_scope.
Notation "x *? y" := (times x (fun _ => y%number)) (at level 40, left associativity) : number_scope.
Infix "≤?" := at_most (at level 70).
Infix "≺?" := less (at level 70).

Section Derived.
Context {prec : precision}.

Definition class_total n label f j := Σ_where n (fun x => label x =? j)%nat f.
Definition block_total n near far (f : nat -> nat -> number) j k :=
  class_total n near (fun x => class_total n far (f x) k) j.
Definition sort_total n (label : nat -> nat -> nat) (f : nat -> nat -> number) k :=
  Σ n (fun x => class_total n (label x) (f x) k).

(** * Choices, for which a proof needs only the lemma beside them *)

Definition tiny := let small := point (power_of_two (-1000)) in if 0 ≺? small then small else 1%Z.
Lemma tiny_positive : 0 < ⟦tiny⟧.
Proof. unfold tiny. destruct (0 ≺? _) eqn:test; [exact (less_holds _ _ test) | apply Rlt_0_1]. Qed.

Definition made_positive x := if 0 ≺? x then x else tiny.
Lemma made_positive_is x : 0 < ⟦made_positive x⟧.
Proof. unfold made_positive. destruct (0 ≺? x) eqn:test; [exact (less_holds _ _ test) | apply tiny_positive]. Qed.

Definition end_of side x :=
  Build_number _ (fun _ => Ranges.value_at side (range x)) (Ranges.end_holds side (range x)).

(** Without rounding to a point, the intervals would widen at each level of the tree. *)
Definition rounded_down x := let lower := end_of Ranges.Lower x in if lower ≤? x then lower else x.
Lemma rounded_down_is x : ⟦rounded_down x⟧ <= ⟦x⟧.
Proof. unfold rounded_down. destruct (_ ≤? x) eqn:test; [now apply at_most_holds | lra]. Qed.

Definition rounded_up x := let upper := end_of Ranges.Upper x in if x ≤? upper then upper else x.
Lemma rounded_up_is x : ⟦x⟧ <= ⟦rounded_up x⟧.
Proof. unfold rounded_up. destruct (x ≤? _) eqn:test; [now apply at_most_holds | lra]. Qed.
End Derived.

(** Leaves the formula in real numbers. *)
Ltac reals := cbn [exact restated integer add subtract multiply divide Exp Ln rational Min Max times
  Lambda Σ_where Σ class_total block_total sort_total] in *.

Ltac read_comparisons := read_tests; repeat match goal with
  | test : (_ ≤? _) = true |- _ => apply at_most_holds in test
  | test : (_ ≺? _) = true |- _ => apply less_holds in test
  | test : is_zero _ = true |- _ => apply is_zero_holds in test
  end; reals.
