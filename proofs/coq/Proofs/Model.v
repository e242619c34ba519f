(** * The algorithms in a convenient form

    A level k stands for p = 2^-k, and a function for Algorithm 3's dictionary. Tie.v proves that
    the translated Python is this, so nothing here is trusted. *)

From CVM Require Export Programs.
#[local] Open Scope nat_scope.

Notation state := (nat * set)%type.

Section Model.
Context {I : Items}.

(** ** Algorithms 1 and 2 *)

Definition shown (s : state) := (rate (fst s), snd s).
Definition estimate (s : state) := (len (snd s) * 2 ^ Z.of_nat (fst s))%Z.

(** Lines 3 and 4. *)
Definition sample a (s : state) : prog state :=
  let (k, X) := s in
  tell (Holds (discard a X)) ;;
  yes <- ask (Admit a) (rate k) ;;
  if yes then tell (Holds (discard a X ++ [a])) ;; Ret (k, discard a X ++ [a])
  else Ret (k, discard a X).

(** Line 6, and lines 5 to 7. *)
Definition thin : set -> prog set := select (fun x => Ask (Drop x) (1 # 2) (fun b => Ret (negb b))).
Definition halve T (s : state) : prog state :=
  let (k, X) := s in
  if length X =? T then Y <- thin X ;; tell (Holds Y) ;; Ret (S k, Y) else Ret (k, X).

Definition watch a (s : state) := tell (Watch a (rate (fst s)) (snd s)).
Definition step2 T a s := s <- sample a s ;; s <- halve T s ;; watch a s ;; Ret s.
Definition step1 T a s : block unit state :=
  s <- sample a s ;; s <- halve T s ;;
  if length (snd s) =? T then Ret (Return tt) else watch a s ;; next s.

Definition start : prog state := tell (Holds []) ;; Ret (0, []).
Definition loop2 T stream := fold_left (fun m a => bind m (step2 T a)) stream start.
Definition loop1 T stream := fold_left (fun m a => and_then m (step1 T a)) stream (bind start next).
Definition shown1 (r : flow unit state) :=
  match r with Next s => Next (shown s) | Return _ => Return FAIL end.
Definition output1 (r : flow unit state) :=
  match r with Next s => Number (estimate s) | Return _ => FAIL end.

(** ** Algorithm 3 *)

Fixpoint draw n : prog (list bool) :=
  match n with 0 => Ret [] | S n => Ask Bit (1 # 2) (fun b => r <- draw n ;; Ret (b :: r)) end.
Fixpoint height (r : list bool) : nat :=
  match r with [] => 1 | false :: _ => 0 | true :: r => S (height r) end.

Definition table n (Y : nat -> set) : levels := map (fun k => (Z.of_nat k, Y k)) (seq 0 n).
Definition enter a h (Y : nat -> set) k :=
  if k <=? h then discard a (Y k) ++ [a] else discard a (Y k).
Definition step3 m a Y :=
  r <- draw (S m) ;; tell (Watch3 a (table (S m) (enter a (height r) Y))) ;;
  Ret (enter a (height r) Y).
Definition loop3 m stream := fold_left (fun p a => bind p (step3 m a)) stream (Ret (fun _ => [])).

(** The proofs go by induction on the last item of the stream. *)
Lemma loop1_last T l a : loop1 T (l ++ [a]) = and_then (loop1 T l) (step1 T a).
Proof. apply fold_left_app. Qed.
Lemma loop2_last T l a : loop2 T (l ++ [a]) = bind (loop2 T l) (step2 T a).
Proof. apply fold_left_app. Qed.
Lemma loop3_last m l a : loop3 m (l ++ [a]) = bind (loop3 m l) (step3 m a).
Proof. apply fold_left_app. Qed.

End Model.
