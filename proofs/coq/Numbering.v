(** A problem with its configurations numbered: first as Statements.v defines it, and then with
    tables, so that the checker can afford it. The built-in models' tables are computed once, here. *)

Require Import String QArith Reals List Bool FunctionalExtensionality.
Require Import Statements Tables Hints Points.
Import ListNotations.

Section Numbered.
Variables (asked : problem) (at_level : level).
Let model := model_of asked.

(** The face level is the polyhedron level with no tetrahedra, and with no limit on θ. *)
Definition θ_limit := match at_level with Face => 1%Q | Melt θ_max => θ_max end.
Definition sort_at := match at_level with Face => fun _ _ => 3%nat | Melt _ => sort asked end.

Definition on_numbers {A} (f : configuration -> configuration -> A) x y := f (numbered model x) (numbered model y).
Definition move_of isometry moved :=
  {| keeps_ends := keeps isometry; swaps_ends := reverses isometry; moved := moved |}.

Definition numbered_form := {|
  last := pred (length (configurations model));
  moves := map (fun isometry => move_of isometry (act model isometry)) (group (symmetry_of asked));
  allowed := on_numbers (admissible model);
  pair_energy := on_numbers (diagonal_energy asked);
  pair_sort := on_numbers sort_at;
  equations := S (length (all_species model));
  content := fun i x => match i with O => if x then 0%Q else 1%Q | S i => amount asked i (numbered model x) end;
  required := fun i => nth i (1%Q :: fractions asked) 0%Q;
  K_of := reduced_pressure asked + in_kT asked (cell_energy asked);
  y_of := match at_level with Face => 0 | Melt _ => tetrahedra asked end;
  least_τ := / θ_limit - 1 |}.
End Numbered.

(** * What depends on the model alone *)

(** The place of the first item that passes a test, or else the length of the list. *)
Fixpoint place_of {A} (test : A -> bool) items :=
  match items with [] => O | first :: rest => if test first then O else S (place_of test rest) end.

Lemma find_by_place {A} (test : A -> bool) items : nth_error items (place_of test items) = find test items.
Proof. induction items as [|first rest IH]; [reflexivity|]. simpl. now destruct (test first). Qed.

(** [images] has a list for each isometry, and [entries] the place of each configuration in [sites]. *)
Record model_tables := { listed : list configuration; images : list (list nat);
  admitted : list (list bool); entries : list nat }.

Definition computed_tables model symmetry := let all := configurations model in {|
  listed := all;
  images := map (fun isometry => map (fun c => number_in all (image isometry c)) all) (group symmetry);
  admitted := map (fun a => map (admissible model a) all) all;
  entries := map (fun c => place_of (belongs c) (sites model)) all |}.

Definition both_symmetries model := (model, computed_tables model Cubic, computed_tables model Tetrahedral).
Definition stored_tables := Eval vm_compute in map both_symmetries [silicate; silicate_steric].

Lemma stored_tables_are : stored_tables = map both_symmetries [silicate; silicate_steric].
Proof. vm_cast_no_check (eq_refl stored_tables). Qed.

Definition same_model (a b : model) : {a = b} + {a <> b}.
Proof. repeat decide equality. Defined.

Definition tables_of model symmetry :=
  match find (fun '(known, _, _) => if same_model known model then true else false) stored_tables with
  | Some (_, cubic, tetrahedral) => if symmetry : Statements.symmetry then cubic else tetrahedral
  | None => computed_tables model symmetry
  end.

Lemma tables_of_are model symmetry : tables_of model symmetry = computed_tables model symmetry.
Proof.
  unfold tables_of. rewrite stored_tables_are. generalize [silicate; silicate_steric]. intros built_in.
  destruct (find _ _) as [[[known cubic] tetrahedral]|] eqn:found; [|reflexivity].
  apply find_some in found as [(origin & same & _)%in_map_iff test].
  destruct (same_model known model) as [<-|]; [|discriminate].
  unfold both_symmetries in same. destruct symmetry; congruence.
Qed.

(** * The same problem, from those tables *)

(** A function's values on the configurations. Beyond them, a number stands for the vacancy. *)
Definition looked_up {A} (values : list A) (f : configuration -> A) x :=
  match nth_error values x with Some value => value | None => f None end.

Lemma looked_up_is {A} (f : configuration -> A) all : looked_up (map f all) f = fun x => f (nth x all None).
Proof.
  extensionality x. unfold looked_up. rewrite nth_error_map, <- nth_default_eq. unfold nth_default.
  now destruct (nth_error all x).
Qed.

Section Tabulated.
Variables (asked : problem) (at_level : level) (tables : model_tables).
Let model := model_of asked.
Let all := listed tables.
Let count := length all.

Definition by_pairs {A} (f : configuration -> configuration -> A) := tabulate count (fun x =>
  let from_x := f (nth x all None) in tabulate count (fun y => from_x (nth y all None))).

(** Most pairs have the energy of their two classes, which is computed once. *)
Definition tabulated_energy :=
  let entry := looked_up (entries tables) (fun c => place_of (belongs c) (sites model)) in
  let by_classes share := tabulate2 (S (length (sites model))) (fun j k =>
    energy_by_classes asked (nth_error (sites model) j) (nth_error (sites model) k) share) in
  let '(in_contact, sharing) := (by_classes false, by_classes true) in
  let '(listed, share) := (by_pairs (listed_energy asked), by_pairs (share_a_ligand model)) in
  tabulate2 count (fun x y => match listed x y with
    | Some u => in_kT asked u
    | None => (if share x y then sharing else in_contact) (entry x) (entry y)
    end).

Definition tabulated_form := {|
  last := pred count;
  moves := map (fun '(isometry, numbers) =>
    move_of isometry (looked_up numbers (fun c => number_in all (image isometry c))))
    (combine (group (symmetry_of asked)) (images tables));
  allowed := fun x y => looked_up (looked_up (admitted tables) (fun a => map (admissible model a) all) x)
    (fun b => admissible model (nth x all None) b) y;
  pair_energy := tabulated_energy;
  pair_sort := by_pairs (sort_at asked at_level);
  equations := S (length (all_species model));
  content := fun i x => match i with O => if x then 0%Q else 1%Q | S i => amount asked i (nth x all None) end;
  required := let all := 1%Q :: fractions asked in fun i => nth i all 0%Q;
  K_of := reduced_pressure asked + in_kT asked (cell_energy asked);
  y_of := match at_level with Face => 0 | Melt _ => tetrahedra asked end;
  least_τ := / θ_limit at_level - 1 |}.
End Tabulated.

Lemma by_pairs_is {A} asked symmetry (f : configuration -> configuration -> A) :
  by_pairs (computed_tables (model_of asked) symmetry) f = on_numbers asked f.
Proof. unfold by_pairs. rewrite tabulate_eq. extensionality x. apply tabulate_eq. Qed.

Lemma combine_with_images {A B} (f : A -> B) items : combine items (map f items) = map (fun a => (a, f a)) items.
Proof. induction items; simpl; congruence. Qed.

Theorem tabulated_form_is asked at_level :
  tabulated_form asked at_level (tables_of (model_of asked) (symmetry_of asked)) = numbered_form asked at_level.
Proof.
  rewrite tables_of_are. unfold tabulated_form, numbered_form, tabulated_energy.
  rewrite !by_pairs_is, !tabulate2_eq. cbn [computed_tables listed images admitted entries].
  rewrite combine_with_images, map_map, !looked_up_is. f_equal.
  - apply map_ext. intros isometry. now rewrite looked_up_is.
  - extensionality x. apply (looked_up_is (admissible _ _)).
  - extensionality x. extensionality y. unfold on_numbers, diagonal_energy, entry_of, numbered.
    destruct (listed_energy _ _ _); [reflexivity|]. destruct (share_a_ligand _ _ _); now rewrite !find_by_place.
Qed.
