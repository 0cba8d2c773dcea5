(** Intervals in two arithmetics of the Interval library: the processor's doubles, which are about
    a hundred times faster, and floats of any length.

    A range has an interval of each kind, and both hold its real. An operation computes only the one
    that the [precision] names, and makes the other the whole line. *)

Require Import ZArith Reals List Bool Lra Floats Uint63.
From Bignums Require Import BigZ.
From Interval Require Import Xreal Basic Specific_bigint Specific_ops Primitive_ops Float_full Interval.
Require Import Hints.
Open Scope R_scope.

Module Big := SpecificFloat BigIntRadix2.
Module Fine := FloatIntervalFull Big.
Module Fast := FloatIntervalFull PrimitiveFloat.
Module FineReals := IntervalExt Fine.
Module FastReals := IntervalExt Fast.

Inductive arithmetic := Doubles | Bits (count : positive).
Class precision := in_use : arithmetic.

Record range := { fast : Fast.type; fine : Fine.type }.
Notation in_fast interval x := (contains (Fast.convert interval) (Xreal x)).
Notation in_fine interval x := (contains (Fine.convert interval) (Xreal x)).
Definition holds a x := in_fast (fast a) x /\ in_fine (fine a) x.

(** Doubles ignore the precision that they are given. *)
Definition double_bits := 53%Z.

Definition integer z := {| fast := Fast.fromZ double_bits z; fine := Fine.fromZ 64%bigZ z |}.
Lemma integer_holds z : holds (integer z) (IZR z).
Proof. split; [apply Fast.fromZ_correct | apply Fine.fromZ_correct]. Qed.

Definition as_double literal := match literal with
  | Double value => value
  | Long is_negative digits exponent =>
    let size := fold_left (fun high low => high * 0x1p60 + of_uint63 low)%float digits 0%float in
    Z.ldexp (if is_negative then - size else size)%float exponent
  end.
Definition as_big literal : Big.type := match literal with
  | Double value => Big.fromF (PrimitiveFloat.toF value)
  | Long is_negative digits exponent =>
    let size := fold_left (fun high low => BigN.shiftl high 60 + BigN.N0 low)%bigN digits 0%bigN in
    Specific_ops.Float (if is_negative then BigZ.Neg size else BigZ.Pos size) (BigZ.of_Z exponent)
  end.

Lemma contains_any interval x : contains interval Xnan -> contains interval (Xreal x).
Proof. now destruct interval. Qed.

(** The library evaluates a function at both ends of an interval. The ends of ours are close, so
    these evaluate it at one end, and then at an argument for which its series is short. *)
Definition quick_exp bits x := let start := Fine.lower x in
  Fine.mul bits (Fine.T.exp_fast bits start) (Fine.exp bits (Fine.sub bits x (Fine.singleton start))).
Definition quick_ln bits x := let start := Fine.lower x in
  Fine.add bits (Fine.T.ln_fast bits start) (Fine.ln bits (Fine.div bits x (Fine.singleton start))).

Lemma quick_exp_holds bits a x : in_fine a x -> in_fine (quick_exp bits a) (exp x).
Proof.
  intros inside. unfold quick_exp. set (start := Fine.lower a).
  pose proof (Fine.T.exp_fast_correct bits start) as at_start. pose proof (Fine.singleton_correct start) as itself.
  change (Fine.convert_bound start) with (Big.toX start) in itself. destruct (Big.toX start) as [|r].
  - apply contains_any, (Fine.mul_correct bits _ _ Xnan (Xreal (exp (x - 0)))); [exact at_start|].
    exact (FineReals.exp_correct _ _ _ (FineReals.sub_correct _ _ _ _ _ inside itself)).
  - replace (exp x) with (exp r * exp (x - r)) by (rewrite <- exp_plus; f_equal; ring).
    apply FineReals.mul_correct; [exact at_start|]. now apply FineReals.exp_correct, FineReals.sub_correct.
Qed.

Lemma quick_ln_holds bits a x : in_fine a x -> in_fine (quick_ln bits a) (ln x).
Proof.
  intros inside. unfold quick_ln. set (start := Fine.lower a).
  pose proof (Fine.T.ln_fast_correct bits start) as at_start.
  pose proof (Fine.ln_correct bits _ _ (FineReals.div_correct bits _ _ _ _ inside (Fine.singleton_correct start)))
    as rest.
  pose proof (Fine.add_correct bits _ _ _ _ at_start rest) as both. revert both.
  change (Fine.convert_bound start) with (Big.toX start). set (interval := Fine.convert (Fine.add bits _ _)).
  clearbody interval. destruct (Big.toX start) as [|r]; [apply contains_any|]. simpl. unfold Xln'.
  destruct (is_positive_spec r); [|apply contains_any]. destruct (is_positive_spec (x / r)); [|apply contains_any].
  simpl. rewrite <- ln_mult by assumption. now replace (r * (x / r)) with x by (field; lra).
Qed.

Section Operations.
Context {prec : precision}.

Definition either (in_doubles : unit -> Fast.type) (in_bits : Big.precision -> Fine.type) :=
  match prec with
  | Doubles => {| fast := in_doubles tt; fine := Fine.nai |}
  | Bits count => {| fast := Fast.nai; fine := in_bits (Big.PtoP count) |}
  end.

Lemma either_holds in_doubles in_bits x : in_fast (in_doubles tt) x -> (forall bits, in_fine (in_bits bits) x) ->
  holds (either in_doubles in_bits) x.
Proof. unfold either. destruct prec; split; cbn [fast fine]; auto; exact I. Qed.

(** * Tests *)

Definition is_zero a :=
  match (if prec then Fast.sign_large (fast a) else Fine.sign_large (fine a)) with Xeq => true | _ => false end.
Definition is_positive a :=
  match (if prec then Fast.sign_strict (fast a) else Fine.sign_strict (fine a)) with Xgt => true | _ => false end.
(** By the ends, since doubles round a difference outward even where it is exactly zero. *)
Definition at_most a b := if prec then Fast.subset (fast a) (Fast.lower_complement (fast b))
  else Fine.subset (fine a) (Fine.lower_complement (fine b)).

Lemma is_zero_holds a x : holds a x -> is_zero a = true -> x = 0.
Proof.
  intros [in_doubles in_bits]. unfold is_zero.
  destruct prec; [pose proof (Fast.sign_large_correct (fast a)) as sign; destruct (Fast.sign_large _)
                 | pose proof (Fine.sign_large_correct (fine a)) as sign; destruct (Fine.sign_large _)];
    try discriminate; now injection (sign (Xreal x) ltac:(assumption)).
Qed.

Lemma is_positive_holds a x : holds a x -> is_positive a = true -> 0 < x.
Proof.
  intros [in_doubles in_bits]. unfold is_positive.
  destruct prec; [pose proof (Fast.sign_strict_correct (fast a)) as sign; destruct (Fast.sign_strict _)
                 | pose proof (Fine.sign_strict_correct (fine a)) as sign; destruct (Fine.sign_strict _)];
    try discriminate; now destruct (sign (Xreal x) ltac:(assumption)).
Qed.

Lemma at_most_holds a b x y : holds a x -> holds b y -> at_most a b = true -> x <= y.
Proof.
  intros [] []. unfold at_most. destruct prec; intros inside.
  - eapply Fast.lower_complement_correct, Fast.subset_correct, inside; assumption.
  - eapply Fine.lower_complement_correct, Fine.subset_correct, inside; assumption.
Qed.

(** * Arithmetic. A zero is passed over, so that what is exactly zero stays so. *)

Definition add a b := if is_zero b then a else if is_zero a then b else
  either (fun _ => Fast.add double_bits (fast a) (fast b)) (fun bits => Fine.add bits (fine a) (fine b)).
Definition subtract a b := if is_zero b then a else
  either (fun _ => Fast.sub double_bits (fast a) (fast b)) (fun bits => Fine.sub bits (fine a) (fine b)).
Definition multiply a b :=
  either (fun _ => Fast.mul double_bits (fast a) (fast b)) (fun bits => Fine.mul bits (fine a) (fine b)).
Definition divide a b :=
  either (fun _ => Fast.div double_bits (fast a) (fast b)) (fun bits => Fine.div bits (fine a) (fine b)).
Definition join a b := either (fun _ => Fast.join (fast a) (fast b)) (fun _ => Fine.join (fine a) (fine b)).
Definition exponential a := either (fun _ => Fast.exp double_bits (fast a)) (fun bits => quick_exp bits (fine a)).
Definition logarithm a := either (fun _ => Fast.ln double_bits (fast a)) (fun bits => quick_ln bits (fine a)).

Lemma add_holds a b x y : holds a x -> holds b y -> holds (add a b) (x + y).
Proof.
  intros first second. unfold add.
  destruct (is_zero b) eqn:zero; [now rewrite (is_zero_holds _ _ second zero), Rplus_0_r|].
  destruct (is_zero a) eqn:zero'; [now rewrite (is_zero_holds _ _ first zero'), Rplus_0_l|].
  destruct first, second. apply either_holds; intros; [apply FastReals.add_correct | apply FineReals.add_correct];
    assumption.
Qed.

Lemma subtract_holds a b x y : holds a x -> holds b y -> holds (subtract a b) (x - y).
Proof.
  intros first second. unfold subtract.
  destruct (is_zero b) eqn:zero; [now rewrite (is_zero_holds _ _ second zero), Rminus_0_r|].
  destruct first, second. apply either_holds; intros; [apply FastReals.sub_correct | apply FineReals.sub_correct];
    assumption.
Qed.

Lemma multiply_holds a b x y : holds a x -> holds b y -> holds (multiply a b) (x * y).
Proof.
  intros [] []. apply either_holds; intros; [apply FastReals.mul_correct | apply FineReals.mul_correct]; assumption.
Qed.

Lemma divide_holds a b x y : holds a x -> holds b y -> holds (divide a b) (x / y).
Proof.
  intros [] []. apply either_holds; intros; [apply FastReals.div_correct | apply FineReals.div_correct]; assumption.
Qed.

Lemma join_holds a b x : holds a x \/ holds b x -> holds (join a b) x.
Proof.
  unfold holds at 1 2. intros. apply either_holds; intros; [apply Fast.join_correct | apply Fine.join_correct]; tauto.
Qed.

Lemma exponential_holds a x : holds a x -> holds (exponential a) (exp x).
Proof. intros []. apply either_holds; intros; [apply FastReals.exp_correct | apply quick_exp_holds]; assumption. Qed.

Lemma logarithm_holds a x : holds a x -> holds (logarithm a) (ln x).
Proof. intros []. apply either_holds; intros; [apply FastReals.ln_correct | apply quick_ln_holds]; assumption. Qed.

(** * Points. Each is a float of the arithmetic in use, and stands for that float's value. *)

Section Point.
Variables (double : unit -> PrimFloat.float) (big : unit -> Big.type).
Definition single := either (fun _ => Fast.singleton (double tt)) (fun _ => Fine.singleton (big tt)).
Definition single_value := proj_val (if prec then PrimitiveFloat.toX (double tt) else Big.toX (big tt)).

Lemma single_holds : holds single single_value.
Proof.
  unfold single, single_value, either.
  destruct prec; split; try exact I; [apply Fast.singleton_correct | apply Fine.singleton_correct].
Qed.
End Point.

Definition value_of literal := single_value (fun _ => as_double literal) (fun _ => as_big literal).
Definition point literal := single (fun _ => as_double literal) (fun _ => as_big literal).
Lemma point_holds literal : holds (point literal) (value_of literal).
Proof. apply single_holds. Qed.

Inductive side := Lower | Upper.
Definition fast_end which a (_ : unit) := (if which : side then Fast.lower else Fast.upper) (fast a).
Definition fine_end which a (_ : unit) := (if which : side then Fine.lower else Fine.upper) (fine a).
Definition value_at side a := single_value (fast_end side a) (fine_end side a).
Definition end_at side a := single (fast_end side a) (fine_end side a).
Lemma end_holds side a : holds (end_at side a) (value_at side a).
Proof. apply single_holds. Qed.
End Operations.
