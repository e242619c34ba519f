(** * What each group of lines of Algorithms 1 and 2 does, on every run and on average *)

From Coq Require Import Qreals.
From CVM Require Export Model Sets.

Section Lines.
Context {I : Items}.

(** ** On every run *)

(** Events that are only coins, and sets of at most n items. *)
Definition quiet (n : nat) := Forall (fun e =>
  match e with Coin _ p _ => 0 <= Q2R p <= 1 | Holds X => (length X <= n)%nat | _ => False end).

(** Y is what is left of X when some items are dropped. *)
Definition part (Y X : set) := incl Y X /\ (length Y <= length X)%nat /\ (NoDup X -> NoDup Y).

(** Lines 3 and 4. At level 0 the item is always admitted. *)
Lemma sample_always a k X : always (sample a (k, X)) (fun t s =>
  quiet (S (length X)) t /\ (s = (k, discard a X ++ [a]) \/ k <> O /\ s = (k, discard a X))).
Proof.
  pose proof (length_discard a X) as Hshorter. pose proof (rate_range k) as Hrate.
  split; [easy |]. intros [] Hpossible; cbn; split.
  - repeat apply Forall_cons; rewrite ?length_last; auto with arith.
  - now left.
  - repeat apply Forall_cons; auto with arith.
  - right. split; [now intros -> | easy].
Qed.

(** Line 6. *)
Lemma thin_always n X : always (thin X) (fun t Y => quiet n t /\ part Y X).
Proof.
  assert (Hhalf : 0 <= Q2R (1 # 2) <= 1) by (rewrite Q2R_half; lra).
  induction X as [| x X IH]; [repeat split; auto using incl_refl; constructor |].
  split; [easy |]. intros b _. cbn [bind]. apply (always_bind _ _ _ _ IH).
  intros t Y (Hquiet & Hincl & Hlength & Hnodup). cbn. rewrite app_nil_r.
  split; [now constructor |].
  destruct b; repeat split; cbn; auto with datatypes arith; intros [Hx HX]%NoDup_cons_iff; auto.
  constructor; auto.
Qed.

(** Lines 5 to 7. *)
Lemma halve_always T n k X : (length X <= n)%nat -> always (halve T (k, X)) (fun t s =>
  quiet n t /\ (length X <> T /\ s = (k, X) \/ length X = T /\ fst s = S k /\ part (snd s) X)).
Proof.
  intros Hn. cbn [halve]. destruct (Nat.eqb_spec (length X) T) as [Hfull | Hroom].
  - apply (always_bind _ _ _ _ (thin_always n X)). intros t Y [Hquiet Hpart]. cbn. split; [| auto].
    apply Forall_app. split; [easy |]. repeat constructor. unfold part in Hpart. lia.
  - split; [constructor | auto].
Qed.

(** The loop invariant of Algorithm 2, once the items [read] have been read. *)
Definition invariant (T : nat) (read : list Item) (s : state) :=
  let (k, X) := s in
  NoDup X /\ incl X read /\ (k <= length read)%nat /\
  if (k =? 0)%nat then incl read X /\ (F0 read < T)%nat else (T <= F0 read)%nat.

(** Lines 3 to 7 keep the invariant, add one item at most, and raise the level by one at most. *)
Lemma lines_always {B} T read a k X (rest : state -> prog B) (P : list event -> B -> Prop) :
  invariant T read (k, X) ->
  (forall t k' X', quiet (S (length X)) t -> invariant T (read ++ [a]) (k', X') ->
     k' = k \/ k' = S k -> (length X' <= S (length X))%nat ->
     (length X < T -> length X' <= T)%nat ->
     always (rest (k', X')) (fun t' => P (t ++ t'))) ->
  always (s <- sample a (k, X) ;; s <- halve T s ;; rest s) P.
Proof.
  intros (Hnodup & Hincl & Hlevel & Hsize) Hrest.
  apply (always_bind _ _ _ _ (sample_always a k X)). intros t s [Hquiet Hs].
  assert (exists Y, s = (k, Y) /\ NoDup Y /\ incl Y (read ++ [a]) /\
            (length Y <= S (length X))%nat /\ (k = O -> incl (read ++ [a]) Y))
    as (Y & -> & HY & HYincl & HYlength & HYall).
  { pose proof (length_discard a X) as Hshorter.
    destruct Hs as [-> | [Hk ->]]; eexists; repeat split; rewrite ?length_last; try lia.
    - now apply NoDup_readmitted.
    - intros x. rewrite in_readmitted, in_last. intuition.
    - intros -> x. rewrite in_readmitted, in_last. cbn in Hsize. intuition.
    - now apply NoDup_filter.
    - intros x. rewrite in_discard, in_last. intuition. }
  pose proof (size_le_F0 _ _ HY HYincl) as Hfew. pose proof (F0_before read a) as Hgrows.
  apply (always_bind _ _ _ _ (halve_always T _ k Y HYlength)). intros t' [k' X'] [Hquiet' Hs'].
  eapply always_weaken; [apply (Hrest (t ++ t')) | intros t'' b; now rewrite app_assoc].
  - now apply Forall_app.
  - cbn [invariant]. rewrite length_last.
    destruct Hs' as [[Hroom [= -> ->]] | (Hfull & Hk & Hsub & _ & Hnodup')]; cbn in *; subst.
    + repeat split; auto. destruct k as [| k]; cbn in *; [| lia].
      assert (length X <= F0 read)%nat by now apply size_le_F0.
      split; [auto |].
      rewrite <- (F0_size Y); [lia | easy | split; [apply HYincl | now apply HYall]].
    + repeat split; [auto | now apply incl_tran with Y | lia | easy].
  - destruct Hs' as [[_ [= -> _]] | (_ & Hk & _)]; auto.
  - destruct Hs' as [[_ [= _ ->]] | (_ & _ & _ & Hlength & _)]; cbn in *; lia.
  - destruct Hs' as [[_ [= _ ->]] | (_ & _ & _ & Hlength & _)]; cbn in *; lia.
Qed.

(** The pieces, the steps and the loops are proper programs. *)
Lemma proper_sample a s : proper (sample a s).
Proof. destruct s. eapply always_proper, sample_always. Qed.
Lemma proper_thin X : proper (thin X).
Proof. eapply always_proper, (thin_always 0). Qed.
Lemma proper_halve T s : proper (halve T s).
Proof. destruct s. eapply always_proper, halve_always, le_n. Qed.
Lemma proper_loop2 T l : proper (loop2 T l).
Proof.
  induction l as [| a l IH] using rev_ind; [easy |]. rewrite loop2_last.
  repeat (apply proper_bind; intros); now auto using proper_sample, proper_halve.
Qed.

(** Between the steps of Algorithm 1 there is room in X. *)
Definition room (T : nat) (r : flow unit state) :=
  match r with Next s => (length (snd s) < T)%nat | Return _ => True end.
Lemma loop1_room T l : (1 <= T)%nat -> surely (loop1 T l) (room T).
Proof.
  intros HT. induction l as [| a l IH] using rev_ind; [exact HT |].
  rewrite loop1_last. apply (always_bind _ _ _ _ IH). intros _ [[k X] | []] Hroom; [| easy].
  apply (always_bind _ _ _ _ (sample_always a k X)). intros _ s [_ Hs].
  assert (Hfits : (length (snd s) <= T)%nat).
  { pose proof (length_discard a X).
    destruct Hs as [-> | [_ ->]]; cbn in *; rewrite ?length_last; lia. }
  destruct s as [k' Y]. apply (always_bind _ _ _ _ (halve_always T _ k' Y Hfits)).
  intros _ s [_ Hs']. destruct (Nat.eqb_spec (length (snd s)) T) as [| Hne]; [easy |].
  destruct Hs' as [[_ ->] | (_ & _ & _ & Hlength & _)]; cbn in *; lia.
Qed.
Lemma proper_loop1 T l : (1 <= T)%nat -> proper (loop1 T l).
Proof. intros HT. eapply always_proper, loop1_room, HT. Qed.

(** ** On average *)

(** Lines 3 and 4. *)
Lemma E_sample a k X g :
  E (sample a (k, X)) g = / 2^k * g (k, discard a X ++ [a]) + (1 - / 2^k) * g (k, discard a X).
Proof. cbn. now rewrite Q2R_rate. Qed.

(** The first coin of line 6. *)
Lemma E_thin_cons x X g :
  E (thin (x :: X)) g = / 2 * E (thin X) g + / 2 * E (thin X) (fun Y => g (x :: Y)).
Proof. cbn. fold thin. rewrite !E_bind, Q2R_half. cbn. change (fun a => g a) with g. lra. Qed.

(** Lines 5 to 7. *)
Lemma E_halve T k X g :
  E (halve T (k, X)) g = if (length X =? T)%nat then E (thin X) (fun Y => g (S k, Y)) else g (k, X).
Proof. cbn. destruct (length X =? T)%nat; [now rewrite E_bind | easy]. Qed.

(** Algorithm 2's last step. *)
Lemma E_loop2_last T l a g :
  E (loop2 T (l ++ [a])) g = E (loop2 T l) (fun s => E (sample a s) (fun s => E (halve T s) g)).
Proof.
  rewrite loop2_last, E_bind. apply E_ext. intros s. unfold step2. rewrite E_bind.
  apply E_ext. intros s'. now rewrite E_bind.
Qed.

(** Algorithm 1's last step. *)
Definition line8 T (s : state) : flow unit state :=
  if (length (snd s) =? T)%nat then Return tt else Next s.
Lemma E_loop1_last T l a g : E (loop1 T (l ++ [a])) g = E (loop1 T l) (fun r =>
  match r with
  | Next s => E (sample a s) (fun s => E (halve T s) (fun s => g (line8 T s)))
  | Return v => g (Return v)
  end).
Proof.
  rewrite loop1_last. unfold and_then. rewrite E_bind. apply E_ext. intros [s | v]; [| easy].
  unfold step1. rewrite E_bind. apply E_ext. intros s'. rewrite E_bind. apply E_ext. intros s''.
  unfold line8. now destruct (length (snd s'') =? T)%nat.
Qed.

(** Line 6 keeps all n items with probability at most 2^-n. *)
Lemma thin_keeps_all X : Pr (thin X) (fun Y => length Y = length X) <= / 2 ^ length X.
Proof.
  unfold Pr in *. induction X as [| x X IH]; [cbn; indicators; lra |].
  rewrite E_thin_cons. cbn [length pow]. rewrite Rinv_mult.
  assert (Hdropped : E (thin X) (fun Y => indicator (length Y = S (length X)))
    <= E (thin X) (fun _ => 0)).
  { apply (E_le_on _ _ _ _ (thin_always 0 X)). intros _ Y (_ & _ & Hlength & _).
    rewrite indicator_false; [lra | lia]. }
  rewrite E_const in Hdropped.
  rewrite (E_ext _ (fun Y => indicator (S _ = _)) (fun Y => indicator (length Y = length X)));
    [lra |].
  intros Y. apply indicator_iff. lia.
Qed.

End Lines.
