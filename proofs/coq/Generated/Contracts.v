(* Written by `python -m proofs --write` from cvm_ref/paper/contracts.py. Do not edit. *)

From CVM Require Export Conditions.
#[local] Open Scope Z_scope.

Section Translated.
Context {I' : Items}.

Definition checked_invariant2_requires (S : set) (X : set) (p : Q) (p_before : Q) (thresh : Z) : bool :=
  (subset X S) &&
  (((Qnum (Qred p)) =? 1) && ((bit_count (Qden (Qred p))) =? 1)) &&
  (nonzero (inject_Z 2)) && (Qeq_bool p p_before || Qeq_bool p (Qred (p_before / (inject_Z 2)))) &&
  ((negb (Qle_bool (inject_Z 1) p)) || (equal_sets X S)) &&
  (Bool.eqb (Qeq_bool p (inject_Z 1)) ((len S) <? thresh)).

Definition checked_invariant1_requires (S : set) (X : set) (p : Q) (p_before : Q) (thresh : Z) : bool :=
  ((len X) <? thresh).

Definition checked_invariant3_requires (S : set) (Y : levels) (m : Z) : bool :=
  (equal_lists (map fst Y) (range 0 (m + 1))) &&
  (has Y 0) && (equal_sets (get Y 0) S) &&
  (forallb (fun k => (has Y (k + 1))) (range 0 m)) && (forallb (fun k => (has Y k)) (range 0 m)) && (forallb (fun k => (subset (get Y (k + 1)) (get Y k))) (range 0 m)).

Definition checked_on_output_requires (output : Z) (ghost : ghost_state) (m : Z) : bool :=
  ((len (ghost_read ghost)) =? m) &&
  (Qeq_bool (Qred ((inject_Z output) * (ghost_p ghost))) (inject_Z (len (ghost_X ghost)))).

Definition checked_algorithm1_requires (stream : list Item) (thresh : Z) : bool :=
  (1 <=? thresh).

Definition checked_algorithm1_ensures (stream : list Item) (thresh : Z) (result : output) : bool :=
  (let F0 := (len (set_of stream)) in (((thresh <=? F0) || (negb (is_FAIL result) && (number result =? F0))))).

Definition checked_algorithm2_requires (stream : list Item) (thresh : Z) : bool :=
  (1 <=? thresh).

Definition checked_algorithm2_ensures (stream : list Item) (thresh : Z) (result : Z) : bool :=
  (let F0 := (len (set_of stream)) in (((thresh <=? F0) || (result =? F0)))).

Definition checked_algorithm3_requires (stream : list Item) (m : Z) : bool :=
  (0 <=? m).

Definition checked_algorithm3_ensures (stream : list Item) (m : Z) (result : set) : bool :=
  (equal_sets result (set_of stream)).

Definition checked_generate_random_bits_requires (n : Z) : bool :=
  (0 <=? n).

Definition checked_generate_random_bits_ensures (n : Z) (result : list Z) : bool :=
  (((len result) =? n) && (forallb (fun bit => (Qeq_bool (inject_Z bit) (inject_Z 0) || Qeq_bool (inject_Z bit) (inject_Z 1))) result)).

Definition checked_first_zero_index_requires (r : list Z) : bool :=
  (forallb (fun bit => (Qeq_bool (inject_Z bit) (inject_Z 0) || Qeq_bool (inject_Z bit) (inject_Z 1))) r).

Definition checked_first_zero_index_ensures (r : list Z) (result : Z) : bool :=
  (0 <=? result) && ((0 <=? result) && (negb (existsb (Z.eqb 0) (firstn (Z.to_nat result) r)))) &&
  (if (result <? (len r)) then (((0 <=? result) && (result <? len r))) else (true)) && (if (result <? (len r)) then ((nth (Z.to_nat result) r 0) =? 0) else (result =? ((len r) + 1))).

End Translated.
