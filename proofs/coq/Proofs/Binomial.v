(** * The binomial law, and Chernoff's bound *)

From CVM Require Export Programs.

(** ** The exponential function *)

(** [exp] is increasing. *)
Lemma exp_le x y : x <= y -> exp x <= exp y.
Proof. intros [Hlt | ->]; [left; now apply exp_increasing | lra]. Qed.

(** A function that is not negative at 0, and whose slope is never negative, stays so. *)
Lemma nonneg_by_slope f f' t :
  (forall x, derivable_pt_lim f x (f' x)) -> (forall x, 0 <= f' x) -> 0 <= f 0 -> 0 <= t ->
  0 <= f t.
Proof.
  intros Hderivative Hslope Hstart [Ht | <-]; [| easy].
  destruct (MVT_cor2 f f' 0 t Ht) as (c & Hmean & _); [auto |]. specialize (Hslope c). nra.
Qed.

(** Compute a derivative, from the outside in. *)
Ltac differentiate :=
  lazymatch goal with
  | |- derivable_pt_lim (fun _ => ?c) _ _ => apply (derivable_pt_lim_const c)
  | |- derivable_pt_lim (fun x => x) _ _ => apply derivable_pt_lim_id
  | |- derivable_pt_lim (fun x => exp x) _ _ => apply derivable_pt_lim_exp
  | |- derivable_pt_lim exp _ _ => apply derivable_pt_lim_exp
  | |- derivable_pt_lim (fun x => @?f x + @?g x) _ _ =>
      apply (derivable_pt_lim_plus f g); differentiate
  | |- derivable_pt_lim (fun x => @?f x - @?g x) _ _ =>
      apply (derivable_pt_lim_minus f g); differentiate
  | |- derivable_pt_lim (fun x => @?f x * @?g x) _ _ =>
      apply (derivable_pt_lim_mult f g); differentiate
  end.

(** A derivative may be rewritten once it is computed. *)
Lemma derivative_is f x d d' : derivable_pt_lim f x d -> d = d' -> derivable_pt_lim f x d'.
Proof. now intros Hd <-. Qed.

(** e^t ≤ (2 + t)/(2 − t), for the upper tail. *)
Lemma exp_upper t : 0 <= t -> (2 - t) * exp t <= 2 + t.
Proof.
  intros Ht. enough (0 <= 2 + t - (2 - t) * exp t) by lra.
  apply (nonneg_by_slope (fun x => 2 + x - (2 - x) * exp x) (fun x => 1 - (1 - x) * exp x)).
  - intros x. eapply derivative_is; [differentiate | cbn; ring].
  - intros x. pose proof (exp_ineq1_le (- x)) as Htangent. pose proof (exp_pos x) as Hpos.
    assert (exp (- x) * exp x = 1) by (rewrite exp_Ropp; field; lra). nra.
  - rewrite exp_0. lra.
  - exact Ht.
Qed.

(** e^-t ≤ 1 − t + t²/2, for the lower tail. *)
Lemma exp_lower t : 0 <= t -> exp (- t) <= 1 - t + t * t / 2.
Proof.
  intros Ht. pose proof (exp_pos t) as Hpos.
  assert (Hinverse : exp (- t) * exp t = 1) by (rewrite exp_Ropp; field; lra).
  enough (0 <= (2 - 2 * t + t * t) * exp t - 2) by nra.
  apply (nonneg_by_slope (fun x => (2 - 2 * x + x * x) * exp x - 2) (fun x => x * x * exp x)).
  - intros x. eapply derivative_is; [differentiate | cbn; ring].
  - intros x. pose proof (exp_pos x). nra.
  - rewrite exp_0. lra.
  - exact Ht.
Qed.

(** ** Binomials *)

Section Binomial.
Context {I : Items}.

(** The mean of f after one more coin of probability q. *)
Definition one_more q (f : nat -> R) v := q * f (S v) + (1 - q) * f v.

(** The last coin of a binomial. *)
Lemma E_Bin_S n p f : E (Bin (S n) p) f = E (Bin n p) (one_more (Q2R p) f).
Proof. cbn [Bin]. now rewrite E_bind. Qed.

(** Coins of probability 1 all say yes. *)
Lemma E_Bin_sure n f : E (Bin n (rate 0)) f = f n.
Proof.
  revert f. induction n as [| n IH]; intros f; [easy |].
  rewrite E_Bin_S, IH, Q2R_rate. unfold one_more. cbn [pow]. field.
Qed.

Variables (p : Q) (Hp : 0 <= Q2R p <= 1).

(** A binomial is a proper program. *)
Lemma proper_Bin n : proper (Bin n p).
Proof. induction n as [| n IH]; [easy |]. apply proper_bind; [easy |]. intros v. now split. Qed.

(** More coins make an upper tail likelier. *)
Lemma upper_tail_grows (P : nat -> Prop) n n' : (n <= n')%nat -> (forall v, P v -> P (S v)) ->
  Pr (Bin n p) P <= Pr (Bin n' p) P.
Proof.
  intros Hn Hupper. induction Hn as [| n' _ IH]; [lra |]. apply (Rle_trans _ _ _ IH).
  unfold Pr. rewrite E_Bin_S. apply E_le; [apply proper_Bin |].
  intros v. pose proof (indicator_le _ _ (Hupper v)). unfold one_more. nra.
Qed.

(** And a lower tail less likely. *)
Lemma lower_tail_shrinks (P : nat -> Prop) n n' : (n <= n')%nat -> (forall v, P (S v) -> P v) ->
  Pr (Bin n' p) P <= Pr (Bin n p) P.
Proof.
  intros Hn Hlower. induction Hn as [| n' _ IH]; [lra |]. eapply Rle_trans; [| exact IH].
  unfold Pr. rewrite E_Bin_S. apply E_le; [apply proper_Bin |].
  intros v. pose proof (indicator_le _ _ (Hlower v)). unfold one_more. nra.
Qed.

(** The chance of exactly t yeses, by the last coin. *)
Lemma mass_step n t : Pr (Bin (S n) p) (eq t)
  = Q2R p * match t with O => 0 | S t => Pr (Bin n p) (eq t) end
    + (1 - Q2R p) * Pr (Bin n p) (eq t).
Proof.
  unfold Pr. rewrite E_Bin_S. unfold one_more. rewrite E_plus, !E_scale. do 2 f_equal.
  destruct t as [| t].
  - rewrite <- (E_const (Bin n p) 0). apply E_ext. intros v. now apply indicator_false.
  - apply E_ext. intros v. apply indicator_iff. lia.
Qed.

(** The ratio of neighbouring terms. *)
Lemma mass_ratio (n t : nat) :
  (t + 1) * (1 - Q2R p) * Pr (Bin n p) (eq (S t)) = (n - t) * Q2R p * Pr (Bin n p) (eq t).
Proof.
  revert t. induction n as [| n IH]; intros t.
  - unfold Pr. cbn [Bin E]. indicators; subst; try easy; cbn; lra.
  - rewrite !mass_step, S_INR. pose proof (f_equal (Rmult (1 - Q2R p)) (IH t)) as Hhere.
    destruct t as [| t]; [cbn [INR] in *; lra |].
    pose proof (f_equal (Rmult (Q2R p)) (IH t)) as Hbefore. rewrite S_INR in *. lra.
Qed.

(** The chance of exactly t yeses rises with n as far as t/p, and then falls. *)
Lemma mass_turns (n t : nat) : Q2R p < 1 ->
  (S n * Q2R p <= t -> Pr (Bin n p) (eq t) <= Pr (Bin (S n) p) (eq t)) /\
  (t <= S n * Q2R p -> Pr (Bin (S n) p) (eq t) <= Pr (Bin n p) (eq t)).
Proof.
  intros Hp1. rewrite mass_step, S_INR. pose proof (pos_INR n) as Hn.
  destruct t as [| t].
  - pose proof (Pr_range _ (proper_Bin n) (eq O)). cbn [INR].
    split; intros; [replace (Q2R p) with 0 |]; nra.
  - pose proof (mass_ratio n t) as Hratio. pose proof (Pr_range _ (proper_Bin n) (eq t)) as Hmass.
    set (x := Pr _ (eq t)) in *. set (y := Pr _ (eq (S t))) in *. rewrite S_INR.
    assert (Hc : 0 < (t + 1) * (1 - Q2R p)) by (pose proof (pos_INR t); nra).
    split; intros Hside; [enough (y <= x) by nra | enough (x <= y) by nra];
      apply (Rmult_le_reg_l _ _ _ Hc); nra.
Qed.

(** The moment generating function, bounded by 1 + x ≤ e^x. *)
Lemma moment_bound n t : E (Bin n p) (fun v => exp (t * v)) <= exp (n * Q2R p * (exp t - 1)).
Proof.
  induction n as [| n IH]; [cbn; apply exp_le; lra |].
  rewrite E_Bin_S, (E_ext _ _ (fun v : nat => (1 + Q2R p * (exp t - 1)) * exp (t * v))).
  - rewrite E_scale, S_INR.
    replace ((n + 1) * Q2R p * (exp t - 1)) with (Q2R p * (exp t - 1) + n * Q2R p * (exp t - 1))
      by ring.
    rewrite exp_plus. pose proof (exp_pos t) as Hpos.
    apply Rmult_le_compat; [nra | | apply exp_ineq1_le | exact IH].
    apply E_nonneg; [apply proper_Bin | intros v; left; apply exp_pos].
  - intros v. unfold one_more. rewrite S_INR, Rmult_plus_distr_l, Rmult_1_r, exp_plus. ring.
Qed.

(** Markov's inequality for e^(tV), on an event where tV ≥ c. *)
Lemma markov t c (n : nat) (P : nat -> Prop) bound :
  (forall v, P v -> c <= t * v) -> n * Q2R p * (exp t - 1) - c <= bound ->
  Pr (Bin n p) P <= exp bound.
Proof.
  intros Hlarge Hbound. apply Rle_trans with (E (Bin n p) (fun v => exp (- c) * exp (t * v))).
  - apply E_le; [apply proper_Bin |]. intros v. rewrite <- exp_plus.
    destruct (indicator_cases (P v)) as [[Hv%Hlarge ->] | [_ ->]]; [| left; apply exp_pos].
    rewrite <- exp_0. apply exp_le. lra.
  - rewrite E_scale. apply Rle_trans with (exp (- c) * exp (n * Q2R p * (exp t - 1))).
    + apply Rmult_le_compat_l; [left; apply exp_pos | apply moment_bound].
    + rewrite <- exp_plus. apply exp_le. lra.
Qed.

(** Fact 2.1. The upper tail takes t = 2β/(2 + β), and the lower t = −β. *)
Lemma chernoff (n : nat) β : 0 < β -> let μ := n * Q2R p in
  Pr (Bin n p) (fun V => β * μ <= Rabs (V - μ)) <= 2 * exp (- β^2 * μ / (2 + β)).
Proof.
  intros Hβ μ. assert (Hμ : 0 <= μ) by (apply Rmult_le_pos; [apply pos_INR | lra]).
  pose (t := 2 * β / (2 + β)). assert (Ht : t * (2 + β) = 2 * β) by (unfold t; field; lra).
  assert (Ht_range : 0 <= t <= β /\ t < 2) by nra.
  replace (- β^2 * μ / (2 + β)) with (- (β * t / 2) * μ) by (unfold t; field; lra).
  assert (Hupper : Pr (Bin n p) (fun V => (1 + β) * μ <= V) <= exp (- (β * t / 2) * μ)).
  { apply (markov t (t * ((1 + β) * μ))); [intros v Hv; nra | fold μ].
    assert (Hexp : exp t <= 1 + β) by (pose proof (exp_upper t); nra).
    assert (exp t - 1 - t * (1 + β) <= - (β * t / 2)) by lra. nra. }
  assert (Hlower : Pr (Bin n p) (fun V => V <= (1 - β) * μ) <= exp (- (β * t / 2) * μ)).
  { apply (markov (- β) (- β * ((1 - β) * μ))); [intros v Hv; nra | fold μ].
    assert (exp (- β) - 1 + β * (1 - β) <= - (β * t / 2)) by (pose proof (exp_lower β); nra). nra. }
  eapply Rle_trans.
  - apply (Pr_union _ (proper_Bin n) _ (fun V => (1 + β) * μ <= V) (fun V => V <= (1 - β) * μ)).
    intros v. unfold Rabs. destruct (Rcase_abs (v - μ)); lra.
  - lra.
Qed.

(** With a mean of T/2 or less, reaching T has probability at most e^(−T/6). Take t = 2/3. *)
Lemma twice_the_mean (n : nat) T :
  n * Q2R p <= T / 2 -> Pr (Bin n p) (fun v => T <= v) <= exp (- T / 6).
Proof.
  intros Hmean. apply (markov (2 / 3) (2 / 3 * T)); [intros v Hv; lra |].
  assert (Hexp : exp (2 / 3) <= 2) by (pose proof (exp_upper (2 / 3)); lra).
  assert (0 <= n * Q2R p) by (apply Rmult_le_pos; [apply pos_INR | lra]). nra.
Qed.

End Binomial.
