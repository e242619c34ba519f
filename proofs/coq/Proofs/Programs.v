(** * Programs in general: sequencing, runs, means and chances *)

From Coq Require Export Lia Lra.
From Coq Require Import FunctionalExtensionality Classical_Prop Qreals.
From CVM Require Export Paper.

Section Programs.
Context {I : Items}.

(** ** Sequencing *)

(** Two questions are the same if each answer leads to the same program. *)
Lemma Ask_ext {A} q p (k k' : bool -> prog A) : (forall b, k b = k' b) -> Ask q p k = Ask q p k'.
Proof. intros Hk. f_equal. now apply functional_extensionality. Qed.

(** What follows a program may be replaced by its equal. *)
Lemma bind_ext {A B} (m : prog A) (f g : A -> prog B) :
  (forall a, f a = g a) -> bind m f = bind m g.
Proof. intros Hfg. f_equal. now apply functional_extensionality. Qed.

(** Sequencing is associative. *)
Lemma bind_assoc {A B C} (m : prog A) (f : A -> prog B) (g : B -> prog C) :
  bind (bind m f) g = bind m (fun a => bind (f a) g).
Proof.
  induction m as [a | q p k IH | e k IH]; cbn; [easy | now apply Ask_ext | now rewrite IH].
Qed.

(** Returning a result at once changes nothing. *)
Lemma bind_Ret {A} (m : prog A) : bind m Ret = m.
Proof.
  induction m as [a | q p k IH | e k IH]; cbn; [easy | now apply Ask_ext | now rewrite IH].
Qed.

(** A loop, split before its last turn. *)
Lemma for_each_last {T S A} (body : A -> S -> block T S) l a s :
  for_each (l ++ [a]) s body = and_then (for_each l s body) (body a).
Proof.
  revert s. induction l as [| b l IH]; intros s; cbn; unfold and_then.
  - rewrite <- (bind_Ret (body a s)) at 2. apply bind_ext. now intros [].
  - rewrite bind_assoc. apply bind_ext. intros [s' | v]; [apply IH | easy].
Qed.

(** ** Runs *)

(** A run of a sequence is a run of each part. *)
Lemma runs_bind {A B} (m : prog A) (f : A -> prog B) t b :
  runs (bind m f) t b <-> exists t1 a t2, runs m t1 a /\ runs (f a) t2 b /\ t = t1 ++ t2.
Proof.
  split.
  - revert t. induction m as [a | q p k IH | e k IH]; intros t Hrun; cbn in Hrun.
    + exists [], a, t. repeat split; [constructor | easy].
    + inversion Hrun as [| ? ? ? c t' ? Hc Hrest |]; subst.
      destruct (IH c t' Hrest) as (t1 & a & t2 & Hfirst & Hsecond & ->).
      exists (Coin q p c :: t1), a, t2. repeat split; [now constructor | easy].
    + inversion Hrun as [| | ? ? t' ? Hrest]; subst.
      destruct (IH t' Hrest) as (t1 & a & t2 & Hfirst & Hsecond & ->).
      exists (e :: t1), a, t2. repeat split; [now constructor | easy].
  - intros (t1 & a & t2 & Hfirst & Hsecond & ->).
    induction Hfirst; cbn; [easy | constructor; auto ..].
Qed.

(** [always m P]: the coins of [m] are probabilities, and each run meets [P]. It is defined by
    recursion on [m], so that a proof can step through a program. *)
Fixpoint always {A} (m : prog A) (P : list event -> A -> Prop) : Prop :=
  match m with
  | Ret a => P [] a
  | Ask q p k =>
      0 <= Q2R p <= 1 /\ forall b, possible p b -> always (k b) (fun t => P (Coin q p b :: t))
  | Tell e k => always k (fun t => P (e :: t))
  end.

(** The same, for a property of the result alone. *)
Definition surely {A} (m : prog A) (P : A -> Prop) := always m (fun _ => P).

(** [always] speaks of every run. *)
Lemma always_runs {A} (m : prog A) P t a : always m P -> runs m t a -> P t a.
Proof.
  intros Hall Hrun. revert P Hall.
  induction Hrun as [| q p k b t a Hb _ IH | e k t a _ IH]; intros P Hall; cbn in Hall.
  - exact Hall.
  - apply (IH (fun t => P (Coin q p b :: t))). now apply Hall.
  - now apply (IH (fun t => P (e :: t))).
Qed.

(** A property may be weakened. *)
Lemma always_weaken {A} (m : prog A) (P P' : list event -> A -> Prop) :
  always m P -> (forall t a, P t a -> P' t a) -> always m P'.
Proof.
  revert P P'. induction m as [a | q p k IH | e k IH]; cbn; intros P P' Hall Himp.
  - auto.
  - split; [apply Hall |]. intros b Hb. eapply IH; [now apply Hall | cbn; auto].
  - eapply IH; [exact Hall | cbn; auto].
Qed.

(** Step over the first part of a sequence, with what is known of it. *)
Lemma always_bind {A B} (m : prog A) (f : A -> prog B) P (P' : list event -> B -> Prop) :
  always m P -> (forall t a, P t a -> always (f a) (fun t' => P' (t ++ t'))) ->
  always (bind m f) P'.
Proof.
  revert P P'. induction m as [a | q p k IH | e k IH]; cbn; intros P P' Hall Hrest.
  - now apply (Hrest []).
  - split; [apply Hall |]. intros b Hb. eapply IH; [now apply Hall |].
    intros t a. apply (Hrest (_ :: t)).
  - eapply IH; [exact Hall |]. intros t a. apply (Hrest (_ :: t)).
Qed.

(** A program is proper if all the coins that it can ask for are probabilities. *)
Definition proper {A} (m : prog A) := surely m (fun _ => True).

(** Whatever [always] holds of a program, it is proper. *)
Lemma always_proper {A} (m : prog A) P : always m P -> proper m.
Proof. intros Hall. now apply (always_weaken m P). Qed.

(** A sequence of proper programs is proper. *)
Lemma proper_bind {A B} (m : prog A) (f : A -> prog B) :
  proper m -> (forall a, proper (f a)) -> proper (bind m f).
Proof. intros Hm Hf. eapply always_bind; [exact Hm |]. intros t a _. apply Hf. Qed.

(** Some answer is always possible, so every program has a run. *)
Lemma some_run {A} (m : prog A) : exists t a, runs m t a.
Proof.
  induction m as [a | q p k IH | e k (t & a & Hrun)].
  - exists [], a. constructor.
  - assert (exists b, possible p b) as [b Hb].
    { destruct (Qlt_le_dec 0 p) as [Hp | Hp]; [now exists true | exists false].
      now apply Qle_lt_trans with 0%Q. }
    destruct (IH b) as (t & a & Hrun). exists (Coin q p b :: t), a. now constructor.
  - exists (e :: t), a. now constructor.
Qed.

(** ** Means *)

(** The mean of a sequence is the mean of the conditional means. *)
Lemma E_bind {A B} (m : prog A) (f : A -> prog B) g : E (bind m f) g = E m (fun a => E (f a) g).
Proof. induction m as [a | q p k IH | e k IH]; cbn; now rewrite ?IH. Qed.

(** Equal quantities have equal means. *)
Lemma E_ext {A} (m : prog A) f g : (forall a, f a = g a) -> E m f = E m g.
Proof. intros Hfg. induction m as [a | q p k IH | e k IH]; cbn; now rewrite ?IH. Qed.

(** The mean of a constant. *)
Lemma E_const {A} (m : prog A) c : E m (fun _ => c) = c.
Proof. induction m as [a | q p k IH | e k IH]; cbn; rewrite ?IH; ring. Qed.

(** The mean of a sum. *)
Lemma E_plus {A} (m : prog A) f g : E m (fun a => f a + g a) = E m f + E m g.
Proof. induction m as [a | q p k IH | e k IH]; cbn; rewrite ?IH; ring. Qed.

(** The mean of a multiple. *)
Lemma E_scale {A} (m : prog A) c f : E m (fun a => c * f a) = c * E m f.
Proof. induction m as [a | q p k IH | e k IH]; cbn; rewrite ?IH; ring. Qed.

(** Means keep an inequality that holds on every run. An impossible answer has weight 0. *)
Lemma E_le_on {A} (m : prog A) P f g :
  always m P -> (forall t a, P t a -> f a <= g a) -> E m f <= E m g.
Proof.
  revert P. induction m as [a | q p k IH | e k IH]; cbn; intros P Hall Hle; [eauto | | eapply IH].
  - destruct Hall as [[Hp0 Hp1] Hall].
    assert (Hbranch : forall b, possible p b -> E (k b) f <= E (k b) g).
    { intros b Hb. eapply IH; [now apply Hall | cbn; eauto]. }
    apply Rplus_le_compat.
    + destruct Hp0 as [Hp0 | <-]; [| lra]. apply Rmult_le_compat_l; [lra |].
      apply Hbranch, Rlt_Qlt. now rewrite RMicromega.Q2R_0.
    + destruct Hp1 as [Hp1 | ->]; [| lra]. apply Rmult_le_compat_l; [lra |].
      apply Hbranch, Rlt_Qlt. now rewrite RMicromega.Q2R_1.
  - exact Hall.
  - cbn. eauto.
Qed.

(** Means keep an inequality that holds everywhere. *)
Lemma E_le {A} (m : prog A) f g : proper m -> (forall a, f a <= g a) -> E m f <= E m g.
Proof. intros Hm Hle. now apply (E_le_on m _ f g Hm). Qed.

(** The mean of what is never negative. *)
Lemma E_nonneg {A} (m : prog A) f : proper m -> (forall a, 0 <= f a) -> 0 <= E m f.
Proof. intros Hm Hf. rewrite <- (E_const m 0). now apply E_le. Qed.

End Programs.

(** ** Chances *)

(** An indicator is 1 or 0, as its event is true or false. *)
Lemma indicator_cases (P : Prop) : P /\ indicator P = 1 \/ ~ P /\ indicator P = 0.
Proof.
  unfold indicator. destruct (ClassicalDedekindReals.sig_not_dec P) as [Hyes | Hno].
  - left. split; [now apply NNPP | easy].
  - now right.
Qed.

(** Split the goal on each indicator in it. *)
Ltac indicators :=
  repeat match goal with
  | |- context [indicator ?P] => destruct (indicator_cases P) as [[? ->] | [? ->]]
  end.

(** The indicator of what is true. *)
Lemma indicator_true (P : Prop) : P -> indicator P = 1.
Proof. now indicators. Qed.

(** The indicator of what is false. *)
Lemma indicator_false (P : Prop) : ~ P -> indicator P = 0.
Proof. now indicators. Qed.

(** An indicator is a probability. *)
Lemma indicator_range P : 0 <= indicator P <= 1.
Proof. indicators; lra. Qed.

(** A larger event has a larger indicator. *)
Lemma indicator_le (P P' : Prop) : (P -> P') -> indicator P <= indicator P'.
Proof. intros Himp. indicators; try lra. tauto. Qed.

(** Equivalent events have one indicator. *)
Lemma indicator_iff (P P' : Prop) : (P <-> P') -> indicator P = indicator P'.
Proof. intros Hiff. indicators; tauto. Qed.

Section Chances.
Context {I : Items} {A : Type} (m : prog A) (Hm : proper m).

(** A chance lies between 0 and 1. *)
Lemma Pr_range P : 0 <= Pr m P <= 1.
Proof.
  split; [apply E_nonneg | rewrite <- (E_const m 1); apply E_le]; auto; intros;
    apply indicator_range.
Qed.

(** A larger event is likelier. *)
Lemma Pr_le (P P' : A -> Prop) : (forall a, P a -> P' a) -> Pr m P <= Pr m P'.
Proof. intros Himp. apply E_le; [easy |]. intros a. apply indicator_le, Himp. Qed.

(** The union bound. *)
Lemma Pr_union (P P1 P2 : A -> Prop) :
  (forall a, P a -> P1 a \/ P2 a) -> Pr m P <= Pr m P1 + Pr m P2.
Proof.
  intros Hcover. unfold Pr. rewrite <- E_plus. apply E_le; [easy |].
  intros a. specialize (Hcover a). indicators; try lra. tauto.
Qed.

End Chances.

(** ** Sums *)

(** A sum, split before its last term. *)
Lemma sum_last a b f : (a <= S b)%nat -> sum a (S b) f = sum a b f + f (S b).
Proof.
  intros Hab. unfold sum. rewrite (Nat.sub_succ_l a (S b) Hab), seq_S, map_app.
  replace (a + (S b - a))%nat with (S b) by lia.
  induction (map f (seq a (S b - a))) as [| x l IH]; cbn in *; lra.
Qed.

(** Sums compare term by term. *)
Lemma sum_le a b f g : (forall j, (a <= j <= b)%nat -> f j <= g j) -> sum a b f <= sum a b g.
Proof.
  intros Hle. assert (Hin : forall j, In j (seq a (S b - a)) -> f j <= g j).
  { intros j Hj%in_seq. apply Hle. lia. }
  unfold sum. induction (seq a (S b - a)) as [| j l IH]; cbn in *; [lra |].
  apply Rplus_le_compat; auto.
Qed.

(** A sum of n terms that share a bound. *)
Lemma sum_bounded n f c : (forall j, (1 <= j <= n)%nat -> f j <= c) -> sum 1 n f <= n * c.
Proof.
  induction n as [| n IH]; intros Hle; [cbn; lra |].
  rewrite sum_last, S_INR by lia.
  assert (sum 1 n f <= n * c) by (apply IH; intros; apply Hle; lia).
  assert (f (S n) <= c) by (apply Hle; lia). lra.
Qed.

(** ** Powers of 1/2 *)

(** Powers of 2 are at least 1. *)
Lemma pow2_ge_1 k : 1 <= 2^k.
Proof. apply pow_R1_Rle. lra. Qed.

(** The denominator of a rate. *)
Lemma rate_denominator k : Zpos (Nat.iter k xO xH) = (2 ^ Z.of_nat k)%Z.
Proof.
  induction k as [| k IH]; [easy |]. now rewrite Nat2Z.inj_succ, Z.pow_succ_r, <- IH by lia.
Qed.

(** [rate k] is 2^-k. *)
Lemma Q2R_rate k : Q2R (rate k) = / 2^k.
Proof. unfold Q2R, rate. cbn [Qnum Qden]. rewrite rate_denominator, <- pow_IZR. ring. Qed.

(** A rate is a positive probability. *)
Lemma inv_pow2_range k : 0 < / 2^k <= 1.
Proof.
  pose proof (pow2_ge_1 k) as Hk. split; [apply Rinv_0_lt_compat; lra |].
  rewrite <- Rinv_1. apply Rinv_le_contravar; lra.
Qed.

(** The same, as [always] asks for it. *)
Lemma rate_range k : 0 <= Q2R (rate k) <= 1.
Proof. rewrite Q2R_rate. pose proof (inv_pow2_range k). lra. Qed.

(** The coin of line 6. *)
Lemma Q2R_half : Q2R (1 # 2) = / 2.
Proof. unfold Q2R. cbn. lra. Qed.
