(* Written by `python -m proofs --write` from cvm_ref/paper/algorithms.py. Do not edit. *)

From CVM Require Export Meaning.
#[local] Open Scope Z_scope.

Section Translated.
Context {I' : Items}.

Definition HALF : Q := 1 # 2.

Definition generate_random_bits (n : Z) : prog (list Z) := function (
  v'1 <- collect (fun _ => v'0 <- Ask Bit (1 # 2) (fun b' => Ret (Z.b2z b')) ;; Ret v'0) (range 0 n) ;; Ret (Return v'1)).

Definition first_zero_index (r : list Z) : prog (Z) := function (
  'tt <~ for_each (enumerate r) tt (fun '(index, bit) 'tt =>
    'tt <~ when (bit =? 0) tt (
      Ret (Return index)
    ) ;;
    next tt
  ) ;;
  Ret (Return ((len r) + 1))).

Definition algorithm1_requires (stream : list Item) (thresh : Z) : bool :=
  (1 <=? thresh).

Definition algorithm1_ensures (stream : list Item) (thresh : Z) (result : output) : bool :=
  ((is_FAIL result) || (negb (is_FAIL result))) && ((is_FAIL result) || (0 <=? number result)).

Definition algorithm1_start (thresh : Z) : block output (Q * set) :=
  let '(p, X) := ((inject_Z 1), ([] : set)) in tell (Holds X) ;;  (* A1.1 *)
  next (p, X).

Definition algorithm1_step (thresh : Z) (a_i : Item) '((p, X) : Q * set) : block output (Q * set) :=  (* A1.2 *)
  let X := (discard a_i X) in tell (Holds X) ;;  (* A1.3 *)
  v'0 <- ask (Admit a_i) p ;; '(p, X) <~ when v'0 (p, X) (  (* A1.4 *)
    let X := (add a_i X) in tell (Holds X) ;;
    next (p, X)
  ) ;;
  '(p, X) <~ when ((len X) =? thresh) (p, X) (  (* A1.5 *)
    v'2 <- select (fun x => v'1 <- ask (Drop x) HALF ;; Ret (negb v'1)) X ;; let X := v'2 in tell (Holds X) ;;  (* A1.6 *)
    check (nonzero (inject_Z 2)) ;; let p := (Qred (p / (inject_Z 2))) in  (* A1.7 *)
    '(p, X) <~ when ((len X) =? thresh) (p, X) (  (* A1.8 *)
      Ret (Return FAIL)
    ) ;;
    next (p, X)
  ) ;;
  tell (Watch a_i p X) ;;
  next (p, X).

Definition algorithm1_end (thresh : Z) '((p, X) : Q * set) : block output Empty_set :=
  check (nonzero p) ;; Ret (Return (Number (Qfloor ((inject_Z (len X)) / p)))).  (* A1.9 *)

Definition algorithm1_loop (stream : list Item) (n : Z) :=
  and_then (algorithm1_start n) (fun state => for_each stream state (algorithm1_step n)).
Definition algorithm1 (stream : list Item) (n : Z) : prog output :=
  function (and_then (algorithm1_loop stream n) (algorithm1_end n)).

Definition algorithm2_requires (stream : list Item) (thresh : Z) : bool :=
  (1 <=? thresh).

Definition algorithm2_ensures (stream : list Item) (thresh : Z) (result : Z) : bool :=
  (0 <=? result).

Definition algorithm2_start (thresh : Z) : block Z (Q * set) :=
  let '(p, X) := ((inject_Z 1), ([] : set)) in tell (Holds X) ;;  (* A2.1 *)
  next (p, X).

Definition algorithm2_step (thresh : Z) (a_i : Item) '((p, X) : Q * set) : block Z (Q * set) :=  (* A2.2 *)
  let X := (discard a_i X) in tell (Holds X) ;;  (* A2.3 *)
  v'0 <- ask (Admit a_i) p ;; '(p, X) <~ when v'0 (p, X) (  (* A2.4 *)
    let X := (add a_i X) in tell (Holds X) ;;
    next (p, X)
  ) ;;
  '(p, X) <~ when ((len X) =? thresh) (p, X) (  (* A2.5 *)
    v'2 <- select (fun x => v'1 <- ask (Drop x) HALF ;; Ret (negb v'1)) X ;; let X := v'2 in tell (Holds X) ;;  (* A2.6 *)
    check (nonzero (inject_Z 2)) ;; let p := (Qred (p / (inject_Z 2))) in  (* A2.7 *)
    next (p, X)
  ) ;;
  tell (Watch a_i p X) ;;
  next (p, X).

Definition algorithm2_end (thresh : Z) '((p, X) : Q * set) : block Z Empty_set :=
  check (nonzero p) ;; Ret (Return (Qfloor ((inject_Z (len X)) / p))).  (* A2.8 *)

Definition algorithm2_loop (stream : list Item) (n : Z) :=
  and_then (algorithm2_start n) (fun state => for_each stream state (algorithm2_step n)).
Definition algorithm2 (stream : list Item) (n : Z) : prog Z :=
  function (and_then (algorithm2_loop stream n) (algorithm2_end n)).

Definition algorithm3_requires (stream : list Item) (m : Z) : bool :=
  (0 <=? m).

Definition algorithm3_ensures (stream : list Item) (m : Z) (result : unit) : bool :=
  true.

Definition algorithm3_start (m : Z) : block unit (levels) :=
  let Y := ([] : levels) in
  'Y <~ for_each (range 0 (m + 1)) Y (fun 'k 'Y =>  (* A3.1 *)
    let Y := (put Y k ([] : set)) in  (* A3.2 *)
    next Y
  ) ;;
  next Y.

Definition algorithm3_step (m : Z) (a_i : Item) '(Y : levels) : block unit (levels) :=  (* A3.3 *)
  v'0 <- generate_random_bits (m + 1) ;; let r := v'0 in  (* A3.4 *)
  '(Y, r) <~ for_each (range 0 (m + 1)) (Y, r) (fun 'k '(Y, r) =>  (* A3.5 *)
    check (has Y k) ;; let Y := (put Y k (discard a_i (get Y k))) in  (* A3.6 *)
    v'1 <- first_zero_index r ;; '(Y, r) <~ when (k <=? v'1) (Y, r) (  (* A3.7 *)
      check (has Y k) ;; let Y := (put Y k (add a_i (get Y k))) in
      next (Y, r)
    ) ;;
    next (Y, r)
  ) ;;
  tell (Watch3 a_i Y) ;;
  next Y.

Definition algorithm3_end (m : Z) '(Y : levels) : block unit Empty_set :=
  Ret (Return tt).

Definition algorithm3_loop (stream : list Item) (n : Z) :=
  and_then (algorithm3_start n) (fun state => for_each stream state (algorithm3_step n)).
Definition algorithm3 (stream : list Item) (n : Z) : prog unit :=
  function (and_then (algorithm3_loop stream n) (algorithm3_end n)).

End Translated.
