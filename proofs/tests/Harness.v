(** * Runs a translated program inside Coq, for test_model.py *)

From CVM Require Export Meaning.
Open Scope Z_scope.

#[export] Instance integers : Items := {| Item := Z; same := Z.eq_dec |}.

Definition fraction (p : Q) := [Qnum p; Zpos (Qden p)].
Definition code o := match o with FAIL => -1 | Number n => n end.

(** One step's random numbers. Line 4's has the key -1, line 6's the item, and a bit's its place. *)
Definition says (numbers : list (Z * Q)) key p :=
  match find (fun entry => fst entry =? key) numbers with
  | Some (_, u) => negb (Qle_bool p u)
  | None => false
  end.

(** All that a run does, an event to a row. A row starts with 0 for a coin, 1 for a call of the
    watcher, 2 for one of its levels, 3 for an exception, and 4 for the result. *)
Fixpoint replay {A} (m : prog A) (result : A -> Z) steps place : list (list Z) :=
  match m with
  | Ret a => [[4; result a]]
  | Ask q p k =>
      let (key, about) :=
        match q with Admit x => (-1, x) | Drop x => (x, x) | Bit => (place, -1) end in
      (0 :: key :: about :: fraction p)
        :: replay (k (says (hd [] steps) key p)) result steps (place + 1)
  | Tell (Watch a p X) k => (1 :: a :: fraction p ++ X) :: replay k result (tl steps) 0
  | Tell (Watch3 a Y) k =>
      [1; a] :: map (fun '(j, X) => 2 :: j :: X) Y ++ replay k result (tl steps) 0
  | Tell Raises _ => [[3]]
  | Tell _ k => replay k result steps place
  end.

(** Each possible run's result, and its probability. *)
Fixpoint law {A} (m : prog A) (result : A -> Z) (chance : Q) : list (list Z) :=
  if Qeq_bool chance 0 then [] else
  match m with
  | Ret a => [result a :: fraction chance]
  | Ask _ p k =>
      law (k true) result (Qred (chance * p)) ++ law (k false) result (Qred (chance * (1 - p)))
  | Tell _ k => law k result chance
  end.
