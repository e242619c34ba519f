(** * Claim 5: each level of Algorithm 3 is an independent sample *)

From CVM Require Export Model Sets.

Section Independence.
Context {I : Items}.

(** A height reaches k when the first k bits are ones, which has probability 2^-k. *)
Lemma height_reaches n k x y : (k <= n)%nat ->
  E (draw n) (fun r => if (k <=? height r)%nat then x else y) = / 2^k * x + (1 - / 2^k) * y.
Proof.
  revert n. induction k as [| k IH]; intros n Hk; [cbn; rewrite E_const; field |].
  destruct n as [| n]; [lia |]. cbn [draw E]. rewrite !E_bind. cbn [E height Nat.leb pow].
  rewrite IH, E_const, Q2R_half, Rinv_mult by lia. lra.
Qed.

(** So at level k, a step is lines 3 and 4 of Algorithm 2. *)
Lemma E_step3 m k a Y (g : set -> R) : (k <= m)%nat ->
  E (step3 m a Y) (fun Y => g (Y k))
    = / 2^k * g (discard a (Y k) ++ [a]) + (1 - / 2^k) * g (discard a (Y k)).
Proof.
  intros Hk. unfold step3. rewrite E_bind, <- (height_reaches (S m)) by lia.
  apply E_ext. intros r. cbn. unfold enter. now destruct (k <=? height r)%nat.
Qed.

(** Whether a set with a, or one without, can be A. *)
Lemma with_or_without a (X A : set) : ~ In a X ->
  (same_set (X ++ [a]) A <-> In a A /\ same_set X (discard a A)) /\
  (same_set X A <-> ~ In a A /\ same_set X (discard a A)).
Proof.
  intros Ha. unfold same_set. repeat apply conj.
  - intros Hsame. split; [apply Hsame, in_last; auto |].
    intros x. rewrite in_discard, <- Hsame, in_last. intuition congruence.
  - intros [Hin Hsame] x. rewrite in_last, Hsame, in_discard.
    destruct (same x a); intuition congruence.
  - intros Hsame. split; [now rewrite <- Hsame |].
    intros x. rewrite in_discard, <- Hsame. intuition congruence.
  - intros [Hout Hsame] x. rewrite Hsame, in_discard. intuition congruence.
Qed.

(** The joint law of the items that pass w. The last item has its own coin. *)
Lemma joint_law m k l w A : (k <= m)%nat -> NoDup A -> incl A (filter w l) ->
  Pr (loop3 m l) (fun Y => same_set (filter w (Y k)) A)
    = (/ 2^k) ^ length A * (1 - / 2^k) ^ (F0 (filter w l) - length A).
Proof.
  intros Hk. unfold Pr. revert w A. induction l as [| a l IH] using rev_ind; intros w A HA Hincl.
  { rewrite (incl_l_nil Hincl). cbn. rewrite indicator_true; [lra | easy]. }
  assert (Hothers : incl (discard a A) (filter (but a w) l)).
  { intros x [Hx%Hincl Hne]%in_discard. rewrite <- discard_filter, in_discard.
    rewrite filter_In, ?in_last in *. tauto. }
  assert (HA' : NoDup (discard a A)) by now apply NoDup_filter.
  pose proof (size_le_F0 _ _ HA' Hothers) as Hsize.
  pose (coin := if w a then if in_dec same a A then / 2^k else 1 - / 2^k else 1).
  assert (Hcounted : In a A -> w a = true) by now intros Ha%Hincl%filter_In.
  rewrite loop3_last, E_bind.
  rewrite (E_ext _ _ (fun Y => coin * indicator (same_set (filter (but a w) (Y k)) (discard a A)))).
  - rewrite E_scale, IH, F0_filter_last by easy. unfold coin.
    destruct (in_dec same a A) as [Ha | Ha].
    + rewrite Hcounted, (length_discard_member a A) by easy. cbn [Nat.sub pow]. ring.
    + rewrite (discard_absent a A Ha) in *.
      destruct (w a); rewrite ?Nat.sub_succ_l by easy; cbn [pow]; ring.
  - intros Y. rewrite (E_step3 m k a Y (fun X => indicator (same_set (filter w X) A)) Hk).
    rewrite filter_readmitted, filter_discard.
    destruct (with_or_without a (filter (but a w) (Y k)) A) as [Hwith Hwithout].
    { rewrite <- discard_filter, in_discard. tauto. }
    unfold coin.
    destruct (w a), (in_dec same a A); indicators; try lra; exfalso; intuition congruence.
Qed.

End Independence.
