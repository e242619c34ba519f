(** * What is proved about every run

    Theorem 2 needs none of this file. A name that ends in [_requires] or [_ensures] is a
    function's [@require] or [@ensure] conditions, translated. Those of contracts.py start with
    [checked_]. Such a condition is true only if Python would evaluate it without raising. *)

From CVM Require Export Paper Algorithms Contracts.

Section Terms.
Context {I : Items}.

Definition harmless e :=
  match e with Raises => False | Coin _ p _ => (0 <= p <= 1)%Q | _ => True end.
Definition coins := filter (fun e => match e with Coin _ _ _ => true | _ => false end).
Definition bits := flat_map (fun e => match e with Coin Bit _ b => [Z.b2z b] | _ => [] end).

(** As [Ghost] does: test [invariant] at each call of the watcher, and [finally] at the end. *)
Fixpoint watched (invariant : set -> set -> Q -> Q -> Prop)
    (finally : ghost_state -> Prop) g trace :=
  match trace with
  | [] => finally g
  | Watch a p X :: trace =>
      let read := ghost_read g ++ [a] in
      invariant (set_of read) X p (ghost_p g) /\ (exists k : nat, p = rate k /\ k <= length read) /\
      watched invariant finally (Build_ghost_state read p X) trace
  | _ :: trace => watched invariant finally g trace
  end.
Definition new_ghost := Build_ghost_state [] 1 [].

Fixpoint watched3 (invariant : set -> levels -> Prop) (finally : list Item -> Prop) read trace :=
  match trace with
  | [] => finally read
  | Watch3 a Y :: trace =>
      invariant (set_of (read ++ [a])) Y /\ watched3 invariant finally (read ++ [a]) trace
  | _ :: trace => watched3 invariant finally read trace
  end.

(** The coins that a program asks for, and its result, if each question has a given answer. *)
Fixpoint play {A} (answer : question -> bool) (m : prog A) : list event * A :=
  match m with
  | Ret a => ([], a)
  | Ask q p k => let (asked, a) := play answer (k (answer q)) in (Coin q p (answer q) :: asked, a)
  | Tell _ k => play answer k
  end.

(** Lines 3 to 7 in the paper's words: the coins asked for, and the p and X that they leave. *)
Definition lines_3_to_7 (T : nat) (answer : question -> bool) a k X :=
  let X := if answer (Admit a) then discard a X ++ [a] else discard a X in
  let line4 := Coin (Admit a) (rate k) (answer (Admit a)) in
  if (length X =? T)%nat
  then (line4 :: map (fun x => Coin (Drop x) (1 # 2) (answer (Drop x))) X,
        (rate (k + 1), filter (fun x => negb (answer (Drop x))) X))
  else ([line4], (rate k, X)).

(** Line 4 admits an item of height k or more. Line 6 keeps one of height k + 1 or more. *)
Definition by_height (height : Item -> Z) (k : Z) q :=
  match q with Admit x => k <=? height x | Drop x => height x <? k + 1 | Bit => false end%Z.

(** Algorithms 2 and 3 side by side. An item's height is FirstZeroIndex of the bits drawn at its
    latest occurrence, and −1 until it occurs. *)
Fixpoint coupled (T m : nat) stream (height : Item -> Z) p X Y : Prop :=
  (forall (j : nat) x, j <= m -> In x (get Y j) <-> (j <= height x)%Z) /\
  exists k : nat, p = rate k /\ k <= m /\ same_set X (get Y k) /\
  match stream with
  | [] => True
  | a :: rest =>
      forall trace Y' h, runs (algorithm3_step m a Y) trace (Next Y') ->
      first_zero_index (bits trace) = Ret h ->
      let height x := if same x a then h else height x in
      exists asked p' X',
        play (by_height height k) (algorithm2_step T a (p, X)) = (asked, Next (p', X')) /\
        (p' <> p -> forall x, In x (get Y' k) <-> exists b, In (Coin (Drop x) (1 # 2) b) asked) /\
        coupled T m rest height p' X' Y'
  end.

End Terms.

(** No run of Algorithm 1, 2 or 3 raises an exception, and every coin that it asks for has a
    probability in [0, 1]. *)
Definition Harmless : Prop :=
  forall (I : Items) stream (T m : nat) trace, 1 <= T ->
  (exists o, runs (algorithm1 stream T) trace o) \/
  (exists v, runs (algorithm2 stream T) trace v) \/
  runs (algorithm3 stream m) trace tt ->
  Forall harmless trace.

(** At any thresh and at every line of Algorithm 1, X has at most thresh items. *)
Definition Space : Prop :=
  forall (I : Items) stream (T : nat) trace o X, 1 <= T ->
  runs (algorithm1 stream T) trace o -> In (Holds X) trace -> length X <= T.

(** The preconditions in algorithms.py and contracts.py are thresh ≥ 1 and m ≥ 0. *)
Definition Preconditions : Prop :=
  forall (I : Items) stream n,
  (algorithm1_requires stream n = true <-> (1 <= n)%Z) /\
  (algorithm2_requires stream n = true <-> (1 <= n)%Z) /\
  (algorithm3_requires stream n = true <-> (0 <= n)%Z) /\
  checked_algorithm1_requires stream n = algorithm1_requires stream n /\
  checked_algorithm2_requires stream n = algorithm2_requires stream n /\
  checked_algorithm3_requires stream n = algorithm3_requires stream n.

(** Every run of Algorithm 1 meets its loop invariant after each step i, with p = 2^-k for some
    k ≤ i, and meets its postconditions. Only ⊥ ends the loop early. *)
Definition Contracts_1 : Prop :=
  forall (I : Items) stream (T : nat) trace o, 1 <= T -> runs (algorithm1 stream T) trace o ->
  algorithm1_ensures stream T o = true /\ checked_algorithm1_ensures stream T o = true /\
  watched
    (fun S X p p_before => checked_invariant1_requires S X p p_before T = true /\
                           checked_invariant2_requires S X p p_before T = true)
    (fun g => forall v, o = Number v ->
       ghost_read g = stream /\ checked_on_output_requires v g (len stream) = true)
    new_ghost trace.

(** Every run of Algorithm 2 meets its loop invariant after each step i, with p = 2^-k for some
    k ≤ i, reads the whole stream, and meets its postconditions. *)
Definition Contracts_2 : Prop :=
  forall (I : Items) stream (T : nat) trace v, 1 <= T -> runs (algorithm2 stream T) trace v ->
  algorithm2_ensures stream T v = true /\ checked_algorithm2_ensures stream T v = true /\
  watched
    (fun S X p p_before => checked_invariant2_requires S X p p_before T = true)
    (fun g => ghost_read g = stream /\ checked_on_output_requires v g (len stream) = true)
    new_ghost trace.

(** Every run of Algorithm 3 meets its loop invariant after each step, reads the whole stream, and
    meets its postconditions. *)
Definition Contracts_3 : Prop :=
  forall (I : Items) stream (m : nat) trace, runs (algorithm3 stream m) trace tt ->
  algorithm3_ensures stream m tt = true /\
  watched3
    (fun S Y => checked_invariant3_requires S Y m = true)
    (fun read => read = stream /\ checked_algorithm3_ensures stream m (set_of read) = true)
    [] trace.

(** When F0 < thresh, Algorithms 1 and 2 output exactly F0. *)
Definition Exact_below_thresh : Prop :=
  forall (I : Items) stream (T : nat) trace, F0 stream < T ->
  (forall o, runs (algorithm1 stream T) trace o -> o = Number (F0 stream)) /\
  (forall v, runs (algorithm2 stream T) trace v -> v = F0 stream).

(** A step of Algorithm 2 asks one coin of probability p about a_i, and a_i is in X after line 4
    exactly if it says so. Exactly when |X| = thresh there, the step asks one coin of probability
    1/2 about each member, drops those whose coins say so, and halves p. It asks no other coin. *)
Definition Step_2 : Prop :=
  forall (I : Items) (T : nat) answer a k X,
  let (asked, state) := lines_3_to_7 T answer a k X in
  play answer (algorithm2_step T a (rate k, X)) = (asked, Next state).

(** From a state with |X| < thresh, a step of Algorithm 1 does what one of Algorithm 2 does, but
    outputs ⊥ exactly when it leaves thresh items in X, that is, when line 6 runs and drops none. *)
Definition Step_1 : Prop :=
  forall (I : Items) (T : nat) answer a k (X : set), length X < T ->
  let (asked, state) := lines_3_to_7 T answer a k X in
  play answer (algorithm1_step T a (rate k, X))
    = (asked, if (length (snd state) =? T)%nat then Return FAIL else Next state).

(** A step of Algorithm 3 draws m + 1 new fair bits, asks no other coin, and never ends the run. *)
Definition Step_3 : Prop :=
  forall (I : Items) stream (m : nat) before Y a trace r,
  runs (algorithm3_loop stream m) before (Next Y) -> runs (algorithm3_step m a Y) trace r ->
  exists Y' answers, r = Next Y' /\ length answers = (m + 1)%nat /\
    coins trace = map (Coin Bit (1 # 2)) answers.

(** A run of Algorithm 1 that outputs a number is a run of Algorithm 2: the same coins, the same p
    and X throughout, and the same output. *)
Definition Agreement : Prop :=
  forall (I : Items) stream (T : nat) trace v, 1 <= T ->
  runs (algorithm1 stream T) trace (Number v) -> runs (algorithm2 stream T) trace v.

(** For n ≥ 0, GenerateRandomBits(n) asks for n fair bits, returns them, and meets its contracts. *)
Definition Random_bits : Prop :=
  forall (I : Items) (n : nat) trace r, runs (generate_random_bits n) trace r ->
  checked_generate_random_bits_requires n = true /\
  checked_generate_random_bits_ensures n r = true /\
  exists answers, length answers = n /\ trace = map (Coin Bit (1 # 2)) answers /\ r = bits trace.

(** On bits r, FirstZeroIndex meets its contracts: it is the index of the first zero, or len(r) + 1.
    For k ≤ len(r), it is k or more exactly when the first k bits are ones. *)
Definition First_zero : Prop :=
  forall (I : Items) (answers : list bool), let r := map Z.b2z answers in
  exists h, first_zero_index r = Ret h /\
    checked_first_zero_index_requires r = true /\ checked_first_zero_index_ensures r h = true /\
    forall k : nat, k <= length r -> (k <= h)%Z <-> firstn k r = repeat 1%Z k.

(** The coupling, for a stream of at most m items. After every step, each Y_j with j ≤ m holds the
    items of height j or more. If Algorithm 2 reads its coins from the heights, then p = 2^-k with
    k ≤ m, and X = Y_k; and the set that line 6 thins is Y_k for the k before it. *)
Definition Coupling : Prop :=
  forall (I : Items) (stream : list Item) (T m : nat) trace2 p X trace3 Y, length stream <= m ->
  runs (algorithm2_start T) trace2 (Next (p, X)) -> runs (algorithm3_start m) trace3 (Next Y) ->
  coupled T m stream (fun _ => (-1)%Z) p X Y.
