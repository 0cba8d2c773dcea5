(** What is proved, and nothing else. theorem/Certificate.v proves [bounds], [encloses] or
    [bounds_of_melt] for a certificate, and Main.v gives the other statements their proofs.
    Equation numbers are the paper's. The configurations are 0, ..., n, and 0 is the vacancy. *)

Require Import String QArith Qreals Reals List Bool.
Import ListNotations.
Open Scope R_scope.
(** [&&&] is [&&], but stops at the first [false]. *)
Local Open Scope lazy_bool_scope.
Coercion Q2R : Q >-> R.

Definition one_if (b : bool) := if b then 1 else 0.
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

(** * 4. The model *)

Section Geometry.
Open Scope Z_scope.
(** In twelfths of the lattice constant. *)
Definition vector : Type := Z * Z * Z.
Definition plus '(x, y, z) '(x', y', z') : vector := (x + x', y + y', z + z').
Definition opposite '(x, y, z) : vector := (- x, - y, - z).
Definition squared_distance '(x, y, z) '(x', y', z') := (x - x') ^ 2 + (y - y') ^ 2 + (z - z') ^ 2.
Definition same_vector '(x, y, z) '(x', y', z') := (x =? x') &&& (y =? y') &&& (z =? z').
(** From the near end of a pair to its far end. *)
Definition diagonal : vector := (12, 12, 0).

Inductive symmetry := Cubic | Tetrahedral.
Definition signs symmetry := [(1, 1, 1); (1, -1, -1); (-1, 1, -1); (-1, -1, 1)] ++
  match symmetry with Cubic => [(-1, -1, -1); (-1, 1, 1); (1, -1, 1); (1, 1, -1)] | _ => [] end.
Definition permutations : list (vector -> vector) :=
  [fun '(x, y, z) => (x, y, z); fun '(x, y, z) => (x, z, y); fun '(x, y, z) => (y, x, z);
   fun '(x, y, z) => (y, z, x); fun '(x, y, z) => (z, x, y); fun '(x, y, z) => (z, y, x)].
Definition signed '(a, b, c) '(x, y, z) : vector := (a * x, b * y, c * z).
Definition group symmetry :=
  flat_map (fun permute => map (fun sign v => signed sign (permute v)) (signs symmetry)) permutations.
Definition keeps g := same_vector (g diagonal) diagonal.
Definition reverses g := same_vector (g diagonal) (opposite diagonal).
End Geometry.

(** A ligand is the number of its species and its position. [None] is the vacancy. *)
Definition ligand : Type := nat * vector.
Definition configuration := option (list ligand).
Definition ligands (c : configuration) := match c with Some all => all | None => [] end.
Definition has c (l : ligand) :=
  existsb (fun l' => (fst l =? fst l')%nat &&& same_vector (snd l) (snd l')) (ligands c).
Definition same (a b : configuration) := match a, b with
  | None, None => true
  | Some _, Some _ => forallb (has b) (ligands a) &&& forallb (has a) (ligands b)
  | _, _ => false
  end.
Definition image (g : vector -> vector) : configuration -> configuration :=
  option_map (map (fun l => (fst l, g (snd l)))).

Definition cubic := group Cubic.
Definition keeping := filter keeps cubic.
Definition reversing := filter reverses cubic.
Definition site_class c := map (fun g => image g c) cubic.
Definition diagonal_class '(a, b) :=
  map (fun g => (image g a, image g b)) keeping ++ map (fun g => (image g b, image g a)) reversing.
(** The far ends that the near end a has in the class of a pair. *)
Definition partners a ends := map snd (filter (fun pair => same a (fst pair)) (diagonal_class ends)).

(** A model file. An entry of [sites] has one member of its class. An exclusion is two species and
    a squared distance. *)
Record species := { symbol : string; coordination : positive; position : vector; shared : bool }.
Record site_entry := { class_name : string; class_kind : string; member : configuration }.
Record model := { all_species : list species; sites : list site_entry;
  exclusions : list (nat * nat * Z); forbidden : list (configuration * configuration) }.

(** The first of each kind. *)
Fixpoint distinct {A} (alike : A -> A -> bool) (all : list A) := match all with
  | [] => []
  | a :: rest => let like_a := alike a in a :: filter (fun b => negb (like_a b)) (distinct alike rest)
  end.
Fixpoint number_in all c :=
  match all with [] => O | first :: rest => if same c first then O else S (number_in rest c) end.

Section Model.
Variable M : model.
Definition configurations := None :: distinct same (flat_map site_class (map member (sites M))).
Definition numbered x := nth x configurations None.
Definition act g x := number_in configurations (image g (numbered x)).
Definition belongs c entry := existsb (same c) (site_class (member entry)).
Definition entry_of c := find (belongs c) (sites M).

Definition species_of (l : ligand) := nth (fst l) (all_species M) (Build_species "" 1 diagonal false).
Definition is_shared l := shared (species_of l).
Definition is_slot l := existsb (fun g => same_vector (g (position (species_of l))) (snd l)) cubic.
Definition shifted step (l : ligand) := (fst l, plus (snd l) step).
(** A shared ligand of a lies in a slot of b, and b lacks it. The step leads from b to a. *)
Definition lacks step a b :=
  existsb (fun l => negb (has b l) && is_slot l) (map (shifted step) (filter is_shared (ligands a))).
Definition share_a_ligand a b :=
  existsb (has b) (map (shifted (opposite diagonal)) (filter is_shared (ligands a))).
Definition excludes (l l' : ligand) := let distance := squared_distance (snd l) (snd l') in
  negb (is_shared l && has (Some [l]) l') &&
  existsb (fun '(i, j, listed) => (listed =? distance)%Z &&
    ((i =? fst l) && (j =? fst l') || (j =? fst l) && (i =? fst l'))%nat) (exclusions M).
(** The paper does not print its rule. This one is our reconstruction, and gives its counts. *)
Definition admissible a := let barred := flat_map (partners a) (forbidden M) in fun b =>
  negb (lacks (opposite diagonal) a b || lacks diagonal b a || existsb (same b) barred ||
        existsb (fun l => existsb (excludes l) (map (shifted diagonal) (ligands b))) (ligands a)).

(** The numbers of configurations, site classes, admissible pairs and diagonal classes.
    A class is known by the least number of a member. *)
Definition counts := let all := configurations in
  let pairs := filter (fun '(a, b) => admissible a b) (list_prod all all) in
  let number c := Z.of_nat (number_in all c) in
  let pair_number '(a, b) := (number a * Z.of_nat (length all) + number b)%Z in
  let least numbers := fold_right Z.min (hd 0%Z numbers) numbers in
  let classes members := length (distinct Z.eqb (map least members)) in
  map Z.of_nat [length all; classes (map (fun c => map number (site_class c)) all);
                length pairs; classes (map (fun ends => map pair_number (diagonal_class ends)) pairs)].
End Model.

(** The built-in models. The two silicates differ in the distances at which two Si exclude each other. *)
Definition silicate_with (distances : list Z) :=
  let Si v : ligand := (0%nat, v) in let M v : ligand := (1%nat, v) in {|
  all_species := [{| symbol := "Si"; coordination := 4; position := (6, 6, 6); shared := true |};
                  {| symbol := "M"; coordination := 1; position := (12, 0, 0); shared := false |}];
  sites := [Build_site_entry "Si-O-Si_109" "BO" (Some [Si (6, 6, 6); Si (6, -6, -6)]);
            Build_site_entry "Si-O-Si_180" "BO" (Some [Si (6, 6, 6); Si (-6, -6, -6)]);
            Build_site_entry "Si-O-M_55" "NBO" (Some [Si (6, 6, 6); M (12, 0, 0)]);
            Build_site_entry "Si-O-M_125" "NBO" (Some [Si (6, 6, 6); M (-12, 0, 0)]);
            Build_site_entry "M-O-M_90" "FO" (Some [M (12, 0, 0); M (0, 12, 0)]);
            Build_site_entry "M-O-M_180" "FO" (Some [M (12, 0, 0); M (-12, 0, 0)])];
  exclusions := (1%nat, 1%nat, 0) :: map (fun distance => (0%nat, 0%nat, distance)) distances;
  forbidden := [] |}%Z.
Definition silicate := silicate_with [144; 720; 1296]%Z.
Definition silicate_steric := silicate_with [144]%Z.
Definition hard_core := {| all_species := []; sites := [Build_site_entry "occupied" "" (Some [])];
  exclusions := []; forbidden := [] |}.
Definition silicate_counts := counts silicate = [80; 7; 2711; 384]%Z.

(** * 5. The problem, as a user asks it *)

Inductive composition := Silica_fraction (x : Q) | Ligands_per_central_atom (y : list (string * Q)).
Record physical := { temperature_K : Q; pressure_Pa : Q; cell_volume_Å3 : Q }.
Inductive conditions := Reduced_pressure (K : Q) | Physical (given : physical).

(** The tables of an energy file. A plain number is an energy. *)
Inductive energy_unit := kT | kJ_per_mol | J_per_mol | eV.
Inductive energy := Constant_energy (u : Q) | H_minus_T_S (h s : Q).
Coercion Constant_energy : Q >-> energy.
Inductive kinds := All_kinds | Between (first second : string).

Record problem := { model_of : model; symmetry_of : symmetry;
  composition_of : composition; conditions_of : conditions;
  unit_of : energy_unit; cell_energy : energy; site_energies : list (string * energy);
  contact_energies : list (kinds * energy); shared_energies : list (kinds * energy);
  pair_energies : list (configuration * configuration * energy) }.

(** The values of a table whose keys apply, added up. *)
Definition add_up {key value} (applies : key -> bool) (size : value -> Q) table :=
  fold_right (fun '(k, v) rest => if applies k then size v + rest else rest)%Q 0%Q table.

Section Reduction.
Open Scope Q_scope.
Variable P : problem.
Let M := model_of P.

(** Exact in the SI: in J/K, in 1/mol and in J. *)
Definition boltzmann := 1.380649e-23.
Definition avogadro := 6.02214076e23.
Definition electronvolt := 1.602176634e-19.

Definition temperature := match conditions_of P with Physical given => temperature_K given | _ => 0 end.
Definition unit_in_kT := match unit_of P with
  | kT => 1
  | kJ_per_mol => 1000 / (avogadro * boltzmann * temperature)
  | J_per_mol => 1 / (avogadro * boltzmann * temperature)
  | eV => electronvolt / (boltzmann * temperature)
  end.
Definition in_kT u :=
  match u with Constant_energy u => u | H_minus_T_S h s => h - temperature * s end * unit_in_kT.

(** Eq. (109). *)
Definition reduced_pressure := match conditions_of P with
  | Reduced_pressure K => K
  | Physical given => pressure_Pa given * (cell_volume_Å3 given * 1e-30) / (boltzmann * temperature)
  end.

(** y of each species. Eq. (127) defines x, and Eqs. (128) and (129) give y of Si and of M. *)
Definition fractions := match composition_of P with
  | Silica_fraction x => [x / (1 + x); 2 * (1 - x) / (1 + x)]
  | Ligands_per_central_atom y =>
    map (fun ligand => add_up (String.eqb (symbol ligand)) (fun value => value) y) (all_species M)
  end.

Definition site_energy entry := match entry with
  | Some class => add_up (String.eqb (class_name class)) in_kT (site_energies P)
  | None => 0
  end.
Definition joins a b key := match key with
  | All_kinds => true
  | Between first second => ((first =? class_kind a) && (second =? class_kind b) ||
                             (first =? class_kind b) && (second =? class_kind a))%string
  end.
(** The first term is Eq. (126). The second is ours: where both ends are filled, they have the
    shared energies if they share a ligand, and else the contact energies. *)
Definition energy_by_classes near far (share : bool) :=
  (site_energy near + site_energy far) / 12 + match near, far with
  | Some a, Some b => add_up (joins a b) in_kT (if share then shared_energies P else contact_energies P)
  | _, _ => 0
  end.
(** An entry of [pair_energies] holds for the whole class of its pair. *)
Definition listed_energy :=
  let all := flat_map (fun '(ends, u) => map (fun pair => (pair, u)) (diagonal_class ends)) (pair_energies P) in
  fun a => let from_a := filter (fun '(near, _, _) => same a near) all in
  fun b => option_map snd (find (fun '(_, far, _) => same b far) from_a).
(** U of Eq. (76). A listed energy stands in place of all others. *)
Definition diagonal_energy a b := match listed_energy a b with
  | Some u => in_kT u
  | None => energy_by_classes (entry_of M a) (entry_of M b) (share_a_ligand M a b)
  end.

(** No division above is by zero, and every name is one of the model's. *)
Definition is_well_posed :=
  let is_among names name := existsb (String.eqb name) names in
  let is_kind := is_among (map class_kind (sites M)) in
  match conditions_of P, unit_of P with
  | Physical given, _ => negb (Qle_bool (temperature_K given) 0)
  | Reduced_pressure _, kT => true
  | Reduced_pressure _, _ => false
  end &&
  match composition_of P with
  | Silica_fraction x => Qle_bool 0 x && (length (all_species M) =? 2)%nat
  | Ligands_per_central_atom y => forallb (is_among (map symbol (all_species M))) (map fst y)
  end &&
  forallb (is_among (map class_name (sites M))) (map fst (site_energies P)) &&
  forallb (fun key => match key with Between first second => is_kind first && is_kind second | _ => true end)
    (map fst (contact_energies P ++ shared_energies P)).
End Reduction.

(** * 6. What a certificate claims *)

(** Each range is two ends. A site fraction has the name of its class. *)
Record enclosures := { g_range : Q * Q; θ_range : Q * Q; occupancy_range : Q * Q;
  fraction_ranges : list (string * (Q * Q)) }.
Definition within (range : Q * Q) x := fst range <= x <= snd range.

Section Claim.
Variable P : problem.
Let M := model_of P.
Let n := pred (length (configurations M)).

(** Eq. (108). The energy of a lattice cell adds to K. *)
Definition g := g_paper n (reduced_pressure P + in_kT P (cell_energy P))%Q
  (fun x y => diagonal_energy P (numbered M x) (numbered M y)).

(** For each central atom. *)
Definition mean (site : nat -> R) (f : configuration -> Q) :=
  sum (S n) (fun x => f (numbered M x) * site x) / (1 - site O).
Definition amount i c := let mine := filter (fun l => fst l =? i)%nat (ligands c) in
  Z.of_nat (length mine) # coordination (species_of M (i, diagonal)).
Definition membership name c :=
  match c, entry_of M c with
  | Some _, Some class => if (class_name class =? name)%string then 1%Q else 0%Q
  | _, _ => 0%Q
  end.
Definition θ site D := (1 - site O) / (1 - D O O).

(** Eqs. (80) and (83). With the cubic group, the state is isotropic. *)
Definition is_symmetric (site : nat -> R) (D : nat -> nat -> R) :=
  forall g x y, In g (group (symmetry_of P)) -> (x <= n)%nat -> (y <= n)%nat ->
    site (act M g x) = site x /\
    (keeps g = true -> D (act M g x) (act M g y) = D x y) /\
    (reverses g = true -> D (act M g y) (act M g x) = D x y).
(** Eq. (64). *)
Definition is_admissible D := forall x y, (x <= n)%nat -> (y <= n)%nat ->
  admissible M (numbered M x) (numbered M y) = false -> D x y = 0.
(** Eq. (101). *)
Definition is_balanced site :=
  forall i, (i < length (all_species M))%nat -> mean site (amount i) = nth i (fractions P) 0%Q.
Definition feasible site D :=
  is_state n site D /\ is_symmetric site D /\ is_admissible D /\ is_balanced site.

Definition bounds (lower upper : Q) := is_well_posed P = true /\
  (forall site D, feasible site D -> lower <= g site D) /\
  (exists site D, feasible site D /\ g site D <= upper).

Definition is_minimizer site D :=
  feasible site D /\ forall site' D', feasible site' D' -> g site D <= g site' D'.
Definition encloses ranges := (exists site D, is_minimizer site D) /\
  forall site D, is_minimizer site D ->
    within (g_range ranges) (g site D) /\ within (θ_range ranges) (θ site D) /\
    within (occupancy_range ranges) (1 - site O) /\
    forall name range, In (name, range) (fraction_ranges ranges) -> within range (mean site (membership name)).

(** * 7. The polyhedron level's disordered branch

    It is not in the paper: see ../polyhedron.md. A tetrahedron with i bridging corners has
    [edges_of i k] edges with k bridging ends. For each central atom there are [Qn i] such
    tetrahedra, and 6 · [e k] such edges. *)

Definition edges_of i k :=
  nth k (nth i [[6; 0; 0]; [3; 3; 0]; [1; 4; 1]; [0; 3; 3]; [0; 0; 6]] [])%nat O.
Definition ways i := nth i [1; 4; 6; 4; 1]%Z 1%Z.
Definition has_edges (Qn e : nat -> R) := (forall i, (i < 5)%nat -> 0 <= Qn i) /\
  forall k, (k < 3)%nat -> 6 * e k = sum 5 (fun i => INR (edges_of i k) * Qn i).
(** The three parts of Δ. *)
Definition arrangement Qn e := sum 5 (fun i => IZR (ways i) * Λ (Qn i / IZR (ways i)))
  - 6 * (Λ (e 0%nat) + 2 * Λ (e 1%nat / 2) + Λ (e 2%nat)).
Definition corners e := 8 * (Λ (e 0%nat + e 1%nat / 2) + Λ (e 2%nat + e 1%nat / 2)).
Definition crowding y v := 3 * (Λ (2 * v - y) - Λ (2 * v)).

Definition bonds c := filter (is_shared M) (ligands c).
Definition bonds_on_diagonal c := filter (fun '(_, (x, y, _)) => (0 <? x) && (0 <? y))%Z (bonds c).
(** The models for which Δ is this one: one shared species, in tetrahedra that meet at corners. *)
Definition has_tetrahedra := let kinds := filter shared (all_species M) in
  (length kinds <=? 1)%nat &&
  forallb (fun kind => (coordination kind =? 4)%positive &&
    existsb (fun g => same_vector (g (position kind)) (6, 6, 6)%Z) cubic) kinds &&
  forallb (fun c => (length (bonds c) <=? 2) && (length (bonds_on_diagonal c) <=? 1))%nat
    (configurations M).
(** y of the shared species. *)
Definition tetrahedra :=
  match filter (fun kind => shared (fst kind)) (combine (all_species M) (fractions P)) with
  | (_, y) :: _ => y
  | [] => 0%Q
  end.
(** How many ends of an edge bridge. A pair that is no edge has the sort 3. *)
Definition sort a b := match bonds_on_diagonal a with
  | [] => 3%nat
  | _ => length (filter (fun c => 1 <? length (bonds c))%nat [a; b])
  end.
Definition edges (site : nat -> R) D k :=
  sum2 (S n) (fun x y => one_if (sort (numbered M x) (numbered M y) =? k)%nat * D x y) / (1 - site O).

Definition g_melt site D Qn := g site D + arrangement Qn (edges site D) + corners (edges site D)
  + crowding tetrahedra (/ (1 - site O)).
Definition is_melt (θ_max : Q) site D Qn :=
  feasible site D /\ θ site D <= θ_max /\ has_edges Qn (edges site D).
Definition bounds_of_melt θ_max (lower upper : Q) := is_well_posed P = true /\ has_tetrahedra = true /\
  (forall site D Qn, is_melt θ_max site D Qn -> lower <= g_melt site D Qn) /\
  (exists site D Qn, is_melt θ_max site D Qn /\ g_melt site D Qn <= upper).
End Claim.

(** * 8. Three steps of the checker's proof

    A reader of a certificate's theorem does not need them. At the face level, y is 0. *)

Definition H_y K y t v := packing K t v + crowding y v.
Definition below_H K y t x := forall v, 2 * t <= v -> x <= H_y K y t v.
Definition least_H_is_concave := forall K y t1 t2 x1 x2 part,
  0 <= y <= 1 / 2 -> 1 <= t1 -> 1 <= t2 -> 0 <= part <= 1 ->
  below_H K y t1 x1 -> below_H K y t2 x2 ->
  below_H K y (part * t1 + (1 - part) * t2) (part * x1 + (1 - part) * x2).

(** ∂H/∂v. Its sign at another t tells on which side of u the best volume v lies. *)
Definition dH K y t v := K + 3 * ln (v - 2 * t) - 9 * ln (v - 2) + 7 * ln (v - 1) - ln v
  + 6 * (ln (2 * v - y) - ln (2 * v)).
Definition volume_rises := forall K y t v t' u,
  0 < K -> 0 <= y <= 1 / 2 -> 1 <= t -> 2 * t <= v -> below_H K y t (H_y K y t v) ->
  1 <= t' -> 2 * t' < u ->
  (t <= t' -> 0 < dH K y t' u -> v <= u) /\ (t' <= t -> dH K y t' u < 0 -> u <= v).

(** The inequality of ../polyhedron-bound.md, after the log-sum inequality on each sort of pair. *)
Definition Φ (Z0 Z1 Z2 : R) :=
  Z0 ^ 6 + 4 * (Z0 ^ 3 * Z1 ^ 3) + 6 * (Z0 * Z1 ^ 4 * Z2) + 4 * (Z1 ^ 3 * Z2 ^ 3) + Z2 ^ 6.
Definition tetrahedra_bound := forall Qn e Z, has_edges Qn e -> (forall k, 0 < Z k) ->
  sum 3 e - Φ (Z 0%nat) (Z 1%nat / 2) (Z 2%nat)
  <= 6 * sum 3 (fun k => Λ (e k) - e k * ln (Z k)) + arrangement Qn e.
