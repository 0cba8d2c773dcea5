(** Theorem 1. An edge and a face both have two blocks, of which at most one is occupied. *)

Require Import Reals Lra Lia.
Require Import Statements Sums Entropy.
Open Scope R_scope.

Section TwoBlocks.
(** A block's states, and the sum over all but the empty one. *)
Variables (X : Type) (empty : X) (rest : (X -> R) -> R).
Hypothesis rest_ext : forall f g, (forall x, x <> empty -> f x = g x) -> rest f = rest g.
Hypothesis rest_zero : rest (fun _ => 0) = 0.
Let total f := f empty + rest f.

Variable P : X -> X -> R.
Hypothesis excludes : forall x y, x <> empty -> y <> empty -> P x y = 0.
Let first x := total (P x).
Let second y := total (fun x => P x y).

Lemma rest_vanishes f : (forall x, x <> empty -> f x = 0) -> rest f = 0.
Proof. intros. rewrite <- rest_zero. now apply rest_ext. Qed.

Lemma two_blocks : total first = 1 ->
  total (fun x => total (fun y => Λ (P x y))) = total (fun x => Λ (first x))
    + total (fun y => Λ (second y)) - exclusion (first empty) (second empty).
Proof.
  intros one.
  assert (rows : forall x, x <> empty -> first x = P x empty).
  { intros. unfold first, total. rewrite rest_vanishes; auto. ring. }
  assert (columns : forall y, y <> empty -> second y = P empty y).
  { intros. unfold second, total. rewrite rest_vanishes; auto. ring. }
  assert (corner : first empty + second empty - 1 = P empty empty).
  { unfold total in one. rewrite (rest_ext _ _ rows) in one. unfold second, total. lra. }
  unfold exclusion. rewrite corner. unfold total.
  rewrite (rest_ext (fun y => Λ (second y)) (fun y => Λ (P empty y)))
    by (intros; now rewrite columns).
  rewrite (rest_ext (fun x => Λ (P x empty) + _) (fun x => Λ (first x))); [ring|].
  intros. rewrite rows, rest_vanishes; auto; [ring|]. intros. rewrite excludes; auto using Λ_zero.
Qed.
End TwoBlocks.

Lemma edge_entropy n E site : sum (S n) site = 1 -> is_edge n E site ->
  entropy2 n E = 2 * entropy n site + exclusion (site O) (site O).
Proof.
  intros one [marginals excludes].
  assert (blocks : sum2 (S n) (fun x y => Λ (E x y)) =
    sum (S n) (fun x => Λ (sum (S n) (E x))) + sum (S n) (fun y => Λ (sum (S n) (fun x => E x y)))
    - exclusion (sum (S n) (E O)) (sum (S n) (fun x => E x O))).
  { apply (two_blocks nat O (fun f => sum n (fun x => f (S x)))).
    - intros. apply sum_ext; auto.
    - now apply sum_zero.
    - intros [|x] [|y]; now auto.
    - rewrite <- one. now apply marginals_total. }
  unfold entropy2, entropy. rewrite blocks.
  destruct (marginals O) as [-> ->]; [lia|].
  rewrite (sum_ext _ (fun x => Λ (sum (S n) (E x))) (fun x => Λ (site x))),
    (sum_ext _ (fun y => Λ (sum (S n) (fun x => E x y))) (fun x => Λ (site x)));
    [ring | intros; f_equal; apply marginals; lia ..].
Qed.

Lemma face_entropy n F down up : sum2 (S n) down = 1 -> is_face n F down up ->
  entropy4 n F = entropy2 n down + entropy2 n up + exclusion (down O O) (up O O).
Proof.
  intros one (excludes & is_down & is_up).
  set (rest := fun f : nat * nat -> R => others n (fun x y => f (x, y))).
  assert (rest_ext : forall f g, (forall x, x <> (O, O) -> f x = g x) -> rest f = rest g)
    by (intros; apply others_ext; auto).
  assert (rest_zero : rest (fun _ => 0) = 0).
  { pose proof (others_plus n (fun _ _ => 0) (fun _ _ => 0)) as twice.
    rewrite (others_ext n _ (fun _ _ => 0)) in twice by (intros; ring). unfold rest. lra. }
  assert (total : forall f, f (O, O) + rest f = sum2 (S n) (fun x y => f (x, y)))
    by (intros; now rewrite sum2_split).
  set (P := fun x y : nat * nat => F (fst x) (snd x) (fst y) (snd y)).
  assert (rows : forall x, P x (O, O) + rest (P x) = down (fst x) (snd x))
    by (intros; rewrite total; apply is_down).
  assert (columns : forall y, P (O, O) y + rest (fun x => P x y) = up (fst y) (snd y))
    by (intros; rewrite (total (fun x => P x y)); apply is_up).
  pose proof (two_blocks _ (O, O) rest rest_ext rest_zero P) as blocks. cbv beta zeta in blocks.
  rewrite (rest_ext (fun x => P x (O, O) + _) (fun x => down (fst x) (snd x))),
    (rest_ext (fun x => Λ (P x (O, O) + _)) (fun x => Λ (down (fst x) (snd x)))),
    (rest_ext (fun y => Λ (P (O, O) y + _)) (fun y => Λ (up (fst y) (snd y)))),
    rows, columns in blocks by (intros; now rewrite ?rows, ?columns).
  unfold entropy4, entropy2. rewrite !sum2_split.
  rewrite (others_ext n (fun a d => sum2 _ _)
    (fun a d => Λ (F a d O O) + others n (fun b c => Λ (F a d b c))))
    by (intros; now rewrite sum2_split).
  unfold rest, P in blocks. cbn [fst snd] in blocks. rewrite blocks; [ring| |].
  - intros [] []. apply excludes.
  - now rewrite sum2_split in one.
Qed.

Theorem reduction_holds : reduction.
Proof.
  intros n site edge face down up one given.
  assert (edges : forall i, entropy2 n (edge i) = 2 * entropy n site + exclusion (site O) (site O))
    by (intros; apply edge_entropy, given; exact one).
  assert (faces : forall i, entropy4 n (face i) =
    entropy2 n (down i) + entropy2 n (up i) + exclusion (down i O O) (up i O O)).
  { intros. apply face_entropy; [rewrite <- one; apply marginals_total|]; apply given. }
  repeat split; auto. unfold reduced_density. cbn [sum]. rewrite !edges, !faces. ring.
Qed.
