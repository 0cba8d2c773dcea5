(** The theorem of a certificate. This file is the same for all of them.

    Data.v is not trusted. It is never imported, and every name here is qualified, so nothing in it
    can stand in for a definition of Statements.v. Its problem and claim are reduced to plain values,
    and printed. *)

Require Data.
Require Import QArith List.
Require Nnecvm.Statements Nnecvm.States Nnecvm.Checker.
Import ListNotations.

Definition the_problem : Nnecvm.Statements.problem := Eval vm_compute in Data.the_problem.
Definition the_claim : Nnecvm.Checker.claim := Eval vm_compute in Data.the_claim.

Definition statement (problem : Nnecvm.Statements.problem) (claim : Nnecvm.Checker.claim) : Prop :=
  match claim with
  | Nnecvm.Checker.Build_claim (Nnecvm.States.Melt θ_max) lower upper _ =>
      Nnecvm.Statements.bounds_of_melt problem θ_max lower upper
  | Nnecvm.Checker.Build_claim Nnecvm.States.Face lower upper None =>
      Nnecvm.Statements.bounds problem lower upper
  | Nnecvm.Checker.Build_claim Nnecvm.States.Face lower upper (Some ranges) =>
      Nnecvm.Statements.bounds problem lower upper /\ Nnecvm.Statements.encloses problem ranges
  end.

Lemma statement_follows problem claim hints :
  Nnecvm.Checker.check problem claim hints = Nnecvm.Checker.Proved -> statement problem claim.
Proof.
  intros proved. destruct claim as [[|θ_max] lower upper ranges].
  - pose proof (Nnecvm.Checker.is_bounded _ _ _ proved eq_refl) as bounded.
    destruct ranges as [ranges|]; [split|]; try exact bounded.
    exact (Nnecvm.Checker.is_enclosed _ _ _ proved eq_refl _ eq_refl).
  - exact (Nnecvm.Checker.melt_is_bounded _ _ _ proved _ eq_refl).
Qed.

Lemma checked : Nnecvm.Checker.check the_problem the_claim Data.the_hints = Nnecvm.Checker.Proved.
Proof. vm_cast_no_check (eq_refl Nnecvm.Checker.Proved). Qed.

Theorem certificate :
  ltac:(let stated := eval cbv beta iota delta [statement the_claim] in (statement the_problem the_claim)
        in exact stated).
Proof. exact (statement_follows _ _ _ checked). Qed.

Import Nnecvm.Statements.
Open Scope Z_scope.
Set Printing Depth 100000.
Set Printing Width 110.
Print the_problem.
Goal True.
  tryif unify (model_of the_problem) silicate then idtac "The model is Statements.silicate." else idtac.
Abort.
Check certificate.
Print Assumptions certificate.
