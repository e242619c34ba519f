(** * Every run of Algorithms 1 and 2: contracts, space and agreement *)

From Coq Require Import Qreals.
From CVM Require Export Steps Link Lines.
#[local] Open Scope nat_scope.

Section Invariants.
Context {I : Items}.

(** ** The conditions, in the model's terms *)

(** [subset] is inclusion. *)
Lemma subset_true X Y : incl X Y -> subset X Y = true.
Proof. intros Hincl. apply forallb_forall. intros x Hx. destruct (in_dec same x Y); auto. Qed.

(** [equal_sets] is having the same members. *)
Lemma equal_sets_true X Y : same_set X Y -> equal_sets X Y = true.
Proof.
  intros Hsame. unfold equal_sets. rewrite !subset_true; [easy | ..]; intros x; apply Hsame.
Qed.

(** A power of 2 has one bit set. *)
Lemma bit_count_rate k : bit_count (Qden (rate k)) = 1%Z.
Proof. now induction k. Qed.

(** The model's invariant gives the stated one. *)
Lemma invariant2_met T read k X k0 : invariant T read (k, X) -> k = k0 \/ k = S k0 ->
  checked_invariant2_requires (set_of read) X (rate k) (rate k0) T = true.
Proof.
  intros (_ & Hincl & _ & Hsize) Hk. unfold checked_invariant2_requires.
  rewrite (Qred_rate (rate k) k), bit_count_rate by reflexivity.
  rewrite (rate_halves _ k0) by reflexivity.
  repeat (apply andb_true_intro; split); try reflexivity.
  - apply subset_true. intros x Hx. apply nodup_In. auto.
  - destruct Hk as [-> | ->]; now rewrite Qeq_bool_refl, ?orb_true_r.
  - destruct k; [| now destruct (Nat.iter k xO xH)]. apply equal_sets_true.
    intros x. unfold set_of. rewrite nodup_In. split; [apply Hincl | apply Hsize].
  - change (len (set_of read)) with (Z.of_nat (F0 read)).
    destruct (Z.ltb_spec (F0 read) T), k; cbn [Nat.eqb] in Hsize; easy || lia.
Qed.

Definition ghost_of read (s : state) := Build_ghost_state read (rate (fst s)) (snd s).

(** The estimate is |X|/p, unrounded. *)
Lemma on_output_met read s :
  checked_on_output_requires (estimate s) (ghost_of read s) (len read) = true.
Proof.
  apply andb_true_intro. split; [apply Z.eqb_refl |]. apply Qeq_bool_iff. rewrite Qred_correct.
  unfold Qeq, estimate. cbn -[Z.mul Z.pow]. rewrite rate_denominator. ring.
Qed.

(** The estimate is not negative. *)
Lemma estimate_nonneg s : (0 <=? estimate s)%Z = true.
Proof. apply Z.leb_le, Z.mul_nonneg_nonneg; [apply Nat2Z.is_nonneg | now apply Z.pow_nonneg]. Qed.

(** Below thresh, it is exact. *)
Lemma estimate_exact T read s : invariant T read s -> F0 read < T -> estimate s = F0 read.
Proof.
  destruct s as [[| k] X]; intros (Hnodup & Hincl & _ & Hsize) Hfew; cbn in Hsize; [| lia].
  unfold estimate, len. cbn [fst snd]. rewrite (F0_size X read); [lia | easy |].
  split; [apply Hincl | apply Hsize].
Qed.

(** That, as contracts.py writes it. *)
Lemma exact_met T read s : invariant T read s ->
  ((T <=? len (set_of read)) || (estimate s =? len (set_of read)))%Z = true.
Proof.
  intros Hinvariant. change (len (set_of read)) with (Z.of_nat (F0 read)).
  destruct (Z.leb_spec T (F0 read)); [easy |]. apply Z.eqb_eq, (estimate_exact T); [easy | lia].
Qed.

(** ** Traces *)

(** Watching one trace and then another. *)
Lemma watched_app inv (P P' : ghost_state -> Prop) t t' g :
  watched inv P g t -> (forall g, P g -> watched inv P' g t') -> watched inv P' g (t ++ t').
Proof.
  intros Hfirst Hsecond. revert g Hfirst.
  induction t as [| [] t IH]; cbn; intros g Hfirst; intuition.
Qed.

(** What is tested at the end may be weakened. *)
Lemma watched_weaken inv (P P' : ghost_state -> Prop) t g :
  watched inv P g t -> (forall g, P g -> P' g) -> watched inv P' g t.
Proof. rewrite <- (app_nil_r t) at 2. apply (watched_app inv P P' t []). Qed.

(** A watcher sees nothing of coins and sets. *)
Lemma watched_quiet inv P n t t' g : quiet n t -> watched inv P g t' -> watched inv P g (t ++ t').
Proof. now induction 1 as [| [] t He _ IH]; cbn; auto. Qed.

(** Events that are harmless, and hold at most n items if [limited]. *)
Definition within (limited : Prop) (n : nat) :=
  Forall (fun e => harmless e /\ forall X, e = Holds X -> limited -> length X <= n).

(** A real probability is a rational one. *)
Lemma probability p : (0 <= Q2R p <= 1)%R -> (0 <= p <= 1)%Q.
Proof. intros Hp. split; apply Rle_Qle; now rewrite ?RMicromega.Q2R_0, ?RMicromega.Q2R_1. Qed.

(** A step's events, added to those before it. *)
Lemma within_step (limited : Prop) T n before t last :
  within limited T before -> quiet n t -> (limited -> n <= T) -> within limited T last ->
  within limited T (before ++ t ++ last).
Proof.
  intros Hbefore Hquiet Hn Hlast. repeat (apply Forall_app; split); try easy.
  revert Hquiet. apply Forall_impl. intros [] He; try easy; split; try easy.
  - now apply probability.
  - intros Y [= <-] Hlimited%Hn. lia.
Qed.

(** The call of the watcher, and line 1, are harmless. *)
Lemma within_watch limited T a p X : within limited T [Watch a p X].
Proof. now repeat constructor. Qed.
Lemma within_start limited T : within limited T [Holds []].
Proof. repeat constructor. intros X [= <-] _. apply Nat.le_0_l. Qed.

(** Line 1 sets up the invariant. *)
Lemma invariant_start T : 1 <= T -> invariant T [] (0, []).
Proof. intros HT. repeat split; auto using incl_refl. constructor. Qed.

(** ** The loops *)

(** All that holds of a run of Algorithm 2's loop. *)
Lemma loop2_always (T : nat) l : 1 <= T -> always (loop2 T l) (fun t s =>
  within False T t /\ invariant T l s /\
  watched (fun S X p p0 => checked_invariant2_requires S X p p0 T = true)
      (eq (ghost_of l s)) new_ghost t).
Proof.
  intros HT. induction l as [| a l IH] using rev_ind.
  { split; [apply within_start | split; [now apply invariant_start | easy]]. }
  rewrite loop2_last. apply (always_bind _ _ _ _ IH).
  intros before [k X] (Hwithin & Hinvariant & Hwatched).
  apply (lines_always T l); [easy |]. intros t k' X' Hquiet Hinvariant' Hk _ _.
  split; [| split]; [eapply within_step; eauto using within_watch; easy | easy |].
  apply (watched_app _ _ _ _ _ _ Hwatched). intros g <-. apply (watched_quiet _ _ _ _ _ _ Hquiet).
  split; [now apply invariant2_met | split; [| easy]].
  exists k'. split; [easy | apply nat_le, Hinvariant'].
Qed.

(** All that holds of a run of Algorithm 1's loop. *)
Lemma loop1_always (T : nat) l : 1 <= T -> always (loop1 T l) (fun t r =>
  within True T t /\
  match r with Next s => invariant T l s /\ length (snd s) < T | Return _ => T <= F0 l end /\
  watched (fun S X p p0 => checked_invariant1_requires S X p p0 T = true /\
                           checked_invariant2_requires S X p p0 T = true)
          (fun g => forall s, r = Next s -> g = ghost_of l s) new_ghost t).
Proof.
  intros HT. induction l as [| a l IH] using rev_ind.
  { split; [apply within_start | split; [split; [now apply invariant_start | easy] |]].
    now intros s [= <-]. }
  rewrite loop1_last. apply (always_bind _ _ _ _ IH).
  intros before [[k X] | v] (Hwithin & Hr & Hwatched).
  - destruct Hr as [Hinvariant Hroom]. cbn [snd] in Hroom.
    apply (lines_always T l); [easy |]. intros t k' X' Hquiet Hinvariant' Hk _ Hfits. cbn [snd].
    destruct (Nat.eqb_spec (length X') T) as [Hfull | Hne]; (split; [| split]).
    + eapply within_step; eauto. constructor.
    + rewrite <- Hfull. apply size_le_F0; apply Hinvariant'.
    + apply (watched_app _ _ _ _ _ _ Hwatched). intros g _.
      now apply (watched_quiet _ _ _ _ _ _ Hquiet).
    + eapply within_step; eauto using within_watch.
    + split; [easy | cbn; lia].
    + apply (watched_app _ _ _ _ _ _ Hwatched). intros g Hg. rewrite (Hg _ eq_refl).
      apply (watched_quiet _ _ _ _ _ _ Hquiet). split; [| split].
      * split; [apply Z.ltb_lt; unfold len; cbn [snd]; lia | now apply invariant2_met].
      * exists k'. split; [easy | apply nat_le, Hinvariant'].
      * now intros s [= <-].
  - cbn [always]. rewrite app_nil_r. pose proof (F0_before l a) as Hgrows.
    split; [easy | split; [lia |]]. now apply (watched_weaken _ _ _ _ _ Hwatched).
Qed.

(** A run of Algorithm 1's loop that does not output ⊥ is a run of Algorithm 2's. *)
Lemma loops_agree T l t s : runs (loop1 T l) t (Next s) -> runs (loop2 T l) t s.
Proof.
  revert t s. induction l as [| a l IH] using rev_ind; intros t s.
  { now intros (s' & Hrun & [= ->])%(runs_map start Next). }
  rewrite loop1_last, loop2_last. intros (t1 & [s1 | v] & t2 & Hbefore & Hstep & ->)%runs_bind;
    [| inversion Hstep].
  apply runs_bind in Hstep as (t3 & s2 & t4 & Hsample & Hrest & ->).
  apply runs_bind in Hrest as (t5 & s3 & t6 & Hhalve & Hrest & ->).
  destruct (length (snd s3) =? T); [inversion Hrest |].
  apply (runs_map (watch a s3) (fun _ => Next s3)) in Hrest as (u & Hwatch & [= ->]).
  repeat (apply runs_bind; do 3 eexists; split; [solve [eauto] | split; [| reflexivity]]).
  apply (runs_map _ (fun _ => s3)). eauto.
Qed.

End Invariants.

(** ** The statements *)

(** Every set that a run holds is within thresh. *)
Theorem space : Space.
Proof.
  intros I l T t o X HT%nat_positive. rewrite algorithm1_is by easy.
  intros (r & Hrun & _)%runs_map HX.
  destruct (always_runs _ _ _ _ (loop1_always T l HT) Hrun) as [Hwithin _].
  apply nat_le. now apply (proj1 (Forall_forall _ _) Hwithin _ HX).
Qed.

(** The translated conditions are the comparisons themselves. *)
Theorem preconditions : Preconditions.
Proof. intros I l n. repeat split; apply Z.leb_le. Qed.

(** The loop's facts, and the output that the last state gives. *)
Theorem contracts_1 : Contracts_1.
Proof.
  intros I l T t o HT%nat_positive. rewrite algorithm1_is by easy. intros (r & Hrun & ->)%runs_map.
  destruct (always_runs _ _ _ _ (loop1_always T l HT) Hrun) as (_ & Hr & Hwatched).
  split; [| split].
  - destruct r; [apply estimate_nonneg | easy].
  - destruct r; [apply exact_met, Hr |]. apply orb_true_intro. left.
    now apply Z.leb_le, Nat2Z.inj_le.
  - apply (watched_weaken _ _ _ _ _ Hwatched). intros g Hg v. destruct r as [s |]; intros [= <-].
    rewrite (Hg s eq_refl). split; [easy | apply on_output_met].
Qed.

(** The loop's facts, and the output that the last state gives. *)
Theorem contracts_2 : Contracts_2.
Proof.
  intros I l T t v HT%nat_positive. rewrite algorithm2_is. intros (s & Hrun & ->)%runs_map.
  destruct (always_runs _ _ _ _ (loop2_always T l HT) Hrun) as (_ & Hinvariant & Hwatched).
  split; [apply estimate_nonneg | split; [now apply exact_met |]].
  apply (watched_weaken _ _ _ _ _ Hwatched). intros g <-. split; [easy | apply on_output_met].
Qed.

(** Below thresh the invariant keeps the level at 0. *)
Theorem exact_below_thresh : Exact_below_thresh.
Proof.
  intros I l T t Hfew%nat_lt. assert (HT : 1 <= T) by lia.
  rewrite algorithm1_is, algorithm2_is by easy. split; intros o (r & Hrun & ->)%runs_map.
  - destruct (always_runs _ _ _ _ (loop1_always T l HT) Hrun) as (_ & Hr & _).
    destruct r as [s |]; [| lia]. cbn [output1]. now rewrite (estimate_exact T l).
  - apply (estimate_exact T); [| easy]. apply (always_runs _ _ _ _ (loop2_always T l HT) Hrun).
Qed.

(** The loops agree, and so do the last lines. *)
Theorem agreement : Agreement.
Proof.
  intros I l T t v HT%nat_positive. rewrite algorithm1_is, algorithm2_is by easy.
  intros ([s |] & Hrun & [= ->])%runs_map. apply runs_map. eauto using loops_agree.
Qed.

(** No run of Algorithm 1 or 2 does harm. *)
Lemma harmless_1 (I : Items) l (T : nat) t o :
  1 <= T -> runs (algorithm1 l T) t o -> Forall harmless t.
Proof.
  intros HT. rewrite algorithm1_is by easy. intros (r & Hrun & _)%runs_map.
  destruct (always_runs _ _ _ _ (loop1_always T l HT) Hrun) as [Hwithin _].
  revert Hwithin. now apply Forall_impl.
Qed.
Lemma harmless_2 (I : Items) l (T : nat) t v :
  1 <= T -> runs (algorithm2 l T) t v -> Forall harmless t.
Proof.
  intros HT. rewrite algorithm2_is. intros (r & Hrun & _)%runs_map.
  destruct (always_runs _ _ _ _ (loop2_always T l HT) Hrun) as [Hwithin _].
  revert Hwithin. now apply Forall_impl.
Qed.
