(** * The key lemma, which stands in for the coupling

    Fix a level L. In a state at level k ≤ L, imagine thinning X further, down to the rate 2^-L, and
    counting what is left. Lines 3 and 4 give the new item the chance 2^-k·2^(k−L) = 2^-L to be
    counted. Lines 6 and 7 only do some of the thinning early, or leave level L behind. So the runs
    that stay within level L make up part of the law Bin(F0, 2^-L). *)

From CVM Require Export Lines Binomial.

Section Key.
Context {I : Items}.

(** The mean of f on that imagined count, of the items that pass w. It is 0 past level L. *)
Definition ahead (L : nat) w f (s : state) :=
  let (k, X) := s in if (k <=? L)%nat then E (Bin (length (filter w X)) (rate (L - k))) f else 0.

Definition dominated L (m : prog state) (read : list Item) :=
  forall w f, (forall v, 0 <= f v) -> E m (ahead L w f) <= E (Bin (F0 (filter w read)) (rate L)) f.

(** [ahead] is not negative. *)
Lemma ahead_nonneg L w f s : (forall v, 0 <= f v) -> 0 <= ahead L w f s.
Proof.
  intros Hf. destruct s as [k X]. cbn. destruct (k <=? L)%nat; [| lra].
  apply E_nonneg; [apply proper_Bin, rate_range | easy].
Qed.

(** Keeping each item with probability 1/2, and then with 2^-d, is keeping it with 2^-(d+1). *)
Lemma thin_then_Bin w d X f :
  E (thin X) (fun Y => E (Bin (length (filter w Y)) (rate d)) f)
    = E (Bin (length (filter w X)) (rate (S d))) f.
Proof.
  revert f. induction X as [| x X IH]; intros f; [easy |].
  rewrite E_thin_cons. cbn [filter]. destruct (w x); cbn [length]; [| rewrite IH; lra].
  rewrite IH, (E_ext (thin X) _ _ (fun Y => E_Bin_S _ _ _)), IH, E_Bin_S, <- !E_scale, <- E_plus.
  apply E_ext. intros v. unfold one_more. rewrite !Q2R_rate. cbn [pow]. rewrite Rinv_mult. lra.
Qed.

(** Lines 5 to 7 do not raise the mean of [ahead]. *)
Lemma halve_ahead T L w f s : (forall v, 0 <= f v) -> E (halve T s) (ahead L w f) <= ahead L w f s.
Proof.
  intros Hf. pose proof (ahead_nonneg L w f s Hf) as Hnonneg. destruct s as [k X].
  rewrite E_halve. destruct (length X =? T)%nat; [| lra]. cbn [ahead] in *.
  destruct (Nat.leb_spec (S k) L) as [Hbelow | Hpast]; [| now rewrite E_const].
  rewrite thin_then_Bin, (leb_correct k L) by lia. replace (L - k)%nat with (S (L - S k)) by lia.
  lra.
Qed.

(** Lines 3 and 4 give a counted item one new coin, of probability 2^-L. *)
Lemma sample_ahead L w f a s :
  E (sample a s) (ahead L w f) = ahead L (but a w) (if w a then one_more (/ 2^L) f else f) s.
Proof.
  destruct s as [k X]. rewrite E_sample. cbn [ahead].
  destruct (Nat.leb_spec k L) as [Hk | _]; [| lra].
  rewrite filter_readmitted, filter_discard. destruct (w a); [| lra].
  rewrite length_last, E_Bin_S, <- !E_scale, <- E_plus. apply E_ext. intros v.
  unfold one_more. replace L with (k + (L - k))%nat at 3 4 by lia.
  rewrite Q2R_rate, pow_add, Rinv_mult. ring.
Qed.

(** So they keep the bound, with one more item read. *)
Lemma sample_dominated L m l a : dominated L m l -> dominated L (bind m (sample a)) (l ++ [a]).
Proof.
  intros Hm w f Hf. rewrite E_bind, (E_ext _ _ _ (sample_ahead L w f a)), F0_filter_last.
  destruct (w a); [| now apply Hm]. rewrite E_Bin_S, Q2R_rate. apply Hm.
  intros v. pose proof (inv_pow2_range L). pose proof (Hf v). pose proof (Hf (S v)).
  unfold one_more. nra.
Qed.

(** The bound holds after every step of Algorithm 2. *)
Lemma loop2_dominated T L l : dominated L (loop2 T l) l.
Proof.
  induction l as [| a l IH] using rev_ind; intros w f Hf; [cbn; lra |].
  eapply Rle_trans; [| now apply (sample_dominated L _ _ a IH)].
  rewrite E_loop2_last, E_bind. apply E_le; [apply proper_loop2 |]. intros s.
  apply E_le; [apply proper_sample |]. intros s'. now apply halve_ahead.
Qed.

(** The key lemma: to be at level L with a count in P is no likelier than a binomial in P. *)
Lemma key L m l w (P : nat -> Prop) : proper m -> dominated L m l ->
  Pr m (fun s => fst s = L /\ P (length (filter w (snd s))))
    <= Pr (Bin (F0 (filter w l)) (rate L)) P.
Proof.
  intros Hproper Hm.
  assert (Hf : forall v, 0 <= indicator (P v)) by (intros v; apply indicator_range).
  eapply Rle_trans; [| exact (Hm w _ Hf)]. apply E_le; [easy |]. intros [k X]. cbn [fst snd].
  destruct (indicator_cases (k = L /\ P (length (filter w X)))) as [[[-> HP] ->] | [_ ->]].
  - cbn [ahead]. rewrite Nat.leb_refl, Nat.sub_diag, E_Bin_sure, indicator_true; [lra | easy].
  - now apply ahead_nonneg.
Qed.

(** The key lemma when every item counts. *)
Lemma key_all L m l (P : nat -> Prop) : proper m -> dominated L m l ->
  Pr m (fun s => fst s = L /\ P (length (snd s))) <= Pr (Bin (F0 l) (rate L)) P.
Proof.
  intros Hproper Hm. rewrite <- (filter_all l). eapply Rle_trans; [| now apply (key L m)].
  apply Pr_le; [easy |]. intros s. now rewrite filter_all.
Qed.

End Key.
