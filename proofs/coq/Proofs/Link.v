(** * From the tied pieces to the whole functions *)

From CVM Require Export Tie.
#[local] Open Scope nat_scope.

Section Link.
Context {I : Items}.

(** A translated loop, split before its last item. *)
Lemma loop_last {T St} (first : block T St) step (l : list Item) a :
  and_then first (fun s => for_each (l ++ [a]) s step)
    = and_then (and_then first (fun s => for_each l s step)) (step a).
Proof.
  unfold and_then. rewrite bind_assoc. apply bind_ext. intros [s | v]; [apply for_each_last | easy].
Qed.

(** Algorithm 2 up to its last line. *)
Lemma algorithm2_loop_is l (T : nat) : algorithm2_loop l T = s <- loop2 T l ;; next (shown s).
Proof.
  unfold algorithm2_loop.
  induction l as [| a l IH] using rev_ind; [now rewrite algorithm2_starts |].
  rewrite loop_last, IH, loop2_last. unfold and_then. rewrite !bind_assoc.
  apply bind_ext. intros [k X]. apply algorithm2_steps.
Qed.

(** Algorithm 2. *)
Lemma algorithm2_is l (T : nat) : algorithm2 l T = s <- loop2 T l ;; Ret (estimate s).
Proof.
  unfold algorithm2, function, and_then. rewrite algorithm2_loop_is, !bind_assoc.
  apply bind_ext. intros [k X]. unfold shown. cbn [bind next fst snd]. now rewrite algorithm2_ends.
Qed.

(** What follows Algorithm 1's loop matters only on states with room in X. *)
Lemma after_loop1 {B} T l (f g : flow unit state -> prog B) : 1 <= T ->
  f (Return tt) = g (Return tt) ->
  (forall k X, length X < T -> f (Next (k, X)) = g (Next (k, X))) ->
  bind (loop1 T l) f = bind (loop1 T l) g.
Proof.
  intros HT. revert f g. induction l as [| a l IH] using rev_ind; intros f g Hfail Hroom.
  - cbn. f_equal. now apply Hroom.
  - rewrite loop1_last. unfold and_then. rewrite !bind_assoc. apply IH; [easy |]. intros k X HX.
    unfold step1. rewrite !bind_assoc.
    assert (Hrest : forall Y, length Y <= T ->
      let rest := s <- halve T (k, Y) ;;
                  if length (snd s) =? T then Ret (Return tt) else watch a s ;; next s in
      r <- rest ;; f r = r <- rest ;; g r).
    { intros Y HY. cbn zeta delta [halve] beta iota.
      destruct (Nat.eqb_spec (length Y) T) as [Hfull | Hne].
      - rewrite !bind_assoc. apply select_thin; [easy |]. intros Z HZ. cbn.
        destruct (Nat.eqb_spec (length Z) T); cbn; now rewrite ?Hfail, ?Hroom by lia.
      - cbn. rewrite (proj2 (Nat.eqb_neq _ _) Hne). cbn. now rewrite Hroom by lia. }
    cbv zeta in Hrest. pose proof (length_discard a X) as Hshorter. cbn [sample bind tell ask].
    f_equal.
    apply Ask_ext. intros []; cbn [bind tell]; rewrite Hrest; rewrite ?length_last; easy || lia.
Qed.

(** Algorithm 1 up to its last line. *)
Lemma algorithm1_loop_is l (T : nat) :
  1 <= T -> algorithm1_loop l T = r <- loop1 T l ;; Ret (shown1 r).
Proof.
  intros HT. unfold algorithm1_loop.
  induction l as [| a l IH] using rev_ind; [now rewrite algorithm1_starts |].
  rewrite loop_last, IH, loop1_last. unfold and_then. rewrite !bind_assoc.
  apply after_loop1; [easy .. |]. intros k X. apply algorithm1_steps.
Qed.

(** Algorithm 1. *)
Lemma algorithm1_is l (T : nat) : 1 <= T -> algorithm1 l T = r <- loop1 T l ;; Ret (output1 r).
Proof.
  intros HT. unfold algorithm1, function, and_then. rewrite algorithm1_loop_is, !bind_assoc by easy.
  apply bind_ext. intros [[k X] | v]; [| easy].
  cbn [bind shown1]. unfold shown. cbn [fst snd]. now rewrite algorithm1_ends.
Qed.

(** Algorithm 3 with its last sets. *)
Lemma algorithm3_loop_is l (m : nat) : algorithm3_loop l m = Y <- loop3 m l ;; next (table (S m) Y).
Proof.
  unfold algorithm3_loop.
  induction l as [| a l IH] using rev_ind; [now rewrite algorithm3_starts |].
  rewrite loop_last, IH, loop3_last. unfold and_then. rewrite !bind_assoc.
  apply bind_ext. intros Y. apply algorithm3_steps.
Qed.

(** Algorithm 3. *)
Lemma algorithm3_is l (m : nat) : algorithm3 l m = loop3 m l ;; Ret tt.
Proof.
  unfold algorithm3, function, and_then. rewrite algorithm3_loop_is, !bind_assoc.
  apply bind_ext. intros Y. cbn [bind next]. now rewrite algorithm3_ends.
Qed.

(** The chance of an event of a result that is computed from another. *)
Lemma Pr_map {A B} (m : prog A) (f : A -> B) P :
  Pr (a <- m ;; Ret (f a)) P = Pr m (fun a => P (f a)).
Proof. unfold Pr. now rewrite E_bind. Qed.

(** The runs of a program whose result is computed from another's. *)
Lemma runs_map {A B} (m : prog A) (f : A -> B) t b :
  runs (a <- m ;; Ret (f a)) t b <-> exists a, runs m t a /\ b = f a.
Proof.
  rewrite runs_bind. split.
  - intros (t1 & a & t2 & Hm & Hret & ->). inversion Hret. rewrite app_nil_r. eauto.
  - intros (a & Hm & ->). exists t, a, []. rewrite app_nil_r. repeat split; [easy | constructor].
Qed.

End Link.

(** The statements compare natural numbers as reals. *)
Lemma nat_le (a b : nat) : (a <= b)%R <-> a <= b.
Proof. split; [apply INR_le | apply le_INR]. Qed.
Lemma nat_lt (a b : nat) : (a < b)%R <-> a < b.
Proof. split; [apply INR_lt | apply lt_INR]. Qed.
Lemma nat_positive (T : nat) : (1 <= T)%R <-> 1 <= T.
Proof. apply (nat_le 1). Qed.
