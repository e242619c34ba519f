(** * Claims 3, 4 and 6, Bad₂ and the certificate, for the model and any thresh *)

From CVM Require Export Key.

Section Bounds.
Context {I : Items} (T : nat) (HT : (1 <= T)%nat).

(** ** Claims 3 and 4 *)

Definition failed (r : flow unit state) := r = Return tt.

(** Line 8 ends the run exactly when X is full. *)
Lemma line8_fails s : indicator (failed (line8 T s)) = indicator (length (snd s) = T).
Proof.
  apply indicator_iff. unfold failed, line8. now destruct (Nat.eqb_spec (length (snd s)) T).
Qed.

(** Lines 5 to 7 leave X full with probability at most 2^-T. *)
Lemma halve_leaves_full s : Pr (halve T s) (fun s => length (snd s) = T) <= / 2^T.
Proof.
  destruct s as [k X]. unfold Pr. rewrite E_halve.
  destruct (Nat.eqb_spec (length X) T) as [<- | Hroom]; [apply thin_keeps_all |].
  rewrite indicator_false by easy. left. apply inv_pow2_range.
Qed.

(** Claim 3: each step adds at most 2^-T to the chance of ⊥. *)
Lemma fail_bound l : Pr (loop1 T l) failed <= length l / 2^T.
Proof.
  unfold Pr. induction l as [| a l IH] using rev_ind; [cbn; rewrite indicator_false by easy; lra |].
  apply Rle_trans with (E (loop1 T l) (fun r => indicator (failed r) + / 2^T)).
  - rewrite E_loop1_last. apply E_le; [now apply proper_loop1 |].
    pose proof (inv_pow2_range T) as Hpositive. intros [s | v]; [| lra].
    rewrite indicator_false, Rplus_0_l, <- (E_const (sample a s) (/ 2^T)) by easy.
    apply E_le; [apply proper_sample |]. intros s'.
    rewrite (E_ext _ _ _ line8_fails). apply halve_leaves_full.
  - rewrite E_plus, E_const, length_last, S_INR. lra.
Qed.

(** Algorithm 1 is Algorithm 2 with some runs cut short. *)
Lemma cut_short l g : (forall s, 0 <= g s) ->
  E (loop1 T l) (fun r => match r with Next s => g s | Return _ => 0 end) <= E (loop2 T l) g.
Proof.
  revert g. induction l as [| a l IH] using rev_ind; intros g Hg; [cbn; lra |].
  rewrite E_loop1_last, E_loop2_last. eapply Rle_trans; [| apply IH].
  - apply E_le; [now apply proper_loop1 |]. intros [s | v]; [| lra].
    apply E_le; [apply proper_sample |]. intros s'. apply E_le; [apply proper_halve |]. intros s''.
    unfold line8. destruct (length (snd s'') =? T)%nat; [apply Hg | lra].
  - intros s. apply E_nonneg; [apply proper_sample |]. intros s'.
    apply E_nonneg; [apply proper_halve | easy].
Qed.

(** Claim 4: no final state is likelier in Algorithm 1. *)
Lemma ends_bound l P : Pr (loop1 T l) (ends P) <= Pr (loop2 T l) P.
Proof.
  eapply Rle_trans; [| apply cut_short; intros s; apply indicator_range].
  right. apply E_ext. intros [s | v]; [easy | now apply indicator_false].
Qed.

(** ** Bad₂ *)

(** To pass level L, some step must find X full at level L. *)
Lemma past_level_sum L l : Pr (loop2 T l) (fun s => (L < fst s)%nat)
  <= sum 1 (length l) (fun j => Pr (Bin (F0 (firstn j l)) (rate L)) (fun v => T <= v)).
Proof.
  induction l as [| a l IH] using rev_ind; [cbn; rewrite indicator_false by lia; lra |].
  rewrite length_last, sum_last, firstn_all2 by (rewrite ?length_last; lia).
  apply Rle_trans with (Pr (loop2 T l) (fun s => (L < fst s)%nat)
    + Pr (bind (loop2 T l) (sample a)) (fun s => fst s = L /\ T <= length (snd s))).
  - unfold Pr. rewrite E_loop2_last, E_bind, <- E_plus. apply E_le; [apply proper_loop2 |].
    intros [k X]. rewrite !E_sample. cbn [fst snd].
    assert (Hhalve : forall Y, E (halve T (k, Y)) (fun s => indicator (L < fst s)%nat)
                               <= indicator (L < k)%nat + indicator (k = L /\ T <= length Y)).
    { intros Y. rewrite E_halve. cbn [fst]. rewrite E_const.
      destruct (Nat.eqb_spec (length Y) T) as [-> | _]; indicators; try lra.
      assert (k = L) by lia. pose proof (Rle_refl T). tauto. }
    pose proof (Hhalve (discard a X ++ [a])). pose proof (Hhalve (discard a X)).
    pose proof (inv_pow2_range k). nra.
  - apply Rplus_le_compat.
    + apply (Rle_trans _ _ _ IH), sum_le. intros j Hj.
      rewrite firstn_app. replace (j - length l)%nat with O by lia. cbn. rewrite app_nil_r. lra.
    + apply (key_all L _ _ (fun v => T <= v)).
      * apply proper_bind; [apply proper_loop2 | apply proper_sample].
      * apply sample_dominated, loop2_dominated.
Qed.

(** No prefix of the stream is likelier to fill X than the whole. *)
Lemma prefixes_bound L l :
  sum 1 (length l) (fun j => Pr (Bin (F0 (firstn j l)) (rate L)) (fun v => T <= v))
  <= length l * Pr (Bin (F0 l) (rate L)) (fun v => T <= v).
Proof.
  apply sum_bounded. intros j _. apply upper_tail_grows; [apply rate_range | apply F0_firstn |].
  intros v. rewrite S_INR. lra.
Qed.

(** If level L has a mean size of T/2 or less, the sum is at most 2m·e^(−T/6). *)
Lemma prefixes_small L l : F0 l / 2^L <= T / 2 ->
  sum 1 (length l) (fun j => Pr (Bin (F0 (firstn j l)) (rate L)) (fun v => T <= v))
    <= 2 * length l * exp (- T / 6).
Proof.
  intros Hmean. apply (Rle_trans _ _ _ (prefixes_bound L l)).
  assert (Htail : Pr (Bin (F0 l) (rate L)) (fun v => T <= v) <= exp (- T / 6)).
  { apply twice_the_mean; [apply rate_range | now rewrite Q2R_rate]. }
  pose proof (pos_INR (length l)). pose proof (exp_pos (- T / 6)). nra.
Qed.

(** ** Claim 6 *)

Variables (ε : R) (Hε : 0 < ε).

Definition wrong l (s : state) := off ε l (IZR (estimate s)).

(** The estimate, as a real number. *)
Lemma IZR_estimate s : IZR (estimate s) = 2 ^ fst s * length (snd s).
Proof. unfold estimate, len. rewrite mult_IZR, <- pow_IZR, <- INR_IZR_INZ. ring. Qed.

(** The key lemma at each level up to L. *)
Lemma wrong_within L l :
  Pr (loop2 T l) (fun s => (fst s <= L)%nat /\ wrong l s) <= sum 0 L (level_is_off ε l).
Proof.
  pose proof (proper_loop2 T l) as Hproper.
  assert (Hlevel : forall k, Pr (loop2 T l) (fun s => fst s = k /\ wrong l s)
    <= level_is_off ε l k).
  { intros k. eapply Rle_trans; [| apply (key_all k _ l _ Hproper), loop2_dominated].
    apply Pr_le; [easy |]. intros s [<- Hwrong]. now rewrite <- IZR_estimate. }
  induction L as [| L IH].
  - unfold sum. cbn [seq map fold_right Nat.sub]. rewrite Rplus_0_r.
    eapply Rle_trans; [| apply Hlevel]. apply Pr_le; [easy |]. intuition lia.
  - rewrite sum_last by lia.
    eapply Rle_trans; [| exact (Rplus_le_compat _ _ _ _ IH (Hlevel (S L)))].
    apply Pr_union; [easy |]. intros s [Hk Hwrong]. inversion Hk; auto.
Qed.

(** Level 0 is exact. *)
Lemma level_0_is_exact L l : sum 0 L (level_is_off ε l) = sum 1 L (level_is_off ε l).
Proof.
  unfold sum. cbn [Nat.sub seq map fold_right]. rewrite Nat.sub_0_r.
  unfold level_is_off at 1, Pr. rewrite E_Bin_sure, indicator_false; [lra |].
  intros []. pose proof (pos_INR (F0 l)). cbn [pow]. nra.
Qed.

(** Chernoff's bound at one level. *)
Lemma level_bound l k : ε < 1 -> level_is_off ε l k <= 2 * exp (- ε^2 * F0 l / (3 * 2^k)).
Proof.
  intros Hε1. pose proof (pow2_ge_1 k) as Hpow.
  pose proof (chernoff _ (rate_range k) (F0 l) ε Hε) as Hchernoff.
  cbv zeta in Hchernoff. rewrite Q2R_rate in Hchernoff. set (μ := F0 l * / 2^k) in *.
  assert (HF0 : INR (F0 l) = 2^k * μ) by (unfold μ; field; lra).
  assert (Hμ : 0 <= μ) by (pose proof (pos_INR (F0 l)); nra).
  eapply Rle_trans; [| eapply Rle_trans; [exact Hchernoff |]].
  - apply Pr_le; [apply proper_Bin, rate_range |]. unfold off. rewrite HF0. intros v Hoff.
    apply Rnot_lt_le. intros [Habove Hbelow]%Rabs_def2. apply Hoff. nra.
  - apply Rmult_le_compat_l; [lra |]. apply exp_le.
    replace (- ε^2 * F0 l / (3 * 2^k)) with (- (ε^2 * μ) * / 3) by (rewrite HF0; field; lra).
    assert (/ 3 <= / (2 + ε)) by (apply Rinv_le_contravar; lra).
    assert (0 <= ε^2 * μ) by nra. nra.
Qed.

(** An error of Algorithm 2 passes level L, or is at a level up to L. *)
Lemma wrong_split L l : Pr (loop2 T l) (wrong l)
  <= Pr (loop2 T l) (fun s => (L < fst s)%nat) + sum 1 L (level_is_off ε l).
Proof.
  rewrite <- level_0_is_exact. eapply Rle_trans; [| apply Rplus_le_compat_l, wrong_within].
  apply Pr_union; [apply proper_loop2 |]. intros s Hwrong. destruct (le_lt_dec (fst s) L); auto.
Qed.

(** Each term of Claim 6's sum is the square of the next, so the sum is at most twice the last. *)
Lemma series c L : exp (c / (3 * 2^L)) <= / 2 ->
  sum 0 L (fun q => 2 * exp (c / (3 * 2^q))) <= 4 * exp (c / (3 * 2^L)).
Proof.
  induction L as [| L IH]; intros Hsmall.
  - pose proof (exp_pos (c / (3 * 2^0))). cbn in *. lra.
  - rewrite sum_last by lia. pose proof (exp_pos (c / (3 * 2 ^ S L))) as Hpos.
    assert (Hsquare : exp (c / (3 * 2^L)) = exp (c / (3 * 2 ^ S L)) * exp (c / (3 * 2 ^ S L))).
    { rewrite <- exp_plus. f_equal. pose proof (pow2_ge_1 L). cbn [pow]. field. lra. }
    rewrite Hsquare in IH. eapply Rle_trans; [apply Rplus_le_compat_r, IH |]; nra.
Qed.

(** The first level whose mean size is T/2 or less. It is the paper's ℓ, or next to it, or 0. *)
Lemma last_level (n : nat) : exists L, n / 2^L <= T / 2 /\ (L = O \/ T / 4 <= n / 2^L).
Proof.
  assert (exists L, n / 2^L <= T / 2) as [L HL].
  { exists (S n). apply (le_INR 1) in HT. pose proof (poly n 1 Rlt_0_1) as Hlinear.
    replace (1 + 1) with 2 in Hlinear by ring. pose proof (inv_pow2_range n) as Hrange.
    assert (2^n * / 2^n = 1) by (pose proof (pow2_ge_1 n); field; lra).
    unfold Rdiv. cbn [pow INR] in *. rewrite Rinv_mult. nra. }
  induction L as [| L IH]; [eauto |].
  destruct (Rle_lt_dec (n / 2^L) (T / 2)) as [| Hlarge]; [auto |].
  exists (S L). split; [easy | right]. unfold Rdiv in *. cbn [pow]. rewrite Rinv_mult. lra.
Qed.

(** Claim 6 before line 1's thresh is put in. A last term above 1/2 makes it trivial. *)
Lemma wrong_bound l : ε < 1 ->
  Pr (loop2 T l) (wrong l) <= 2 * length l * exp (- T / 6) + 4 * exp (- ε^2 * T / 12).
Proof.
  intros Hε1. destruct (Rle_lt_dec (exp (- ε^2 * T / 12)) (/ 2)) as [Hsmall | Hlarge].
  - destruct (last_level (F0 l)) as (L & Hbelow & Habove).
    apply (Rle_trans _ _ _ (wrong_split L l)), Rplus_le_compat.
    + now apply (Rle_trans _ _ _ (past_level_sum L l)), prefixes_small.
    + destruct Habove as [-> | Habove]; [pose proof (exp_pos (- ε^2 * T / 12)); cbn in *; lra |].
      assert (Hlast : exp (- ε^2 * F0 l / (3 * 2^L)) <= exp (- ε^2 * T / 12)).
      { apply exp_le. unfold Rdiv in *. rewrite Rinv_mult. assert (0 <= ε^2) by nra. nra. }
      rewrite <- level_0_is_exact.
      eapply Rle_trans; [apply sum_le; intros k _; now apply level_bound |].
      eapply Rle_trans; [apply series |]; lra.
  - pose proof (Pr_range _ (proper_loop2 T l) (wrong l)). pose proof (pos_INR (length l)).
    pose proof (exp_pos (- T / 6)). nra.
Qed.

(** ** The certificate *)

(** 1 once a run has output ⊥ or passed level L. Until then, 2^-T for each level still to leave. *)
Definition risk (L : nat) (r : flow unit state) :=
  match r with Next (k, _) => if (k <=? L)%nat then (L - k) / 2^T else 1 | Return _ => 1 end.

(** Lines 5 to 8 raise the mean risk only by firing at level L. *)
Lemma halve_risk L k X : E (halve T (k, X)) (fun s => risk L (line8 T s))
  <= risk L (Next (k, [])) + indicator (k = L /\ length X = T).
Proof.
  pose proof (indicator_range (k = L /\ length X = T)) as Hrange.
  pose proof (inv_pow2_range T) as Hrate.
  rewrite E_halve. unfold line8. cbn [snd].
  destruct (Nat.eqb_spec (length X) T) as [Hfull | _]; [| cbn [risk]; lra].
  destruct (le_lt_dec L k) as [Hpast | Hbelow].
  - rewrite (E_ext _ _ (fun _ => 1)), E_const.
    + cbn [risk]. destruct (Nat.leb_spec k L); [| lra].
      replace k with L by lia. rewrite indicator_true by easy. lra.
    + intros Y. destruct (length Y =? T)%nat; cbn [risk]; now rewrite ?leb_correct_conv by lia.
  - apply Rle_trans with (E (thin X) (fun Y => indicator (length Y = length X) + (L - S k) / 2^T)).
    + apply E_le; [apply proper_thin |]. intros Y. rewrite Hfull. pose proof (le_INR _ _ Hbelow).
      destruct (Nat.eqb_spec (length Y) T); cbn [risk]; rewrite ?leb_correct by lia; indicators;
        try easy; nra.
    + rewrite E_plus, E_const, S_INR. cbn [risk]. rewrite leb_correct by lia.
      pose proof (thin_keeps_all X) as Hkept. unfold Pr in Hkept. rewrite Hfull in *. lra.
Qed.

(** A step fires at level L only if it admits its item to T − 1 others. *)
Lemma step_risk L a k X : (length X < T)%nat ->
  E (sample a (k, X)) (fun s => E (halve T s) (fun s => risk L (line8 T s)))
    <= risk L (Next (k, X)) + / 2^L * indicator (k = L /\ (T - 1)%nat = length (discard a X)).
Proof.
  intros Hroom. rewrite E_sample. pose proof (length_discard a X) as Hshorter.
  pose proof (halve_risk L k (discard a X ++ [a])) as Hadmitted.
  pose proof (halve_risk L k (discard a X)) as Hnot. rewrite indicator_false in Hnot by lia.
  rewrite length_last, (indicator_iff _ (k = L /\ (T - 1)%nat = length (discard a X))) in Hadmitted
    by lia.
  pose proof (inv_pow2_range k) as Hrate.
  change (risk L (Next (k, []))) with (risk L (Next (k, X))) in *.
  destruct (indicator_cases (k = L /\ (T - 1)%nat = length (discard a X))) as [[[-> _] Hone] |
    [_ Hzero]].
  - rewrite Hone in *. nra.
  - rewrite Hzero in *. nra.
Qed.

(** The first two terms of the certificate bound the mean risk. *)
Lemma risk_bound L most l :
  (forall n, (n < F0 l)%nat -> Pr (Bin n (rate L)) (eq (T - 1)%nat) <= most) ->
  E (loop1 T l) (risk L) <= L / 2^T + length l / 2^L * most.
Proof.
  induction l as [| a l IH] using rev_ind; intros Hmost; [cbn; lra |].
  pose (ready (s : state) := fst s = L /\ (T - 1)%nat = length (discard a (snd s))).
  assert (Hready : Pr (loop1 T l) (ends ready) <= most).
  { apply (Rle_trans _ _ _ (ends_bound l ready)).
    eapply Rle_trans; [apply (key L _ l _ _ (proper_loop2 T l)), loop2_dominated |].
    apply Hmost. rewrite F0_last. apply le_n. }
  assert (Hbefore : E (loop1 T l) (risk L) <= L / 2^T + length l / 2^L * most).
  { apply IH. intros n Hn. apply Hmost. pose proof (F0_before l a). lia. }
  apply Rle_trans with (E (loop1 T l) (fun r => risk L r + / 2^L * indicator (ends ready r))).
  - rewrite E_loop1_last. apply (E_le_on _ _ _ _ (loop1_room T l HT)). intros _ [[k X] | v] Hroom.
    + now apply step_risk.
    + rewrite indicator_false by easy. lra.
  - rewrite E_plus, E_scale, length_last, S_INR. pose proof (inv_pow2_range L). unfold Pr in Hready.
    nra.
Qed.

(** The certificate's inequality. *)
Lemma certificate_bound L most l :
  (forall n, (n < F0 l)%nat -> Pr (Bin n (rate L)) (eq (T - 1)%nat) <= most) ->
  Pr (loop1 T l) (fun r => Error ε l (output1 r))
    <= L / 2^T + length l / 2^L * most + sum 1 L (level_is_off ε l).
Proof.
  intros Hmost. pose (within s := (fst s <= L)%nat /\ wrong l s).
  apply Rle_trans with (E (loop1 T l) (risk L) + Pr (loop1 T l) (ends within)).
  - unfold Pr. rewrite <- E_plus. apply E_le; [now apply proper_loop1 |].
    intros [[k X] | v]; cbn [risk]; [| indicators; lra].
    destruct (Nat.leb_spec k L) as [Hk | _]; [| indicators; lra].
    assert (0 <= (L - k) / 2^T) by (pose proof (le_INR _ _ Hk); pose proof (inv_pow2_range T); nra).
    rewrite (indicator_iff (ends within _) (Error ε l (output1 (Next (k, X))))); [lra |].
    unfold within. cbn [ends fst]. tauto.
  - apply Rplus_le_compat; [now apply risk_bound |]. rewrite <- level_0_is_exact.
    apply (Rle_trans _ _ _ (ends_bound l within)), wrong_within.
Qed.

End Bounds.
