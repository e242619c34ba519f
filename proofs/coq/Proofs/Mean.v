(** * Algorithm 2 is unbiased *)

From CVM Require Export Lines.

Section Mean.
Context {I : Items}.

(** The estimate of the number of items that pass w. *)
Definition weight w (s : state) := 2 ^ fst s * length (filter w (snd s)).

(** Line 6 keeps half of the items, on average. *)
Lemma thin_halves w X : E (thin X) (fun Y => length (filter w Y)) = length (filter w X) / 2.
Proof.
  induction X as [| x X IH]; [cbn; lra |].
  rewrite E_thin_cons. cbn [filter]. destruct (w x); cbn [length]; [| lra].
  rewrite (E_ext _ _ _ (fun Y => S_INR _)), E_plus, E_const, S_INR. lra.
Qed.

(** So lines 5 to 7 keep the mean of the estimate. *)
Lemma halve_weight T w s : E (halve T s) (weight w) = weight w s.
Proof.
  destruct s as [k X]. rewrite E_halve. destruct (length X =? T)%nat; [| easy].
  unfold weight. cbn [fst snd pow]. rewrite E_scale, thin_halves. lra.
Qed.

(** Lines 3 and 4 give their item the mean weight 1. *)
Lemma sample_weight w a s : E (sample a s) (weight w) = weight (but a w) s + if w a then 1 else 0.
Proof.
  destruct s as [k X]. rewrite E_sample. unfold weight. cbn [fst snd]. pose proof (pow2_ge_1 k).
  rewrite filter_readmitted, filter_discard.
  destruct (w a); rewrite ?length_last, ?S_INR; field; lra.
Qed.

(** The mean of the estimate is the true number. *)
Lemma loop2_weight T l w : E (loop2 T l) (weight w) = F0 (filter w l).
Proof.
  revert w. induction l as [| a l IH] using rev_ind; intros w; [unfold weight; cbn; lra |].
  rewrite E_loop2_last, (E_ext _ _ (fun s => weight (but a w) s + if w a then 1 else 0)).
  - rewrite E_plus, E_const, IH, F0_filter_last. destruct (w a); rewrite ?S_INR; lra.
  - intros s. rewrite <- sample_weight. apply E_ext, halve_weight.
Qed.

End Mean.
