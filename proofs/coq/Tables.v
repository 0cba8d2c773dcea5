(** Computing with finite functions and with rationals. *)

Require Import QArith Qreals Reals List Bool Lia Lra FunctionalExtensionality FMapPositive.
Require Import Statements Sums.
Open Scope R_scope.

Definition each n test := forallb test (seq 0 n).
Definition each2 n test := each n (fun x => each n (test x)).

Lemma each_holds n test : each n test = true -> forall x, (x < n)%nat -> test x = true.
Proof. unfold each. rewrite forallb_forall. intros all x ?. apply all, in_seq. lia. Qed.

Lemma each2_holds n test :
  each2 n test = true -> forall x y, (x < n)%nat -> (y < n)%nat -> test x y = true.
Proof. intros all x y ?. apply each_holds. now apply (each_holds _ _ all). Qed.

(** Splits the hypotheses that say that several tests pass. *)
Ltac read_tests := repeat match goal with
  | tests : _ && _ = true |- _ => apply andb_prop in tests as [? ?]
  | test : (_ =? _)%nat = true |- _ => apply Nat.eqb_eq in test
  | test : (_ <? _)%nat = true |- _ => apply Nat.ltb_lt in test
  | test : eqb _ _ = true |- _ => apply eqb_prop in test
  | test : Qeq_bool _ _ = true |- _ => apply Qeq_bool_eq, Qeq_eqR in test
  | test : Qle_bool _ _ = true |- _ => apply Qle_bool_imp_le, Qle_Rle in test
  end.

(** The same function, with its first n values computed once. *)
Definition tabulate {A} n (f : nat -> A) := let values := map f (seq 0 n) in
  fun x => match nth_error values x with Some value => value | None => f x end.
Definition tabulate2 {A} n (f : nat -> nat -> A) := tabulate n (fun x => tabulate n (f x)).

Lemma tabulate_eq {A} n (f : nat -> A) : tabulate n f = f.
Proof.
  extensionality x. unfold tabulate. rewrite nth_error_map.
  destruct (nth_error _ x) eqn:found; [simpl; f_equal | reflexivity].
  rewrite <- (nth_error_nth _ _ O found). apply seq_nth.
  rewrite <- (seq_length n 0). apply nth_error_Some. congruence.
Qed.

Lemma tabulate2_eq {A} n (f : nat -> nat -> A) : tabulate2 n f = f.
Proof. unfold tabulate2. rewrite tabulate_eq. extensionality x. apply tabulate_eq. Qed.

(** Equal numerators and equal denominators. It is far cheaper than [Qeq_bool]. *)
Definition identical a b := if (Qnum a =? Qnum b)%Z then (Qden a =? Qden b)%positive else false.

Lemma identical_eq a b : identical a b = true -> a = b.
Proof.
  destruct a as [above below], b as [above' below']. unfold identical; simpl.
  destruct (Z.eqb_spec above above'), (Pos.eqb_spec below below'); congruence.
Qed.

(** The same function, computed once for each different entry of a matrix. The entries are filed
    under the size of their numerator. *)
Definition filed_under {A} (files : PositiveMap.t (list A)) q :=
  match PositiveMap.find (Z.to_pos (Z.abs (Qnum q))) files with Some all => all | None => nil end.
Definition remember {A} n (matrix : nat -> nat -> Q) (f : Q -> A) :=
  let file keys key := let alike := filed_under keys key in
    if existsb (identical key) alike then keys else PositiveMap.add (Z.to_pos (Z.abs (Qnum key))) (key :: alike) keys in
  let keys := fold_left file (flat_map (fun x => map (matrix x) (seq 0 n)) (seq 0 n)) (PositiveMap.empty _) in
  let values := PositiveMap.map (map (fun key => (key, f key))) keys in
  fun key => match find (fun entry => identical key (fst entry)) (filed_under values key) with
             | Some (_, value) => value | None => f key end.

Lemma remember_eq {A} n matrix (f : Q -> A) : remember n matrix f = f.
Proof.
  extensionality key. unfold remember. destruct (find _ _) as [[key' value]|] eqn:found; auto.
  apply find_some in found as [listed ->%identical_eq].
  unfold filed_under at 1, PositiveMap.map in listed. rewrite PositiveMap.gmapi in listed.
  destruct (PositiveMap.find _ _); [|easy]. apply in_map_iff in listed as (? & [= <- <-] & _). reflexivity.
Qed.

(** A sum that keeps a common denominator, and so needs no gcd for a witness. *)
Definition Qadd a b :=
  if (Qnum a =? 0)%Z then b else if (Qnum b =? 0)%Z then a
  else if (Qden a =? Qden b)%positive then Qnum a + Qnum b # Qden a else Qred (a + b).
Fixpoint Qsum n (f : nat -> Q) :=
  match n with O => 0%Q | S m => Qadd (f O) (Qsum m (fun i => f (S i))) end.
Definition Qif (b : bool) q := if b then q else 0%Q.

Lemma Q2R_0 : Q2R 0 = 0.
Proof. unfold Q2R; simpl; lra. Qed.

Lemma Q2R_1 : Q2R 1 = 1.
Proof. unfold Q2R; simpl; lra. Qed.

Lemma Q2R_red q : Q2R (Qred q) = q.
Proof. apply Qeq_eqR, Qred_correct. Qed.

Lemma Q2R_add a b : Q2R (Qadd a b) = a + b.
Proof.
  unfold Qadd. destruct (Z.eqb_spec (Qnum a) 0) as [zero|]; [unfold Q2R; rewrite zero; ring|].
  destruct (Z.eqb_spec (Qnum b) 0) as [zero|]; [unfold Q2R; rewrite zero; ring|].
  destruct (Pos.eqb_spec (Qden a) (Qden b)) as [common|]; [|now rewrite Q2R_red, Q2R_plus].
  unfold Q2R; simpl. rewrite plus_IZR, common. ring.
Qed.

Lemma Q2R_sum n : forall f, Q2R (Qsum n f) = sum n (fun i => f i).
Proof. induction n; intros; simpl; [apply Q2R_0 | now rewrite Q2R_add, IHn]. Qed.

Lemma Q2R_if b q : Q2R (Qif b q) = one_if b * q.
Proof. destruct b; simpl; rewrite ?Q2R_0; ring. Qed.

Definition Qclass_sum n label (f : nat -> Q) j := Qsum n (fun x => Qif (label x =? j)%nat (f x)).

Lemma Q2R_class_sum n label f j : Q2R (Qclass_sum n label f j) = class_sum n label (fun x => f x) j.
Proof. unfold Qclass_sum. rewrite Q2R_sum. apply sum_ext; intros. apply Q2R_if. Qed.

Lemma Q2R_dot n (a b : nat -> Q) : Q2R (Qsum n (fun i => a i * b i)%Q) = sum n (fun i => a i * b i).
Proof. rewrite Q2R_sum. apply sum_ext; intros. apply Q2R_mult. Qed.
