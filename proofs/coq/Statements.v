(** What is proved, and nothing else. Main.v gives each statement its proof.
    Equation numbers are the paper's. The states are 0, ..., n, and 0 is the vacancy. *)

Require Import Reals.
Open Scope R_scope.

(** f 0 + ... + f (n - 1). *)
Fixpoint sum (n : nat) (f : nat -> R) : R :=
  match n with O => 0 | S m => f O + sum m (fun i => f (S i)) end.
Definition sum2 n (f : nat -> nat -> R) := sum n (fun x => sum n (f x)).
Definition Λ p := p * ln p.
Definition entropy n P := - sum (S n) (fun x => Λ (P x)).
Definition entropy2 n P := - sum2 (S n) (fun x y => Λ (P x y)).
Definition entropy4 n F :=
  - sum2 (S n) (fun a d => sum2 (S n) (fun b c => Λ (F a d b c))).
Definition has_marginals n (P : nat -> nat -> R) site :=
  forall x, (x <= n)%nat -> sum (S n) (P x) = site x /\ sum (S n) (fun y => P y x) = site x.

(** * 1. The reduction *)

Definition is_edge n E site := has_marginals n E site /\ forall x y, E (S x) (S y) = 0.
(** A face has a and d on one diagonal, and b and c on the other. *)
Definition is_face n F down up :=
  (forall a d b c, (a, d) <> (O, O) -> (b, c) <> (O, O) -> F a d b c = 0) /\
  (forall a d, sum2 (S n) (F a d) = down a d) /\
  (forall b c, sum2 (S n) (fun a d => F a d b c) = up b c).
Definition exclusion a b := Λ a + Λ b - Λ (a + b - 1).

(** The right side of Eq. (67). *)
Definition reduced_density n site (down up : nat -> nat -> nat -> R) :=
  sum 3 (fun i => entropy2 n (down i) + entropy2 n (up i) + exclusion (down i O O) (up i O O))
  - 11 * entropy n site - 9 * exclusion (site O) (site O).

(** Eqs. (16), (51) and (67). The index i runs over the three edges and the three faces. *)
Definition reduction := forall n site edge face down up,
  sum (S n) site = 1 ->
  (forall i, is_edge n (edge i) site /\ is_face n (face i) (down i) (up i)
             /\ has_marginals n (down i) site) ->
  (forall i, entropy2 n (edge i) = 2 * entropy n site + exclusion (site O) (site O)) /\
  (forall i, entropy4 n (face i) =
     entropy2 n (down i) + entropy2 n (up i) + exclusion (down i O O) (up i O O)) /\
  sum 3 (fun i => entropy4 n (face i)) - 3 * sum 3 (fun i => entropy2 n (edge i))
    + 7 * entropy n site = reduced_density n site down up.

(** * 2. The decic *)

(** H(t, v). *)
Definition packing K t v :=
  K * v + 3 * Λ (v - 2 * t) - 9 * Λ (v - 2) + 7 * Λ (v - 1) - Λ v.
(** x is h(t), the least value of H. *)
Definition is_h K t x :=
  (exists v, 2 * t <= v /\ packing K t v = x) /\ forall v, 2 * t <= v -> x <= packing K t v.
(** Eq. (119). *)
Definition solves_decic K θ χ :=
  0 < χ < 1 / 2 /\ exp K * (1 - 2 * χ) ^ 3 * (1 - θ * χ) ^ 7 = (1 - 2 * θ * χ) ^ 9.

Definition one_root := forall K t, 0 < K -> 1 < t ->
  exists χ, solves_decic K (/ t) χ /\ (forall χ', solves_decic K (/ t) χ' -> χ' = χ) /\
            is_h K t (packing K t (t / χ)).
Definition close_packing := forall K, 0 < K -> is_h K 1 (2 * K - 2 * ln 2).
Definition h_is_concave := forall K t1 t2 x1 x2 x part, 1 <= t1 -> 1 <= t2 -> 0 <= part <= 1 ->
  is_h K t1 x1 -> is_h K t2 x2 -> is_h K (part * t1 + (1 - part) * t2) x ->
  part * x1 + (1 - part) * x2 <= x.

(** * 3. The change of variables *)

(** All six diagonals have the PMF D. The bound on D 0 0 is Eq. (81). *)
Definition is_state n site D := sum (S n) site = 1 /\ has_marginals n D site /\
  (forall x y, 0 <= D x y) /\ site O < 1 /\ 1 / 2 <= D O O.
(** Eq. (108), with the entropy of Eq. (67). *)
Definition g_paper n K U site D :=
  (K + 6 * sum2 (S n) (fun x y => U x y * D x y)
     - reduced_density n site (fun _ => D) (fun _ => D)) / (1 - site O).

(** Per occupied site. The vacancy's entry s 0 is τ. *)
Definition is_linear_state n s E v := sum n (fun x => s (S x)) = 1 /\ has_marginals n E s /\
  (forall x y, 0 <= E x y) /\ E O O = 0 /\ 2 * (1 + s O) <= v.
Definition g_linear n K U s E v :=
  6 * sum2 (S n) (fun x y => U x y * E x y + Λ (E x y))
  - 11 * sum n (fun x => Λ (s (S x))) + packing K (1 + s O) v.
Definition correspond site D s E v := v * (1 - site O) = 1 /\
  (forall x, s (S x) = v * site (S x)) /\ (forall x y, (x, y) <> (O, O) -> E x y = v * D x y).

Definition change_of_variables := forall n K U, U O O = 0 ->
  (forall site D, is_state n site D -> exists s E v, is_linear_state n s E v /\
     correspond site D s E v /\ g_paper n K U site D = g_linear n K U s E v) /\
  (forall s E v, is_linear_state n s E v -> exists site D, is_state n site D /\
     correspond site D s E v /\ g_paper n K U site D = g_linear n K U s E v).

(** * 4. The certificate *)

(** The classes are 0, ..., classes. The balance equations are A p = Y. *)
Record problem := {
  states : nat; classes : nat; equations : nat; class_of : nat -> nat; pressure : R;
  admissible : nat -> nat -> bool; energy : nat -> nat -> R; A : nat -> nat -> R; Y : nat -> R }.
Record leaf := {
  ψ : nat -> R; μ : nat -> R; anchor : nat -> R; weight : nat -> R; scaled : nat -> bool }.
Record box := { low : nat -> R; high : nat -> R }.
Definition one_if (b : bool) := if b then 1 else 0.

Section Certificate.
Variable P : problem.
Let n := states P.
Let K := pressure P.
Definition over_classes := sum (S (classes P)).
Definition each_class (holds : nat -> Prop) := forall j, (j <= classes P)%nat -> holds j.
Definition over_members j f := sum (S n) (fun x => one_if (class_of P x =? j)%nat * f x).
Definition σ j := over_members j (fun _ => 1).
Definition well_posed := 0 < K /\ each_class (fun j => 0 < σ j) /\
  forall x, (x <= n)%nat -> (class_of P x <= classes P)%nat /\ (class_of P x = O <-> x = O).

Definition balances p right :=
  forall i, (i < equations P)%nat -> over_classes (fun j => A P i j * p j) = right i.
Definition spread p x := p (class_of P x) / σ (class_of P x).
Definition feasible p E v := is_linear_state n (spread p) E v /\ balances p (Y P) /\
  forall x y, admissible P x y = false -> E x y = 0.
Definition g p E v := g_linear n K (energy P) (spread p) E v.
Definition inside B p := each_class (fun j => low B j <= p j <= high B j).

(** h(1 + τ) is enclosed by a change of sign of ∂H/∂v. *)
Definition dH t v := K + 3 * ln (v - 2 * t) - 9 * ln (v - 2) + 7 * ln (v - 1) - ln v.
Definition below_h τ x := (τ = 0 /\ x <= 2 * K - 2 * ln 2) \/
  (0 < τ /\ exists v1 v2, 2 * (1 + τ) < v1 < v2 /\ dH (1 + τ) v1 < 0 < dH (1 + τ) v2 /\
    forall v, v1 <= v <= v2 ->
      x <= 18 * ln (v - 2) - 7 * ln (v - 1) - 6 * (1 + τ) * ln (v - 2 * (1 + τ))).

Section Leaf.
Variables (B : box) (L : leaf).
Let a := anchor L.
Let w := weight L.
Let z j := one_if (scaled L j).
(** Step 1. *)
Definition M j k := over_members j (fun x => over_members k (fun y =>
  one_if (admissible P x y) * exp (ψ L x + ψ L y - energy P x y))).
Definition q (p : nat -> R) j := z j * p j + (1 - z j).
Definition linear j := 12 * over_members j (ψ L) / σ j + 6 + 11 * ln (σ j).
(** Step 2. *)
Definition γ j := 3 / (2 * (high B j + 2 * a j)).
Definition quadratic p :=
  over_classes (fun j => w j * (Λ (a j) + (ln (a j) + 1) * (p j - a j) + γ j * (p j - a j) ^ 2))
  - 6 * sum2 (S (classes P)) (fun j k => M j k * q p j * q p k).
(** Step 3. *)
Definition curvature d := over_classes (fun j => w j * γ j * d j ^ 2)
  - 6 * sum2 (S (classes P)) (fun j k => M j k * (z j * d j) * (z k * d k)).
Definition gradient r j := w j * (ln (a j) + 1 + 2 * γ j * (r j - a j))
  - 6 * z j * over_classes (fun k => (M j k + M k j) * q r k).
(** Step 4. *)
Definition slope r j := linear j + gradient r j - sum (equations P) (fun i => μ L i * A P i j).
Definition at_ends j (holds : R -> Prop) := holds (low B j) /\ holds (high B j).
Definition is_least r j least := let c := 12 * z j - 11 - w j in let b := slope r j in
  match j with
  | O => at_ends j (fun τ => below_h τ (least - b * τ))
  | _ => (c <= 0 /\ at_ends j (fun p => least <= c * Λ p + b * p)) \/
         (0 < c /\ exists touch, 0 < touch /\
            at_ends j (fun p => least <= ((ln touch + 1) * c + b) * p - c * touch))
  end.

(** What `verify` checks of a leaf. The vacancy has no hints of its own. *)
Definition accepted lower :=
  scaled L O = false /\ w O = 0 /\ each_class (fun j => 0 < a j /\ 0 <= w j /\ 0 <= low B j) /\
  (forall d, balances d (fun _ => 0) -> 0 <= curvature d) /\
  exists r least, balances r (Y P) /\ each_class (fun j => is_least r j (least j)) /\
    lower <= quadratic r - over_classes (fun j => gradient r j * r j)
             + sum (equations P) (fun i => μ L i * Y P i) + over_classes least.
End Leaf.

(** Narrowing by a combination m of the balance equations. *)
Section Narrowing.
Variables (B : box) (m : nat -> R).
Definition factor j := sum (equations P) (fun i => m i * A P i j).
Definition smallest j := Rmin (factor j * low B j) (factor j * high B j).
Definition largest j := Rmax (factor j * low B j) (factor j * high B j).
Definition slack := sum (equations P) (fun i => m i * Y P i) - over_classes smallest.
Definition excess := over_classes largest - sum (equations P) (fun i => m i * Y P i).
Definition narrows_to B' := each_class (fun j => forall p, low B j <= p <= high B j ->
  largest j - excess <= factor j * p <= smallest j + slack -> low B' j <= p <= high B' j).
End Narrowing.

Definition with_value (f : nat -> R) j x k := if (k =? j)%nat then x else f k.
Inductive covered (is_leaf : box -> Prop) : box -> Prop :=
| by_leaf B : is_leaf B -> covered is_leaf B
| by_emptiness B m : slack B m < 0 \/ excess B m < 0 -> covered is_leaf B
| by_narrowing B m B' : narrows_to B m B' -> covered is_leaf B' -> covered is_leaf B
| by_split B j cut : covered is_leaf {| low := low B; high := with_value (high B) j cut |} ->
    covered is_leaf {| low := with_value (low B) j cut; high := high B |} -> covered is_leaf B.

Definition bounded B lower := forall p E v, feasible p E v -> inside B p -> lower <= g p E v.
End Certificate.

Definition leaf_bound := forall P B L lower, well_posed P -> accepted P B L lower -> bounded P B lower.

(** * 5. The checkers leave out the classes that are empty on the domain *)

(** The states and classes that stay, numbered from 0, with the index that each had before. *)
Record selection := { kept_states : nat; kept_classes : nat;
  old_state : nat -> nat; old_class : nat -> nat; new_class_of : nat -> nat }.
Definition reaches m (e : nat -> nat) y := exists x, (x <= m)%nat /\ e x = y.
Definition embeds m n (e : nat -> nat) := e O = O /\ (forall x, (x <= m)%nat -> (e x <= n)%nat) /\
  forall x y, (x <= m)%nat -> (y <= m)%nat -> e x = e y -> x = y.
Definition restricted P S := {| states := kept_states S; classes := kept_classes S;
  class_of := new_class_of S; equations := equations P; pressure := pressure P; Y := Y P;
  admissible := fun x y => admissible P (old_state S x) (old_state S y);
  energy := fun x y => energy P (old_state S x) (old_state S y);
  A := fun i j => A P i (old_class S j) |}.
Definition restricted_box B S :=
  {| low := fun j => low B (old_class S j); high := fun j => high B (old_class S j) |}.
(** Whole classes stay, and the others are empty on the box. *)
Definition selects P B S := well_posed (restricted P S) /\
  embeds (kept_states S) (states P) (old_state S) /\
  embeds (kept_classes S) (classes P) (old_class S) /\
  (forall x, (x <= kept_states S)%nat -> class_of P (old_state S x) = old_class S (new_class_of S x)) /\
  (forall x, (x <= states P)%nat -> reaches (kept_classes S) (old_class S) (class_of P x) ->
     reaches (kept_states S) (old_state S) x) /\
  each_class P (fun j => ~ reaches (kept_classes S) (old_class S) j -> high B j <= 0).

Definition dropping_classes := forall P B S lower, well_posed P -> selects P B S ->
  bounded (restricted P S) (restricted_box B S) lower -> bounded P B lower.

(** * 6. The checkers take ψ of the far end as it looks from the near end *)

(** ρ reverses the diagonal, and ι undoes it. *)
Definition reverses P (ρ ι : nat -> nat) := ι O = O /\ forall x, (x <= states P)%nat ->
  (ρ x <= states P)%nat /\ (ι x <= states P)%nat /\ ι (ρ x) = x /\ ρ (ι x) = x /\
  class_of P (ι x) = class_of P x.
Definition relabelled P (ι : nat -> nat) := {| states := states P; classes := classes P;
  class_of := class_of P; equations := equations P; pressure := pressure P; A := A P; Y := Y P;
  admissible := fun x y => admissible P x (ι y); energy := fun x y => energy P x (ι y) |}.

(** The checkers' sum is the M of the relabelled problem, whose bounds hold for the problem itself. *)
Definition relabelling := forall P ρ ι, reverses P ρ ι ->
  (forall L j k, M (relabelled P ι) L j k = over_members P j (fun x => over_members P k (fun y =>
     one_if (admissible P x y) * exp (ψ L x + ψ L (ρ y) - energy P x y)))) /\
  forall B lower, bounded (relabelled P ι) B lower -> bounded P B lower.

(** * 7. The two bounds that `verify` prints *)

Definition checked_leaf P lower B := exists S ρ ι L, selects P B S /\ reverses (restricted P S) ρ ι /\
  accepted (relabelled (restricted P S) ι) (restricted_box B S) L lower.
Definition whole := {| low := fun _ => 0; high := fun _ => 1 |}.
Definition covering_bound := forall P lower, well_posed P -> covered P (checked_leaf P lower) whole ->
  forall p E v, feasible P p E v -> lower <= g P p E v.

(** As [below_h], from the other side. *)
Definition above_h P τ x := (τ = 0 /\ 2 * pressure P - 2 * ln 2 <= x) \/
  (0 < τ /\ exists v1 v2, 2 * (1 + τ) < v1 < v2 /\ dH P (1 + τ) v1 < 0 < dH P (1 + τ) v2 /\
    forall v, v1 <= v <= v2 ->
      18 * ln (v - 2) - 7 * ln (v - 1) - 6 * (1 + τ) * ln (v - 2 * (1 + τ)) <= x).
(** The first balance equation is that of the central species. *)
Definition counts_centres P := (0 < equations P)%nat /\ Y P O = 1 /\
  each_class P (fun j => A P O j = one_if (0 <? j)%nat).
(** What `verify` checks of the witness, which names no volume. *)
Definition is_witness P p E upper := (forall x y, 0 <= E x y) /\ E O O = 0 /\
  (forall x y, admissible P x y = false -> E x y = 0) /\
  has_marginals (states P) E (spread P p) /\ balances P p (Y P) /\
  above_h P (p O) (upper - 6 * sum2 (S (states P)) (fun x y => energy P x y * E x y + Λ (E x y))
                   + 11 * sum (states P) (fun x => Λ (spread P p (S x)))).
Definition witness_bound := forall P p E upper, well_posed P -> counts_centres P ->
  is_witness P p E upper -> exists v, feasible P p E v /\ g P p E v <= upper.
