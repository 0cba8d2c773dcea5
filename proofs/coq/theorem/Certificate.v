(** The theorem of a certificate. This file is the same for all of them.

    Data.v is not trusted. It is never imported, and every name here is qualified, so nothing in it
    can stand in for a definition of Statements.v. Its problem and claim are reduced to plain values,
    and printed. *)

Require Data.
Require Import String QArith List.
Require Nnecvm.Statements Nnecvm.Hints Nnecvm.Checker Nnecvm.Soundness.
Import ListNotations.

(** A built-in model is shown by its name. *)
Ltac with_name built_in problem :=
  let spelt_out := eval vm_compute in built_in in
  match problem with context place [spelt_out] => context place [built_in] | _ => problem end.

Definition the_problem : Nnecvm.Statements.problem := ltac:(
  let problem := eval vm_compute in Data.the_problem in
  let problem := with_name Nnecvm.Statements.silicate problem in
  let problem := with_name Nnecvm.Statements.silicate_steric problem in
  let problem := with_name Nnecvm.Statements.hard_core problem in
  exact problem).
Definition the_claim : Nnecvm.Hints.claim := Eval vm_compute in Data.the_claim.

(** Coq's virtual machine keeps the value of a constant, so the checker runs once for both of these. *)
Definition the_verdict := Nnecvm.Checker.check the_problem the_claim Data.the_hints.
Module Refusal.
  Import Nnecvm.Checker.
  Set Printing Width 100000.
  Open Scope N_scope.
  Open Scope string_scope.
  Redirect "verdict" Compute the_verdict.
End Refusal.
(** Otherwise the kernel would compare the verdict with its definition by running the checker slowly. *)
Strategy expand [the_verdict].
Lemma checked : the_verdict = Nnecvm.Checker.Proved.
Proof. vm_cast_no_check (eq_refl Nnecvm.Checker.Proved). Qed.

Theorem certificate : ltac:(
  let stated := eval cbv beta iota delta [Nnecvm.Checker.statement the_claim]
    in (Nnecvm.Checker.statement the_problem the_claim) in
  exact stated).
Proof. exact (Nnecvm.Soundness.checked_claim_holds the_problem the_claim Data.the_hints checked). Qed.

(** The theorem assumes what [checked_claim_holds] does, which Main.v lists, and what the data do. *)
Definition all_data := (the_problem, the_claim, Data.the_hints).
Redirect "data_axioms" Print Assumptions all_data.

Import Nnecvm.Statements.
Notation "species 'at' ( x , y , z )" := (species%nat, (x%Z, y%Z, z%Z))
  (only printing, at level 10, format "species  'at'  ( x , y , z )").
Open Scope string_scope.
Open Scope Q_scope.
Set Printing Depth 100000.
Set Printing Width 110.
Print the_problem.
Check certificate.
